"""Reroute cuts so that they turn less: along loops of quads, and not up a staircase.

Each branch between two junctions is routed anew within its own corridor, by shortest paths in a
graph whose nodes are directed edges, so that a turn can have a cost.
"""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from .._arrays import Bools, Ints, components, group_argmax
from .graph import Graph, climb

_WIDTH = 8  # edges to each side
_TURNING = 1.5  # the cost of a right angle, in edges


def straighten_cuts(graph: Graph, cuts: Ints, fixed: Ints) -> Ints:
    """The same network of half-edges, with the same junctions, ends and `fixed` vertices."""
    size = graph.surface.vertex_count
    a, b = graph.ends(cuts)
    degree = np.bincount(np.append(a, b), minlength=size)
    is_key = (degree != 0) & (degree != 2)
    is_key[fixed] = is_key[graph.surface.loops.vertices] = True
    inside = ~is_key[a] & ~is_key[b]
    branch = components(size, a[inside], b[inside])[1]
    # Each branch of two or more edges has two edges that touch a key vertex.
    outer = is_key[a] != is_key[b]
    key, own = np.where(is_key[a], a, b)[outer], branch[np.where(is_key[a], b, a)[outer]]
    order = np.argsort(own, kind="stable")
    start, stop = np.full((2, size), -1)
    start[own[order[::2]]], stop[own[order[::2]]] = key[order[::2]], key[order[1::2]]
    open_ = (degree == 2) & ~is_key & (start != stop)[branch]
    if not open_.any():
        return cuts
    corridor = _corridors(graph, np.where(open_, branch, -1), is_key | ((degree > 0) & ~open_))
    routes, routed = _routes(graph, corridor, start, stop)
    replaced = open_ & np.isin(branch, routed)
    return np.append(cuts[~replaced[a] & ~replaced[b]], routes)


def _corridors(graph: Graph, branch: Ints, barred: Ints) -> Ints:
    """For each vertex, the nearest branch if that is near; or else -1."""
    a, b = graph.inner_ends
    kept = ~barred[a] & ~barred[b]
    hops = csr_array((np.ones(kept.sum()), (a[kept], b[kept])), (len(branch),) * 2)
    sources = np.flatnonzero(branch >= 0)
    nearest = dijkstra(hops, False, sources, True, True, limit=_WIDTH, min_only=True)[2]
    return np.where(nearest >= 0, branch[np.maximum(nearest, 0)], -1)


def _routes(graph: Graph, corridor: Ints, start: Ints, stop: Ints) -> tuple[Ints, Ints]:
    """The half-edges of the best route through each corridor, and the branches that have one."""
    a, b = graph.inner_ends
    near = graph.inner[(corridor[a] >= 0) | (corridor[b] >= 0)]
    halfedges = np.append(near, graph.surface.twin[near])
    tail, head = graph.ends(halfedges)
    branch = np.maximum(corridor[tail], corridor[head])
    first, last = tail == start[branch], head == stop[branch]
    usable = (
        (branch >= 0) & (first | (corridor[tail] == branch)) & (last | (corridor[head] == branch))
    )
    order = np.flatnonzero(usable)[np.argsort(tail[usable], kind="stable")]
    halfedges, tail, head, branch, first, last = (
        x[order] for x in (halfedges, tail, head, branch, first, last)
    )
    leaving = np.bincount(tail, minlength=len(corridor))
    counts = np.where(last, 0, leaving[head])
    matrix = _turn_graph(graph, halfedges, (np.cumsum(leaving) - leaving)[head], counts, first)
    distance, parent = dijkstra(matrix, indices=len(tail), return_predecessors=True)
    arrivals = np.flatnonzero(last & np.isfinite(distance[:-1]))
    routed, label = np.unique(branch[arrivals], return_inverse=True)
    best = arrivals[group_argmax(-distance[arrivals], label, len(routed))]
    route = climb(parent, best)[:-1]
    # A route that ties a knot to spare a sharp turn would cut a piece off.
    visits = head[route[~last[route]]]
    knotted = corridor[visits[np.bincount(visits)[visits] > 1]]
    return halfedges[route[~np.isin(branch[route], knotted)]], np.setdiff1d(routed, knotted)


def _turn_graph(
    graph: Graph, halfedges: Ints, onward: Ints, counts: Ints, first: Bools
) -> csr_array:
    """Each half-edge leads to so many others, from the index `onward`, at their cost and that of
    the turn. One more node leads to those that come `first`.
    """
    starts = np.append(0, np.cumsum(counts))
    after = np.arange(starts[-1]) + np.repeat(onward - starts[:-1], counts)
    tail, head = graph.ends(halfedges)
    costs, lengths = graph.costs[halfedges], graph.surface.edge_lengths(halfedges)
    bend = np.ones(len(after))
    for x in graph.points.T:
        direction = (x[head] - x[tail]) / lengths
        bend -= np.repeat(direction, counts) * direction[after]
    turns = np.maximum(bend, 0) * (np.repeat(lengths, counts) + lengths[after]) * (_TURNING / 2)
    steps = np.append(costs[after] + turns, costs[first])
    columns = np.concatenate([after, np.flatnonzero(first)], dtype=np.int32)
    rows = np.append(starts, len(columns)).astype(np.int32)
    return csr_array((steps, columns, rows), (len(halfedges) + 1,) * 2)
