"""Pack shapes by their silhouettes on a grid, so that they interlock and fill each other's holes.

Each goes to the lowest place where it fits, in the best of its turns. Trials in other orders then
look for a smaller rectangle that takes all.
"""

from dataclasses import dataclass
from functools import cache, partial

import numpy as np

from .._arrays import Bools, Floats, Ints, Points, group_bounds, group_mean
from .grid import stride_for
from .raster import Outlines, Stamp, make_stamps
from .trials import Placed, Trials

_CELLS = 190, 400  # across the root of the shapes' area, and across the rectangle at most
_FULLEST, _LIKELY = 0.9, 0.87  # of the cells: what is not worth beating, and is tried first
_REACH, _GAIN = 0.02, 0.003  # of the side: what a trial aims to save, and the least that counts
_EARLIER = 0.3  # of its place in the order
_MOST_TRIALS = 60
_PLACINGS = 300
_SMALL, _USABLE = 0.004, 0.5  # a filler's box over the rectangle, and all of theirs over the gaps


@dataclass(frozen=True)
class Shape:
    start: Points  # the edges of its outline, with the inside on their left
    end: Points
    may_turn: bool


def pack_silhouettes(
    shapes: list[Shape], area: float, tile: complex, margin: float, to_beat: float
) -> tuple[Points, Points, float] | None:
    """A turn and then a shift for each shape, and the side by which `tile` holds them all.

    None if that side would be no less than `to_beat`.
    """
    outlines = Outlines(
        np.concatenate([shape.start for shape in shapes]),
        np.concatenate([shape.end for shape in shapes]),
        np.repeat(np.arange(len(shapes)), [len(shape.start) for shape in shapes]),
        np.array([shape.may_turn for shape in shapes]),
    )
    gap = margin * to_beat * max(tile.real, tile.imag)
    return pack_outlines(outlines, cell_size(area, tile, to_beat), tile, gap, to_beat, _PLACINGS)


def cell_size(area: float, tile: complex, side: float) -> float:
    return float(max(np.sqrt(area) / _CELLS[0], side * np.sqrt(tile.real * tile.imag) / _CELLS[1]))


def pack_outlines(
    outlines: Outlines, cell: float, tile: complex, gap: float, to_beat: float, placings: int
) -> tuple[Points, Points, float] | None:
    """The same for shapes that stay `gap` apart. The search ends after about so many `placings`."""
    views, most = _Views(outlines, cell, tile, gap, to_beat / cell), to_beat / cell
    if not all(poses := views.poses(1)):
        return None
    rows, columns, cells = np.array([_measures(own[0]) for own in poses], float).T
    span = max(min(_side_for(stamp.size, tile) for stamp in own) for own in poses)
    full = np.sqrt(cells.sum() / (tile.real * tile.imag))
    if (least := max(span, full / np.sqrt(_FULLEST)) * (1 + _GAIN)) >= most:
        return None
    first = min(max(span, full / np.sqrt(_LIKELY)), most * (1 - _REACH))
    ties, keys = (
        _tie_breakers(outlines, cell),
        (rows * columns, cells, rows + columns, rows, columns),
    )
    orders = [np.lexsort((*ties, -key)) for key in keys]
    is_filler = _fillers(keys[0], orders[0], first**2 * tile.real * tile.imag, cells.sum())
    searched = [order[~is_filler[order]].tolist() for order in orders]
    if (found := _search(views, searched, (least, first, most), placings)) is None:
        return None
    turn, trials, placed = found
    placed = trials.add(placed, orders[0][is_filler[orders[0]]].tolist(), most)
    if len(placed.shapes) < len(poses) or placed.needed >= most:
        return None
    turns, shifts = _as_arrays(placed, turn, tile)
    return turns, shifts * cell, placed.needed * cell


