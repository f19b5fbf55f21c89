"""Flatten opened parts: walls as level rectangles, and the others relaxed toward the goal."""

from dataclasses import replace

import numpy as np

from ..._arrays import Bools, Floats, group_any, group_mean, group_sum
from ..._cut.parts.darts import tube_rims
from ..._cut.parts.facets import facet_areas
from ..._errors import SolveError
from ..._flatten.free import free_map
from ..._flatten.laplace import Laplace
from ..._flatten.outer import choose_outer_loops
from ..._flatten.seamless import outer_after_cutting
from ..._measure.distortion import area_distortion, faulty_triangles, island_distortion
from ..._mesh.embedding import dot, unit_vectors
from ..._mesh.flat import Flat, Pose, make_flat
from ..._mesh.partners import partners
from ..._mesh.surface import Surface, origins
from ..._relax.descent import Stop
from ..._relax.relax import Effort, relax
from ..._relax.repair import repair
from ..._relax.separate import Crowding, separate_borders
from ..._shape.strip import conformal_strips, respace_rows
from ..request import Progress, Request
from .survey import Survey

SAFETY = 0.98  # of the goal, since joining and repair may yet add a little
_LEAST_STRETCH, MOST_EVEN = 0.5, 0.89  # amounts of relaxing
_POWERS = (1.1, 2, 3, 0)  # by round, of the predicted change in 1 - amount
_ENOUGH = 0.988  # of the goal, since opening a margin may yet add a little
AIM = 0.97  # of the goal, so that one round is usually enough
_EFFORT = Effort(
    softness=(0.3, 0.15, 0.1, 0.05, 0.05),
    stop=Stop(steps=10, tolerance=0.015, halvings=4),
    stalls=1,
    unseen=0.03,
    brief_repair=True,
)
_AGAIN = replace(_EFFORT, softness=_EFFORT.softness[2:])
_HOPELESS = 3  # times what a strip may have, before its repair
_FOLD = 1e-5  # in squared mean edges
_UNSTRETCHED = 2e-3
_STRIP_STRETCH = 3.2, 0.8  # goals of stretch that a rectangle may have: if turned, and otherwise
_CORNER = np.radians(62)
_STIFFNESS = 1000  # of a flat face, so that its bevels take all of the stretch


def flatten_strips(survey: Survey, before: Bools, cuts: Bools, goal: float) -> list[Flat]:
    """The tubes of hard surfaces, as they were `before` their last `cuts`, that make
    level strips within the goal.
    """
    if not (survey.hard.any() and (cuts & ~before).any()):
        return []
    whole, cut = survey.cut(before), survey.cut(cuts)
    rims, parent = tube_rims(whole, survey.shape.normals), origins(cut.island, whole.island)
    chosen = (rims[0] >= 0) & (np.bincount(parent) == 1) & (survey.share(whole, survey.hard) > 0.5)
    chosen &= group_any(cuts & ~before, np.repeat(whole.island, 3), len(chosen))
    if not chosen.any():
        return []
    is_rim = np.isin(np.arange(whole.loops.count), rims)[chosen[whole.loop_island]]
    tubes, part = whole.only(chosen), cut.only(chosen[parent])
    try:
        flat = _map_to_strips(survey, tubes, is_rim, part, goal)
    except SolveError:
        return []
    lenient = _is_turned(survey, tubes, is_rim) | (survey.share(tubes, survey.exact) < 0.5)
    limits = goal * np.stack([np.ones(len(lenient)), np.where(lenient, *_STRIP_STRETCH)]) + 1e-6
    near = _are_within(flat, _HOPELESS * limits)
    if not near.any():
        return []
    flat = repair(flat.only(near))
    part, ones = flat.surface, np.ones(len(flat.areas))
    amounts = np.full(part.island_count, _LEAST_STRETCH)
    flat = _relax_some(flat, part.loop_counts > 1, amounts, ones, _EFFORT, lambda *_: None)
    good = _are_within(flat, limits[:, near])
    good &= ~group_any(faulty_triangles(part, flat.areas), part.island, len(good))
    return [flat.only(good)] if good.any() else []


def _are_within(flat: Flat, limits: Floats) -> Bools:
    """`limits` (2, I) are on `area` and on `stretch`."""
    return (np.stack(island_distortion(flat.surface, flat.corners)[1:]) <= limits).all(axis=0)


def flatten_freely(part: Surface) -> Flat:
    return make_flat(part, free_map(Laplace(part, choose_outer_loops(part))))


def relax_to_goal(survey: Survey, flat: Flat, request: Request) -> Flat:
    return relax_and_separate(survey, flat, request)[0]


def least_amount(request: Request) -> float:
    return request.options.relax_amount if request.options.relax else _LEAST_STRETCH


