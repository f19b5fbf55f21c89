"""Choose the creases about which flat patches fold open, so that they need no seam there.

The hinges that spare the most seam come first. One is kept if it stretches nothing, and leaves
the joined island level, compact and clear of itself.
"""

import math
from collections.abc import Callable
from functools import cache
from itertools import pairwise

import numpy as np

from ..._arrays import Bools, Floats, Ints, Points, group_sum
from ..._mesh.embedding import dot, unit_vectors
from .nets import Chain, Nets, Patches

# The radians by which a hinge may make the seams beside it turn: any hinge, more by its length
# against the longest island, and more if it joins a crumb.
_TURNING, _BY_LENGTH, _FOR_CRUMB = 0.1, 5, 1


class Junctions:
    """A seam that loses a branch where three met has to turn the corner."""

    def __init__(self, patches: Patches, uncut: Ints, normals: Floats) -> None:
        """`uncut` (V,) is the vertex that each was before cutting, and those have `normals`."""
        loops, positions = patches.surface.loops, patches.positions
        tail, head = uncut[loops.vertices], uncut[loops.vertices[loops.next]]
        edges = positions[loops.vertices[loops.next]] - positions[loops.vertices]
        normal, order = normals[tail], np.argsort(tail, kind="stable")
        self._heading = unit_vectors(edges - dot(edges, normal)[:, None] * normal)
        self._tail, self._head, self._order = tail.tolist(), head.tolist(), order.tolist()
        self._first, self._stop = (
            np.searchsorted(tail[order], tail, side).tolist() for side in ("left", "right")
        )
        self._next = loops.next.tolist()
        self._turning = cache(self._angle_between)

    def added_turning(self, chain: Chain, joined: bytearray) -> float:
        """At both ends of the chain, if it closes and the edges `joined` have closed already."""
        total, first, last, head = 0.0, chain[0], chain[-1], self._head
        for leaving, towards in ((first, head[first]), (self._next[last], self._tail[last])):
            around = self._order[self._first[leaving] : self._stop[leaving]]
            before = [edge for edge in around if not joined[edge]]
            after = [edge for edge in before if head[edge] != towards]
            total += self._turning(*after) if len(after) == 2 else 0
            total -= self._turning(*before) if len(before) == 2 else 0
        return total

    def _angle_between(self, one: int, other: int) -> float:
        (x, y, z), (u, v, w) = self._heading[one].tolist(), self._heading[other].tolist()
        return math.acos(min(max(-(x * u + y * v + z * w), -1), 1))


def hinge_patches(
    patches: Patches, junctions: Junctions, worth: Floats, image: Ints, tick: Callable[[], None]
) -> tuple[Points, Bools]:
    """The moved points, and the edges of the loops that close.

    For each of those edges: `worth` is what closing it saves, and a hinge is made only together
    with its mirror `image`, which is -1 if there is none.
    """
    nets, (chains, chain) = Nets(patches), _chains(patches)
    first, last = (np.array([edges[end] for edges in chains], np.intp) for end in (0, -1))
    mates, images = (np.append(chain, -1)[other[first]] for other in (patches.mate, image))
    worths = group_sum(worth[chain >= 0], chain[chain >= 0], len(chains))
    order = np.argsort(-np.log(worths + 1e-300).round(4), kind="stable")
    order = order[order < mates[order]]
    images = np.where((images == -1) | (images == mates), np.arange(len(chains)), images)
    columns = order, images[order], _allowed_turning(patches, first[order], last[order])
    # Twice, as a hinge that wasted space may fit once its neighbours are there.
    hinges = 2 * list(zip(*(column.tolist() for column in columns), strict=True))
    for step, (number, mirrored, allowed) in enumerate(hinges):
        if not step % 1000:
            tick()
        edges = chains[number]
        if nets.are_one(edges):
            continue
        turning = junctions.added_turning(edges, nets.joined)
        if turning <= allowed or (turning <= allowed + _FOR_CRUMB and nets.joins_crumb(edges)):
            nets.try_hinges([chains[n] for n in sorted({number, mirrored})])
    return nets.points, np.array(nets.joined, bool)


def _chains(patches: Patches) -> tuple[list[Chain], Ints]:
    """Runs of boundary edges that two islands share, and the run of each edge or -1."""
    loops, island, mate = patches.surface.loops, patches.surface.rim_island, patches.mate
    usable = (mate >= 0) & (island[mate] != island)
    begins = ~usable | ~usable[loops.previous] | (mate[loops.previous] != loops.next[mate])
    starts = loops.first.copy()
    starts[loops.loop[begins][::-1]] = np.flatnonzero(begins)[::-1]
    usable &= (loops.sum(begins * 1) > 0)[loops.loop]  # a whole loop is no hinge
    order = loops.order_from(starts)
    order = order[usable[order]]
    chain = np.full(len(mate), -1)
    chain[order] = np.cumsum(begins[order]) - 1
    edges, limits = order.tolist(), [*np.flatnonzero(begins[order]).tolist(), len(order)]
    return [edges[start:stop] for start, stop in pairwise(limits)], chain


def _allowed_turning(patches: Patches, first: Ints, last: Ints) -> Floats:
    """For the chains that begin and end with these edges."""
    loops = patches.surface.loops
    start, end = patches.points[loops.vertices[[first, loops.next[last]]]]
    more = _BY_LENGTH * np.abs(end - start) / patches.longest[patches.surface.rim_island[first]]
    return _TURNING + more + more**2
