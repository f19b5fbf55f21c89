"""Islands that are numbered alike and have the same shape, so that one map serves all."""

import numpy as np

from .._arrays import Bools, Ints, group_any, run_starts, spans
from .flat import Flat
from .gluing import BOUNDARY
from .surface import Surface, cut_along, origins

_TOLERANCE = 2e-4  # of each edge: what single-precision positions leave of a small, far piece
_MIXER = (np.sqrt(5) - 1) / 2


def find_duplicates(surface: Surface, among: Bools) -> Ints:
    """For each island an earlier one that it duplicates at any scale, or else itself."""
    count, sizes = surface.island_count, np.bincount(surface.island)
    if len(np.unique(sizes[among])) == among.sum():
        return np.arange(count)
    rows = _Rows(surface)
    joints, mix = _joints(surface, rows), 1 + (3 * rows.rank[:, None] + np.arange(3)) * _MIXER % 1
    layout = surface.island_sum(np.einsum("tk,tk->t", joints, np.floor(mix * 1024)))
    shape = surface.island_sum(np.einsum("tk,tk->t", surface.lengths, mix)) / sizes
    order = np.flatnonzero(among)
    order = order[np.lexsort((shape[order], layout[order], sizes[order]))]
    starts = run_starts(sizes[order], layout[order])
    starts |= np.diff(shape[order], prepend=-np.inf) > _TOLERANCE / 10
    original = np.arange(count)
    original[order] = np.minimum.reduceat(order, np.flatnonzero(starts))[np.cumsum(starts) - 1]
    image = rows.at(original[surface.island], rows.rank)
    differs = np.abs(surface.lengths[image] - surface.lengths) > _TOLERANCE * surface.lengths
    differs = (differs | (joints[image] != joints)).any(axis=1)
    return np.where(group_any(differs, surface.island, count), np.arange(count), original)


def copy_maps(flat: Flat, duplicates: Surface, original: Ints) -> Flat:
    """Cut and lay out each of the `duplicates` as its `original` island of `flat` is.

    Those must be in one piece, with their triangles in the order that they had.
    """
    image = _Rows(flat.surface).at(original[duplicates.island], _Rows(duplicates).rank)
    is_open = flat.surface.twin.reshape(-1, 3)[image].ravel() == BOUNDARY
    surface = cut_along(duplicates, np.flatnonzero(is_open & (duplicates.twin != BOUNDARY)))
    vertex = origins(surface.triangles, flat.surface.triangles[image])
    per_vertex = flat.points[vertex], flat.held[vertex], flat.cones[vertex]
    return Flat(surface, *per_vertex, flat.pose[original], flat.aspect_ratio[original])


class _Rows:
    """Each island's triangles, in their order."""

    def __init__(self, surface: Surface) -> None:
        self._sizes = np.bincount(surface.island)
        self._order = np.argsort(surface.island, kind="stable")
        self.rank = np.empty(len(self._order), np.intp)
        self.rank[self._order] = spans(self._sizes)[1]

    def at(self, island: Ints, rank: Ints) -> Ints:
        return self._order[(np.cumsum(self._sizes) - self._sizes)[island] + rank]


def _joints(surface: Surface, rows: _Rows) -> Ints:
    """Each half-edge's twin (T, 3) as its island counts them, and whether it is a diagonal."""
    twin = surface.twin.reshape(-1, 3)
    is_diagonal = surface.polygons[twin // 3] == surface.polygons[:, None]
    return np.where(twin == BOUNDARY, -1, 2 * (3 * rows.rank[twin // 3] + twin % 3) + is_diagonal)
