"""Flatten the islands that need no cones, and hand on those that do."""

from collections.abc import Callable

import numpy as np

from .._arrays import Bools
from .._cut.costs import seam_graph
from .._cut.topology import boundary_cuts, open_tubes, rectangle_cuts
from .._errors import SolveError
from .._measure.distortion import area_distortion
from .._mesh.duplicates import copy_maps, find_duplicates
from .._mesh.flat import Flat, joined
from .._mesh.surface import Surface, cut_along
from .._relax.repair import repair
from .._status import Status
from .diagnostics import Diagnostics
from .plan import Plan
from .request import Request
from .shapes import flatten_to_shape, island_shapes

_SIZE_CLASS = 4  # islands within this factor in size share their cone solves
_BATCH = 120_000  # triangles


def flatten_uncut(
    surface: Surface, plan: Plan, request: Request, log: Diagnostics
) -> tuple[list[Flat], list[Surface]]:
    """The repaired maps that are kept, and the islands that are to be cut through cones."""
    request.progress("Flattening", 0.1)
    own = plan.of(surface)
    parts = [surface.only(~own.skip_uncut & ~own.open_for_shape)]
    rectangular = island_shapes(surface, request, log) == "RECTANGLE"
    for as_rectangle in (False, True):
        shut = batches_by_size(surface.only(own.open_for_shape & (rectangular == as_rectangle)))
        parts += [_open_for_shape(part, as_rectangle, request) for part in shut]
    flats = [flat for part in parts for flat in _flatten_open(part, request, log)]
    to_cut = [surface.only(own.skip_uncut)]
    if flats and np.isfinite(own.cut_above).any():
        flat = joined(flats)
        distorted = area_distortion(flat.surface, flat.areas) > plan.of(flat.surface).cut_above
        to_cut.append(flat.surface.only(distorted))
        flats = [] if distorted.all() else [flat.only(~distorted)]
    return [repair(flat, tick=lambda: request.progress("Repairing", 0.1)) for flat in flats], to_cut


def isolate_failures(
    flatten: Callable[[Surface], list[Flat]], surface: Surface, log: Diagnostics
) -> list[Flat]:
    """Flatten all islands as one system; on failure, halve them until the faulty are alone."""
    if not surface.island_count:
        return []
    try:
        return flatten(surface)
    except SolveError:
        if surface.island_count == 1:
            log.set_aside(surface, np.ones(1, bool), Status.SOLVE_FAILED)
            return []
    lower = np.arange(surface.island_count) < surface.island_count // 2
    halves = surface.only(lower), surface.only(~lower)
    return [flat for half in halves for flat in isolate_failures(flatten, half, log)]


def flatten_duplicates_once(
    flatten: Callable[[Surface], list[Flat]], surface: Surface, among: Bools
) -> list[Flat]:
    """Duplicates take their original's cuts and map, if it has one and is still in one piece."""
    original = find_duplicates(surface, among)
    waiting, sizes = original != np.arange(len(original)), np.bincount(surface.island)
    flats, sources = flatten(surface.only(~waiting)), surface.source_islands
    if not waiting.any():
        return flats
    for flat in list(flats):
        island = np.full(sources.max() + 1, -1)
        island[flat.surface.source_islands] = np.arange(len(flat.pose))
        island = island[sources[original]]
        served = waiting & (island >= 0) & (np.bincount(flat.surface.island)[island] == sizes)
        if served.any():
            flats.append(copy_maps(flat, surface.only(served), island[served]))
            waiting &= ~served
    return flats + flatten(surface.only(waiting))


def batches_by_size(surface: Surface) -> list[Surface]:
    """Batches of islands that are alike in size, and small enough together."""
    sizes = np.bincount(surface.island)
    order = np.argsort(sizes, kind="stable")
    batch = np.empty(len(sizes))
    batch[order] = np.log(sizes[order]) // np.log(_SIZE_CLASS) + np.cumsum(sizes[order]) // _BATCH
    return [surface.only(batch == value) for value in np.unique(batch)]


def _flatten_open(surface: Surface, request: Request, log: Diagnostics) -> list[Flat]:
    surface = log.set_aside(surface, surface.loop_counts == 0, Status.CLOSED)
    surface = log.set_aside(surface, surface.genus > 0, Status.HANDLES)
    return isolate_failures(lambda part: flatten_to_shape(part, request, log), surface, log)


def _open_for_shape(surface: Surface, as_rectangle: bool, request: Request) -> Surface:
    """Give closed islands a boundary and open their handles, with no regard for distortion."""
    graph = seam_graph(surface, request.mesh)
    if as_rectangle:
        has_corners = request.marks.corners.counts(surface) > 0
        tubes = open_tubes(surface, request.mesh.triangles) & ~has_corners
        graph = graph.on(cut_along(surface, rectangle_cuts(graph, tubes)))
    cuts = boundary_cuts(graph)
    return cut_along(graph.surface, cuts) if len(cuts) else graph.surface
