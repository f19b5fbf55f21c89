"""Pack level islands into their UDIM tiles, around those that pins keep in place."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from .._arrays import Bools, Floats, Ints, Points, group_bounds, signed_areas, to_points, to_uv
from .._errors import UnwrapError
from .._measure.faults import Faults
from .._mesh.flat import Flat, Pose
from .._texels import from_texels, to_texels
from .boxes import pack_boxes
from .nesting import nest
from .slant import slant_longest

TightPacker = Callable[[Floats, Ints, float, bool], Floats]
"""Repacks (uv (V, 2), triangles (T, 3), margin, may_turn) into the unit tile; returns uv (V, 2)."""

_MOST_SHRINKING = 4  # to get around pinned islands
_WASTED_GAP = 0.002  # of the tile; more is worth nesting again
_WORTH_A_SLANT = 0.99  # of the side, less a step of the search
_MANY, _HOLLOW = 30, 1.2  # islands, and their boxes' area over their own
_NARROW = 0.04  # the margin over an island's mean width
_ROUGH = 1.05  # times the side that boxes need
_GUESSES, _BEST_COVERAGE, _SPARE = 3, 0.7, 1.03


@dataclass(frozen=True)
class Obstacles:
    """Boxes in UV space."""

    low: Points
    size: Points

    @staticmethod
    def none() -> "Obstacles":
        return Obstacles(np.empty(0, complex), np.empty(0, complex))

    def on_tile(self, tile: complex, shape: complex, reach: float = 1) -> Points:
        """The corners (N, 2) of those within `reach` of a tile's origin, in its texel space."""
        low, high = self.low - tile, self.low + self.size - tile
        inside = (np.maximum(low.real, low.imag) < reach) & (np.minimum(high.real, high.imag) > 0)
        return to_texels(np.stack([low[inside], high[inside]], axis=1), shape)


@dataclass(frozen=True)
class Packer:
    """How tiles are filled."""

    shape: complex  # of a tile, in texel space
    margin: float
    evenly: bool  # the margin is of the longer side in both directions, as pixels are
    thorough: bool  # nest on a finer grid, and in several orders
    tight: TightPacker | None

    def gap(self, side: float) -> float:
        return self.margin * side * max(self.shape.real, self.shape.imag)


@dataclass(frozen=True)
class FilledTiles:
    uv: Points  # (V,)
    side: float  # the length in the islands' units that became 1 in texel space
    obstructed: Bools  # (I,) on a tile with obstacles, where only boxes are packed
    crowded: Bools  # (I,) found no room there, and lies over them


@dataclass(frozen=True)
class _Tile:
    flat: Flat
    points: Points  # within the tile's shape times `side`
    side: float
    obstructed: bool = False
    crowded: bool = False
    interlocked: bool = False  # so that its islands can only shrink all together
    is_rough: bool = False  # its boxes could be packed closer


def fill_tiles(
    flat: Flat, tiles: Points, obstacles: Obstacles, packer: Packer, least_side: float = 0
) -> FilledTiles:
    """Fill each tile, then shrink its islands to the density of the fullest, or of `least_side`.

    Boxes are packed first, then silhouettes, and a tight packer has the last word.
    """
    island, shape, distinct = flat.surface.vertex_island, packer.shape, np.unique(tiles)
    packed = [
        _pack_boxes(flat.only(tiles == tile), obstacles.on_tile(tile, shape), packer, least_side)
        for tile in distinct
    ]
    packed, side = _nest_tiles(packed, packer, least_side)
    if packer.tight and side > least_side:
        packed = [_tighten(tile, packer, side) for tile in packed]
        side = max(least_side, *(tile.side for tile in packed))
    uv = np.empty_like(flat.points)
    obstructed, crowded = np.zeros((2, len(tiles)), bool)
    for corner, tile in zip(distinct, packed, strict=True):
        here = tiles == corner
        uv[here[island]] = _shrink(tile, side, shape) + corner
        obstructed[here], crowded[here] = tile.obstructed, tile.crowded
    return FilledTiles(uv, side, obstructed, crowded)


def _pack_boxes(flat: Flat, blocked: Points, packer: Packer, least_side: float) -> _Tile:
    if least_side:  # gather them in a corner, which leaves the rest of the tile in one piece
        gap = packer.gap(least_side)
        points, side = _pack(flat, packer.shape, 0, gap, fixed=blocked * least_side)
        if side <= least_side:
            return _Tile(flat, points, least_side, len(blocked) > 0)
    if not len(blocked) and _will_nest(flat, packer):
        points, side = _pack(flat, packer.shape, packer.margin, evenly=packer.evenly, roughly=True)
        return _Tile(flat, points, side, is_rough=True)
    points, side, crowded = _pack_around(flat, packer, blocked)
    return _Tile(flat, points, side, len(blocked) > 0, crowded)


def _will_nest(flat: Flat, packer: Packer) -> bool:
    """So likely that the boxes are not worth packing closely."""
    count = len(flat.pose)
    # The nested islands' gap goes by this side, so a wide margin needs it exactly.
    if not packer.thorough or count < _MANY or packer.margin * np.sqrt(count) > _NARROW:
        return False
    size = group_bounds(flat.points, flat.surface.vertex_island, count)[1]
    return bool(np.sum(size.real * size.imag) > _HOLLOW * np.abs(flat.areas).sum())


