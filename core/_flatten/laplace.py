"""The cotan Laplacian of all islands as one block-diagonal matrix, and the problems it solves."""

from functools import cached_property

import numpy as np
from scipy.sparse import coo_matrix, csr_matrix, diags

from .._arrays import Bools, Floats, Ints, Points, group_sum
from .._mesh.loops import Loops
from .._mesh.surface import Surface
from .factor import Factor


def cotan_laplacian(surface: Surface) -> csr_matrix:
    """The positive semidefinite matrix A (section 4.1)."""
    tail, head = surface.triangles.ravel(), surface.triangles[:, [1, 2, 0]].ravel()
    weights = surface.cotangents[:, [2, 0, 1]].ravel() / 2
    size = surface.vertex_count
    one_way = coo_matrix((weights, (tail, head)), shape=(size, size)).tocsr()
    degrees = group_sum(weights, tail, size) + group_sum(weights, head, size)
    return csr_matrix(diags(degrees) - one_way - one_way.T)


def area_form(loops: Loops, size: int) -> csr_matrix:
    """The Hermitian S for which conj(f) S f / 2 is the signed area that the loops enclose.

    The conformal energy is conj(f) (A - S) f / 2, so a holomorphic map has A f = S f.
    """
    entries = np.full(len(loops.vertices), -0.5j)
    forward = coo_matrix((entries, (loops.vertices, loops.vertices[loops.next])), (size, size))
    return csr_matrix(forward + forward.conj().T)


class Laplace:
    """Poisson problems on islands with one outer loop and any number of holes.

    Boundary data runs along `outer`. Each factor is made on first use and then kept.
    """

    def __init__(self, surface: Surface, is_outer: Bools) -> None:
        self.surface = surface
        self.outer = surface.loops.only(is_outer)
        self.holes = surface.loops.only(~is_outer)
        self.matrix = cotan_laplacian(surface)

    def exterior_angles(self, log_scale: Floats) -> Floats:
        """The angles that go with the scale factors u: the Dirichlet-to-Neumann map (4.3.1)."""
        scale = self.scale_inside(log_scale)
        return (self.surface.curvature + self.matrix @ scale)[self.outer.vertices]

    def scale_inside(self, log_scale: Floats) -> Floats:
        """The scale factors (V,) that flatten the surface, given those on the outer loops (4.2).

        Each hole has one unknown scale, and the source that makes its loop turn by -2π.
        That is exact on a developable sheet, where filling the hole would bend it.
        """
        scale = np.zeros(self.surface.vertex_count)
        scale[self.outer.vertices] = log_scale
        source = self.surface.curvature + self.matrix @ scale
        source[self.holes.vertices[self.holes.first]] += 2 * np.pi
        return scale - self._unknowns @ self._dirichlet.solve(self._unknowns.T @ source)

    def harmonic_extension(self, curve: Points) -> Points:
        """The most conformal map (V,) that takes the outer loops exactly to `curve` (4.4)."""
        flat = np.zeros(self.surface.vertex_count, complex)
        flat[self.outer.vertices] = curve
        rhs = -(self.matrix @ flat)
        flat += self._unknowns @ self._dirichlet.solve(self._unknowns.T @ rhs)
        if self.holes.count:
            free, factor = self._around_holes
            flat[free] = factor.solve(rhs[free])
        return flat

    def holomorphic_extension(self, harmonic: Points, islands: Bools) -> Points:
        """Trade the exact boundary of the chosen islands for conformality (4.3.3 and 4.4).

        The paper keeps one coordinate and conjugates it, which depends on the choice of axes.
        The mean of both choices does not, so symmetric islands stay symmetric.
        """
        island = self.surface.vertex_island
        free = islands[island]
        free[self.outer.vertices[self.outer.first]] = False  # fixes each island's translation
        # Solving for the change alone leaves an exact map exact, however long the island.
        error = area_form(self.surface.loops, len(harmonic)) @ harmonic - self.matrix @ harmonic
        flat = harmonic.copy()
        flat[free] += Factor(self.matrix[free][:, free], island[free]).solve(error[free]) / 2
        return flat

    @cached_property
    def _unknowns(self) -> csr_matrix:
        """Spreads the Dirichlet problem's unknowns, one per inner vertex or hole, to vertices."""
        inside = np.ones(self.surface.vertex_count, bool)
        inside[self.surface.loops.vertices] = False
        inner = np.flatnonzero(inside)
        rows = np.concatenate([inner, self.holes.vertices])
        columns = np.concatenate([np.arange(len(inner)), len(inner) + self.holes.loop])
        shape = (len(inside), len(inner) + self.holes.count)
        return csr_matrix((np.ones(len(rows)), (rows, columns)), shape)

    @cached_property
    def _dirichlet(self) -> Factor:
        columns = self._unknowns.tocsc()
        island = self.surface.vertex_island[columns.indices[columns.indptr[:-1]]]
        return Factor(columns.T @ self.matrix @ self._unknowns, island)

    @cached_property
    def _around_holes(self) -> tuple[Ints, Factor]:
        """The conformal energy of the islands with holes, whose rims move freely."""
        island = self.surface.vertex_island
        movable = (self.surface.loop_counts > 1)[island]
        movable[self.outer.vertices] = False
        free = np.flatnonzero(movable)
        energy = self.matrix - area_form(self.holes, len(island))
        return free, Factor(energy[free][:, free], island[free])