class _Views:
    """Four ways to pack the same order: the first shape takes each of its poses.

    Where most shapes may not turn, the tile does: filled from each side, it packs otherwise.
    """

    def __init__(
        self, outlines: Outlines, cell: float, tile: complex, gap: float, side: float
    ) -> None:
        self._stride = stride_for(int(side * max(tile.real, tile.imag)) + 1)
        self._tile, self._turns_tile = tile, outlines.may_turn.mean() <= 0.5
        self.poses = cache(partial(make_stamps, outlines, cell, gap, self._stride))
        self._trials: dict[complex, Trials] = {}

    @property
    def placings(self) -> int:
        return sum(trials.placings for trials in self._trials.values())

    def get(self, number: int, orders: int) -> tuple[complex, Trials, int]:
        """For this trial: the tile's turn, its trials, and the pose of the first shape."""
        turn = (1, 1j, -1, -1j)[number // orders % 4] if self._turns_tile else 1
        if turn not in self._trials:
            self._trials[turn] = Trials(self.poses(turn), _turned(self._tile, turn), self._stride)
        return turn, self._trials[turn], 0 if self._turns_tile else number % 4


def _search(
    views: _Views, orders: list[list[int]], sides: tuple[float, float, float], placings: int
) -> tuple[complex, Trials, Placed] | None:
    """The best of several trials. `sides` are one that will do, the first, and one to beat."""
    (enough, side, best), found = sides, None
    for number in range(_MOST_TRIALS):
        kind = max(number - 1, 0)  # the first trial only finds the size, so its order goes twice
        order, (turn, trials, pose) = orders[kind % len(orders)], views.get(kind, len(orders))
        limit = max(side, best * (1 - _GAIN) - 1)
        placed = trials.add(trials.start(side, limit, pose), order, limit)
        count = len(placed.shapes)
        if count == len(order) and placed.needed < best:
            best, found = placed.needed, (turn, trials, placed)
        elif count < len(order) and number > 1:  # the shape that found no room goes earlier
            order.insert(int(count * _EARLIER), order.pop(count))
        if best <= enough or views.placings >= placings:
            break
        side = max(enough / (1 + _GAIN), best * (1 - _REACH) if number else (side + best) / 2)
    return found


def _fillers(boxes: Floats, order: Ints, room: float, covered: float) -> Bools:
    """The shapes that are sure to fit into the gaps, and so are placed only once, at the end."""
    smaller = np.empty(len(boxes))
    smaller[order[::-1]] = np.cumsum(boxes[order[::-1]])
    is_filler = (boxes < _SMALL * room) & (smaller < _USABLE * (room - covered))
    is_filler[order[0]] = False
    return is_filler


def _side_for(size: complex, tile: complex) -> float:
    return max(size.real / tile.real, size.imag / tile.imag)


def _turned(tile: complex, turn: complex) -> complex:
    return tile if turn.real else 1j * tile.conjugate()


def _as_arrays(placed: Placed, turn: complex, tile: complex) -> tuple[Points, Points]:
    """The turn and shift of each shape, once the rectangle is turned back by `turn`."""
    numbers, turns, shifts = np.array(placed.shapes, complex).T
    back, corner = np.argsort(numbers.real), placed.needed * _turned(tile, turn) / turn
    low = complex(min(corner.real, 0), min(corner.imag, 0))
    return turns[back] / turn, shifts[back] / turn - low


def _tie_breakers(outlines: Outlines, cell: float) -> Floats:
    """What tells shapes apart, mirror images too, so that their numbering does not."""
    shape, count = outlines.shape, len(outlines.may_turn)
    lengths, middles = np.abs(outlines.end - outlines.start), (outlines.start + outlines.end) / 2
    centres = group_mean(middles, lengths, shape, count) - group_bounds(middles, shape, count)[0]
    return np.round(np.array([centres.real, centres.imag, -np.bincount(shape, lengths)]) / cell, 4)


def _measures(stamp: Stamp) -> tuple[int, int, int]:
    return stamp.rows, stamp.columns, stamp.bits.bit_count()
