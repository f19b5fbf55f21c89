"""Pull cuts that came from a proxy onto the best lines nearby, alike on both sides of the mirror.

Each branch between two junctions is routed anew within its own corridor, a few cells wide.
"""

from dataclasses import dataclass

import numpy as np
from scipy.sparse.csgraph import dijkstra

from ..._arrays import (
    Bools,
    Floats,
    Ints,
    components,
    group_any,
    group_argmax,
    group_max,
    group_sum,
)
from ..._mesh.embedding import norms
from ..._mesh.proxy import Proxy
from ..._mesh.symmetry import NO_IMAGE, vertex_images
from ..graph import Graph, climb
from .routes import Steps, turning_rates

_WIDTH = 2.0  # of a corridor to each side, over the root of a cell's area
_LEAST_WIDTH, _MOST_WIDTH = 3, 9  # in edges
_STRAYING = 0.15  # what an edge costs more a whole width away


def refit_cuts(graph: Graph, proxy: Proxy, cuts: Ints, fixed: Bools) -> Ints:
    """The same network of half-edges. It meets no other `fixed` vertices than before, but that a
    crossing of the mirror plane may slide along it.
    """
    router = _Router(graph, proxy, fixed)
    held = router.hold_loops(cuts, fixed & False)
    cuts = router.reroute(cuts, held)
    # A closed ring has to be held somewhere, and so is routed again, held elsewhere.
    return (
        router.reroute(cuts, router.hold_loops(cuts, held), only_loops=True) if held.any() else cuts
    )


@dataclass(frozen=True)
class _Branches:
    """The chains of a network, by their inner vertices."""

    of_vertex: Ints  # (V,) or -1
    of_edge: Ints  # likewise
    ends: Ints  # (2, B) -1 on a closed ring
    partner: Ints  # (B,) the branch that is its mirror image, or -1


