"""Where to carry an island's cuts further, judged by its real map and not by a prediction."""

import numpy as np

from .._arrays import Bools, Floats, Ints, group_max, group_sum, run_cumsum, run_starts
from .._mesh.surface import Surface

_SLIVER = 6  # times as long as it is high
_CURVED, _FLAT = 0.02, 1e-3  # radians
_SLIVERY = 0.2  # of an island's triangles
# Among slivers, a vertex with this share of its highest neighbour's score counts as a peak.
# Or the cuts would follow a crease by one vertex a round.
_NEAR_PEAK = 0.5


def is_slivery(surface: Surface) -> Bools:
    """The islands where many long, thin triangles have to take up curvature, which shears them.

    Machined parts and rough scans are so, but not a smooth surface on a stretched grid.
    """
    (a, b, c), bent = surface.lengths.T, np.abs(surface.curvature) > _CURVED
    slivers = np.maximum(np.maximum(a, b), c) ** 2 > 2 * _SLIVER * surface.areas
    slivers[slivers] = bent[surface.triangles[slivers]].any(axis=1)
    return surface.island_sum(slivers) > _SLIVERY * np.bincount(surface.island)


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
    least = group_max(around, corners, size)
    least[is_slivery(surface)[surface.vertex_island]] *= _NEAR_PEAK
    peaks = np.flatnonzero((score >= least) & (score > 0))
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
