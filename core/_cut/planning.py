"""Which cones each island gets, and the map that meets the goal."""

import numpy as np

from .._arrays import Bools, Floats, Ints, renumbering
from .._flat import Flat, joined
from .._flatten.outer import choose_outer_loops
from .._layout.distortion import island_distortion
from .._ledger import Ledger
from .._mesh.surface import Surface, origins
from .._request import Request
from .._status import Status
from .angles import AngleFit, Cones
from .cones import (
    ConeMap,
    held_to_gauss_bonnet,
    in_quarters,
    marked_sites,
    too_few_cones,
    zipped_for,
)
from .costs import seam_graph
from .field import ScaleField
from .graph import Graph
from .placement import Placement
from .precut import cut_handles_and_creases
from .topology import open_tubes

_ATTEMPTS, _SMALL = (3, 6), 5000  # for islands of at least, and of fewer than, so many triangles
_STRETCH_ALLOWED = 1.5  # times the goal for area, which alone would let needles shear freely
_TRUSTED = 0.7  # the share of the real distortion that the prediction must account for
_LEAST_CLOSED = 3  # cones, as one can take less than a full turn


def flatten_with_cones(surface: Surface, request: Request, ledger: Ledger) -> list[Flat]:
    """The islands should be of similar size, since they are padded to the largest."""
    graph = cut_handles_and_creases(seam_graph(surface, request), request, ledger)
    plan = _Plan(graph, request, ledger)
    cones = plan.marked_cones()
    if (refused := plan.refuse_impossible(cones)).any():
        return [] if refused.all() else flatten_with_cones(surface.only(~refused), request, ledger)
    cones = plan.with_tube_ends(cones)
    options, marked = request.options, request.cones.islands(surface) > 0
    seeking = np.full(len(marked), options.cuts == "AUTO") | (~marked & (options.cuts == "NEEDED"))
    if options.cone_count and options.cuts != "NONE":
        return [plan.flatten(plan.counted(cones, seeking))]
    aim = np.where(seeking, options.max_distortion, np.inf)
    loose = ~marked & (not options.quarter_turns)
    attempts = _ATTEMPTS[int(np.bincount(surface.island).max() < _SMALL)]
    return [plan.within_goal(cones, aim, loose, attempts)]


def _miss(flat: Flat) -> Floats:
    """What is held against the goal, by island. Cuts through cones never part an island."""
    _, area, stretch = island_distortion(flat.surface, flat.corners)
    return np.maximum(area, stretch / _STRETCH_ALLOWED)


def _better_of(first: Flat, retried: Flat) -> Flat:
    """`retried` has some of the same islands, in any order."""
    sources = first.surface.source_islands
    order = np.argsort(sources)
    same = order[np.searchsorted(sources[order], retried.surface.source_islands)]
    better = _miss(retried) < _miss(first)[same]
    kept = ~np.isin(np.arange(len(order)), same[better])
    return joined(
        [flat.only(mine) for flat, mine in ((first, kept), (retried, better)) if mine.any()]
    )


