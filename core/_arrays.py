"""Array types, and reductions over labelled groups: what stands in for a loop over islands.

Points in the plane are complex numbers throughout the core.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import connected_components

Floats = NDArray[np.floating[Any]]
Ints = NDArray[np.integer[Any]]
Bools = NDArray[np.bool_]
Points = NDArray[np.complexfloating[Any, Any]]
Array = NDArray[Any]


def group_sum(values: Array, group: Ints, count: int) -> Array:
    """Sum real or complex `values` by `group`, whose labels lie in range(count)."""
    if np.iscomplexobj(values):
        return group_sum(values.real, group, count) + 1j * group_sum(values.imag, group, count)
    return np.bincount(group, values, count).astype(float, copy=False)


def group_mean(values: Array, weights: Floats, group: Ints, count: int) -> Array:
    """Weighted mean by group; zero for a group with no weight."""
    total = group_sum(weights, group, count)
    return group_sum(values * weights, group, count) / np.where(total > 0, total, 1)


def group_max(values: Array, group: Ints, count: int) -> Floats:
    """Largest value by group; minus infinity for an empty group."""
    largest = np.full(count, -np.inf)
    np.maximum.at(largest, group, values.astype(float, copy=False))
    return largest


def group_min(values: Array, group: Ints, count: int) -> Floats:
    return -group_max(-values, group, count)


def group_argmax(values: Floats, group: Ints, count: int) -> Ints:
    """Index of the first largest value in each group; -1 for an empty group."""
    best = np.flatnonzero(values == group_max(values, group, count)[group])[::-1]
    index = np.full(count, -1)
    index[group[best]] = best
    return index


def group_any(flags: Bools, group: Ints, count: int) -> Bools:
    return np.bincount(group[flags], minlength=count) > 0


def group_bounds(points: Points, group: Ints, count: int) -> tuple[Points, Points]:
    """The lower left corner of each group's bounding box, and its width + i height."""
    low, high = (
        to_points(np.stack([extreme(x, group, count) for x in (points.real, points.imag)], axis=1))
        for extreme in (group_min, group_max)
    )
    return low, high - low


def run_starts(*keys: Array) -> Bools:
    """Mark where a new run of equal entries begins in sorted, parallel `keys`."""
    starts = np.zeros(len(keys[0]), bool)
    starts[:1] = True
    for key in keys:
        starts[1:] |= key[1:] != key[:-1]
    return starts


def run_ranks(starts: Bools) -> Ints:
    """The position of each entry within its run."""
    return np.arange(len(starts)) - np.flatnonzero(starts)[np.cumsum(starts) - 1]


def run_cumsum(values: Array, first: Ints) -> Array:
    """Running sums that begin anew at each index in `first`."""
    # Taking each run's total back out keeps rounding from growing with the number of runs.
    steps = values.copy()
    steps[first[1:]] -= np.add.reduceat(values, first)[:-1]
    sums = np.cumsum(steps)
    return sums - np.repeat(sums[first] - values[first], np.diff(first, append=len(values)))


def components(size: int, a: Ints, b: Ints) -> tuple[int, Ints]:
    """Count and label the components of the graph with edges a-b, in order of their first node."""
    graph = coo_matrix((np.ones(len(a)), (a, b)), shape=(size, size))
    count, labels = connected_components(graph, directed=False)
    return count, labels.astype(np.intp)


def renumbering(kept: Bools) -> Ints:
    """The new index of each entry once only the `kept` ones remain."""
    return np.cumsum(kept) - 1


def cross(a: Points, b: Points) -> Floats:
    return a.real * b.imag - a.imag * b.real


def signed_areas(corners: Points) -> Floats:
    """Areas of plane triangles (T, 3), positive when counter-clockwise."""
    return cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]) / 2


def to_points(uv: Floats) -> Points:
    return np.ascontiguousarray(uv, float).view(complex)[..., 0]


def to_uv(points: Points) -> Floats:
    return np.stack([points.real, points.imag], axis=-1)


def as_stored(uv: Points) -> Points:
    """Rounded to the single precision in which Blender keeps UVs."""
    return uv.astype(np.complex64).astype(complex)
