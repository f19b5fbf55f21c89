"""Move a cage's UVs so that the map is best once both the surface and the UVs are subdivided."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import csr_array, eye_array, vstack

from .._arrays import Bools, Floats, Ints, Points, group_argmax, group_bounds, signed_areas
from .._errors import SolveError
from .._measure.distortion import faulty_triangles
from .._measure.faults import Faults
from .._mesh.surface import Surface
from .contact import Guard, add_contacts
from .descent import Stop, descend
from .energy import Energy
from .relax import stretch_energy

_SOFTNESS = (0.4, 0.2, 0.1, 0.05, 0.05, 0.05)
_STOP = Stop(steps=10, tolerance=5e-3)
_CAGE_WEIGHT = 0.02  # enough to keep the cage's own triangles from turning over


@dataclass(frozen=True, kw_only=True)
class _Lifted(Energy):
    """An energy of the cage's points and the fine ones, as a function of the cage's alone."""

    inner: Energy
    lift: csr_array

    def differentials(self, points: Points) -> Points:
        return self.inner.differentials(self.lift @ points)

    def evaluate(self, ab: Points, which: Ints | slice = slice(None)) -> tuple[Floats, Points]:
        return self.inner.evaluate(ab, which)

    def gradient(self, slopes: Points) -> Points:
        return self.lift.T @ self.inner.gradient(slopes)

    def metric(self, ab: Points) -> csr_array:
        return csr_array(self.lift.T @ self.inner.metric(ab) @ self.lift)


@dataclass(frozen=True, kw_only=True)
class SubdividedMap:
    cage: Surface
    fine: Surface  # with the cage's islands and units
    smoothing: csr_array  # from the cage's points to the fine ones
    cage_scale: Floats  # (T,) how much each triangle should be magnified
    fine_scale: Floats
    evenness: float

    def relax(self, points: Points, held: Bools, tick: Callable[[], None]) -> Points:
        """Lower the stretch, with no new flip or overlap. No island may be mirrored."""
        cage, island = self.cage, self.cage.vertex_island
        guard, allowed, best = Guard(cage, points), self._faults(points), points
        free, every = ~held, np.ones(cage.island_count, bool)
        free[group_argmax(held * 1.0, island, cage.island_count)] = False
        blocked = guard.overlapping()
        for soft in _SOFTNESS:
            energy = self._lifted(
                add_contacts(self._energy(soft), cage, points, blocked, guard.excused)
            )
            with suppress(SolveError):
                goal = descend(energy, points, free, island, _STOP, tick)[0]
                share = guard.safe_share(points, goal, every)
                points = points + share[island] * (goal - points)
                blocked |= share < 1
            best = np.where((self._faults(points) <= allowed).all(axis=0)[island], points, best)
        return best

    def _faults(self, points: Points) -> Floats:
        """(2, I) The guard alone would let a boundary that touches itself slide over itself."""
        cage, island = self.cage, self.cage.vertex_island
        flips = cage.island_sum(faulty_triangles(cage, signed_areas(points[cage.triangles])))
        low, size = group_bounds(points, island, cage.island_count)
        apart = (points - low[island]) / np.abs(size[island]) + 2 * island
        overlaps = Faults(cage, apart[cage.triangles], rounded=False).overlapping_islands
        return np.stack([flips, overlaps])

    def _energy(self, soft: float) -> Energy:
        cage = stretch_energy(self.cage, self.cage_scale, self.evenness, soft)
        fine = stretch_energy(self.fine, self.fine_scale, self.evenness, soft)
        return replace(
            cage,
            nodes=np.concatenate([cage.nodes, cage.size + fine.nodes]),
            derivative=np.concatenate([cage.derivative, fine.derivative]),
            weights=np.concatenate([_CAGE_WEIGHT * cage.weights, fine.weights]),
            size=cage.size + fine.size,
        )

    def _lifted(self, inner: Energy) -> _Lifted:
        count = self.cage.vertex_count
        # The descent asks the nodes only for their islands.
        of_island = group_argmax(np.ones(count), self.cage.vertex_island, self.cage.island_count)
        stand_in = np.append(np.arange(count), of_island[self.fine.vertex_island])
        return _Lifted(
            nodes=stand_in[inner.nodes],
            derivative=inner.derivative,
            weights=inner.weights,
            size=count,
            evenness=inner.evenness,
            soft=inner.soft,
            inner=inner,
            lift=vstack([eye_array(count), self.smoothing], format="csr"),
        )
