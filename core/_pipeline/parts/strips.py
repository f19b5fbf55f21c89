"""Flatten the walls of hard surfaces as level rectangles."""

from dataclasses import replace

import numpy as np

from ..._arrays import Bools, Floats, group_any
from ..._cut.parts.darts import tube_rims
from ..._errors import SolveError
from ..._flatten.laplace import Laplace
from ..._flatten.seamless import outer_after_cutting
from ..._measure.distortion import faulty_triangles, island_distortion
from ..._mesh.embedding import dot, unit_vectors
from ..._mesh.flat import Flat, Pose, make_flat
from ..._mesh.partners import partners
from ..._mesh.surface import Surface, origins
from ..._relax.relax import relax
from ..._relax.repair import repair
from ..._shape.strip import conformal_strips, respace_rows
from .flattening import LEAST_STRETCH, brief_effort
from .survey import Survey

_HOPELESS = 3  # times what a strip may have, before its repair
_STRIP_STRETCH = 3.2, 0.8  # goals of stretch that a rectangle may have: if turned, and otherwise
_CORNER = np.radians(62)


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
    flat = _relax_round_holes(repair(flat.only(near)), goal)
    part, good = flat.surface, _are_within(flat, limits[:, near])
    good &= ~group_any(faulty_triangles(part, flat.areas), part.island, len(good))
    return [flat.only(good)] if good.any() else []


def _relax_round_holes(flat: Flat, goal: float) -> Flat:
    if not (holed := flat.surface.loop_counts > 1).any():
        return flat
    part, points = flat.only(holed), flat.points.copy()
    density, effort = np.ones(len(part.surface.island)), brief_effort(goal)
    relaxed = relax(part, LEAST_STRETCH, density, lambda _: None, effort=effort)
    points[holed[flat.surface.vertex_island]] = relaxed.points
    return replace(flat, points=points)


def _are_within(flat: Flat, limits: Floats) -> Bools:
    """`limits` (2, I) are on `area` and on `stretch`."""
    return (np.stack(island_distortion(flat.surface, flat.corners)[1:]) <= limits).all(axis=0)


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
