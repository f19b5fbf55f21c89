"""Intrinsic geometry. Past `edge_lengths`, nothing in the core reads a position."""

import numpy as np

from .._arrays import Floats, Ints, backward, group_max, group_sum, onward

_SLACK = 1e-6  # of the island's mean edge


def edge_lengths(positions: Floats, triangles: Ints) -> Floats:
    """Half-edge lengths (T, 3); not finite where a position is not."""
    with np.errstate(invalid="ignore", over="ignore"):
        edges = positions.take(onward(triangles), axis=0)
        edges -= positions.take(triangles, axis=0)
        lengths = np.sqrt(np.einsum("tki,tki->tk", edges, edges))
        extreme = (lengths < 1e-150) | (lengths > 1e150)  # their squares leave the float range
        lengths[extreme] = np.hypot.reduce(edges[extreme], axis=1)
    return lengths


def mean_edges(lengths: Floats, island: Ints, count: int) -> Floats:
    return group_sum(np.einsum("tk->t", lengths), island, count) / (3 * np.bincount(island))


def mollify(lengths: Floats, island: Ints, count: int) -> Floats:
    """Lengthen each island's edges alike, by the least that leaves no triangle degenerate.

    Intrinsic mollification (Sharp and Crane 2020), for lengths whose mean is 1 on each island.
    """
    a, b, c = lengths.T
    slack = a + b + c - 2 * np.maximum(np.maximum(a, b), c)
    if not len(slack) or slack.min() >= _SLACK:
        return lengths
    return lengths + np.maximum(group_max(_SLACK - slack, island, count), 0)[island, None]


def triangle_areas(lengths: Floats) -> Floats:
    """Heron's formula, in Kahan's order of operations, which keeps needles accurate."""
    a, b, c = lengths.T
    low, high = np.minimum(a, b), np.maximum(a, b)
    a, b, c = np.maximum(high, c), np.maximum(low, np.minimum(high, c)), np.minimum(low, c)
    return np.sqrt(np.maximum((a + (b + c)) * (c - (a - b)) * (c + (a - b)) * (a + (b - c)), 0)) / 4


def corner_cotangents(lengths: Floats, areas: Floats) -> Floats:
    """The cotangent of the angle at each corner (T, 3)."""
    squares = lengths**2
    return (squares + backward(squares) - onward(squares)) / (4 * areas[:, None])
