"""Everything that steers one unwrap, checked and in the core's own types."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from .._arrays import Bools, Floats, Ints, Points
from .._mesh.corner_values import CornerValues
from .._mesh.source import SourceMesh
from .._mesh.surface import Surface
from .._options import Options, without_packing
from .._pack.tiles import TightPacker
from .._shape.outline import Outline

Progress = Callable[[str, float], None]
"""Told the stage and the share done, now and then. It may raise to stop the unwrap."""


@dataclass(frozen=True)
class BoundaryMarks:
    corners: CornerValues
    scale_handles: CornerValues
    bend_handles: CornerValues
    centres: CornerValues
    ups: CornerValues
    anchors: CornerValues
    shapes: CornerValues  # indices into REMEMBERED


@dataclass(frozen=True)
class Surroundings:
    """The faces of a finished layout that stay where they are."""

    uv: Points  # (N, 3)
    uv_per_area: float


def resolve_options(options: Options) -> Options:
    """Spell out what some options mean for others."""
    if options.group_by == "MATERIAL":  # an island cannot be in two layouts
        options = replace(options, cut_materials=True)
    if options.margin_pixels and options.texture_size:
        options = replace(options, margin=min(options.margin_pixels / options.texture_size, 0.5))
    return options


@dataclass(frozen=True)
class Request:
    mesh: SourceMesh
    sharp: Ints  # (S, 2)
    materials: Ints | None  # (T,)
    objects: Ints | None  # (T,)
    uv: Points | None  # (T, 3) the present UVs
    options: Options
    tile: complex  # its width + i height in texel space
    marks: BoundaryMarks
    cones: CornerValues
    pins: CornerValues  # with positions in texel space
    outline: Outline | None  # in texel space
    density: Floats | None  # (V,)
    packer: TightPacker | None
    progress: Progress = field(compare=False)
    unit_length: float  # metres
    around: Surroundings | None
    is_draft: bool = False  # only the islands' shapes count, as they will be laid out again

    @property
    def pixels_per_texel_unit(self) -> float:
        return self.options.texture_size / max(self.tile.real, self.tile.imag)

    def corners(self, surface: Surface) -> Floats:
        """Where the corners (T, 3, 3) of `surface` are on the model."""
        return self.mesh.positions[self.mesh.vertices_of(surface)]

    def is_steered(self, surface: Surface) -> Bools:
        """Which islands have pins, cones or handles."""
        kinds = self.pins, self.cones, self.marks.scale_handles, self.marks.bend_handles
        return np.any([kind.counts(surface) for kind in kinds], axis=0)

    def is_marked(self, surface: Surface) -> Bools:
        return np.any([kind.counts(surface) for kind in vars(self.marks).values()], axis=0)

    def old_corners(self, surface: Surface) -> Points:
        """The present UVs (T, 3) of `surface`, with zero where there is none."""
        return self._finite_uv[surface.source_corners]

    @cached_property
    def _finite_uv(self) -> Points:
        if self.uv is None:
            return np.zeros(self.mesh.triangles.size, complex)
        uv = self.uv.ravel()
        return uv if np.isfinite(uv).all() else np.where(np.isfinite(uv), uv, 0)


def before_layout(request: Request) -> Request:
    """All that the islands' shapes may depend on. A redo that leaves this as it is only packs."""
    return replace(
        request,
        options=without_packing(request.options),
        uv=request.uv if request.options.pack == "IN_PLACE" else None,
        tile=1 + 1j,
        packer=None,
        unit_length=1.0,
        around=None,
        is_draft=False,
    )
