"""Cut as an artist would: choose the parts, open each where it is least seen, and relax."""

from dataclasses import replace
from functools import partial

import numpy as np

from ..._arrays import Bools, Ints
from ..._errors import SolveError
from ..._measure.distortion import area_distortion
from ..._mesh.copies import Copies, find_copies
from ..._mesh.flat import Flat, Pose, joined
from ..._mesh.gluing import BOUNDARY, following
from ..._mesh.surface import Surface, cut_along, origins
from ..._relax.repair import repair
from ..goal import reach_goal
from ..plan import Plan
from ..request import Request
from .coarse import on_proxy
from .darting import Aim, add_darts
from .dense import flatten_to_goal
from .dividing import divide, ring_costs
from .flattening import SAFETY, has_everted_hole, misses_goal
from .joining import hinge, pose_islands
from .opening import open_handles_and_balls, open_tubes
from .overview import look_over
from .splitting import split_parts
from .strips import flatten_strips
from .survey import Survey
from .surveying import survey_pieces

_TIGHTENING = (1, 0.7, 0.4, 0.15)  # of the goal that darts aim for, while a piece misses it


def cut_into_parts(
    to_cut: list[Surface], whole: Surface, plan: Plan, request: Request
) -> tuple[list[Flat], list[Surface]]:
    """The flat parts, and what is left to be cut through cones: the islands that are not to be
    cut by parts, and those whose parts miss the goal. `whole` has all islands of the layout.
    """
    sources = np.concatenate([part.source_islands for part in to_cut])
    chosen = plan.of(whole).by_parts & np.isin(whole.source_islands, sources)
    if not chosen.any():
        return [], to_cut
    try:
        flat = _cut_stubborn_parts(_cut_pieces(whole, chosen, request), request)
    except SolveError:
        return [], to_cut
    good = ~misses_goal(flat, request.options.max_distortion)[flat.surface.source_islands]
    done = flat.surface.source_islands[good]
    rest = [part.only(~np.isin(part.source_islands, done)) for part in to_cut]
    return _some(flat, good), rest


def _cut_pieces(whole: Surface, chosen: Bools, request: Request) -> Flat:
    """Of identical pieces, only one is worked on."""
    request.progress("Finding parts", 0.15)
    survey, pieces, copies = _survey_originals(whole, chosen, request)
    flat = _flatten_parts(survey, _find_borders(survey, request), request)
    flat = hinge(survey, flat, request)
    flat = pose_islands(survey, split_parts(survey, flat, request))
    del survey
    return repair(_on_all_copies(flat, pieces, copies) if copies else _as_cut_from(flat, pieces))


def _survey_originals(
    whole: Surface, chosen: Bools, request: Request
) -> tuple[Survey, Surface, Copies | None]:
    pieces = look_over(whole, request).only(chosen)
    copies = find_copies(pieces.shape, pieces.image)
    survey = survey_pieces(pieces.only(~copies.is_copy), request)
    pieces.shape.surface.release()
    return survey, pieces.shape.surface, copies if copies.is_copy.any() else None


def _cut_stubborn_parts(flat: Flat, request: Request) -> Flat:
    """Where darts and relaxing fell short, carry the cuts on to wherever the map is worst."""
    goal, surface = request.options.max_distortion, flat.surface
    uneven = area_distortion(surface, flat.areas) > goal
    return reach_goal(flat, uneven & misses_goal(flat, goal)[surface.source_islands], request)


def _find_borders(survey: Survey, request: Request) -> Bools:
    """The cuts that make parts, each with a boundary and no handle."""

    def step(view: Survey, _cuts: Bools, _own: Ints | slice) -> Bools:
        return open_handles_and_balls(view, divide(view, request.progress))

    cuts = on_proxy(survey, survey.firm, step, partial(ring_costs, survey))
    # Of two edges between the same vertices, only one comes back from a proxy.
    return cuts if survey.proxy is None else open_handles_and_balls(survey, cuts)


