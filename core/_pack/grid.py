"""A grid that finds the lowest place where a stamp fits.

Its free cells are the bits of one Python integer, so that a shift tests a run of cells against
every place at once. Bits run backwards: the lowest place is the highest bit, which an integer
knows, and the integers get shorter as the grid fills up.
"""

from bisect import bisect_right
from typing import NamedTuple

import numpy as np

from .._arrays import Ints
from .raster import Stamp, to_integers


def stride_for(columns: int) -> int:
    """Whole bytes, with a bit to spare that keeps a run from going on into the next row."""
    return columns // 8 * 8 + 8


class Grid(NamedTuple):
    stride: int  # bits from row to row; more than `columns`
    rows: int
    columns: int
    free: int
    first_column: int  # a bit in each row
    skyline: int  # the rows from this one up are empty

    @staticmethod
    def empty(stride: int, rows: int, columns: int) -> "Grid":
        ones = int.from_bytes((1).to_bytes(stride // 8) * rows)
        return Grid(stride, rows, columns, (ones << stride) - (ones << stride - columns), ones, 0)

    def grown(self, rows: int, columns: int) -> "Grid":
        taken = Grid.empty(*self[:3]).free ^ self.free
        grid = Grid.empty(self.stride, rows, columns)
        free = grid.free ^ taken << (rows - self.rows) * self.stride
        return grid._replace(free=free, skyline=self.skyline)

    def without(self, row: Ints, column: Ints, length: Ints) -> "Grid":
        """With these runs taken, which must be free."""
        size = self.rows * self.stride
        first = size - row * self.stride - column - length
        (taken,) = to_integers(first - 1, length, np.array([0, size]))
        return self._replace(free=self.free ^ taken << 1, skyline=self.rows)

    def place(self, poses: list[Stamp]) -> tuple["Grid", Stamp, complex] | None:
        """Take the place that has the shape's centre lowest. Also returns its pose and corner."""
        stride, rows, columns, free, ones, skyline = self
        top = min(rows, skyline + max([stamp.rows for stamp in poses], default=0))
        levels = [free >> (rows - top) * stride]
        best, height = None, float(rows)
        for stamp in poses:
            last = min(top - stamp.rows, skyline, int((height - stamp.centre - 1e-6) // 1))
            if last >= 0 and stamp.columns <= columns:
                bit = self._highest_bit(stamp, levels, (top - stamp.rows - last) * stride)
                if bit >= 0:
                    row = top - stamp.rows - bit // stride
                    best, height = (stamp, row, bit + (rows - top) * stride), row + stamp.centre
        if best is None:
            return None
        stamp, row, bit = best
        grid = Grid(
            stride, rows, columns, free ^ stamp.bits << bit, ones, max(skyline, row + stamp.rows)
        )
        return grid, stamp, complex(stride - stamp.columns - bit % stride, row)

    def _highest_bit(self, stamp: Stamp, levels: list[int], least: int) -> int:
        """The furthest, from `least` on, that the stamp can be shifted onto free cells; or -1.

        `levels[k]` has the bits from which 2**k are free. The best place left is tried, and a run
        that does not fit there rules out all places where it does not. A few runs usually do.
        """
        bits, firsts, stops, run = stamp[:4]
        stride, free, places = self.stride, levels[0], -1
        while len(levels) < (stops[run] - firsts[run]).bit_length():
            levels.append(levels[-1] & levels[-1] >> (1 << len(levels) - 1))
        low, high = stride - self.columns, stride - stamp.columns
        while True:
            first, stop = firsts[run], stops[run]
            level = (stop - first).bit_length() - 1
            fits = levels[level]
            both = fits >> least + first & fits >> least + stop - (1 << level)
            places = both if places < 0 else places & both
            if not places:
                return -1
            bit = least + places.bit_length() - 1
            if not low <= bit % stride <= high:
                ones = self.first_column >> (self.rows - 1 - (bit - least) // stride) * stride
                if not (places := places & (ones << high + 1) - (ones << low)):
                    return -1
                bit = least + places.bit_length() - 1
            if not (clash := free >> bit & bits ^ bits):
                return bit
            run = bisect_right(firsts, clash.bit_length() - 1) - 1
