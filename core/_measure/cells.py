"""Give each island a cell of its own, so that one search serves all and none meets another."""

import numpy as np

from .._arrays import Floats, Ints, Points, group_bounds


def in_unit_boxes(points: Points, island: Ints, padding: Floats) -> tuple[Points, Floats]:
    """Shrink each island so that it fits the unit square with its `padding` (I,) to spare.

    Also returns the scale (I,) that this took.
    """
    low, size = group_bounds(points, island, len(padding))
    scale = 1 / np.maximum(np.abs(size) + padding, 1e-100)
    return (points - low[island]) * scale[island], scale


def cells(count: int) -> Points:
    """Places for so many unit squares, which leave room for their padding."""
    row, column = np.divmod(np.arange(count), int(np.sqrt(count)))
    return 3 * (column + 1j * row)
