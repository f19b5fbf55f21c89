"""Lay many islands on their leaders at once, side on side, trying the likeliest poses first."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from .._arrays import Bools, Floats, Ints, group_any, group_argmax, group_max, run_starts, spans
from .embedding import norms, unit_vectors

_MOST_POSES = 128
_SAMPLES = 1, 12  # sides that are tried before all are
_STEADY = 0.3  # of the largest: the least triangle with the centre that fixes a pose well


@dataclass(frozen=True)
class Sides:
    """Those of polygons, island by island, each island about its centre and of radius 1."""

    island: Ints  # (S,) ascending
    ends: Floats  # (S, 3, 3) tail, head and polygon centre, which tells an edge's two sides apart
    is_rim: Bools  # (S,)
    image: Ints  # (S,) in the mirror, or -1
    limit: Floats  # (S,) how far it may be off at most

    @cached_property
    def counts(self) -> Ints:
        return np.bincount(self.island)

    @cached_property
    def first(self) -> Ints:
        return np.cumsum(self.counts) - self.counts

    @cached_property
    def triangles(self) -> Floats:
        """What a side keeps in any pose (4, S): its triangle with the centre, and being a rim."""
        tail, head = self.ends[:, 0], self.ends[:, 1]
        return np.array([norms(tail), norms(head), norms(head - tail), self.is_rim])

    def of(self, islands: Ints) -> tuple[Ints, Ints]:
        """All their sides, after the position in `islands` that each comes from."""
        owner, step = spans(self.counts[islands])
        return owner, self.first[islands][owner] + step


class _Poses(NamedTuple):
    pair: Ints  # (P,) ascending
    reverses: Bools  # (P,) so that the half-edges run against their originals
    matrix: Floats  # (P, 3, 3)


def lay_on_leaders(
    sides: Sides, members: Ints, leaders: Ints, tolerance: float
) -> tuple[Bools, Bools, Ints, Ints]:
    """Which members fit, and mirrored; then the sides of those, and the leaders' that they meet."""
    poses = _find_poses(sides, members, leaders, tolerance)
    matcher = _Matcher(sides, members, leaders, poses, tolerance)
    rank = spans(np.bincount(poses.pair))[1]
    fits, mirrored = np.zeros((2, len(members)), bool)
    met, tried = np.full(len(sides.island), -1), 0
    while tried < min(rank.max(initial=-1) + 1, _MOST_POSES):
        batch = np.flatnonzero((rank >= tried) & (rank <= 2 * tried) & ~fits[poses.pair])
        good, own, theirs = matcher.first_fits(batch)
        fits[poses.pair[good]], mirrored[poses.pair[good]] = True, poses.reverses[good]
        met[own], tried = theirs, 2 * tried + 1
    return fits, mirrored, np.flatnonzero(met >= 0), met[met >= 0]


