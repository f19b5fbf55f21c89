"""Pack boxes into the smallest rectangle of a given shape. Sizes are width + i height.

The largest few go in one by one, by maximal rectangles (Jylänki 2010). The rest fill what is
left, a whole shelf at a time, so Python's share of the work grows as the root of their number.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from .._arrays import Bools, Floats, Ints, Points
from .._errors import UnwrapError

Space = tuple[float, float, float, float]  # left, bottom, right, top

_ONE_BY_ONE, _FEW = 48, 8
_MOST_SPACES = 64
_DOUBLINGS = 12
_PRECISION = 0.004  # of the side found
_GRID = 2**20
_SLACK = 1e-6  # of a grid step
_NONE = np.empty((0, 2), complex)


class MarginError(UnwrapError):
    def __init__(self, count: int, margin: float) -> None:
        self.fitting, self._arguments = 0.2 / np.sqrt(count), (count, margin)
        super().__init__(
            f"A margin of {margin:g} leaves no room for {count} islands; "
            f"lower it to {self.fitting:.1g} or less"
        )

    def __reduce__(self) -> tuple[type, tuple[int, float]]:
        """For its way out of the worker process."""
        return MarginError, self._arguments


@dataclass(frozen=True)
class Packing:
    corners: Points  # (N,) each box's lower left corner
    turned: Bools  # (N,) whether it lies with width and height exchanged
    side: float  # the rectangle is `shape` times this


def pack_boxes(
    sizes: Points,
    shape: complex,
    margin: float,
    fixed: Points = _NONE,
    growing: Points = _NONE,
    upright: Bools | None = None,
    evenly: bool = False,
    roughly: bool = False,
) -> Packing:
    """Pack boxes `margin` of the rectangle apart, and half that from its rim.

    The `upright` ones are never turned, and the others must be no taller than wide.
    `evenly` measures the margin by the rectangle's longer side in both directions.
    `roughly` takes the first rectangle that holds them, which may be some percent too large.
    Obstacles are pairs of corners (N, 2): `fixed` in the boxes' units, `growing` with the side.
    """
    # On a grid, rounding noise cannot change the order of equal boxes, and with it the layout.
    step = (np.sqrt(np.sum(sizes.real * sizes.imag)) + sizes.real.max()) / _GRID
    sizes = np.round(sizes / step) + 1 + 1j
    upright = np.zeros(len(sizes), bool) if upright is None else upright
    order = _packing_order(sizes, upright)
    # Fixed obstacles can always be got round, however much larger than the boxes they are.
    doublings = _DOUBLINGS + int(np.log2(1 + np.abs(fixed).max(initial=0) / step / _GRID))
    packing = _search_side(
        sizes[order],
        upright[order],
        shape,
        margin,
        margin * (max(shape.real, shape.imag) * (1 + 1j) if evenly else shape),
        doublings,
        np.inf if roughly else _PRECISION,
        lambda side: [*fixed / step, *growing * side],
    )
    back = np.argsort(order)
    return Packing(packing.corners[back] * step, packing.turned[back], packing.side * step)


def _packing_order(sizes: Points, upright: Bools) -> Ints:
    order = np.argsort(-(sizes.real + sizes.imag), kind="stable")
    rest = order[_ONE_BY_ONE:]
    rest[:] = rest[np.lexsort((-sizes.imag[rest], ~upright[rest]))]  # a shelf holds one kind
    return order


def _search_side(
    sizes: Points,
    upright: Bools,
    shape: complex,
    margin: float,
    gap: complex,
    doublings: int,
    precision: float,
    obstacles: Callable[[float], list[Points]],
) -> Packing:
    if len(sizes) > np.ceil(1 / max(margin, 1e-9) - 1) ** 2:
        raise MarginError(len(sizes), margin)
    failed = _least_side(sizes, shape, margin)
    # Many boxes never fill the least side, so trying it would waste a pass.
    for growth in (*[1] * (len(sizes) <= _FEW), 1.06, 1.1, 1.15, *[2] * doublings):
        best = _try_side(sizes, upright, shape, gap, failed * growth, obstacles(failed * growth))
        if best:
            break
        failed *= growth
    else:
        raise MarginError(len(sizes), margin)
    while best.side > failed * (1 + precision):
        side = (failed + best.side) / 2
        if packing := _try_side(sizes, upright, shape, gap, side, obstacles(side)):
            best = packing
        else:
            failed = side
    return best


def _least_side(sizes: Points, shape: complex, margin: float) -> float:
    """No smaller rectangle holds the boxes' area, or the longest and the tallest of them."""
    short, long = sorted((shape.real, shape.imag))
    widths, lengths = np.minimum(sizes.real, sizes.imag), np.maximum(sizes.real, sizes.imag)
    by_length = max(lengths.max() / long, widths.max() / short) / (1 - margin)
    return float(max(by_length, np.sqrt(np.sum(sizes.real * sizes.imag) / (short * long))))


