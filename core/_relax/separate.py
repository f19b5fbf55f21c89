"""Part the borders of an island that lie on one another or within the margin, without cutting.

The island is first deformed until it is clear of itself, and then relaxed again, which makes no
new overlap. Springs last open the margin.
"""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from .._arrays import (
    Bools,
    Floats,
    Ints,
    Points,
    cross,
    group_any,
    group_argmax,
    onward,
    run_cumsum,
    run_ranks,
    run_starts,
)
from .._errors import SolveError
from .._flatten.curve import best_fit_curve
from .._flatten.factor import Factor
from .._flatten.laplace import Laplace, cotan_laplacian
from .._measure.bleeding import bleeding_edges
from .._measure.crossings import boundary_crossings
from .._measure.distortion import faulty_triangles, island_distortion
from .._mesh.flat import Flat, make_flat
from .._mesh.loops import Loops
from .contact import add_springs
from .energy import Energy
from .relax import Effort, descend_stage, relax, stretch_energy
from .repair import repair

_MOST_TIED = 12  # vertices
_OPENINGS = (0.1, 0.25, 0.5, 0.8)  # the share of each concave angle that is taken out
_AIMS = (1.5, 4, 14)  # in margins; a narrow notch has to open by more at its mouth
_MOST_ADDED = 0.2  # to an island's stretch; past that, splitting it is the better cure
_SOFTNESS = 0.1
_OVAL = 0.6  # 0 would be a circle, and 1 a slit


@dataclass(frozen=True)
class Crowding:
    flat: Flat
    places: Floats  # (T, 3, 3) the corners on the model, at the scale of the map
    stiffness: Floats  # (T,)
    gaps: Floats  # (I,) the margin
    amounts: Floats  # (I,) of relaxing
    effort: Effort
    tick: Callable[[], None]

    def only(self, islands: Bools) -> "Crowding":
        own = islands[self.flat.surface.island]
        part = self.flat.only(islands), self.places[own], self.stiffness[own], self.gaps[islands]
        return Crowding(*part, self.amounts[islands], self.effort, self.tick)

    def at(self, points: Points) -> "Crowding":
        return replace(self, flat=replace(self.flat, points=points))

    def updated(self, islands: Bools, part: "Crowding", kept: Bools) -> "Crowding":
        """Take the map of those that are `kept` from the `part` made of these `islands`."""
        points, own = self.flat.points.copy(), kept[part.flat.surface.vertex_island]
        points[np.flatnonzero(islands[self.flat.surface.vertex_island])[own]] = part.flat.points[
            own
        ]
        return self.at(points) if kept.any() else self

    def repaired(self, points: Points, held: Bools) -> "Crowding":
        return self.at(repair(replace(self.flat, points=points, held=held), brief=True).points)

    @cached_property
    def crossings(self) -> Ints:
        surface, loops = self.flat.surface, self.flat.surface.loops
        return np.stack(
            boundary_crossings(loops, self.flat.points[loops.vertices], surface.rim_island)
        )

    def bleeding(self, margins: float = 1) -> Ints:
        places = self.places.reshape(-1, 3)
        return bleeding_edges(self.flat.surface, self.flat.points, places, margins * self.gaps)

    def islands_of(self, edges: Ints) -> Bools:
        return np.bincount(self.flat.surface.rim_island[edges], minlength=len(self.gaps)) > 0

    def holes(self) -> Bools:
        """All loops but the one that encloses most of each island."""
        surface, loops = self.flat.surface, self.flat.surface.loops
        largest = group_argmax(self._enclosed(), surface.loop_island, len(self.gaps))
        return ~np.isin(np.arange(loops.count), largest)

    def tangled_loops(self) -> Bools:
        """Those that cross any, and holes whose two lips have passed through each other."""
        loops = self.flat.surface.loops
        crossed = np.isin(np.arange(loops.count), loops.loop[self.crossings])
        return crossed | (self.holes() & (self._enclosed() > 0))

    def _enclosed(self) -> Floats:
        loops = self.flat.surface.loops
        rim = self.flat.points[loops.vertices]
        return loops.sum(cross(rim, rim[loops.next]))

    def overlapping(self) -> Bools:
        surface = self.flat.surface
        folded = group_any(
            faulty_triangles(surface, self.flat.areas), surface.island, len(self.gaps)
        )
        return folded | self.islands_of(surface.loops.first[self.tangled_loops()])

    def energy(self, scale: Floats) -> Energy:
        energy = stretch_energy(
            self.flat.surface, scale, self.amounts[self.flat.surface.island], _SOFTNESS
        )
        return replace(energy, weights=energy.weights * self.stiffness)

    def stretch(self) -> Floats:
        return island_distortion(self.flat.surface, self.flat.corners)[2]


