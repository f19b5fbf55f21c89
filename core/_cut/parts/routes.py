"""Cheapest paths that also pay for turning, so that they keep to edge loops and run straight.

The nodes of the search are directed edges.
"""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from ..._arrays import (
    Bools,
    Floats,
    Ints,
    corner_min,
    group_argmax,
    group_max,
    group_sum,
    run_starts,
)
from ..._mesh.embedding import unit_vectors
from ..._mesh.gluing import BOUNDARY
from ..graph import Graph, climb

_TURNING = 2.0, 6.0  # the cost of a radian, in edges: among triangles, and among quads
_MOST_TURNING = 0.06  # of the root of the island's area
_HOOK = 3  # steps
_ALONG_RIM = 0.15  # the cost of a length of boundary, which is open already


class Steps:
    """Some edges in both directions, and what it costs to go on from each to the next."""

    def __init__(self, graph: Graph, halfedges: Ints, costs: Floats, rates: Floats) -> None:
        """`rates` (V,) is the cost of turning by a radian."""
        a, b = graph.ends(halfedges)
        order = np.argsort(np.append(a, b), kind="stable")
        self.tail, self.head = np.append(a, b)[order], np.append(b, a)[order]
        self.halfedges, self.costs = np.tile(halfedges, 2)[order], np.tile(costs, 2)[order]
        valence = np.bincount(self.tail, minlength=len(rates))
        counts = valence[self.head]
        self._starts = np.cumsum(np.append(0, counts), dtype=np.int32)
        shift = ((np.cumsum(valence) - valence)[self.head] - self._starts[:-1]).astype(np.int32)
        self._after = np.arange(self._starts[-1], dtype=np.int32) + np.repeat(shift, counts)
        arriving, leaving = _headings(graph, self.tail, self.head)
        turns = np.abs(leaving.take(self._after) - np.repeat(arriving, counts))
        inner = graph.surface.twin[self.halfedges] != BOUNDARY
        turns = np.minimum(turns, 2 * np.pi - turns) * np.repeat(rates[self.head] * inner, counts)
        self._prices = self.costs.take(self._after) + turns * inner.take(self._after)

    def search(self, first: Ints, barred: Bools) -> tuple[Floats, Ints]:
        """The cost of the best way from the `first` steps through each, and the step before."""
        prices = self._prices + np.where(barred, np.inf, 0).take(self._after)
        return self._search(prices, first, self.costs[first], np.inf)

    def shorten(
        self, first: Ints, barred: Bools, distance: Floats, parent: Ints
    ) -> tuple[Floats, Ints]:
        """The result of a search, once it may also begin with these `first` steps.

        Prices are counted over the known distances, so it stops where it gains nothing more.
        """
        is_open = np.isfinite(distance) & ~barred
        known, first = np.where(is_open, distance, 0), first[is_open[first]]
        prices = self._prices + np.repeat(known, np.diff(self._starts))
        prices -= np.where(is_open, distance, -np.inf).take(self._after)
        gains = known[first] - self.costs[first]
        most = gains.max(initial=0)
        excess, before = self._search(prices.clip(0, out=prices), first, most - gains, most)
        better = excess < most * (1 - 1e-9)
        distance = np.where(better, known + (excess - most), np.where(is_open, distance, np.inf))
        return distance, np.where(better, before, parent)

    def _search(
        self, prices: Floats, first: Ints, entries: Floats, limit: float
    ) -> tuple[Floats, Ints]:
        size = len(self.tail)
        arcs = np.append(prices, entries), np.append(self._after, first.astype(np.int32))
        starts = np.append(self._starts, np.int32(len(arcs[0])))
        matrix = csr_array((*arcs, starts), (size + 1, size + 1))
        distance, parent = dijkstra(matrix, indices=size, return_predecessors=True, limit=limit)
        return distance[:-1], np.where(parent[:-1] == size, -1, parent[:-1].clip(-1))

    def closing_prices(self, step: int) -> Floats:
        """What it costs to turn from each step into this one."""
        prices, arcs = np.full(len(self.tail), np.inf), np.flatnonzero(self._after == step)
        before = np.searchsorted(self._starts[1:], arcs, "right")
        prices[before] = self._prices[arcs] - self.costs[step]
        return prices


def _headings(graph: Graph, tail: Ints, head: Ints) -> tuple[Floats, Floats]:
    """Of steps as they arrive and as they leave: angles within the tangent plane, since running
    over a ridge is no turn. The steps are sorted by tail, and each has its reverse.
    """
    starts, vertex = run_starts(tail), graph.surface.triangles
    used, slot = tail[starts], np.full(graph.surface.vertex_count, int(starts.sum()))
    slot[used] = np.arange(len(used))
    slots = slot[vertex]
    near = np.flatnonzero(corner_min(slots) < len(used))
    a, b, c = graph.corner_points.reshape(-1, 3, 3).take(near, axis=0).swapaxes(0, 1)
    slots, facing = slots.take(near, axis=0).ravel(), np.cross(b - a, c - a)
    sums = [group_sum(np.repeat(x, 3), slots, len(used) + 1)[:-1] for x in facing.T]
    normals = unit_vectors(np.stack(sums, axis=1))
    x = unit_vectors(np.cross(normals, np.eye(3).take(np.abs(normals).argmin(axis=1), axis=0)))
    axes = np.stack([x, np.cross(normals, x)], axis=1)
    points = graph.corner_points.take(graph.surface.vertex_corners[used], axis=0)
    edges = points.take(slot[head], axis=0) - points.take(slot[tail], axis=0)
    arriving, leaving = (
        np.arctan2(*np.einsum("eki,ei->ke", axes.take(slot[at], axis=0), edges)[::-1])
        for at in (head, tail)
    )
    return arriving, leaving


