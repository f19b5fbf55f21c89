"""Cuts that an island will need whatever its cones, made first so that they take curvature too."""

import numpy as np

from .._arrays import Bools, Floats, Ints, group_sum
from .._flatten.outer import choose_outer_loops
from .._mesh.source import SourceMesh
from .._mesh.surface import Surface
from .costs import corner_points, face_normals, is_diagonal, seam_graph
from .graph import Graph
from .tree import opening_cuts

_SHARP = np.radians(55)
_FLAT = 1e-4  # the curvature that single-precision positions can feign
_STRAYS = 0.1  # the share of a machined part's curved vertices that may lie off its creases


def handle_and_crease_cuts(
    surface: Surface, mesh: SourceMesh, handles: Bools, creases: Bools
) -> Ints:
    """Half-edges that open the islands marked in `handles`, and that unfold the machined parts
    among those in `creases` along their creases, which leaves no stretch at all.
    """
    corners = _machined_corners(surface, mesh) & creases[surface.vertex_island]
    opened = handles.copy()
    opened[surface.vertex_island[corners]] = True
    if not opened.any():
        return np.empty(0, np.intp)
    part, corners = surface.only(opened), np.flatnonzero(corners[opened[surface.vertex_island]])
    cuts = opening_cuts(seam_graph(part, mesh), choose_outer_loops(part), corners)
    return np.flatnonzero(np.repeat(opened[surface.island], 3))[cuts]


def is_border(graph: Graph, labels: Ints) -> Bools:
    """For each of the graph's inner edges, whether the `labels` (T,) of its triangles differ."""
    return labels[graph.inner // 3] != labels[graph.surface.twin[graph.inner] // 3]


def is_sharp(graph: Graph) -> Bools:
    """For each of the graph's inner edges."""
    return _bends_sharply(graph.surface, graph.corner_points.reshape(-1, 3, 3), graph.inner)


def _machined_corners(surface: Surface, mesh: SourceMesh) -> Bools:
    """The curved vertices of the islands that are curved almost nowhere but on sharp edges."""
    inner = np.flatnonzero((surface.twin > np.arange(len(surface.twin))) & ~is_diagonal(surface))
    sharp = inner[_bends_sharply(surface, corner_points(surface, mesh), inner)]
    curved = surface.unsigned_curvature > _FLAT
    stray = curved.copy()
    stray[surface.triangles.ravel()[np.append(sharp, surface.twin[sharp])]] = False
    island, count = surface.vertex_island, surface.island_count
    machined = group_sum(stray, island, count) < _STRAYS * group_sum(curved, island, count)
    return curved & machined[island]


def _bends_sharply(surface: Surface, points: Floats, inner: Ints) -> Bools:
    normals, sides = face_normals(surface, points), (inner // 3, surface.twin[inner] // 3)
    cosines = np.einsum("ie,ie->e", *(normals.take(side, axis=1) for side in sides))
    return (cosines < np.cos(_SHARP)) & surface.has_area[sides[0]] & surface.has_area[sides[1]]
