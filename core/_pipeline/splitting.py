"""Split flat islands that overlap themselves or would pack badly. Nothing moves in a split, so
every cut keeps its matching sides.
"""

from dataclasses import replace
from functools import partial

import numpy as np

from .._arrays import Bools, Ints, group_any, group_sum
from .._cut.graph import Graph
from .._cut.split import overlap_cuts, waste_cuts
from .._measure.distortion import area_distortion, faulty_triangles
from .._mesh.flat import Flat, Pose, joined
from .._mesh.surface import Surface, origins
from .._pack.orient import align_to_axes
from .._relax.repair import repair
from .diagnostics import Diagnostics
from .goal import reach_goal
from .plan import Plan
from .request import Request
from .rounds import cut_in_rounds

_ROUNDS = 24


def split_islands(
    uncut: list[Flat],
    cut: list[Flat],
    whole: Surface,
    plan: Plan,
    request: Request,
    log: Diagnostics,
) -> list[Flat]:
    """`whole` has all islands, as they were found."""
    flats = [(flat, plan.of(flat.surface).split_if_uncut) for flat in uncut]
    flats += [(flat, plan.of(flat.surface).split_if_cut) for flat in cut]
    kept = [flat.only(~chosen) for flat, chosen in flats if not chosen.all()]
    to_split = [flat.only(chosen) for flat, chosen in flats if chosen.any()]
    if not to_split:
        return kept
    flat = joined(to_split)
    flat = _repair_along_cuts(reach_goal(flat, plan.of(flat.surface).reach_goal, request), log)
    own, island = plan.of(flat.surface), flat.surface.vertex_island
    _note_missed_goal(flat, own.promise_goal, request.options.max_distortion, log)
    flat = _level_quarter_turns(replace(flat, held=flat.held & ~own.release_cuts[island]))
    is_tube = group_sum(np.isfinite(flat.cones), island, len(flat.pose)) == 1  # stays whole
    return [*kept, _split(flat, own.split_for_packing & ~is_tube, whole, request)]


def _split(flat: Flat, for_packing: Bools, whole: Surface, request: Request) -> Flat:
    surface, longest = flat.surface, whole.unit.max()
    total = np.sum(whole.island_sum(whole.areas) * (whole.unit / longest) ** 2)
    total = total / np.maximum(surface.unit / longest, 1e-50) ** 2
    sizes = np.sqrt([surface.island_sum(surface.areas), total])

    def find_cuts(graph: Graph, part: Flat, triangles: Ints, _round: int) -> Ints:
        parent = surface.island[origins(part.surface.island, triangles)]
        cuts = overlap_cuts(graph, part.points, sizes[:, parent])
        clear = for_packing[parent]
        clear[part.surface.island[cuts // 3]] = False
        return np.append(cuts, waste_cuts(graph, part.points, sizes[:, parent], clear))

    every, tick = np.ones(len(flat.pose), bool), partial(request.progress, "Splitting", 0.4)
    return cut_in_rounds(flat, every, request.mesh, find_cuts, range(_ROUNDS), tick)


def _note_missed_goal(flat: Flat, promised: Bools, goal: float, log: Diagnostics) -> None:
    log.note(
        flat.surface,
        promised & (area_distortion(flat.surface, flat.areas) > goal + 1e-6),
        f"could not reach an area distortion of {goal:g}, and took the best map",
    )


def _level_quarter_turns(flat: Flat) -> Flat:
    """Where all cones are quarter turns, an island's pieces must keep their turn to each other."""
    island, count = flat.surface.vertex_island, len(flat.pose)
    is_cone, askew = np.isfinite(flat.cones), np.abs(np.sin(2 * flat.cones)) > 1e-5
    square = group_any(is_cone, island, count) & ~group_any(askew, island, count)
    if not square.any():
        return flat
    points = np.where(square[island], align_to_axes(flat.surface, flat.points), flat.points)
    return replace(flat, points=points, pose=np.where(square, Pose.LEVEL, flat.pose))


def _repair_along_cuts(flat: Flat, log: Diagnostics) -> Flat:
    """A flip that the cuts' match would keep is the worse fault of the two."""
    surface, island = flat.surface, flat.surface.vertex_island
    folded = group_any(faulty_triangles(surface, flat.areas), surface.island, len(flat.pose))
    folded &= group_any(np.isfinite(flat.cones), island, len(folded))
    if not folded.any():
        return flat
    log.note(surface, folded, "had to part the two sides of a few cut edges, to undo a flip")
    return replace(repair(replace(flat, held=flat.held & ~folded[island])), held=flat.held)
