"""Where points lie along Morton's space-filling curve."""

import numpy as np

from .._arrays import Floats, Ints

MORTON_BITS = 10  # of each coordinate


def morton_keys(points: Floats) -> Ints:
    """Each bit, from the highest, halves the bounding cube of the points (N, 3) once more."""
    low, high = points.min(initial=0), points.max(initial=0)
    voxels = ((points - low) * ((2**MORTON_BITS - 1) / (high - low + 1e-300))).astype(np.intp)
    spaced = sum((np.arange(2**MORTON_BITS) >> bit & 1) << 3 * bit for bit in range(MORTON_BITS))
    return np.einsum("ni,i->n", np.take(spaced, voxels), [1, 2, 4])
