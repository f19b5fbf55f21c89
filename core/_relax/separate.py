"""Part the borders of an island that lie on one another or within the margin, without cutting.

The island is first deformed until it is clear of itself, and then relaxed again, which makes no
new overlap. Springs last open the margin.
"""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from .._arrays import (
    Bools,
    Ints,
    Points,
    group_any,
)
from .._errors import SolveError
from .._mesh.loops import Loops
from .contact import add_springs
from .crowding import Crowding
from .cures import open_outline, round_holes, untie_loops
from .relax import descend_stage, stretch_energy

_AIMS = (1.5, 4, 14)  # in margins; a narrow notch has to open by more at its mouth
_MOST_ADDED = 0.2  # to an island's stretch; past that, splitting it is the better cure
_SOFTNESS = 0.1


def separate_borders(islands: Crowding) -> Crowding:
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
    return islands


def _clear_overlaps(islands: Crowding) -> tuple[Crowding, Bools]:
    """Try the cures that suit each island, and relax those that one has cleared."""
    surface, cured = islands.flat.surface, np.zeros(len(islands.gaps), bool)
    tangled, holes = islands.tangled_loops(), islands.holes()
    outside, inside = (
        islands.islands_of(surface.loops.first[tangled & x]) for x in (~holes, holes)
    )
    held = group_any(islands.flat.held, surface.vertex_island, len(cured))
    for cure, suits in (
        (untie_loops, (inside != outside) & (inside | held)),
        (round_holes, inside & ~outside),
        (open_outline, (outside | inside) & ~held),
    ):
        with suppress(SolveError):
            if (chosen := suits & ~cured).any():
                part = cure(islands.only(chosen))
                clear = ~part.overlapping()
                islands, cured[chosen] = islands.updated(chosen, part, clear), clear
    return islands.relaxed(cured), cured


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
    ones, evenness = np.ones(len(gap)), islands.amounts[surface.island]
    energy = stretch_energy(surface, np.ones(len(evenness)), evenness, _SOFTNESS)
    energy = replace(energy, weights=energy.weights * islands.stiffness)
    energy = add_springs(energy, loops, rim, pairs, gap, ones, ones)
    points, _ = descend_stage(energy, islands.flat, islands.tick, islands.effort.stop)
    return islands.repaired(points, islands.flat.held)


def _abreast(loops: Loops, rim: Points, pairs: Ints) -> Ints:
    """The distinct pairs (2, N) of a vertex and an edge that it lies beside, on the outside."""
    vertex, edge = pairs = np.unique(pairs, axis=1)
    step = (rim[loops.next] - rim)[edge]
    local = (rim[vertex] - rim[edge]) / np.where(step == 0, 1, step)
    return pairs[:, (np.abs(local.real - 0.5) < 1.5) & (local.imag < -1e-9)]
