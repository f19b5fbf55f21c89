"""L-BFGS on many independent pieces at once, each with its own history and step length."""

from collections import deque
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array, eye_array

from .._arrays import Bools, Floats, Ints, Points, group_sum
from .._flatten.factor import Factor
from .._flatten.laplace import principal
from .energy import Energy
from .links import NO_LINKS, Links

_MEMORY = 3


@dataclass(frozen=True)
class Stop:
    """When a descent ends."""

    steps: int
    tolerance: float  # the share of its energy that a piece must gain in a step, to go on
    floor: Floats | float = 0  # by piece, energy that is added to it for that
    stragglers: float = 0  # the share of the unknowns that may be left to a later descent
    halvings: int = 12  # of one step


def descend(
    energy: Energy,
    points: Points,
    free: Bools,
    piece: Ints,
    stop: Stop,
    each_step: Callable[[], None] = lambda: None,
    links: Links = NO_LINKS,
    factor: Factor | None = None,
) -> tuple[Points, Bools]:
    """Lower the energy by moving the `free` nodes; every `piece` must have one that is not.

    A `factor` of the free nodes' metric, where there is one already, spares making one.
    Returns the new points, and the pieces that were still gaining.
    """
    count = int(piece.max()) + 1
    unknowns = _Unknowns(free, piece, links)
    if not len(unknowns.nodes):
        return points, np.zeros(count, bool)
    state = _State(energy, points, piece[energy.nodes[:, 0]], count)
    solve = unknowns.solver(factor or unknowns.factor(energy.metric(state.ab)))
    memory = _Memory(piece[unknowns.nodes], count)
    gradient = unknowns.gather(energy.gradient(state.slopes))
    total, last_gain = np.zeros(len(gradient), complex), np.full(count, np.inf)
    for _ in range(stop.steps):
        direction, before = memory.direction(gradient, solve), state.total
        move, slope = unknowns.spread(direction), memory.dot(gradient, direction)
        step = state.advance(move, slope, stop.halvings)
        del move  # the gradient is the peak of memory
        direction *= memory.spread(step)
        total += direction
        gradient, previous = unknowns.gather(energy.gradient(state.slopes)), gradient
        memory.remember(direction, gradient - previous, step > 0)
        gain = (before - state.total) / (state.total + state.negligible + stop.floor)
        gaining, last_gain = gain + last_gain >= 2 * stop.tolerance, gain
        each_step()
        if memory.sizes[gaining].sum() <= stop.stragglers * len(total):
            break
    return points + unknowns.spread(total), gaining


class _Unknowns:
    """The nodes that move by themselves, sorted by piece, and those that follow them."""

    def __init__(self, free: Bools, piece: Ints, links: Links) -> None:
        own, linked = free.copy(), free[links.leaders] & free[links.followers]
        own[links.leaders], own[links.followers] = linked, False
        self._own, self._piece = own, piece[own]
        self._order = np.argsort(self._piece, kind="stable")
        self.nodes = np.flatnonzero(own)[self._order]
        self._links = Links(links.leaders[linked], links.followers[linked], links.turns[linked])

    def spread(self, values: Points) -> Points:
        moves, links = np.zeros(len(self._own), complex), self._links
        moves[self.nodes] = values
        moves[links.followers] = moves[links.leaders] * links.turns
        return moves

    def gather(self, forces: Points) -> Points:
        """The adjoint of `spread`. It overwrites `forces`."""
        links = self._links
        forces[links.leaders] += forces[links.followers] * links.turns.conj()
        return forces[self.nodes]

    def factor(self, metric: csr_array) -> Factor:
        links = self._links
        if len(links.turns):
            follow = csr_array((links.turns, (links.followers, links.leaders)), metric.shape)
            spread = eye_array(len(self._own), format="csr") + follow
            metric = csr_array(spread.conj().T @ metric @ spread)
        return Factor(principal(metric, self._own), self._piece)

    def solver(self, factor: Factor) -> Callable[[Points], Points]:
        if (np.diff(self._piece) >= 0).all():
            return factor.solve_unchecked
        order, rank = self._order, np.empty_like(self._order)
        rank[order] = np.arange(len(order))
        return lambda forces: factor.solve_unchecked(forces[rank])[order]


