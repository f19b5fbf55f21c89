"""Flat patterns of whole objects. The objects and their UV maps stay as they are."""

from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import bpy
import numpy as np
from bpy.types import Object

from ..core import Options, UnwrapError
from ..core._arrays import Array, Ints, to_points
from ..core._pattern.pieces import Pattern, make_pattern
from ..core._pattern.svg import to_svg
from ._allowance import widen
from ._read import Faces, Part, mesh_of, read_part
from ._unwrap import Outcome, unwrap_objects

_UV_MAP = "BFF Pattern"


@dataclass(frozen=True)
class FlatPattern:
    pattern: Pattern  # in scene units
    objects: list[Object]
    owners: Ints  # (T,) the object of each triangle that the pattern was made from
    corners: Ints  # (T, 3) their loop indices there
    warnings: list[str]
    complete: bool  # every island became a piece

    def svg(self, millimetres: float, labels: bool) -> bytes:
        return to_svg(self.pattern, self.names(), millimetres, labels)

    def names(self) -> list[str]:
        """Each piece's object, and a number if that has several."""
        owners = [self.objects[self.owners[p.first_triangle]].name for p in self.pattern.pieces]
        totals, seen, names = Counter(owners), Counter[str](), []
        for owner in owners:
            seen[owner] += 1
            names.append(owner if totals[owner] == 1 else f"{owner} ({seen[owner]})")
        return names

    def summary(self, millimetres: float) -> str:
        count, seams = len(self.pattern.pieces), self.pattern.seams
        pieces = f"{count} piece{'' if count == 1 else 's'} at true size"
        if not len(seams.longest):
            return f"{pieces}, with no seams to match"
        worst = int(seams.mismatches.argmax())
        length = seams.mismatches[worst] * millimetres
        return (
            f"{pieces}; the worst mismatch between two sides is {length:.2f} mm, "
            f"on seam {worst + 1}, which is {seams.longest[worst] * millimetres:.1f} mm long"
        )


def millimetres_per_unit() -> float:
    units = bpy.context.scene.unit_settings
    return 1000 * (1 if units.system == "NONE" else units.scale_length)


def flat_pattern(objects: Sequence[Object], options: Options, allowance: float = 0) -> FlatPattern:
    """Flatten each object at its own scale. `allowance` is in scene units."""
    objects = sorted(objects, key=lambda obj: obj.name_full)
    with _stand_ins(objects) as copies:
        outcome = _unwrap(copies, objects, replace(options, shape="FREE", pack="TRUE_SCALE"))
        parts = [_flattened(copy) for copy in copies]

    def joined(name: str, sizes: Sequence[int] = ()) -> Array:
        starts = np.cumsum([0, *sizes[:-1]]) if sizes else np.zeros(len(parts), int)
        return np.concatenate([getattr(p, name) + s for p, s in zip(parts, starts, strict=True)])

    pattern = make_pattern(
        joined("positions"),
        joined("triangles", [len(part.positions) for part in parts]),
        to_points(joined("uv")),
        joined("polygons", [part.polygons.max(initial=0) + 1 for part in parts]),
        partial(widen, allowance=allowance) if allowance else None,
    )
    owners = np.repeat(np.arange(len(parts)), [len(part.triangles) for part in parts])
    complete = not outcome.result.failures
    return FlatPattern(pattern, objects, owners, joined("corners"), outcome.warnings, complete)


def is_mirrored(obj: Object) -> bool:
    return obj.matrix_world.is_negative


@contextmanager
def _stand_ins(objects: Sequence[Object]) -> Iterator[list[Object]]:
    """Copies whose only UV map is NaN, so that what the unwrap leaves out stays recognisable."""
    copies = []
    try:
        for obj in objects:
            if obj.mode == "EDIT":
                obj.update_from_editmode()
            copy = obj.copy()
            copy.data = mesh = mesh_of(obj).copy()
            copies.append(copy)
            while mesh.uv_layers:
                mesh.uv_layers.remove(mesh.uv_layers[0])
            if mesh.loops:
                blank = np.full(2 * len(mesh.loops), np.nan, np.float32)
                layer: Any = mesh.attributes.new(_UV_MAP, "FLOAT2", "CORNER")
                layer.data.foreach_set("vector", blank)
        yield copies
    finally:
        bpy.data.batch_remove([*copies, *map(mesh_of, copies)])


def _unwrap(copies: list[Object], objects: Sequence[Object], options: Options) -> Outcome:
    """Unwrap the copies, with the originals' names in the messages."""

    def renamed(message: str) -> str:
        for copy, obj in zip(copies, objects, strict=True):
            message = message.replace(f'"{copy.name}" unchanged', f'"{obj.name}" out')
        return message

    try:
        outcome = unwrap_objects(copies, options, uv_map=_UV_MAP, correct_aspect=False)
    except UnwrapError as error:
        raise UnwrapError(renamed(str(error))) from error
    return replace(outcome, warnings=[renamed(warning) for warning in outcome.warnings])


def _flattened(copy: Object) -> Part:
    """The triangles that got UVs, as seen from outside: a mirrored object gives mirrored pieces."""
    part = read_part(copy, Faces.ALL, _UV_MAP)
    uv = np.empty((0, 3, 2)) if part.uv is None else part.uv
    done = np.isfinite(uv).all(axis=(1, 2))
    winding = -1 if is_mirrored(copy) else 1
    return replace(
        part,
        triangles=part.triangles[done, ::winding],
        corners=part.corners[done, ::winding],
        polygons=part.polygons[done],
        uv=uv[done, ::winding] * [winding, 1],
    )
