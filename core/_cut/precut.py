"""Cuts that an island will need whatever its cones, made first so that they take curvature too."""

import numpy as np

from .._arrays import Bools, Ints, group_sum
from .._flatten.outer import choose_outer_loops
from .costs import face_normals
from .graph import Graph
from .tree import opening_cuts

_SHARP = np.radians(55)
_FLAT = 1e-4  # the curvature that single-precision positions can feign
_STRAYS = 0.1  # the share of a machined part's curved vertices that may lie off its creases


def handle_and_crease_cuts(graph: Graph, handles: Bools, creases: Bools) -> Ints:
    """Half-edges that open the islands marked in `handles`, and that unfold the machined parts
    among those in `creases` along their creases, which leaves no stretch at all.
    """
    surface = graph.surface
    corners = _machined_corners(graph) & creases[surface.vertex_island]
    opened = handles.copy()
    opened[surface.vertex_island[corners]] = True
    if not opened.any():
        return np.empty(0, np.intp)
    part, corners = graph.only(opened), corners[opened[surface.vertex_island]]
    cuts = opening_cuts(part, choose_outer_loops(part.surface), np.flatnonzero(corners))
    return graph.halfedges_of(opened)[cuts]


def is_border(graph: Graph, labels: Ints) -> Bools:
    """For each of the graph's inner edges, whether the `labels` (T,) of its triangles differ."""
    return labels[graph.inner // 3] != labels[graph.surface.twin[graph.inner] // 3]


def _machined_corners(graph: Graph) -> Bools:
    """The curved vertices of the islands that are curved almost nowhere but on sharp edges."""
    surface = graph.surface
    curved = np.abs(surface.curvature) > _FLAT
    curved[surface.loops.vertices] = False
    stray = curved.copy()
    stray[np.concatenate(graph.ends(graph.inner[is_sharp(graph)]))] = False
    island, count = surface.vertex_island, surface.island_count
    machined = group_sum(stray, island, count) < _STRAYS * group_sum(curved, island, count)
    return curved & machined[island]


def is_sharp(graph: Graph) -> Bools:
    """For each of the graph's inner edges."""
    surface, inner = graph.surface, graph.inner
    normals = face_normals(surface, graph.corner_points.reshape(-1, 3, 3))
    sides = inner // 3, surface.twin[inner] // 3
    cosines = np.einsum("ie,ie->e", *(normals.take(side, axis=1) for side in sides))
    return (cosines < np.cos(_SHARP)) & surface.has_area[sides[0]] & surface.has_area[sides[1]]
