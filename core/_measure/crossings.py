"""Every pair of segments that cross, found exactly, in time near linear in their number."""

import numpy as np

from .._arrays import (
    Bools,
    Floats,
    Ints,
    Points,
    cross,
    edge_keys,
    group_bounds,
    group_mean,
    group_sum,
    pairs_within,
    run_cumsum,
    run_starts,
)
from .._mesh.loops import Loops
from .sweep import sweep_pairs

_INSET = 1e-4  # of an edge: more than single-precision positions put between a slit's sides
_TOUCH = 1e-14  # of the group's size
_CROWD = 20  # segments in a cell, beyond which it is quartered
_LEVELS = 24


def boundary_crossings(loops: Loops, rim: Points, island: Ints) -> tuple[Ints, Ints]:
    """The pairs of an island's boundary edges that cross. `rim` and `island` run along `loops`.

    An island that has such a pair overlaps itself.
    """
    rim = move_inward(loops, rim, _INSET)
    return crossing_pairs(rim, rim[loops.next], island)


def move_inward(loops: Loops, rim: Points, share: float, most: Floats | float = np.inf) -> Points:
    """Move each vertex to the left by one to two times a `share` of its edges, or `most`.

    Edges that only touch so come apart, and edges that lie on one another cross.
    """
    leaving = rim[loops.next] - rim
    length = np.abs(leaving)
    leaving *= 1 / (length + 1e-300)
    arriving = leaving[loops.previous]
    turn = leaving * arriving.conj()
    to_left = turn.imag > share * (turn.real < 0)  # at the tip of a closed slit it is to the right
    # Both terms lie along the bisector, and where one vanishes the other does not.
    inward = 1j * (arriving + leaving) + np.where(to_left, 1, -1) * (leaving - arriving)
    sliver = np.minimum(share * np.minimum(length, length[loops.previous]), most)
    sliver /= np.abs(inward) + 1e-300
    return rim + inward * sliver * (1 + np.random.default_rng(0).random(len(rim)))


def buried_edges(loops: Loops, rim: Points, a: Ints, b: Ints) -> Bools:
    """The edges that cross, given as pairs, and those between that run under the island."""
    steps = rim[loops.next] - rim
    entering = np.sign(cross(steps[b], steps[a]))
    changes = group_sum(np.append(entering, -entering), np.append(a, b), len(rim))
    depth = run_cumsum(changes, loops.first)
    buried = depth > np.minimum.reduceat(depth, loops.first)[loops.loop]
    buried[a] = buried[b] = True
    return buried


def crossing_pairs(start: Points, end: Points, group: Ints) -> tuple[Ints, Ints]:
    """The pairs a < b in the same group whose interiors cross. Touching is no crossing."""
    if not len(group):
        return group, group
    count = int(group.max()) + 1
    low, size = group_bounds(np.concatenate([start, end]), np.tile(group, 2), count)
    scale = 1 / np.maximum(np.maximum(size.real, size.imag), 1e-300)[group]
    start, end = (start - low[group]) * scale, (end - low[group]) * scale
    a, b = sweep_pairs(start, end, group) or _neighbours(start, end, group)
    crossed = _straddles(start, end, a, b)
    a, b = a[crossed], b[crossed]
    crossed = _straddles(start, end, b, a)
    keys = np.unique(edge_keys(a[crossed], b[crossed], len(group)))
    return keys // len(group), keys % len(group)


def _straddles(start: Points, end: Points, line: Ints, other: Ints) -> Bools:
    origin, step = start[line], end[line] - start[line]
    first, second = cross(step, start[other] - origin), cross(step, end[other] - origin)
    return (first * second < 0) & (np.minimum(abs(first), abs(second)) > _TOUCH * abs(step))


def _neighbours(start: Points, end: Points, group: Ints) -> tuple[Ints, Ints]:
    """The pairs that share a leaf of their group's quadtree. All lie in the unit square."""
    segment: Ints = np.arange(len(group))
    cell = group
    centre = np.full(len(group), 0.5 + 0.5j)
    middle, reach = (start + end) / 2, (end - start) / 2
    pairs, half = [], 0.5
    for level in range(_LEVELS + 1):
        order = np.argsort(cell, kind="stable")
        segment, centre = segment[order], centre[order]
        cell = np.cumsum(run_starts(cell[order])) - 1
        sizes = np.bincount(cell)
        # Quartering cannot part segments that are much longer than the cell.
        length = group_mean(np.abs(reach[segment]), np.ones(len(cell)), cell, len(sizes))
        crowded = ((sizes > _CROWD) & (length < 4 * half) & (level < _LEVELS))[cell]
        pairs.append(pairs_within(segment[~crowded], cell[~crowded]))
        if not crowded.any():
            break
        half /= 2
        segment, cell, centre = _quarter_cells(segment, cell, centre, crowded, half)
        inside = _meets_cell(middle[segment] - centre, reach[segment], half + _TOUCH)
        segment, cell, centre = segment[inside], cell[inside], centre[inside]
    a, b = (np.concatenate(side) for side in zip(*pairs, strict=True))
    return a, b


def _quarter_cells(
    segment: Ints, cell: Ints, centre: Points, crowded: Bools, half: float
) -> tuple[Ints, Ints, Points]:
    centres = centre[crowded, None] + half * np.array([-1 - 1j, 1 - 1j, -1 + 1j, 1 + 1j])
    cells = 4 * cell[crowded, None] + np.arange(4)
    return np.repeat(segment[crowded], 4), cells.ravel(), centres.ravel()


def _meets_cell(offset: Points, reach: Points, half: float) -> Bools:
    """Separating axes: both of the square's, and the segment's normal."""
    across: Floats = np.abs(reach.real)
    up: Floats = np.abs(reach.imag)
    near = (np.abs(offset.real) <= half + across) & (np.abs(offset.imag) <= half + up)
    return near & (np.abs(cross(offset, reach)) <= half * (across + up))
