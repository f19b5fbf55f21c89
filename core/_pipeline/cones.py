"""Which cones each island gets, and the map that meets the goal."""

from functools import partial

import numpy as np

from .._arrays import Bools, Floats, Ints, renumbering
from .._cut.angles import AngleFit, Cones
from .._cut.cones import (
    close_seams_at_cones,
    cuts_through_cones,
    enforce_gauss_bonnet,
    in_quarters,
    marked_sites,
    too_few_cones,
)
from .._cut.costs import seam_graph, vertex_points
from .._cut.deepen import is_slivery
from .._cut.levels import Level
from .._cut.precut import handle_and_crease_cuts
from .._cut.topology import open_tubes
from .._flatten.outer import choose_outer_loops
from .._flatten.scale_field import ScaleField
from .._flatten.seamless import ConeMap
from .._measure.distortion import island_distortion
from .._mesh.flat import Flat, joined
from .._mesh.surface import Surface, cut_along, origins
from .._status import Status
from .diagnostics import Diagnostics
from .flattening import batches_by_size, flatten_duplicates_once, isolate_failures
from .goal import repair_if_near_goal
from .plan import Plan
from .request import Request

_ATTEMPTS, _SMALL = (3, 6), 5000  # for islands of at least, and of fewer than, so many triangles
_STRETCH_ALLOWED = 1.5  # times the goal for area, which alone would let needles shear freely
_TRUSTED = 0.7  # the share of the real distortion that the prediction must account for
# Among slivers the log scale misses most of the distortion, so the real map must guide the cuts.
_MOST_CONES, _MOST_AMONG_SLIVERS = 400, 40
_TWO_FACTORS = 100_000  # the most vertices for which the uncut factor is kept beside the cut one
_LEAST_CLOSED = 3  # cones, as one can take less than a full turn


def cut_through_cones(
    surfaces: list[Surface], plan: Plan, request: Request, log: Diagnostics
) -> list[Flat]:
    """Place cones, cut to them, flatten seamlessly and repair."""
    batch, flats = partial(_flatten_batch, plan=plan, request=request, log=log), []

    def flatten(part: Surface) -> list[Flat]:
        return [flat for own in batches_by_size(part) for flat in isolate_failures(batch, own, log)]

    for surface in surfaces:
        marks = request.marks
        handled = marks.scale_handles.counts(surface) + marks.bend_handles.counts(surface) > 0
        log.note(surface, handled, "had handles as well as cones, and only the cones played a part")
        unmarked = plan.of(surface).reach_goal & (request.mesh.avoid is None)
        flats += flatten_duplicates_once(flatten, surface, unmarked)
    return flats


def _flatten_batch(surface: Surface, plan: Plan, request: Request, log: Diagnostics) -> list[Flat]:
    """The islands should be of similar size, since they are padded to the largest."""
    own, options = plan.of(surface), request.options
    search = _ConeSearch(_precut(surface, own, request, log), plan, request, log)
    cones = search.marked_cones()
    if (refused := search.refuse_impossible(cones)).any():
        return [] if refused.all() else _flatten_batch(surface.only(~refused), plan, request, log)
    cones = search.with_tube_ends(cones)
    if options.cone_count and options.cuts != "NONE":
        return [search.flatten(search.fill_count(cones, own.seek_cones))]
    aim = np.where(own.seek_cones, options.max_distortion, np.inf)
    attempts = _ATTEMPTS[int(np.bincount(surface.island).max() < _SMALL)]
    return [search.meet_goal(cones, aim, own.free_cuts, attempts)]


def _precut(surface: Surface, own: Plan, request: Request, log: Diagnostics) -> Surface:
    if request.options.quarter_turns or request.options.cone_count:
        log.note(surface, own.open_handles, "had too many handles for cones alone to flatten")
    cuts = handle_and_crease_cuts(surface, request.mesh, own.open_handles, own.unfold_creases)
    return cut_along(surface, cuts) if len(cuts) else surface


