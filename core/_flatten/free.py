"""The free-boundary map, which has the least area distortion of all conformal maps (6.1)."""

import numpy as np

from .._arrays import Points
from .curve import best_fit_curve
from .laplace import Laplace

# On finer islands the two extensions agree to three digits, and the holomorphic one would
# cost a second factorization.
_COARSE_TRIANGLES = 2000


def free_map(laplace: Laplace) -> Points:
    angles = laplace.exterior_angles(log_scale=np.zeros(len(laplace.lengths)))
    flat = laplace.harmonic_extension(best_fit_curve(laplace.outer, angles, laplace.lengths))
    coarse = np.bincount(laplace.surface.island) <= _COARSE_TRIANGLES
    return laplace.holomorphic_extension(flat, coarse) if coarse.any() else flat
