"""The cotan Laplacian of all islands as one block-diagonal matrix, and the problems it solves."""

from functools import cached_property

import numpy as np
from scipy.sparse import csr_array, issparse

from .._arrays import Array, Bools, Floats, Ints, Points, backward, group_sum, onward
from .._mesh.loops import Loops
from .._mesh.surface import Surface
from .factor import Factor

_SCALE_LIMIT = 100


def cotan_laplacian(surface: Surface) -> csr_array:
    """The positive semidefinite matrix A (section 4.1)."""
    vertex, rim = surface.triangles.astype(np.int32), surface.loops.halfedges
    tail, head, own = vertex.ravel(), onward(vertex).ravel(), backward(surface.cotangents).ravel()
    weights = np.append(own + own[surface.twin], own[rim])
    weights[rim] = own[rim]
    weights /= 2
    del own  # before the matrix takes its own memory
    tail, head = np.append(tail, head[rim]), np.append(head, tail[rim])
    return laplacian(tail, head, weights, surface.vertex_count)


def laplacian(tail: Ints, head: Ints, weights: Floats, size: int) -> csr_array:
    """The Laplacian of a graph whose edges are listed in both directions."""
    entries = np.append(-weights, group_sum(weights, tail, size))
    rows, columns = (
        np.concatenate([ends, np.arange(size)], dtype=np.int32) for ends in (tail, head)
    )
    return csr_array((entries, (rows, columns)), (size, size))


def area_form(loops: Loops, size: int) -> csr_array:
    """The Hermitian S for which conj(f) S f / 2 is the signed area that the loops enclose.

    The conformal energy is conj(f) (A - S) f / 2, so a holomorphic map has A f = S f.
    """
    tail, head = loops.vertices, loops.vertices[loops.next]
    entries = np.repeat([-0.5j, 0.5j], len(tail))
    return csr_array((entries, (np.append(tail, head), np.append(head, tail))), (size, size))


class Laplace:
    """Poisson problems on islands with one outer loop and any number of holes.

    Boundary data runs along `outer`. Each factor is made on first use and then kept.
    The unknowns are called nodes: here they are the vertices, and in a subclass fewer.
    """

    def __init__(self, surface: Surface, is_outer: Bools) -> None:
        self.surface = surface
        self.outer = surface.loops.only(is_outer)
        self.holes = surface.loops.only(~is_outer)
        self.lengths = surface.edge_lengths(self.outer.halfedges)
        self.matrix = cotan_laplacian(surface)
        self.loop_island = surface.loop_island[is_outer]
        self._curvature, self._island = surface.curvature, surface.vertex_island
        self._outer, self._holes = self.outer, self.holes  # the same loops, in nodes

    def prefactor(self) -> None:
        """Do now every factorization that boundary data and the harmonic extension need."""
        self.harmonic_extension(self.log_scale(self.exterior_angles(0 * self.lengths)) + 0j)

    def exterior_angles(self, log_scale: Floats) -> Floats:
        """The angles that go with the scale factors u: the Dirichlet-to-Neumann map (4.3.1)."""
        scale = self.scale_inside(log_scale)
        return (self._curvature + self.matrix @ scale)[self._outer.vertices]

    def log_scale(self, exterior_angles: Floats) -> Floats:
        """The scale factors that go with the angles, zero in the mean along each loop (4.3.2)."""
        source = self._source.copy()
        source[self._outer.vertices] -= exterior_angles
        scale = -self._neumann.solve(source)[self._outer.vertices]
        return scale - self.outer.mean(scale, self.outer.dual(self.lengths))[self.outer.loop]

    def scaled_lengths(self, log_scale: Floats) -> Floats:
        # The limit keeps a hopelessly crowded map finite; such faces are reported as collapsed.
        mean = (log_scale + log_scale[self.outer.next]) / 2
        return self.lengths * np.exp(np.clip(mean, -_SCALE_LIMIT, _SCALE_LIMIT))

    def scale_inside(self, log_scale: Floats) -> Floats:
        """The scale at each node that flattens the surface, given it on the outer loops (4.2)."""
        scale = np.zeros(len(self._island))
        scale[self._outer.vertices] = log_scale
        return scale - self._dirichlet.solve(self._source + self.matrix @ scale)

    def harmonic_extension(self, curve: Points) -> Points:
        """The most conformal map (V,) that takes the outer loops exactly to `curve` (4.4)."""
        flat = np.zeros(len(self._island), complex)
        flat[self._outer.vertices] = curve
        return flat - self._inside(self.matrix @ flat)

    def boundary_weights(self, weights: Floats) -> Points:
        """The w for which sum(w * curve) is sum(weights * harmonic_extension(curve)), by island."""
        inside = self._inside(weights.astype(complex)).conj()
        return (weights - self.matrix @ inside)[self._outer.vertices]

    def holomorphic_extension(self, harmonic: Points, islands: Bools) -> Points:
        """Trade the exact boundary of the chosen islands for conformality (4.3.3 and 4.4).

        The paper keeps one coordinate and conjugates it, which depends on the choice of axes.
        The mean of both choices does not, so symmetric islands stay symmetric.
        """
        island = self.surface.vertex_island
        free = islands[island]
        free[self.outer.vertices[self.outer.first]] = False  # fixes each island's translation
        # Solving for the change alone leaves an exact map exact, however long the island.
        loops, error = self.surface.loops, -(self.matrix @ harmonic)
        rim = harmonic[loops.vertices]
        error[loops.vertices] += 0.5j * (rim[loops.previous] - rim[loops.next])  # S f
        flat = harmonic.copy()
        flat[free] += Factor(principal(self.matrix, free), island[free]).solve(error[free]) / 2
        return flat

    @cached_property
    def _source(self) -> Floats:
        """The curvature to be removed.

        Each hole has one unknown scale, and the source that makes its loop turn by -2π.
        That is exact on a developable sheet, where filling the hole would bend it.
        """
        source = self._curvature.copy()
        source[self._holes.vertices[self._holes.first]] += 2 * np.pi
        return source

    def _inside(self, rhs: Points) -> Points:
        """Solve the conformal energy's equations with the outer loops held at zero."""
        every_island_has_holes = (self.surface.loop_counts > 1).all()
        solution = np.zeros_like(rhs) if every_island_has_holes else self._dirichlet.solve(rhs)
        if self.holes.count:
            free, factor = self._around_holes
            solution[free] = factor.solve(rhs[free])
        return solution

    @cached_property
    def _dirichlet(self) -> "Reduced":
        return Reduced(self.matrix, self._island, self._outer.vertices, self._holes)

    @cached_property
    def _neumann(self) -> "Reduced":
        pinned = self._outer.vertices[self._outer.first]
        return Reduced(self.matrix, self._island, pinned, self._holes)

    @cached_property
    def _around_holes(self) -> tuple[Ints, Factor]:
        """The conformal energy of the islands with holes, whose rims move freely."""
        movable = (self.surface.loop_counts > 1)[self._island]
        movable[self._outer.vertices] = False
        free = np.flatnonzero(movable)
        area = principal(area_form(self._holes, len(movable)), movable)
        energy = principal(self.matrix, movable) - (
            area if issparse(self.matrix) else area.toarray()
        )
        return free, Factor(energy, self._island[free])