def _distortion_error(flat: Flat) -> Floats:
    """What is held against the goal, by island. Cuts through cones never part an island."""
    _, area, stretch = island_distortion(flat.surface, flat.corners)
    return np.maximum(area, stretch / _STRETCH_ALLOWED)


def _keep_better(first: Flat, retried: Flat) -> Flat:
    """`retried` has some of the same islands, in any order."""
    sources = first.surface.source_islands
    order = np.argsort(sources)
    same = order[np.searchsorted(sources[order], retried.surface.source_islands)]
    better = _distortion_error(retried) < _distortion_error(first)[same]
    kept = ~np.isin(np.arange(len(order)), same[better])
    return joined(
        [flat.only(mine) for flat, mine in ((first, kept), (retried, better)) if mine.any()]
    )


class _ConeSearch:
    """The cones of a batch of islands, all from one factorization."""

    def __init__(self, seamed: Surface, plan: Plan, request: Request, log: Diagnostics) -> None:
        surface = close_seams_at_cones(request.cones, seamed, request.mesh.triangles)
        self._surface, self._request, self._log = surface, request, log
        self._seamed, self._plan = seamed, plan
        self._tick = partial(request.progress, "Placing cones", 0.2)
        self._may_redo, self._slivery = plan.of(surface).reach_goal, is_slivery(surface)
        self._most = np.where(self._may_redo & self._slivery, _MOST_AMONG_SLIVERS, _MOST_CONES)
        points = vertex_points(surface, request.mesh)
        self._field = ScaleField(surface, choose_outer_loops(surface), points)
        self._level = Level(self._field, points, request.mesh.cut_weights(surface), self._tick)

    @property
    def _fit(self) -> AngleFit:
        return self._level.fit

    def marked_cones(self) -> Cones:
        vertices, angles = self._request.cones.on(self._surface)
        stray = self._surface.vertex_island[vertices[self._field.site[vertices] < 0]]
        self._note(stray, "had cones on the outer boundary, which played no part; clear them")
        sites, first = marked_sites(self._field, vertices)
        angles = in_quarters(angles) if self._request.options.quarter_turns else angles
        return self._fit.added(self._fit.none(), sites, angles[first], kept=True)

    def refuse_impossible(self, cones: Cones) -> Bools:
        """A closed island that gets no other cones needs enough to hold its curvature."""
        alone = self._request.options.cuts != "AUTO"
        few = (cones.counts > 0) & too_few_cones(self._field, cones.counts)
        reason = (
            "it is closed, and fewer than three cones cannot flatten it; mark more, or use AUTO"
        )
        reasons = dict.fromkeys(np.flatnonzero(few & alone).tolist(), reason)
        return self._log.explain(self._surface, reasons, Status.BAD_CONES)

    def with_tube_ends(self, cones: Cones) -> Cones:
        """A tube's far rim is a cone, so that the cut runs from rim to rim."""
        ends, island = np.flatnonzero(self._field.is_hole), self._surface.vertex_island
        bare = open_tubes(self._surface, self._request.mesh.triangles) & (cones.counts == 0)
        return self._fit.added(cones, ends[bare[island[ends]]], kept=True)

    def fill_count(self, cones: Cones, seeking: Bools) -> Cones:
        asked = self._request.options.cone_count
        least = np.where(self._field.closed & (self._field.total > 0), _LEAST_CLOSED, 0)
        counts = np.where(seeking, np.maximum(np.maximum(asked, least), cones.counts), cones.counts)
        cones = self._round_to_quarters(
            self._level.placement.add_exactly(cones, counts), may_vanish=False
        )
        self._note(seeking & (cones.counts != asked), f"could not take exactly {asked} cones")
        return cones

    def meet_goal(self, cones: Cones, aim: Floats, free_cuts: Bools, attempts: int) -> Flat:
        """`aim` is infinite where no cones are sought. The prediction is linear, so an island that
        misses the goal tries again with more cones, and its best attempt counts. With many cones it
        is quicker to leave the rest to `reach_goal`.
        """
        options = self._request.options
        if np.isfinite(aim).any():
            cones = self._seek(cones, aim)
        flat = self.flatten(self._round_to_quarters(cones, may_vanish=True), free_cuts)
        goal, error = options.max_distortion, _distortion_error(flat)
        predicted = np.sqrt(self._fit.best(cones).variance)
        improvable = (
            np.isfinite(aim) & (error > goal + 1e-6) & (predicted <= np.maximum(goal, error / 2))
        )
        doubtful = predicted < _TRUSTED * error
        room = np.where(doubtful | self._slivery, self._most / 2, self._most)
        improvable &= ~self._may_redo | (cones.counts < room)
        if attempts == 1 or options.quarter_turns or not improvable.any():
            return flat
        uncut = np.bincount(origins(flat.surface.triangles, self._surface.triangles)) == 1
        cones = self._level.placement.add_on_creases(
            cones, self._level.at_vertices(uncut), improvable & doubtful
        )
        aim = 0.93 * predicted[improvable] * np.maximum(goal / error[improvable], _TRUSTED)
        search, cones = self._only(improvable, cones)
        return _keep_better(flat, search.meet_goal(cones, aim, free_cuts[improvable], attempts - 1))

    def _seek(self, cones: Cones, aim: Floats) -> Cones:
        """On the real vertices among slivers, and for angles that must agree with the editor's."""
        most, rounded = self._most, self._request.options.quarter_turns
        if rounded or self._slivery.any() or not np.isfinite(aim).all():
            cones = self._level.placement.add_until(cones, aim, most, rounded)
        else:
            self._level, cones = self._level.add_until(cones, aim, most)
        return self._level.placement.refine(cones, aim)

    def flatten(self, cones: Cones, free_cuts: Bools | None = None) -> Flat:
        self._tick()
        present = cones.vertex >= 0
        angles = self._enforce_gauss_bonnet(self._fit.best(cones).angles, present)
        sites, mesh = self._level.sites(cones), self._request.mesh
        log_scale = self._field.log_scale(sites, angles[present])
        if len(log_scale) > _TWO_FACTORS:
            self._field.drop_factor()
        cuts = cuts_through_cones(self._field, seam_graph(self._seamed, mesh), sites)
        cone_map = ConeMap(self._field, cut_along(self._seamed, cuts), sites, mesh.triangles)
        flat = cone_map.flatten(angles[present], free_cuts, log_scale)
        return repair_if_near_goal(
            flat, cone_map.outer, cone_map.partner, self._may_redo, self._request
        )

    def _only(self, islands: Bools, cones: Cones) -> tuple["_ConeSearch", Cones]:
        if islands.all():
            return self, cones
        search = _ConeSearch(self._seamed.only(islands), self._plan, self._request, self._log)
        carried, sites = (cones.vertex >= 0) & islands[:, None], self._level.sites(cones)
        kept = islands[self._surface.vertex_island]
        vertices = renumbering(kept)[sites[kept[sites]]]
        return search, search._fit.added(
            search._fit.none(), vertices, cones.given[carried], cones.kept[carried]
        )

    def _enforce_gauss_bonnet(self, angles: Floats, present: Bools) -> Floats:
        lack = (self._field.total - angles.sum(axis=1)) * self._field.closed
        for island in np.flatnonzero(np.abs(lack) > 1e-5):
            have, need = np.degrees([angles[island].sum(), self._field.total[island]])
            self._note(
                np.array([island]),
                f"had cone angles that summed to {have:.6g}°, and they were adjusted to the "
                f"{need:.0f}° that its closed surface needs",
            )
        return enforce_gauss_bonnet(self._field, angles, present)

    def _round_to_quarters(self, cones: Cones, may_vanish: bool) -> Cones:
        if not self._request.options.quarter_turns:
            return cones
        self._note(
            self._surface.genus > 0, "had handles, across whose cuts the turn is not rounded"
        )
        return self._fit.in_quarter_turns(cones, may_vanish)

    def _note(self, islands: Bools | Ints, predicate: str) -> None:
        self._log.note(self._surface, islands, predicate)
