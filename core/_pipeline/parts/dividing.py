"""Divide pieces into parts: hard surfaces at their creases, and soft ones at rings."""

import numpy as np

from ..._arrays import Bools, Floats, group_any, group_sum, renumbering
from ..._cut.parts.body import Body
from ..._cut.parts.facets import borders_of
from ..._cut.parts.rims import thinness, upper_side
from ..._mesh.surface import Surface
from ..request import Progress
from .limbs import Figure, find_limbs
from .patching import patch_cuts
from .survey import Survey

_GENERATIONS = 3  # a part has tips of its own: an arm its hand, and a head its ears
_THIN, _THIN_BODY = 0.56, 0.68
_LARGEST_FIN = 0.1  # of its piece
_FEWEST = 24  # triangles of an island that is divided
_CREASE, _ON_CREASE = np.radians(41), 0.5
_SMALLEST_HALVED = 0.012  # of the layout
_SMALLEST_DIVIDED = 0.02  # of its piece, and an eighth of that of the layout
_VALLEY, _RIDGE, _FULL_BEND = 0.6, 0.25, np.radians(50)  # the most taken off a ring's length


def divide(survey: Survey, progress: Progress) -> Bools:
    """The half-edges between parts."""
    cuts = patch_cuts(survey) if survey.hard.any() else survey.firm
    cut = survey.cut(cuts)
    # A flat sheet counts as hard, and may yet have pockets with no crease round them.
    fresh = ~survey.hard | survey.sheets(cut)[cut.island]
    for generation in range(_GENERATIONS):
        among = group_any(fresh, cut.island, cut.island_count) & _may_have_limbs(survey, cut)
        if not among.any() or not (rings := _rings(survey, cut, among, generation, progress)).any():
            break
        fresh = group_any(rings, np.repeat(cut.island, 3), cut.island_count)[cut.island]
        cut = survey.cut(cuts := cuts | rings)
    return cuts | _rims(survey, cut)


def _may_have_limbs(survey: Survey, cut: Surface) -> Bools:
    """A thin island opens round its rim instead."""
    piece, curvature = cut.source_islands, cut.unsigned_curvature
    least = _SMALLEST_DIVIDED * np.maximum(survey.shape.island_areas, survey.layout_area / 8)
    chosen = group_sum(curvature, cut.vertex_island, len(piece)) > 1.5 * np.pi
    chosen &= (cut.island_sum(cut.areas) > least[piece]) & (np.bincount(cut.island) >= _FEWEST)
    return chosen & survey.leaders(cut) & ~_is_thin(survey, cut) if chosen.any() else chosen


def _rims(survey: Survey, cut: Surface) -> Bools:
    # A small part is left to a dart, which follows the rim too, but keeps the two sides joined.
    chosen = (survey.share(cut, survey.hard) < 0.5) & (np.bincount(cut.island) >= 2 * _FEWEST)
    chosen &= cut.island_sum(cut.areas) > _SMALLEST_HALVED * survey.layout_area[cut.source_islands]
    if not chosen.any():
        return survey.firm
    along, side = thinness(cut, survey.shape.normals)[1], np.zeros(len(cut.island), bool)
    costs = cut.mollified_lengths.ravel() * survey.avoid
    for number in np.flatnonzero(chosen & _is_thin(survey, cut) & survey.leaders(cut)):
        own, island = cut.island == number, cut.only(np.arange(len(chosen)) == number)
        side[own] = upper_side(survey.graph(island, costs), along[own])
    return survey.closure(borders_of(cut, side)) & ~survey.painted


def _rings(
    survey: Survey, cut: Surface, among: Bools, generation: int, progress: Progress
) -> Bools:
    """Round the outermost limbs of some islands, but for those that would cross paint."""
    costs, part = ring_costs(survey), np.zeros(len(cut.island), np.intp)
    for piece in np.unique(cut.source_islands[among]):
        progress("Finding parts", 0.2)
        numbers = np.flatnonzero(among & (cut.source_islands == piece))
        figures = [_figure(survey, cut, number, costs, generation) for number in numbers]
        for number, limb in zip(numbers, find_limbs(figures), strict=True):
            part[cut.island == number] = limb + (limb > 0) * part.max()
    painted = group_any(borders_of(cut, part) & survey.painted, np.repeat(part, 3), part.max() + 1)
    return survey.closure(borders_of(cut, part * ~painted[part]) & ~survey.painted)


def ring_costs(survey: Survey) -> Floats:
    """A ring shows wherever it runs, so only its length and the folds that hide it count."""
    bends = survey.shape.bends
    folds = np.where(bends < 0, _VALLEY, _RIDGE) * np.minimum(np.abs(bends) / _FULL_BEND, 1)
    costs = survey.surface.mollified_lengths.ravel() * survey.avoid * (1 - folds)
    return costs * np.where(np.abs(bends) > _CREASE, _ON_CREASE, 1)


def _figure(survey: Survey, cut: Surface, number: int, costs: Floats, generation: int) -> Figure:
    own, island = cut.island == number, cut.only(np.arange(cut.island_count) == number)
    image, loops = survey.triangle_images[own], island.loops
    was_inner = survey.surface.twin[island.source_corners.ravel()[loops.halfedges]] >= 0
    image = np.where((image >= 0) & own[image], renumbering(own)[image], -1)
    return Figure(
        Body(survey.graph(island, costs), image, ~group_any(was_inner, loops.loop, loops.count)),
        seen=survey.seen[own],
        whole=survey.shape.island_areas[cut.source_islands[number]],
        generation=generation,
        is_sheet=bool(survey.sheets(island)[0]),
        front=survey.front,
    )


def _is_thin(survey: Survey, cut: Surface) -> Bools:
    """Parts with two clear sides that end a limb, or are a piece by themselves. What may be a body
    or a head has to be thinner.
    """
    share = cut.island_sum(cut.areas) / survey.shape.island_areas[cut.source_islands]
    is_body = (cut.loop_counts == 0) | ((share > _LARGEST_FIN) & (share < 0.999))
    is_thin = thinness(cut, survey.shape.normals)[0] > np.where(is_body, _THIN_BODY, _THIN)
    return is_thin & (cut.loop_counts <= 1) & (cut.genus == 0)
