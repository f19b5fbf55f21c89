"""Flat patches that are folded open about their common edges, as the net of a box is.

Hinges are tried one by one, so what concerns a single edge or patch is kept in plain lists.
"""

import cmath
import math
from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..._arrays import Bools, Floats, Ints, Points, group_bounds, group_sum
from ..._mesh.surface import Surface
from .outlines import Outline, bounds, collide

_SLACK = 0.02  # of a patch's width: how far the two sides of a hinge may differ
_LEVEL = np.radians(0.6)
_GROWTH = 0.3  # of the smaller box: the empty space that a hinge may add
_SHORTEST = 0.4  # of the root of the smaller patch's area
_CRUMB_LEEWAY = 8  # times as much is allowed to be rid of a crumb

Chain = list[int]  # a run of positions in the loops


@dataclass(frozen=True)
class Patches:
    """Flat islands, each in its own units."""

    surface: Surface
    points: Points
    positions: Floats  # (V, 3) on the model
    mate: Ints  # for each position in the loops, that across a cut which may close; or else -1
    straight: Bools  # (I,) it lies level, and is to stay so
    crumb: Floats  # (I,) the area under which it is worth some waste to join it
    longest: Floats  # (I,) that a joined island may be
    gap: Floats  # (I,) the margin


class _Net(NamedTuple):
    """Patches that have been joined, known by their open edges."""

    edges: Ints  # positions in the surface's loops
    members: list[int]
    area: float
    straight: bool
    low: complex
    high: complex

    @property
    def box(self) -> float:
        return (self.high - self.low).real * (self.high - self.low).imag

    @property
    def length(self) -> float:
        return max((self.high - self.low).real, (self.high - self.low).imag)


class _Motion(NamedTuple):
    turn: complex
    shift: complex
    slack: float  # by which edges that are to close may then miss each other


