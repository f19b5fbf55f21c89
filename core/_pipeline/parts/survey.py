"""What is known of the pieces before they are cut: symmetry, kind of surface, and seam costs."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from ..._arrays import Bools, Floats, Ints, forget, group_any, group_argmax, group_mean
from ..._cut.graph import Graph
from ..._cut.parts.facets import borders_of, facet_areas
from ..._mesh.embedding import Embedding
from ..._mesh.gluing import BOUNDARY
from ..._mesh.proxy import Proxy
from ..._mesh.surface import Surface, cut_along
from ..._mesh.symmetry import NO_IMAGE, alike, polygon_sides, triangle_images, unmatched

_CRUMB = 1e-3  # of the layout
_SHEET = 0.3  # the length of its mean normal; a hemisphere has 0.5
_LARGE_FLAT = 0.005  # of its piece: a flat face that no seam crosses, even on a soft surface
_PAINTED = 0.4
# What a seam costs, per length
_HIDDEN, _SHOWN = 0.08, 4  # anywhere, and more by the square of how much it is seen
_BENDS, _ON_BENDS = np.radians([15, 38, 41]), (1, 0.8, 0.06)  # a crease hides a seam
_ON_PLANE = 0.28
_ON_FACE = (0, 0.4, 0.8), (0, 4, 60)  # by how `guarded` it is
_ON_FLAT, _ON_PAINT, _UNMATCHED = 200, 100, 40


@dataclass(frozen=True, kw_only=True)
class Survey:
    """Its surface is its own source, so the pieces of any cut can look their values up here."""

    shape: Embedding
    image: Ints  # (3T,) in the mirror
    facet: Ints  # (T,)
    hard: Bools  # (T,)
    exact: Bools  # (T,)
    seen: Floats  # (T,) from 0 to 1
    guarded: Floats  # (T,) from 0 to 1, by how detailed the surface is, and how it faces the front
    firm: Bools  # (3T,) seams that the user's marks or materials ask for
    edge_seen: Floats  # (3T,) not blurred, as `seen` is
    creasing: Floats  # (3T,) how sharply the model bends there
    paint: Floats  # (3T,) the weight of the group that cuts are to avoid
    layout_area: Floats  # (I,) of all islands together, in each piece's units
    gaps: Floats  # (I,) the margin, likewise
    front: Floats  # (3,) zero if there is none
    proxy: Proxy | None  # if the surface is dense
    _last_cut: list[tuple[Bools, Surface]] = field(default_factory=list, init=False)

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

    @cached_property
    def painted(self) -> Bools:
        """The half-edges where the user wants no cut."""
        return self.paint > _PAINTED

    @cached_property
    def in_plane(self) -> Bools:
        """The half-edges that lie in the mirror plane."""
        return (self.image == self.surface.twin) & (self.image != NO_IMAGE)

    @cached_property
    def avoid(self) -> Floats:
        """What a half-edge's cost is multiplied by, to keep cuts off paint, off diagonals, and off
        edges that have no mirror image.
        """
        surface, image = self.surface, self.image
        factors = np.where(unmatched(surface, image), _UNMATCHED, 1.0)
        # With exact ties two paths could both claim a hole, and so cut a piece off.
        factors *= 1 + 1e-5 * np.random.default_rng(0).random(len(factors))
        factors = np.where(polygon_sides(surface), alike(surface, image, factors), np.inf)
        return factors * (1 + _ON_PAINT * self.paint)

    @cached_property
    def costs(self) -> Floats:
        """Per half-edge, of a seam that opens a part."""
        hard, in_plane = np.repeat(self.hard, 3), self.in_plane
        seen, is_hard = self.seen[:, None], self.hard[:, None]
        costs = (
            _SHOWN
            * np.where(is_hard, seen, (self.edge_seen.reshape(-1, 3) + seen) / 2).ravel() ** 2
        )
        costs *= np.interp(self.creasing, _BENDS, _ON_BENDS)
        costs += _HIDDEN
        on_face = np.interp(self.guarded, *_ON_FACE)
        costs += np.repeat(on_face, 3)
        costs[in_plane] += on_face[np.flatnonzero(in_plane) // 3] * (_ON_PLANE**-0.5 - 1)
        costs = alike(self.surface, self.image, costs)
        costs *= self.avoid
        costs[self._inside_flat_faces() & (hard | ~in_plane)] *= _ON_FLAT
        costs *= self.surface.mollified_lengths.ravel()
        costs[in_plane] *= _ON_PLANE
        return costs

    def _inside_flat_faces(self) -> Bools:
        surface, facet = self.surface, self.facet
        least = _LARGE_FLAT * self.shape.island_areas[surface.island]
        large = facet_areas(surface, facet)[facet] > least
        return np.repeat(self.exact | large, 3) & ~borders_of(surface, facet)

    def cut(self, cuts: Bools) -> Surface:
        """One step after another asks for the same cuts, so the last answer is kept."""
        if not cuts.any():
            return self.surface
        if not (self._last_cut and np.array_equal(self._last_cut[0][0], cuts)):
            self._last_cut[:] = [(cuts.copy(), cut_along(self.surface, np.flatnonzero(cuts)))]
        return self._last_cut[0][1]

    def graph(self, part: Surface, costs: Floats | None = None) -> Graph:
        own, costs = part.source_corners.ravel(), self.costs if costs is None else costs
        is_whole = part.source_corners is self.surface.source_corners
        return Graph(part, costs if is_whole else costs[own], self.shape.at(own))

    def points(self, part: Surface) -> Floats:
        """Where the vertices of `part` are."""
        return self.shape.at(part.source_corners.ravel()[part.vertex_corners])

    def release(self) -> None:
        """Free what is large, and can be computed again."""
        if self.proxy is not None:
            self.proxy.release()
        self._last_cut.clear()
        forget(self, "avoid", "costs", "painted", "in_plane", "triangle_images")
        forget(self.shape, "points", "bends", "_normals_and_errors")
        self.surface.release()

    def flags(self, part: Surface, halfedges: Ints, symmetric: bool = True) -> Bools:
        """Both sides of these half-edges of `part`, and their mirror images."""
        return self._closed(part.source_corners.ravel()[halfedges], symmetric)

    def closure(self, cuts: Bools) -> Bools:
        return self._closed(np.flatnonzero(cuts), symmetric=True)

    def _closed(self, halfedges: Ints, symmetric: bool) -> Bools:
        twin, flags = self.surface.twin, np.zeros(len(self.image), bool)
        for other in (twin, self.image) if symmetric else ():
            halfedges = np.append(halfedges, other[halfedges])
            halfedges = halfedges[halfedges >= 0]
        halfedges = halfedges[twin[halfedges] != BOUNDARY]
        flags[halfedges] = flags[twin[halfedges]] = True
        return flags

    def on_plane(self, part: Surface) -> Bools:
        """The vertices of `part` on edges in the mirror plane."""
        in_plane = self.in_plane[part.source_corners.ravel()]
        return group_any(in_plane, part.triangles.ravel(), part.vertex_count)

    def share(self, part: Surface, per_triangle: Floats | Bools) -> Floats:
        """The mean over each island of `part`."""
        return part.island_mean(per_triangle[part.source_corners[:, 0] // 3], part.areas)

    def sheets(self, part: Surface) -> Bools:
        """The islands that are most of an open piece and face one way, as a terrain does."""
        if not self.surface.loops.count:
            return np.zeros(part.island_count, bool)
        normals = self.shape.normals.take(part.source_corners[:, 0] // 3, axis=0)
        facing = np.linalg.norm([part.island_mean(x, part.areas) for x in normals.T], axis=0)
        piece = part.source_islands
        is_most = part.island_sum(part.areas) > self.shape.island_areas[piece] / 2
        is_open = (self.surface.loop_counts[piece] > 0) & (part.genus == 0)
        return is_most & is_open & (facing > _SHEET)

    def island_images(self, cut: Surface) -> Ints:
        """For each island of the whole surface as `cut`, its mirror image; -1 if it has none."""
        count, image = cut.island_count, self.triangle_images
        own = np.flatnonzero(image >= 0)
        if not len(own):
            return np.full(count, -1)
        island, found = cut.island[own], cut.island[image[own]]
        other = np.append(found, -1)[group_argmax(cut.areas[own], island, count)]
        agrees = group_mean(found == other[island], np.ones(len(own)), island, count) > 0.9
        other = np.where(agrees & (cut.loop_counts == cut.loop_counts[other]), other, -1)
        return np.where((other >= 0) & (other[other] == np.arange(count)), other, -1)

    def leaders(self, cut: Surface) -> Bools:
        """The islands that choose their own cuts. The others get the mirror images of those."""
        return leading(self.island_images(cut))


def leading(images: Ints) -> Bools:
    """Of each mirrored pair of islands the first, and all that have no partner."""
    return (images < 0) | (images >= np.arange(len(images)))
