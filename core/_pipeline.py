"""The whole trip: mesh arrays, islands, flat islands, a packed layout, per-corner UVs."""

from dataclasses import replace

import numpy as np

from ._arrays import Ints, Points, onward
from ._cut.cutting import flatten_all
from ._cut.precut import cut_features
from ._flat import Flat, Pose, joined
from ._layout.finish import lay_out
from ._layout.previous import covered_areas
from ._ledger import Ledger
from ._mesh.gluing import BOUNDARY, find_twins
from ._mesh.islands import split_into_islands
from ._mesh.surface import Surface
from ._outcome import gather_result
from ._relax.pins import hold_pins
from ._relax.relax import relax
from ._request import Request
from ._result import Result
from ._status import Status

_NO_CUTS = np.empty((0, 2), np.intp)


def run(request: Request) -> Result:
    uv = np.zeros(request.triangles.size, complex) if request.uv is None else request.uv.flatten()
    old = uv if np.isfinite(uv).all() else np.where(np.isfinite(uv), uv, 0)
    surface, ledger = _islands(request, old)
    request.progress("Flattening", 0.1)
    flats = flatten_all(surface, request, ledger)
    if not flats:
        return gather_result(None, uv, _NO_CUTS, request, ledger)
    flat = _improve(joined(flats), request, ledger)
    cuts = _new_cuts(flat.surface, request)
    request.progress("Packing", 0.8)
    request = replace(request, interlock=len(cuts) > 0)
    layout = lay_out(flat, old[flat.surface.source_corners], request, ledger)
    return gather_result(layout, uv, cuts, request, ledger)


def _islands(request: Request, old: Points) -> tuple[Surface, Ledger]:
    mesh = request.positions, request.triangles, request.seams, request.polygons
    surface, island, status = split_into_islands(*mesh, request.options.cuts != "NONE")
    ledger = Ledger(status, island)
    surface = ledger.renumbered(cut_features(surface, request))
    if request.options.pack == "IN_PLACE":
        placeless = covered_areas(surface, old[surface.source_corners]) == 0
        surface = ledger.set_aside(surface, placeless, Status.NO_PLACE)
    return surface, ledger


def _new_cuts(surface: Surface, request: Request) -> Ints:
    """The boundary edges (C, 2) that the seams alone would have left joined."""
    options = request.options
    asked = options.cut_sharp or options.cut_materials or len(request.cones.corners)
    if options.cuts == "NONE" and not asked:
        return _NO_CUTS
    rim, triangles = surface.loops.halfedges, request.triangles
    keys, counts = np.unique(request.edge_keys(surface, rim), return_counts=True)
    keys = np.setdiff1d(keys[counts > 1], request.pair_keys(request.seams))
    if len(keys):
        whole = find_twins(triangles, request.seams, request.polygons) != BOUNDARY
        edges = np.stack([triangles.ravel(), onward(triangles).ravel()], axis=1)
        keys = np.intersect1d(keys, request.pair_keys(edges[whole]))
    return np.stack(np.divmod(keys, len(request.positions)), axis=1)


def _improve(flat: Flat, request: Request, ledger: Ledger) -> Flat:
    if (stacked := flat.pose >= Pose.FILL).sum() > 1:
        predicate = "took the same outline and may be stacked; unwrap one at a time to part them"
        ledger.note(flat.surface, stacked, predicate)
    flat = hold_pins(flat, request.pins, ledger)
    if not request.options.relax:
        return flat
    density = np.ones(len(flat.corners))
    if request.density is not None:
        corners = request.triangles.ravel()[flat.surface.source_corners]
        density = np.exp(np.log(request.density)[corners].mean(axis=1))
    amount = request.options.relax_amount
    return relax(flat, amount, density, lambda done: request.progress("Relaxing", 0.5 + 0.3 * done))