class Nets:
    """At first each patch is a net."""

    def __init__(self, patches: Patches) -> None:
        surface, loops, patch = patches.surface, patches.surface.loops, patches.surface.rim_island
        ends = np.stack([loops.vertices, loops.vertices[loops.next]], axis=1)
        self._patches, self._mate, self._patch = patches, patches.mate.tolist(), patch.tolist()
        self._ends, self._on_model = patches.points[ends], patches.positions[ends]
        areas, count = surface.island_sum(surface.areas), surface.island_count
        widths = 2 * areas / group_sum(surface.edge_lengths(loops.halfedges), patch, count)
        self._areas, self._widths = areas.tolist(), widths.tolist()
        self._crumb, self._net = patches.crumb.tolist(), list(range(count))
        self._motions = [(1 + 0j, 0j)] * count
        low, size = group_bounds(self._ends[:, 0], patch, count)
        order = np.argsort(patch, kind="stable")
        limits = np.searchsorted(patch[order], np.arange(count + 1)).tolist()
        edges, members = [order[a:b] for a, b in pairwise(limits)], [[n] for n in range(count)]
        facts = (x.tolist() for x in (areas, patches.straight, low, low + size))
        self._nets = list(map(_Net, edges, members, *facts))
        self._refused: set[tuple[int, float, float]] = set()
        self.joined = bytearray(len(patch))
        self._is_joined = np.frombuffer(self.joined, bool)  # the same memory

    @property
    def points(self) -> Points:
        turn, shift = np.array(self._motions)[self._patches.surface.vertex_island].T
        return self._patches.points * turn + shift

    def are_one(self, chain: Chain) -> bool:
        """Whether the same net lies on both sides of it."""
        return self._net[self._patch[chain[0]]] == self._net[self._patch[self._mate[chain[0]]]]

    def joins_crumb(self, chain: Chain) -> bool:
        own, other = self._patch[chain[0]], self._patch[self._mate[chain[0]]]
        return min(self._nets[self._net[n]].area for n in (own, other)) < self._crumb[own]

    def try_hinges(self, chains: list[Chain]) -> None:
        """All of them, or none."""
        undo: list[Callable[[], None]] = []
        if not all(self.joined[chain[0]] or self._try_hinge(chain, undo) for chain in chains):
            for step in reversed(undo):
                step()

    def _try_hinge(self, chain: Chain, undo: list[Callable[[], None]]) -> bool:
        own, other = (self._net[self._patch[edge]] for edge in (chain[0], self._mate[chain[0]]))
        if self._nets[own].area < self._nets[other].area:
            chain, own, other = [self._mate[edge] for edge in reversed(chain)], other, own
        host, guest = self._nets[own], self._nets[other]
        if own == other or (attempt := (chain[0], host.area, guest.area)) in self._refused:
            return False
        motion = self._align(chain, host, guest)
        if motion and (joined := self._join(self._patch[chain[0]], host, guest, motion)):
            undo.append(self._commit(own, other, motion, *joined))
            return True
        self._refused.add(attempt)
        return False

    def _align(self, chain: Chain, host: _Net, guest: _Net) -> _Motion | None:
        """What lays the guest against the chain, if that is long enough, fits, and stays level."""
        own, other, end = self._patch[chain[0]], self._patch[self._mate[chain[0]]], self._ends.item
        here = [end(edge, side) for edge in chain for side in (0, 1)]
        there = [end(self._mate[edge], side) for edge in chain for side in (1, 0)]
        span, is_crumb = here[-1] - here[0], guest.area < self._crumb[own]
        leeway = _CRUMB_LEEWAY if is_crumb else 1
        if abs(span) * leeway < _SHORTEST * math.sqrt(min(self._areas[own], self._areas[other])):
            return None
        turn = cmath.rect(1, cmath.phase(span * (there[-1] - there[0]).conjugate()))
        stays_level = host.straight and guest.straight and not is_crumb
        if stays_level and abs(cmath.phase(turn**4)) > 4 * _LEVEL:
            return None
        shift = (here[0] + here[-1] - turn * (there[0] + there[-1])) / 2
        slack = _SLACK * leeway * min(self._widths[own], self._widths[other], abs(span))
        fits = all(abs(b * turn + shift - a) <= slack for a, b in zip(here, there, strict=True))
        return _Motion(turn, shift, slack) if fits else None

    def _join(
        self, patch: int, host: _Net, guest: _Net, motion: _Motion
    ) -> tuple[_Net, Ints] | None:
        """The joined net and the edges that close, if it is compact and clear of itself."""
        moved = self._ends.take(guest.edges, axis=0) * motion.turn + motion.shift
        low, high = bounds(np.append(moved, (host.low, host.high)))
        net = _Net(host.edges, host.members, host.area + guest.area, host.straight, low, high)
        crumb = self._crumb[patch]
        waste = max(_GROWTH * guest.box, _CRUMB_LEEWAY * crumb * (guest.area < crumb))
        longest = max(1.05 * host.length, 1.05 * guest.length, self._patches.longest[patch])
        if net.length > longest or net.box - host.box - guest.box > waste:
            return None
        closed = self._closing(self._net[patch], Outline(guest.edges, moved), motion.slack)
        self._is_joined[closed] = True
        own, is_new = host.edges[~self._is_joined[host.edges]], ~self._is_joined[guest.edges]
        self._is_joined[closed] = False
        old = Outline(own, self._ends.take(own, axis=0))
        new = Outline(guest.edges[is_new], moved[is_new])
        if collide(old, new, self._on_model, motion.slack, float(self._patches.gap[patch])):
            return None
        edges, members = np.concatenate([own, new.edges]), host.members + guest.members
        return _Net(edges, members, *net[2:]), closed

    def _closing(self, host: int, guest: Outline, slack: float) -> Ints:
        """Both sides of the guest's edges that have come to lie on their mates in the host."""
        mates = self._patches.mate[guest.edges]
        meet = np.abs(guest.ends - self._ends.take(mates, axis=0)[:, ::-1]) <= slack
        edges = guest.edges[meet[:, 0] & meet[:, 1] & (mates >= 0)].tolist()
        edges = [edge for edge in edges if self._net[self._patch[self._mate[edge]]] == host]
        return np.array(edges + [self._mate[edge] for edge in edges], np.intp)

    def _commit(
        self, own: int, other: int, motion: _Motion, net: _Net, closed: Ints
    ) -> Callable[[], None]:
        """Returns what undoes it."""
        host, (edges, members) = self._nets[own], self._nets[other][:2]
        ends, motions = self._ends.take(edges, axis=0), [self._motions[n] for n in members]
        self._nets[own], self._ends[edges] = net, ends * motion.turn + motion.shift
        self._is_joined[closed] = True
        for member, (turn, shift) in zip(members, motions, strict=True):
            self._net[member] = own
            self._motions[member] = turn * motion.turn, shift * motion.turn + motion.shift

        def undo() -> None:
            self._nets[own], self._ends[edges], self._is_joined[closed] = host, ends, False
            for member, before in zip(members, motions, strict=True):
                self._net[member], self._motions[member] = other, before

        return undo