class _Router:
    def __init__(self, graph: Graph, proxy: Proxy, fixed: Bools) -> None:
        surface, image = graph.surface, proxy.edges.image
        self._graph, self._proxy, self._image, self._fixed = graph, proxy, image, fixed
        self._other, self._rates = vertex_images(surface, image), turning_rates(graph)
        in_plane = (image == surface.twin) & (image != NO_IMAGE)
        self._on_plane = group_any(in_plane, surface.triangles.ravel(), len(fixed))
        self._on_plane[surface.loops.vertices] = False
        sizes = np.sqrt(group_sum(surface.vertex_areas, proxy.cell, len(proxy.vertices)))
        sizes, edges = sizes[proxy.cell], np.sqrt(surface.vertex_areas)
        widths = np.clip(
            _WIDTH * sizes, _LEAST_WIDTH * edges, np.maximum(_MOST_WIDTH * edges, sizes)
        )
        self._widths = np.maximum(widths, widths[self._other])

    def hold_loops(self, cuts: Ints, former: Bools) -> Bools:
        """Two vertices far apart on each closed ring, and far from the `former` ones."""
        branches, points = self._branches(cuts, former & False), self._graph.points
        held, count = former & False, len(branches.partner)
        is_ring = np.equal(*branches.ends) & ~(branches.partner > np.arange(count))
        on_ring = np.flatnonzero(np.append(is_ring, False)[branches.of_vertex])
        ring = branches.of_vertex[on_ring]
        if not len(on_ring):
            return held
        start = on_ring[group_argmax(former[on_ring] * 1.0, ring, count)]
        reach = norms(points[on_ring] - points[start[ring]])
        reach = -np.abs(reach - 0.7 * group_max(reach, ring, count)[ring])
        for _ in range(2):
            start = on_ring[group_argmax(reach, ring, count)]
            held[start[is_ring]] = True
            held[self._other[start[is_ring & (branches.partner >= 0)]]] = True
            reach = norms(points[on_ring] - points[start[ring]])
        return held

    def reroute(self, cuts: Ints, held: Bools, only_loops: bool = False) -> Ints:
        branches, image = self._branches(cuts, held), self._image
        number, (start, stop) = np.arange(len(branches.partner)), branches.ends
        moving = (start != stop) & ~(branches.partner >= number) & (held[start] | (not only_loops))
        if not moving.any():
            return cuts
        route, branch = self._search(cuts, branches, moving)
        is_paired = branches.partner[branch] >= 0
        lopsided = group_any(is_paired & (image[route] == NO_IMAGE), branch, len(number))
        route, branch = route[~lopsided[branch]], branch[~lopsided[branch]]
        is_paired = branches.partner[branch] >= 0
        replaced = np.isin(branches.of_edge, np.append(branch, branches.partner[branch[is_paired]]))
        return np.concatenate([cuts[~replaced], route, image[route[is_paired]]])

    def _branches(self, cuts: Ints, held: Bools) -> _Branches:
        (a, b), image, size = self._graph.ends(cuts), self._image, len(held)
        is_inner = (np.bincount(np.append(a, b), minlength=size) == 2) & ~self._fixed & ~held
        across = image[cuts] == cuts
        is_inner[a[across]] = is_inner[b[across]] = False
        inner, of_vertex = np.flatnonzero(is_inner), np.full(size, -1)
        links = (np.searchsorted(inner, x[is_inner[a] & is_inner[b]]) for x in (a, b))
        count, of_vertex[inner] = components(len(inner), *links)
        of_edge = np.maximum(of_vertex[a], of_vertex[b])
        outer = np.flatnonzero(is_inner[a] != is_inner[b])
        outer = outer[np.argsort(of_edge[outer], kind="stable")]
        ends = np.full((2, count), -1)
        ends[:, of_edge[outer[::2]]] = np.where(is_inner[a], b, a)[outer].reshape(-1, 2).T
        partner = np.empty(count, np.intp)
        partner[of_vertex[inner]] = beyond = of_vertex[self._other[inner]]
        is_alike = (partner[of_vertex[inner]] == beyond) & (beyond != of_vertex[inner])
        partner[of_vertex[inner[~is_alike]]] = -1
        partner = np.where((partner >= 0) & (partner[partner] == np.arange(count)), partner, -1)
        return _Branches(of_vertex, of_edge, ends, partner)

    def _corridors(self, branches: _Branches, on_cut: Bools) -> tuple[Ints, Floats]:
        """For each vertex the nearest branch, or -1; and how far off that is, in widths."""
        sources = np.flatnonzero(branches.of_vertex >= 0)
        limit = self._widths[sources].max()
        offset, _, nearest = dijkstra(
            self._proxy.edges.lengths, True, sources, True, limit=limit, min_only=True
        )
        offset /= self._widths[nearest.clip(0)]
        barred = self._fixed | (on_cut & (branches.of_vertex < 0)) | (offset > 1)
        return np.where(barred, -1, branches.of_vertex[nearest.clip(0)]), np.minimum(offset, 1)

    def _search(self, cuts: Ints, branches: _Branches, moving: Bools) -> tuple[Ints, Ints]:
        """The half-edges of the best way through each corridor, and the branch of each."""
        graph = self._graph
        degree = np.bincount(np.concatenate(graph.ends(cuts)), minlength=len(self._fixed))
        corridor, offset = self._corridors(branches, degree > 0)
        corridor[~np.append(moving, False)[corridor]] = -1
        inside = (corridor >= 0)[graph.surface.triangles]
        edges = np.flatnonzero(inside | inside.take([1, 2, 0], axis=1))
        edges = edges[(graph.surface.twin[edges] > edges) & np.isfinite(graph.costs[edges])]
        a, b = graph.ends(edges)
        edges = edges[(corridor[a] == corridor[b]) | (np.minimum(corridor[a], corridor[b]) < 0)]
        straying = _STRAYING * np.mean(offset[np.stack(graph.ends(edges))], axis=0) ** 2
        steps = Steps(graph, edges, graph.costs[edges] * (1 + straying), self._rates)
        branch = np.maximum(corridor[steps.tail], corridor[steps.head])
        first, last = (
            self._is_end(vertices, branches, branch, degree, which) & (corridor[vertices] < 0)
            for which, vertices in enumerate((steps.tail, steps.head))
        )
        distance, parent = steps.search(np.flatnonzero(first), corridor[steps.tail] < 0)
        arrivals = np.flatnonzero(last & np.isfinite(distance))
        best = group_argmax(-distance[arrivals], branch[arrivals], len(moving))
        route = climb(parent, arrivals[best[best >= 0]])
        # A route that ties a knot to spare a sharp turn would cut a piece off.
        visits = steps.head[route[~last[route]]]
        knotted = corridor[visits[np.bincount(visits)[visits] > 1]]
        route = route[~np.isin(branch[route], knotted)]
        return steps.halfedges[route], branch[route]

    def _is_end(
        self, vertices: Ints, branches: _Branches, branch: Ints, degree: Ints, which: int
    ) -> Bools:
        """Whether the vertices can stand for one end of their branches."""
        own, far, points = (
            branches.ends[which, branch],
            branches.ends[1 - which, branch],
            self._graph.points,
        )
        is_end = vertices == own
        slides = self._on_plane[vertices] & (degree[vertices] == 0) & self._on_plane[own]
        slides = np.flatnonzero(slides & (degree[own] == 2) & (branches.partner[branch] >= 0))
        near, away = (norms(points[vertices[slides]] - points[x[slides]]) for x in (own, far))
        is_end[slides] = near < away / 3
        return is_end