def _add_darts(survey: Survey, cuts: Bools, pending: Bools, aim: Aim, request: Request) -> Bools:
    def step(view: Survey, cuts: Bools, own: Ints | slice) -> Bools:
        return add_darts(view, cuts, pending[own], aim, request.progress)

    return on_proxy(survey, cuts, step, lambda: survey.costs)


def _flatten_parts(survey: Survey, borders: Bools, request: Request) -> Flat:
    """While a piece misses the goal, its uneven parts get more darts and are flattened again."""
    goal, cuts = request.options.max_distortion, open_tubes(survey, borders)
    kept, finished = flatten_strips(survey, borders, cuts, goal), list[Flat]()
    uneven: list[Flat] = []
    for share in _TIGHTENING:
        pending = ~_triangles_of(survey, kept + finished)
        before, aim = cuts, Aim(share * goal, spares_sheets=share == 1)
        if not pending.any():
            break
        cuts = _add_darts(survey, cuts, pending, aim, request)
        if uneven and np.array_equal(cuts, before):
            continue
        flat = flatten_to_goal(survey, kept, cuts, pending, request)
        piece = flat.surface.source_islands
        again = misses_goal(flat, SAFETY * goal)[piece] & (flat.pose == Pose.FREE)
        again &= area_distortion(flat.surface, flat.areas) > SAFETY * goal
        again |= has_everted_hole(flat) & (flat.pose == Pose.FREE)
        is_open = np.isin(piece, piece[again])
        finished += _some(flat, ~is_open)
        kept, uneven = _some(flat, is_open & ~again), _some(flat, again)
    return joined(finished + kept + uneven)


def _triangles_of(survey: Survey, flats: list[Flat]) -> Bools:
    found = np.zeros(len(survey.hard), bool)
    for flat in flats:
        found[flat.surface.source_corners[:, 0] // 3] = True
    return found


def _some(flat: Flat, islands: Bools) -> list[Flat]:
    return [flat.only(islands)] if islands.any() else []


def _as_cut_from(flat: Flat, pieces: Surface) -> Flat:
    """With the sources of `pieces`, in place of the survey's."""
    surface = flat.surface
    corners = pieces.source_corners.take(surface.source_corners)
    islands = pieces.source_islands[surface.source_islands]
    return replace(flat, surface=replace(surface, source_corners=corners, source_islands=islands))


def _on_all_copies(flat: Flat, pieces: Surface, copies: Copies) -> Flat:
    """Cut and place all `pieces` as their originals, which are in `flat`."""
    worked = np.flatnonzero(np.repeat(~copies.is_copy[pieces.island], 3))
    local = np.full(len(pieces.twin) + 1, -1)
    local[worked[flat.surface.source_corners.ravel()]] = np.arange(len(flat.surface.twin))
    source = local[
        np.where(
            np.repeat(copies.is_copy[pieces.island], 3),
            copies.original,
            np.arange(len(pieces.twin)),
        )
    ]
    sides = np.flatnonzero(source >= 0)
    source, mirror = source[sides], copies.is_mirrored[pieces.island[sides // 3]]
    opened = (flat.surface.twin[source] == BOUNDARY) & (pieces.twin[sides] != BOUNDARY)
    surface = cut_along(pieces, sides[opened])
    tails = flat.surface.triangles.ravel()[np.where(mirror, following(source), source)]
    vertex = origins(surface.triangles.ravel()[sides], tails)
    island = origins(surface.vertex_island, flat.surface.vertex_island[vertex])
    points = flat.points[vertex] * (flat.surface.unit[island] / surface.unit)[surface.vertex_island]
    points = np.where(origins(surface.triangles.ravel()[sides], mirror), -points.conj(), points)
    return Flat(
        surface,
        points,
        flat.held[vertex],
        flat.cones[vertex],
        flat.pose[island],
        flat.aspect_ratio[island],
    )
