"""The four pack modes. Islands are arranged in texel space."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from .._arrays import Floats, Ints, Points, group_bounds, signed_areas, to_points, to_uv
from .._errors import UnwrapError
from .._flat import Flat, Pose
from .._options import Options
from .boxes import pack_boxes
from .orient import turn_upright
from .previous import fit_in_place, home_tiles
from .texels import from_texels, to_texels

TightPacker = Callable[[Floats, Ints, float, bool], Floats]
"""Repacks (uv (V, 2), triangles (T, 3), margin, may_turn) into the unit tile; returns uv (V, 2)."""


def arrange(
    flat: Flat, old: Points, options: Options, shape: complex, packer: TightPacker | None
) -> Points:
    """Turn flat islands into UVs (V,). `old` are the present UVs (T, 3), `shape` the tile's."""
    surface, uv = flat.surface, from_texels(flat.points, shape).copy()
    tiles, island = home_tiles(surface, old), surface.vertex_island
    if (fill := flat.pose == Pose.FILL).any():
        uv[fill[island]] = _stretched(flat.only(fill), tiles[fill])
    if (movable := flat.pose < Pose.FILL).any():
        part, old = flat.only(movable), old[movable[surface.island]]
        uv[movable[island]] = _packed(part, old, tiles[movable], options, shape, packer)
    return uv


def _stretched(flat: Flat, tiles: Points) -> Points:
    island = flat.surface.vertex_island
    low, size = group_bounds(flat.points[flat.held], island[flat.held], len(tiles))
    local, size = flat.points - low[island], size[island]
    return (local.real / size.real + 1j * local.imag / size.imag).round(12) + tiles[island]


def _packed(
    flat: Flat,
    old: Points,
    tiles: Points,
    options: Options,
    shape: complex,
    packer: TightPacker | None,
) -> Points:
    surface, island = flat.surface, flat.surface.vertex_island
    if options.pack == "IN_PLACE":
        return from_texels(fit_in_place(flat, to_texels(old, shape)), shape)
    turned = np.where(
        (flat.pose == Pose.FREE)[island], turn_upright(surface, flat.points), flat.points
    )
    if options.pack == "TRUE_SCALE":
        flat = replace(flat, points=turned * surface.unit[island])
        return _pack_at_true_scale(flat, tiles, shape, options.margin)
    flat = replace(flat, points=turned * (surface.unit / surface.unit.max())[island])
    return _fill_tiles(
        flat, tiles, shape, options.margin, packer if options.pack == "TIGHT" else None
    )


def _fill_tiles(
    flat: Flat,
    tiles: Points,
    shape: complex,
    margin: float,
    packer: TightPacker | None,
) -> Points:
    """Fill each tile, then shrink its islands where they lie to the density of the fullest."""
    island = flat.surface.vertex_island
    uv, sides = np.empty_like(flat.points), np.empty(len(tiles))
    for tile in np.unique(tiles):
        here = tiles == tile
        part = flat.only(here)
        packed, side = _pack(part, shape, margin)
        packed, growth = from_texels(packed / side, shape), 1.0
        if packer:
            packed, growth = _tighten(part, packed, margin, shape, packer)
        uv[here[island]], sides[here] = packed, side / growth
    if sides.min() < sides.max():
        # Boxes shrink into themselves; interlocked shapes would collide, so they move together.
        pivot = np.zeros_like(tiles) if packer else group_bounds(uv, island, len(sides))[0]
        uv = pivot[island] + (uv - pivot[island]) * (sides / sides.max())[island]
    return uv + tiles[island]


def _pack_at_true_scale(flat: Flat, tiles: Points, shape: complex, margin: float) -> Points:
    """Pack each tile at full size; if one overflows, pack all as one so that none can collide."""
    surface = flat.surface
    if not 1e-30 < surface.unit.max() < 1e30:
        raise UnwrapError(
            f"Edges {surface.unit.max():.0e} units long do not fit Blender's UVs at true scale; "
            "rescale the mesh or choose another pack mode"
        )
    island, gap = surface.vertex_island, margin * max(shape.real, shape.imag)
    uv, distinct = np.empty_like(flat.points), np.unique(tiles)
    for tile in distinct:
        here = tiles == tile
        packed, side = _pack(flat.only(here), shape, 0, gap)
        if side > 1 and len(distinct) > 1:
            together = np.full_like(tiles, distinct[0])
            return _pack_at_true_scale(flat, together, shape, margin)
        uv[here[island]] = from_texels(packed, shape) + tile
    return uv


def _pack(flat: Flat, shape: complex, margin: float, gap: float = 0) -> tuple[Points, float]:
    """Move islands into `shape` times the side returned, a `margin` of it plus `gap` apart."""
    island = flat.surface.vertex_island
    low, size = group_bounds(flat.points, island, len(flat.pose))
    may_turn = flat.pose != Pose.UPRIGHT
    size = np.where(may_turn, size, np.maximum(size.real, size.imag) * (1 + 1j))
    packing = pack_boxes(size + gap * (1 + 1j), shape, margin)
    local = flat.points - low[island]
    local = np.where((packing.turned & may_turn)[island], 1j * local + size.imag[island], local)
    return local + packing.corners[island] + gap * (0.5 + 0.5j), packing.side


def _tighten(
    flat: Flat, uv: Points, margin: float, shape: complex, packer: TightPacker
) -> tuple[Points, float]:
    """The packer's layout and how much it enlarged the islands, or `uv` if that is no gain."""
    # Turning a squeezed island would distort it.
    surface, may_turn = flat.surface, shape.real == shape.imag and Pose.UPRIGHT not in flat.pose
    tight = to_points(packer(to_uv(uv), surface.triangles, margin, may_turn))
    before, after = (np.abs(signed_areas(z[surface.triangles])).sum() for z in (uv, tight))
    return (tight, float(np.sqrt(after / before))) if after > before else (uv, 1.0)
