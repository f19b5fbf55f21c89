"""Trade angles for even texel density, on all islands together."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from .._arrays import Bools, Floats, Points, group_argmax
from .._errors import SolveError
from .._measure.distortion import faulty_triangles
from .._mesh.flat import Flat
from .._mesh.surface import Surface
from .contact import Guard, add_contacts
from .descent import Stop, descend
from .energy import Energy, derivative_weights
from .repair import repair

_STAGE = Stop(steps=10, tolerance=2e-3)
_STRAGGLERS = 0.4  # once only this share is still gaining, the next stage takes it on alone
_FEW = 2000  # triangles, of which it does not pay to leave any out
_STUCK = 4  # tolerances: a blocked island that gains less in a whole stage has stalled
_MOST_EVEN = 0.95  # with no weight on angles at all, triangles would become needles
_DEGENERATE = 0.02  # the area that a triangle with none counts for, or it would swell and fold

Tick = Callable[[float], None]


@dataclass(frozen=True)
class Effort:
    """Each stage has a new preconditioner and new contacts, and goes on with the islands that
    are still improving. Their number bounds the time.
    """

    softness: tuple[float, ...]  # of each stage
    stop: Stop  # of each stage
    stalls: int  # after which a blocked island is left as it is
    unseen: float  # stretch that is not worth lowering
    brief_repair: bool


THOROUGH = Effort((0.4, 0.2, 0.1, *[0.05] * 9), _STAGE, stalls=3, unseen=0, brief_repair=False)


def relax(
    flat: Flat,
    amount: Floats | float,
    density: Floats,
    tick: Tick,
    stiffness: Floats | None = None,
    effort: Effort = THOROUGH,
) -> Flat:
    """Lower the stretch, with no new flip or overlap. Each island may have its own `amount`.

    `density` (T,) is each triangle's scale, and `stiffness` (T,) what its stretch counts for.
    """
    if not np.any(amount):
        return flat
    surface, island = flat.surface, flat.surface.vertex_island
    mirrored = (surface.island_sum(flat.areas) < 0)[island]
    flat = replace(flat, points=np.where(mirrored, flat.points.conj(), flat.points))
    scale = density * _island_scales(flat, density)[surface.island]
    evenness = np.broadcast_to(np.minimum(amount, _MOST_EVEN), len(flat.pose))[surface.island]
    energy = stretch_energy(surface, scale, evenness, effort.softness[-1])
    if stiffness is not None:
        energy = replace(energy, weights=energy.weights * stiffness)
    relaxer = _Relaxer(flat, energy, effort)
    for stage, soft in enumerate(effort.softness):
        if relaxer.active.any():
            relaxer.run_stage(soft, partial(tick, stage / len(effort.softness)))
    best = relaxer.finish()
    return replace(flat, points=np.where(mirrored, best.conj(), best))


class _Relaxer:
    """Keeps each island's last map that has no more flips than it began with."""

    def __init__(self, flat: Flat, energy: Energy, effort: Effort) -> None:
        surface, count = flat.surface, len(flat.pose)
        self._flat, self._best, self._energy, self._effort = flat, flat.points, energy, effort
        self._guard, self._allowed = Guard(surface, flat.points), _fault_counts(flat)
        self._floor = effort.unseen**2 / 2 * surface.island_sum(surface.areas)
        self._stalls, self._lowest = np.zeros(count), np.full(count, np.inf)
        self.active, self._blocked = np.ones(count, bool), self._guard.overlapping()

    def run_stage(self, soft: float, tick: Callable[[], None]) -> None:
        moved, start, island = (
            self.active.copy(),
            self._flat.points,
            self._flat.surface.vertex_island,
        )
        part, goal = self._flat.only(moved), start.copy()
        energy = self._energy.only(moved[self._flat.surface.island])
        energy = replace(energy, nodes=part.surface.triangles, size=len(part.points))
        with suppress(SolveError):
            goal[moved[island]], self.active[moved] = self._descend(
                part, replace(energy, soft=soft), moved, tick
            )
        share = self._guard.safe_share(start, goal, moved)
        self._flat = replace(self._flat, points=start + share[island] * (goal - start))
        sound = _fault_counts(self._flat) <= self._allowed
        self._best = np.where(sound[island], self._flat.points, self._best)
        self.active |= (share < 1) | (~sound & (soft > self._effort.softness[-1]))
        if (self.active & self._blocked).any():
            values = energy.evaluate(energy.differentials(self._flat.points[moved[island]]))[0]
            self._count_stalls(moved, part.surface.island_sum(values), share[moved] == 0)
        self._blocked |= share < 1

    def finish(self) -> Points:
        flat, island = self._flat, self._flat.surface.vertex_island
        if not (flawed := _fault_counts(flat) > 0).any():
            return self._best
        points, part = (
            flat.points.copy(),
            repair(flat.only(flawed), brief=self._effort.brief_repair),
        )
        points[flawed[island]] = part.points
        flawed[flawed] = _fault_counts(part) <= self._allowed[flawed]
        sound = flawed & ~self._guard.trespassing(points, flawed)
        return np.where(sound[island], points, self._best)

    def _descend(
        self, part: Flat, energy: Energy, moved: Bools, tick: Callable[[], None]
    ) -> tuple[Points, Bools]:
        excused = self._guard.excused[moved[self._flat.surface.rim_island]]
        energy = add_contacts(energy, part.surface, part.points, self._blocked[moved], excused)
        stragglers = _STRAGGLERS * (len(part.surface.island) > _FEW)
        stop = replace(self._effort.stop, floor=self._floor[moved], stragglers=stragglers)
        return descend_stage(energy, part, tick, stop)

    def _count_stalls(self, moved: Bools, energies: Floats, halted: Bools) -> None:
        blocked, lowest = self._blocked[moved], self._lowest[moved]
        least = _STUCK * self._effort.stop.tolerance
        idle = energies + least * (energies + self._floor[moved]) > lowest
        self._stalls[moved] += blocked & (idle | halted)
        self._lowest[moved] = np.where(blocked, np.minimum(lowest, energies), lowest)
        self.active &= self._stalls < self._effort.stalls


def stretch_energy(
    surface: Surface, scale: Floats, evenness: Floats | float, soft: float
) -> Energy:
    derivative = derivative_weights(surface) / scale[:, None]
    weights = np.where(surface.has_area, surface.areas, _DEGENERATE)
    return Energy(
        nodes=surface.triangles,
        derivative=derivative,
        weights=weights,
        size=surface.vertex_count,
        evenness=evenness,
        soft=soft,
    )


def descend_stage(
    energy: Energy, flat: Flat, tick: Callable[[], None], stop: Stop = _STAGE
) -> tuple[Points, Bools]:
    """One stage of descent, and the islands that are still improving."""
    free, island = ~flat.held, flat.surface.vertex_island
    free[group_argmax(flat.held * 1.0, island, len(flat.pose))] = False
    return descend(energy, flat.points, free, island, stop, tick)


def _island_scales(flat: Flat, density: Floats) -> Floats:
    """Islands take their true size, unless held vertices keep them at the one that they have."""
    surface = flat.surface
    tied = np.bincount(surface.vertex_island[flat.held], minlength=surface.island_count) > 1
    covered = surface.island_sum(np.abs(flat.areas))
    return np.where(
        tied & (covered > 0), np.sqrt(covered / surface.island_sum(surface.areas * density**2)), 1
    )


def _fault_counts(flat: Flat) -> Floats:
    return flat.surface.island_sum(faulty_triangles(flat.surface, flat.areas))
