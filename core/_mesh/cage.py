"""The coarser mesh that a subdivided one was made from. Its edges are the dense one's edge loops.

Each quad of a subdivided mesh has a vertex of the cage at one corner, the middle of one of the
cage's faces at the opposite corner, and the middles of two edges between them.
"""

from dataclasses import dataclass

import numpy as np

from .._arrays import (
    Bools,
    Floats,
    Ints,
    components,
    group_any,
    group_argmax,
    group_sum,
    pair_keys,
    positions_in,
)
from .gluing import following
from .surface import Surface


@dataclass(frozen=True)
class Cage:
    islands: Bools  # those that have one
    vertices: Bools  # (V,)
    polygons: Ints  # (T,) the face that each triangle lies in; on other islands, its own polygon


def find_cage(surface: Surface, fewest: Floats, preferred: Bools) -> Cage:
    """Un-subdivide each island as often as leaves it the `fewest` (I,) vertices. Where there is a
    choice, the `preferred` (V,) vertices come to lie on the cage's edges.
    """
    island, count = surface.vertex_island, surface.island_count
    quads, quad, going = _quads(surface)
    found, vertices, polygons = going & False, island >= 0, surface.polygons.astype(np.int64)
    while (going := going & (group_sum(vertices, island, count) / 4 >= fewest)).any():
        is_corner, is_middle, going = _classify(
            surface, quads[going[island[quads[:, 0]]]], preferred
        )
        found, vertices = found | going, np.where(going[island], is_corner, vertices)
        first = is_middle[quads].argmax(axis=1)[:, None]
        quads = np.take_along_axis(quads, (first + np.arange(4)) % 4, axis=1)
        own = going[surface.island]
        middle = quads[quad[own], 0]
        polygons[own] = np.int64(surface.polygons.max()) + 1 + middle
        quads, middles = _merge(quads[going[island[quads[:, 0]]]], len(island))
        quad[own] = np.searchsorted(middles, middle)
        is_merged = np.isin(np.flatnonzero(is_middle), middles)
        going &= ~group_any(~is_merged, island[is_middle], count)
    return Cage(found, vertices, polygons)


def _quads(surface: Surface) -> tuple[Ints, Ints, Bools]:
    """Their vertices (Q, 4), the quad of each triangle, and the islands that have only quads."""
    diagonals, vertex = np.flatnonzero(surface.diagonals), surface.triangles.ravel()
    is_odd = np.bincount(diagonals // 3, minlength=len(surface.island)) != 1
    own = diagonals[surface.twin[diagonals] > diagonals]
    other, quad = surface.twin[own], np.zeros(len(surface.island), np.intp)
    quad[own // 3] = quad[other // 3] = np.arange(len(own))
    corners = own, following(following(other)), other, following(following(own))
    return (
        vertex[np.stack(corners, axis=1)],
        quad,
        ~group_any(is_odd, surface.island, len(surface.unit)),
    )


def _classify(surface: Surface, quads: Ints, preferred: Bools) -> tuple[Bools, Bools, Bools]:
    """The cage's vertices, the middles of its faces, and the islands on which those fit."""
    island, count, size = surface.vertex_island, surface.island_count, surface.vertex_count
    valence, on_rim = np.bincount(quads.ravel(), minlength=size), np.zeros(size, bool)
    on_rim[surface.loops.vertices] = True
    is_used = valence > 0
    is_pole = is_used & (valence != np.where(on_rim, 2, 4))
    # Each vertex is a node twice, and crossing a quad leads from one copy to the other.
    a, b = quads[:, :2].ravel(), quads[:, 2:].ravel()
    own, opposite = components(2 * size, np.append(a, a + size), np.append(b + size, b))[1].reshape(
        2, -1
    )
    start = group_argmax(2.0 * is_pole + is_used, island, count)[island]
    kinds = (own == own[start]) & is_used, (own == opposite[start]) & is_used
    first, second = (
        4 * group_any(x & on_rim, island, count)
        + 2 * group_any(x & preferred, island, count)
        + group_sum(x & is_pole, island, count) / size
        for x in kinds
    )
    is_corner, is_middle = np.where((first >= second)[island], kinds, kinds[::-1])
    faulty = (is_corner & is_middle) | (is_middle & on_rim) | (is_pole & ~is_corner & ~is_middle)
    faulty[quads[(is_middle[quads].sum(axis=1) != 1) | (is_corner[quads].sum(axis=1) != 1)]] = True
    fits = group_any(is_used, island, count) & ~group_any(faulty, island, count)
    return is_corner, is_middle & fits[island], fits


def _merge(quads: Ints, size: int) -> tuple[Ints, Ints]:
    """Of quads that begin at a middle, each four make one. Also the middles of those, ascending."""
    if not len(quads):
        return quads, quads[:, 0]
    middle, leaving, corner, arriving = quads.T
    after = positions_in(pair_keys(middle, leaving, size), pair_keys(middle, arriving, size))
    middles, first, counts = np.unique(middle, return_index=True, return_counts=True)
    round_ = [first[counts == 4]]
    for _ in range(3):
        round_.append(after[round_[-1]])
    return corner[np.stack(round_, axis=1)], middles[counts == 4]
