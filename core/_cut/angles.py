"""The best angles for given cones: a small least-squares problem per island, solved in a batch.

Every array has a row per island and a column per slot. A slot with the vertex -1 is empty.
"""

from dataclasses import dataclass, replace

import numpy as np

from .._arrays import Bools, Floats, Ints, run_ranks, run_starts
from .._flatten.coarse_field import CoarseField
from .._flatten.scale_field import GraphField

QUARTER = np.pi / 2
_LIMITS = np.array([[-1, 1.5], [-2, 3]]) * np.pi  # of a vertex's angle, and of a hole's
# What a cone costs the triangles around it in shear, per area and squared radian that it adds.
_SHEAR = 0.05
_MOST_SAMPLES = 20_000
_FREE_PER_HELD = 16  # among many cones, several that pass their limits are held at once
_NOTICEABLE = 0.01  # radians
_AT_ONCE = 16  # columns; more would only take memory


@dataclass(frozen=True)
class Cones:
    vertex: Ints
    given: Floats  # the angle, or NaN where the best one is wanted
    kept: Bools  # may not be dropped
    response: Floats  # (I, C, S) each cone's effect on the log scale, at weighted samples
    gram: Floats  # (I, C, C) the products of those

    @property
    def counts(self) -> Ints:
        return (self.vertex >= 0).sum(axis=1)

    def without(self, dropped: Bools) -> "Cones":
        vertex = np.where(dropped, -1, self.vertex)
        order = np.argsort(vertex < 0, axis=1, kind="stable")[:, : (vertex >= 0).sum(axis=1).max()]
        rows = np.arange(len(order))[:, None]
        gram = self.gram[rows[..., None], order[..., None], order[:, None]]
        at = rows, order
        return Cones(vertex[at], self.given[at], self.kept[at], self.response[at], gram)


