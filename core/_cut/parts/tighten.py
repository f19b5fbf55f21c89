"""Pull a border onto the best line nearby: an edge loop among quads, and elsewhere a smooth one.

A minimum cut, which finds such borders, does not mind turning.
"""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from ..._arrays import Bools, Floats, Ints, group_mean, onward
from ..graph import Graph, climb
from .facets import border_around, regions_between
from .routes import Steps

_LEAST_WIDTH = 1.6  # of the band to each side, in edges
_STRAYING = 0.15  # what an edge costs more a whole width away
_SHORTCUT = 4  # times its length: an edge that passes more of the border would cut a finger off
_MOST_STARTS = 12


def tighten_border(
    graph: Graph, distances: csr_array, rates: Floats, side: Bools, width: float, taper: float = 0
) -> Bools:
    """The triangles on the same `side`, once its border has moved by at most `width`.

    It does not slide down a limb whose girth grows by `taper` per length. `rates` (V,) is the cost
    of turning by a radian.
    """
    surface = graph.surface
    border = border_around(surface, side)
    if (along := _positions(graph, border)) is None:
        return side
    length = surface.edge_lengths(border).sum()
    reach = max(width, _LEAST_WIDTH * float(np.median(surface.lengths[border // 3])))
    line = np.flatnonzero(np.isfinite(along))
    offset, _, nearest = dijkstra(distances, True, line, True, limit=reach, min_only=True)
    offset[surface.triangles.compress(side, axis=0)] *= -1
    along, is_closed = along[np.maximum(nearest, 0)] / length, len(line) == len(border)
    in_band = np.isfinite(offset)[surface.triangles]
    edges = graph.inner[(in_band & onward(in_band)).ravel()[graph.inner]]
    passed = np.abs(np.subtract(*along[np.stack(graph.ends(edges))]))
    passed = np.minimum(passed, 1 - passed) if is_closed else passed
    edges = edges[passed * length < _SHORTCUT * surface.edge_lengths(edges) + reach]
    middle = np.mean(offset[np.stack(graph.ends(edges))], axis=0)
    factors = (1 + _STRAYING * (middle / width) ** 2) * np.exp(-taper * middle / length)
    steps = Steps(graph, edges, graph.costs[edges] * factors, rates)
    found = _cheapest_loop(steps, along) if is_closed else _cheapest_way(graph, steps, along)
    if np.isin(np.append(found, surface.twin[found]), border).sum() == len(border):
        return side
    return _side_within(graph, found, side)


def follow_line(tail: Ints, head: Ints) -> Ints | None:
    """The edges in their order, if they make a single line, open or closed."""
    tails, heads = tail.tolist(), head.tolist()
    leaving, order = dict(zip(tails, range(len(tails)), strict=True)), list[int]()
    at = min(set(tails) - set(heads), default=tails[0] if tails else None)
    while at in leaving:
        order.append(leaving.pop(at))
        at = heads[order[-1]]
    is_single = order and len(order) == len(tails) == len(set(heads))
    return np.array(order, np.intp) if is_single else None


def _positions(graph: Graph, border: Ints) -> Floats | None:
    """How far along the border each vertex is, and NaN off it; None unless it is a single line."""
    (tail, head), along = graph.ends(border), np.full(graph.surface.vertex_count, np.nan)
    if (order := follow_line(tail, head)) is None:
        return None
    along[head[order]] = np.cumsum(graph.surface.edge_lengths(border[order]))
    along[tail[order[0]]] = 0
    return along


def _cheapest_loop(steps: Steps, along: Floats) -> Ints:
    """The half-edges of the best closed path that passes the start of the border just once."""
    gain = along[steps.head] - along[steps.tail]
    starts, best, loop = np.flatnonzero(gain < -0.5), np.inf, steps.halfedges[:0]
    for start in starts[:: len(starts) // _MOST_STARTS + 1]:
        distance, parent = steps.search(start[None], np.abs(gain) > 0.5)
        totals = distance + steps.closing_prices(start)
        if totals.min() < best:
            best, loop = totals.min(), steps.halfedges[climb(parent, totals.argmin(keepdims=True))]
    return loop


def _cheapest_way(graph: Graph, steps: Steps, along: Floats) -> Ints:
    """The half-edges of the best path from the island's rim at one end to that at the other."""
    on_rim = np.isin(np.arange(len(along)), graph.surface.loops.vertices)
    at_start, at_end = on_rim & (along < 0.5), on_rim & (along >= 0.5)
    first = np.flatnonzero(at_start[steps.tail] & ~on_rim[steps.head])
    distance, parent = steps.search(first, on_rim[steps.tail])
    distance[~at_end[steps.head]] = np.inf
    if not np.isfinite(distance).any():
        return first[:0]
    return steps.halfedges[climb(parent, distance.argmin(keepdims=True))]


def _side_within(graph: Graph, line: Ints, side: Bools) -> Bools:
    """The triangles that `line` parts from the rest, if it makes two regions; or else `side`."""
    surface, cuts = graph.surface, np.zeros(len(graph.costs), bool)
    cuts[line] = cuts[surface.twin[line]] = True
    count, region = regions_between(surface, cuts)
    moved = (group_mean(side, surface.areas, region, count) > 0.5)[region]
    return moved if count == 2 and moved.any() and not moved.all() else side
