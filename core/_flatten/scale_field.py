"""The log scale on an uncut surface with cones (section 6.4), for any angles from one factor."""

from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from .._arrays import Array, Bools, Floats, Ints, group_argmax, group_sum
from .._mesh.loops import Loops
from .._mesh.surface import Surface
from .laplace import Reduced, cotan_laplacian

# The share of the weight that vertices get alike, so that a spike too thin to count by its area
# is not crushed.
_BY_VERTEX = 0.03


class GraphField:
    """Solves A u = Θ - Ω on the vertices of a graph, with u = 0 on the `rim`.

    A hole acts as one vertex, its first, and is a cone if it is given an angle.
    """

    curvature: Floats  # (V,) a hole's is on its first vertex
    mass: Floats  # (V,) which sums to 1 on each island
    total: Floats  # (I,) what the cones of a closed island must sum to, by Gauss-Bonnet
    _points: Floats | None = None  # (V, 3) as for `Factor`

    def __init__(self, matrix: csr_array, island: Ints, rim: Ints, holes: Loops) -> None:
        self.matrix, self.island, size = matrix, island, len(island)
        self._members = csr_array((np.ones(size), (island, np.arange(size))))
        self.closed = np.bincount(island[rim], minlength=self._members.shape[0]) == 0
        pinned = group_argmax(np.zeros(size), island, len(self.closed))[self.closed]
        self._fixed, self._holes = np.concatenate([rim, pinned]), holes
        self.site = np.arange(size)  # the vertex that stands for each; -1 on the rim
        self.site[holes.vertices] = holes.vertices[holes.first][holes.loop]
        self.site[rim] = -1
        self.is_hole = np.zeros(size, bool)
        self.is_hole[holes.vertices[holes.first]] = True

    def log_scale(self, cones: Ints, angles: Floats) -> Floats:
        return self.potential(group_sum(angles, cones, len(self.mass)) - self.curvature)

    def potential(self, source: Array) -> Floats:
        """A⁻¹ of one column or several. On closed islands any net source is spread evenly."""
        columns = source.reshape(len(source), -1)
        if self.closed.any():
            net = (self._members @ columns) * self.closed[:, None]
            columns = columns - self.mass[:, None] * self._by_vertex(net)
        return self._problem.solve(columns).reshape(source.shape)

    def centred(self, values: Floats) -> Floats:
        """Less their mean on each island, for one column or several."""
        if len(self.closed) == 1:
            return values - self.mass @ values
        return values - (self._members @ (values.T * self.mass).T)[self.island]

    def drop_factor(self) -> None:
        """Free its memory. The next solve makes it anew."""
        self.__dict__.pop("_problem", None)

    @cached_property
    def _problem(self) -> Reduced:
        return Reduced(self.matrix, self.island, self._fixed, self._holes, self._points)

    def _by_vertex(self, per_island: Floats) -> Floats:
        return per_island if len(per_island) == 1 else per_island[self.island]


class ScaleField(GraphField):
    """On the vertices of islands of any topology, with their outer loops as the rim."""

    def __init__(self, surface: Surface, is_outer: Bools, points: Floats | None = None) -> None:
        self.surface, self.is_outer, self._points = surface, is_outer, points
        island, loops = surface.vertex_island, surface.loops
        rim = loops.only(is_outer).vertices
        super().__init__(cotan_laplacian(surface), island, rim, loops.only(~is_outer))
        inner = self.site >= 0
        self.curvature = group_sum(surface.curvature[inner], self.site[inner], len(island))
        self.curvature += 2 * np.pi * self.is_hole
        by_area = surface.vertex_areas / surface.island_sum(surface.areas)[island]
        self.mass = (1 - _BY_VERTEX) * by_area + _BY_VERTEX / np.bincount(island)[island]
        self.total = 4 * np.pi * (1 - surface.genus)
