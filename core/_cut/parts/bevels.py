"""Bevels and fillets: narrow strips that turn from one face to the next.

From each facet a ray walks across the surface both ways, in the direction of most bending, until
the surface calms down. That finds the two faces of a bevel, however many segments it has.
"""

from dataclasses import dataclass

import numpy as np

from ..._arrays import (
    Bools,
    Floats,
    Ints,
    Points,
    corner_max,
    corner_mean,
    cross,
    group_argmax,
    group_max,
    group_sum,
    onward,
    pair_keys,
)
from ..._mesh.embedding import Embedding, dot, outer_sums, unit_vectors
from ..._mesh.gluing import BOUNDARY
from .facets import facet_areas, regions_between

_CALM = 2.5  # a face bends this many times less than its bevel
_LEAST_TURN, _MOST_TURN = np.radians([33, 125])
_WIDEST = 0.12  # of the root of the island's area
_ROUND = 0.3
_STEPS = 96
_CREASE, _LOST = -1, -2  # where a ray may end, other than on a facet


@dataclass(frozen=True)
class Bevels:
    is_bevel: Bools  # (F,)
    ends: Ints  # (2, F) the facet at each side, or negative at a crease or a boundary
    widths: Floats  # (F,)
    is_round: Bools  # (F,) it bends alike in all directions, as the corner between bevels does


def find_bevels(shape: Embedding, facet: Ints, creases: Bools, among: Bools) -> Bevels:
    """No ray passes the half-edges `creases`. Only the triangles `among` may be bevels."""
    surface, count = shape.surface, int(facet.max()) + 1
    walker = _Walker(shape, facet, creases)
    start = group_argmax(surface.areas, facet, count)
    chosen = np.flatnonzero(among[start] & (walker.mean[start] > 0))
    widest = _WIDEST * np.sqrt(shape.island_areas[surface.island[start[chosen]]])
    heading = np.exp(0.5j * np.angle(walker.bias[start[chosen]]))
    rays = np.tile(start[chosen], 2), np.append(heading, -heading), np.tile(widest, 2)
    end, turn, width = (x.reshape(2, -1) for x in walker.walk(*rays))
    turn = turn.sum(axis=0)
    is_bevel, ends = np.zeros(count, bool), np.full((2, count), _LOST, np.intp)
    is_bevel[chosen] = (end.min(axis=0) > _LOST) & (end.max(axis=0) >= 0) & (width.sum(0) < widest)
    is_bevel[chosen] &= (turn > _LEAST_TURN) & (turn < _MOST_TURN)
    ends[:, chosen] = end
    widths = group_sum(width.sum(axis=0), chosen, count) * is_bevel
    return Bevels(is_bevel, ends, widths, np.abs(walker.bias[start]) < _ROUND * walker.mean[start])


