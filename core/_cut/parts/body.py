"""One island that rings are to divide, and the sets of its triangles that they cut off."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from ..._arrays import Bools, Floats, Ints, corner_mean, group_sum
from ..._mesh.symmetry import mirrored
from ..graph import Graph
from .facets import border_around, borders_of, regions_between
from .forecast import ScaleForecast
from .sweeps import distance_graph
from .tighten import follow_line


@dataclass(frozen=True)
class Body:
    graph: Graph
    image: Ints  # (T,) in the mirror, or -1
    open_rims: Bools  # the loops that a limb may end in, as a sleeve does

    @cached_property
    def distances(self) -> csr_array:
        return distance_graph(self.graph.surface)

    @cached_property
    def longest_edge(self) -> float:
        return float(self.graph.surface.mollified_lengths.max())

    @cached_property
    def middles(self) -> Floats:
        return corner_mean(self.graph.corner_points.reshape(-1, 3, 3))

    @cached_property
    def centre(self) -> Floats:
        return self.mean(self.middles, np.ones(len(self.image), bool))

    @cached_property
    def _polygons(self) -> tuple[Ints, Floats]:
        """Each triangle's, and its share of that."""
        surface = self.graph.surface
        polygon = np.unique(surface.polygons, return_inverse=True)[1]
        return polygon, surface.areas / np.bincount(polygon, surface.areas)[polygon]

    def by_polygon(self, per_triangle: Floats) -> Floats:
        """For each triangle, the mean over its polygon."""
        polygon, shares = self._polygons
        return group_sum(per_triangle * shares, polygon, 0)[polygon]

    @cached_property
    def log_scale(self) -> Floats:
        """Of each triangle, if the island were flattened whole."""
        surface = self.graph.surface
        return corner_mean(ScaleForecast.of(surface).log_scale[surface.triangles])

    def area(self, side: Bools) -> float:
        return float(self.graph.surface.areas[side].sum())

    def mean(self, per_triangle: Floats, side: Bools) -> Floats:
        own = np.flatnonzero(side)
        areas = self.graph.surface.areas[own]
        return np.einsum("t,t...", areas, per_triangle.take(own, axis=0)) / areas.sum()

    def border(self, side: Bools) -> Ints:
        return border_around(self.graph.surface, side)

    def filled(self, side: Bools) -> Bools:
        """With the bits that it surrounds, and those that came loose from it."""
        surface = self.graph.surface
        if follow_line(*self.graph.ends(self.border(side))) is not None:
            return side
        count, region = regions_between(surface, borders_of(surface, side))
        return region != group_sum(surface.areas * ~side, region, count).argmax()

    def with_image(self, side: Bools) -> list[Bools]:
        """The side made symmetric, or else with its mirror image if that is on this island."""
        other = mirrored(side, self.image)
        if not other.any():
            return [side]
        if self.area(side & other) > self.area(side) / 2:
            return [side | other]
        return [side & ~other, other & ~side]

    def has_ring(self, side: Bools) -> bool:
        """Whether its border is closed, and parts no polygon."""
        surface, border = self.graph.surface, self.border(side)
        ends = self.graph.ends(border)
        parted = surface.polygons[border // 3] == surface.polygons[surface.twin[border] // 3]
        return bool(len(border) and np.array_equal(*np.sort(ends, axis=1)) and not parted.any())