class _State:
    def __init__(self, energy: Energy, points: Points, piece: Ints, count: int) -> None:
        self._energy, self._piece, self._count = energy, piece, count
        self.ab = energy.differentials(points)
        values, self.slopes = energy.evaluate(self.ab)
        self.total = group_sum(values, piece, count)
        self.negligible = 1e-6 * group_sum(energy.weights, piece, count) + 1e-300

    def advance(self, move: Points, slope: Floats, halvings: int) -> Floats:
        """Backtrack along `move` until each piece's energy falls, and return the step lengths."""
        del self.slopes  # before the new ones take as much memory again
        ab, step, change = self._energy.differentials(move), np.ones(self._count), None
        ab += self.ab
        values, slopes = self._energy.evaluate(ab)
        total = group_sum(values, self._piece, self._count)
        for halving in range(1, halvings + 1):
            failed = (
                total > self.total + 1e-4 * step * np.minimum(slope, 0) + 1e-9 * self.negligible
            )
            if not failed.any():
                break
            # The minimum of the parabola through what is known, within safe bounds.
            rise = np.maximum(total - self.total - step * slope, np.abs(step * slope) + 1e-300)
            shorter = np.clip(-slope * step / (2 * rise), 0.1, 0.5) * (halving < halvings)
            step = np.where(failed, step * shorter * (slope < 0), step)
            change = self._energy.differentials(move) if change is None else change
            again = np.flatnonzero(failed[self._piece])
            piece = self._piece[again]
            trial = self.ab.take(again, axis=1) + step[piece] * change.take(again, axis=1)
            values, trial_slopes = self._energy.evaluate(trial, again)
            for row in range(2):  # several times as fast as indexing both at once
                ab[row][again], slopes[row][again] = trial[row], trial_slopes[row]
            total = np.where(failed, group_sum(values, piece, self._count), total)
        self.ab, self.slopes, self.total = ab, slopes, total
        return step


class _Memory:
    """The two-loop recursion, for vectors that are sorted by piece."""

    def __init__(self, piece: Ints, count: int) -> None:
        self.sizes = np.bincount(piece, minlength=count)
        self._present = np.flatnonzero(self.sizes)
        self._first = np.searchsorted(piece, self._present)
        self._pairs: deque[tuple[Points, Points, Floats]] = deque(maxlen=_MEMORY)
        self._fresh, self._stuck = np.ones(count, bool), np.zeros(count, bool)

    def dot(self, a: Points, b: Points) -> Floats:
        if len(self.sizes) == 1:
            return np.einsum("n,n", a.view(float), b.view(float))[None]
        sums = np.zeros(len(self.sizes))
        sums[self._present] = np.add.reduceat(a.view(float) * b.view(float), 2 * self._first)
        return sums

    def spread(self, per_piece: Floats) -> Floats:
        return per_piece if len(per_piece) == 1 else per_piece.repeat(self.sizes)

    def remember(self, move: Points, change: Points, moved: Bools) -> None:
        curvature = self.dot(move, change)
        usable = curvature > 1e-200
        self._pairs.append((move, change, usable / np.where(usable, curvature, 1)))
        self._stuck |= self._fresh & ~moved  # it would only try the same again
        self._fresh = ~moved
        for _, _, weight in self._pairs if self._fresh.any() else ():
            weight *= moved  # a piece that found no step starts afresh

    def direction(self, gradient: Points, solve: Callable[[Points], Points]) -> Points:
        shares = []
        for move, change, weight in reversed(self._pairs):
            shares.append(weight * self.dot(move, gradient))
            gradient = gradient - self.spread(shares[-1]) * change
        direction = solve(gradient)
        for (move, change, weight), share in zip(self._pairs, reversed(shares), strict=True):
            direction += self.spread(share - weight * self.dot(change, direction)) * move
        return direction * self.spread(self._stuck - 1.0)