def separate_borders(islands: Crowding) -> Flat:
    """Islands that cannot be cured within a little more stretch stay as they were."""
    allowed, overlapping = np.hypot(islands.stretch(), _MOST_ADDED), islands.overlapping()
    if overlapping.any():
        part, cured = _clear_overlaps(islands.only(overlapping))
        cured &= part.stretch() < allowed[overlapping]
        islands = islands.updated(overlapping, part, cured)
        overlapping[overlapping] = ~cured
    bleeding = ~overlapping & islands.islands_of(islands.bleeding()[0])
    for aim in _AIMS:
        if not bleeding.any():
            break
        part = islands.only(bleeding)
        with suppress(SolveError):
            part = _open_margin(part, aim)
        good = ~part.overlapping() & (part.stretch() < allowed[bleeding])
        islands = islands.updated(bleeding, part, good)
        bleeding[bleeding] = good & part.islands_of(part.bleeding()[0])
    return islands.flat


def _clear_overlaps(islands: Crowding) -> tuple[Crowding, Bools]:
    """Try the cures that suit each island, and relax those that one has cleared.

    None suits an island whose outline and holes are both tangled.
    """
    surface, cured = islands.flat.surface, np.zeros(len(islands.gaps), bool)
    tangled, holes = islands.tangled_loops(), islands.holes()
    outside, inside = (
        islands.islands_of(surface.loops.first[tangled & x]) for x in (~holes, holes)
    )
    held = group_any(islands.flat.held, surface.vertex_island, len(cured))
    for cure, suits in (
        (_untie_loops, (inside != outside) & (inside | held)),
        (_round_holes, inside & ~outside),
        (_open_outline, outside & ~inside & ~held),
    ):
        with suppress(SolveError):
            if (chosen := suits & ~cured).any():
                part = cure(islands.only(chosen))
                clear = ~part.overlapping()
                islands, cured[chosen] = islands.updated(chosen, part, clear), clear
    if cured.any():
        part = islands.only(cured)
        density, tick = np.ones(len(part.stiffness)), lambda _: islands.tick()
        flat = relax(part.flat, part.amounts, density, tick, part.stiffness, part.effort)
        islands = islands.updated(cured, part.at(flat.points), np.ones(len(flat.pose), bool))
    return islands, cured


def _open_outline(islands: Crowding) -> Crowding:
    """Make the outer loops less concave, until they no longer cross."""
    flat, surface = islands.flat, islands.flat.surface
    present = replace(surface, lengths=np.abs(onward(flat.corners) - flat.corners))
    laplace = Laplace(present, ~islands.holes())
    outer, angles = laplace.outer, present.curvature[laplace.outer.vertices]
    crossed, curve = np.ones(outer.count, bool), flat.points[outer.vertices]
    for opening in _OPENINGS:
        concave = angles.clip(max=0) * (1 - opening)
        convex = outer.shares(angles.clip(1e-9)) * (2 * np.pi - outer.sum(concave))[outer.loop]
        opened = best_fit_curve(outer, concave + convex, laplace.lengths)
        curve = np.where(crossed[outer.loop], opened, curve)
        crossed = np.isin(
            np.arange(outer.count), outer.loop[boundary_crossings(outer, curve, outer.loop)[0]]
        )
        if not crossed.any():
            break
    points = make_flat(surface, laplace.harmonic_extension(curve)).points
    return _untie_loops(islands.repaired(points, flat.held))