class _Matcher:
    def __init__(
        self, sides: Sides, members: Ints, leaders: Ints, poses: _Poses, tolerance: float
    ) -> None:
        self._sides, self._poses, self._reach = sides, poses, 2 * tolerance
        self._member, self._leader = members[poses.pair], leaders[poses.pair]
        self._targets = sides.of(np.unique(leaders))[1]

    def first_fits(self, batch: Ints) -> tuple[Ints, Ints, Ints]:
        """Each member's first of these poses that fits, its sides, and those that they meet."""
        sides, pair = self._sides, self._poses.pair
        for count in _SAMPLES:
            batch = batch[self._pass_sample(batch, count)]
        owner, own = sides.of(self._member[batch])
        theirs = self._meet(batch[owner], own)
        slots = np.arange(len(own)) - own + sides.first[self._member[batch]][owner]
        slots += theirs - sides.first[self._leader[batch]][owner]
        # Each of the leader's sides must be met once, and mirror images by mirror images.
        wrong = (theirs < 0) | (np.bincount(slots[theirs >= 0], minlength=len(own)) != 1)
        paired = np.flatnonzero(sides.image[own] >= 0)
        opposite = paired + sides.image[own[paired]] - own[paired]
        wrong[paired] |= theirs[opposite] != sides.image[theirs[paired]]
        good = np.flatnonzero(~group_any(wrong, owner, len(batch)))
        good = good[run_starts(pair[batch[good]])]
        kept = np.isin(owner, good)
        return batch[good], own[kept], theirs[kept]

    def _pass_sample(self, poses: Ints, count: int) -> Bools:
        """Whether so many sides, from all over each member, meet some of its leader's."""
        counts = self._sides.counts[self._member[poses]]
        taken = np.minimum(count, counts // 2)
        owner, step = spans(taken)
        own = self._sides.first[self._member[poses]][owner] + step * (counts // taken)[owner]
        return ~group_any(self._meet(poses[owner], own) < 0, owner, len(poses))

    def _meet(self, poses: Ints, own: Ints) -> Ints:
        """The leader's side that each comes to lie on, or -1."""
        sides, leader = self._sides, self._leader[poses]
        moved = sides.ends.take(own, axis=0) @ self._poses.matrix.take(poses, axis=0)
        reverses = np.flatnonzero(self._poses.reverses[poses])
        moved[reverses, :2] = moved[reverses, 1::-1]
        # Most copies are numbered as their originals are, which spares the search.
        theirs = own - sides.first[self._member[poses]] + sides.first[leader]
        apart = norms((moved - sides.ends.take(theirs, axis=0)).reshape(-1, 9))
        is_sure = (apart < 0.1 * sides.triangles[2, own]) & (apart < self._reach)
        if len(lost := np.flatnonzero(~is_sure | (sides.is_rim[own] != sides.is_rim[theirs]))):
            keys = _keys(moved[lost], sides.is_rim[own[lost]], leader[lost])
            apart[lost], nearest = self._tree.query(keys, distance_upper_bound=self._reach)
            theirs[lost] = np.append(self._targets, -1)[nearest]
        return np.where(apart <= sides.limit[own], theirs, -1)

    @cached_property
    def _tree(self) -> Any:
        from scipy.spatial import KDTree  # slow to import

        sides, targets = self._sides, self._targets
        keys = _keys(sides.ends[targets], sides.is_rim[targets], sides.island[targets])
        return KDTree(keys, balanced_tree=False, compact_nodes=False)


def _keys(ends: Floats, is_rim: Bools, island: Ints) -> Floats:
    return np.column_stack([ends.reshape(-1, 9), 3 * (2 * island + is_rim)])


def _find_poses(sides: Sides, members: Ints, leaders: Ints, tolerance: float) -> _Poses:
    """The ways to lay one side of each member on a chosen side of its leader.

    Those come first that do not mirror the texture, then those that keep up as it is, and then
    those that turn least.
    """
    distinct, which = np.unique(leaders, return_inverse=True)
    anchor, (pair, own) = _anchors(sides, distinct, tolerance)[which], sides.of(members)
    shapes, wanted = (sides.triangles.take(x, axis=1) for x in (own, anchor[pair]))
    alike = [(np.abs(x - wanted) < tolerance).all(axis=0) for x in (shapes, shapes[[1, 0, 2, 3]])]
    reverses, chosen = np.nonzero(alike)
    pair, own = pair[chosen], own[chosen]
    frames = _frames(sides.ends[own, reverses], sides.ends[own, 1 - reverses]).swapaxes(1, 2)
    target = _frames(sides.ends[anchor, 0], sides.ends[anchor, 1])[pair]
    matrices = np.concatenate([frames @ target, (frames * [1, 1, -1]) @ target])
    reflects = np.repeat([0, 1], len(pair))
    pair, reverses = np.tile(pair, 2), np.tile(reverses, 2)
    turning = -np.round([np.einsum("nii->n", matrices), matrices[:, 2, 2]], 3)
    order = np.lexsort((*turning, reflects != reverses, reverses, pair))
    return _Poses(pair[order], reverses[order] == 1, matrices[order])


def _anchors(sides: Sides, islands: Ints, tolerance: float) -> Ints:
    """For each a side that fixes a pose well, and that few others of its sides look like."""
    owner, own = sides.of(islands)
    spread = norms(np.cross(sides.ends[own, 0], sides.ends[own, 1]))
    spread /= group_max(spread, owner, len(islands))[owner] + 1e-300
    keys = 10 * owner + np.array([0.31, 0.47, 0.22, 3]) @ sides.triangles.take(own, axis=1)
    ordered = np.sort(keys)
    alike = np.searchsorted(ordered, keys + tolerance) - np.searchsorted(ordered, keys - tolerance)
    score = np.where(spread >= _STEADY, 0, -1e9) + spread - np.log2(alike) / 2
    return own[group_argmax(score, owner, len(islands))]


def _frames(a: Floats, b: Floats) -> Floats:
    along, normal = unit_vectors(a + b), unit_vectors(np.cross(a, b))
    return np.stack([along, np.cross(normal, along), normal], axis=-2)