def _nest_tiles(boxed: list[_Tile], packer: Packer, least_side: float) -> tuple[list[_Tile], float]:
    """The gap must suit the side that all end up with, which is known only afterwards."""

    def nested(gap_side: float) -> tuple[list[_Tile], float]:
        tiles = [
            _nest(tile, packer, gap_side) if tile.side > least_side else tile for tile in boxed
        ]
        return tiles, max(least_side, *(tile.side for tile in tiles))

    if least_side:
        return nested(least_side)
    loose = max(tile.side for tile in boxed)
    guess = max(_likely_side(tile.flat, packer, loose) for tile in boxed)
    for _ in range(_GUESSES):
        if packer.margin * (loose - guess) <= _WASTED_GAP * guess:
            break
        tiles, side = nested(guess)
        if side <= guess or not any(tile.interlocked for tile in tiles):
            return tiles, side
        guess = _SPARE * side
    return nested(loose)


def _likely_side(flat: Flat, packer: Packer, most: float) -> float:
    """That of a good layout, in which each island takes its area and half of the gap around it."""
    size = group_bounds(flat.points, flat.surface.vertex_island, len(flat.pose))[1]
    area, girth = np.abs(flat.areas).sum(), np.sum(size.real + size.imag)
    room, side = _BEST_COVERAGE * packer.shape.real * packer.shape.imag, most
    for _ in range(3):
        gap = packer.gap(side)
        side = min(float(np.sqrt((area + gap * girth + len(size) * gap**2) / room)), most)
    return side


def _nest(tile: _Tile, packer: Packer, gap_side: float) -> _Tile:
    if tile.obstructed:
        return tile
    shape, gap = packer.shape, packer.gap(gap_side)
    found = nest(tile.flat, shape, gap, tile.side, packer.thorough)
    side = found[1] if found else tile.side
    if slanted := slant_longest(tile.flat, shape * side):
        found = nest(slanted, shape, gap, _WORTH_A_SLANT * side, packer.thorough) or found
    if tile.is_rough and (not found or found[1] * _ROUGH > tile.side):
        tile = _Tile(tile.flat, *_pack(tile.flat, shape, packer.margin, evenly=packer.evenly))
    return _Tile(tile.flat, *found, interlocked=True) if found and found[1] < tile.side else tile


def _shrink(tile: _Tile, side: float, shape: complex) -> Points:
    uv, island = from_texels(tile.points / tile.side, shape), tile.flat.surface.vertex_island
    if tile.side == side:
        return uv
    # Boxes shrink into themselves; interlocked shapes would collide, so they move together.
    pivot = 0 if tile.interlocked else group_bounds(uv, island, len(tile.flat.pose))[0][island]
    return pivot + (uv - pivot) * (tile.side / side)


def pack_at_true_scale(
    flat: Flat, tiles: Points, obstacles: Obstacles, shape: complex, margin: float
) -> Points:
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
        here, blocked = tiles == tile, obstacles.on_tile(tile, shape, np.inf)
        packed, side = _pack(flat.only(here), shape, 0, gap, fixed=blocked)
        if side > 1 and len(distinct) > 1:
            together = np.full_like(tiles, distinct[0])
            return pack_at_true_scale(flat, together, obstacles, shape, margin)
        uv[here[island]] = from_texels(packed, shape) + tile
    return uv


def _pack_around(flat: Flat, packer: Packer, blocked: Points) -> tuple[Points, float, bool]:
    """The layout, its side, and whether it lies over the `blocked` boxes for want of room."""
    pack = partial(_pack, flat, packer.shape, packer.margin, evenly=packer.evenly)
    alone = pack()
    if not len(blocked):
        return *alone, False
    try:
        around = pack(growing=blocked)
        if around[1] <= _MOST_SHRINKING * alone[1]:
            return *around, False
    except UnwrapError:
        pass  # no room at any size
    return *alone, True


def _pack(
    flat: Flat, shape: complex, margin: float, gap: float = 0, **more: Any
) -> tuple[Points, float]:
    """Move islands into `shape` times the side returned, a `margin` of it plus `gap` apart."""
    island = flat.surface.vertex_island
    low, size = group_bounds(flat.points, island, len(flat.pose))
    upright = flat.pose == Pose.UPRIGHT
    packing = pack_boxes(size + gap * (1 + 1j), shape, margin, upright=upright, **more)
    local = flat.points - low[island]
    local = np.where(packing.turned[island], 1j * local + size.imag[island], local)
    return local + packing.corners[island] + gap * (0.5 + 0.5j), packing.side


def _tighten(tile: _Tile, packer: Packer, side: float) -> _Tile:
    """The tight packer's layout, unless that is no better. It may yet shrink to `side`."""
    if tile.obstructed or packer.tight is None:
        return tile
    surface, shape = tile.flat.surface, packer.shape
    # Turning a squeezed island would distort it.
    may_turn = shape.real == shape.imag and Pose.UPRIGHT not in tile.flat.pose
    uv, margin = from_texels(tile.points / tile.side, shape), packer.margin * (side / tile.side)
    margin *= max(shape.real, shape.imag) if packer.evenly else 1
    tight = to_points(packer.tight(to_uv(uv).copy(), surface.triangles, margin, may_turn))
    before, after = (np.abs(signed_areas(z[surface.triangles])).sum() for z in (uv, tight))
    if not after > before:
        return tile
    old, new = (Faults(surface, z[surface.triangles]).overlapping_islands for z in (uv, tight))
    if (new & ~old).any():
        return tile
    closer = tile.side * float(np.sqrt(before / after))
    return replace(tile, points=to_texels(tight, shape) * closer, side=closer, interlocked=True)
