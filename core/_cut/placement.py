"""Where cones go.

Each round tries the vertices where the log scale or its adjoint peaks, at one back-substitution
each, and then drops the cones that gain least for their seam. So cones also move.
"""

from collections.abc import Callable, Sequence

import numpy as np
from scipy.sparse import csr_array

from .._arrays import Bools, Floats, Ints, group_argmax, group_mean, run_ranks, run_starts
from .angles import QUARTER, AngleFit, Cones, Solution

_ROUNDS = 24
_SLIDES = (0.2, 0.1, 0.15, 0.07, 0.04)  # as shares of the distance between cones
_FEW = 16  # cones, each of whose places then matters enough for every slide
_GROWTH = 0.4
_MOST_ON_CREASES = 100
_PRUNINGS = 3  # on a coarse field, whose correction makes every change look worse than it is
_NEAR_GOAL = 2.5
_MANY = 200  # cones, for which a slide would take as long as all the rest
_PATIENCE = 3  # rounds; on a torus the first few cones gain nothing
_LEAST_GAIN = 0.02  # of the variance, for a round to be worth its cones


class Placement:
    """`points` (V, 3) serve to guess a cone's seam. No cone goes where `cone_weights` (V,) is 0."""

    def __init__(
        self, fit: AngleFit, points: Floats, cone_weights: Floats, tick: Callable[[], None]
    ) -> None:
        self._fit, self._field, self._tick = fit, fit.field, tick
        self._points, self._cone_weights = points, cone_weights

    def add_until(self, cones: Cones, goal: Floats, most: Ints, quarter_turns: bool) -> Cones:
        """Add cones until each island's `area` is predicted to be `goal`, they stop helping, or
        it has the `most` that are worth fitting.
        """
        solution = self._fit.best(cones)
        solution = self._fit.corrected(cones, solution) if cones.counts.any() else solution
        stalled, idle = np.zeros(len(goal), bool), np.zeros(len(goal), np.intp)
        for _ in range(_ROUNDS):
            lacking = self._lacking(cones, solution)
            growing = lacking | (~stalled & (cones.counts < most) & (solution.variance > goal**2))
            if not growing.any():
                break
            gain = np.maximum(2, _GROWTH * cones.counts).astype(np.intp) * growing
            before = solution.variance
            cones, solution = self._grow(cones, solution, gain + 2 * growing, cones.counts + gain)
            # Far from the goal, a coarse field's error does not matter yet.
            if ((solution.variance < (_NEAR_GOAL * goal) ** 2) | (idle > 0)).any():
                solution = self._fit.corrected(cones, solution)
            idle = (idle + 1) * (~lacking & (solution.variance > (1 - _LEAST_GAIN) * before))
            stalled |= idle >= _PATIENCE
            if quarter_turns:  # smaller angles would only be rounded away
                stalled |= np.abs(solution.angles).sum(axis=1) < 0.8 * QUARTER * cones.counts
        return cones

    def refine(self, cones: Cones, goal: Floats) -> Cones:
        """Move the cones to better places, and drop those that `goal` does not need."""
        solution = self._fit.best(cones)
        sliding = np.isfinite(goal) & (cones.counts <= _MANY)
        cones, solution = self._slide(cones, solution, sliding, _SLIDES[:1])
        solution = self._fit.corrected(cones, solution)
        allowance = np.maximum(goal**2 - solution.variance, _LEAST_GAIN * solution.variance) + 1e-14
        for _ in range(_PRUNINGS if self._fit.is_coarse else 1):
            cones = self._prune(cones, solution, cones.counts, allowance)
            solution = self._fit.corrected(cones, self._fit.best(cones))
            allowance = goal**2 - solution.variance
        return cones

    def add_on_creases(self, cones: Cones, open_: Bools, islands: Bools) -> Cones:
        """More cones, on the most curved of the `open_` vertices.

        Among long, thin triangles the log scale barely shows what a vertex's curvature costs.
        """
        field, island = self._field, self._field.island
        worth = np.abs(field.curvature) * np.sqrt(field.mass) * self._cone_weights
        found = np.flatnonzero(open_ & self._vacant(cones) & islands[island] & (worth > 1e-9))
        sites, rank = _ranked(found, worth[found], island)
        most = np.clip(cones.counts // 2, 4, _MOST_ON_CREASES)
        return self._fit.added(cones, sites[rank < most[island[sites]]], kept=True)

    def add_exactly(self, cones: Cones, counts: Ints) -> Cones:
        """As many cones as `counts`, or as there are places for."""
        solution = self._fit.best(cones)
        for _ in range(_ROUNDS):
            step = np.maximum(2, _GROWTH * cones.counts).astype(np.intp)
            gain = np.clip(counts - cones.counts, 0, step)
            if not gain.any():
                break
            tries = gain + 2 * (gain > 0)
            cones, solution = self._grow(cones, solution, tries, cones.counts + gain, fill=True)
        slides = _SLIDES if counts.max() <= _FEW else _SLIDES[:1]
        return self._trim(*self._slide(cones, solution, counts > 0, slides), counts)

    def _trim(self, cones: Cones, solution: Solution, counts: Ints) -> Cones:
        """Drop each island's smallest cone until it has `counts`, or only kept ones."""
        while True:
            spare = ~cones.kept & (cones.vertex >= 0)
            surplus = (cones.counts > counts) & spare.any(axis=1)
            if not surplus.any():
                return cones
            smallest = np.where(spare, np.abs(solution.angles), np.inf).argmin(axis=1)
            cones = cones.without(
                surplus[:, None] & (np.arange(spare.shape[1]) == smallest[:, None])
            )
            solution = self._fit.best(cones)

    def _log_scale(self, cones: Cones, solution: Solution) -> Floats:
        field, present = self._field, cones.vertex >= 0
        return field.centred(field.log_scale(cones.vertex[present], solution.angles[present]))

    def _vacant(self, cones: Cones) -> Bools:
        vacant = np.ones(len(self._field.site) + 1, bool)
        vacant[cones.vertex] = vacant[-1] = False
        return vacant[self._field.site]

    def _lacking(self, cones: Cones, solution: Solution) -> Bools:
        """Closed islands whose cones cannot yet hold all of their curvature."""
        allowed = np.clip(solution.angles, *solution.limits.transpose(2, 0, 1))
        beyond = (np.abs(solution.angles - allowed) > 1e-9) & np.isnan(cones.given)
        unmet = np.abs(solution.angles.sum(axis=1) - self._field.total) > 1e-6
        return self._field.closed & (beyond.any(axis=1) | unmet)

    def _grow(
        self, cones: Cones, solution: Solution, tries: Ints, counts: Ints, fill: bool = False
    ) -> tuple[Cones, Solution]:
        return self._try_places(cones, self._candidates(cones, solution, tries, fill), counts)

    def _slide(
        self, cones: Cones, solution: Solution, islands: Bools, shares: Sequence[float]
    ) -> tuple[Cones, Solution]:
        """Offer each cone a place some way down its slope, and keep the better of the two."""
        field, island = self._field, self._field.island
        for share in shares:
            distorted = islands & (solution.variance > 1e-12)
            movable = (cones.vertex >= 0) & ~cones.kept & distorted[:, None]
            if not movable.any():
                break
            places, rising = cones.vertex[movable], solution.angles[movable] < 0
            spacing = np.sqrt(np.bincount(island) / np.maximum(cones.counts, 1))  # in edges
            hops = np.ceil(share * spacing)[island[places]]
            adjoint = self._adjoint(cones, solution, self._log_scale(cones, solution))
            onward = np.stack(
                [_highest_neighbours(field.matrix, sign * adjoint) for sign in (-1, 1)]
            )
            for hop in range(int(hops.max())):
                places = np.where(hop < hops, onward[rising * 1, places], places)
            places = places[self._vacant(cones)[places] & (self._cone_weights[places] > 0.5)]
            cones, solution = self._try_places(cones, np.unique(field.site[places]), cones.counts)
        return cones, solution

    def _try_places(self, cones: Cones, places: Ints, counts: Ints) -> tuple[Cones, Solution]:
        """Add cones, and drop the least useful until there are `counts`."""
        self._tick()
        cones, unlimited = self._fit.added(cones, places), np.full(len(counts), np.inf)
        cones = self._prune(cones, self._fit.best(cones), cones.counts - counts, unlimited)
        return cones, self._fit.best(cones)

    def _adjoint(self, cones: Cones, solution: Solution, log_scale: Floats) -> Floats:
        """The rate at which a cone at each vertex would raise the variance."""
        field, island = self._field, self._field.island
        adjoint = field.potential(field.mass * log_scale)
        adjoint = np.where(field.closed[island], field.centred(adjoint), adjoint)
        # On a closed island the angle has to come from the other cones.
        free = cones.vertex[solution.free]
        level = group_mean(adjoint[free], np.ones(len(free)), island[free], len(field.closed))
        return adjoint - (level * field.closed)[island]

    def _prune(self, cones: Cones, solution: Solution, most: Ints, allowance: Floats) -> Cones:
        if most.max() <= 0:
            return cones
        present, points = cones.vertex >= 0, self._points[cones.vertex]
        apart = sum((x[:, None] - x[:, :, None]) ** 2 for x in points.transpose(2, 0, 1))
        apart = np.where((apart > 0) & present[:, None], apart, np.inf)
        nearest = np.sqrt(apart.min(axis=2, initial=np.inf))
        nearest = np.where(np.isfinite(nearest) & present, nearest, 0)
        seam = nearest + nearest.sum(axis=1, keepdims=True) / (cones.counts[:, None] + 1) + 1e-100
        return cones.without(solution.least_useful(present & ~cones.kept, seam, most, allowance))

    def _candidates(self, cones: Cones, solution: Solution, tries: Ints, fill: bool) -> Ints:
        field, island = self._field, self._field.island
        log_scale = self._log_scale(cones, solution)
        adjoint = self._adjoint(cones, solution, log_scale)
        allowed = self._vacant(cones) & (tries > 0)[island]
        ranked = []
        for height, worth in ((log_scale, np.abs(log_scale * adjoint)), (adjoint, np.abs(adjoint))):
            worth = worth * self._cone_weights
            found = np.flatnonzero(allowed & (worth > 0) & _peaks(field.matrix, np.abs(height)))
            ranked.append(_ranked(field.site[found], worth[found], island))
        if fill:
            others = np.flatnonzero(allowed)
            vertices, rank = _ranked(
                field.site[others], np.abs(adjoint * self._cone_weights)[others], island
            )
            ranked.append((vertices, rank + len(island)))
        vertices, rank = (np.concatenate(parts) for parts in zip(*ranked, strict=True))
        vertices, rank = _ranked(vertices, -rank * 1.0, island)
        return vertices[rank < tries[island[vertices]]]


def _peaks(graph: csr_array, height: Floats) -> Bools:
    """The vertices that no neighbour is higher than."""
    return height >= np.maximum.reduceat(height[graph.indices], graph.indptr[:-1])


def _highest_neighbours(graph: csr_array, height: Floats) -> Ints:
    """Or the vertex itself, where it is a peak."""
    vertex = np.repeat(np.arange(len(height)), np.diff(graph.indptr))
    return graph.indices[group_argmax(height[graph.indices], vertex, len(height))].astype(np.intp)


def _ranked(vertices: Ints, worth: Floats, island: Ints) -> tuple[Ints, Ints]:
    """The distinct vertices, and the rank of each on its island, from 0 for the worthiest."""
    order = np.argsort(-worth, kind="stable")
    vertices = vertices[order][np.sort(np.unique(vertices[order], return_index=True)[1])]
    vertices = vertices[np.argsort(island[vertices], kind="stable")]
    return vertices, run_ranks(run_starts(island[vertices]))