def join_bevels(
    shape: Embedding, facet: Ints, bevels: Bevels, face: Ints, rank: Floats, creases: Bools
) -> Ints:
    """Give each bevel whole to the one of its two faces with the higher `rank`, and each corner
    between bevels to the face that it borders most. `face` (T,) labels the faces.
    """
    owner = np.empty(len(bevels.is_bevel), np.intp)
    owner[facet] = face
    ends, is_face = bevels.ends.clip(0), bevels.ends >= 0
    # What is no larger than the bevels around it is the middle of a corner, and no face.
    beside = (
        bevels.widths[facet[shape.surface.twin // 3]] * ~creases * (shape.surface.twin != BOUNDARY)
    )
    around = group_max(beside, np.repeat(face, 3), len(rank))
    loose = (
        bevels.is_bevel | (group_sum(shape.surface.areas, face, len(rank)) < around**2 / 2)[owner]
    )
    sure = bevels.is_bevel & ~bevels.is_round & ~(loose[ends] & is_face).any(axis=0)
    ranks = np.where(is_face, rank[owner[ends]], -np.inf)
    winner = owner[np.where(ranks[0] >= ranks[1], *ends)]
    return join_neighbours(
        shape, np.where(sure, winner, owner)[facet], (loose & ~sure)[facet], creases, rank
    )


def join_neighbours(
    shape: Embedding, label: Ints, loose: Bools, walls: Bools, rank: Floats
) -> Ints:
    """Each region of `loose` triangles takes the `label` that it borders most, `walls` aside."""
    surface, own = shape.surface, np.repeat(loose, 3)
    count, region = regions_between(surface, walls | ~own | ~own[surface.twin])
    border = np.flatnonzero(own & ~own[surface.twin] & ~walls & (surface.twin != BOUNDARY))
    keys = pair_keys(region[border // 3], label[surface.twin[border] // 3], len(rank))
    pairs, pair = np.unique(keys, return_inverse=True)
    inner, outer = np.divmod(pairs, len(rank))
    # Rank settles a tie, so that equal corners go the same way.
    lengths = group_sum(surface.edge_lengths(border), pair, len(pairs))
    best = group_argmax(np.log(lengths) + 1e-2 * rank[outer], inner, count)[region]
    return np.where(
        best >= 0, np.append(outer, 0)[best], np.where(loose, len(rank) + region, label)
    )


class _Walker:
    """Straight lines on the surface. Each triangle has its own plane, with side 0 along x."""

    def __init__(self, shape: Embedding, facet: Ints, creases: Bools) -> None:
        surface = shape.surface
        self._twin, self._facet = np.where(creases, BOUNDARY, surface.twin), facet
        self._bends = (
            np.abs(shape.bends) * ~creases * (facet[surface.twin // 3] != np.repeat(facet, 3))
        )
        base = surface.mollified_lengths[:, 0]
        apex = (surface.cotangents[:, 0] + 1j) * 2 * surface.areas / base
        self._corners = np.stack([0 * apex, base + 0j, apex], axis=1)
        self._sides = onward(self._corners) - self._corners
        directions = self._sides.ravel() / surface.mollified_lengths.ravel()
        self._turns = -directions[self._twin] * directions.conj()  # into the next triangle's plane
        self._longest = corner_max(surface.mollified_lengths)
        self.mean, self.bias = self._curvatures(shape)

    def curvature(self, triangle: Ints, heading: Points) -> Floats:
        return self.mean[triangle] + (self.bias[triangle].conj() * heading**2).real

    def walk(self, triangle: Ints, heading: Points, limit: Floats) -> tuple[Ints, Floats, Floats]:
        """From the triangles' centres: where each ray ends, how far it turned, and its length."""
        end, (turn, length) = np.full(len(triangle), _LOST, np.intp), np.zeros((2, len(triangle)))
        ray, at = np.arange(len(triangle)), corner_mean(self._corners[triangle])
        # By ray that is still going: its curvature at the start, its last ratio to that, and so on
        state = np.stack(
            [self.curvature(triangle, heading), np.ones(len(ray)), limit, turn, length]
        )
        for _ in range(_STEPS):
            if not len(ray):
                break
            exit_, step, triangle, at, heading = self._step(triangle, at, heading)
            usual, last, limit, turned, walked = state
            walked += step
            turned += self._bends[exit_]
            ratio = self.curvature(triangle, heading) / usual
            stopped, calm = self._twin[exit_] == BOUNDARY, ratio < 1 / _CALM
            arrived = calm & (ratio < last / 2)  # a hill flattens out by degrees
            end[ray[arrived]] = self._facet[triangle[arrived]]
            end[ray[stopped]] = _CREASE
            turn[ray], length[ray], last[:] = turned, walked, ratio
            # A ray that runs into tighter bending has started on a face.
            is_within = (ratio < _CALM) & (walked < limit) & (turned < _MOST_TURN)
            going = np.flatnonzero(is_within & ~stopped & ~calm)
            ray, triangle, at, heading = ray[going], triangle[going], at[going], heading[going]
            state = state.take(going, axis=1)
        return end, turn, length

    def _step(
        self, triangle: Ints, at: Points, heading: Points
    ) -> tuple[Ints, Floats, Ints, Points, Points]:
        """The half-edge passed and the way to it; and the next triangle, place and heading."""
        sides = self._sides.take(triangle, axis=0)
        offsets = self._corners.take(triangle, axis=0) - at[:, None]
        outward = cross(heading[:, None], sides)
        reach = np.full(outward.shape, np.inf)
        np.divide(cross(offsets, sides), outward, out=reach, where=outward > 1e-12)
        nearest = reach.argmin(axis=1)
        exit_, chosen = 3 * triangle + nearest, 3 * np.arange(len(at)) + nearest
        step = np.minimum(reach.take(chosen), self._longest[triangle])
        along = ((step * heading - offsets.take(chosen)) / sides.take(chosen)).real
        entry = self._twin[exit_]
        at = self._corners.take(entry) + (1 - along.clip(1e-6, 1 - 1e-6)) * self._sides.take(entry)
        return exit_, step, entry // 3, at, heading * self._turns[exit_]

    def _curvatures(self, shape: Embedding) -> tuple[Floats, Points]:
        """Each facet's bending, spread over its area: a mean, and a part in twice the angle."""
        surface, facet = shape.surface, self._facet
        edges = shape.edges
        across = unit_vectors(np.cross(edges, np.repeat(shape.normals, 3, axis=0)))
        areas, weights = facet_areas(surface, facet), self._bends * surface.lengths.ravel() / 2
        tensor = outer_sums(across, weights, np.repeat(facet, 3), len(areas)) / areas[:, None, None]
        x, y = unit_vectors(edges[::3]), -across[::3]
        tx, ty = (np.einsum("tij,tj->ti", tensor.take(facet, axis=0), axis) for axis in (x, y))
        return (dot(x, tx) + dot(y, ty)) / 2, (dot(x, tx) - dot(y, ty)) / 2 + 1j * dot(x, ty)
