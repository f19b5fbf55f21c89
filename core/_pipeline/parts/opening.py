"""Open each part so that it can lie flat, along as little visible seam as will do."""

import numpy as np

from ..._arrays import (
    Bools,
    Floats,
    Ints,
    group_argmax,
    group_mean,
    group_min,
    renumbering,
)
from ..._cut.parts.darts import (
    girdle_cuts,
    slit_cuts,
    tube_cuts,
    tube_rims,
)
from ..._cut.parts.facets import borders_of
from ..._cut.tree import opening_cuts
from ..._flatten.outer import choose_outer_loops
from ..._mesh.surface import Surface, cut_along, origins
from .darting import SLIVER
from .survey import Survey

_ON_PLANE, _ACROSS_FLAT = 0.4, 3  # a flat rim has to be crossed somewhere


def open_handles_and_balls(survey: Survey, cuts: Bools) -> Bools:
    """Afterwards every island has a boundary and no handle."""
    cut = survey.cut(cuts)
    if cut.loop_counts.all() and not cut.genus.any():
        return cuts
    if (tori := (cut.genus == 1) & (cut.loop_counts == 0) & survey.leaders(cut)).any():
        part = cut.only(tori)
        cuts = cuts | _mirrored_if_sound(survey, cut, part, _girdles(survey, part), sliver=1)
    for symmetric in (True, False):
        cut = survey.cut(cuts)
        chosen = survey.leaders(cut) | (not symmetric)
        balls, handles = (
            chosen & (cut.loop_counts == 0) & (cut.genus == 0),
            chosen & (cut.genus > 0),
        )
        if not (balls | handles).any():
            break
        if balls.any():
            part = cut.only(balls)
            found = slit_cuts(survey.graph(part), survey.on_plane(part))
            cuts = cuts | _mirrored_if_sound(survey, cut, part, found, symmetric)
        if handles.any():
            part = cut.only(handles)
            cuts = cuts | _mirrored_if_sound(
                survey,
                cut,
                part,
                opening_cuts(survey.graph(part), choose_outer_loops(part), np.empty(0, np.intp)),
                symmetric,
            )
    return cuts


def open_tubes(survey: Survey, cuts: Bools) -> Bools:
    """One seam along each wall of a hard surface, even where its mirror image would be another."""
    if not survey.hard.any():
        return cuts
    cut = survey.cut(cuts)
    rims = tube_rims(cut, survey.shape.normals)
    tubes = (rims[0] >= 0) & survey.leaders(cut) & (survey.share(cut, survey.hard) > 0.5)
    if not tubes.any():
        return cuts
    part, rims = cut.only(tubes), renumbering(tubes[cut.loop_island])[rims[:, tubes]]
    found = tube_cuts(survey.graph(part, _straight_costs(survey)), rims)
    return cuts | _mirrored_if_sound(survey, cut, part, found, sliver=1)


def _straight_costs(survey: Survey) -> Floats:
    """Length rules, or a seam along a wall would wander off on the wall's own creases."""
    surface, seen = survey.surface, np.repeat(survey.seen, 3)
    costs = surface.mollified_lengths.ravel() * survey.avoid * (1 + seen + seen[surface.twin]) / 2
    costs *= np.where(borders_of(surface, survey.facet), 1, _ACROSS_FLAT)
    return costs * np.where(survey.in_plane, _ON_PLANE, 1)


def _girdles(survey: Survey, tori: Surface) -> Ints:
    """Round the back of each torus."""
    seen = survey.seen[tori.source_corners.ravel() // 3]
    seen = group_mean(seen, np.ones(len(seen)), tori.triangles.ravel(), tori.vertex_count)
    roots = group_argmax(survey.on_plane(tori) - seen, tori.vertex_island, tori.island_count)
    return girdle_cuts(survey.graph(tori, _straight_costs(survey)), roots)


def _mirrored_if_sound(
    survey: Survey,
    cut: Surface,
    part: Surface,
    found: Ints,
    symmetric: bool = True,
    sliver: float = SLIVER,
) -> Bools:
    """The half-edges `found` on `part` with their images, but for islands that would so lose a
    `sliver`. `cut` is the whole surface as it is now.
    """
    alone, both = survey.flags(part, found, False), survey.flags(part, found, symmetric)
    if np.array_equal(alone, both):
        return alone
    trial = cut_along(cut, np.flatnonzero(both & (cut.twin >= 0)))
    parent = origins(trial.island, cut.island)
    shares = trial.island_sum(trial.areas) / cut.island_sum(cut.areas)[parent]
    torn = group_min(shares, parent, cut.island_count) < sliver - 1e-9
    return np.where(np.repeat(torn[cut.island], 3), alone, both)
