"""The short ways across flat islands, from the outer loop to itself."""

from collections.abc import Iterator

import numpy as np

from .._arrays import Floats, Ints, Points, cross, group_argmax, pair_keys
from .graph import Graph
from .smooth import straighten_cuts


class Chords:
    """One for each two boundary vertices whose nearest regions meet. No two of them cross.

    Chord k runs between the positions `low[k]` < `high[k]` of `outer`, perhaps through holes.
    """

    def __init__(self, graph: Graph, points: Points) -> None:
        self._graph, surface = graph, graph.surface
        loops, rim = surface.loops, points[surface.loops.vertices]
        offsets = rim - rim[loops.first][loops.loop]
        enclosed = loops.sum(cross(offsets, offsets[loops.next]))
        largest = group_argmax(enclosed, surface.loop_island, surface.island_count)
        self.outer = loops.only(np.isin(np.arange(loops.count), largest))
        self._forest = forest = graph.forest(self.outer.vertices)
        self.nearest = self.outer.positions_of(np.maximum(forest.root, 0))  # for each vertex
        a, b = graph.inner_ends
        low, high = np.sort([self.nearest[a], self.nearest[b]], axis=0)
        costs = forest.distance[a] + forest.distance[b] + graph.costs[graph.inner]
        order = np.flatnonzero((low != high) & np.isfinite(costs))
        order = order[np.argsort(costs[order], kind="stable")]
        order = order[np.unique(pair_keys(low[order], high[order], len(rim)), return_index=True)[1]]
        self.low, self.high, self.costs = low[order], high[order], costs[order]
        self.areas = self._smaller_sides(points[self.outer.vertices])
        self._bridges = graph.inner[order]

    def _smaller_sides(self, rim: Points) -> Floats:
        """About the area that each chord cuts off."""
        outer = self.outer
        rim = rim - rim[outer.first][outer.loop]
        fans = cross(rim, rim[outer.next]) / 2
        swept = np.cumsum(fans) - fans
        inside = swept[self.high] - swept[self.low] + cross(rim[self.high], rim[self.low]) / 2
        return np.minimum(inside, outer.sum(fans)[outer.loop[self.low]] - inside).clip(0)

    def by_island(self) -> Iterator[tuple[int, slice, Ints]]:
        """Each island, its positions, and its chords."""
        outer, island = self.outer, self._graph.surface.vertex_island
        for first, size in zip(outer.first, outer.sizes, strict=True):
            mine = np.arange(*np.searchsorted(self.low, [first, first + size]))
            yield island[outer.vertices[first]], slice(first, first + size), mine

    def halfedges(self, chosen: Ints, loose: Ints) -> Ints:
        """The chosen chords, and the paths that join `loose` vertices to the outer loop."""
        graph, bridges = self._graph, self._bridges[chosen]
        starts = np.concatenate([*graph.ends(bridges), loose])
        return straighten_cuts(graph, np.append(bridges, graph.paths(self._forest, starts)), loose)
