"""Rings at the narrow places of an island, and how its girth changes on either side of them.

A minimum cut in a band settles each ring, and finds valleys by itself.
"""

from dataclasses import dataclass

import numpy as np
from scipy.sparse.csgraph import dijkstra

from ..._arrays import Bools, Floats, Ints, corner_max, corner_mean, corner_min
from ..._mesh.gluing import following
from .body import Body
from .flow import minimum_cuts
from .sweeps import LEVELS, Narrows, Wanted, find_narrows, spread

_BAND = 0.08, 0.12  # in girths: toward the tip, and away from it
_BRANCH = 0.1  # the slope of the depth under which a triangle is in a side branch
_CLOSE, _REACH = 0.1, 0.85  # in girths


@dataclass(frozen=True)
class Ring:
    side: Bools  # (T,) the triangles that it cuts off
    border: Ints  # its half-edges on that side
    area: float
    girth: float
    cuffs: Floats  # the lengths of the island's loops on that side
    inner: Floats  # girths over its own, LEVELS to a girth, as far as _REACH: on that side
    outer: Floats  # and on the other

    @property
    def stoutness(self) -> float:
        """Girth over the root of the area; a hemisphere has 2.5. A sleeve counts with a hand."""
        return self.girth / np.sqrt(self.area + min(self.cuffs.sum(), self.girth) ** 2 / 4)

    @property
    def narrowing(self) -> float:
        """The girth just inside it."""
        return self.inner[int(_CLOSE * LEVELS)] / self.inner[0]

    @property
    def taper(self) -> float:
        """By how much the girth grows per length, just inside it."""
        return max((1 - self.narrowing) / _CLOSE, 0)

    def bulge(self, reach: float) -> float:
        """The largest girth within so many girths, on its own side."""
        return self.inner[: int(reach * LEVELS)].max()

    def swell(self, reach: float) -> float:
        """Likewise on the other side."""
        return self.outer[: int(reach * LEVELS)].max()


def find_rings(body: Body, wanted: Wanted) -> list[Ring]:
    surface = body.graph.surface
    narrows = find_narrows(surface, body.distances, body.image, body.open_rims, wanted)
    bands = [(one.girth, pull) for one in narrows if (pull := _band(body, one)) is not None]
    cuts = minimum_cuts(surface, bands, body.graph.costs) if bands else []
    sides = {side.tobytes(): side for side in map(body.filled, cuts) if side.any()}
    return [_measure(body, side) for side in sides.values()]


def _band(body: Body, narrows: Narrows) -> Floats | None:
    """Each triangle's pull toward the tip, finite near the level; None if the island ends there."""
    areas, level, girth = body.graph.surface.areas, narrows.level, narrows.girth
    low, high = narrows.sweep.low, narrows.sweep.high
    levels = body.by_polygon(corner_mean(narrows.sweep.corners))
    # On a coarse mesh the band has to hold a whole row of faces.
    rows = np.sort((high - low)[(low <= level) & (high >= level)])
    row = 0.55 * (rows[(len(rows) - 1) // 2] + rows[len(rows) // 2]) / 2 if len(rows) else 0
    sources = levels <= max(level - max(_BAND[0] * girth, row), levels.min() * 1.001)
    # A side branch lies all on one level, and would go along unnoticed.
    in_branch = ((high - low) ** 2 < _BRANCH**2 * areas) & (levels > level)
    sinks = ((levels > level + max(_BAND[1] * girth, row)) | in_branch) & ~sources
    # The pull keeps the cut from sliding down a tapering limb.
    pull = areas * (max(narrows.taper, 0) / girth**2)
    pull[sources], pull[sinks] = np.inf, -np.inf
    return pull if sinks.any() else None


def _measure(body: Body, side: Bools) -> Ring:
    surface, border = body.graph.surface, body.border(side)
    girth, rim = surface.edge_lengths(border).sum(), surface.loops.halfedges
    reach = _REACH * girth
    limit = min(reach + body.longest_edge, 2 * girth)
    distance = _distance_from(body, border, limit)
    near = np.flatnonzero(corner_max((distance < reach)[surface.triangles]))
    levels = np.minimum(distance[surface.triangles.take(near, axis=0)], limit) * (LEVELS / girth)
    areas = surface.areas[near] * [side[near], ~side[near]]
    profiles = [
        np.convolve(profile, np.ones(7) / 7, "valid") / girth**2
        for profile in spread(corner_min(levels), corner_max(levels), areas)
    ]
    at_ring = max(min(profile[0] for profile in profiles), 0.5 / LEVELS)
    inner, outer = (profile / at_ring + 1e-9 for profile in profiles)
    cuffs = np.append(
        surface.loops.sum(surface.edge_lengths(rim) * side[rim // 3]) if len(rim) else [], 0.0
    )
    return Ring(side, border, body.area(side), girth, cuffs, inner, outer)


def _distance_from(body: Body, border: Ints, limit: float) -> Floats:
    """By vertex. Measured to the ring's vertices alone, the triangles beside it would seem too
    deep, and so every ring on a coarse mesh a neck.
    """
    surface, vertex = body.graph.surface, body.graph.surface.triangles.ravel()
    distance = dijkstra(body.distances, indices=vertex[border], min_only=True, limit=limit)
    bases, cotangents = np.append(border, surface.twin[border]), surface.cotangents.ravel()
    bases = bases[(cotangents[bases] > 0) & (cotangents[following(bases)] > 0)]
    heights = 2 * surface.areas[bases // 3] / surface.edge_lengths(bases)
    np.minimum.at(distance, vertex[following(following(bases))], heights)
    return distance
