"""A scale field on clusters of vertices, whose solves take a fraction of the time.

It needs no coarse surface, so handles and holes of any size stay as they are. It is only roughly
right, but one solve on the real surface makes it exact for the cones at hand (defect correction).
Among long slivers it is too rough for that.
"""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from .._arrays import Floats, Ints, group_sum, renumbering
from .._mesh.loops import Loops
from .laplace import laplacian
from .scale_field import GraphField, ScaleField

_BY_CURVATURE = 0.7  # the share of the seeds that go where it is, as cones will
_LEAST_WEIGHT = 1e-3
_NO_LOOPS = Loops(*np.empty((3, 0), np.intp))


class CoarseField(GraphField):
    """About `size` clusters on each island. Each has a seed, the real vertex that takes its cone.

    The sites in `wanted` and all holes are seeds. Each outer loop makes one cluster.
    `points` (V, 3) are the real vertices in their islands' units.
    """

    def __init__(self, fine: ScaleField, points: Floats, size: int, wanted: Ints) -> None:
        nearest, a, b, weights = _voronoi_graph(fine.matrix, points, _seeds(fine, size, wanted))
        rim, site = fine.surface.loops.only(fine.is_outer), fine.site.copy()
        site[rim.vertices] = rim.vertices[rim.first][rim.loop]
        is_seed = np.bincount(site[nearest], minlength=len(site)) > 0
        self.seed, self.cluster = np.flatnonzero(is_seed), renumbering(is_seed)[site[nearest]]
        matrix = _merged_laplacian(self.cluster[a], self.cluster[b], weights, len(self.seed))
        outside = self.cluster[rim.vertices[rim.first]]
        super().__init__(matrix, fine.island[self.seed], outside, _NO_LOOPS)
        self.is_hole, self.total, self._fine = fine.is_hole[self.seed], fine.total, fine
        self.curvature, self.mass = self._sum(fine.curvature), self._sum(fine.mass)
        self._defect = np.zeros(len(self.seed))

    def log_scale(self, cones: Ints, angles: Floats) -> Floats:
        return super().log_scale(cones, angles) + self._defect

    def correct(self, cones: Ints, angles: Floats) -> Floats:
        """From now on these cones give each cluster its real mean log scale.

        Returns the variance (I,) within the clusters, which this field cannot see.
        """
        fine, count = self._fine, len(self.closed)
        real = fine.log_scale(self.seed[cones], angles)
        mean = self._sum(real * fine.mass) / self.mass
        self._defect = mean - super().log_scale(cones, angles)
        return group_sum(fine.mass * (real - mean[self.cluster]) ** 2, fine.island, count)

    def _sum(self, per_vertex: Floats) -> Floats:
        return group_sum(per_vertex, self.cluster, len(self.seed))


def _seeds(field: ScaleField, size: int, wanted: Ints) -> Ints:
    """Drawn evenly along the vertices of each island, by area and by curvature."""
    island, count = field.island, len(field.closed)
    bend = field.surface.unsigned_curvature + 1e-9 * field.mass
    bend /= group_sum(bend, island, count)[island]
    chance = size * ((1 - _BY_CURVATURE) * field.mass + _BY_CURVATURE * bend)
    order = np.argsort(island, kind="stable")
    drawn = order[np.diff(np.floor(np.cumsum(chance[order])), prepend=0) > 0]
    return np.unique(np.concatenate([drawn, wanted, field.surface.loops.vertices]))


def _voronoi_graph(
    matrix: csr_array, points: Floats, seeds: Ints
) -> tuple[Ints, Ints, Ints, Floats]:
    """Each vertex's nearest seed, and for each edge between two cells their seeds and its share
    of their conductance: the width of their border over the way between them.
    """
    edges = matrix.tocoo()
    tail, head, weights = (x[edges.row < edges.col] for x in (edges.row, edges.col, -edges.data))
    steps = points[head] - points[tail]
    lengths = np.sqrt(np.einsum("ei,ei->e", steps, steps)) + 1e-9
    graph = csr_array((lengths, (tail, head)), matrix.shape)
    distance, _, nearest = dijkstra(graph, False, seeds, True, min_only=True)
    across = np.flatnonzero(nearest[tail] != nearest[head])
    tail, head, weights, lengths = (x[across] for x in (tail, head, weights, lengths))
    way = distance[tail] + lengths + distance[head]
    return nearest, nearest[tail], nearest[head], weights * lengths / way


def _merged_laplacian(a: Ints, b: Ints, weights: Floats, size: int) -> csr_array:
    """Obtuse triangles can give a border a negative sum, which would leave no solution."""
    ends = np.minimum(a, b)[a != b], np.maximum(a, b)[a != b]
    borders = csr_array((weights[a != b], ends), (size, size)).tocoo()
    a, b, weights = borders.row, borders.col, np.maximum(borders.data, _LEAST_WEIGHT)
    return laplacian(np.append(a, b), np.append(b, a), np.tile(weights, 2), size)
