"""What only the whole model shows: its symmetry, and which parts hide which."""

from dataclasses import dataclass

import numpy as np

from ..._arrays import Bools, Floats, Ints, group_any, renumbering
from ..._cut.parts.visibility import visibility
from ..._mesh.embedding import Embedding
from ..._mesh.surface import Surface
from ..._mesh.symmetry import NO_IMAGE, mirror_images, mirrored, topological_images
from ..packing import expected_gaps
from ..request import Request

_LOOSE_PACKING = 1.15  # a layout that covers less than usual has wider margins on the model
_FRONTS = {"NEG_Y": (0, -1), "POS_Y": (0, 1), "NEG_X": (-1, 0), "POS_X": (1, 0), "NONE": (0, 0)}


@dataclass(frozen=True)
class Overview:
    shape: Embedding
    image: Ints  # (3T,) in the mirror
    seen: Floats  # (3T,) from 0 to 1
    echoes_seam: Bools  # (3T,) its mirror image is one of the user's seams
    layout_area: Floats  # (I,) of all islands together, in each one's units
    gaps: Floats  # (I,) the margin, likewise
    front: Floats  # (3,) zero if there is none

    def only(self, islands: Bools) -> "Overview":
        if islands.all():
            return self
        kept = np.repeat(islands[self.shape.surface.island], 3)
        image = np.where(mirrored(kept, self.image), renumbering(kept)[self.image], NO_IMAGE)
        per_halfedge = image[kept], self.seen[kept], self.echoes_seam[kept]
        return Overview(
            self.shape.only(islands),
            *per_halfedge,
            self.layout_area[islands],
            self.gaps[islands],
            self.front,
        )


def look_over(whole: Surface, request: Request) -> Overview:
    mesh, front = request.mesh, np.array([*_FRONTS[request.options.front], 0.0])
    shape, objects = (
        Embedding(
            whole, mesh.positions.take(mesh.vertices_of(whole).take(whole.vertex_corners), axis=0)
        ),
        _objects(whole, request),
    )
    image: Ints = np.full(len(whole.twin), NO_IMAGE, np.intp)
    if request.options.symmetry:
        image = _find_symmetry(shape, objects, front)
    if (image == NO_IMAGE).all():
        image = np.broadcast_to(np.intp(NO_IMAGE), len(image))  # which takes no memory
    rim, is_seam = whole.loops.halfedges, np.zeros(len(image), bool)
    is_seam[rim] = np.isin(mesh.halfedge_keys(whole, rim), mesh.pair_keys(mesh.seams))
    units = np.maximum(whole.unit / whole.unit.max(), 1e-50)
    layout_area = np.sum(shape.island_areas * units**2) / units**2
    gaps = _LOOSE_PACKING * expected_gaps(whole, request)
    seen = visibility(shape, objects, front)
    return Overview(shape, image, seen, mirrored(is_seam, image), layout_area, gaps, front)


def _find_symmetry(shape: Embedding, objects: Ints, front: Floats) -> Ints:
    """That of each whole object; for a piece with no part in that, its own, even if posed."""
    surface = shape.surface
    axes = np.eye(3)[[1, 0, 2] if front[0] else [0, 1, 2]]  # left to right comes first
    image = mirror_images(shape, objects, axes)
    searches = (  # the first is needless where each object is one piece
        lambda rest: mirror_images(rest, np.arange(rest.surface.island_count), axes),
        lambda rest: topological_images(rest.surface),
    )
    for search in searches[int(objects.max()) + 1 == surface.island_count :]:
        lacking = ~group_any(image != NO_IMAGE, np.repeat(surface.island, 3), surface.island_count)
        if lacking.any():
            own, found = (
                np.flatnonzero(np.repeat(lacking[surface.island], 3)),
                search(shape.only(lacking)),
            )
            image[own] = np.where(found == NO_IMAGE, NO_IMAGE, own[found])
    return image


def _objects(surface: Surface, request: Request) -> Ints:
    """Label the islands by their object, from 0."""
    labels = np.zeros(surface.island_count, np.intp)
    if request.objects is not None:
        labels[surface.island] = request.objects[surface.source_corners[:, 0] // 3]
    return np.unique(labels, return_inverse=True)[1]
