"""The four pack modes.

Islands are arranged in texel space, where a tile is as wide and high as its image, scaled so
that the shorter side is 1. They keep their shape there, and are squeezed into UVs last.
"""

from collections.abc import Callable

import numpy as np

from .._arrays import Floats, Ints, Points, group_bounds, signed_areas, to_points, to_uv
from .._errors import UnwrapError
from .._mesh.surface import Surface
from .._options import Options
from .boxes import pack_boxes
from .orient import turn_upright
from .previous import fit_in_place, home_tiles

TightPacker = Callable[[Floats, Ints, float, bool], Floats]
"""Repacks (uv (V, 2), triangles (T, 3), margin, may_turn) into the unit tile; returns uv (V, 2)."""


def tile_shape(aspect: float) -> complex:
    return complex(max(aspect, 1), max(1 / aspect, 1))


def to_texels(uv: Points, shape: complex) -> Points:
    return uv.real * shape.real + 1j * uv.imag * shape.imag


def from_texels(points: Points, shape: complex) -> Points:
    return points.real / shape.real + 1j * points.imag / shape.imag


def arrange(
    surface: Surface,
    flat: Points,
    old: Points,
    options: Options,
    aspect: float,
    packer: TightPacker | None,
) -> Points:
    """Turn a map that keeps each island's area into UVs (V,). `old` are the present UVs (T, 3)."""
    shape = tile_shape(aspect)
    if options.pack == "IN_PLACE":
        return from_texels(fit_in_place(surface, flat, to_texels(old, shape)), shape)
    tiles = home_tiles(surface, old)
    flat = turn_upright(surface, flat) * surface.unit[surface.vertex_island]
    if options.pack == "TRUE_SCALE":
        return _pack_at_true_scale(surface, flat, tiles, shape, options.margin)
    tight = packer if options.pack == "TIGHT" else None
    return _fill_tiles(surface, flat / surface.unit.max(), tiles, shape, options.margin, tight)


def _fill_tiles(
    surface: Surface,
    flat: Points,
    tiles: Points,
    shape: complex,
    margin: float,
    packer: TightPacker | None,
) -> Points:
    """Fill each tile, then shrink its islands where they lie to the density of the fullest."""
    island = surface.vertex_island
    uv, sides = np.empty_like(flat), np.empty(surface.island_count)
    for tile in np.unique(tiles):
        here = tiles == tile
        part = surface.only(here)
        packed, side = _pack(part, flat[here[island]], shape, margin)
        packed, growth = from_texels(packed / side, shape), 1.0
        if packer:
            packed, growth = _tighten(part, packed, margin, shape, packer)
        uv[here[island]], sides[here] = packed, side / growth
    if sides.min() < sides.max():
        # Boxes shrink into themselves; interlocked shapes would collide, so they move together.
        pivot = np.zeros_like(tiles) if packer else group_bounds(uv, island, len(sides))[0]
        uv = pivot[island] + (uv - pivot[island]) * (sides / sides.max())[island]
    return uv + tiles[island]


def _pack_at_true_scale(
    surface: Surface, flat: Points, tiles: Points, shape: complex, margin: float
) -> Points:
    """Pack each tile at full size; if one overflows, pack all as one so that none can collide."""
    if not 1e-30 < surface.unit.max() < 1e30:
        raise UnwrapError(
            f"Edges {surface.unit.max():.0e} units long do not fit Blender's UVs at true scale; "
            "rescale the mesh or choose another pack mode"
        )
    island, gap = surface.vertex_island, margin * max(shape.real, shape.imag)
    uv, distinct = np.empty_like(flat), np.unique(tiles)
    for tile in distinct:
        here = tiles == tile
        packed, side = _pack(surface.only(here), flat[here[island]], shape, 0, gap)
        if side > 1 and len(distinct) > 1:
            together = np.full_like(tiles, distinct[0])
            return _pack_at_true_scale(surface, flat, together, shape, margin)
        uv[here[island]] = from_texels(packed, shape) + tile
    return uv


def _pack(
    surface: Surface, flat: Points, shape: complex, margin: float, gap: float = 0
) -> tuple[Points, float]:
    """Move islands into `shape` times the side returned, a `margin` of it plus `gap` apart."""
    island = surface.vertex_island
    low, size = group_bounds(flat, island, surface.island_count)
    packing = pack_boxes(size + gap * (1 + 1j), shape, margin)
    local = flat - low[island]
    local = np.where(packing.turned[island], 1j * local + size.imag[island], local)
    return local + packing.corners[island] + gap * (0.5 + 0.5j), packing.side


def _tighten(
    surface: Surface, uv: Points, margin: float, shape: complex, packer: TightPacker
) -> tuple[Points, float]:
    """The packer's layout and how much it enlarged the islands, or `uv` if that is no gain."""
    may_turn = shape.real == shape.imag  # turning a squeezed island would distort it
    tight = to_points(packer(to_uv(uv), surface.triangles, margin, may_turn))
    before, after = (np.abs(signed_areas(z[surface.triangles])).sum() for z in (uv, tight))
    return (tight, float(np.sqrt(after / before))) if after > before else (uv, 1.0)
