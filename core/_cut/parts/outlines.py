"""Whether two outlines, each a set of edges in the plane, get in one another's way.

Few pairs of edges come near each other, so boxes pick those out and plain Python judges them.
"""

import math
from typing import NamedTuple

import numpy as np

from ..._arrays import Floats, Ints, Points

_FAR = 2.5  # gaps on the model, beyond which two borders must keep one gap apart

Edge = list[complex]  # its two ends


class Outline(NamedTuple):
    edges: Ints  # (N,)
    ends: Points  # (N, 2) in the plane


def collide(one: Outline, other: Outline, on_model: Floats, slack: float, gap: float) -> bool:
    """Whether edges cross by more than `slack`, lie on one another, or come within `gap` without
    being near on the model. `on_model` (E, 2, 3) has the ends of all edges there.
    """
    if not len(one.edges) or not len(other.edges):
        return False
    a, b = _near_pairs(one.ends, other.ends, gap + slack)
    edges = one.ends[a].tolist(), other.ends[b].tolist()
    numbers = one.edges[a].tolist(), other.edges[b].tolist()
    return any(
        _cross(own, theirs, slack)
        or _bleeds(own, theirs, on_model[m], on_model[n], gap)
        or _bleeds(theirs, own, on_model[n], on_model[m], gap)
        for own, theirs, m, n in zip(*edges, *numbers, strict=True)
    )


def bounds(points: Points) -> tuple[complex, complex]:
    both = np.ascontiguousarray(points.reshape(-1, 1).view(float).T)
    return complex(*both.min(axis=1).tolist()), complex(*both.max(axis=1).tolist())


def _near_pairs(one: Points, other: Points, reach: float) -> tuple[Ints, Ints]:
    """Those whose boxes are within `reach`."""
    own, theirs = _boxes(one) - reach, -_boxes(other)[[2, 3, 0, 1]]
    near = (own < theirs.max(axis=1, keepdims=True)).all(axis=0).nonzero()[0]
    a, b = (own.take(near, axis=1)[:, :, None] < theirs[:, None]).all(axis=0).nonzero()
    return near[a], b


def _boxes(ends: Points) -> Floats:
    """The least x, y, -x and -y (4, N) of each edge."""
    x, y = ends.real.T, ends.imag.T
    return np.array([x, y, -x, -y]).min(axis=1)


def _cross(a: Edge, b: Edge, slack: float) -> bool:
    """Whether they cross by more than `slack`, or run along each other."""
    start, end = _seen_from(b, a)
    if abs(start.imag) <= slack and abs(end.imag) <= slack:
        low, high = sorted((start.real, end.real))
        return min(high, abs(b[1] - b[0])) - max(low, 0) > 2 * slack
    return _straddles(start, end, slack) and _straddles(*_seen_from(a, b), slack)


def _seen_from(base: Edge, edge: Edge) -> tuple[complex, complex]:
    step = base[1] - base[0]
    turn = step.conjugate() / abs(step) if step else 1
    return (edge[0] - base[0]) * turn, (edge[1] - base[0]) * turn


def _straddles(start: complex, end: complex, slack: float) -> bool:
    return start.imag * end.imag < 0 and min(abs(start.imag), abs(end.imag)) > slack


def _bleeds(a: Edge, b: Edge, a_in_space: Floats, b_in_space: Floats, gap: float) -> bool:
    """Whether an end of `a` lies within `gap` of a point of `b` that is far from it in space."""
    step = b[1] - b[0]
    for number, point in enumerate(a):
        share = min(max(((point - b[0]) / step).real, 0), 1) if step else 0
        if abs(b[0] + share * step - point) < gap:
            nearest = [x + share * (y - x) for x, y in zip(*b_in_space.tolist(), strict=True)]
            if math.dist(nearest, a_in_space[number].tolist()) > _FAR * gap:
                return True
    return False
