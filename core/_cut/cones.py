"""Marked cones, what their angles must obey, and the cuts through any cones."""

from dataclasses import replace

import numpy as np

from .._arrays import Bools, Floats, Ints
from .._flatten.scale_field import GraphField, ScaleField
from .._flatten.seamless import outer_after_cutting
from .._mesh.corner_values import CornerValues
from .._mesh.partners import partners
from .._mesh.surface import Surface, join_corners, origins
from .angles import QUARTER
from .graph import Graph
from .tree import opening_cuts


def close_seams_at_cones(cones: CornerValues, surface: Surface, triangles: Ints) -> Surface:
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
    return join_corners(replace(surface, twin=twin))


def marked_sites(field: ScaleField, vertices: Ints) -> tuple[Ints, Ints]:
    """The sites off the outer loops that these vertices stand for, and the first vertex of each."""
    sites, first = np.unique(field.site[vertices], return_index=True)
    return sites[sites >= 0], first[sites >= 0]


def in_quarters(angles: Floats) -> Floats:
    return np.minimum(np.round(angles / QUARTER), 3) * QUARTER


def too_few_cones(field: ScaleField, counts: Ints) -> Bools:
    """The closed islands whose curvature so many cones cannot hold."""
    return field.closed & (2 * np.pi * counts <= field.total)


def enforce_gauss_bonnet(field: GraphField, angles: Floats, movable: Bools) -> Floats:
    """Share what each row (I, C) lacks by how far each movable cone is from a full turn."""
    lack = (field.total - angles.sum(axis=1)) * field.closed
    lack[np.abs(lack) < 1e-12] = 0  # mere rounding must not change an angle that the user gave
    room = np.maximum(2 * np.pi - angles, 1e-3) * movable
    return angles + lack[:, None] * room / np.maximum(room.sum(axis=1, keepdims=True), 1e-9)


def cuts_through_cones(field: ScaleField, graph: Graph, cones: Ints) -> Ints:
    """Half-edges that open the islands to disks through `cones`, which are sites of the field.

    `graph` is on the field's surface, or on that surface with seams which are to stay open.
    """
    uncut, seamed = field.surface, graph.surface
    is_outer = outer_after_cutting(uncut, field.is_outer, seamed)
    copies = origins(uncut.triangles, seamed.triangles)[cones]
    inside = copies[seamed.loops.only(is_outer).positions_of(copies) < 0]
    return opening_cuts(graph, is_outer, inside)