class Reduced:
    """The problem with one unknown per hole, and one per other node that is not fixed, factored.

    The nodes' `points` (V, 3) are as for `Factor`.
    """

    def __init__(
        self,
        matrix: csr_array,
        island: Ints,
        fixed: Ints,
        holes: Loops,
        points: Floats | None = None,
    ) -> None:
        single = np.ones(len(island), bool)
        single[fixed] = single[holes.vertices] = False
        self._nodes, self._holes = np.flatnonzero(single), holes
        unknowns = np.append(self._nodes, holes.vertices[holes.first])
        self._factor = Factor(
            self._merged(matrix) if holes.count else principal(matrix, single),
            island[unknowns],
            None if points is None else points[unknowns],
        )

    def solve(self, source: Array) -> Array:
        """For one column or several. Fixed nodes get zero, and each hole one value all round."""
        nodes, holes, solution = self._nodes, self._holes, np.zeros_like(source)
        rhs = source[nodes]
        if holes.count:
            rhs = np.concatenate([rhs, holes.sum(source[holes.vertices])])
        found = self._factor.solve(rhs)
        solution[nodes] = found[: len(nodes)]
        solution[holes.vertices] = found[len(nodes) + holes.loop]
        return solution

    def _merged(self, matrix: csr_array) -> csr_array:
        nodes, holes = self._nodes, self._holes
        rows = np.append(np.arange(len(nodes)), len(nodes) + holes.loop)
        entries = np.ones(len(rows)), (rows, np.append(nodes, holes.vertices))
        gather = csr_array(entries, (len(nodes) + holes.count, matrix.shape[0]))
        return gather @ (gather @ matrix).T


def principal(matrix: csr_array, kept: Bools) -> csr_array:
    """The rows and columns that are `kept`, at less cost than SciPy's indexing twice."""
    if not issparse(matrix):
        return matrix[kept][:, kept]
    entries = np.flatnonzero(np.repeat(kept, np.diff(matrix.indptr)) & kept[matrix.indices])
    starts = np.append(np.searchsorted(entries, matrix.indptr[:-1][kept]), len(entries))
    columns = (np.cumsum(kept, dtype=np.int32) - 1)[matrix.indices[entries]]
    return csr_array(
        (matrix.data[entries], columns, starts.astype(np.int32)), (len(starts) - 1,) * 2
    )