def _round_holes(islands: Crowding) -> Crowding:
    """Lay each tangled hole, such as a mouth, on the ellipse that is most like it."""
    flat, surface = islands.flat, islands.flat.surface
    holes = surface.loops.only(islands.holes() & islands.tangled_loops())
    if not holes.count:
        return islands
    lengths, rim = surface.edge_lengths(holes.halfedges), flat.points[holes.vertices]
    turn = np.exp(2j * np.pi * run_cumsum(holes.shares(lengths)[holes.previous], holes.first))
    centre, forward, back = (holes.mean(rim * turn**k, holes.dual(lengths)) for k in (0, -1, 1))
    size = (np.abs(forward) + np.abs(back)) / (1 + _OVAL)
    forward, back = (
        _OVAL * size * np.exp(1j * np.angle(forward)),
        size * np.exp(1j * np.angle(back)),
    )
    points, held = flat.points.copy(), flat.held.copy()
    points[holes.vertices] = (
        centre[holes.loop] + forward[holes.loop] * turn + back[holes.loop] / turn
    )
    held[surface.loops.vertices] = True
    changed = np.isin(surface.vertex_island, surface.vertex_island[holes.vertices])
    matrix, inside = cotan_laplacian(surface), np.flatnonzero(changed & ~held)
    factor = Factor(matrix[inside][:, inside], surface.vertex_island[inside])
    points[inside] -= factor.solve((matrix @ points)[inside])
    return islands.repaired(points, held)


def _untie_loops(islands: Crowding) -> Crowding:
    """Where a boundary ties a small loop, as in the corner of a hole, lay that across it."""
    flat, loops = islands.flat, islands.flat.surface.loops
    rim, (a, b) = flat.points[loops.vertices], islands.crossings
    steps, sizes = rim[loops.next] - rim, loops.sizes[loops.loop[a]]
    a, b = np.where(2 * (b - a) > sizes, [b, a], [a, b])
    counts = (b - a) % sizes
    small = np.flatnonzero((loops.loop[a] == loops.loop[b]) & (counts <= _MOST_TIED))
    if not len(small):
        return islands
    a, b, counts = (x[small[np.argsort(counts[small])]] for x in (a, b, counts))  # the largest last
    knot = rim[a] + steps[a] * cross(rim[b] - rim[a], steps[b]) / cross(steps[a], steps[b])
    reach = np.abs(rim[loops.next[a]] - knot) + np.abs(rim[b] - knot)
    start, stop = (
        knot + (end - knot) * np.minimum(reach / (np.abs(end - knot) + 1e-300), 0.5)
        for end in (rim[a], rim[loops.next[b]])
    )
    tie = np.repeat(np.arange(len(a)), counts)
    rank = run_ranks(run_starts(tie))
    vertices = loops.vertices[loops.stepped(a[tie], rank + 1)]
    points, held = flat.points.copy(), flat.held.copy()
    points[vertices] = start[tie] + (stop - start)[tie] * (rank + 0.5) / counts[tie]
    held[loops.vertices] = True
    return islands.repaired(points, held)


def _open_margin(islands: Crowding, aim: float) -> Crowding:
    surface, loops = islands.flat.surface, islands.flat.surface.loops
    rim, (a, b) = islands.flat.points[loops.vertices], islands.bleeding(_AIMS[0])
    ends = np.concatenate([a, loops.next[a], b, loops.next[b]]), np.concatenate([b, b, a, a])
    vertex, edge = pairs = _abreast(loops, rim, np.stack(ends))
    # Near the tip of a dart its sides are neighbours on the model too, and may stay so.
    places = islands.places.reshape(-1, 3)[loops.halfedges]
    along = ((rim[vertex] - rim[edge]) / (rim[loops.next] - rim)[edge]).real.clip(0, 1)[:, None]
    apart = np.linalg.norm(
        places[vertex] - (1 - along) * places[edge] - along * places[loops.next[edge]], axis=1
    )
    gap = np.minimum(aim * islands.gaps[surface.rim_island[edge]], apart / 2) + 1e-30
    ones, energy = np.ones(len(gap)), islands.energy(np.ones(len(surface.island)))
    energy = add_springs(energy, loops, rim, pairs, gap, ones, ones)
    return islands.repaired(descend_stage(energy, islands.flat, islands.tick)[0], islands.flat.held)


def _abreast(loops: Loops, rim: Points, pairs: Ints) -> Ints:
    """The distinct pairs (2, N) of a vertex and an edge that it lies beside, on the outside."""
    vertex, edge = pairs = np.unique(pairs, axis=1)
    step = (rim[loops.next] - rim)[edge]
    local = (rim[vertex] - rim[edge]) / np.where(step == 0, 1, step)
    return pairs[:, (np.abs(local.real - 0.5) < 1.5) & (local.imag < -1e-9)]
