"""Outlines as runs of cells, and as stamps: one Python integer with a bit for each cell.

Bits run backwards, so that the lower left cell has the highest. `Grid` says why.
"""

from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from .._arrays import Array, Bools, Ints, Points, group_argmax, group_bounds, group_mean, spans
from .._measure.scan import row_crossings


@dataclass(frozen=True)
class Outlines:
    """The edges of some shapes, with the inside on their left."""

    start: Points  # (E,)
    end: Points  # (E,)
    shape: Ints  # (E,)
    may_turn: Bools  # (N,)

    def one(self, number: int) -> "Outlines":
        own = self.shape == number
        return Outlines(
            self.start[own], self.end[own], 0 * self.shape[own], self.may_turn[[number]]
        )


class Stamp(NamedTuple):
    """The cells that a shape covers in one pose. Bit 0 is the upper right corner of its box."""

    bits: int
    firsts: list[int]  # the lowest bit of each run of cells, ascending
    stops: list[int]  # the bit past each
    longest: int  # among the runs
    rows: int
    columns: int
    centre: float  # the height of its centre of area
    size: complex  # from the box's corner to the shape's far sides, with the gap
    turn: complex
    shift: complex  # in cells; takes the turned shape into the box


def make_stamps(
    outlines: Outlines, cell: float, gap: float, stride: int, turn: complex = 1
) -> list[list[Stamp]]:
    """For each shape its distinct poses, a quarter turn apart, with half of `gap` around each.

    Rows are `stride` bits apart, a multiple of 8. Poses that are not narrower are left out.
    """
    start, end, reach = outlines.start / cell, outlines.end / cell, gap / cell / 2
    turns = (turn, 1j * turn) if outlines.may_turn.any() else (turn,)
    drawn = [_draw(start, end, outlines.shape, reach, own) for own in turns]
    if len(drawn) > 1:
        drawn += [runs.upside_down() for runs in drawn]
    poses = zip(*(runs.stamps(stride) for runs in drawn), strict=True)
    return [
        _distinct(own if may_turn else own[:1], stride)
        for own, may_turn in zip(poses, outlines.may_turn.tolist(), strict=True)
    ]


def _distinct(poses: tuple[Stamp, ...], stride: int) -> list[Stamp]:
    kept: list[Stamp] = []
    for stamp in poses:
        if stamp.columns < stride and stamp.bits not in [other.bits for other in kept]:
            kept.append(stamp)
    return kept


@dataclass(frozen=True)
class _Runs:
    """Those of all shapes in one pose, in the order of their bits."""

    shape: Ints  # (R,) ascending
    row: Ints  # (R,)
    column: Ints  # (R,)
    length: Ints  # (R,)
    rows: Ints  # (N,)
    columns: Ints  # (N,)
    size: Points  # (N,)
    shift: Points  # (N,)
    turn: complex

    def upside_down(self) -> "_Runs":
        shape, rows, columns = self.shape, self.rows, self.columns
        back = np.argsort(shape[::-1], kind="stable")
        runs = rows[shape] - 1 - self.row, columns[shape] - self.column - self.length, self.length
        row, column, length = (x[::-1][back] for x in runs)
        size = columns + 1j * rows
        return _Runs(shape, row, column, length, rows, columns, size, size - self.shift, -self.turn)

    def stamps(self, stride: int) -> list[Stamp]:
        shape, rows, columns, count = self.shape, self.rows, self.columns, len(self.rows)
        stop = (rows[shape] - 1 - self.row) * stride + columns[shape] - self.column
        first, fits = stop - self.length, (columns < stride)[shape]
        limits = np.append(0, np.cumsum(rows)) * stride
        bits = to_integers((first + limits[shape])[fits], self.length[fits], limits)
        bounds, length = np.searchsorted(shape, np.arange(count + 1)), self.length.astype(float)
        parts = [slice(*pair) for pair in pairwise(bounds.tolist())]
        runs = ([ends[part] for part in parts] for ends in (first.tolist(), stop.tolist()))
        longest = group_argmax(length, shape, count) - bounds[:-1]
        centres = group_mean(self.row + 0.5, length, shape, count)
        facts = longest, rows, columns, centres, self.size, np.full(count, self.turn), self.shift
        return list(map(Stamp, bits, *runs, *(x.tolist() for x in facts)))


