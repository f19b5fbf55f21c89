"""Nest islands in each other's holes and bays. Those too thin for the grid go in as blocks."""

import numpy as np

from .._arrays import Bools, Ints, Points, group_bounds, renumbering
from .._mesh.flat import Flat, Pose
from .boxes import shelve
from .raster import Outlines
from .silhouettes import cell_size, pack_outlines

_FULL_ENOUGH = 0.7, 0.8  # of the tile, for a quick search and a thorough one
_WASTE = 0.08  # of the tile, that boxes must leave empty inside them
_COARSE = 1.8  # times the cell, for a quick search
_HOLLOW = 0.25  # of the tile; islands that cover less are too slender for coarse cells
_THIN, _BLOCK = 3, 9  # cells
_MOST_SHAPES = 64, 400
_PLACINGS = (20, 60), (110, 400)  # quick and thorough; with turns and without
# Few islands gain less from fine cells than from more trials.
_FEW, _CELL_FOR_FEW, _PLACINGS_FOR_FEW = 20, 1.45, 240
_SQUARE = np.array([0, 1, 1 + 1j, 1j])


def nest(
    flat: Flat, shape: complex, gap: float, to_beat: float, thorough: bool
) -> tuple[Points, float] | None:
    """A layout with the islands `gap` apart, and its side, if that is under `to_beat`."""
    surface, island, may_turn = flat.surface, flat.surface.vertex_island, flat.pose != Pose.UPRIGHT
    areas, room = surface.island_sum(np.abs(flat.areas)), to_beat**2 * shape.real * shape.imag
    if len(areas) < 2 or areas.sum() > _FULL_ENOUGH[thorough] * room:
        return None
    low, size = group_bounds(flat.points, island, len(areas))
    are_few, cell = thorough and len(areas) <= _FEW, cell_size(areas.sum(), shape, to_beat)
    if areas.sum() >= _HOLLOW * room:
        cell *= _CELL_FOR_FEW if are_few else 1 if thorough else _COARSE
    boxes, padded = size.real * size.imag, size + gap * (1 + 1j)
    alone = np.minimum(padded.real, padded.imag) > _THIN * cell
    alone[np.argsort(-boxes, kind="stable")[_MOST_SHAPES[thorough] :]] = False
    if (boxes - areas)[alone].sum() < _WASTE * room:
        return None
    block, corners, blocks = _blocks(padded, ~alone, cell)
    points = flat.points + (corners - low)[island]
    outlines = _outlines(flat, points, alone, blocks - gap * (1 + 1j))
    unit = np.where(alone, renumbering(alone), alone.sum() + block)
    outlines.may_turn[unit[~may_turn]] = False
    # Islands that may not turn have fewer ways to fit, and leave time to try more orders.
    placings = _PLACINGS[thorough][bool(2 * boxes[~may_turn].sum() > boxes.sum())]
    placings = max(placings, _PLACINGS_FOR_FEW * are_few)
    found = pack_outlines(outlines, cell, shape, gap, to_beat, placings)
    if found is None:
        return None
    turns, shifts, side = found
    return points * turns[unit[island]] + shifts[unit[island]], side


def _blocks(sizes: Points, chosen: Bools, cell: float) -> tuple[Ints, Points, Points]:
    """The block of each chosen box and its corner there, and the size of each block."""
    block, corners = np.zeros(len(sizes), np.intp), np.zeros(len(sizes), complex)
    blocks: list[complex] = []
    least = max(_BLOCK * cell, np.sqrt((sizes.real * sizes.imag)[chosen].sum() / 100))
    for lying in (True, False):
        own = np.flatnonzero(chosen & ((sizes.real >= sizes.imag) == lying))
        sides = np.sort([sizes[own].real, sizes[own].imag], axis=0)
        own = own[np.lexsort(-np.round(sides / cell, 6))]
        while len(own):
            first = sizes[own[0]] * (1 + 1e-6)
            room = complex(max(first.real, least), max(first.imag, least))
            offsets, _ = shelve(sizes[own], room, lying)
            placed, own = own[: len(offsets)], own[len(offsets) :]
            block[placed], corners[placed], ends = len(blocks), offsets, offsets + sizes[placed]
            blocks.append(complex(ends.real.max(), ends.imag.max()))
    return block, corners, np.array(blocks, complex)


def _outlines(flat: Flat, points: Points, alone: Bools, blocks: Points) -> Outlines:
    start, end, island = outline_edges(flat, points)
    corners = blocks.real[:, None] * _SQUARE.real + 1j * blocks.imag[:, None] * _SQUARE.imag
    count, kept = int(alone.sum()), alone[island]
    return Outlines(
        np.append(start[kept], corners),
        np.append(end[kept], np.roll(corners, -1, axis=1)),
        np.append(renumbering(alone)[island[kept]], count + np.repeat(np.arange(len(blocks)), 4)),
        np.ones(count + len(blocks), bool),
    )


def outline_edges(flat: Flat, points: Points) -> tuple[Points, Points, Ints]:
    """The rims, and the sides of flipped triangles, since a fold can reach beyond its rim."""
    surface, loops = flat.surface, flat.surface.loops
    flipped = np.flatnonzero(flat.areas < 0)
    corners = surface.triangles[flipped]
    return (
        points[np.append(loops.vertices, corners)],
        points[np.append(loops.vertices[loops.next], np.roll(corners, 1, axis=1))],
        np.append(surface.rim_island, np.repeat(surface.island[flipped], 3)),
    )