class _Plan:
    def __init__(self, graph: Graph, request: Request, ledger: Ledger) -> None:
        surface = zipped_for(request.cones, graph.surface, request.triangles)
        self._surface, self._request, self._ledger = surface, request, ledger
        self._graph = graph
        self._field = ScaleField(surface, choose_outer_loops(surface))
        self._fit = AngleFit(self._field)
        self._placement = Placement(
            self._fit, graph.on(surface).points, self._welcome(), self._tick
        )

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
        return self._ledger.explain(self._surface, reasons, Status.BAD_CONES)

    def with_tube_ends(self, cones: Cones) -> Cones:
        """A tube's far rim is a cone, so that the cut runs from rim to rim."""
        ends, island = np.flatnonzero(self._field.is_hole), self._surface.vertex_island
        bare = open_tubes(self._surface, self._request) & (cones.counts == 0)
        return self._fit.added(cones, ends[bare[island[ends]]], kept=True)

    def counted(self, cones: Cones, seeking: Bools) -> Cones:
        asked = self._request.options.cone_count
        least = np.where(self._field.closed & (self._field.total > 0), _LEAST_CLOSED, 0)
        counts = np.where(seeking, np.maximum(np.maximum(asked, least), cones.counts), cones.counts)
        cones = self._rounded(self._placement.exactly(cones, counts), may_vanish=False)
        self._note(seeking & (cones.counts != asked), f"could not take exactly {asked} cones")
        return cones

    def within_goal(self, cones: Cones, aim: Floats, loose: Bools, attempts: int) -> Flat:
        """`aim` is infinite where no cones are sought. The prediction is linear, so an island that
        misses the goal tries again with more cones, and its best attempt counts.
        """
        options = self._request.options
        if np.isfinite(aim).any():
            cones = self._placement.until(cones, aim, options.quarter_turns)
        flat = self.flatten(self._rounded(cones, may_vanish=True), loose)
        goal, miss = options.max_distortion, _miss(flat)
        predicted = np.sqrt(self._fit.best(cones).variance)
        hopeful = (
            np.isfinite(aim) & (miss > goal + 1e-6) & (predicted <= np.maximum(goal, miss / 2))
        )
        if attempts == 1 or options.quarter_turns or not hopeful.any():
            return flat
        uncut = np.bincount(origins(flat.surface.triangles, self._surface.triangles)) == 1
        cones = self._placement.on_creases(cones, uncut, hopeful & (predicted < _TRUSTED * miss))
        aim = 0.93 * predicted[hopeful] * np.maximum(goal / miss[hopeful], _TRUSTED)
        plan, cones = self._only(hopeful, cones)
        return _better_of(flat, plan.within_goal(cones, aim, loose[hopeful], attempts - 1))

    def flatten(self, cones: Cones, loose: Bools | None = None) -> Flat:
        self._tick()
        present = cones.vertex >= 0
        angles = self._held_to_gauss_bonnet(self._fit.best(cones).angles, present)
        opened = ConeMap(self._field, self._graph, cones.vertex[present], self._request.triangles)
        return opened.flatten(angles[present], self._tick, loose)

    def _only(self, islands: Bools, cones: Cones) -> tuple["_Plan", Cones]:
        if islands.all():
            return self, cones
        plan = _Plan(self._graph.only(islands), self._request, self._ledger)
        carried = (cones.vertex >= 0) & islands[:, None]
        vertices = renumbering(islands[self._surface.vertex_island])[cones.vertex[carried]]
        return plan, plan._fit.added(
            plan._fit.none(), vertices, cones.given[carried], cones.kept[carried]
        )

    def _held_to_gauss_bonnet(self, angles: Floats, present: Bools) -> Floats:
        lack = (self._field.total - angles.sum(axis=1)) * self._field.closed
        for island in np.flatnonzero(np.abs(lack) > 1e-5):
            have, need = np.degrees([angles[island].sum(), self._field.total[island]])
            self._note(
                np.array([island]),
                f"had cone angles that summed to {have:.6g}°, and they were adjusted to the "
                f"{need:.0f}° that its closed surface needs",
            )
        return held_to_gauss_bonnet(self._field, angles, present)

    def _rounded(self, cones: Cones, may_vanish: bool) -> Cones:
        if not self._request.options.quarter_turns:
            return cones
        self._note(
            self._surface.genus > 0, "had handles, across whose cuts the turn is not rounded"
        )
        return self._fit.in_quarter_turns(cones, may_vanish)

    def _welcome(self) -> Floats:
        """No cone goes where the user painted."""
        surface, avoid = self._surface, self._request.avoid
        welcome = np.ones(surface.vertex_count)
        if avoid is not None:
            welcome[surface.triangles] = (
                1 - avoid[self._request.triangles.ravel()[surface.source_corners]]
            )
        return welcome

    def _note(self, islands: Bools | Ints, predicate: str) -> None:
        self._ledger.note(self._surface, islands, predicate)

    def _tick(self) -> None:
        self._request.progress("Placing cones", 0.2)
