"""The search for cones at one resolution, and the way to another."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from .._arrays import Array, Floats, Ints
from .._flatten.coarse_field import CoarseField
from .._flatten.scale_field import ScaleField
from .angles import AngleFit, Cones
from .placement import Placement

_CLUSTERS = 1000  # on each island, at first
_PER_CONE = 10  # clusters, below which the search goes on with more
_FINER = 3
_WORTH_IT = 4  # vertices to a cluster, below which the corrections cost what the clusters save


@dataclass(frozen=True)
class Level:
    """`points` and `cone_weights` are those of `Placement`, on the real surface."""

    field: ScaleField
    points: Floats
    cone_weights: Floats
    tick: Callable[[], None]
    coarse: CoarseField | None = None

    @cached_property
    def fit(self) -> AngleFit:
        return AngleFit(self.coarse or self.field)

    @cached_property
    def placement(self) -> Placement:
        points, weights = self.at_vertices(self.points), self.at_vertices(self.cone_weights)
        return Placement(self.fit, points, weights, self.tick)

    def sites(self, cones: Cones) -> Ints:
        """The real vertices of all cones, row by row."""
        vertices = cones.vertex[cones.vertex >= 0]
        return self.coarse.seed[vertices] if self.coarse else vertices

    def at_vertices(self, values: Array) -> Array:
        """Of values on the real vertices, those on this level's."""
        return values[self.coarse.seed] if self.coarse else values

    def add_until(self, cones: Cones, goal: Floats, most: Ints) -> tuple["Level", Cones]:
        """`Placement.add_until`, on the coarsest level that has room for the cones."""
        level, size = self, max(_CLUSTERS, 2 * _PER_CONE * cones.counts.max())
        while True:
            level, cones = level._with_clusters(cones, size)
            room = np.minimum(most, size // _PER_CONE) if level.coarse else most
            cones = level.placement.add_until(cones, goal, room, False)
            excess = np.sqrt(level.fit.best(cones).variance) / goal
            missed = (excess > 1) & (cones.counts < most)
            if not (level.coarse and missed.any() and size < _PER_CONE * most.max()):
                return level, cones
            # The distortion falls about as the cones grow in number.
            needed = np.minimum(cones.counts * excess, most)[missed].max()
            size = max(_FINER * size, int(2 * _PER_CONE * needed))

    def _with_clusters(self, cones: Cones, size: int) -> tuple["Level", Cones]:
        sites, present = self.sites(cones), cones.vertex >= 0
        if np.bincount(self.field.island).max() > _WORTH_IT * size:
            coarse = CoarseField(self.field, self.points, size, sites)
            level, sites = replace(self, coarse=coarse), coarse.cluster[sites]
        elif self.coarse:
            level = replace(self, coarse=None)
        else:
            return self, cones
        fit = level.fit
        return level, fit.added(fit.none(), sites, cones.given[present], cones.kept[present])
