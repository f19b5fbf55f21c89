"""Sparse factorization behind one interface, with every solve checked."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache, cached_property
from typing import Any

import numpy as np
from scipy.linalg import LinAlgError, cho_factor, cho_solve
from scipy.sparse import csc_matrix, issparse, spmatrix
from scipy.sparse.linalg import SuperLU, splu

from .._arrays import Array, Floats, Ints, forget, group_sum, to_points, to_uv
from .._errors import SolveError
from .dissection import dissection_order

Solve = Callable[[Array], Array]
Backend = Callable[[csc_matrix], Solve]

_TINY = 30  # unknowns, below which handing a matrix to CHOLMOD costs more than it saves
_SIMPLICIAL = 16_000  # unknowns, below which supernodes only slow the solves
_DISSECTED = 50_000  # unknowns
_TOLERANCE = 1e-9  # backward error; a sound factorization gives about 1e-16
_FIRST_WITHOUT_OPENMP = (4, 5)  # of the Blenders for macOS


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
        if "alloc" in str(error).lower():
            raise MemoryError from error
        raise SolveError(str(error)) from error


def cholmod(matrix: csc_matrix) -> Solve:
    """Through scikit-sparse."""
    from sksparse.cholmod import CholmodError, cholesky

    try:
        return cholesky(matrix, ordering_method="amd")
    except CholmodError:
        return superlu(matrix)  # LU survives a pivot that rounding pushed just below zero


def kvxopt(matrix: csc_matrix, order: Ints | None = None) -> Solve:
    """CHOLMOD through kvxopt, which has wheels and a fast BLAS of its own."""
    from kvxopt import cholmod as library
    from kvxopt import matrix as dense

    triangle = kvxopt_triangle(matrix)
    try:
        supernodal = int(matrix.shape[0] >= _SIMPLICIAL)  # 1 lets it choose
        with kvxopt_options(supernodal=supernodal, nmethods=int(order is not None)):
            given = {} if order is None else {"p": dense(order.astype(np.int64))}
            factor = library.symbolic(triangle, **given)
            library.numeric(triangle, factor)
        # Only a solve tells of failure, and one with no columns is free.
        library.solve(factor, dense(np.empty((matrix.shape[0], 0), matrix.dtype)))
    except ArithmeticError:
        return superlu(matrix)
    kind = matrix.dtype

    def solve(rhs: Array) -> Array:
        solution = dense(np.asfortranarray(rhs, kind))
        library.solve(factor, solution)
        return np.asarray(solution).reshape(rhs.shape)

    return solve


@contextmanager
def kvxopt_options(**options: int) -> Iterator[None]:
    """They are global, and other add-ons may share them."""
    from kvxopt import cholmod as library

    shared = dict(library.options)
    library.options.update(options)
    try:
        yield
    finally:
        library.options.clear()
        library.options.update(shared)


def kvxopt_triangle(matrix: csc_matrix) -> Any:
    from kvxopt import matrix as dense
    from kvxopt import spmatrix as sparse

    columns = np.repeat(np.arange(matrix.shape[0], dtype=np.int32), np.diff(matrix.indptr))
    lower = matrix.indices >= columns
    indices = [dense(x[lower].astype(np.int64)) for x in (matrix.indices, columns)]
    return sparse(dense(matrix.data[lower]), *indices, matrix.shape)


def _dense(matrix: Array) -> Solve:
    try:
        factor = cho_factor(matrix, check_finite=False)
    except LinAlgError as error:
        raise SolveError(str(error)) from error
    return lambda rhs: cho_solve(factor, rhs, check_finite=False)


@cache
def default_backend() -> Backend:
    """The fastest that loads. A wheel for another system or NumPy fails in many ways."""
    for backend in () if _host_has_openmp() else (kvxopt, cholmod):
        with suppress(Exception):
            if abs(backend(csc_matrix([[4.0]]))(np.ones(1))[0] - 0.25) < 1e-9:
                return backend
    return superlu


def _host_has_openmp() -> bool:
    """CHOLMOD brings its own libomp to macOS, and a second copy aborts the whole process."""
    app = getattr(sys.modules.get("bpy"), "app", None)
    return sys.platform == "darwin" and app is not None and app.version < _FIRST_WITHOUT_OPENMP


def solver_name() -> str:
    names: dict[Backend, str] = {kvxopt: "CHOLMOD (kvxopt)", cholmod: "CHOLMOD (scikit-sparse)"}
    return names.get(default_backend(), "SuperLU")


def _by_columns(matrix: spmatrix) -> csc_matrix:
    """A real symmetric matrix's rows are its columns, which spares transposing it."""
    columns = matrix.T if matrix.format == "csr" and matrix.dtype.kind == "f" else matrix.tocsc()
    columns.sum_duplicates()
    return columns


class Factor:
    """A Hermitian positive definite matrix, factored once and solved many times.

    `island` labels the rows. Each island's residual is judged on its own, so that a large
    island cannot hide the failure of a small one. The rows' `points` (N, 3), where they are
    known, let a large factor be smaller.
    """

    def __init__(
        self, matrix: spmatrix | Array, island: Ints, points: Floats | None = None
    ) -> None:
        self._island = island
        self._solve: Solve = np.copy
        self._matrix = _by_columns(matrix) if issparse(matrix) else matrix
        self._is_real = not np.iscomplexobj(self._matrix)
        if len(island) and not issparse(matrix):
            self._solve = _dense(self._matrix)
        elif points is not None and len(island) > _DISSECTED and default_backend() is kvxopt:
            self._solve = kvxopt(self._matrix, dissection_order(self._matrix, points))
        elif len(island):
            self._solve = (superlu if len(island) < _TINY else default_backend())(self._matrix)

    def solve(self, rhs: Array) -> Array:
        """Solve for one real or complex right-hand side (N,), or several real ones (N, K)."""
        solution = self.solve_unchecked(rhs)
        self._check(*(x if x.ndim == 1 else np.einsum("nk->n", x) for x in (solution, rhs)))
        return solution

    def solve_unchecked(self, rhs: Array) -> Array:
        """For a preconditioner, whose result is judged by the step that it leads to."""
        if np.iscomplexobj(rhs) and self._is_real:
            return to_points(self._solve(to_uv(rhs)))
        return self._solve(rhs)

    def stop_checking(self) -> None:
        """Free the matrix. Only `solve_unchecked` works from now on."""
        forget(self, "_matrix", "_diagonal")

    @cached_property
    def _diagonal(self) -> Array:
        return self._matrix.diagonal()

    def _check(self, solution: Array, rhs: Array) -> None:
        if not np.isfinite(solution).all():
            raise SolveError("the solution is not finite")
        residual = np.abs(self._matrix @ solution - rhs)
        allowed = _TOLERANCE * (np.abs(self._diagonal * solution) + np.abs(rhs))
        if not (group_sum(allowed - residual, self._island, 0) >= 0).all():
            raise SolveError("the solution does not satisfy its equations")
