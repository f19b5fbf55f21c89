"""Where to split flat islands that overlap themselves or would pack badly.

`points` (V,) are a map of the graph's surface. `sizes` (2, I) are, in each island's units, the
root of the area that it had before any split, and that of the whole layout.
"""

from functools import partial

import numpy as np

from .._arrays import Bools, Floats, Ints, Points, cross, group_bounds, renumbering, to_uv
from .._measure.crossings import boundary_crossings, buried_edges
from .._mesh.surface import Surface
from .chords import Chords
from .cover import parting_chords
from .graph import Graph

# Costs are lengths of seam, in units of the root of the surface's area.
_PIECE_COST = 0.15  # of one more island
_WASTE_COST = 5  # of empty space as large as the surface
_CRUMB, _CRUMB_COST = 0.005, 0.5  # the most that an island under this share of the area adds
_TILE = 2  # in total areas: an island too long for a square this large wastes what is beyond it
_WORTH_SPLITTING = 0.05  # of the whole layout
_MOST_PAIRS = 500
_MOST_COPIED = 0.6
_NEIGHBOURS = 12
_DIRECTIONS = np.exp(2j * np.pi * np.arange(16) / 16)


def overlap_cuts(graph: Graph, points: Points, sizes: Floats) -> Ints:
    """The cheapest chords that put the two edges of every crossing on different islands."""
    surface, loops = graph.surface, graph.surface.loops
    pairs = np.stack(boundary_crossings(loops, points[loops.vertices], surface.rim_island))
    if not pairs.size:
        return pairs[0]
    return _part_pairs(graph, points, sizes[0], pairs, overlapping=True)


def cuts_between(graph: Graph, points: Points, sizes: Floats, pairs: Ints) -> Ints:
    """The same for `pairs` (2, N) of positions in the loops that only come close.

    A near miss is worth no longer a seam than it takes, even if that leaves a crumb.
    """
    return _part_pairs(graph, points, sizes[0], pairs, overlapping=False)


def _part_pairs(graph: Graph, points: Points, size: Floats, pairs: Ints, overlapping: bool) -> Ints:
    """Search only the islands that have a pair."""
    whole = graph.surface
    islands = _worth_searching(whole, np.isin(np.arange(len(size)), whole.rim_island[pairs[0]]))
    part, points = graph.only(islands), points[islands[whole.vertex_island]]
    pairs = renumbering(islands[whole.rim_island])[pairs]
    covered = _covered_vertices(part.surface, points, pairs) if overlapping else pairs[:, :0]
    cuts = _chord_cuts(part, points, size[islands], pairs, covered, _CRUMB_COST * overlapping)
    return graph.halfedges_of(islands)[cuts]


def _worth_searching(surface: Surface, islands: Bools) -> Bools:
    """These islands, or all if they are most of the surface: a copy would only take memory."""
    return islands | (islands[surface.island].mean() > _MOST_COPIED)


