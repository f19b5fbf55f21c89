"""Everything that steers one unwrap, checked and in the core's own types."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from . import _inputs
from ._arrays import Floats, Ints, Points
from ._errors import UnwrapError
from ._layout.texels import to_texels
from ._marks import Located, Marks, Place, locate, locate_values
from ._mesh.gluing import following
from ._mesh.surface import Surface
from ._options import Options
from ._shape.outline import Outline, make_outline

TightPacker = Callable[[Floats, Ints, float, bool], Floats]
"""Repacks (uv (V, 2), triangles (T, 3), margin, may_turn) into the unit tile; returns uv (V, 2)."""

Progress = Callable[[str, float], None]
"""Told the stage and the share done, now and then. It may raise to stop the unwrap."""


@dataclass(frozen=True)
class BoundaryMarks:
    corners: Located
    scale_handles: Located
    bend_handles: Located
    centres: Located
    ups: Located
    anchors: Located


@dataclass(frozen=True)
class Request:
    positions: Floats
    triangles: Ints
    seams: Ints
    polygons: Ints
    uv: Points | None  # (T, 3) the present UVs
    options: Options
    tile: complex  # its width + i height in texel space
    marks: BoundaryMarks
    outline: Outline | None  # in texel space
    pins: Located  # with positions in texel space
    density: Floats | None  # (V,)
    cones: Located
    sharp: Ints  # (S, 2)
    materials: Ints | None  # (T,)
    avoid: Floats | None  # (V,) from 0 to 1
    packer: TightPacker | None
    progress: Progress
    interlock: bool = False  # pack by silhouettes, which the ragged islands of automatic cuts need

    def pair_keys(self, pairs: Ints) -> Ints:
        """One number for each pair (N, 2) of the input's vertices, in either order."""
        return pairs.min(axis=1) * len(self.positions) + pairs.max(axis=1)

    def edge_keys(self, surface: Surface, halfedges: Ints) -> Ints:
        ends = np.stack([halfedges, following(halfedges)], axis=1)
        return self.pair_keys(self.triangles.ravel()[surface.source_corners.ravel()[ends]])


def check_options(request: Request) -> None:
    """Refuse the options that need something which was not given."""
    options = request.options
    if options.pack == "IN_PLACE" and request.uv is None:
        raise UnwrapError("pack=IN_PLACE needs existing UVs to keep; choose another pack mode")
    if options.pack == "TIGHT" and request.packer is None:
        raise UnwrapError(
            "pack=TIGHT needs Blender's packer; use the operator or the command line, "
            "or choose pack=FAST"
        )
    if options.shape == "POLYGON" and not len(request.marks.corners.corners):
        raise UnwrapError("shape=POLYGON needs corners; mark three or more boundary vertices")


def located_marks(marks: Marks, triangles: Ints, count: int) -> BoundaryMarks:
    return BoundaryMarks(
        corners=locate_values("corners", marks.corners, triangles, count, blanks=True),
        scale_handles=locate_values("scale_handles", marks.scale_handles, triangles, count),
        bend_handles=locate_values("bend_handles", marks.bend_handles, triangles, count),
        centres=locate("centres", marks.centres, triangles, count),
        ups=locate("ups", marks.ups, triangles, count),
        anchors=locate("anchors", marks.anchors, triangles, count),
    )


def target_outline(curve: ArrayLike | None, options: Options, tile: complex) -> Outline | None:
    if options.shape != "CURVE":
        if curve is not None:
            raise UnwrapError(f"A curve is given but shape is {options.shape}; choose shape=CURVE")
        return None
    if curve is None:
        raise UnwrapError("shape=CURVE needs an outline; choose a closed curve or an edge loop")
    return make_outline(to_texels(_inputs.as_plane_points("curve", curve), tile))


def located_pins(pins: ArrayLike | None, uv: Points | None, tile: complex) -> Located:
    if pins is None:
        return Located(np.empty(0, np.intp), np.empty(0, complex))
    if uv is None:
        raise UnwrapError("pins need the UVs to hold; pass uv as well")
    corners = np.flatnonzero(_inputs.as_flags("pins", pins, uv.shape) & np.isfinite(uv))
    return Located(corners, to_texels(uv.ravel()[corners], tile))


def texel_density(density: ArrayLike | None, options: Options, count: int) -> Floats | None:
    if density is None:
        return None
    if not options.relax:
        raise UnwrapError("A density takes effect only by relaxing; set relax=True")
    factors = _inputs.as_values("density", density, count, "vertex")
    if len(extreme := factors[(factors < 0.01) | (factors > 100)]):
        raise UnwrapError(f"density holds {extreme[0]:g}; pass factors from 0.01 to 100")
    return factors


def located_cones(
    cones: Mapping[Place, float | None] | None, triangles: Ints, count: int
) -> Located:
    located = locate_values("cones", {} if cones is None else cones, triangles, count, blanks=True)
    if len(extreme := located.values[np.abs(located.values) >= 2 * np.pi]):
        raise UnwrapError(
            f"A cone has the angle {np.degrees(extreme[0]):.6g}°; keep it under 360° either way, "
            "and in Python give it in radians"
        )
    return located


def avoidance(avoid: ArrayLike | None, count: int) -> Floats | None:
    return None if avoid is None else _inputs.as_values("avoid", avoid, count, "vertex").clip(0, 1)


def material_labels(materials: ArrayLike | None, count: int) -> Ints | None:
    return None if materials is None else _inputs.as_polygons(materials, count, "materials")
