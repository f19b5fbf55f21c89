"""Place islands in the space that a finished layout leaves free."""

from functools import partial

import numpy as np

from .._arrays import Points, group_bounds, onward, signed_areas
from .._mesh.flat import Flat, Pose
from .grid import Grid, stride_for
from .nesting import outline_edges
from .raster import Outlines, Stamp, covered_runs, make_stamps

_CELLS = 768, 256  # across a tile, for few islands and for many
_FEW = 200
_SLANTS = np.exp(1j * np.radians([45, 15, 30, 60, 75]))  # for an island that fits no other way


class FreeSpace:
    """Around the triangles `taken` (N, 3), in texel space."""

    def __init__(self, taken: Points, shape: complex, gap: float, island_count: int) -> None:
        self._shape, self._gap = shape, gap
        self._cell = float(np.sqrt(shape.real * shape.imag)) / _CELLS[island_count > _FEW]
        self._size = int(shape.imag / self._cell + 1e-6), int(shape.real / self._cell + 1e-6)
        self._taken = np.where((signed_areas(taken) < 0)[:, None], taken[:, ::-1], taken)
        self._stride = stride_for(self._size[1])
        self._grids: dict[complex, Grid] = {}

    def place(self, flat: Flat, homes: Points, tiles: list[complex]) -> Points | None:
        """Each island goes to its own tile in `homes` (I,), or else to the first with room."""
        island, count = flat.surface.vertex_island, len(flat.pose)
        size = group_bounds(flat.points, island, count)[1]
        if not np.abs(size).max() < 2 * abs(self._shape):
            return None
        outlines = Outlines(*outline_edges(flat, flat.points), flat.pose != Pose.UPRIGHT)
        draw = partial(make_stamps, cell=self._cell, gap=self._gap, stride=self._stride)
        poses, grids = draw(outlines), dict[complex, Grid]()
        turns, shifts = np.empty((2, count), complex)
        for number in np.argsort(-size.real * size.imag, kind="stable"):
            own, slants = poses[number], [*_SLANTS] if flat.pose[number] == Pose.FREE else []
            order = list(dict.fromkeys([complex(homes[number]), *tiles]))
            while not (found := self._place_one(own, order, grids)):
                if not slants:
                    return None
                own = draw(outlines.one(number), turn=slants.pop(0))[0]
            turns[number], shifts[number] = found
        return flat.points * turns[island] + shifts[island]

    def _place_one(
        self, poses: list[Stamp], tiles: list[complex], grids: dict[complex, Grid]
    ) -> tuple[complex, complex] | None:
        for tile in tiles:
            corner = complex(tile.real * self._shape.real, tile.imag * self._shape.imag)
            if found := (grids.get(tile) or self._grid(corner)).place(poses):
                grids[tile], stamp, place = found
                return stamp.turn, (stamp.shift + place) * self._cell + corner
        return None

    def _grid(self, corner: complex) -> Grid:
        """That of a tile, before any island is placed."""
        if corner not in self._grids:
            (rows, columns), reach = self._size, self._gap / self._cell / 2
            cells = (self._taken - corner) / self._cell
            for axis, stop in ((np.real, columns), (np.imag, rows)):
                along = axis(cells)
                cells = cells[(along.max(axis=1) > -reach) & (along.min(axis=1) < stop + reach)]
            runs = covered_runs(cells.ravel(), onward(cells).ravel(), reach, rows, columns)
            self._grids[corner] = Grid.empty(self._stride, rows, columns).without(*runs)
        return self._grids[corner]
