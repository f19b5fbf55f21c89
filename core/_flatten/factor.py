"""Sparse factorization behind one interface, with every solve checked."""

from collections.abc import Callable
from functools import cache

import numpy as np
from scipy.sparse import csc_matrix, spmatrix
from scipy.sparse.linalg import splu

from .._arrays import Array, Ints, group_sum

Solve = Callable[[Array], Array]
Backend = Callable[[csc_matrix], Solve]

_TOLERANCE = 1e-9  # backward error; a sound factorization gives about 1e-16


class SolveError(ArithmeticError):
    """At least one of the islands that were solved together has no usable solution."""


def superlu(matrix: csc_matrix) -> Solve:
    # A definite matrix needs no pivoting, and narrow panels suit a mesh's small supernodes.
    try:
        return splu(
            matrix,
            permc_spec="MMD_AT_PLUS_A",
            diag_pivot_thresh=0,
            relax=1,
            panel_size=4,
            options={"SymmetricMode": True},
        ).solve
    except RuntimeError as error:
        raise SolveError(str(error)) from error


def cholmod(matrix: csc_matrix) -> Solve:
    from sksparse.cholmod import CholmodError, cholesky

    try:
        return cholesky(matrix, ordering_method="amd")
    except CholmodError:
        return superlu(matrix)  # LU survives a pivot that rounding pushed just below zero


@cache
def default_backend() -> Backend:
    try:
        from sksparse.cholmod import Factor as _  # noqa: F401  (0.5 has another interface)
    except (ImportError, ValueError):  # the latter if it was built for another NumPy
        return superlu
    return cholmod


class Factor:
    """A Hermitian positive definite matrix, factored once and solved many times.

    `island` labels the rows. Each island's residual is judged on its own, so that a large
    island cannot hide the failure of a small one.
    """

    def __init__(self, matrix: spmatrix, island: Ints) -> None:
        self._matrix = csc_matrix(matrix)
        self._matrix.sort_indices()
        self._island = island
        self._solve: Solve = default_backend()(self._matrix) if len(island) else np.copy

    def solve(self, rhs: Array) -> Array:
        """Solve for one real or complex right-hand side (N,)."""
        if np.iscomplexobj(rhs) and not np.iscomplexobj(self._matrix):
            columns = self._solve(np.stack([rhs.real, rhs.imag], axis=1))
            solution = columns[:, 0] + 1j * columns[:, 1]
        else:
            solution = self._solve(rhs)
        self._check(solution, rhs)
        return solution

    def _check(self, solution: Array, rhs: Array) -> None:
        if not np.isfinite(solution).all():
            raise SolveError("the solution is not finite")
        residual = np.abs(self._matrix @ solution - rhs)
        allowed = _TOLERANCE * (np.abs(self._matrix.diagonal() * solution) + np.abs(rhs))
        if not (group_sum(allowed - residual, self._island, 0) >= 0).all():
            raise SolveError("the solution does not satisfy its equations")
