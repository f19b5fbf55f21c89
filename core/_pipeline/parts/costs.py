"""What a dart costs beyond its edges, once the parts are known."""

from dataclasses import replace

import numpy as np

from ..._arrays import Bools, Floats, group_any, group_argmax, onward
from ..._mesh.embedding import dot, unit_vectors
from ..._mesh.surface import Surface
from ..._mesh.symmetry import NO_IMAGE
from .survey import Survey

_OFFSET = 0.06  # of a part's size: the cost of a seam that does not continue its neighbour's
_ON_FACE = 15
_LARGEST_HEAD = 0.35  # of its piece
_LEAN = 0.05  # of its size
_SQUARELY = 0.7  # a cosine


def offset_tolls(survey: Survey, cut: Surface, cuts: Bools, borders: Bools) -> Floats:
    """What a seam pays for leaving a border of its part anywhere but where another arrives."""
    vertex, count = survey.surface.triangles, survey.surface.vertex_count
    on_border, at_seam = (
        group_any(flags, vertex.ravel(), count) for flags in (borders, cuts & ~borders)
    )
    loops, tolls = cut.loops, np.zeros(cut.vertex_count)
    own = vertex.ravel()[loops.halfedges]
    has_seam = loops.sum((on_border & at_seam)[own] * 1) > 0
    tolls[loops.vertices] = (on_border & ~at_seam)[own] & has_seam[loops.loop]
    tolls = (tolls * _OFFSET * np.sqrt(cut.island_sum(cut.areas))[cut.vertex_island])[cut.triangles]
    return (tolls + onward(tolls)).ravel()


def dart_costs(survey: Survey, cut: Surface) -> Floats:
    """A head that leans out from its neck has its face on that side, wherever the front is."""
    if (survey.image == NO_IMAGE).all() or not cut.loops.count:
        return survey.costs
    middles, piece = survey.shape.middles, cut.source_islands
    centres = np.stack([cut.island_mean(x, cut.areas) for x in middles.T], axis=1)
    forward = _head_directions(survey, cut, centres)
    offsets = unit_vectors(middles - centres.take(cut.island, axis=0))
    ahead = (
        np.interp(dot(offsets, forward.take(cut.island, axis=0)), [0.3, 0.7], [0, 1]) * ~survey.hard
    )
    # If all of a piece's heads look away, what faces the front is their back.
    facing = dot(forward, survey.front)
    is_turned = (facing < -_SQUARELY) & ~group_any(facing > 0, piece, len(survey.gaps))[piece]
    if is_turned.any():
        survey = replace(survey, guarded=np.where(is_turned[cut.island], ahead, survey.guarded))
    factors = np.repeat(1 + _ON_FACE * ahead, 3)
    return survey.costs * (factors + factors[survey.surface.twin]) / 2


def _head_directions(survey: Survey, cut: Surface, centres: Floats) -> Floats:
    """By island, the level direction in which it leans out; zero unless it may be a head."""
    loops = cut.loops
    lengths, rim = cut.edge_lengths(loops.halfedges), survey.shape.at(loops.halfedges)
    neck = group_argmax(loops.sum(lengths), cut.loop_island, cut.island_count)
    lean = centres - np.stack([loops.mean(x, lengths)[neck] for x in rim.T], axis=1)
    areas, level = cut.island_sum(cut.areas), np.linalg.norm(lean[:, :2], axis=1)
    loop = np.full(len(cut.twin) + 1, -1)
    loop[loops.halfedges] = loops.loop
    is_head = (loops.sum((loop[survey.image[loops.halfedges]] == loops.loop) * 1) > 0)[neck]
    is_head &= areas < _LARGEST_HEAD * survey.shape.island_areas[cut.source_islands]
    is_head &= (level > _LEAN * np.sqrt(areas)) & (lean[:, 2] > -level)
    return unit_vectors(lean * [1, 1, 0]) * is_head[:, None]
