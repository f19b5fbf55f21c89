"""The whole trip: mesh arrays, islands, flat islands, a packed layout, per-corner UVs."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from . import _inputs
from ._arrays import Ints
from ._cut.cutting import flatten_all
from ._cut.precut import cut_features
from ._errors import UnwrapError
from ._flat import Flat, Pose, joined
from ._layout.finish import lay_out
from ._layout.previous import covered_areas
from ._layout.texels import tile_shape
from ._ledger import Ledger
from ._limits import memory_guard
from ._marks import Marks, Place
from ._mesh.gluing import BOUNDARY, find_twins
from ._mesh.islands import split_into_islands
from ._mesh.surface import Surface
from ._options import Options
from ._outcome import gather_result
from ._relax.pins import hold_pins
from ._relax.relax import relax
from ._request import (
    Progress,
    Request,
    TightPacker,
    avoidance,
    located_cones,
    located_marks,
    located_pins,
    target_outline,
    texel_density,
)
from ._result import Result
from ._status import Status


@memory_guard()
def unwrap(
    positions: ArrayLike,
    triangles: ArrayLike,
    seams: ArrayLike | None = None,
    options: Options = Options(),  # noqa: B008  (it is frozen)
    cones: Mapping[Place, float | None] | None = None,
    *,
    polygons: ArrayLike | None = None,
    uv: ArrayLike | None = None,
    aspect: float = 1.0,
    packer: TightPacker | None = None,
    marks: Marks | None = None,
    curve: ArrayLike | None = None,
    pins: ArrayLike | None = None,
    density: ArrayLike | None = None,
    avoid: ArrayLike | None = None,
    sharp: ArrayLike | None = None,
    materials: ArrayLike | None = None,
    progress: Progress | None = None,
) -> Result:
    """Cut a mesh along its seams, flatten each island, and arrange them in UV space.

    positions  (V, 3) floats.
    triangles  (T, 3) vertex indices. Each island's main winding becomes counter-clockwise.
    seams      (S, 2) vertex pairs, in either order. Pairs that are no edge are passed over.
    cones      {vertex: angle defect in radians, or None for the best}. Cuts pass through them.
    polygons   (T,) the polygon that each triangle is part of. No polygon is ever cut through.
    uv         (T, 3, 2) the present UVs: kept on failed islands, and read for UDIM tiles
               and for pack="IN_PLACE".
    aspect     Width / height of the image that the UVs address.
    packer     What pack="TIGHT" calls; the add-on passes Blender's.
    marks      Corners, handles and chosen vertices, for the shapes that use them.
    curve      (N, 2) the closed outline for shape="CURVE", in UV space.
    pins       (T, 3) booleans: the corners that stay where `uv` has them.
    density    (V,) how many times as many texels per length each vertex should get by relaxing.
    avoid      (V,) weights from 0 to 1, which automatic cuts and cones keep away from.
    sharp      (S, 2) edges that cut_sharp cuts, whatever their angle.
    materials  (T,) labels, between which cut_materials cuts.
    progress   Called now and then with (stage, share done). It may raise to stop the unwrap.

    An island that cannot be flattened is reported in the result, and the others finish.
    Raises UnwrapError for arrays or options that make no sense.
    """
    points, corners = _inputs.as_mesh(positions, triangles)
    given = _inputs.as_corner_points(uv, len(corners))
    _inputs.check_aspect(aspect)
    _check_pack_mode(options, given is not None, packer is not None)
    tile = tile_shape(aspect)
    request = Request(
        positions=points,
        triangles=corners,
        options=options,
        tile=tile,
        marks=located_marks(marks or Marks(), corners, len(points)),
        outline=target_outline(curve, options, tile),
        pins=located_pins(pins, given, tile),
        density=texel_density(density, options, len(points)),
        cones=located_cones(cones, corners, len(points)),
        sharp=_inputs.as_seams(sharp, len(points), "sharp"),
        materials=None
        if materials is None
        else _inputs.as_polygons(materials, len(corners), "materials"),
        avoid=avoidance(avoid, len(points)),
        packer=packer,
        progress=progress or (lambda _stage, _share: None),
    )
    if options.shape == "POLYGON" and not len(request.marks.corners.corners):
        raise UnwrapError("shape=POLYGON needs corners; mark three or more boundary vertices")
    seam_pairs, labels = (
        _inputs.as_seams(seams, len(points)),
        _inputs.as_polygons(polygons, len(corners)),
    )
    surface, island, status = split_into_islands(
        points, corners, seam_pairs, labels, options.cuts != "NONE"
    )
    ledger = Ledger(status, island)
    surface = ledger.renumbered(cut_features(surface, request))
    present = np.zeros(corners.size, complex) if given is None else given.flatten()
    old = present if np.isfinite(present).all() else np.where(np.isfinite(present), present, 0)
    if options.pack == "IN_PLACE":
        placeless = covered_areas(surface, old[surface.source_corners]) == 0
        surface = ledger.set_aside(surface, placeless, Status.NO_PLACE)
    request.progress("Flattening", 0.1)
    layout = None
    cuts: Ints = np.empty((0, 2), np.intp)
    if flats := flatten_all(surface, request, ledger):
        flat = _improve(joined(flats), request, ledger)
        cuts = _new_cuts(flat.surface, request, seam_pairs, labels)
        request.progress("Packing", 0.8)
        layout = lay_out(
            flat,
            old[flat.surface.source_corners],
            replace(request, interlock=len(cuts) > 0),
            ledger,
        )
    return gather_result(layout, present, cuts, request, ledger)


def _new_cuts(surface: Surface, request: Request, seams: Ints, polygons: Ints) -> Ints:
    """The boundary edges (C, 2) that the seams alone would have left joined."""
    keys, counts = np.unique(
        request.edge_keys(surface, surface.loops.halfedges), return_counts=True
    )
    keys = np.setdiff1d(keys[counts > 1], request.pair_keys(seams))
    if len(keys):
        joined_ = find_twins(request.triangles, seams, polygons) != BOUNDARY
        edges = np.stack([request.triangles, request.triangles[:, [1, 2, 0]]], axis=2).reshape(
            -1, 2
        )
        keys = keys[np.isin(keys, request.pair_keys(edges[joined_]))]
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


def _check_pack_mode(options: Options, has_uv: bool, has_packer: bool) -> None:
    if options.pack == "IN_PLACE" and not has_uv:
        raise UnwrapError("pack=IN_PLACE needs existing UVs to keep; choose another pack mode")
    if options.pack == "TIGHT" and not has_packer:
        raise UnwrapError(
            "pack=TIGHT needs Blender's packer; use the operator or the command line, "
            "or choose pack=FAST"
        )
