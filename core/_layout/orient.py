"""Turn every island to its tightest upright box."""

import numpy as np

from .._arrays import (
    Floats,
    Ints,
    Points,
    cross,
    group_argmax,
    group_mean,
    group_min,
    group_sum,
    renumbering,
)
from .._mesh.surface import Surface

_QUARTER_TURNS = np.array([1, 1j, -1, -1j])
_TIE = 1e-6
# No mirror axis is likely to lie along this direction, so it separates mirror-image ties too.
_LEAN = np.exp(-0.9j)


def turn_upright(surface: Surface, flat: Points) -> Points:
    """Rotate each island so that its box of least area is level, and no taller than wide."""
    rim, count = surface.loops.vertices, surface.island_count
    start, end, island = _convex_hulls(flat[rim], surface.vertex_island[rim], count)
    direction, sides, island = _boxes_on_edges(start, end, island)
    area = sides[:, 0] * sides[:, 1]
    tightest = area <= group_min(area, island, count)[island] * (1 + _TIE)
    lying = sides >= sides[:, [1, 0, 1, 0]] * (1 - _TIE)
    turns = (direction[:, None] * _QUARTER_TURNS).conj()
    # Among equal boxes the island's own shape decides, and its numbering or pose never does.
    lean = (turns * _heavy_side(surface, flat)[island, None] * _LEAN).real
    score = np.where(tightest[:, None] & lying, lean, -np.inf).ravel()
    turn = turns.ravel()[group_argmax(score, np.repeat(island, 4), count)]
    return flat * turn[surface.vertex_island]


def box_directions(points: Points, group: Ints, count: int) -> Points:
    """The direction of one side of each group's box of least area."""
    direction, sides, group = _boxes_on_edges(*_convex_hulls(points, group, count))
    return direction[group_argmax(-sides[:, 0] * sides[:, 1], group, count)]


def _heavy_side(surface: Surface, flat: Points) -> Points:
    """A direction that turns with each island: the third moment of its vertices."""
    island, count = surface.vertex_island, surface.island_count
    offsets = flat - group_mean(flat, np.ones(len(flat)), island, count)[island]
    return group_sum(offsets * np.abs(offsets) ** 2, island, count)


def _convex_hulls(points: Points, island: Ints, count: int) -> tuple[Points, Points, Ints]:
    """Quickhull on all islands at once: counter-clockwise edges, in no order, and their island."""
    left = points[group_argmax(-points.real, island, count)]
    right = points[group_argmax(points.real, island, count)]
    start, end = np.concatenate([left, right]), np.concatenate([right, left])
    owner = np.tile(np.arange(count), 2)
    edge = island + count * (cross((right - left)[island], points - left[island]) > 0)
    finished = []
    while len(start):
        span, offset = (end - start)[edge], points - start[edge]
        beyond = cross(offset, span)
        outside = beyond > 1e-12 * np.abs(span) ** 2
        points, edge = points[outside], edge[outside]
        farthest = group_argmax(beyond[outside], edge, len(start))
        split = farthest >= 0
        finished.append((start[~split], end[~split], owner[~split]))
        start, apex, end = start[split], points[farthest[split]], end[split]
        edge = renumbering(split)[edge]
        edge += len(apex) * (((points - apex[edge]) * (end - start)[edge].conj()).real > 0)
        start, end = np.concatenate([start, apex]), np.concatenate([apex, end])
        owner = np.tile(owner[split], 2)
    start, end, owner = (np.concatenate(parts) for parts in zip(*finished, strict=True))
    return start, end, owner


def _boxes_on_edges(start: Points, end: Points, island: Ints) -> tuple[Points, Floats, Ints]:
    """Rotating calipers: each hull edge's direction, its box's four sides (E, 4), its island."""
    # Complex numbers sort by real part first: here by island, and then by angle.
    key = island + 1j * np.angle(end - start)
    order = np.argsort(key)
    key, start, island = key[order], start[order], island[order]
    direction = np.exp(1j * key.imag)
    outward = direction[:, None] * _QUARTER_TURNS
    # The hull reaches farthest outward where its edges begin to run across that direction.
    across = np.searchsorted(key, island[:, None] + 1j * np.angle(1j * outward))
    first, stop = (np.searchsorted(island, island, side)[:, None] for side in ("left", "right"))
    reach = (start[np.where(across < stop, across, first)] * outward.conj()).real
    return direction, reach + reach[:, [2, 3, 0, 1]], island