def _try_side(
    sizes: Points,
    upright: Bools,
    shape: complex,
    gap: complex,
    side: float,
    obstacles: list[Points],
) -> Packing | None:
    gap *= side
    padded = (
        sizes + gap,
        np.where(upright, sizes, 1j * sizes.conj()) + gap,
    )  # as given, and turned
    corners, turned = np.zeros(len(sizes), complex), np.zeros(len(sizes), bool)
    spaces = [(0.0, 0.0, shape.real * side + _SLACK, shape.imag * side + _SLACK)]
    for low, high in obstacles:
        low, high = low - gap / 2, high + gap / 2
        spaces = _without(spaces, (low.real, low.imag, high.real, high.imag))
    singles = [boxes[:_ONE_BY_ONE].tolist() for boxes in padded]
    done, last_upright = 0, _ONE_BY_ONE + int(upright[_ONE_BY_ONE:].sum())
    while done < len(sizes):
        single = done < _ONE_BY_ONE
        size, other = (singles[n][done] if single else complex(padded[n][done]) for n in (0, 1))
        if (choice := _best_space(spaces, size, other)) is None:
            return None
        (left, bottom, right, top), turn = choice
        if single:
            corners[done], turned[done] = complex(left, bottom), turn
            done, used = done + 1, other if turn else size
        else:
            stop = last_upright if done < last_upright else None
            offsets, used = shelve(
                padded[turn][done:stop], complex(right - left, top - bottom), turn
            )
            placed, done = slice(done, done + len(offsets)), done + len(offsets)
            corners[placed], turned[placed] = complex(left, bottom) + offsets, turn
        spaces = _without(spaces, (left, bottom, left + used.real, bottom + used.imag))
    return Packing(corners + gap / 2, turned, side)


def _best_space(spaces: list[Space], size: complex, turned: complex) -> tuple[Space, bool] | None:
    """The space, and whether to turn the box, that leaves the thinnest strip beside it."""
    best, least, second = None, np.inf, np.inf
    for turn, width, height in ((False, size.real, size.imag), (True, turned.real, turned.imag)):
        for space in spaces:
            if (thin := space[2] - space[0] - width) < 0 or (
                wide := space[3] - space[1] - height
            ) < 0:
                continue
            if wide < thin:
                thin, wide = wide, thin
            if thin < least or (thin == least and wide < second):
                best, least, second = (space, turn), thin, wide
    return best


def shelve(sizes: Points, room: complex, upright: bool) -> tuple[Points, complex]:
    """Shelve as many of the leading boxes as fit: their corners, and the size of the block."""
    if upright:
        offsets, used = shelve(1j * sizes.conj(), 1j * room.conjugate(), False)
        return 1j * offsets.conj(), 1j * used.conjugate()
    ends: Floats = np.concatenate([[0], np.cumsum(sizes.real)])
    shelves, first, width, height = [], 0, 0.0, 0.0
    while first < len(sizes) and height + sizes[first].imag <= room.imag:
        stop = int(np.searchsorted(ends, ends[first] + room.real, "right")) - 1
        if stop == first:
            break
        shelves.append(ends[first:stop] - ends[first] + 1j * height)
        width, height = max(width, ends[stop] - ends[first]), height + sizes[first].imag
        first = stop
    return np.concatenate(shelves), complex(width, height)


def _without(spaces: list[Space], taken: Space) -> list[Space]:
    """The maximal free rectangles once `taken` is filled."""
    x0, y0, x1, y1 = taken
    kept, beside, pieces = [], [], []
    for space in spaces:
        left, bottom, right, top = space
        if x0 > right or x1 < left or y0 > top or y1 < bottom:
            kept.append(space)
        elif x0 == right or x1 == left or y0 == top or y1 == bottom:
            beside.append(space)
        else:
            if x0 - left >= 1:
                pieces.append((left, bottom, x0, top))
            if right - x1 >= 1:
                pieces.append((x1, bottom, right, top))
            if y0 - bottom >= 1:
                pieces.append((left, bottom, right, y0))
            if top - y1 >= 1:
                pieces.append((left, y1, right, top))
    # Every piece touches `taken`, so only a space that does too can contain it.
    for piece in sorted(pieces, key=_area, reverse=True):
        if not _is_contained(piece, beside):
            beside.append(piece)
    kept += beside
    return kept if len(kept) <= _MOST_SPACES else sorted(kept, key=_area)[-_MOST_SPACES:]


def _is_contained(piece: Space, spaces: list[Space]) -> bool:
    x0, y0, x1, y1 = piece
    for left, bottom, right, top in spaces:
        if x0 >= left and y0 >= bottom and x1 <= right and y1 <= top:
            return True
    return False


def _area(space: Space) -> float:
    return (space[2] - space[0]) * (space[3] - space[1])
