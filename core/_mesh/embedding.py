"""How a surface lies in space, which the choice of parts needs and flattening does not."""

from copy import copy
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .._arrays import (
    Array,
    Bools,
    Floats,
    Ints,
    corner_max,
    group_max,
    group_mean,
    group_sum,
    onward,
)
from .gluing import BOUNDARY, following
from .surface import Surface

_ROUNDING = 1e-6  # of the largest coordinate: what single precision and text formats lose
_NEEDLE = np.radians(3)  # a triangle whose normal is less certain takes its neighbour's


@dataclass(frozen=True)
class Embedding:
    """What has a value at each corner is not kept, as that would double a large mesh's memory."""

    surface: Surface
    positions: Floats  # (V, 3) in the units of the input

    @classmethod
    def of_corners(cls, surface: Surface, corners: Floats) -> "Embedding":
        return cls(surface, corners.reshape(-1, 3).take(surface.vertex_corners, axis=0))

    def only(self, islands: Bools) -> "Embedding":
        if islands.all():
            return self
        positions = self.positions.compress(islands[self.surface.vertex_island], axis=0)
        return Embedding(self.surface.only(islands), positions)

    def numbered_afresh(self) -> "Embedding":
        """As its own source, so that any piece cut from it knows its half-edges and islands."""
        surface = self.surface
        own_corners: Ints = np.arange(len(surface.twin), dtype=np.intp).reshape(-1, 3)
        if np.array_equal(own_corners, surface.source_corners):
            own_corners = surface.source_corners  # one array for both
        own_islands = np.arange(surface.island_count, dtype=np.intp)
        # Nothing that has been computed depends on the source, so the copies keep it all.
        shape, own = copy(self), copy(surface)
        vars(own).update(source_corners=own_corners, source_islands=own_islands)
        vars(shape).update(surface=own)
        return shape

    @cached_property
    def centres(self) -> Floats:
        """Each island's centre of area (I, 3)."""
        surface = self.surface
        by_island = surface.vertex_areas, surface.vertex_island, surface.island_count
        return np.stack([group_mean(x, *by_island) for x in self.positions.T], axis=1)

    @cached_property
    def points(self) -> Floats:
        """The vertices (V, 3) about their island's centre, in its own units."""
        island = self.surface.vertex_island
        offsets = self.positions - self.centres.take(island, axis=0)
        return offsets / self.surface.unit[island][:, None]

    @property
    def local(self) -> Floats:
        """The same by corner (T, 3, 3)."""
        return self.points.take(self.surface.triangles, axis=0)

    @property
    def middles(self) -> Floats:
        """Of the triangles (T, 3), likewise."""
        a, b, c = (self.points.take(corner, axis=0) for corner in self.surface.triangles.T)
        return (a + b + c) / 3

    def at(self, corners: Ints) -> Floats:
        """The points at some corners, or at the tails of some half-edges."""
        return self.points.take(self.surface.triangles.take(corners), axis=0)

    def along(self, halfedges: Ints) -> Floats:
        """These as vectors, in their island's units."""
        return self.at(following(halfedges)) - self.at(halfedges)

    @property
    def edges(self) -> Floats:
        """The same for all half-edges (3T, 3)."""
        return self.points.take(
            onward(self.surface.triangles).ravel(), axis=0
        ) - self.local.reshape(-1, 3)

    @cached_property
    def island_areas(self) -> Floats:
        return self.surface.island_sum(self.surface.areas)

    @cached_property
    def rounding(self) -> Floats:
        """How far a position may be off (I,), in each island's units."""
        surface, reach = self.surface, corner_max(np.abs(self.positions))
        return _ROUNDING * group_max(reach, surface.vertex_island, len(surface.unit)) / surface.unit

    @property
    def normals(self) -> Floats:
        """Unit normals (T, 3)."""
        return self._normals_and_errors[0]

    @cached_property
    def vertex_normals(self) -> Floats:
        surface = self.surface
        weighted = np.repeat(self.normals * surface.areas[:, None], 3, axis=0)
        sums = [group_sum(x, surface.triangles.ravel(), surface.vertex_count) for x in weighted.T]
        return unit_vectors(np.stack(sums, axis=1))

    @property
    def bend_errors(self) -> Floats:
        """How much of each half-edge's bend may be due to rounding."""
        errors = np.repeat(self._normals_and_errors[1], 3)
        return errors + errors[self.surface.twin]

    @cached_property
    def bends(self) -> Floats:
        """Per half-edge, the dihedral angle: negative in a valley, and zero on the boundary."""
        twin, bends = self.surface.twin, np.zeros(len(self.surface.twin))
        own = np.flatnonzero(twin > np.arange(len(twin)))
        here, there = (self.normals.take(side // 3, axis=0) for side in (own, twin[own]))
        axis = np.cross(here, there)
        angles = np.arctan2(norms(axis), dot(here, there) + 1e-300)
        bends[own] = bends[twin[own]] = np.copysign(angles, dot(axis, self.along(own)))
        return bends

    @cached_property
    def _normals_and_errors(self) -> tuple[Floats, Floats]:
        surface = self.surface
        a, b, c = (self.points.take(corner, axis=0) for corner in surface.triangles.T)
        normals = np.cross(b - a, c - b)
        twice_area = norms(normals) + 1e-300
        normals /= twice_area[:, None]
        longest = corner_max(surface.lengths) + 1e-6
        errors = np.minimum(self.rounding[surface.island] * longest / twice_area, np.pi)
        needles = np.flatnonzero(errors > _NEEDLE)
        beside = surface.twin[3 * needles + surface.lengths[needles].argmax(axis=1)]
        needles, beside = needles[beside != BOUNDARY], beside[beside != BOUNDARY] // 3
        for _ in range(4):  # needles come in stacks
            surer = errors[beside] < errors[needles]
            normals[needles[surer]] = normals[beside[surer]]
            errors[needles[surer]] = errors[beside[surer]]
        return normals, np.minimum(errors, _NEEDLE)


def dot(a: Floats, b: Floats) -> Floats:
    return np.einsum("...i,...i->...", a, b)


def norms(vectors: Floats) -> Floats:
    return np.sqrt(dot(vectors, vectors))


def unit_vectors(vectors: Floats) -> Floats:
    return vectors / (norms(vectors)[..., None] + 1e-300)


def outer_sums(vectors: Floats, weights: Floats, group: Ints, count: int) -> Array:
    """The sum of weight · v vᵀ (count, 3, 3) over each group."""
    columns, sums = np.ascontiguousarray(vectors.T), np.empty((count, 3, 3))
    for i, weighted in enumerate(columns * weights):
        for j in range(i + 1):
            sums[:, i, j] = sums[:, j, i] = group_sum(weighted * columns[j], group, count)
    return sums
