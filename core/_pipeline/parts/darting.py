"""Add darts to opened parts, each only where it earns its seam."""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from ..._arrays import Bools, Floats, Ints, group_any, group_sum
from ..._cut.parts.darts import propose_darts
from ..._cut.parts.facets import borders_of, regions_between
from ..._cut.parts.forecast import ScaleForecast
from ..._cut.parts.routes import Routes
from ..._errors import SolveError
from ..._mesh.surface import Surface, origins
from ..request import Progress
from .costs import dart_costs, offset_tolls
from .survey import Survey, leading

SLIVER = 0.08  # of a part: a dart and its mirror image may not cut less than this off
_ROUNDS, _DARTS_PER_ROUND = 16, 6
# A dart earns its seam if it lowers its piece's variance by this much per cost, in squared goals.
_PRICE = 18
_CLUTTER = 0.012  # what even the shortest dart costs, over the root of the part's area
_HALVING, _LOPSIDED = 3, 10  # times the price: if it parts the island, and if it is not symmetric
_EVEN_SOFT, _EVEN_EXACT = 1.5, 0.6  # goals of spread in log scale that need no dart
_CRUSHED = 0.42  # the spread past which a part is opened whatever its size
_SMALLEST_HEAD = 0.03  # of its piece
_DEAREST = 1.5  # for a seam to the far end of a tube: a mouth is such a hole too, but gets none


@dataclass(frozen=True)
class Aim:
    goal: float
    spares_sheets: bool  # relaxing comes first on them


def add_darts(survey: Survey, cuts: Bools, pending: Bools, aim: Aim, progress: Progress) -> Bools:
    """To the parts of the `pending` triangles. Large parts go first, so that the seams of small
    ones can continue theirs.
    """
    borders, costs = cuts, dart_costs(survey, survey.cut(cuts))
    for _ in range(_ROUNDS):
        cut = survey.cut(cuts)
        active, other = group_any(pending, cut.island, cut.island_count), survey.island_images(cut)
        active &= active[other] | (other < 0)  # one whose mirrored darts have gaps goes on alone
        now = active & leading(other) & ~_waiting(survey, cut, active)
        if not now.any():
            break
        done, tolls = now.copy(), offset_tolls(survey, cut, cuts, borders)
        with suppress(SolveError):  # flattening will find the island at fault
            darts, done[now] = _find_darts(survey, cut.only(now), costs + tolls, aim, progress)
            cuts = cuts | darts
        pending = pending & (active & ~done)[cut.island]
    return cuts


