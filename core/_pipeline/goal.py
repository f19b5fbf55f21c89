"""Meet the distortion goal where cones fell short, by carrying the cuts further.

The island stays in one piece, so its cuts go on matching. With every curved vertex on a cut it
unfolds with no stretch at all, which is why this always ends at the goal.
"""

from dataclasses import replace
from functools import partial

import numpy as np

from .._arrays import Bools, Floats, Ints, group_any, group_argmax
from .._cut.costs import seam_graph
from .._cut.deepen import around_folds, worst_vertices
from .._cut.tree import opening_cuts
from .._errors import SolveError
from .._flatten.seamless import flatten_at_true_lengths, outer_after_cutting, seamless_flat
from .._flatten.unfold import unfold
from .._measure.distortion import faulty_triangles, log_singular_values
from .._measure.oversize import oversize
from .._mesh.flat import Flat, joined
from .._mesh.loops import Loops
from .._mesh.partners import partners
from .._mesh.surface import Surface, cut_along
from .._relax.repair import repair_seamlessly
from .._status import Status
from .diagnostics import Diagnostics
from .plan import Plan
from .request import Request

_ROUNDS = 16
_ROUNDS_PER_RING = 3  # a fold that stays has the cuts come ever closer around it
_SHARES = 0.25, 0.8  # of the error that one round goes after
_MOST_ERROR = 8  # or one crushed triangle would draw all the cuts of a round
_NEAR_GOAL = 1.1  # times the goal, which a repair may still bring within it
_SLACK = 1e-6
_UNSOLVED = "had no accurate solution, and unfolded with many cuts; clean up degenerate faces"


