"""The edges that a cut may follow, and what each costs."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from .._arrays import Bools, Floats, Ints, edge_keys
from .._mesh.gluing import BOUNDARY, following
from .._mesh.surface import Surface

_FEW = 16  # ways, which Python follows faster than NumPy does
_FREE = 1e-14  # a boundary edge is open already; zero would read as no edge


@dataclass(frozen=True)
class Forest:
    """The cheapest paths from each vertex to the nearest of some roots."""

    distance: Floats
    parent: Ints  # negative at the roots, and where none is reached
    root: Ints


@dataclass(frozen=True)
class Graph:
    surface: Surface
    costs: Floats  # (3T,) alike for twins, and infinite on the diagonals of polygons
    corner_points: Floats  # (3T, 3) in the island's units
    along_rims: bool = True  # whether paths may run along boundaries, which costs nothing

    def on(self, cut: Surface) -> "Graph":
        """The same costs on this surface after more cuts."""
        return Graph(cut, self.costs, self.corner_points)

    def only(self, islands: Bools) -> "Graph":
        return self.on_triangles(self.surface.only(islands), islands[self.surface.island])

    def on_triangles(self, part: Surface, kept: Bools) -> "Graph":
        """The same costs on a surface that has only the `kept` triangles."""
        if kept.all():
            return self if part is self.surface and self.along_rims else self.on(part)
        costs = self.costs.reshape(-1, 3).compress(kept, axis=0)
        points = self.corner_points.reshape(-1, 9).compress(kept, axis=0)
        return Graph(part, costs.ravel(), points.reshape(-1, 3))

    def halfedges_of(self, islands: Bools) -> Ints:
        """The index here of each half-edge of `only(islands)`."""
        return np.flatnonzero(np.repeat(islands[self.surface.island], 3))

    def avoiding(self, vertices: Bools) -> "Graph":
        """With the edges that touch these vertices taken out."""
        tail, head = self.ends(np.arange(len(self.costs)))
        costs = np.where(vertices[tail] | vertices[head], np.inf, self.costs)
        return Graph(self.surface, costs, self.corner_points, along_rims=False)

    @cached_property
    def points(self) -> Floats:
        return self.corner_points.take(self.surface.vertex_corners, axis=0)

    @cached_property
    def inner(self) -> Ints:
        """One half-edge of each edge that can be cut."""
        twin = self.surface.twin
        return np.flatnonzero((twin > np.arange(len(twin))) & np.isfinite(self.costs))

    @cached_property
    def inner_ends(self) -> tuple[Ints, Ints]:
        return self.ends(self.inner)

    def ends(self, halfedges: Ints) -> tuple[Ints, Ints]:
        vertex = self.surface.triangles.ravel()
        return vertex[halfedges], vertex[following(halfedges)]

    def forest(self, roots: Ints) -> Forest:
        return Forest(*dijkstra(self._matrix, False, roots, True, min_only=True))

    def paths(self, forest: Forest, starts: Ints) -> Ints:
        """The inner half-edges on the way from `starts` to their roots."""
        vertices = climb(forest.parent, starts)
        vertices = vertices[forest.parent[vertices] >= 0]
        halfedges = self.between(vertices, forest.parent[vertices])
        return halfedges[self.surface.twin[halfedges] != BOUNDARY]

    def between(self, a: Ints, b: Ints) -> Ints:
        keys, halfedges = self._edges
        return halfedges[np.searchsorted(keys, self._keys(a, b))]

    def _keys(self, a: Ints, b: Ints) -> Ints:
        return edge_keys(a, b, self.surface.vertex_count)

    @cached_property
    def _edges(self) -> tuple[Ints, Ints]:
        halfedges = np.concatenate([self.surface.loops.halfedges] * self.along_rims + [self.inner])
        keys, first = np.unique(self._keys(*self.ends(halfedges)), return_index=True)
        return keys, halfedges[first]

    @cached_property
    def _matrix(self) -> csr_array:
        (keys, halfedges), size = self._edges, self.surface.vertex_count
        costs = np.where(self.surface.twin[halfedges] == BOUNDARY, _FREE, self.costs[halfedges])
        return csr_array((costs, np.divmod(keys, size)), shape=(size, size))


def climb(parent: Ints, starts: Ints) -> Ints:
    """Every node on the way from `starts` to their roots."""
    seen, front = np.zeros(len(parent), bool), starts
    while len(front) > _FEW:
        seen[front] = True
        front = parent[front]
        front = front[(front >= 0) & ~seen[np.maximum(front, 0)]]
    for node in front.tolist():
        while node >= 0 and not seen[node]:
            seen[node], node = True, parent.item(node)
    return np.flatnonzero(seen)
