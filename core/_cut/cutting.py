"""Decide which islands are cut, and flatten all of them."""

from dataclasses import replace

import numpy as np

from .._arrays import Bools, group_any, group_sum
from .._flat import Flat, Pose, joined, solved_apart
from .._layout.distortion import area_distortion
from .._layout.orient import turn_upright
from .._ledger import Ledger
from .._mesh.surface import Surface
from .._relax.repair import faulty_triangles, repair
from .._request import Request
from .._shape.shaping import flatten_to_shape
from .._status import Status
from .costs import seam_graph
from .planning import flatten_with_cones
from .split import split
from .topology import open_tubes, opened_for_shape

_TOO_DISTORTED = 0.5  # the `area` past which cuts="NEEDED" cuts an island that lies flat
_SIZE_CLASS = 4  # islands within this factor in size share their cone solves
_BATCH = 120_000  # triangles


def flatten_all(surface: Surface, request: Request, ledger: Ledger) -> list[Flat]:
    options = request.options
    has_cones = request.cones.islands(surface) > 0
    if options.shape != "FREE":
        ledger.note(surface, has_cones, "had cones, which play a part only with the free shape")
        if options.cone_count and options.cuts != "NONE":
            ledger.note(surface, ~has_cones, "got no automatic cones, which need the free shape")
        return _repaired(_shaped(surface, request, ledger), request)
    coned = has_cones.copy()
    if options.cuts != "NONE":
        coned |= (surface.loop_counts == 0) | (surface.genus > 0) | (options.cone_count > 0)
        coned |= open_tubes(surface, request) & ~_is_steered(surface, request)
    elif options.cone_count:
        ledger.note(surface, ~coned, "got no automatic cones, as cuts is NONE")
    flats = _as_they_are(surface.only(~coned), request, ledger)
    rest = [surface.only(coned)]
    if options.cuts != "NONE" and flats:
        flat = joined(flats)
        limit = options.max_distortion if options.cuts == "AUTO" else _TOO_DISTORTED
        again = area_distortion(flat.surface, flat.areas) > limit
        again &= ~_is_steered(flat.surface, request)
        rest.append(flat.surface.only(again))
        flats = [flat.only(~again)] if not again.all() else []
    flats = _repaired(flats, request)
    cut = [
        flat for part in rest if part.island_count for flat in _with_cones(part, request, ledger)
    ]
    if options.cuts == "AUTO":
        flats, cut = [], flats + cut
    if cut and options.cuts != "NONE":
        cut = [_parted(joined(cut), surface, request, ledger)]
    return flats + cut


def _is_steered(surface: Surface, request: Request) -> Bools:
    """Islands that the user has shaped or pinned are not cut for their distortion."""
    marks = request.marks
    steering = (marks.scale_handles, marks.bend_handles, request.pins)
    return np.any([kind.islands(surface) for kind in steering], axis=0)


def _as_they_are(surface: Surface, request: Request, ledger: Ledger) -> list[Flat]:
    surface = ledger.set_aside(surface, surface.loop_counts == 0, Status.CLOSED)
    surface = ledger.set_aside(surface, surface.genus > 0, Status.HANDLES)
    return solved_apart(lambda part: flatten_to_shape(part, request, ledger), surface, ledger)


def _repaired(flats: list[Flat], request: Request) -> list[Flat]:
    return [repair(flat, tick=lambda: request.progress("Repairing", 0.1)) for flat in flats]


def _shaped(surface: Surface, request: Request, ledger: Ledger) -> list[Flat]:
    if request.options.cuts == "NONE":
        return _as_they_are(surface, request, ledger)
    shut = (surface.loop_counts == 0) | (surface.genus > 0)
    if request.options.shape == "RECTANGLE":
        shut |= open_tubes(surface, request)
    opened = [opened_for_shape(part, request) for part in _by_size(surface.only(shut))]
    return [
        f for part in (surface.only(~shut), *opened) for f in _as_they_are(part, request, ledger)
    ]


def _with_cones(surface: Surface, request: Request, ledger: Ledger) -> list[Flat]:
    marks = request.marks
    handled = marks.scale_handles.islands(surface) + marks.bend_handles.islands(surface) > 0
    ledger.note(surface, handled, "had handles as well as cones, and only the cones played a part")
    return [
        flat
        for part in _by_size(surface)
        for flat in solved_apart(lambda s: flatten_with_cones(s, request, ledger), part, ledger)
    ]


def _by_size(surface: Surface) -> list[Surface]:
    """Batches of islands that are alike in size, and small enough together."""
    sizes = np.bincount(surface.island)
    order = np.argsort(sizes, kind="stable")
    batch = np.empty(len(sizes))
    batch[order] = np.log(sizes[order]) // np.log(_SIZE_CLASS) + np.cumsum(sizes[order]) // _BATCH
    return [surface.only(batch == value) for value in np.unique(batch)]


def _parted(flat: Flat, whole: Surface, request: Request, ledger: Ledger) -> Flat:
    """Mend what is left of flips, tell of a goal that was missed, and split."""
    options, surface, island = request.options, flat.surface, flat.surface.vertex_island
    flat = _unflipped(flat, ledger)
    marked, steered = request.cones.islands(surface) > 0, _is_steered(surface, request)
    aimed = (~marked | (options.cuts == "AUTO")) & (not options.cone_count) & (not options.relax)
    ledger.note(
        surface,
        aimed & (area_distortion(surface, flat.areas) > options.max_distortion + 1e-6),
        f"could not reach an area distortion of {options.max_distortion:g}, and took the best map",
    )
    plain = ~marked & ~steered & (not options.cone_count) & (not options.quarter_turns)
    if options.relax:  # where nothing asked for the cuts to match, relaxing may part them
        flat = replace(flat, held=flat.held & ~plain[island])
    unrolled = group_sum(np.isfinite(flat.cones), island, len(plain)) == 1  # a tube stays whole
    spindly = plain & ~unrolled & (options.pack in {"FAST", "TIGHT"})
    longest = whole.unit.max()
    total = np.sum(whole.island_sum(whole.areas) * (whole.unit / longest) ** 2)
    total = total / np.maximum(surface.unit / longest, 1e-50) ** 2
    graph = seam_graph(surface, request)
    return split(_squared(flat), graph, spindly, total, lambda: request.progress("Splitting", 0.4))


def _squared(flat: Flat) -> Flat:
    """Where all cones are quarter turns, an island's pieces must keep their turn to each other."""
    island, count = flat.surface.vertex_island, len(flat.pose)
    is_cone, askew = np.isfinite(flat.cones), np.abs(np.sin(2 * flat.cones)) > 1e-5
    square = group_any(is_cone, island, count) & ~group_any(askew, island, count)
    if not square.any():
        return flat
    points = np.where(square[island], turn_upright(flat.surface, flat.points), flat.points)
    return replace(flat, points=points, pose=np.where(square, Pose.LEVEL, flat.pose))


def _unflipped(flat: Flat, ledger: Ledger) -> Flat:
    """A flip that the cuts' match would keep is the worse fault of the two."""
    surface, island = flat.surface, flat.surface.vertex_island
    folded = group_any(faulty_triangles(surface, flat.areas), surface.island, len(flat.pose))
    folded &= group_any(np.isfinite(flat.cones), island, len(folded))
    if not folded.any():
        return flat
    ledger.note(surface, folded, "had to part the two sides of a few cut edges, to undo a flip")
    return replace(repair(replace(flat, held=flat.held & ~folded[island])), held=flat.held)
