"""Array types, and reductions over labelled groups: what stands in for a loop over islands.

Points in the plane are complex numbers throughout the core.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import coo_array, csr_array, sparray
from scipy.sparse.csgraph import connected_components, minimum_spanning_tree

Floats = NDArray[np.floating[Any]]
Ints = NDArray[np.integer[Any]]
Bools = NDArray[np.bool_]
Points = NDArray[np.complexfloating[Any, Any]]
Array = NDArray[Any]


def group_sum(values: Array, group: Ints, count: int) -> Array:
    """Sum real or complex `values` by `group`, whose labels lie in range(count)."""
    if count == 1:  # one island is the common case, and several times as fast
        return np.array([values.sum(dtype=complex if values.dtype.kind == "c" else float)])
    if values.dtype.kind == "c":
        return group_sum(values.real, group, count) + 1j * group_sum(values.imag, group, count)
    return np.bincount(group, values, count).astype(float, copy=False)


def group_mean(values: Array, weights: Floats, group: Ints, count: int) -> Array:
    """Weighted mean by group; zero for a group with no weight."""
    total = group_sum(weights, group, count)
    return group_sum(values * weights, group, count) / np.where(total > 0, total, 1)


def group_max(values: Array, group: Ints, count: int) -> Floats:
    """Largest value by group; minus infinity for an empty group."""
    if count == 1:
        return np.array([values.max() if len(values) else -np.inf], float)
    largest = np.full(count, -np.inf)
    np.maximum.at(largest, group, values.astype(float, copy=False))
    return largest


def group_min(values: Array, group: Ints, count: int) -> Floats:
    if count == 1:
        return np.array([values.min() if len(values) else np.inf], float)
    smallest = np.full(count, np.inf)
    np.minimum.at(smallest, group, values.astype(float, copy=False))
    return smallest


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
    low, size = np.empty((2, count), complex)
    low.real, low.imag = (group_min(x, group, count) for x in (points.real, points.imag))
    size.real, size.imag = (group_max(x, group, count) for x in (points.real, points.imag))
    return low, size - low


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
    return _components(coo_array((np.ones(len(a)), (a, b)), shape=(size, size)))


def linked_components(neighbours: Ints) -> tuple[int, Ints]:
    """The same for nodes with K neighbours each (N, K), which needs no sorting. Loops are fine."""
    size, width = neighbours.shape
    starts = np.arange(0, size * width + 1, width, dtype=np.int32)
    links = np.ones(neighbours.size), neighbours.ravel().astype(np.int32), starts
    return _components(csr_array(links, (size, size)))


def _components(graph: sparray) -> tuple[int, Ints]:
    count, labels = connected_components(graph, directed=False)
    return count, labels.astype(np.intp)


def spanning_forest(a: Ints, b: Ints, costs: Floats) -> Ints:
    """The indices of the edges a-b in a minimum spanning forest. Edges may be parallel."""
    if not len(costs):
        return a
    order, size = np.argsort(costs, kind="stable"), int(max(a.max(), b.max())) + 1
    keys = edge_keys(a, b, size)
    keys, rank = np.unique(keys[order], return_index=True)
    ends = np.array(np.divmod(keys, size), np.int32)  # before 1.17, SciPy takes no wider ones
    tree = minimum_spanning_tree(csr_array((rank + 1.0, tuple(ends)), (size, size)))
    return order[tree.data.astype(np.intp) - 1]


def pair_keys(a: Ints, b: Ints, count: int) -> Ints:
    """One number for each pair with b in range(count); `np.divmod` by `count` gives it back.

    Always 64 bits wide, which NumPy 1's default integer on Windows is not.
    """
    return a.astype(np.int64, copy=False) * int(count) + b


def edge_keys(a: Ints, b: Ints, count: int) -> Ints:
    """The same for pairs in either order."""
    return pair_keys(np.minimum(a, b), np.maximum(a, b), count)


def positions_in(keys: Ints, wanted: Ints) -> Ints:
    """Where each of `wanted` is among the `keys`; or -1."""
    order, found = np.argsort(keys), np.empty(len(wanted), np.intp)
    asked = np.argsort(wanted)  # a search in order stays in the cache
    found[asked] = order[np.searchsorted(keys[order], wanted[asked]).clip(max=len(keys) - 1)]
    return np.where(keys[found] == wanted, found, -1)


def renumbering(kept: Bools) -> Ints:
    """The new index of each entry once only the `kept` ones remain."""
    return np.cumsum(kept) - 1


def by_first_use(labels: Ints, count: int) -> Ints:
    """The labels, which lie in range(count), numbered anew in the order in which they come up."""
    first = np.zeros(count, np.intp)
    first[labels[::-1]] = np.arange(len(labels) - 1, -1, -1)
    is_first = np.zeros(len(labels), bool)
    is_first[first] = True
    used = labels[is_first]
    first[used] = np.arange(len(used))
    return first[labels]


def onward(per_corner: Array) -> Array:
    """At each corner (T, 3, ...) the value of the next one. Indexing takes six times as long."""
    return per_corner.take([1, 2, 0], axis=1)


def backward(per_corner: Array) -> Array:
    return per_corner.take([2, 0, 1], axis=1)


def corner_mean(per_corner: Array) -> Array:
    """Over each triangle (T, 3, ...). NumPy reduces so short an axis several times as slowly."""
    return (per_corner[:, 0] + per_corner[:, 1] + per_corner[:, 2]) / 3


def corner_max(per_corner: Array) -> Array:
    return np.maximum(np.maximum(per_corner[:, 0], per_corner[:, 1]), per_corner[:, 2])


def corner_min(per_corner: Array) -> Array:
    return np.minimum(np.minimum(per_corner[:, 0], per_corner[:, 1]), per_corner[:, 2])


def cross(a: Points, b: Points) -> Floats:
    return a.real * b.imag - a.imag * b.real


def signed_areas(corners: Points) -> Floats:
    """Areas of plane triangles (T, 3), positive when counter-clockwise."""
    return cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]) / 2


def to_single(points: Points) -> Points:
    """The points as Blender will store them."""
    return points.astype(np.complex64).astype(complex)


def spans(counts: Ints) -> tuple[Ints, Ints]:
    """Each index `counts` times, and with it 0, 1, 2 and so on."""
    owner = np.repeat(np.arange(len(counts)), counts)
    return owner, np.arange(len(owner)) - (np.cumsum(counts) - counts)[owner]


def to_points(uv: Floats) -> Points:
    return np.ascontiguousarray(uv, float).view(complex)[..., 0]


def to_uv(points: Points) -> Floats:
    """A view of `points`, if they are contiguous."""
    return np.ascontiguousarray(points, complex).view(float).reshape(*points.shape, 2)


def pairs_within(members: Ints, run: Ints) -> tuple[Ints, Ints]:
    """Every pair of `members` whose entries in the ascending `run` are equal."""
    later = np.searchsorted(run, run, "right") - np.arange(len(run)) - 1
    first = np.repeat(np.arange(len(run)), later)
    step = np.arange(len(first)) - np.repeat(np.cumsum(later) - later, later) + 1
    return members[first], members[first + step]


def forget(owner: object, *names: str) -> None:
    """Drop the values of these cached properties, to free their memory."""
    for name in names:
        vars(owner).pop(name, None)
