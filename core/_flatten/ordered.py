"""A factorization in a chosen order, whose factor can be taken apart."""

from contextlib import suppress

import numpy as np
from scipy.sparse import csc_array
from scipy.sparse.linalg import spilu

from .._arrays import Floats, Ints
from .._errors import SolveError
from . import factor


def elimination_order(matrix: csc_array) -> Ints:
    """An order of the unknowns that keeps the factor sparse."""
    if matrix.shape[0] < 2:
        return np.arange(matrix.shape[0])
    if factor.default_backend() is factor.kvxopt:
        from kvxopt import amd

        return np.asarray(amd.order(factor.kvxopt_triangle(matrix))).ravel()
    # SciPy reveals SuperLU's minimum degree order cheaply only by dropping every entry.
    empty = spilu(
        matrix,
        drop_tol=1e30,
        fill_factor=1,
        permc_spec="MMD_AT_PLUS_A",
        diag_pivot_thresh=0,
        options={"SymmetricMode": True},
    )
    return np.argsort(empty.perm_c)


def factor_in_order(matrix: csc_array) -> tuple[csc_array, Floats]:
    """The unit lower triangle L and the pivots D of a definite L D Lᵀ."""
    if factor.default_backend() is factor.kvxopt:
        with suppress(ArithmeticError):
            return _by_kvxopt(matrix)
    lu = factor.symmetric_lu(matrix, "NATURAL")
    if (lu.perm_r != np.arange(matrix.shape[0])).any():
        raise SolveError("a pivot vanished")
    return lu.L, lu.U.diagonal()


def _by_kvxopt(matrix: csc_array) -> tuple[csc_array, Floats]:
    from kvxopt import cholmod
    from kvxopt import matrix as dense

    triangle = factor.kvxopt_triangle(matrix)
    with factor.kvxopt_options(nmethods=1, postorder=False, supernodal=2):
        cholesky = cholmod.symbolic(triangle, p=dense(np.arange(matrix.shape[0], dtype=np.int64)))
        cholmod.numeric(triangle, cholesky)
        cholmod.solve(cholesky, dense(0.0, (matrix.shape[0], 0)))  # tells of failure
    starts, rows, entries = (np.asarray(part).ravel() for part in cholmod.getfactor(cholesky).CCS)
    roots = entries[starts[:-1]]
    entries = entries / np.repeat(roots, np.diff(starts))
    lower = csc_array((entries, rows.astype(np.int32), starts.astype(np.int32)), matrix.shape)
    lower.eliminate_zeros()  # supernodes are padded with them
    return lower, roots**2
