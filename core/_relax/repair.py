"""Turn flipped and crushed triangles right again, moving as few vertices as will do."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

import numpy as np

from .._arrays import (
    Bools,
    Floats,
    Ints,
    Points,
    components,
    corner_max,
    group_any,
    group_argmax,
    group_mean,
    group_sum,
    onward,
    signed_areas,
)
from .._errors import SolveError
from .._measure.distortion import faulty_triangles
from .._mesh.flat import Flat
from .._mesh.loops import Loops
from .._mesh.surface import Surface
from .descent import Stop, descend
from .energy import Energy, derivative_weights
from .links import NO_LINKS, Links, seam_links

# (rings of triangles around the faults, whether a partial cure is kept). A patch that is too
# small can only twist, and a twist is hard to undo, so the early attempts are all or nothing.
_ATTEMPTS = ((1, False), (2, False), (4, False), (10, False), (30, True), (2, True), (8, True))
_BRIEF_ATTEMPTS = ((1, False), (3, False))
_SOFTNESS = (0.2, 0.1, 0.05, 0.03, 0.01, 0.01, 0.01, 0.01)  # of each triangle's larger stretch
_BRIEF_PATIENCE = 2  # softnesses in a row that may leave a patch with no fewer faults
_STOP = Stop(steps=8, tolerance=1e-2)
_BRIEF_STOP = Stop(steps=8, tolerance=1e-2, halvings=5)
_EVENNESS = 0.2
_PULL = 0.15  # toward the island's mean scale, so that a repair does not add to area distortion
_MOST_PULL = 20
_REACH = 0.5  # of the root of its island's area: a partial cure that moves farther has run wild
_CLEARANCE = 16  # grains that a crushed triangle aims for


def repair(
    flat: Flat,
    grain: Floats | None = None,
    tick: Callable[[], None] = lambda: None,
    links: Links = NO_LINKS,
    brief: bool = False,
) -> Flat:
    """Triangles no higher than their island's `grain` (I,) count as crushed, too.

    Linked vertices may move although they are held. A `brief` repair is for a map that can be
    done without: it gives up on a fold as soon as that stops shrinking.
    """
    surface = flat.surface
    if grain is None and not faulty_triangles(surface, flat.areas).any():
        return flat
    covered = surface.island_sum(flat.areas)
    mirrored = (covered < 0)[surface.vertex_island]
    untangler = _Untangler(
        surface,
        np.where(mirrored, flat.points.conj(), flat.points),
        np.zeros(surface.island_count) if grain is None else grain,
        np.sqrt(np.abs(covered) / surface.island_sum(surface.areas)),
        brief,
    )
    faults = untangler.faults(slice(None))
    held = flat.held.copy()
    held[links.leaders] = held[links.followers] = False
    for rings, partly in _BRIEF_ATTEMPTS if brief else _ATTEMPTS:
        faults[faults] = ~held[surface.triangles[faults]].all(axis=1)
        if not faults.any():
            break
        movable = _rings_around(surface, faults, rings) & ~held
        movable[links.leaders] = movable[links.followers] = (
            movable[links.leaders] | movable[links.followers]
        )
        with suppress(SolveError):
            untangler.untangle(faults, movable, links, partly, tick)
    return replace(flat, points=np.where(mirrored, untangler.points.conj(), untangler.points))


def repair_seamlessly(
    flat: Flat, outer: Loops, partner: Ints, tick: Callable[[], None] = lambda: None
) -> Flat:
    """Cones stay put, and each edge of `outer` moves only as one with its `partner`."""
    return repair(flat, tick=tick, links=seam_links(outer, partner, flat.points))


def _rings_around(surface: Surface, seeds: Bools, rings: int) -> Bools:
    """The vertices of `seeds`, and of `rings - 1` rings of triangles around them."""
    reached = np.zeros(surface.vertex_count, bool)
    reached[surface.triangles[seeds]] = True
    for _ in range(rings - 1):
        reached[surface.triangles[touching(surface, reached)]] = True
    return reached


def touching(surface: Surface, vertices: Bools) -> Bools:
    a, b, c = surface.triangles.T
    return vertices[a] | vertices[b] | vertices[c]


class _Untangler:
    def __init__(
        self, surface: Surface, points: Points, grain: Floats, scale: Floats, brief: bool
    ) -> None:
        self.points, self._stop = points, _BRIEF_STOP if brief else _STOP
        self._patience = _BRIEF_PATIENCE if brief else len(_SOFTNESS)
        self._surface, self._grain, self._scale = surface, grain, scale

    def faults(self, chosen: Ints | slice, corners: Points | None = None) -> Bools:
        surface, least = self._surface, 0.0
        corners = self.points[surface.triangles[chosen]] if corners is None else corners
        if self._grain.any():
            longest = np.abs(corners - onward(corners)).max(axis=1)
            least = longest * self._grain[surface.island[chosen]]
        return surface.has_area[chosen] & (2 * signed_areas(corners) <= least)

    def untangle(
        self, faults: Bools, movable: Bools, links: Links, partly: bool, tick: Callable[[], None]
    ) -> None:
        """Relax each connected patch of `movable` vertices, keep the cures, and update `faults`."""
        chosen = np.flatnonzero(touching(self._surface, movable))
        vertices, nodes = np.unique(self._surface.triangles[chosen], return_inverse=True)
        nodes, free = nodes.reshape(-1, 3), movable[vertices]
        links = links.among(vertices)
        joints = np.append(nodes[:, :2], links.leaders), np.append(nodes[:, 1:], links.followers)
        count, piece = components(len(vertices), *joints)
        free[group_argmax(~free * 1.0, piece, count)] = False  # a whole island could drift
        energy, best = self._energy(chosen, nodes, len(vertices)), self.points[vertices]
        fewest, trial = group_sum(faults[chosen], piece[nodes[:, 0]], count), best
        inflating, least, idle = bool(self._grain.any()), fewest, np.zeros(count)
        for softness in _SOFTNESS:
            if not (open_ := free & ((fewest > 0) & (idle < self._patience))[piece]).any():
                break
            softened = _soften(energy, trial, softness, inflating)
            softened = softened.only(open_[nodes].any(axis=1))
            trial, _ = descend(softened, trial, open_, piece, self._stop, tick, links)
            left = group_sum(self.faults(chosen, trial[nodes]), piece[nodes[:, 0]], count)
            least, idle = np.minimum(least, left), np.where(left < least, 0, idle + 1)
            is_tame = partly and self._is_near(chosen, trial[nodes], piece[nodes[:, 0]], count)
            better = (left < fewest) & (is_tame | (left == 0))
            best, fewest = np.where(better[piece], trial, best), np.where(better, left, fewest)
        self.points[vertices] = best
        faults[chosen] = self.faults(chosen)

    def _is_near(self, chosen: Ints, corners: Points, piece: Ints, count: int) -> Bools:
        """The pieces whose `corners` are all within reach of where they are now."""
        surface = self._surface
        moves = corner_max(np.abs(corners - self.points[surface.triangles[chosen]]))
        reach = _REACH * self._scale * np.sqrt(surface.island_sum(surface.areas))
        return ~group_any(moves > reach[surface.island[chosen]], piece, count)

    def _energy(self, chosen: Ints, nodes: Ints, size: int) -> Energy:
        """Each triangle wants its true shape, at about the scale that the map has around it."""
        surface, island = self._surface, self._surface.island[chosen]
        areas, real = surface.areas[chosen], surface.has_area[chosen]
        covered = np.abs(signed_areas(self.points[surface.triangles[chosen]]))
        around = group_mean(np.repeat(covered / areas, 3), np.repeat(areas, 3), nodes.ravel(), size)
        scale = np.exp(np.log(around + 1e-100)[nodes].mean(axis=1) / 2)
        scale *= np.clip(self._scale[island] / scale, 1 / _MOST_PULL, _MOST_PULL) ** _PULL
        height = 2 * areas / surface.mollified_lengths[chosen].max(axis=1)
        scale = np.maximum(scale, real * _CLEARANCE * self._grain[island] / height)
        return Energy(
            nodes=nodes,
            derivative=derivative_weights(surface, chosen) / scale[:, None],
            weights=np.where(real, np.sqrt(areas), 1e-3 * areas),
            size=size,
            evenness=_EVENNESS,
            soft=1.0,
        )


def _soften(energy: Energy, points: Points, softness: float, inflating: bool) -> Energy:
    """Soften the logarithm only well below each triangle's present size, however small that is."""
    a, b = np.abs(energy.differentials(points))
    soft = np.clip(np.maximum((a - b) / 2, softness * (a + b)), 1e-30, 0.3)
    # Untangling needs triangles to pass through one another. Inflating would only twist them so.
    return replace(energy, soft=soft, upright=a > b if inflating else None)
