"""Cuts that an island will need whatever its cones, made first so that they take curvature too."""

import numpy as np

from .._arrays import Bools, Floats, group_sum
from .._flatten.outer import choose_outer_loops
from .._ledger import Ledger
from .._mesh.islands import healed
from .._mesh.surface import Surface, cut_along
from .._request import Request
from .costs import dihedral_angles, seam_graph
from .graph import Graph
from .tree import opening_cuts

_SHARP = np.radians(55)
_FLAT = 1e-4  # the curvature that single-precision positions can feign
_STRAYS = 0.1  # the share of a machined part's curved vertices that may lie off its creases
_MANY_HANDLES = 4


def cut_features(surface: Surface, request: Request) -> Surface:
    """Cut along sharp edges and material borders, if the options ask for that."""
    options = request.options
    if not (options.cut_sharp or options.cut_materials) or not surface.island_count:
        return surface
    graph = seam_graph(surface, request)
    inner, chosen = graph.inner, np.zeros(len(graph.inner), bool)
    if options.cut_sharp:
        chosen |= _is_sharp(graph)
        chosen |= np.isin(request.edge_keys(surface, inner), request.pair_keys(request.sharp))
    if options.cut_materials and request.materials is not None:
        material = request.materials[surface.source_corners[:, 0] // 3]
        chosen |= material[inner // 3] != material[surface.twin[inner] // 3]
    return healed(cut_along(surface, inner[chosen]))


def cut_handles_and_creases(graph: Graph, request: Request, ledger: Ledger) -> Graph:
    """Open handles, and unfold machined parts along their creases, which leaves no stretch at all.

    An island that is to have just the cones asked for is opened only if it has many handles.
    """
    surface, options = graph.surface, request.options
    free = request.cones.islands(surface) == 0
    strict = options.quarter_turns or options.cone_count > 0
    corners = _machined_corners(graph) & (free & (not strict))[surface.vertex_island]
    opened = free & (surface.genus > _MANY_HANDLES * strict)
    ledger.note(surface, opened & strict, "had too many handles for cones alone to flatten")
    opened[surface.vertex_island[corners]] = True
    if not opened.any():
        return graph
    part, corners = graph.only(opened), corners[opened[surface.vertex_island]]
    cuts = opening_cuts(part, choose_outer_loops(part.surface), np.flatnonzero(corners))
    return graph.on(cut_along(surface, np.flatnonzero(np.repeat(opened[surface.island], 3))[cuts]))


def _machined_corners(graph: Graph) -> Bools:
    """The curved vertices of the islands that are curved almost nowhere but on sharp edges."""
    surface = graph.surface
    curved = np.abs(surface.curvature) > _FLAT
    curved[surface.loops.vertices] = False
    stray = curved.copy()
    stray[np.concatenate(graph.ends(graph.inner[_is_sharp(graph)]))] = False
    island, count = surface.vertex_island, surface.island_count
    machined = group_sum(stray, island, count) < _STRAYS * group_sum(curved, island, count)
    return curved & machined[island]


def _is_sharp(graph: Graph) -> Bools:
    """For each of the graph's inner edges."""
    bends: Floats = dihedral_angles(graph.surface, graph.corner_points.reshape(-1, 3, 3))
    return np.abs(bends[graph.inner]) > _SHARP
