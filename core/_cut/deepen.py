"""Where to carry an island's cuts further, judged by its real map and not by a prediction."""

import numpy as np

from .._arrays import Bools, Floats, Ints, group_max, group_sum, run_cumsum, run_starts
from .._mesh.surface import Surface

_NEAR_PEAK = 0.5  # of its highest neighbour. Peaks alone would follow a crease one vertex a round.
_FLAT = 1e-3  # curvature


def worst_vertices(
    surface: Surface, is_outer: Bools, errors: Floats, weights: Floats, share: Floats
) -> Ints:
    """The peaks of curvature amid error, enough to hold a `share` (I,) of all such peaks.

    `errors` (T,) are squared, and `weights` (V,) say how welcome a cut is. A hole counts as a
    curved vertex, and the outer loops do not.
    """
    loops, corners, size = surface.loops, surface.triangles.ravel(), surface.vertex_count
    bend = np.abs(surface.curvature)
    defects = np.abs(loops.sum(surface.curvature[loops.vertices]) + 2 * np.pi)
    bend[loops.vertices] = np.where(is_outer, 0, defects + 0.1)[loops.loop]
    score = weights * bend * group_sum(np.repeat(errors * surface.weights, 3), corners, size)
    around = np.repeat(score[surface.triangles].max(axis=1), 3)
    peaks = np.flatnonzero((score >= _NEAR_PEAK * group_max(around, corners, size)) & (score > 0))
    if not len(peaks):
        return peaks
    peaks = peaks[np.lexsort((-score[peaks], surface.vertex_island[peaks]))]
    island, score = surface.vertex_island[peaks], score[peaks]
    score = score / group_sum(score, island, len(share))[island]
    return peaks[run_cumsum(score, np.flatnonzero(run_starts(island))) - score < share[island]]


def around_folds(surface: Surface, folded: Bools, rings: int) -> Ints:
    """The vertices of the `folded` (T,) triangles, and the curved ones within so many rings."""
    own = np.zeros(surface.vertex_count, bool)
    own[surface.triangles[folded]] = True
    near, (a, b, c) = own.copy(), surface.triangles.T
    for _ in range(rings if folded.any() else 0):
        near[surface.triangles[near[a] | near[b] | near[c]]] = True
    return np.flatnonzero(own | (near & (np.abs(surface.curvature) > _FLAT)))
