"""What a dart costs beyond its edges, once the parts are known."""

import numpy as np

from ..._arrays import Bools, Floats, group_any, group_argmax, onward
from ..._mesh.embedding import dot, unit_vectors
from ..._mesh.surface import Surface
from .survey import Survey

_OFFSET = 0.06  # of a part's size: the cost of a seam that does not continue its neighbour's
_ON_FACE = 15
_LARGEST_HEAD = 0.35  # of its piece
_LEAN = 0.05  # of its size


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


def face_factors(survey: Survey, cut: Surface) -> Floats:
    """A head that leans out from its neck has its face on that side, wherever the front is."""
    middles, loops = survey.shape.middles, cut.loops
    lengths, rim = cut.edge_lengths(loops.halfedges), survey.points(cut)[loops.vertices]
    neck = group_argmax(loops.sum(lengths), cut.loop_island, cut.island_count)
    centres = np.stack([cut.island_mean(x, cut.areas) for x in middles.T], axis=1)
    lean = centres - np.stack([loops.mean(x, lengths)[neck] for x in rim.T], axis=1)
    areas, level = cut.island_sum(cut.areas), np.linalg.norm(lean[:, :2], axis=1)
    loop = np.full(len(cut.twin) + 1, -1)
    loop[loops.halfedges] = loops.loop
    is_head = (loops.sum((loop[survey.image[loops.halfedges]] == loops.loop) * 1) > 0)[neck]
    is_head &= areas < _LARGEST_HEAD * survey.shape.island_areas[cut.source_islands]
    is_head &= (level > _LEAN * np.sqrt(areas)) & (lean[:, 2] > -level)
    forward = unit_vectors(lean * [1, 1, 0])[cut.island]
    ahead = np.interp(dot(unit_vectors(middles - centres[cut.island]), forward), [0.3, 0.7], [0, 1])
    factors = np.repeat(1 + _ON_FACE * (is_head[cut.island] & ~survey.hard) * ahead, 3)
    return (factors + factors[survey.surface.twin]) / 2