class AngleFit:
    """Minimises the variance of the log scale, which is the square of the `area` measure."""

    def __init__(self, field: GraphField) -> None:
        self.field, self.is_coarse = field, isinstance(field, CoarseField)
        self._samples, self._weights = _samples(field)
        self._bare, self._unseen = self._without_cones(), np.zeros(len(field.closed))

    def none(self) -> Cones:
        count, size = self._samples.shape
        empty, response = np.zeros((count, 0)), np.zeros((count, 0, size))
        return Cones(empty.astype(np.intp), empty, empty.astype(bool), response, response[..., :0])

    def added(
        self,
        cones: Cones,
        vertices: Ints,
        given: Floats | float = np.nan,
        kept: Bools | bool = False,
    ) -> Cones:
        """One back-substitution serves a new cone on every island."""
        island = self.field.island[vertices]
        slot, angles = slots(island, len(self._samples)), np.broadcast_to(given, len(vertices))
        vertex = np.append(vertices, -1)[slot]
        responses = [cones.response]
        for start in range(0, slot.shape[1], _AT_ONCE):
            block = vertex[:, start : start + _AT_ONCE]
            sources = np.zeros((len(self.field.mass), block.shape[1]))
            sources[block[block >= 0], np.nonzero(block >= 0)[1]] = 1
            responses.append(self._sampled(self.field.potential(sources)))
        response, old = np.concatenate(responses, axis=1), cones.vertex.shape[1]
        new = response[:, old:] @ response.swapaxes(1, 2)
        gram = np.concatenate([cones.gram, new[..., :old].swapaxes(1, 2)], axis=2)
        return Cones(
            np.hstack([cones.vertex, vertex]),
            np.hstack([cones.given, np.append(angles, np.nan)[slot]]),
            np.hstack([cones.kept, np.append(np.broadcast_to(kept, len(vertices)), False)[slot]]),
            response,
            np.concatenate([gram, new], axis=1),
        )

    def best(self, cones: Cones) -> "Solution":
        """Angles that pass their limit are held at it, and the others solved for again."""
        pull = (cones.response @ self._bare[..., None])[..., 0]
        limits = _LIMITS[self.field.is_hole[cones.vertex] * 1]
        fixed = np.where(cones.vertex < 0, 0, cones.given)
        while True:
            matrix, angles = self._solve(cones, pull, fixed)
            excess = np.abs(angles - np.clip(angles, *limits.transpose(2, 0, 1))) * np.isnan(fixed)
            # On a closed island the last free angle must make up the sum, whatever it comes to.
            free = np.isnan(fixed).sum(axis=1)
            beyond = (excess > 1e-9) & (free > self.field.closed)[:, None]
            if not beyond.any():
                break
            rank = np.argsort(np.argsort(-excess, axis=1, kind="stable"), axis=1)
            worst = beyond & (rank <= free[:, None] // _FREE_PER_HELD)
            fixed = np.where(worst, np.clip(angles, *limits.transpose(2, 0, 1)), fixed)
        residual = self._bare + (angles[:, None] @ cones.response)[:, 0]
        variance = (residual**2).sum(axis=1) + self._unseen
        return Solution(angles, variance, matrix, np.isnan(fixed), limits)

    def corrected(self, cones: Cones, solution: "Solution") -> "Solution":
        """On a coarse field, the best angles once the real surface has been asked about these."""
        if not isinstance(self.field, CoarseField):
            return solution
        present = cones.vertex >= 0
        self._unseen = self.field.correct(cones.vertex[present], solution.angles[present])
        self._bare = self._without_cones()
        return self.best(cones)

    def in_quarter_turns(self, cones: Cones, may_vanish: bool) -> Cones:
        """Round the surest angles first, so that the others can make up for them."""
        while (free := np.isnan(cones.given) & (cones.vertex >= 0)).any():
            turns = self.best(cones).angles / QUARTER
            rounded = np.round(turns)
            if not may_vanish:
                last = (self.field.closed & (free.sum(axis=1) == 1))[:, None]
                rounded = np.where((rounded == 0) & ~last, np.copysign(1, turns), rounded)
            rank = np.argsort(
                np.argsort(np.where(free, np.abs(turns - rounded), np.inf), axis=1), axis=1
            )
            now = free & (rank <= free.sum(axis=1, keepdims=True) // 8)
            cones = replace(cones, given=np.where(now, rounded * QUARTER, cones.given))
        return cones.without((cones.given == 0) & ~cones.kept)

    def _solve(self, cones: Cones, pull: Floats, fixed: Floats) -> tuple[Floats, Floats]:
        """The last unknown is the multiplier that holds a closed island to Gauss-Bonnet."""
        field, free, size = self.field, np.isnan(fixed), fixed.shape[1]
        known, diagonal, gram = np.where(free, 0, fixed), np.arange(size), cones.gram
        shear = _SHEAR * field.mass[cones.vertex] * ~field.is_hole[cones.vertex] + 1e-12
        bound = field.closed & free.any(axis=1)
        matrix = np.zeros((len(fixed), size + 1, size + 1))
        matrix[:, :size, :size] = gram * (free[:, None] & free[:, :, None])
        matrix[:, diagonal, diagonal] += np.where(free, shear, 1)
        matrix[:, size, :size] = matrix[:, :size, size] = free * bound[:, None]
        matrix[:, size, size] = ~bound
        wanted = shear * field.curvature[cones.vertex] - pull - (gram @ known[..., None])[..., 0]
        rhs = np.column_stack([wanted * free, (field.total - known.sum(axis=1)) * bound])
        angles = np.linalg.solve(matrix, rhs[..., None])[:, :size, 0]
        return matrix, np.where(free, angles, known)

    def _without_cones(self) -> Floats:
        return self._sampled(self.field.log_scale(np.empty(0, np.intp), np.empty(0))[:, None])[:, 0]

    def _sampled(self, columns: Floats) -> Floats:
        return self.field.centred(columns)[self._samples].swapaxes(1, 2) * self._weights[:, None]


@dataclass(frozen=True)
class Solution:
    angles: Floats
    variance: Floats  # (I,)
    matrix: Floats  # (I, C + 1, C + 1) the normal equations, and the constraint
    free: Bools
    limits: Floats  # (I, C, 2)

    def least_useful(self, droppable: Bools, seam: Floats, most: Ints, allowance: Floats) -> Bools:
        """Drop cones one by one, by what they gain per `seam`, `most` on each island
        or until the variance has risen by `allowance`.
        """
        angles, allowance = self.angles.copy(), allowance.copy()
        open_, spare = droppable & self.free, most.astype(np.intp)
        inverse = _ShrinkingInverse(np.linalg.inv(self.matrix)[:, :-1, :-1], spare.max())
        low, high = self.limits[..., 0] - 1e-9, self.limits[..., 1] + 1e-9
        untried, every = open_.copy(), np.arange(len(angles))
        while True:
            own = np.maximum(inverse.diagonal, 1e-30)
            loss = angles**2 / own
            possible = untried & (spare > 0)[:, None] & (loss <= allowance[:, None]) & (own > 1e-9)
            if not possible.any():
                return droppable & self.free & ~open_
            slot = np.argmin(np.where(possible, loss / seam, np.inf), axis=1)
            column = inverse.column(slot)
            after = angles - column * (angles / own)[every, slot, None]
            within = ((after >= low) & (after <= high)) | ~self.free
            rows = np.flatnonzero(possible[every, slot] & within.all(axis=1))
            untried[every, slot] = False  # until a drop changes its angle, which may then do
            inverse.eliminate(rows, column[rows], own[rows, slot[rows]])
            open_[rows, slot[rows]] = False
            moved = np.abs(after[rows] - angles[rows]) > _NOTICEABLE
            angles[rows], untried[rows] = after[rows], open_[rows] & (untried[rows] | moved)
            allowance[rows] -= loss[rows, slot[rows]]
            spare[rows] -= 1


class _ShrinkingInverse:
    """Symmetric inverses (I, C, C) as unknowns are fixed. Each update is kept as a vector, since
    only one column is read between two of them.
    """

    def __init__(self, inverse: Floats, most: int) -> None:
        count, size, _ = inverse.shape
        self.diagonal = np.diagonal(inverse, axis1=1, axis2=2).copy()
        self._whole, self._updates = inverse, np.zeros((count, np.clip(most, 0, size), size))
        self._made = np.zeros(count, np.intp)

    def column(self, slot: Ints) -> Floats:
        every, updates = np.arange(len(slot)), self._updates[:, : self._made.max()]
        return self._whole[every, slot] - np.einsum("ik,ikc->ic", updates[every, :, slot], updates)

    def eliminate(self, rows: Ints, columns: Floats, pivots: Floats) -> None:
        update = columns / np.sqrt(pivots)[:, None]
        self._updates[rows, self._made[rows]] = update
        self.diagonal[rows] -= update**2
        self._made[rows] += 1


def slots(group: Ints, count: int) -> Ints:
    """The indices of each group's members, as rows filled up with -1."""
    order = np.argsort(group, kind="stable")
    rank = run_ranks(run_starts(group[order]))
    table = np.full((count, rank.max(initial=-1) + 1), -1)
    table[group[order], rank] = order
    return table


def _samples(field: GraphField) -> tuple[Ints, Floats]:
    """The vertices of each island, or an even choice by area on a large one, and their weights."""
    mass, island, count = field.mass, field.island, len(field.closed)
    order = np.argsort(island, kind="stable")
    drawn = np.empty(len(mass))
    drawn[order] = (
        np.diff(np.floor(np.cumsum(mass[order]) * _MOST_SAMPLES), prepend=0) / _MOST_SAMPLES
    )
    mass = np.where((np.bincount(island) > _MOST_SAMPLES)[island], drawn, mass)
    chosen = np.flatnonzero(mass)
    table = slots(island[chosen], count)
    return chosen[table], np.sqrt(mass[chosen][table]) * (table >= 0)