def _chord_cuts(
    graph: Graph, points: Points, size: Floats, pairs: Ints, covered: Ints, crumb_cost: float
) -> Ints:
    """`covered` (2, N) are pairs of vertices to be parted as well."""
    surface, loops = graph.surface, graph.surface.loops
    chords, chosen, stuck = Chords(graph, points), [], []
    # An edge lies half a step past its vertex; a vertex may be the end of a chord itself.
    places = np.hstack([chords.nearest[loops.vertices[pairs]] + 0.5, chords.nearest[covered]])
    owner = np.append(surface.rim_island[pairs[0]], surface.vertex_island[covered[0]])
    own_pairs = np.split(
        np.argsort(owner, kind="stable"), np.cumsum(np.bincount(owner, minlength=len(size)))
    )
    for island, _, mine in chords.by_island():
        own = own_pairs[island][:: len(own_pairs[island]) // _MOST_PAIRS + 1]
        if not len(own):
            continue
        crumb = np.maximum(1 - np.sqrt(chords.areas[mine] / _CRUMB) / size[island], 0)
        costs = chords.costs[mine] + (_PIECE_COST + crumb_cost * crumb) * size[island]
        best, parted = parting_chords(chords.low[mine], chords.high[mine], costs, places[:, own])
        chosen += [*mine[best]]
        stuck += [*own[~parted & (own < pairs.shape[1])]]
    # A hole that crosses itself is first opened to the outside. What is left goes face by face.
    edges = np.unique(pairs[:, stuck])
    in_hole = chords.outer.positions_of(loops.vertices[edges]) < 0
    loose = loops.vertices[loops.first[np.unique(loops.loop[edges[in_hole]])]]
    cuts = chords.halfedges(np.array(chosen, np.intp), loose)
    return cuts if len(cuts) else _edges_around(graph, loops.halfedges[edges] // 3)


def _covered_vertices(surface: Surface, points: Points, pairs: Ints) -> Ints:
    """Boundary vertices that lie under their island, each with a vertex above it (2, N).

    Parting the crossings alone would nibble at an overlap, one sliver a round.
    """
    from scipy.spatial import KDTree  # slow to import, and seldom needed

    loops = surface.loops
    under = loops.vertices[buried_edges(loops, points[loops.vertices], *pairs)]
    apart = points + 4 * np.abs(points).max() * surface.vertex_island
    corners = apart[surface.triangles]
    centres = (corners[:, 0] + corners[:, 1] + corners[:, 2]) / 3
    tree = KDTree(to_uv(centres), balanced_tree=False, compact_nodes=False)
    near = tree.query(to_uv(apart[under]), np.arange(min(_NEIGHBOURS, len(corners))) + 1)[1]
    offsets = corners[near] - apart[under, None, None]
    inside = (cross(offsets, offsets[..., [1, 2, 0]]) > 0).all(axis=2)
    row, column = np.nonzero(inside)
    nearest = np.abs(offsets[row, column]).argmin(axis=1)
    return np.stack([under[row], surface.triangles[near[row, column], nearest]])


def _edges_around(graph: Graph, triangles: Ints) -> Ints:
    surface, inner = graph.surface, graph.inner
    chosen = np.isin(surface.polygons, surface.polygons[triangles])
    return inner[chosen[inner // 3] | chosen[surface.twin[inner] // 3]]


def waste_cuts(graph: Graph, points: Points, sizes: Floats, among: Bools | bool = True) -> Ints:
    """On each island `among` these, the chord that shrinks the convex hulls most, if that is worth
    its seam.
    """
    size, layout = sizes
    box = group_bounds(points, graph.surface.vertex_island, len(size))[1]
    spare = np.maximum(np.abs(box) ** 2 - _TILE * layout**2, 0) + box.real * box.imag
    # No chord can save more than the island's box has to spare, and a small part is not worth it.
    wasteful = (
        _WASTE_COST * (spare - graph.surface.island_sum(graph.surface.areas))
        > _PIECE_COST * size**2
    )
    wasteful &= among & (spare > _WORTH_SPLITTING * layout**2)
    if not wasteful.any():
        return np.empty(0, np.intp)
    islands = _worth_searching(graph.surface, wasteful)
    points = points[islands[graph.surface.vertex_island]]
    chords, chosen = Chords(graph.only(islands), points), []
    size, layout, wasteful = size[islands], layout[islands], wasteful[islands]
    for island, span, mine in chords.by_island():
        if not (wasteful[island] and len(mine)):
            continue
        rim, room = points[chords.outer.vertices[span]], partial(_room, layout[island])
        reach = ((rim - rim.mean())[:, None] * _DIRECTIONS.conj()).real
        low, high = chords.low[mine] - span.start, chords.high[mine] - span.start
        before, after = np.maximum.accumulate(reach), np.maximum.accumulate(reach[::-1])[::-1]
        saved = room(reach.max(axis=0)) - room(_range_max(reach, low, high + 1))
        saved -= room(np.maximum(before[low], after[high]))
        gain = (_WASTE_COST * saved / size[island] - chords.costs[mine]) / size[island]
        if gain.max() > _PIECE_COST:
            chosen.append(mine[gain.argmax()])
    if not chosen:
        return np.empty(0, np.intp)
    return graph.halfedges_of(islands)[chords.halfedges(np.array(chosen), np.empty(0, np.intp))]


def _room(layout: float, reach: Floats) -> Floats:
    """The area of the polygon that reaches this far in each of `_DIRECTIONS`, and what its length
    would add to the tile.
    """
    step = _DIRECTIONS[1]
    sides = np.roll(reach, 1, -1) + np.roll(reach, -1, -1) - 2 * step.real * reach
    length = (reach + np.roll(reach, len(_DIRECTIONS) // 2, -1)).max(axis=-1)
    hull = (reach * sides).sum(axis=-1) / (2 * step.imag)
    return hull + np.maximum(length**2 - _TILE * layout**2, 0) / _TILE


def _range_max(values: Floats, start: Ints, stop: Ints) -> Floats:
    """The maxima of values[start:stop], from windows that double in length."""
    result, width = np.empty((len(start), values.shape[1])), 1
    while len(values):
        fits = (width <= stop - start) & (stop - start < 2 * width)
        result[fits] = np.maximum(values[start[fits]], values[stop[fits] - width])
        values, width = np.maximum(values[:-width], values[width:]), 2 * width
    return result
