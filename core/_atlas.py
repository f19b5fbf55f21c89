"""The islands of a UV map that exists, and the one under a point."""

import numpy as np

from ._arrays import Bools, Floats, Ints, Points, cross
from ._editing import LiveIsland
from ._errors import UnwrapError
from ._mesh.gluing import BOUNDARY, find_twins, following
from ._mesh.islands import split_into_islands
from ._status import REASONS, Status


class Atlas:
    """Islands end at seams and wherever the UVs part. `corners` (T, 3) are in texel space."""

    def __init__(
        self, positions: Floats, triangles: Ints, seams: Ints, polygons: Ints, corners: Points
    ) -> None:
        self.corners = corners
        twin, points = find_twins(triangles, seams, polygons), corners.ravel()
        edges = np.flatnonzero(twin != BOUNDARY)
        # Either end will do, since neighbours may be wound the same way or not.
        ends = points[twin[edges]], points[following(twin[edges])]
        parted = edges[(points[edges] != ends[0]) & (points[edges] != ends[1])]
        self._unmarked = np.bincount(parted // 3, minlength=len(triangles)) > 0
        cuts = triangles.ravel()[np.stack([parted, following(parted)], axis=1)]
        self._surface, self.island, self._status = split_into_islands(
            positions, triangles, np.concatenate([seams, cuts]), polygons
        )

    def most_of(self, chosen: Bools) -> tuple[int, int, int]:
        """The most `chosen` triangles that one island has, its size, and the island."""
        counts, sizes = np.bincount(self.island, chosen), np.bincount(self.island)
        best = np.lexsort((-np.arange(len(sizes)), sizes, counts))[-1]
        return int(counts[best]), int(sizes[best]), int(best)

    def island_at(self, point: complex) -> int | None:
        offsets = self.corners - point
        sides = cross(offsets, offsets[:, [1, 2, 0]])
        inside = np.flatnonzero((sides > 0).all(axis=1) | (sides < 0).all(axis=1))
        return int(self.island[inside[0]]) if len(inside) else None

    def lacks_seams(self, island: int) -> bool:
        """Whether part of its border is no seam, so that unwrapping would not find it again."""
        return bool(self._unmarked[self.island == island].any())

    def live_island(self, island: int) -> LiveIsland:
        surface = self._surface.only(self._surface.source_islands == island)
        status = Status(self._status[island])
        if status == Status.OK and not surface.loop_counts[0]:
            status = Status.CLOSED
        elif status == Status.OK and surface.genus[0]:
            status = Status.HANDLES
        if status != Status.OK:
            raise UnwrapError(f"The island cannot lie flat: {REASONS[status]}")
        old = self.corners.ravel()[surface.source_corners]
        if not np.isfinite(old).all():
            raise UnwrapError("The island has NaN or infinite UVs; unwrap it first")
        return LiveIsland(surface, old)