def relax_and_separate(survey: Survey, flat: Flat, request: Request) -> tuple[Flat, Floats]:
    """Least stretch where that meets the goal; otherwise with more weight on even texels.

    Also returns the amount by which each island was relaxed.
    """
    options, progress = request.options, request.progress
    goal = SAFETY * options.max_distortion
    amounts = np.full(len(flat.pose), least_amount(request))
    flat = repair(flat, tick=lambda: progress("Repairing", 0.4), brief=True)
    surface = flat.surface
    loose = (flat.pose == Pose.FREE) & (island_distortion(surface, flat.corners)[2] > _UNSTRETCHED)
    stiffness = np.where(_on_flat_face(survey, surface), _STIFFNESS, 1.0)
    for round_, power in enumerate(_POWERS):
        effort = _AGAIN if round_ else _EFFORT
        before, flat = flat, _relax_some(flat, loose, amounts, stiffness, effort, progress)
        # Triangles with no area, as a clamped bevel leaves them, can fold over their neighbours.
        if (folded := group_any(flat.areas < -_FOLD, surface.island, len(loose)) & loose).any():
            stiffness = np.where(folded[surface.island] & ~surface.has_area, _STIFFNESS, stiffness)
            points = np.where(folded[surface.vertex_island], before.points, flat.points)
            flat = _relax_some(
                replace(flat, points=points), folded, amounts, stiffness, effort, progress
            )
        was, now = (area_distortion(surface, one.areas) for one in (before, flat))
        loose &= (now > 0.8 * goal) & ((now < 0.99 * was) | (round_ == 0)) & (amounts < MOST_EVEN)
        loose &= misses_goal(flat, _ENOUGH * goal)[surface.source_islands]
        if not loose.any():
            break
        amounts = _raise_amounts(flat, loose, amounts, AIM * goal, power)
    places, gaps = (
        survey.shape.at(surface.source_corners),
        survey.gaps[surface.source_islands],
    )
    return separate_borders(
        Crowding(flat, places, stiffness, gaps, amounts, _EFFORT, lambda: progress("Relaxing", 0.4))
    ), amounts


def _raise_amounts(flat: Flat, loose: Bools, amounts: Floats, goal: float, power: float) -> Floats:
    """Those at which the `loose` islands would bring their pieces to the goal.

    The stress in a relaxed sheet does not depend on its moduli, so `area` goes as 1 - amount.
    A mesh of few triangles yields less than a sheet, which a `power` over 1 makes up for.
    """
    surface, piece = flat.surface, flat.surface.source_islands
    squares, weights = pooled_squares(flat), surface.island_sum(surface.weights)
    own = loose * weights * area_distortion(surface, flat.areas) ** 2
    excess = (squares - goal**2) * group_sum(weights, piece, len(squares))
    ratio = np.sqrt((1 - excess / (group_sum(own, piece, len(squares)) + 1e-300)).clip(0.1, 1))
    return np.where(
        loose, np.minimum(1 - (1 - amounts) * ratio[piece] ** power, MOST_EVEN), amounts
    )


def _relax_some(
    flat: Flat,
    islands: Bools,
    amounts: Floats,
    stiffness: Floats,
    effort: Effort,
    progress: Progress,
) -> Flat:
    if not islands.any():
        return flat
    own, points = islands[flat.surface.island], flat.points.copy()
    part, density = flat.only(islands), np.ones(own.sum())
    relaxed = relax(
        part, amounts[islands], density, lambda _: progress("Relaxing", 0.4), stiffness[own], effort
    )
    points[islands[flat.surface.vertex_island]] = relaxed.points
    return replace(flat, points=points)


def misses_goal(flat: Flat, goal: float) -> Bools:
    """By piece, with the `area` of its islands pooled."""
    return pooled_squares(flat) > goal**2 + 1e-12


def pooled_squares(flat: Flat) -> Floats:
    surface = flat.surface
    piece, count = surface.source_islands[surface.island], int(surface.source_islands.max()) + 1
    scale = np.log(np.abs(flat.areas) / surface.areas + 1e-30) / 2
    scale -= group_mean(scale, surface.weights, piece, count)[piece]
    return group_mean(scale**2, surface.weights, piece, count)


def _map_to_strips(
    survey: Survey, tubes: Surface, is_rim: Bools, part: Surface, goal: float
) -> Flat:
    on_rim = np.zeros(len(tubes.twin), bool)
    on_rim[tubes.loops.only(is_rim).halfedges] = True
    laplace = Laplace(part, outer_after_cutting(tubes, is_rim, part))
    partner = partners(part, laplace.outer, survey.surface.triangles)
    partner = np.where(on_rim[laplace.outer.halfedges], np.arange(len(partner)), partner)
    points = conformal_strips(tubes, is_rim, laplace, partner)
    flat = make_flat(part, points, laplace.outer.vertices, Pose.LEVEL)
    # On a torus the girth changes round the tube, and not along it.
    rows, columns = (respace_rows(part, points * turn, goal) for turn in (1, 1j))
    by_rows, by_columns = (
        np.add(*island_distortion(part, z[part.triangles])[1:]) for z in (rows, columns)
    )
    return replace(flat, points=np.where((by_columns < by_rows)[part.vertex_island], columns, rows))


def _is_turned(survey: Survey, tubes: Surface, is_rim: Bools) -> Bools:
    """Whether the rims have no corners, as if they came from a lathe."""
    rims = tubes.loops.only(is_rim)
    headings = unit_vectors(survey.shape.along(tubes.source_corners.ravel()[rims.halfedges]))
    cornered = dot(headings, headings[rims.previous]) < np.cos(_CORNER)
    return ~group_any(cornered, tubes.vertex_island[rims.vertices], tubes.island_count)


def _on_flat_face(survey: Survey, part: Surface) -> Bools:
    """The triangles of the one facet that makes up most of an exact patch."""
    triangle = part.source_corners[:, 0] // 3
    areas = facet_areas(survey.surface, survey.facet)[survey.facet[triangle]]
    return survey.exact[triangle] & (areas > 0.4 * part.island_sum(part.areas)[part.island])