class Routes:
    """From the nearest of some roots to every vertex."""

    def __init__(self, graph: Graph, on_plane: Bools | None = None) -> None:
        """A path that leaves the mirror plane meets its image there, and so makes no corner."""
        rates = turning_rates(graph) * (1 if on_plane is None else np.where(on_plane, 0.1, 1))
        surface, rim = graph.surface, graph.surface.loops.halfedges
        costs = np.append(graph.costs[graph.inner], _ALONG_RIM * surface.edge_lengths(rim))
        self._graph = graph
        self._steps, self._rates = Steps(graph, np.append(graph.inner, rim), costs, rates), rates

    def start_from(self, roots: Ints) -> "Routes":
        steps, self._is_root = self._steps, np.zeros(self._graph.surface.vertex_count, bool)
        self._is_root[roots] = True
        first = np.flatnonzero(self._is_root[steps.tail])
        self._arrive(*steps.search(first, self._is_root[steps.head]))
        return self

    def go_on(self, roots: Ints, islands: Bools) -> None:
        """With these roots as well, and on these islands alone."""
        steps, is_new = self._steps, np.zeros_like(self._is_root)
        is_new[roots] = ~self._is_root[roots]
        is_kept = islands[self._graph.surface.vertex_island]
        self._is_root = (self._is_root | is_new) & is_kept
        first, barred = np.flatnonzero(is_new[steps.tail]), (self._is_root | ~is_kept)[steps.head]
        self._arrive(*steps.shorten(first, barred, self._totals, self._parent))

    def _arrive(self, totals: Floats, parent: Ints) -> None:
        self._totals, self._parent = totals, parent
        self._arrival = group_argmax(-totals, self._steps.head, len(self._is_root))
        reached = np.where(self._arrival < 0, np.inf, totals[self._arrival])
        self.distance: Floats = np.where(self._is_root, 0, reached)

    def hooks(self) -> Floats:
        """By vertex, the radians that the way there turns by in its last few steps."""
        step, turns = self._arrival, np.zeros(len(self._arrival))
        totals = np.where(np.isfinite(self._totals), self._totals, 0)
        for _ in range(_HOOK):
            before = np.where(step < 0, -1, self._parent[step])
            turns += np.where(
                before < 0, 0, totals[step] - totals[before] - self._steps.costs[step]
            )
            step = before
        return turns.clip(0) / (self._rates + 1e-30)

    def detours(self, path: Ints) -> Floats:
        """By island, what one of the `paths` costs beyond its own edges: mostly for turning."""
        surface, island = self._graph.surface, self._graph.surface.island[path // 3]
        total = group_max(
            np.maximum(*self.distance[np.stack(self._graph.ends(path))]),
            island,
            surface.island_count,
        )
        return (total - group_sum(self._graph.costs[path], island, len(total))).clip(0)

    def paths(self, tips: Ints) -> Ints:
        """The inner half-edges on the way to these vertices, as far as they can be reached."""
        tips = tips[(self.distance[tips] > 0) & np.isfinite(self.distance[tips])]
        halfedges = self._steps.halfedges[climb(self._parent, self._arrival[tips])]
        return halfedges[self._graph.surface.twin[halfedges] != BOUNDARY]


def turning_rates(graph: Graph) -> Floats:
    """What a radian costs at each vertex."""
    surface, size = graph.surface, graph.surface.vertex_count
    vertex, loops = surface.triangles.ravel(), surface.loops
    is_side = np.isfinite(graph.costs)
    is_side[loops.halfedges] = True
    valence, lengths = (
        group_sum(x, vertex, size) for x in (is_side, surface.mollified_lengths.ravel() * is_side)
    )
    valence[loops.vertices] += 1
    lengths[loops.vertices] += surface.edge_lengths(loops.halfedges[loops.previous])
    valence = np.maximum(valence, 1)
    has_diagonals = valence < 0.85 * np.bincount(vertex)
    in_quads = surface.island_mean(has_diagonals[surface.triangles[:, 0]], surface.areas) > 0.5
    rates = lengths / valence
    most = _MOST_TURNING * np.sqrt(surface.island_sum(surface.areas))
    island = surface.vertex_island
    return np.minimum(rates * np.take(_TURNING, in_quads * 1)[island], most[island])
