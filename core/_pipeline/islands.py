"""The islands that the seams leave, and the edges that were cut beyond those."""

import numpy as np

from .._arrays import Ints, onward
from .._cut.costs import seam_graph
from .._cut.precut import is_border, is_sharp
from .._mesh.gluing import BOUNDARY, find_twins
from .._mesh.islands import close_slits, glue_islands
from .._mesh.sheets import continue_sheets
from .._mesh.source import SourceMesh
from .._mesh.surface import Surface, cut_along
from .._pack.previous import covered_areas
from .._status import Status
from .diagnostics import Diagnostics
from .request import Request

NO_CUTS = np.empty((0, 2), np.intp)


def find_islands(request: Request) -> tuple[Surface, Diagnostics]:
    """The islands that can be worked on. The others are in the diagnostics, with their cause."""
    mesh, options = request.mesh, request.options
    twin = manifold = find_twins(mesh.triangles, mesh.seams, mesh.polygons)
    # A continued sheet may close on itself, so it needs an unwrap that can cut it open.
    if options.cuts != "NONE" and options.shape == "FREE":
        twin = continue_sheets(mesh.positions, mesh.triangles, manifold, mesh.seams)
    seamed, island, status = glue_islands(
        mesh.positions, mesh.triangles, twin, manifold, mesh.polygons, options.cuts != "NONE"
    )
    surface, log = _cut_features(seamed, request), Diagnostics(status, island)
    log.reglued[np.flatnonzero(twin != manifold) // 3] = True
    log.reglued[
        surface.source_corners[np.flatnonzero(surface.twin != seamed.twin) // 3, 0] // 3
    ] = True
    surface = log.renumber(surface)
    if options.pack == "IN_PLACE":
        placeless = covered_areas(surface, request.old_corners(surface)) == 0
        surface = log.set_aside(surface, placeless, Status.NO_PLACE)
    return surface, log


def new_cuts(surface: Surface, request: Request) -> Ints:
    """The boundary edges (C, 2) that the seams alone would have left joined."""
    mesh, options = request.mesh, request.options
    asked = options.cut_sharp or options.cut_materials or len(request.cones.corners)
    if options.cuts == "NONE" and not asked:
        return NO_CUTS
    rim = surface.loops.halfedges
    keys, counts = np.unique(mesh.halfedge_keys(surface, rim), return_counts=True)
    keys = np.setdiff1d(keys[counts > 1], mesh.pair_keys(mesh.seams))
    if len(keys):
        triangles, polygons = _faces_at(mesh, keys // len(mesh.positions))
        whole = find_twins(triangles, mesh.seams, polygons) != BOUNDARY
        edges = np.stack([triangles.ravel(), onward(triangles).ravel()], axis=1)
        keys = np.intersect1d(keys, mesh.pair_keys(edges[whole]))
    return np.stack(np.divmod(keys, len(mesh.positions)), axis=1)


def _faces_at(mesh: SourceMesh, vertices: Ints) -> tuple[Ints, Ints]:
    """The triangles of the polygons that have any of these vertices, and their polygons."""
    wanted = np.zeros(len(mesh.positions), bool)
    wanted[vertices] = True
    touching = mesh.polygons[np.flatnonzero(wanted[mesh.triangles]) // 3]
    kept = np.isin(mesh.polygons, touching)
    return mesh.triangles[kept], mesh.polygons[kept]


def _cut_features(surface: Surface, request: Request) -> Surface:
    """Cut along sharp edges and material borders, if the options ask for that."""
    mesh, options = request.mesh, request.options
    if not (options.cut_sharp or options.cut_materials) or not surface.island_count:
        return surface
    graph = seam_graph(surface, mesh)
    inner, chosen = graph.inner, np.zeros(len(graph.inner), bool)
    if options.cut_sharp:
        chosen |= is_sharp(graph)
        chosen |= np.isin(mesh.halfedge_keys(surface, inner), mesh.pair_keys(request.sharp))
    if options.cut_materials and request.materials is not None:
        chosen |= is_border(graph, request.materials[surface.source_corners[:, 0] // 3])
    return close_slits(cut_along(surface, inner[chosen]))
