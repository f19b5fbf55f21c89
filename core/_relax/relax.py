"""Trade angles for even texel density, on all islands together."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from .._arrays import Bools, Floats, Points, group_argmax, signed_areas
from .._errors import SolveError
from .._measure.distortion import faulty_triangles
from .._mesh.flat import Flat
from .._mesh.surface import Surface
from .contact import Guard, add_contacts
from .descent import Stop, descend
from .energy import Energy, derivative_weights
from .repair import repair

_STAGE = Stop(steps=10, tolerance=5e-3)
_STRAGGLERS = 0.4  # once only this share is still gaining, the next stage takes it on alone
_FEW = 2000  # triangles, of which it does not pay to leave any out
_STUCK = 0.01  # of its energy: a blocked island that gains less in a stage has stalled
_MOST_EVEN = 0.95  # with no weight on angles at all, triangles would become needles
_DEGENERATE = 0.02  # the area that a triangle with none counts for, or it would swell and fold

Tick = Callable[[float], None]


@dataclass(frozen=True)
class Effort:
    """Each stage has a new preconditioner and new contacts, and goes on with the islands that
    are still improving. Their number bounds the time.
    """

    softness: tuple[float, ...]  # of each stage
    stalls: int  # after which a blocked island is left as it is
    unseen: float  # stretch that is not worth lowering
    brief_repair: bool


THOROUGH = Effort((0.4, 0.2, 0.1, *[0.05] * 9), stalls=3, unseen=0, brief_repair=False)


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
    guard, allowed = Guard(surface, flat.points), _fault_counts(surface, flat.points)
    best = flat.points
    for points in _stages(flat, energy, guard, effort, tick):
        sound = _fault_counts(surface, points) <= allowed
        best = np.where(sound[island], points, best)
    if (flawed := _fault_counts(surface, points) > 0).any():
        folded = replace(flat, points=points).only(flawed)
        points[flawed[island]] = repair(folded, brief=effort.brief_repair).points
        sound = flawed & (_fault_counts(surface, points) <= allowed)
        best = np.where((sound & ~guard.trespassing(points, sound))[island], points, best)
    return replace(flat, points=np.where(mirrored, best.conj(), best))


def _stages(
    flat: Flat, energy: Energy, guard: Guard, effort: Effort, tick: Tick
) -> Iterator[Points]:
    surface, points = flat.surface, flat.points
    island, floor = surface.vertex_island, effort.unseen**2 / 2 * surface.island_sum(surface.areas)
    active, blocked = np.ones(len(floor), bool), guard.overlapping()
    stalls, lowest = np.zeros(len(floor)), np.full(len(floor), np.inf)
    for stage, soft in enumerate(effort.softness):
        moved, goal = active.copy(), points.copy()
        part = replace(flat, points=points).only(moved)
        own = energy.only(moved[surface.island])
        own = replace(own, nodes=part.surface.triangles, size=len(part.points), soft=soft)
        excused = guard.excused[moved[surface.rim_island]]
        held_apart = add_contacts(own, part.surface, part.points, blocked[moved], excused)
        stop = replace(_STAGE, floor=floor[moved], stragglers=_STRAGGLERS * (len(own.nodes) > _FEW))
        with suppress(SolveError):
            each_step = partial(tick, stage / len(effort.softness))
            goal[moved[island]], active[moved] = descend_stage(held_apart, part, each_step, stop)
        share = guard.safe_share(points, goal, moved)
        points = points + share[island] * (goal - points)
        yield points
        active |= share < 1
        if (active & blocked).any():
            values = replace(own, soft=energy.soft).evaluate(
                own.differentials(points[moved[island]])
            )[0]
            now = lowest.copy()
            now[moved] = part.surface.island_sum(values)
            stalls += moved & blocked & ((now + _STUCK * (now + floor) > lowest) | (share == 0))
            lowest = np.where(blocked, np.minimum(lowest, now), lowest)
        blocked |= share < 1
        active &= stalls < effort.stalls
        if not active.any():
            break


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


def _fault_counts(surface: Surface, points: Points) -> Floats:
    return surface.island_sum(faulty_triangles(surface, signed_areas(points[surface.triangles])))
