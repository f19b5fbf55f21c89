"""Sparse factorization behind one interface, with every solve checked."""

from collections.abc import Callable
from functools import cache

import numpy as np
from scipy.linalg import LinAlgError, cho_factor, cho_solve
from scipy.sparse import csc_matrix, issparse, spmatrix
from scipy.sparse.linalg import SuperLU, splu

from .._arrays import Array, Ints, group_sum, to_points, to_uv

Solve = Callable[[Array], Array]
Backend = Callable[[csc_matrix], Solve]

_TOLERANCE = 1e-9  # backward error; a sound factorization gives about 1e-16


class SolveError(ArithmeticError):
    """At least one of the islands that were solved together has no usable solution."""


def superlu(matrix: csc_matrix) -> Solve:
    return symmetric_lu(matrix, "MMD_AT_PLUS_A").solve


def symmetric_lu(matrix: csc_matrix, ordering: str) -> SuperLU:
    # A definite matrix needs no pivoting, and narrow panels suit a mesh's small supernodes.
    try:
        return splu(
            matrix,
            permc_spec=ordering,
            diag_pivot_thresh=0,
            relax=1,
            panel_size=4,
            options={"SymmetricMode": True},
        )
    except RuntimeError as error:
        raise SolveError(str(error)) from error


def cholmod(matrix: csc_matrix) -> Solve:
    from sksparse.cholmod import CholmodError, cholesky

    try:
        return cholesky(matrix, ordering_method="amd")
    except CholmodError:
        return superlu(matrix)  # LU survives a pivot that rounding pushed just below zero


def _dense(matrix: Array) -> Solve:
    try:
        factor = cho_factor(matrix, check_finite=False)
    except LinAlgError as error:
        raise SolveError(str(error)) from error
    return lambda rhs: cho_solve(factor, rhs, check_finite=False)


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

    def __init__(self, matrix: spmatrix | Array, island: Ints) -> None:
        self._island = island
        self._solve: Solve = np.copy
        self._matrix = csc_matrix(matrix).sorted_indices() if issparse(matrix) else matrix
        self._diagonal = self._matrix.diagonal()
        if len(island):
            self._solve = (default_backend() if issparse(matrix) else _dense)(self._matrix)

    def solve(self, rhs: Array) -> Array:
        """Solve for one real or complex right-hand side (N,)."""
        solution = self.solve_unchecked(rhs)
        self._check(solution, rhs)
        return solution

    def solve_unchecked(self, rhs: Array) -> Array:
        """For a preconditioner, whose result is judged by the step that it leads to."""
        if np.iscomplexobj(rhs) and not np.iscomplexobj(self._matrix):
            return to_points(self._solve(to_uv(rhs)))
        return self._solve(rhs)

    def solve_columns(self, rhs: Array) -> Array:
        """Solve for several real right-hand sides (N, K)."""
        solution = self._solve(rhs)
        self._check(solution.sum(axis=1), rhs.sum(axis=1))
        return solution

    def _check(self, solution: Array, rhs: Array) -> None:
        if not np.isfinite(solution).all():
            raise SolveError("the solution is not finite")
        residual = np.abs(self._matrix @ solution - rhs)
        allowed = _TOLERANCE * (np.abs(self._diagonal * solution) + np.abs(rhs))
        if not (group_sum(allowed - residual, self._island, 0) >= 0).all():
            raise SolveError("the solution does not satisfy its equations")
