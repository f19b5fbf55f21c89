"""Place stamps one after another, in a rectangle that grows when one finds no room."""

from typing import NamedTuple

from .grid import Grid
from .raster import Stamp

_GROWTH = 0.01  # of the side; it doubles while the same shape finds no room


class Placed(NamedTuple):
    """Some shapes in their places, in cells."""

    grid: Grid
    side: float  # of the grid, which is the tile times this
    needed: float  # the least side that holds the shapes
    shapes: tuple[tuple[int, complex, complex], ...]  # the number, turn and shift of each
    pose: int  # the one that the next shape must take; 0 leaves it the choice
    sequels: dict[int, "Placed | None"]  # what came of adding each shape


class Trials:
    """Trials that begin alike share that work."""

    def __init__(self, poses: list[list[Stamp]], tile: complex, stride: int) -> None:
        self.placings = 0
        self._poses, self._tile, self._stride = poses, tile, stride
        self._starts: dict[tuple[float, float, int], Placed] = {}

    def start(self, side: float, limit: float, pose: int) -> Placed:
        """An empty rectangle, for trials that may grow to `limit`."""
        if (side, limit, pose) not in self._starts:
            grid = Grid.empty(self._stride, *self._size(side))
            self._starts[side, limit, pose] = Placed(grid, side, 0, (), pose, {})
        return self._starts[side, limit, pose]

    def add(self, placed: Placed, order: list[int], limit: float) -> Placed:
        """With these shapes too, up to the first that finds no room within `limit`."""
        for number in order:
            if number not in placed.sequels:
                placed.sequels[number] = self._add_one(placed, number, limit)
            if (sequel := placed.sequels[number]) is None:
                break
            placed = sequel
        return placed

    def _add_one(self, placed: Placed, number: int, limit: float) -> Placed | None:
        grid, side, growth, tile = placed.grid, placed.side, _GROWTH, self._tile
        poses = self._poses[number][placed.pose :][: 1 if placed.pose else None]
        self.placings += 1
        while not (found := grid.place(poses or self._poses[number])):
            if side >= limit:
                return None
            side, growth = min(side * (1 + growth), limit), 2 * growth
            grid = grid.grown(*self._size(side))
            self.placings += 1
        grid, stamp, corner = found
        end = corner + stamp.size
        needed = max(placed.needed, end.real / tile.real, end.imag / tile.imag)
        shapes = (*placed.shapes, (number, stamp.turn, stamp.shift + corner))
        return Placed(grid, side, needed, shapes, 0, {})

    def _size(self, side: float) -> tuple[int, int]:
        """Rounded up, since a shape seldom fills its last row and column."""
        return int(side * self._tile.imag) + 1, int(side * self._tile.real) + 1
