"""The boundary loops of all islands, in order, in flat arrays."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order

from .._arrays import Array, Bools, Floats, Ints, linked_components, run_cumsum, run_starts
from .gluing import BOUNDARY, following

_SHORT = 1000  # edges that Python walks in less time than SciPy takes to set out


@dataclass(frozen=True)
class Loops:
    """Boundary edges, loop after loop, with the surface on their left."""

    halfedges: Ints  # (B,)
    vertices: Ints  # (B,) where each edge starts
    loop: Ints  # (B,) ascending from 0

    @cached_property
    def first(self) -> Ints:
        """Where each loop begins."""
        return np.flatnonzero(run_starts(self.loop))

    @property
    def count(self) -> int:
        return len(self.first)

    @cached_property
    def sizes(self) -> Ints:
        return np.diff(self.first, append=len(self.loop))

    @cached_property
    def next(self) -> Ints:
        """The position of the following edge in the same loop."""
        position = np.arange(1, len(self.loop) + 1)
        position[self.first + self.sizes - 1] = self.first
        return position

    @cached_property
    def previous(self) -> Ints:
        position = np.empty_like(self.next)
        position[self.next] = np.arange(len(position))
        return position

    def stepped(self, positions: Ints, steps: Ints) -> Ints:
        """The positions that lie so many edges farther along their own loops."""
        first, size = self.first[self.loop[positions]], self.sizes[self.loop[positions]]
        return first + (positions - first + steps) % size

    def order_from(self, starts: Ints) -> Ints:
        """All positions, with each loop begun at its entry in `starts`."""
        return self.stepped(np.arange(len(self.loop)), (starts - self.first)[self.loop])

    def positions_of(self, vertices: Ints) -> Ints:
        """Where each vertex is in these loops; -1 if it is on none."""
        position = np.full(max(self.vertices.max(initial=0), vertices.max(initial=0)) + 1, -1)
        position[self.vertices] = np.arange(len(self.vertices))
        return position[vertices]

    def dual(self, per_edge: Array) -> Array:
        """At each vertex, the mean over its two edges."""
        return (per_edge + per_edge[self.previous]) / 2

    def shares(self, values: Floats) -> Floats:
        """The values as fractions of their loop's total."""
        return values / self.sum(values)[self.loop]

    def mean(self, values: Array, weights: Floats) -> Array:
        return self.sum(values * weights) / self.sum(weights)

    def progress(self, lengths: Floats) -> Floats:
        """How far around its loop each vertex lies, from 0 up to but not including 1."""
        shares = self.shares(lengths)
        return run_cumsum(shares, self.first) - shares

    def sum(self, values: Array) -> Array:
        """Add up one value per edge, loop by loop."""
        return np.add.reduceat(values, self.first)

    def only(self, kept_loops: Bools) -> "Loops":
        kept = kept_loops[self.loop]
        loop = np.cumsum(run_starts(self.loop[kept])) - 1
        return Loops(self.halfedges[kept], self.vertices[kept], loop)


def trace_loops(triangles: Ints, twin: Ints) -> Loops:
    """Order the boundary of an oriented manifold, where one boundary edge leaves each vertex."""
    halfedges = np.flatnonzero(twin == BOUNDARY)
    tail = triangles.ravel()[halfedges]
    if not len(halfedges):
        return Loops(halfedges, tail, halfedges)
    index = np.arange(len(halfedges))
    leaving = np.empty(triangles.max() + 1, np.intp)
    leaving[tail] = index
    successor = leaving[triangles.ravel()[following(halfedges)]]
    loop, order = _walk(successor) if len(tail) > _SHORT else _walk_short(successor.tolist())
    return Loops(halfedges[order], tail[order], loop)


def _walk(successor: Ints) -> tuple[Ints, Ints]:
    """Send each loop's last edge on to the next loop, so that one graph search orders them all."""
    size, (count, loop) = len(successor), linked_components(successor[:, None])
    starts = np.empty(count, np.intp)
    starts[loop[::-1]] = np.arange(size)[::-1]
    onward = np.where(successor == starts[loop], np.roll(starts, -1)[loop], successor)
    path = csr_array((np.ones(size), onward, np.arange(size + 1)), shape=(size, size))
    order = breadth_first_order(path, 0, return_predecessors=False)
    return loop[order], order


def _walk_short(successor: list[int]) -> tuple[Ints, Ints]:
    order, ends = list[int](), list[int]()
    for edge in range(len(successor)):
        if successor[edge] >= 0:
            while (after := successor[edge]) >= 0:
                order.append(edge)
                successor[edge], edge = -1, after
            ends.append(len(order))
    return np.repeat(np.arange(len(ends)), np.diff([0, *ends])), np.array(order, np.intp)