def _waiting(survey: Survey, cut: Surface, active: Bools) -> Bools:
    """The soft parts beside a larger one that is still being opened."""
    rim, sizes = cut.loops.halfedges, cut.island_sum(cut.areas)
    beyond = survey.surface.twin[rim]
    other = cut.island[beyond // 3]
    larger = (beyond >= 0) & active[other] & (sizes[other] > 1.1 * sizes[cut.rim_island])
    return group_any(larger & ~survey.hard[rim // 3], cut.rim_island, len(active))


def _find_darts(
    survey: Survey, part: Surface, costs: Floats, aim: Aim, progress: Progress
) -> tuple[Bools, Bools]:
    """The next few darts, and the islands of `part` that need no more."""
    forecast, darts = ScaleForecast.of(part), np.zeros(len(costs), bool)
    uneven = forecast.variance > _tolerated(survey, part, aim)
    if not uneven.any():
        return darts, ~uneven
    if uneven[part.island].mean() > 0.7:
        uneven[:] = True
    else:
        part = part.only(uneven)
        forecast = ScaleForecast.of(part)
    darter, done = _Darter(survey, part, forecast, costs, aim), ~uneven
    for _ in range(_DARTS_PER_ROUND):
        progress("Opening parts", 0.3)
        if not darter.add_best():
            break
    own, done[uneven] = part.source_corners.ravel(), darter.done
    darts[own] = darter.darts
    darts = survey.closure(darts)
    darts[own] = darter.darts  # an island across the plane has its images already
    return darts, done


def _tolerated(survey: Survey, part: Surface, aim: Aim) -> Floats:
    """The variance of each island that is left to relaxing."""
    soft = np.maximum(_EVEN_SOFT * aim.goal, _CRUSHED * _is_spared(survey, part, aim))
    is_exact = survey.share(part, survey.exact) > 0.5
    return np.where(is_exact, _EVEN_EXACT * aim.goal, soft) ** 2 + 1e-9


def _is_spared(survey: Survey, part: Surface, aim: Aim) -> Bools:
    return survey.sheets(part) & aim.spares_sheets


class _Darter:
    """Adds darts to some islands, one to each at a time."""

    def __init__(
        self, survey: Survey, part: Surface, forecast: ScaleForecast, costs: Floats, aim: Aim
    ) -> None:
        self._survey, self._part, self._forecast, self._goal = survey, part, forecast, aim.goal
        self._own, self._island = part.source_corners.ravel(), np.repeat(part.island, 3)
        self._costs, self._tolerated = costs[self._own], _tolerated(survey, part, aim)
        self._routes = Routes(survey.graph(part, costs), survey.on_plane(part))
        self._whole = survey.shape.island_areas[part.source_islands]
        self._share = part.island_sum(part.areas) / self._whole
        self._is_exact = survey.share(part, survey.exact) > 0.5
        self._is_spared = _is_spared(survey, part, aim)
        self.darts = np.zeros(len(self._own), bool)
        self.done = np.zeros(part.island_count, bool)
        self._busy = ~self.done  # the others are done, or their forecast no longer holds

    def add_best(self) -> bool:
        """The dart that gains most over its price, where any does. Whether more may follow."""
        busy = self._busy & (self._forecast.variance > self._tolerated)
        if not busy.any():
            self.done |= self._busy
            return False
        if self.darts.any():
            self._routes.go_on(self._roots(busy), busy)
        else:
            self._routes.start_from(self._roots(busy))
        dearest = np.where(self._share > _SMALLEST_HEAD, _DEAREST, np.inf)
        proposals, is_tube = propose_darts(self._routes, self._forecast, dearest)
        offers = [self._mirrored(proposal) for proposal in proposals]
        forecasts = self._forecast.with_each([self._from_root(x[0]) for x in offers])
        best, chosen, parted = np.zeros(len(busy)), self.darts & False, busy & False
        before, kept = self._forecast.variance + 1e-30, forecasts[:1]
        for proposal, (darts, parts, lopsided), after in zip(
            proposals, offers, forecasts, strict=True
        ):
            surcharge = np.where(parts, _HALVING, 1) * np.where(lopsided, _LOPSIDED, 1)
            detours = self._routes.detours(proposal)
            merit = self._merit(darts, before, after.variance, is_tube, detours, surcharge) * busy
            if (better := merit > best).any():
                chosen = np.where(better[self._island], darts, chosen)
                kept = [kept[0].where(better, after) if best.any() else after]
            best, parted = np.maximum(merit, best), np.where(better, parts, parted)
        self.done |= self._busy & (best == 0)
        self._busy = (best > 0) & ~parted & ~self._reaches_hole(chosen)
        self._forecast = kept[0] if kept else self._forecast  # it counts only on the busy islands
        self.darts |= chosen
        return bool(self._busy.any())

    def _roots(self, islands: Bools) -> Ints:
        part = self._part
        outer = part.loops.only(self._forecast.field.is_outer).vertices
        roots = np.append(outer, part.triangles.ravel()[self.darts])
        return roots[islands[part.vertex_island[roots]]]

    def _from_root(self, darts: Bools) -> Ints:
        """Their new vertices, in order."""
        vertices = np.unique(self._part.triangles.ravel()[darts])
        distance = self._routes.distance[vertices]
        return vertices[distance > 0][np.argsort(distance[distance > 0], kind="stable")]

    def _merit(
        self,
        darts: Bools,
        before: Floats,
        after: Floats,
        is_tube: Bools,
        detours: Floats,
        surcharge: Floats,
    ) -> Floats:
        """Zero for a dart that is not wanted. It takes the variance from `before` to `after`."""
        cost = group_sum(self._costs[darts], self._island[darts], len(before)) / 2
        price = ((cost + detours) / np.sqrt(self._whole) + _CLUTTER * np.sqrt(self._share)) * _PRICE
        price *= self._goal**2 * surcharge
        merit = np.minimum(before, 1) * (1 - after / before) * self._share / (price + 1e-30)
        uncrushes = (before > _CRUSHED**2) & (after < 0.9 * before) & (merit > self._share)
        wanted = (merit > 1) | uncrushes | (self._is_exact & (after < 0.3 * before)) | is_tube
        # A sheet that is not crushed is opened only if it then lies quite flat, as a cone does.
        wanted &= ~self._is_spared | (before > _CRUSHED**2) | (after < 0.01 * before)
        return np.maximum(merit, 1e-9) * (wanted & (cost > 0))

    def _mirrored(self, proposal: Ints) -> tuple[Bools, Bools, Bools]:
        """The darts with their mirror images; the islands that they part; and those on which an
        image has a gap, since it would have cut a sliver off.
        """
        part, new = self._part, (self._part.twin >= 0) & ~self.darts
        alone, darts = (
            self._survey.flags(part, proposal, x)[self._own] & new for x in (False, True)
        )
        if np.array_equal(alone, darts):
            return darts, self.done & False, self.done & False
        count, region = regions_between(part, darts | self.darts)
        parent = origins(region, part.island)
        is_sliver = (
            group_sum(part.areas, region, count) < SLIVER * part.island_sum(part.areas)[parent]
        )
        beside = np.repeat(is_sliver[region], 3)
        gaps = darts & ~alone & (beside | beside[part.twin]) & borders_of(part, region)
        pieces = np.bincount(parent[~is_sliver], minlength=len(self.done))
        return darts & ~gaps, pieces > 1, group_any(gaps, self._island, len(pieces))

    def _reaches_hole(self, darts: Bools) -> Bools:
        part, on_dart = self._part, np.zeros(self._part.vertex_count, bool)
        on_dart[part.triangles.ravel()[darts]] = True
        holes = part.loops.only(~self._forecast.field.is_outer).vertices
        return group_any(on_dart[holes], part.vertex_island[holes], part.island_count)
