"""The four pack modes. Islands are arranged in texel space."""

from dataclasses import replace

import numpy as np

from .._arrays import Points, group_bounds
from .._flat import Flat, Pose
from .._ledger import Ledger
from .._request import Request
from .orient import turn_upright
from .previous import fit_in_place, home_tiles
from .texels import from_texels, to_texels
from .tiles import Obstacles, fill_tiles, pack_at_true_scale


def arrange(flat: Flat, old: Points, request: Request, ledger: Ledger) -> Points:
    """Turn flat islands into UVs (V,). `old` (T, 3) are the present UVs."""
    surface, island = flat.surface, flat.surface.vertex_island
    uv, tiles = from_texels(flat.points, request.tile).copy(), home_tiles(surface, old)
    if (fill := flat.pose == Pose.FILL).any():
        uv[fill[island]] = _stretched(flat.only(fill), tiles[fill])
    pinned, targets = request.pins.on(surface)
    is_pinned = np.bincount(island[pinned], minlength=len(tiles)) > 0
    loose = flat.pose < Pose.FILL

    def pack(chosen: np.ndarray, obstacles: Obstacles) -> None:
        part, present = flat.only(chosen), old if chosen.all() else old[chosen[surface.island]]
        uv[chosen[island]] = _packed(part, present, tiles[chosen], obstacles, request, ledger)

    # An island with one pin takes the size and turn that packing would give it.
    if (loose & is_pinned).any():
        pack(loose, Obstacles.none())
    shift = np.zeros(len(tiles), complex)
    shift[island[pinned[::-1]]] = (from_texels(targets, request.tile) - uv[pinned])[::-1]
    uv += shift[island] if len(pinned) else 0
    if (loose & ~is_pinned).any():
        fixed = is_pinned[island]
        low, size = group_bounds(uv[fixed], island[fixed], len(tiles))
        pack(loose & ~is_pinned, Obstacles(low[is_pinned], size[is_pinned]))
    return uv


def _stretched(flat: Flat, tiles: Points) -> Points:
    island = flat.surface.vertex_island
    low, size = group_bounds(flat.points[flat.held], island[flat.held], len(tiles))
    local, size = flat.points - low[island], size[island]
    return (local.real / size.real + 1j * local.imag / size.imag).round(12) + tiles[island]


def _packed(
    flat: Flat, old: Points, tiles: Points, obstacles: Obstacles, request: Request, ledger: Ledger
) -> Points:
    surface, island, shape = flat.surface, flat.surface.vertex_island, request.tile
    if request.options.pack == "IN_PLACE":
        return from_texels(fit_in_place(flat, to_texels(old, shape)), shape)
    upright = turn_upright(surface, flat.points)
    turned = np.where((flat.pose == Pose.FREE)[island], upright, flat.points)
    if request.options.pack == "TRUE_SCALE":
        flat = replace(flat, points=turned * surface.unit[island])
        return pack_at_true_scale(flat, tiles, obstacles, shape, request.options.margin)
    flat = replace(flat, points=turned * (surface.unit / surface.unit.max())[island])
    return fill_tiles(flat, tiles, obstacles, request, ledger)
