"""Flatten opened parts, and relax them toward the goal."""

from dataclasses import replace

import numpy as np

from ..._arrays import Bools, Floats, cross, group_any, group_max, group_mean, group_sum
from ..._cut.parts.facets import facet_areas
from ..._flatten.free import free_map
from ..._flatten.laplace import Laplace
from ..._flatten.outer import choose_outer_loops
from ..._measure.distortion import area_distortion
from ..._mesh.flat import Flat, Pose, make_flat
from ..._mesh.surface import Surface
from ..._relax.crowding import Crowding
from ..._relax.descent import Stop
from ..._relax.relax import Effort
from ..._relax.repair import repair
from ..._relax.separate import separate_borders
from ..request import Request
from .survey import Survey

SAFETY = 0.98  # of the goal, since joining and repair may yet add a little
LEAST_STRETCH, MOST_EVEN = 0.5, 0.89  # amounts of relaxing
AIM = 0.975  # of the goal, so that one round is usually enough
_POWERS = (1.1, 2, 3)  # by round, of the predicted change in 1 - amount
_NEAR_MISS = 1.1  # goals
_UNEVEN = 0.8  # of the goal: islands with less `area` keep their least stretch
_SOFTNESS = (0.3, 0.15, 0.1, 0.05, 0.05)
_STOP = Stop(steps=10, tolerance=0.015, halvings=4)
_UNSEEN = 0.03  # stretch
_UNSTRETCHED = 0.07  # of that
_EVERTED = 0.04  # of the area within the outline
_FOLD = 1e-5  # in squared mean edges
_STIFFNESS = 1000  # of a flat face, so that its bevels take all of the stretch


def flatten_freely(part: Surface) -> Flat:
    return make_flat(part, free_map(Laplace(part, choose_outer_loops(part))))


def least_amount(request: Request) -> float:
    return request.options.relax_amount if request.options.relax else LEAST_STRETCH


def brief_effort(goal: float) -> Effort:
    """Where it falls short, darts and splits make up for it."""
    return Effort(_SOFTNESS, _STOP, stalls=1, unseen=min(_UNSEEN, goal / 2), brief_repair=True)


def relax_to_goal(survey: Survey, flat: Flat, request: Request) -> tuple[Flat, Floats]:
    """Least stretch where that meets the goal; otherwise with more weight on even texels.

    Also returns the amount by which each island was relaxed.
    """
    surface, goal = flat.surface, SAFETY * request.options.max_distortion
    islands = Crowding(
        flat=repair(flat, tick=lambda: request.progress("Repairing", 0.4), brief=True),
        places=survey.shape.at(surface.source_corners),
        stiffness=np.where(_on_flat_face(survey, surface), _STIFFNESS, 1.0),
        gaps=survey.gaps[surface.source_islands],
        amounts=np.full(len(flat.pose), least_amount(request)),
        effort=brief_effort(goal),
        tick=lambda: request.progress("Relaxing", 0.4),
    )
    loose = (flat.pose == Pose.FREE) & (islands.stretch() > _UNSTRETCHED * islands.effort.unseen)
    even, loose = _even_out(_relax_unfolded(islands, loose), loose, goal)
    islands = separate_borders(even)
    # The islands that were left alone make up for the stretch of those that were not.
    moved = group_any(islands.flat.points != even.flat.points, surface.vertex_island, len(loose))
    if moved.any():
        near = ~misses_goal(islands.flat, _NEAR_MISS * goal)[surface.source_islands]
        islands, _ = _even_out(islands, loose & near & ~moved, goal)
    return islands.flat, islands.amounts


def misses_goal(flat: Flat, goal: float) -> Bools:
    """By piece, with the `area` of its islands pooled."""
    return pooled_squares(flat) > goal**2 + 1e-12


def has_everted_hole(flat: Flat) -> Bools:
    """Where a large hole lies inside out, splitting the overlap would shatter the island."""
    surface, loops = flat.surface, flat.surface.loops
    rim, groups = flat.points[loops.vertices], (surface.loop_island, surface.island_count)
    enclosed = loops.sum(cross(rim, rim[loops.next])).clip(0)
    return group_sum(enclosed, *groups) > (1 + _EVERTED) * group_max(enclosed, *groups).clip(0)


def pooled_squares(flat: Flat) -> Floats:
    surface = flat.surface
    piece, count = surface.source_islands[surface.island], int(surface.source_islands.max()) + 1
    scale = np.log(np.abs(flat.areas) / surface.areas + 1e-30) / 2
    scale -= group_mean(scale, surface.weights, piece, count)[piece]
    return group_mean(scale**2, surface.weights, piece, count)


def _even_out(islands: Crowding, loose: Bools, goal: float) -> tuple[Crowding, Bools]:
    """Raise the amounts while a piece misses the goal. Also returns those that may still yield."""
    surface, effort = islands.flat.surface, islands.effort
    islands = replace(islands, effort=replace(effort, softness=_SOFTNESS[2:]))
    area = area_distortion(surface, islands.flat.areas)
    for power in _POWERS:
        loose = loose & (area > _UNEVEN * goal) & (islands.amounts < MOST_EVEN)
        chosen = loose & misses_goal(islands.flat, goal)[surface.source_islands]
        if not chosen.any():
            break
        kept = _needed_share(islands.flat, chosen * area, AIM * goal) ** power
        raised = np.minimum(1 - (1 - islands.amounts) * kept, MOST_EVEN)
        islands = replace(islands, amounts=np.where(chosen, raised, islands.amounts))
        islands = _relax_unfolded(islands, chosen)
        was, area = area, area_distortion(surface, islands.flat.areas)
        loose &= ~chosen | (area < 0.99 * was)
    return replace(islands, effort=effort), loose


def _needed_share(flat: Flat, area: Floats, goal: float) -> Floats:
    """The share of this `area` (I,) that each island may keep, for its piece to meet the goal.

    The stress in a relaxed sheet does not depend on its moduli, so `area` goes as 1 - amount.
    A mesh of few triangles yields somewhat less.
    """
    squares, piece = pooled_squares(flat), flat.surface.source_islands
    weights = flat.surface.island_sum(flat.surface.weights)
    excess = (squares - goal**2) * group_sum(weights, piece, len(squares))
    own = group_sum(weights * area**2, piece, len(squares)) + 1e-100
    return np.sqrt((1 - excess / own).clip(0.1, 1))[piece]


def _relax_unfolded(islands: Crowding, chosen: Bools) -> Crowding:
    """Triangles with no area, as a clamped bevel leaves them, can fold over their neighbours."""
    surface, relaxed = islands.flat.surface, islands.relaxed(chosen)
    folded = chosen & group_any(relaxed.flat.areas < -_FOLD, surface.island, len(chosen))
    empty = folded[surface.island] & ~surface.has_area & (islands.stiffness < _STIFFNESS)
    if not (folded := group_any(empty, surface.island, len(chosen))).any():
        return relaxed
    points = np.where(folded[surface.vertex_island], islands.flat.points, relaxed.flat.points)
    stiffness = np.where(empty, _STIFFNESS, islands.stiffness)
    return replace(islands.at(points), stiffness=stiffness).relaxed(folded)


def _on_flat_face(survey: Survey, part: Surface) -> Bools:
    """The triangles of the one facet that makes up most of an exact patch."""
    triangle = part.source_corners[:, 0] // 3
    areas = facet_areas(survey.surface, survey.facet)[survey.facet[triangle]]
    return survey.exact[triangle] & (areas > 0.4 * part.island_sum(part.areas)[part.island])
