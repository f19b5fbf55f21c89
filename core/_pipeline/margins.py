"""Keep each island's rim a margin away from itself. Parts come opened for the usual margin."""

from dataclasses import replace

import numpy as np

from .._arrays import Bools, Floats
from .._measure.bleeding import bleeding_edges
from .._measure.distortion import area_distortion, log_singular_values
from .._mesh.flat import Flat, joined
from .._relax.relax import THOROUGH
from .._relax.separate import Crowding, separate_borders
from .diagnostics import Diagnostics
from .packing import expected_gaps
from .plan import Plan
from .refold import at_true_size
from .request import Request, before_layout
from .validity import make_valid

_LOOSE_PACKING = 1.15  # a layout that covers less than usual has wider margins on the model
_AMOUNTS = (0.5, 0.85)  # of relaxing; the second for islands that the first leaves too uneven
_EXACT, _STIFFNESS = 2e-3, 1000  # a triangle with less stretch than this is to stay so


def clear_margins(flat: Flat, plan: Plan, request: Request, log: Diagnostics) -> Flat:
    """Where rims would bleed, springs open the parts, and what they leave is cut."""
    surface, own = flat.surface, plan.of(flat.surface)
    if not own.keep_valid.any():
        return flat
    gaps = expected_gaps(surface, request)
    is_wider = gaps > _LOOSE_PACKING * expected_gaps(surface, before_layout(request))
    wider = _LOOSE_PACKING * gaps * (own.by_parts & is_wider)
    sprung = bleeding_islands(flat, wider, plan, request)
    for amount in _AMOUNTS:
        if sprung.any():
            flat, sprung = _open_by_springs(flat, sprung, wider, amount, request)
    bleeding = bleeding_islands(flat, gaps, plan, request)
    return make_valid_among(flat, bleeding, gaps, plan, request, log)


def bleeding_islands(flat: Flat, gaps: Floats, plan: Plan, request: Request) -> Bools:
    """Among those that are to be kept valid. `gaps` (I,) is the margin in each one's units."""
    surface, own = flat.surface, plan.of(flat.surface)
    gaps = np.where(own.keep_valid & (request.pins.counts(surface) == 0), gaps, 0)
    found = np.zeros(len(gaps), bool)
    if gaps.any():
        places = _places(flat, request).reshape(-1, 3)
        edges = bleeding_edges(surface, at_true_size(flat), places, gaps, own.may_bleed)
        found[surface.rim_island[edges[0]]] = True
    return found


def make_valid_among(
    flat: Flat,
    islands: Bools,
    gaps: Floats,
    plan: Plan,
    request: Request,
    log: Diagnostics,
    crushed: Bools | None = None,
) -> Flat:
    """`make_valid`, where only these `islands` can be at fault."""
    if not islands.any():
        return flat
    before = flat.only(islands)
    crushed = None if crushed is None else crushed[islands[flat.surface.island]]
    part = make_valid(before, plan, request, log, gaps[islands], crushed)
    if part is before:
        return flat
    return part if islands.all() else joined([flat.only(~islands), part])


def _open_by_springs(
    flat: Flat, islands: Bools, gaps: Floats, amount: float, request: Request
) -> tuple[Flat, Bools]:
    """Also returns the islands that stay as they were, as they would have missed the goal."""
    part = flat.only(islands)
    surface = part.surface
    stretch = np.hypot(*log_singular_values(surface, part.corners))
    stiffness = np.where(stretch < _EXACT, _STIFFNESS, 1.0)
    places, tick = _places(part, request), lambda: request.progress("Relaxing", 0.8)
    amounts = np.full(surface.island_count, amount)
    crowding = Crowding(part, places, stiffness, gaps[islands], amounts, THOROUGH, tick)
    opened = separate_borders(crowding).flat
    before, after = (area_distortion(surface, one.areas) for one in (part, opened))
    uneven = after > np.maximum(before, request.options.max_distortion)
    points, left = flat.points.copy(), islands.copy()
    points[islands[flat.surface.vertex_island]] = np.where(
        uneven[surface.vertex_island], part.points, opened.points
    )
    left[islands] = uneven
    return replace(flat, points=points), left


def _places(flat: Flat, request: Request) -> Floats:
    """The corners (T, 3, 3) on the model, in each island's own units."""
    surface = flat.surface
    return request.corners(surface) / surface.unit[surface.island, None, None]
