"""Many islands held as one mesh, so that every step handles them all at once."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property
from itertools import accumulate

import numpy as np

from .._arrays import (
    Array,
    Bools,
    Floats,
    Ints,
    by_first_use,
    forget,
    group_mean,
    group_sum,
    linked_components,
    renumbering,
)
from . import geometry
from .gluing import BOUNDARY, connected_triangles, following
from .loops import Loops, trace_loops

NO_AREA = 1e-6  # of the mean triangle's


@dataclass(frozen=True)
class Surface:
    """Oriented manifold islands that share no vertex, known by their edge lengths alone."""

    triangles: Ints  # (T, 3) vertices, counter-clockwise
    twin: Ints  # (3T,) the half-edge on the other side, or BOUNDARY
    island: Ints  # (T,)
    lengths: Floats  # (T, 3) in units of the island's mean edge, so tolerances are relative
    unit: Floats  # (I,) that mean edge, in the units of the input
    source_corners: Ints  # (T, 3) each corner's index in the input
    source_islands: Ints  # (I,) the input's island that each is, or was cut from
    polygons: Ints  # (T,) the input's polygon

    @property
    def island_count(self) -> int:
        return len(self.unit)

    @cached_property
    def vertex_count(self) -> int:
        return int(self.triangles.max(initial=-1)) + 1

    @cached_property
    def vertex_island(self) -> Ints:
        island = np.zeros(self.vertex_count, np.intp)
        if self.island_count > 1:
            island[self.triangles] = self.island[:, None]
        return island

    @cached_property
    def vertex_corners(self) -> Ints:
        """One corner at each vertex."""
        corner = np.empty(self.vertex_count, np.intp)
        corner[self.triangles.ravel()] = np.arange(self.triangles.size)
        return corner

    @cached_property
    def diagonals(self) -> Bools:
        """The half-edges that lie inside a polygon."""
        beyond = self.polygons[self.twin // 3]
        return (self.twin != BOUNDARY) & (np.repeat(self.polygons, 3) == beyond)

    @cached_property
    def loops(self) -> Loops:
        return trace_loops(self.triangles, self.twin)

    @cached_property
    def loop_island(self) -> Ints:
        return self.island[self.loops.halfedges[self.loops.first] // 3]

    @cached_property
    def rim_island(self) -> Ints:
        """The island of each edge in `loops`."""
        return self.island[self.loops.halfedges // 3]

    @cached_property
    def loop_counts(self) -> Ints:
        return np.bincount(self.loop_island, minlength=self.island_count)

    @cached_property
    def genus(self) -> Ints:
        """The number of handles on each island."""
        vertices = np.bincount(self.vertex_island, minlength=self.island_count)
        faces = np.bincount(self.island, minlength=self.island_count)
        rim = np.bincount(self.rim_island, minlength=self.island_count)
        euler = vertices - (3 * faces + rim) // 2 + faces
        return (2 - self.loop_counts - euler) // 2

    @cached_property
    def mollified_lengths(self) -> Floats:
        return geometry.mollify(self.lengths, self.island, self.island_count)

    @cached_property
    def areas(self) -> Floats:
        """Triangle areas after mollification: always positive."""
        return geometry.triangle_areas(self.mollified_lengths)

    @cached_property
    def vertex_areas(self) -> Floats:
        return group_sum(np.repeat(self.areas / 3, 3), self.triangles.ravel(), self.vertex_count)

    @cached_property
    def has_area(self) -> Bools:
        """False for degenerate triangles, which can be neither flipped nor distorted."""
        typical = self.island_sum(self.areas) / np.bincount(self.island)
        as_given = self.mollified_lengths is self.lengths
        areas = self.areas if as_given else geometry.triangle_areas(self.lengths)
        return areas > NO_AREA * typical[self.island]

    @cached_property
    def weights(self) -> Floats:
        """What each triangle counts for in a mean; next to nothing if it is degenerate."""
        return np.where(self.has_area, self.areas, 1e-12 * self.areas)

    @cached_property
    def cotangents(self) -> Floats:
        return geometry.corner_cotangents(self.mollified_lengths, self.areas)

    @cached_property
    def curvature(self) -> Floats:
        """The angle defect Ω inside, and the exterior angle k on the boundary (section 3.3.1)."""
        angles = np.arctan2(1, self.cotangents).ravel()
        curvature = 2 * np.pi - group_sum(angles, self.triangles.ravel(), self.vertex_count)
        curvature[self.loops.vertices] -= np.pi
        return curvature

    @cached_property
    def unsigned_curvature(self) -> Floats:
        """The size of the angle defect inside, and zero on the boundary."""
        curvature = np.abs(self.curvature)
        curvature[self.loops.vertices] = 0
        return curvature

    def edge_lengths(self, halfedges: Ints) -> Floats:
        return self.mollified_lengths.ravel()[halfedges]

    def island_sum(self, per_triangle: Array) -> Array:
        return group_sum(per_triangle, self.island, self.island_count)

    def island_mean(self, per_triangle: Array, weights: Floats) -> Array:
        return group_mean(per_triangle, weights, self.island, self.island_count)

    def only(self, islands: Bools) -> "Surface":
        """The chosen islands, with triangles and vertices in their present order."""
        if islands.all():
            return self
        if not islands.any():
            return Surface(*(getattr(self, field.name)[:0] for field in fields(self)))
        kept = np.flatnonzero(islands[self.island])
        twin = self.twin.reshape(-1, 3).take(kept, axis=0).ravel()
        shift = np.empty(len(self.island), np.intp)
        shift[kept] = 3 * (kept - np.arange(len(kept)))
        part = Surface(
            triangles=renumbering(islands[self.vertex_island])[self.triangles.take(kept, axis=0)],
            twin=np.where(twin == BOUNDARY, BOUNDARY, twin - shift[twin // 3]),
            island=renumbering(islands)[self.island[kept]],
            lengths=self.lengths.take(kept, axis=0),
            unit=self.unit[islands],
            source_corners=self.source_corners.take(kept, axis=0),
            source_islands=self.source_islands[islands],
            polygons=self.polygons[kept],
        )
        vars(part).update({name: x.take(kept, axis=0) for name, x in self._known_geometry()})
        return part

    def release(self) -> None:
        """Free what is large, and can be computed again."""
        forget(self, "cotangents", "curvature", "unsigned_curvature", "weights", "diagonals")
        forget(self, "vertex_areas", "vertex_corners")

    def _known_geometry(self) -> list[tuple[str, Floats]]:
        """What has been computed by triangle, and holds however the triangles are joined."""
        known = vars(self)
        if known.get("mollified_lengths") is not self.lengths:
            return []
        return [(name, known[name]) for name in ("areas", "cotangents") if name in known]


def joined_surfaces(parts: Sequence[Surface]) -> Surface:
    def starts(sizes: list[int]) -> list[tuple[Surface, int]]:
        return list(zip(parts, accumulate([0, *sizes[:-1]]), strict=True))

    twins = starts([len(part.twin) for part in parts])
    return Surface(
        triangles=np.concatenate(
            [p.triangles + n for p, n in starts([p.vertex_count for p in parts])]
        ),
        twin=np.concatenate([np.where(p.twin == BOUNDARY, BOUNDARY, p.twin + n) for p, n in twins]),
        island=np.concatenate([p.island + n for p, n in starts([p.island_count for p in parts])]),
        **{
            name: np.concatenate([getattr(part, name) for part in parts])
            for name in ("lengths", "unit", "source_corners", "source_islands", "polygons")
        },
    )


def join_corners(surface: Surface) -> Surface:
    """Make one vertex of each fan of corners, so that seams and pinched vertices come apart."""
    around = np.where(
        surface.twin == BOUNDARY, np.arange(len(surface.twin)), following(surface.twin)
    )
    _, vertex = linked_components(around[:, None])
    return replace(surface, triangles=vertex.reshape(-1, 3))


def cut_along(surface: Surface, halfedges: Ints) -> Surface:
    """Open these inner edges. Triangles keep their order, and islands too unless they part."""
    twin = surface.twin.copy()
    twin[halfedges] = twin[surface.twin[halfedges]] = BOUNDARY
    count, island = connected_triangles(twin)
    cut = replace(surface, twin=twin, triangles=_split_fans(surface, twin, halfedges))
    if count > surface.island_count:
        parent = origins(island, surface.island)
        cut = replace(
            cut, island=island, unit=cut.unit[parent], source_islands=cut.source_islands[parent]
        )
    vars(cut).update(surface._known_geometry())
    return cut


def _split_fans(surface: Surface, twin: Ints, opened: Ints) -> Ints:
    """The triangles as `join_corners` would give them, with a search only beside the cuts."""
    vertex, on_cut = surface.triangles.ravel(), np.zeros(surface.vertex_count, bool)
    on_cut[vertex[opened]] = on_cut[vertex[following(opened)]] = True
    corners, vertex = np.flatnonzero(on_cut[vertex]), vertex.copy()
    count = 0
    if len(corners):
        around = np.where(twin[corners] == BOUNDARY, corners, following(twin[corners]))
        vertex[corners] = np.arange(len(corners))
        count, fan = linked_components(vertex[around][:, None])
        vertex[corners] = len(on_cut) + fan
    return by_first_use(vertex, len(on_cut) + count).reshape(-1, 3)


def origins(new: Ints, old: Ints) -> Ints:
    """Given a finer labelling of the same things, the old label of each new one."""
    origin = np.empty(new.max() + 1, np.intp)
    origin[new] = old
    return origin
