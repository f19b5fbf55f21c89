"""The log scale of each island's conformal map after some darts, with no cutting or flattening.

A cut holds the log scale at zero. Holding only its mean over each of a few stretches of the cut
comes close, and takes one solve for each with the factor that is there.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..._arrays import Array, Bools, Floats, Ints, group_sum, pair_keys, run_ranks, run_starts
from ..._flatten.outer import choose_outer_loops
from ..._flatten.scale_field import ScaleField
from ..._mesh.surface import Surface

_STRETCHES = (0.5, 0.82, 0.999)  # where they end, from root to tip; the tip is one by itself


@dataclass(frozen=True)
class ScaleForecast:
    field: ScaleField
    log_scale: Floats  # (V,)
    _modes: Floats  # (M, V) what the darts take out of the Green's function: Σ m mᵀ

    @classmethod
    def of(cls, surface: Surface) -> "ScaleForecast":
        field = ScaleField(surface, choose_outer_loops(surface))
        return cls(field, field.potential(-field.curvature), np.empty((0, surface.vertex_count)))

    @cached_property
    def variance(self) -> Floats:
        """Of the log scale, by island."""
        return self._island_sum(self.field.mass * self._centred**2)

    def promise(self) -> Floats:
        """By vertex, how much a dart that ends there lowers the variance, by the adjoint."""
        source = self.field.mass * self._centred
        adjoint = self.field.potential(source)
        for mode in self._modes:
            adjoint -= mode * self._spread(self._island_sum(mode * source))
        return self.log_scale * adjoint

    def with_each(self, darts: list[Ints]) -> list["ScaleForecast"]:
        """Once one or another set of vertices is on cuts, each with at most one dart on an island,
        and in order from root to tip.
        """
        island, width = self.field.surface.vertex_island, len(_STRETCHES) + 1
        if not darts:
            return []
        charges = np.zeros((len(darts), width, len(island)))
        darts = [vertices[np.argsort(island[vertices], kind="stable")] for vertices in darts]
        for charge, vertices in zip(charges, darts, strict=True):
            own = island[vertices]
            share = (run_ranks(run_starts(own)) + 1) / np.bincount(own)[own]
            charge[np.searchsorted(_STRETCHES, share), vertices] = 1
        responses = self.field.potential(charges.reshape(-1, len(island)).T)
        responses = np.ascontiguousarray(responses.T).reshape(charges.shape)
        return [self._holding(*one) for one in zip(darts, charges, responses, strict=True)]

    def where(self, islands: Bools, other: "ScaleForecast") -> "ScaleForecast":
        """With these islands as the `other` has them, which has had as many darts."""
        own = self._spread(islands)
        pairs = (other.log_scale, self.log_scale), (other._modes, self._modes)
        return ScaleForecast(self.field, *(np.where(own, *pair) for pair in pairs))

    def _holding(self, vertices: Ints, charges: Floats, responses: Floats) -> "ScaleForecast":
        """With the log scale held at zero in the mean under each row of `charges`."""
        island, count = self.field.surface.vertex_island, self.field.surface.island_count
        log_scale, modes = self.log_scale, np.vstack([self._modes, responses])
        for known, charge in enumerate(charges[:, vertices], len(self._modes)):
            held, mode = vertices[charge > 0], modes[known]
            values = np.vstack([modes[: known + 1, held], log_scale[held]])
            bins = pair_keys(np.arange(len(values))[:, None], island[held], count)
            totals = np.bincount(bins.ravel(), values.ravel(), len(values) * count)
            *_, own, level = totals = totals.reshape(-1, count)
            mode -= np.einsum("mv,mv->v", modes[:known], self._spread(totals[:known]))
            norm, least = own - (totals[:known] ** 2).sum(axis=0), 1e-6 * own + 1e-30
            weight = (norm > least) / np.sqrt(np.maximum(norm, least))
            mode *= self._spread(weight)
            log_scale = log_scale - mode * self._spread(level * weight)
        return ScaleForecast(self.field, log_scale, modes)

    @cached_property
    def _centred(self) -> Floats:
        return self.log_scale - self._spread(self._island_sum(self.field.mass * self.log_scale))

    def _spread(self, per_island: Array) -> Array:
        """Along the last axis."""
        if per_island.shape[-1] == 1:
            return per_island
        return per_island.take(self.field.surface.vertex_island, axis=-1)

    def _island_sum(self, per_vertex: Floats) -> Floats:
        surface = self.field.surface
        return group_sum(per_vertex, surface.vertex_island, surface.island_count)
