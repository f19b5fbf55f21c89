"""The pairs of segments that may come near each other, by sweep and prune.

Along an outline each segment has few rivals, and this is several times as fast as a tree.
"""

import numpy as np

from .._arrays import Floats, Ints, Points, spans

_SLANT = np.exp(0.4j)  # outlines often run along the axes, and would all be swept at once
_MOST_RIVALS = 60  # in the mean, beyond which a tree is faster
_SLACK = 1e-8  # for the rounding of a position beside its group's number


def sweep_pairs(
    start: Points, end: Points, group: Ints, padding: Floats | float = 0
) -> tuple[Ints, Ints] | None:
    """Each pair in one group whose padded boxes meet, once; None if there are too many to try.

    With their padding, the segments must lie within 2 of the origin.
    """
    middle, reach = (start + end) * (_SLANT / 2), (end - start) * (_SLANT / 2)
    x, width = middle.real + 8.0 * group, np.abs(reach.real) + (padding + _SLACK)
    order = np.argsort(x - width)
    rivals = np.searchsorted((x - width)[order], (x + width)[order]) - np.arange(1, len(x) + 1)
    if rivals.sum(dtype=np.int64) > _MOST_RIVALS * len(x):
        return None
    y, height = middle.imag[order], (np.abs(reach.imag) + (padding + _SLACK))[order]
    a, b = spans(rivals)
    b = a + b + 1
    met = np.flatnonzero(np.abs(y[a] - y[b]) <= height[a] + height[b])
    return order[a[met]], order[b[met]]
