"""Cut flat islands until none has a flip, an overlap, a wild scale or a rim that bleeds.

Any map will do as input, and the distortion goal plays no part. Pieces keep their place and their
pose; only faces that are at fault are laid out anew.
"""

from collections.abc import Callable
from functools import partial
from itertools import count

import numpy as np

from .._arrays import Bools, Floats, Ints, Points
from .._cut.costs import corner_points
from .._cut.graph import Graph
from .._cut.separate import face_labels, halfway_cuts, patch_cuts
from .._cut.split import cuts_between, overlap_cuts
from .._measure.bleeding import bleeding_edges
from .._measure.cells import cells, in_unit_boxes
from .._measure.faults import Faults
from .._measure.overlap import overlapping_triangles
from .._mesh.flat import Flat, joined
from .._mesh.surface import Surface, origins
from .diagnostics import Diagnostics
from .packing import excess_sizes, expected_gaps
from .plan import Plan
from .refold import at_true_size, inverted_triangles, make_regular, release_unpinned, unfold_faces
from .request import Request
from .rounds import CutFinder, cut_in_rounds

_SHORT_ROUNDS = 8  # that look for short cuts; later ones divide an island ever more finely


def make_valid(
    flat: Flat,
    plan: Plan,
    request: Request,
    log: Diagnostics,
    gaps: Floats | None = None,
    crushed: Bools | None = None,
) -> Flat:
    """Treat the islands that are to be kept valid. With nothing to do, return `flat` itself.

    Once they have been packed, `gaps` (I,) is the margin in each one's own units, and `crushed`
    (T,) marks the triangles that rounding spoils.
    """
    chosen = plan.of(flat.surface).keep_valid
    if not chosen.any():
        return flat
    request.progress("Checking", 0.8)
    gaps = expected_gaps(flat.surface, request) if gaps is None else gaps
    gaps = np.where(request.pins.counts(flat.surface) > 0, 0, gaps)
    near = plan.of(flat.surface).may_bleed
    mine, before = chosen[flat.surface.island], flat.only(chosen)
    faulty = inverted_triangles(before) | (excess_sizes(before, request) > 1)[before.surface.island]
    part = unfold_faces(before, faulty, request, log)
    if crushed is not None:
        part = unfold_faces(part, crushed[mine], request, log, apart=True)
    overlapping = _each_alone(part).overlapping_islands
    part = _split_until_clear(part, overlapping, _part_overlaps, request)
    limits = np.stack([gaps, near])[:, flat.surface.island[mine]]
    edges = _bleeding_edges(part, corner_points(part.surface, request.mesh), limits)
    bleeding = np.isin(np.arange(len(part.pose)), part.surface.rim_island[edges[0]])
    part = _split_until_clear(part, bleeding, partial(_part_rims, limits), request)
    if part is before and not overlapping.any():
        return flat
    if (faulty := _faulty_faces(part)).any():
        part = unfold_faces(part, faulty, request, log, apart=True)
        part = make_regular(part, _faulty_faces(part), request)
    part = release_unpinned(part, request)
    return part if chosen.all() else joined([flat.only(~chosen), part])


def _split_until_clear(flat: Flat, islands: Bools, find_cuts: CutFinder, request: Request) -> Flat:
    """Each round opens an edge for good, so this ends, at worst with single faces."""
    if not islands.any():
        return flat
    tick = partial(request.progress, "Checking", 0.8)
    return cut_in_rounds(flat, islands, request.mesh, find_cuts, count(), tick)


def _part_overlaps(graph: Graph, flat: Flat, _triangles: Ints, round_: int) -> Ints:
    surface, faults = flat.surface, _each_alone(flat)
    left = faults.overlapping_islands
    cuts = _chords(graph, flat, left & (round_ < _SHORT_ROUNDS), overlap_cuts)
    left = left & ~np.isin(np.arange(len(left)), surface.island[cuts // 3])
    if not left.any():
        return cuts
    partner = overlapping_triangles(
        faults.corners, faults.tolerance[surface.island], left[surface.island]
    )
    pairs = np.stack([np.arange(len(partner)), partner])[:, partner >= 0]
    return np.append(cuts, _sure_cuts(surface, pairs, round_))


def _part_rims(limits: Floats, graph: Graph, flat: Flat, triangles: Ints, round_: int) -> Ints:
    surface, edges = flat.surface, _bleeding_edges(flat, graph.corner_points, limits[:, triangles])
    pairs = surface.loops.halfedges[edges] // 3
    chosen = np.isin(np.arange(len(flat.pose)), surface.island[pairs[0]]) & (round_ < _SHORT_ROUNDS)
    position = np.cumsum(chosen[surface.rim_island]) - 1
    cuts = _chords(graph, flat, chosen, partial(cuts_between, pairs=position[edges]))
    left = ~np.isin(surface.island[pairs[0]], surface.island[cuts // 3])
    return np.append(cuts, _sure_cuts(surface, pairs[:, left], round_))


def _bleeding_edges(flat: Flat, places: Floats, limits: Floats) -> Ints:
    """Less the pairs within one face. `limits` (2, T) are the gap, and what counts as near."""
    surface = flat.surface
    gaps, near = limits[:, origins(surface.island, np.arange(len(surface.island)))]
    edges = bleeding_edges(surface, at_true_size(flat), places.reshape(-1, 3), gaps, near)
    if not edges.size:
        return edges
    return edges[:, np.not_equal(*face_labels(surface)[surface.loops.halfedges[edges] // 3])]


def _chords(
    graph: Graph, flat: Flat, islands: Bools, find: Callable[[Graph, Points, Floats], Ints]
) -> Ints:
    """The short cuts that `find` gives on these islands, as half-edges of the whole graph."""
    if not islands.any():
        return np.empty(0, np.intp)
    part = graph.only(islands)
    sizes = np.sqrt(part.surface.island_sum(part.surface.areas))[None]
    cuts = find(part, at_true_size(flat)[islands[graph.surface.vertex_island]], sizes)
    return graph.halfedges_of(islands)[cuts]


def _sure_cuts(surface: Surface, pairs: Ints, round_: int) -> Ints:
    """For pairs of triangles that no chord parts, as over a slit whose sides changed places."""
    pairs = pairs[:, np.not_equal(*face_labels(surface)[pairs])]
    if not pairs.size:
        return pairs[0]
    if round_ < _SHORT_ROUNDS:
        return patch_cuts(surface, pairs)
    return halfway_cuts(surface, pairs, most=2 ** min(round_ - _SHORT_ROUNDS, 20))


def _faulty_faces(flat: Flat) -> Bools:
    """What is left once faces no longer overlap one another: those that are wrong by themselves."""
    return inverted_triangles(flat) | _each_alone(flat).overlapping


def _each_alone(flat: Flat) -> Faults:
    surface, count = flat.surface, len(flat.pose)
    points = in_unit_boxes(at_true_size(flat), surface.vertex_island, np.zeros(count))[0]
    points += cells(count)[surface.vertex_island]
    return Faults(surface, points.take(surface.triangles), rounded=False)
