"""Split the parts that overlap themselves or are too spindly to pack, alike on both sides."""

import numpy as np

from ..._arrays import Bools, group_bounds
from ..._cut.split import overlap_cuts, waste_cuts
from ..._measure.crossings import boundary_crossings
from ..._mesh.flat import Flat
from ..request import Request
from .survey import Survey

_ROUNDS = 4
_LARGE, _TOO_LONG = 0.4, 1.5  # the square of its diagonal, over the layout's area
_SPINDLY = 0.25  # the share of its box that an island fills


def split_parts(survey: Survey, flat: Flat, request: Request) -> Flat:
    for find_cuts, choose in ((waste_cuts, _spindly), (overlap_cuts, _crossing)):
        for _ in range(_ROUNDS):
            request.progress("Splitting", 0.6)
            chosen = choose(survey, flat)
            if not chosen.any():
                break
            part = flat.only(chosen)
            areas = survey.shape.island_areas, survey.layout_area
            sizes = np.sqrt(
                [part.surface.island_sum(part.surface.areas), areas[1][part.surface.source_islands]]
            )
            found = find_cuts(survey.graph(part.surface), part.points, sizes)
            if not len(found):
                break
            cuts = survey.flags(part.surface, found)[flat.surface.source_corners.ravel()]
            flat = flat.cut_along(np.flatnonzero(cuts & (flat.surface.twin >= 0)))
    return flat


def _crossing(survey: Survey, flat: Flat) -> Bools:
    loops, island = flat.surface.loops, flat.surface.rim_island
    edges = boundary_crossings(loops, flat.points[loops.vertices], island)[0]
    return np.bincount(island[edges], minlength=len(flat.pose)) > 0


def _spindly(survey: Survey, flat: Flat) -> Bools:
    """A few can be nested among the other islands, unless they are longer than the tile."""
    size = group_bounds(flat.points, flat.surface.vertex_island, len(flat.pose))[1]
    box, layout = size.real * size.imag, survey.layout_area[flat.surface.source_islands]
    spindly = flat.surface.island_sum(flat.areas) < _SPINDLY * box
    are_many = np.sum(spindly * box / layout) > 1
    return spindly & (np.abs(size) ** 2 > (_LARGE if are_many else _TOO_LONG) * layout)
