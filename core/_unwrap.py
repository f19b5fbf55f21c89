"""The whole trip: mesh arrays, islands, flat islands, a packed layout, per-corner UVs."""

from dataclasses import asdict

import numpy as np
from numpy.typing import ArrayLike

from . import _inputs
from ._arrays import Bools, Ints, Points, to_uv
from ._errors import UnwrapError
from ._flatten.free import flatten_free
from ._layout.arrange import TightPacker, arrange
from ._layout.previous import covered_areas
from ._layout.report import NOTHING, measure
from ._mesh.islands import split_into_islands
from ._mesh.surface import Surface
from ._options import Options
from ._result import Result
from ._status import Status


def unwrap(
    positions: ArrayLike,
    triangles: ArrayLike,
    seams: ArrayLike | None = None,
    options: Options = Options(),  # noqa: B008  (it is frozen)
    *,
    polygons: ArrayLike | None = None,
    uv: ArrayLike | None = None,
    aspect: float = 1.0,
    packer: TightPacker | None = None,
) -> Result:
    """Cut a mesh along its seams, flatten each island, and arrange them in UV space.

    positions  (V, 3) floats.
    triangles  (T, 3) vertex indices. Each island's main winding becomes counter-clockwise.
    seams      (S, 2) vertex pairs, in either order. Pairs that are no edge are passed over.
    polygons   (T,) the polygon that each triangle is part of. No polygon is ever cut through.
    uv         (T, 3, 2) the present UVs: kept on failed islands, and read for UDIM tiles
               and for pack="IN_PLACE".
    aspect     Width / height of the image that the UVs address.
    packer     What pack="TIGHT" calls; the add-on passes Blender's.

    An island that cannot be flattened is reported in the result, and the others finish.
    Raises UnwrapError for arrays or options that make no sense.
    """
    points, corners = _inputs.as_mesh(positions, triangles)
    given = _inputs.as_corner_points(uv, len(corners))
    _inputs.check_aspect(aspect)
    _check_pack_mode(options, given is not None, packer is not None)
    surface, island, status = split_into_islands(
        points,
        corners,
        _inputs.as_seams(seams, len(points)),
        _inputs.as_polygons(polygons, len(corners)),
    )
    result = np.zeros(corners.size, complex) if given is None else given.flatten()
    old = np.where(np.isfinite(result), result, 0)

    surface = _set_aside(surface, status, surface.loop_counts == 0, Status.CLOSED)
    surface = _set_aside(surface, status, surface.genus > 0, Status.HANDLES)
    if options.pack == "IN_PLACE":
        placeless = covered_areas(surface, old[surface.source_corners]) == 0
        surface = _set_aside(surface, status, placeless, Status.NO_PLACE)
    surface, flat = _flatten(surface, status)

    quality = NOTHING
    measures = {name: np.full(len(status), value) for name, value in asdict(NOTHING).items()}
    if surface.island_count:
        placed = arrange(surface, flat, old[surface.source_corners], options, aspect, packer)
        result[surface.source_corners] = placed[surface.triangles]
        measured, quality = measure(surface, flat, placed)
        for name, values in measured.items():
            measures[name][surface.source_islands] = values
    return Result(
        uv=to_uv(result.reshape(-1, 3)),
        unwrapped=(status == Status.OK)[island],
        cuts=np.empty((0, 2), np.intp),
        quality=quality,
        _island=island,
        _status=status,
        _measures=measures,
    )


def _check_pack_mode(options: Options, has_uv: bool, has_packer: bool) -> None:
    if options.pack == "IN_PLACE" and not has_uv:
        raise UnwrapError("pack=IN_PLACE needs existing UVs to keep; choose another pack mode")
    if options.pack == "TIGHT" and not has_packer:
        raise UnwrapError(
            "pack=TIGHT needs Blender's packer; use the operator or the command line, "
            "or choose pack=FAST"
        )


def _set_aside(surface: Surface, status: Ints, failed: Bools, why: Status) -> Surface:
    """Record `why` in `status` for the failed islands, and return the others."""
    status[surface.source_islands[failed]] = why
    return surface.only(~failed)


def _flatten(surface: Surface, status: Ints) -> tuple[Surface, Points]:
    if not surface.island_count:
        return surface, np.empty(0, complex)
    flat, solved = flatten_free(surface)
    flat = flat[solved[surface.vertex_island]]
    return _set_aside(surface, status, ~solved, Status.SOLVE_FAILED), flat