def reach_goal(flat: Flat, chosen: Bools, request: Request) -> Flat:
    """Redo the `chosen` islands that miss the goal, have a flip, or are wildly out of scale."""
    if not chosen.any():
        return flat
    goal = request.options.max_distortion + _SLACK
    failing = chosen & _fails(flat, goal, _misses_as_a_whole(flat.only(chosen), goal))
    if not failing.any():
        return flat
    done, part = [flat.only(~failing)], flat.only(failing)
    for round_ in range(_ROUNDS):
        part = _cut_further(part, goal, round_ // _ROUNDS_PER_RING, request)
        failing = _fails(part, goal, pooled=True)
        done.append(part.only(~failing))
        part = part.only(failing)
        if not failing.any():
            break
    else:
        done += _give_up(flat, part.surface, request)
    return joined([flat for flat in done if len(flat.pose)])


def _give_up(first: Flat, surface: Surface, request: Request) -> list[Flat]:
    """Unfold the islands, but where that would cut through paint, go back to their `first` map."""
    barred = request.mesh.cut_weights(surface) == 0
    painted = surface.source_islands[surface.vertex_island[barred]]
    surface = surface.only(~np.isin(surface.source_islands, painted))
    kept = first.only(np.isin(first.surface.source_islands, painted))
    return [kept, unfolded(surface, request)] if surface.island_count else [kept]


def unfold_unsolved(surface: Surface, plan: Plan, request: Request, log: Diagnostics) -> list[Flat]:
    """Give a map after all to the islands whose equations had no solution, where cuts allow."""
    unsolved = log.status[surface.source_islands] == Status.SOLVE_FAILED
    surface = surface.only(unsolved & plan.of(surface).unfold_if_unsolved)
    if not surface.island_count:
        return []
    log.status[surface.source_islands] = Status.OK
    log.note(surface, np.arange(surface.island_count), _UNSOLVED)
    return [unfolded(surface, request)]


def unfolded(surface: Surface, request: Request) -> Flat:
    """The fallback for islands of any topology: no solver, no stretch, and many cuts."""
    cuts, corners = unfold(surface, seam_graph(surface, request.mesh).costs)
    surface = cut_along(surface, cuts)
    points = np.empty(surface.vertex_count, complex)
    points[surface.triangles] = corners
    partner = partners(surface, surface.loops, request.mesh.triangles)
    return seamless_flat(surface, points, surface.loops, partner)


def _log_scales(flat: Flat) -> Floats:
    return np.log(np.abs(flat.areas) / flat.surface.areas + 1e-30) / 2


def _fails(flat: Flat, goal: float, pooled: bool) -> Bools:
    """Judged `pooled`, at its true size and not its best, no island can spoil the whole."""
    surface, scale = flat.surface, _log_scales(flat)
    if not pooled:
        scale -= surface.island_mean(scale, surface.weights)[surface.island]
    folded = group_any(faulty_triangles(surface, flat.areas), surface.island, len(flat.pose))
    uneven = ~(surface.island_mean(scale**2, surface.weights) <= goal**2)
    return uneven | folded | (oversize(surface, flat.points) > 1)


def _misses_as_a_whole(flat: Flat, goal: float) -> bool:
    surface, scale = flat.surface, _log_scales(flat)
    weights = surface.weights * (surface.unit / surface.unit.max())[surface.island] ** 2
    scale -= np.average(scale, weights=weights)
    return bool(np.average(scale**2, weights=weights) > goal**2)


def _cut_further(flat: Flat, goal: float, rings: int, request: Request) -> Flat:
    request.progress("Cutting further", 0.35)
    surface, is_outer = flat.surface, _loops_with_cuts(flat)
    targets = _targets(flat, is_outer, request.mesh.cut_weights(surface), goal, rings)
    cuts = opening_cuts(seam_graph(surface, request.mesh), is_outer, targets)
    cut = cut_along(surface, cuts)
    return joined(_flatten(cut, outer_after_cutting(surface, is_outer, cut), request))


def _loops_with_cuts(flat: Flat) -> Bools:
    """Each island's outer loop: that along its cuts, or else the one that reaches farthest."""
    surface, loops = flat.surface, flat.surface.loops
    rightmost = group_argmax(flat.points[loops.vertices].real, surface.rim_island, len(flat.pose))
    rank = loops.sum(flat.held[loops.vertices] * 1.0)
    rank[loops.loop[rightmost]] += 0.5
    return np.isin(np.arange(loops.count), group_argmax(rank, surface.loop_island, len(flat.pose)))


def _targets(flat: Flat, is_outer: Bools, weights: Floats, goal: float, rings: int) -> Ints:
    """The vertices that the cuts should reach next. A fold is opened however small it is."""
    surface = flat.surface
    large, small = log_singular_values(surface, flat.corners)
    missed = surface.island_mean(_log_scales(flat) ** 2, surface.weights)
    share = np.clip(1 - goal**2 / (missed + 1e-30), *_SHARES)
    errors = np.minimum(large**2 + small**2, _MOST_ERROR)
    worst = worst_vertices(surface, is_outer, errors, weights, share)
    folds = around_folds(surface, faulty_triangles(surface, flat.areas), rings)
    folds = folds[weights[folds] > 0]
    return np.setdiff1d(np.append(worst, folds), surface.loops.only(is_outer).vertices)


def _flatten(surface: Surface, is_outer: Bools, request: Request) -> list[Flat]:
    """Islands with no solution are sought by halving, and unfolded."""
    try:
        flat, outer, partner = flatten_at_true_lengths(surface, is_outer, request.mesh.triangles)
    except SolveError:
        if surface.island_count == 1:
            return [unfolded(surface, request)]
        lower = np.arange(surface.island_count) < surface.island_count // 2
        halves = [
            (surface.only(half), is_outer[half[surface.loop_island]]) for half in (lower, ~lower)
        ]
        return [flat for half in halves for flat in _flatten(*half, request)]
    every = np.ones(surface.island_count, bool)
    return [repair_if_near_goal(flat, outer, partner, every, request)]


def repair_if_near_goal(
    flat: Flat, outer: Loops, partner: Ints, may_redo: Bools, request: Request
) -> Flat:
    """Repair seamlessly, but for islands that `reach_goal` may redo and in any case would."""
    surface, scale = flat.surface, _log_scales(flat)
    faulty = faulty_triangles(surface, flat.areas)
    if not faulty.any():
        return flat
    weights = surface.weights * ~faulty
    scale -= surface.island_mean(scale, weights)[surface.island]
    limit = _NEAR_GOAL * request.options.max_distortion
    hopeless = may_redo & (surface.island_mean(scale**2, weights) > limit**2)
    if hopeless.all():
        return flat
    left = hopeless[surface.vertex_island]
    partner = np.where(left[outer.vertices], np.arange(len(partner)), partner)
    tick = partial(request.progress, "Repairing", 0.35)
    repaired = repair_seamlessly(replace(flat, held=flat.held | left), outer, partner, tick)
    return replace(repaired, held=flat.held)
