"""What is known of the pieces before they are cut: symmetry, kind of surface, and seam costs."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..._arrays import Bools, Floats, Ints, group_any, group_argmax, group_max, group_mean, onward
from ..._cut.graph import Graph
from ..._cut.parts.facets import borders_of, facet_areas, find_facets, find_hard_regions
from ..._cut.parts.visibility import blurred, detail, edge_means
from ..._mesh.embedding import Embedding, dot
from ..._mesh.gluing import BOUNDARY
from ..._mesh.surface import Surface, cut_along
from ..._mesh.symmetry import NO_IMAGE, alike, mirrored, polygon_sides, triangle_images
from ..request import Request
from .overview import Overview

_CRUMB = 1e-3  # of the layout
_SHEET = 0.3  # the length of its mean normal; a hemisphere has 0.5
_LARGE_FLAT = 0.005  # of its piece: a flat face that no seam crosses, even on a soft surface
# What a seam costs, per length
_HIDDEN, _SHOWN = 0.08, 4  # anywhere, and more by the square of how much it is seen
_BENDS, _ON_BENDS = np.radians([15, 38, 41]), (1, 0.8, 0.06)  # a crease hides a seam
_ON_PLANE, _ON_FRONT = 0.28, 0.25
_ON_FACE = (0, 0.4, 0.8), (0, 4, 60)  # by how detailed the surface is, and how it faces the front
_ON_FLAT, _ON_PAINT, _UNMATCHED = 200, 100, 40


@dataclass(frozen=True)
class Survey:
    """Its surface is its own source, so the pieces of any cut can look their values up here."""

    shape: Embedding
    image: Ints  # (3T,) in the mirror
    facet: Ints  # (T,)
    hard: Bools  # (T,)
    exact: Bools  # (T,)
    firm: Bools  # (3T,) seams that the user's marks or materials ask for
    seen: Floats  # (T,) from 0 to 1
    avoid: Floats  # (3T,) what an edge's cost is multiplied by, wherever a cut must not go
    costs: Floats  # (3T,) of a seam that opens a part
    layout_area: Floats  # (I,) of all islands together, in each piece's units
    gaps: Floats  # (I,) the margin, likewise
    front: Floats  # (3,) zero if there is none
    painted: Bools  # (3T,) the user wants no cut here

    @property
    def surface(self) -> Surface:
        return self.shape.surface

    @property
    def crumb(self) -> Floats:
        """By piece, the area under which a part of it is too small to be an island."""
        return np.minimum(_CRUMB * self.layout_area, 0.1 * self.shape.island_areas)

    @cached_property
    def triangle_images(self) -> Ints:
        return triangle_images(self.surface, self.image)

    def cut(self, cuts: Bools) -> Surface:
        return cut_along(self.surface, np.flatnonzero(cuts))

    def graph(self, part: Surface, costs: Floats | None = None) -> Graph:
        own = part.source_corners.ravel()
        costs = self.costs if costs is None else costs
        return Graph(part, costs[own], self.shape.local.reshape(-1, 3)[own])

    def flags(self, part: Surface, halfedges: Ints, symmetric: bool = True) -> Bools:
        """Both sides of these half-edges of `part`, and their mirror images."""
        flags = np.zeros(len(self.costs), bool)
        flags[part.source_corners.ravel()[halfedges]] = True
        return self.closure(flags) if symmetric else flags | mirrored(flags, self.surface.twin)

    def closure(self, cuts: Bools) -> Bools:
        twin = self.surface.twin
        cuts = cuts | mirrored(cuts, twin)
        cuts |= mirrored(cuts, self.image)
        return (cuts | mirrored(cuts, twin)) & (twin != BOUNDARY)

    def on_plane(self, part: Surface) -> Bools:
        """The vertices of `part` on edges in the mirror plane."""
        own = part.source_corners.ravel()
        in_plane = (self.image[own] == self.surface.twin[own]) & (self.image[own] >= 0)
        return group_any(in_plane, part.triangles.ravel(), part.vertex_count)

    def share(self, part: Surface, per_triangle: Floats | Bools) -> Floats:
        """The mean over each island of `part`."""
        return part.island_mean(per_triangle[part.source_corners[:, 0] // 3], part.areas)

    def sheets(self, part: Surface) -> Bools:
        """The islands that are most of an open piece and face one way, as a terrain does."""
        normals = self.shape.normals[part.source_corners[:, 0] // 3]
        facing = np.linalg.norm([part.island_mean(x, part.areas) for x in normals.T], axis=0)
        piece = part.source_islands
        is_most = part.island_sum(part.areas) > self.shape.island_areas[piece] / 2
        is_open = (self.surface.loop_counts[piece] > 0) & (part.genus == 0)
        return is_most & is_open & (facing > _SHEET)

    def island_images(self, cut: Surface) -> Ints:
        """For each island of the whole surface as `cut`, its mirror image; -1 if it has none."""
        island, count = np.repeat(cut.island, 3), cut.island_count
        found = np.where(self.image == NO_IMAGE, -1, island[self.image])
        other = found[group_argmax((found >= 0) * cut.lengths.ravel(), island, count)]
        agrees = group_mean(found == other[island], (found >= 0) * 1.0, island, count) > 0.9
        other = np.where(agrees & (cut.loop_counts == cut.loop_counts[other]), other, -1)
        return np.where((other >= 0) & (other[other] == np.arange(count)), other, -1)

    def leaders(self, cut: Surface) -> Bools:
        """The islands that choose their own cuts. The others get the mirror images of those."""
        return leading(self.island_images(cut))


def leading(images: Ints) -> Bools:
    """Of each mirrored pair of islands the first, and all that have no partner."""
    return (images < 0) | (images >= np.arange(len(images)))


def survey_pieces(pieces: Overview, request: Request) -> Survey:
    shape, surface, image, seen = pieces.shape, pieces.shape.surface, pieces.image, pieces.seen
    firm = _firm_edges(shape, request) | (pieces.echoes_seam & (surface.twin != BOUNDARY))
    facet = find_facets(shape, firm)
    hard, exact = find_hard_regions(shape, facet)
    shown, crowded, facing = _blur_views(shape, seen, pieces.front)
    paint = alike(surface, image, _paint(surface, request))
    painted, avoid = paint > 0.4, _avoidance(shape, image) * (1 + _ON_PAINT * paint)
    on_plane = (image == surface.twin) & (image != NO_IMAGE)
    on_flat = _inside_flat_faces(shape, facet, exact) & (np.repeat(hard, 3) | ~on_plane)
    sides = np.repeat(shown, 3)
    costs = _SHOWN * np.where(np.repeat(hard, 3), sides, (seen + sides) / 2) ** 2
    costs = _HIDDEN + costs * np.interp(np.abs(shape.bends), _BENDS, _ON_BENDS)
    guarded = (
        ~hard * facing * np.interp(crowded, [0.7, 2], [_ON_FRONT if pieces.front.any() else 0, 1])
    )
    costs += np.repeat(np.interp(guarded, *_ON_FACE), 3) / np.where(on_plane, _ON_PLANE**0.5, 1)
    costs = (
        alike(surface, image, costs)
        * avoid
        * np.where(on_flat, _ON_FLAT, 1)
        * surface.mollified_lengths.ravel()
    )
    costs *= np.where(on_plane, _ON_PLANE, 1)
    return Survey(
        shape.numbered_afresh(),
        image,
        facet,
        hard,
        exact,
        firm,
        shown,
        avoid,
        costs,
        pieces.layout_area,
        pieces.gaps,
        pieces.front,
        painted,
    )


def _blur_views(shape: Embedding, seen: Floats, front: Floats) -> tuple[Floats, Floats, Floats]:
    """Around each triangle: how much is seen, how much detail there is, and how squarely it faces
    the front. With no front, detail counts from whichever side it is on.
    """
    facing = dot(shape.normals, front) if front.any() else np.ones(len(shape.normals))
    columns = np.stack([edge_means(shape, seen), detail(shape), facing], axis=1)
    shown, crowded, facing = blurred(shape, columns).T
    surface, ahead = shape.surface, dot(shape.local.mean(axis=1), front)
    ahead /= group_max(np.abs(ahead), surface.island, surface.island_count)[surface.island] + 1e-30
    # A forehead and the top of a muzzle face upward, and are of the face all the same.
    is_ahead = np.interp(ahead, [0.2, 0.5], [0, 1]) * np.interp(shown, [0.15, 0.35], [0, 1])
    is_ahead *= np.interp(crowded, [0.7, 1.2], [0, 1])
    return shown, crowded, np.maximum(np.interp(facing, [-0.1, 0.4], [0, 1]), is_ahead)


def _firm_edges(shape: Embedding, request: Request) -> Bools:
    """Material borders, and sharp edges where the marks say more than the geometry does."""
    surface, mesh = shape.surface, request.mesh
    firm = np.zeros(len(surface.twin), bool)
    if request.materials is not None:
        firm |= borders_of(surface, request.materials[surface.source_corners[:, 0] // 3])
    inner = polygon_sides(surface) & (surface.twin != BOUNDARY)
    if len(request.sharp):
        keys = mesh.halfedge_keys(surface, np.arange(len(firm)))
        marked, crease = (
            inner & np.isin(keys, mesh.pair_keys(request.sharp)),
            np.abs(shape.bends) > np.radians(30),
        )
        island = np.repeat(surface.island, 3)
        # Flat shading marks every edge, and shading by angle every crease.
        of_creases, of_others = (
            group_mean(marked, kind * 1.0, island, surface.island_count)[island]
            for kind in (inner & crease, inner & ~crease)
        )
        firm |= marked & (np.where(crease, of_creases, of_others) < 0.5) & (of_others < 0.5)
    return firm & inner


def _paint(surface: Surface, request: Request) -> Floats:
    """Per half-edge, the weight of the group that cuts are to avoid."""
    if request.mesh.avoid is None:
        return np.zeros(len(surface.twin))
    weights = request.mesh.avoid[request.mesh.vertices_of(surface)]
    return np.maximum(weights, onward(weights)).ravel()


def _inside_flat_faces(shape: Embedding, facet: Ints, exact: Bools) -> Bools:
    surface = shape.surface
    large = facet_areas(surface, facet)[facet] > _LARGE_FLAT * shape.island_areas[surface.island]
    return np.repeat(exact | large, 3) & ~borders_of(surface, facet)


def _avoidance(shape: Embedding, image: Ints) -> Floats:
    """Keep cuts off diagonals, and off edges that have no mirror image."""
    surface, island = shape.surface, np.repeat(shape.surface.island, 3)
    symmetric = group_any(image != NO_IMAGE, island, surface.island_count)
    factors = np.where(symmetric[island] & (image == NO_IMAGE), _UNMATCHED, 1.0)
    # With exact ties two paths could both claim a hole, and so cut a piece off.
    factors *= 1 + 1e-5 * np.random.default_rng(0).random(len(factors))
    return np.where(polygon_sides(surface), alike(surface, image, factors), np.inf)
