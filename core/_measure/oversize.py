"""Islands whose map is far larger than any true flattening of them could be."""

import numpy as np

from .._arrays import Floats, Points, group_bounds, group_max, group_sum
from .._mesh.surface import Surface

_LEEWAY = 4


def oversize(surface: Surface, points: Points) -> Floats:
    """By island, how many times too long its map is; 1 for any that is plausible.

    No flat piece is longer than half its rim. Nor does a rim edge outgrow the island.
    """
    loops, island, count = surface.loops, surface.rim_island, surface.island_count
    rim, true = points[loops.vertices], surface.edge_lengths(loops.halfedges)
    width = np.sqrt(surface.island_sum(surface.areas))
    extent = np.abs(group_bounds(points, surface.vertex_island, count)[1])
    longest = group_max(np.abs(rim[loops.next] - rim), island, count)
    excess = np.maximum(
        extent / (group_sum(true, island, count) / 2 + width),
        longest / (group_max(true, island, count).clip(0) + width),  # a closed one has no rim
    )
    return np.where(excess > _LEEWAY, excess, 1)
