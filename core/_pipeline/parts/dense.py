"""Flatten parts to the goal. Dense ones are relaxed on a proxy, and only finished in full."""

from dataclasses import dataclass

import numpy as np

from ..._arrays import Bools, Floats, Points, group_any, group_sum
from ..._measure.distortion import area_distortion
from ..._mesh.flat import Flat, joined
from ..._mesh.proxy import coarsen
from ..._mesh.surface import Surface, joined_surfaces
from ..._relax.refine import Refiner, coarse_sources, graded_density
from ..._relax.repair import repair
from ..request import Request
from .flattening import (
    AIM,
    MOST_EVEN,
    SAFETY,
    flatten_freely,
    least_amount,
    pooled_squares,
    relax_to_goal,
)
from .survey import Survey

_MANY = 40_000  # triangles in all, below which a proxy saves too little
_DENSE = 8000  # triangles in an island
_VERTICES = 1500  # of each island's proxy, beside those along its boundary
_MOST_KEPT = 0.4  # of an island's vertices
_MOST_EXACT = 0.1  # of its area: a proxy would round off its flat faces
_BATCH = 30_000  # triangles
_ROUNDS = 3  # of changing the amount
_TOO_EVEN = 0.75  # of an island's goal


@dataclass(frozen=True)
class _Batch:
    """Dense islands that are finished together, and what their proxy has found."""

    surface: Surface
    nearest: Points  # (V,) where the proxy's nearest vertex lies
    sources: Points  # (V,)
    places: Floats  # (V, 3) on the model
    aims: Floats  # (2, I) the amount of relaxing, and the goal


def flatten_to_goal(
    survey: Survey, kept: list[Flat], cuts: Bools, pending: Bools, request: Request
) -> Flat:
    """Flatten the parts of the `pending` triangles, and relax them along with those `kept`."""
    flats, batches = _flatten_coarsely(survey, kept, cuts, pending, request)
    if batches:
        survey.release()
    while batches:
        flats.append(_finish(batches.pop(), request))
    return joined(flats)


def _flatten_coarsely(
    survey: Survey, kept: list[Flat], cuts: Bools, pending: Bools, request: Request
) -> tuple[list[Flat], list[_Batch]]:
    """The islands that are done with that, and the dense ones."""
    cut = survey.cut(cuts)
    part = cut.only(group_any(pending, cut.island, cut.island_count))
    chosen, density = _choose_dense(survey, part)
    if not chosen.any():
        return [relax_to_goal(survey, joined([*kept, flatten_freely(part)]), request)[0]], []
    dense = part.only(chosen)
    places = survey.points(dense)
    survey.release()
    proxy = coarsen(dense, places, density[chosen[part.vertex_island]])
    proxy.release()
    free = flatten_freely(joined_surfaces([part.only(~chosen), proxy.surface]))
    flat, amounts = relax_to_goal(survey, joined([*kept, free]), request)
    is_proxy = np.arange(len(amounts)) >= len(amounts) - dense.island_count
    goals = _share_out_goal(flat, SAFETY * request.options.max_distortion)
    points, aims = flat.only(is_proxy).points, np.stack([amounts, goals])[:, is_proxy]
    whole = _Batch(dense, points[proxy.cell], coarse_sources(proxy, dense, points), places, aims)
    return [] if is_proxy.all() else [flat.only(~is_proxy)], _divide(whole)


def _choose_dense(survey: Survey, part: Surface) -> tuple[Bools, Floats]:
    """Also each vertex's chance to stay in the proxy."""
    chosen = (np.bincount(part.island) > _DENSE) & (len(part.island) > _MANY)
    if not chosen.any():
        return chosen, np.empty(0)
    density, island = graded_density(part, _VERTICES), part.vertex_island
    chosen &= group_sum(density - _MOST_KEPT, island, len(chosen)) < 0
    return chosen & (survey.share(part, survey.exact) < _MOST_EXACT), density


def _share_out_goal(flat: Flat, goal: float) -> Floats:
    """An `area` for each island, near the one that it has, with which its piece meets the goal."""
    pooled = pooled_squares(flat)[flat.surface.source_islands]
    squares = area_distortion(flat.surface, flat.areas) ** 2 + (goal**2 - pooled).clip(0)
    return np.sqrt(squares * goal**2 / pooled.clip(goal**2 + 1e-300))


def _divide(whole: _Batch) -> list[_Batch]:
    """Small batches bound the memory. The largest comes last, to be taken while most is free."""
    sizes, batches = np.bincount(whole.surface.island), []
    batch = np.cumsum(sizes) // _BATCH
    for islands in (batch == value for value in np.unique(batch)):
        own = islands[whole.surface.vertex_island]
        by_vertex = whole.nearest[own], whole.sources[own], whole.places[own].astype(np.float32)
        batches.append(_Batch(whole.surface.only(islands), *by_vertex, whole.aims[:, islands]))
    return sorted(batches, key=lambda one: len(one.nearest))


def _finish(batch: _Batch, request: Request) -> Flat:
    refiner, aims = Refiner(batch.surface, batch.nearest, batch.sources, batch.places), batch.aims
    del batch
    flat = _relax_inside(refiner, aims[0], aims[1], request)
    del refiner  # with its factor
    return repair(flat, tick=lambda: request.progress("Repairing", 0.4))


def _relax_inside(refiner: Refiner, amounts: Floats, goals: Floats, request: Request) -> Flat:
    """The proxy's amounts are off where it lacks detail, or has creases that the surface lacks."""
    least = least_amount(request)
    for round_ in range(_ROUNDS):
        flat = refiner.relax(amounts, lambda: request.progress("Relaxing", 0.4))
        area = area_distortion(flat.surface, flat.areas)
        off = (area > goals) & (amounts < MOST_EVEN)
        off |= (area < _TOO_EVEN * goals) & (amounts > least) & (round_ == 0)
        if not off.any():
            break
        better = 1 - (1 - amounts) * AIM * goals / (area + 1e-30)
        amounts = np.where(off, np.maximum(np.minimum(better, MOST_EVEN), least), amounts)
    return flat
