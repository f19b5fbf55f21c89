"""Lay pieces on a strip of fixed width, as short as can be found. Pieces are never mirrored."""

from dataclasses import dataclass

import numpy as np

from .._arrays import Points, cross
from .._pack.boxes import pack_boxes
from .._pack.silhouettes import Shape, pack_silhouettes

_MOST_SILHOUETTES = 100
_ROUNDS = 3
_SNUG = 1e-5  # of the width: room for the box packer's rounding


@dataclass(frozen=True)
class Fabric:
    """A strip that runs along y."""

    width: float
    gap: float  # between pieces


def nest(lines: list[list[Points]], fabric: Fabric) -> tuple[Points, Points]:
    """The quarter turn, and the shift after it, for each piece's outermost closed lines.

    A piece that is wider than the fabric either way widens the strip; the caller can see that.
    """
    points = [np.concatenate(loops) for loops in lines]
    best = _nest_boxes(points, fabric)
    if 1 < len(lines) <= _MOST_SILHOUETTES and _extent(points, *best)[1].real <= fabric.width:
        best = _interlock(lines, points, fabric, best)
    return best[0], best[1] - _extent(points, *best)[0]


def bounds(points: Points) -> tuple[complex, complex]:
    """The lower left corner of their box, and its size."""
    low = complex(points.real.min(), points.imag.min())
    return low, complex(points.real.max(), points.imag.max()) - low


def _extent(points: list[Points], turns: Points, shifts: Points) -> tuple[complex, complex]:
    placed = [own * turn + shift for own, turn, shift in zip(points, turns, shifts, strict=True)]
    return bounds(np.concatenate(placed))


def _nest_boxes(points: list[Points], fabric: Fabric) -> tuple[Points, Points]:
    sizes = np.array([bounds(own)[1] for own in points])
    tall = sizes.imag > sizes.real
    sizes = np.where(tall, 1j * sizes.conj(), sizes) + fabric.gap * (1 + 1j)
    length = float(sizes.real.sum())
    width = max(fabric.width + fabric.gap, sizes.imag.max() + _SNUG * length)
    # The packer grows a rectangle of one shape, so a wall along the selvage holds its width.
    shape = complex(width**2 / np.sum(sizes.real * sizes.imag), 1)
    wall = np.array([[width - 1j, 1e4 * (shape * length + width * (1 + 1j))]])
    packing = pack_boxes(sizes, shape, 0, wall)
    turns = np.where(tall ^ packing.turned, 1j, 1)
    lows = [bounds(own * turn)[0] for own, turn in zip(points, turns, strict=True)]
    return turns, packing.corners - np.array(lows)


def _interlock(
    lines: list[list[Points]], points: list[Points], fabric: Fabric, best: tuple[Points, Points]
) -> tuple[Points, Points]:
    """Pack silhouettes into ever shorter strips. The packer narrows what it can spare."""
    shapes = [
        Shape(starts, np.concatenate([np.roll(loop, -1) for loop in loops]), may_turn=True)
        for starts, loops in zip(points, lines, strict=True)
    ]
    area = sum(float(cross(shape.start, shape.end).sum()) for shape in shapes) / 2
    length = shortest = _extent(points, *best)[1].imag
    for _ in range(_ROUNDS):
        strip = complex(fabric.width, length) + fabric.gap * (1 + 1j)
        found = pack_silhouettes(shapes, area, strip, fabric.gap / max(strip.real, strip.imag), 1)
        if found is None:
            length = (length + shortest) / 2
            if length == shortest:
                break
            continue
        turns, shifts, scale = found
        if (used := _extent(points, turns, shifts)[1].imag) < shortest:
            best, shortest = (turns, shifts), used
        length = used * scale
    return best