def _draw(start: Points, end: Points, shape: Ints, reach: float, turn: complex) -> _Runs:
    start, end, count = start * turn, end * turn, int(shape.max()) + 1
    low, size = group_bounds(start, shape, count)
    shift, size = (reach + 1e-4) * (1 + 1j) - low, size + (2 * reach + 2e-4) * (1 + 1j)
    rows, columns = (x.astype(np.int64) + 1 for x in (size.imag, size.real))
    # All shapes are drawn at once, one below the other.
    height = int(rows.sum())
    base = height - np.cumsum(rows)
    moved = (shift + 1j * base)[shape]
    runs = covered_runs(start + moved, end + moved, reach, height, int(columns.max()))
    row, column, length = (x[::-1] for x in runs)
    owner = np.searchsorted(-base, -row)
    return _Runs(owner, row - base[owner], column, length, rows, columns, size, shift, turn)


def to_integers(first: Ints, length: Ints, limits: Ints) -> list[int]:
    """Runs that do not touch, as the bits of an integer between each two `limits`."""
    ends = np.zeros((2, limits[-1] + 8), bool)
    ends[0, first] = ends[1, first + length] = True
    starts, stops = (row.tobytes() for row in np.packbits(ends, axis=1, bitorder="little"))
    return [
        int.from_bytes(stops[a:b], "little") - int.from_bytes(starts[a:b], "little")
        for a, b in pairwise((limits // 8).tolist())
    ]


def covered_runs(
    start: Points, end: Points, reach: float, rows: int, columns: int
) -> tuple[Ints, Ints, Ints]:
    """The row, first column and length of the runs inside the edges or within `reach` of them."""
    row, left, right = (
        np.concatenate(x) for x in zip(_inside(start, end), _along(start, end, reach), strict=True)
    )
    kept = (row >= 0) & (row < rows) & (right >= 0) & (left < columns)
    origin = row[kept].astype(np.int64) * (columns + 1)
    first = origin + np.maximum(left[kept], 0).astype(np.int64)
    stop = origin + np.minimum(right[kept], columns - 1).astype(np.int64) + 1
    first.sort()
    stop.sort()
    begins = first > np.append(-1, stop[:-1])[: len(first)]
    first, stop = first[begins], stop[np.roll(begins, -1)]
    return first // (columns + 1), first % (columns + 1), stop - first


def _inside(start: Points, end: Points) -> tuple[Array, Array, Array]:
    edge, row, x = row_crossings(start - 0.5j, end - 0.5j)
    order = np.lexsort((x, row))
    inside = np.flatnonzero(np.cumsum(np.where(start.imag > end.imag, 1, -1)[edge[order]])[:-1])
    return row[order[inside]], x[order[inside]], x[order[inside + 1]]


def _along(start: Points, end: Points, reach: float) -> tuple[Array, Array, Array]:
    first = np.floor(np.minimum(start.imag, end.imag) - reach)
    last = np.floor(np.maximum(start.imag, end.imag) + reach)
    edge, step = spans((last - first).astype(np.intp) + 1)
    row, origin, span = first[edge] + step, start[edge], (end - start)[edge]
    rise = np.where(np.abs(span.imag) > 1e-12, span.imag, 1e-12)
    a, b = (
        origin.real + span.real * ((y - origin.imag) / rise).clip(0, 1)
        for y in (row - reach - 1e-9, row + 1 + reach + 1e-9)
    )
    return row, np.minimum(a, b) - reach, np.maximum(a, b) + reach
