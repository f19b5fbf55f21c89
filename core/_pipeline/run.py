"""The whole trip from a mesh to its UVs."""

from dataclasses import dataclass, replace

import numpy as np

from .._arrays import Ints
from .._mesh.flat import Flat, joined
from .._mesh.surface import Surface
from .check import Measures, check_layout
from .cones import cut_through_cones
from .diagnostics import Diagnostics
from .flattening import flatten_uncut
from .goal import unfold_unsolved
from .islands import NO_CUTS, find_islands
from .layout import Layout, lay_out
from .margins import clear_margins
from .memory import Memory, recall
from .parts.stage import cut_into_parts
from .plan import Plan, plan_islands
from .relaxing import pin_and_relax
from .request import Request, before_layout
from .splitting import split_islands
from .stacking import (
    Copies,
    fail_with_originals,
    offset_copies,
    repair_stacks,
    set_copies_aside,
    stack_copies,
)
from .straightening import straighten, take_grids
from .validity import make_valid


@dataclass(frozen=True)
class Outcome:
    """With no island that could be flattened, there is no layout and nothing to measure."""

    log: Diagnostics
    cuts: Ints  # (C, 2) edges cut beyond the seams
    layout: Layout | None = None
    measures: Measures | None = None


@dataclass(frozen=True)
class _Flattened:
    flat: Flat | None
    copies: Copies | None
    plan: Plan
    log: Diagnostics


def run(request: Request, memory: Memory | None = None) -> Outcome:
    early = before_layout(request)
    done = recall(memory, early, lambda: _flatten(early))
    plan, log = done.plan, done.log.copy()
    if done.flat is None:
        return Outcome(log, NO_CUTS)
    flat = clear_margins(done.flat, plan, request, log)
    if request.is_draft:  # alike for every margin, so that the steps after it can be recalled
        request = replace(request, options=replace(request.options, margin=early.options.margin))
    kept, cut_copies = set_copies_aside(flat.surface, request)
    layout = lay_out(flat.only(kept), plan, request, log)
    layout = stack_copies(stack_copies(layout, cut_copies, request), done.copies, request)
    layout = offset_copies(repair_stacks(layout, request), request)
    return Outcome(log, layout.cuts, layout, check_layout(layout, request))


def _flatten(request: Request) -> _Flattened:
    """All that comes before the margin is known."""
    surface, log = find_islands(request)
    kept, copies = set_copies_aside(surface, request)
    surface = surface.only(kept)
    plan = plan_islands(surface, request, log)
    grids, surface = take_grids(surface, request, log)
    flats, plan = _cut_and_flatten(surface, plan, request, log)
    fail_with_originals(copies, log)
    if flats:
        flat = pin_and_relax(joined(flats), plan, request, log)
        flat = make_valid(flat, plan, request, log, gaps=np.zeros(len(flat.pose)))
        flats = [straighten(flat, request, log)]
    return _Flattened(joined(flats + grids) if flats or grids else None, copies, plan, log)


def _cut_and_flatten(
    surface: Surface, plan: Plan, request: Request, log: Diagnostics
) -> tuple[list[Flat], Plan]:
    uncut, to_cut = flatten_uncut(surface, plan, request, log)
    parts, to_cut = cut_into_parts(to_cut, surface, plan, request)
    cut = cut_through_cones(to_cut, plan, request, log)
    cut += unfold_unsolved(surface, plan, request, log)
    plan = plan.after_cutting(parts + cut).after_parts(parts, request)
    return parts + split_islands(uncut, cut, surface, plan, request, log), plan
