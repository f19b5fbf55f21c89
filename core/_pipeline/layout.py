"""Arrange islands, and repair what single precision would flip or crush once they are arranged."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from .._arrays import Bools, Floats, Ints, Points, group_any, group_max, signed_areas, to_single
from .._measure.distortion import counted_triangles
from .._measure.faults import Faults, set_apart, stack_layers
from .._mesh.flat import Flat
from .._relax.nudge import nudge
from .._relax.repair import repair
from .diagnostics import Diagnostics
from .groups import island_groups
from .islands import new_cuts
from .margins import bleeding_islands, make_valid_among
from .orienting import stand_upright
from .packing import pack_groups, shrink_oversized, texel_margin
from .plan import Plan
from .request import Request

_ATTEMPTS = 2
_RETRIES = 6
_STEPS_APART = 3  # of single precision, which rounding cannot close


@dataclass(frozen=True)
class Layout:
    flat: Flat
    uv: Points  # (V,)
    cuts: Ints  # (C, 2) edges cut beyond the seams
    groups: Ints  # (I,) the layout that each island is in
    originals: Ints  # (I,) the island that each is stacked on, or else itself

    @property
    def is_copy(self) -> Bools:
        return self.originals != np.arange(len(self.originals))

    @cached_property
    def stored(self) -> Faults:
        """The last check: what is wrong once the UVs are rounded as Blender will store them.

        Overlap that was asked for is no fault.
        """
        surface, layer = self.flat.surface, stack_layers(self.groups, self.originals)
        corners = to_single(self.uv).take(surface.triangles)
        return Faults(surface, set_apart(corners, layer[surface.island]))


def lay_out(flat: Flat, plan: Plan, request: Request, log: Diagnostics) -> Layout:
    """Pack, and go round again while the stored UVs fail an island that is to be kept valid."""
    layout = _pack_and_repair(stand_upright(flat, request), plan, request, log)
    # In place, a piece that is cut off would only go back to where it failed.
    for _ in range(_RETRIES if request.options.pack != "IN_PLACE" else 0):
        flat = _make_valid_as_packed(layout, plan, request, log)
        if flat is layout.flat:
            break
        layout = _pack_and_repair(flat, plan, request, log)
    return layout


def _make_valid_as_packed(layout: Layout, plan: Plan, request: Request, log: Diagnostics) -> Flat:
    flat, stored, surface = layout.flat, layout.stored, layout.flat.surface
    if not (chosen := plan.of(surface).keep_valid).any():
        return flat
    crushed, gaps = stored.flipped | stored.collapsed, _gaps(layout, request)
    faulty = group_any(crushed, surface.island, len(chosen)) | stored.overlapping_islands
    faulty |= bleeding_islands(flat, gaps, plan, request)
    return make_valid_among(flat, chosen & faulty, gaps, plan, request, log, crushed)


def _pack_and_repair(flat: Flat, plan: Plan, request: Request, log: Diagnostics) -> Layout:
    request.progress("Packing", 0.8)
    surface, cuts = flat.surface, new_cuts(flat.surface, request)
    layout = _pack(flat, cuts, plan, request, log)
    for _ in range(_ATTEMPTS):
        faults = layout.stored.flipped | layout.stored.collapsed
        faults[faults] = ~flat.held[surface.triangles[faults]].all(axis=1)
        if not faults.any():
            break
        spoiled = group_any(faults, surface.island, surface.island_count)
        grain = _grain(layout.flat, layout.uv) * max(request.tile.real, request.tile.imag) * spoiled
        flat = repair(layout.flat, grain, lambda: request.progress("Repairing", 0.9))
        layout = _pack(flat, cuts, plan, request, log)
    return layout


def _pack(flat: Flat, cuts: Ints, plan: Plan, request: Request, log: Diagnostics) -> Layout:
    """The ragged islands of automatic cuts are worth a thorough search."""
    surface, flat = (
        flat.surface,
        stand_upright(shrink_oversized(flat, request, log), request, again=True),
    )
    groups = island_groups(surface, request)
    uv = pack_groups(flat, groups, request, log, thorough=len(cuts) > 0 and not request.is_draft)
    layout = Layout(flat, uv, cuts, groups, np.arange(len(groups)))
    chosen = plan.of(surface).keep_valid[surface.island]
    if not (chosen & (layout.stored.flipped | layout.stored.collapsed)).any():
        return layout
    pinned = np.isin(np.arange(surface.vertex_count), request.pins.on(surface)[0])
    return replace(
        layout, uv=nudge(surface, layout.uv, chosen & counted_triangles(surface), pinned)
    )


def _gaps(layout: Layout, request: Request) -> Floats:
    """The margin in each island's own units."""
    surface, tile = layout.flat.surface, request.tile
    placed = surface.island_sum(np.abs(layout.stored.areas)) * tile.real * tile.imag
    ratio = surface.island_sum(surface.areas) / np.where(placed > 0, placed, np.inf)
    return texel_margin(request) * np.sqrt(ratio)


def _grain(flat: Flat, uv: Points) -> Floats:
    """The least height that survives rounding, in each island's own units."""
    surface = flat.surface
    own, placed = (
        surface.island_sum(np.abs(signed_areas(z[surface.triangles]))) for z in (flat.points, uv)
    )
    reach = group_max(np.abs(uv), surface.vertex_island, surface.island_count)
    return (
        _STEPS_APART
        * np.finfo(np.float32).eps
        * reach
        * np.sqrt(own / (placed + 1e-60 * own + 1e-300))
    )
