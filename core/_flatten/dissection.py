"""An elimination order by nested dissection, with planes through the model as the separators.

On a large rounded surface its factor is a sixth smaller than that of a minimum degree order.
"""

import numpy as np
from scipy.sparse import csc_matrix

from .._arrays import Floats, Ints, run_starts
from .._mesh.morton import morton_keys

# A plane that grazes a flat, noisy region separates a great many vertices, so none is level.
_ASKEW = np.array([[2, 3, 6], [3, -6, 2], [6, 2, -3]]) / 7
_MOST_FILL = 14  # the separators' own entries in the factor, per unknown


def dissection_order(matrix: csc_matrix, points: Floats) -> Ints | None:
    """For a symmetric matrix on `points` (N, 3); None if the planes separate them badly."""
    key = morton_keys(np.einsum("ni,ki->nk", points - points.mean(axis=0), _ASKEW)).astype(np.int32)
    own, other = np.repeat(key, np.diff(matrix.indptr)), key[matrix.indices]
    # A vertex separates at the highest bit in which a later neighbour's key differs.
    highest = np.maximum.reduceat((own ^ other) * (other > own), matrix.indptr[:-1])
    level = np.frexp(highest)[1]
    box_end = key | ((1 << level) - 1)
    order = np.lexsort((level, box_end))
    sizes = np.diff(np.flatnonzero(run_starts(box_end[order], level[order])), append=len(key))
    return order if np.sum(sizes**2.0) / 2 < _MOST_FILL * len(key) else None
