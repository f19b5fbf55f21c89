"""Cut islands open through their cones, and flatten them seamlessly."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from .._arrays import (
    Bools,
    Floats,
    Ints,
    Points,
    backward,
    components,
    group_any,
    group_sum,
    onward,
)
from .._flat import Flat, make_flat
from .._flatten.condensed import prefactored
from .._flatten.laplace import Laplace
from .._layout.distortion import island_distortion
from .._marks import Located
from .._mesh.loops import Loops
from .._mesh.partners import partners
from .._mesh.surface import Surface, cut_along, origins, with_joined_corners
from .._relax.repair import repair
from .angles import QUARTER
from .field import ScaleField
from .graph import Graph
from .seamless import outer_after_cutting, seam_links, seamless_map
from .tree import opening_cuts


def zipped_for(cones: Located, surface: Surface, triangles: Ints) -> Surface:
    """Where a cone lies on a seam with both sides on one island, close that island's seams.

    The scale is solved for on the result, so that the seams serve as cuts and match like them.
    """
    loops = surface.loops
    positions = loops.positions_of(cones.on(surface)[0])
    if not (positions >= 0).any():
        return surface
    own, other = loops.halfedges, loops.halfedges[partners(surface, loops, triangles)]
    vertex = triangles.ravel()[surface.source_corners.ravel()]
    is_slit = vertex[own] != vertex[other]  # the sides of a one-sided island's seam run alike
    positions = positions[(positions >= 0) & (is_slit | is_slit[loops.previous])[positions]]
    closed = is_slit & np.isin(surface.rim_island, surface.rim_island[positions])
    twin = surface.twin.copy()
    twin[own[closed]] = other[closed]
    return with_joined_corners(replace(surface, twin=twin))


def marked_sites(field: ScaleField, vertices: Ints) -> tuple[Ints, Ints]:
    """The sites off the outer loops that these vertices stand for, and the first vertex of each."""
    sites, first = np.unique(field.site[vertices], return_index=True)
    return sites[sites >= 0], first[sites >= 0]


def in_quarters(angles: Floats) -> Floats:
    return np.minimum(np.round(angles / QUARTER), 3) * QUARTER


def too_few_cones(field: ScaleField, counts: Ints) -> Bools:
    """The closed islands whose curvature so many cones cannot hold."""
    return field.closed & (2 * np.pi * counts <= field.total)


def held_to_gauss_bonnet(field: ScaleField, angles: Floats, movable: Bools) -> Floats:
    """Share what each row (I, C) lacks by how far each movable cone is from a full turn."""
    lack = (field.total - angles.sum(axis=1)) * field.closed
    lack[np.abs(lack) < 1e-12] = 0  # mere rounding must not change an angle that the user gave
    room = np.maximum(2 * np.pi - angles, 1e-3) * movable
    return angles + lack[:, None] * room / np.maximum(room.sum(axis=1, keepdims=True), 1e-9)


class ConeMap:
    """Islands cut open through their cones. New angles need no new factorization."""

    _solver: Callable[[Surface, Bools], Laplace] = staticmethod(Laplace)

    def __init__(self, field: ScaleField, graph: Graph, cones: Ints, triangles: Ints) -> None:
        """`cones` are sites of the field, and `triangles` are those of the input.

        `graph` is on the field's surface, or on that surface with seams which are to stay open.
        """
        self._field, self._cones, uncut, seamed = field, cones, field.surface, graph.surface
        is_outer = outer_after_cutting(uncut, field.is_outer, seamed)
        copies = origins(uncut.triangles, seamed.triangles)[cones]
        inside = copies[seamed.loops.only(is_outer).positions_of(copies) < 0]
        self.surface = cut_along(seamed, opening_cuts(graph, is_outer, inside))
        self._laplace = self._solver(
            self.surface, outer_after_cutting(uncut, field.is_outer, self.surface)
        )
        self._origin = origins(self.surface.triangles, uncut.triangles)
        self._partner = partners(self.surface, self._laplace.outer, triangles)

    @property
    def outer(self) -> Loops:
        return self._laplace.outer

    def points(self, angles: Floats) -> Points:
        """The map (V,) of `surface`, unrepaired. On a closed island the angles must sum right."""
        return seamless_map(self._laplace, self._rim_scale(angles), self._partner)

    def flatten(
        self, angles: Floats, tick: Callable[[], None] = lambda: None, loose: Bools | None = None
    ) -> Flat:
        """The same, repaired. Cones stay put, and the two sides of a cut move only as one.

        On `loose` islands any vertex of a cut may be a cone. They keep true lengths along their
        cuts if that stretches less, which on a piece with creases is often not at all.
        """
        surface, outer, partner = self.surface, self._laplace.outer, self._partner
        points, cones = self.points(angles), np.full(len(self._origin), np.nan)
        cones[origins(self._origin, np.arange(len(cones)))[self._cones]] = angles
        is_cut = partner != np.arange(len(partner))
        if loose is not None and loose.any():
            even = seamless_map(self._laplace, np.zeros(len(partner)), partner)
            with_cones, with_even = (
                island_distortion(surface, z[surface.triangles])[2] for z in (points, even)
            )
            points = np.where(
                (loose & (with_even < with_cones))[surface.vertex_island], even, points
            )
            cones = np.where(
                loose[surface.vertex_island], self._defects(points, is_cut, cones), cones
            )
        flat = make_flat(surface, points, outer.vertices[is_cut | is_cut[outer.previous]])
        links = seam_links(outer, partner, flat.points)
        return repair(replace(flat, cones=cones), tick=tick, links=links)

    def _rim_scale(self, angles: Floats) -> Floats:
        log_scale = self._field.centred(self._field.log_scale(self._cones, angles))
        return log_scale[self._origin[self.outer.vertices]]

    def _defects(self, points: Points, is_cut: Bools, planned: Floats) -> Floats:
        """What each cut vertex lacks of a full turn, on one copy; elsewhere as `planned`."""
        surface, outer, corners = self.surface, self._laplace.outer, points[self.surface.triangles]
        spans = np.angle((backward(corners) - corners) * (onward(corners) - corners).conj())
        around = group_sum(spans.ravel(), surface.triangles.ravel(), len(points))[outer.vertices]
        position = np.arange(len(is_cut))
        count, vertex = components(
            len(position), position[is_cut], outer.next[self._partner[is_cut]]
        )
        inner = ~group_any(~is_cut | ~is_cut[outer.previous], vertex, count)
        defects = 2 * np.pi - group_sum(around, vertex, count)
        result = planned.copy()
        result[outer.vertices[inner[vertex]]] = np.nan
        is_cone = inner & (np.abs(defects) > 1e-6)
        result[origins(vertex, outer.vertices)[is_cone]] = defects[is_cone]
        return result


class LiveConeMap(ConeMap):
    """One island, prepared so that new angles take one back-substitution in place of three."""

    _solver = staticmethod(prefactored)

    def __init__(self, field: ScaleField, graph: Graph, cones: Ints, triangles: Ints) -> None:
        super().__init__(field, graph, cones, triangles)
        solved = super()._rim_scale  # which is linear in the angles
        self._bare = solved(np.zeros(len(cones)))
        self._per_radian = np.stack([solved(unit) - self._bare for unit in np.eye(len(cones))], 1)

    def _rim_scale(self, angles: Floats) -> Floats:
        return self._bare + (self._per_radian * angles).sum(axis=1)
