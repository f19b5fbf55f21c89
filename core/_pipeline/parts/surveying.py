"""Make the survey: find the hard surfaces, the face, and the seams that the user asks for."""

import numpy as np

from ..._arrays import Bools, Floats, Ints, group_max, group_mean, onward
from ..._cut.parts.facets import borders_of, find_facets, find_hard_regions, regions_between
from ..._cut.parts.visibility import blurred, detail, edge_means
from ..._mesh.embedding import Embedding, dot
from ..._mesh.gluing import BOUNDARY
from ..._mesh.proxy import Proxy
from ..._mesh.surface import Surface
from ..._mesh.symmetry import alike, polygon_sides
from ..request import Request
from .coarse import make_proxy
from .overview import Overview
from .survey import Survey

_ON_FRONT = 0.25  # how guarded a plain surface is, if it faces the front
_CREASE, _FOLD = np.radians([30, 20])
_FEWEST_ENCLOSED = 8  # triangles


def survey_pieces(pieces: Overview, request: Request) -> Survey:
    shape, surface, image = pieces.shape, pieces.shape.surface, pieces.image
    firm = _material_borders(surface, request) | (pieces.echoes_seam & (surface.twin != BOUNDARY))
    sharp = _sharp_edges(shape, request)
    facet = find_facets(shape, firm | sharp)
    hard, exact = find_hard_regions(shape, facet)
    firm |= sharp & ~_only_shading(shape, sharp, hard)
    own = shape.numbered_afresh()
    proxy = make_proxy(own, image, hard, firm, pieces.layout_area)
    seen, crowded, facing = _blur_views(own, pieces.seen, pieces.front, proxy)
    plain = _ON_FRONT if pieces.front.any() else 0
    return Survey(
        shape=own,
        image=image,
        facet=facet,
        hard=hard,
        exact=exact,
        seen=seen.copy(),  # or it would keep the other columns alive
        guarded=~hard * facing * np.interp(crowded, [0.7, 2], [plain, 1]),
        firm=firm,
        edge_seen=pieces.seen,
        creasing=np.abs(shape.bends).astype(np.float32),
        paint=_paint(surface, image, request),
        layout_area=pieces.layout_area,
        gaps=pieces.gaps,
        front=pieces.front,
        proxy=proxy,
    )


def _blur_views(
    shape: Embedding, seen: Floats, front: Floats, proxy: Proxy | None
) -> tuple[Floats, Floats, Floats]:
    """Around each triangle: how much is seen, how much detail there is, and how squarely it faces
    the front. With no front, detail counts from whichever side it is on.
    """
    facing = dot(shape.normals, front) if front.any() else np.ones(len(shape.normals))
    columns = np.stack([edge_means(shape, seen), detail(shape), facing], axis=1)
    shown, crowded, facing = blurred(shape, columns, proxy).T
    surface, ahead = shape.surface, dot(shape.middles, front)
    ahead /= group_max(np.abs(ahead), surface.island, surface.island_count)[surface.island] + 1e-30
    # A forehead and the top of a muzzle face upward, and are of the face all the same.
    is_ahead = np.interp(ahead, [0.2, 0.5], [0, 1]) * np.interp(shown, [0.15, 0.35], [0, 1])
    is_ahead *= np.interp(crowded, [0.7, 1.2], [0, 1])
    return shown, crowded, np.maximum(np.interp(facing, [-0.1, 0.4], [0, 1]), is_ahead)


def _material_borders(surface: Surface, request: Request) -> Bools:
    if request.materials is None:
        return np.zeros(len(surface.twin), bool)
    materials = request.materials[surface.source_corners[:, 0] // 3]
    return borders_of(surface, materials) & polygon_sides(surface)


def _sharp_edges(shape: Embedding, request: Request) -> Bools:
    """Those that are marked so, where the marks say more than the geometry does."""
    surface, mesh = shape.surface, request.mesh
    if not len(request.sharp):
        return np.zeros(len(surface.twin), bool)
    inner = polygon_sides(surface) & (surface.twin != BOUNDARY)
    keys = mesh.halfedge_keys(surface, np.arange(len(inner)))
    marked = inner & np.isin(keys, mesh.pair_keys(request.sharp))
    crease, island = np.abs(shape.bends) > _CREASE, np.repeat(surface.island, 3)
    # Flat shading marks every edge, and shading by angle every crease.
    of_creases, of_others = (
        group_mean(marked, kind * 1.0, island, surface.island_count)[island]
        for kind in (inner & crease, inner & ~crease)
    )
    return marked & (np.where(crease, of_creases, of_others) < 0.5) & (of_others < 0.5)


def _only_shading(shape: Embedding, sharp: Bools, hard: Bools) -> Bools:
    """On a soft surface, the `sharp` folds that enclose nothing, such as a brow or a lip."""
    surface = shape.surface
    folds = sharp & np.repeat(~hard, 3) & ~hard[surface.twin // 3] & (np.abs(shape.bends) > _FOLD)
    if not folds.any():
        return folds
    count, region = regions_between(surface, sharp)
    is_large = np.bincount(region, minlength=count) >= _FEWEST_ENCLOSED
    is_large = np.repeat(is_large[region], 3)
    return folds & ~(borders_of(surface, region) & is_large & is_large[surface.twin])


def _paint(surface: Surface, image: Ints, request: Request) -> Floats:
    """Per half-edge, the weight of the group that cuts are to avoid."""
    if request.mesh.avoid is None:
        return np.broadcast_to(0.0, len(surface.twin))
    weights = request.mesh.avoid[request.mesh.vertices_of(surface)]
    return alike(surface, image, np.maximum(weights, onward(weights)).ravel())
