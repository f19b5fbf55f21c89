"""Unwrap several objects into one layout. Nothing is written until everything is computed."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from bpy.types import Image, Object

from ..core import Options, Result, UnwrapError, unwrap
from ._aspect import image_aspects
from ._messages import failure_messages, fault_messages, summary
from ._packer import pack_tightly
from ._read import Faces, Part, mesh_of, read_part
from ._write import select_new_uvs, writable_uv_map, write_uvs


@dataclass(frozen=True)
class Outcome:
    result: Result
    summary: str
    warnings: list[str]


def unwrap_objects(
    objects: Iterable[Object],
    options: Options,
    *,
    faces: Faces = Faces.ALL,
    uv_map: str = "",
    correct_aspect: bool = True,
    shown_image: Image | None = None,
) -> Outcome:
    """Unwrap each mesh once, as its first object scales it. UnwrapError means nothing changed."""
    first_users = {obj.data: obj for obj in reversed(list(objects))}
    users = sorted(first_users.values(), key=lambda obj: obj.name_full)
    parts = [read_part(obj, faces, writable_uv_map(obj, uv_map)) for obj in users]
    parts = [part for part in parts if len(part.triangles)]
    if not parts:
        raise UnwrapError(_NOTHING_CHOSEN[faces])
    aspects = image_aspects(parts, shown_image) if correct_aspect else [1.0]
    result = _unwrap_parts(parts, options, aspects[0])
    warnings = failure_messages(result, parts)
    if not result.unwrapped.any():
        raise UnwrapError(". ".join(warnings))
    had_maps = any(mesh_of(obj).uv_layers for obj in users)
    warnings += _write_parts(parts, result) + fault_messages(result)
    if not had_maps:
        select_new_uvs()
    if len(aspects) > 1:
        warnings.append(
            f"The materials' images differ in shape, and the layout suits {aspects[0]:.3g}:1; "
            "unwrap each material's faces on their own"
        )
    return Outcome(result, summary(result), warnings)


_NO_UVS_SELECTED = "No face is selected in the UV editor; select whole faces there"
_NOTHING_CHOSEN = {
    Faces.ALL: "There are no faces to unwrap; choose a mesh that has some",
    Faces.SELECTED: "No face is selected; select the faces to unwrap",
    Faces.UV_SELECTED: _NO_UVS_SELECTED,
    Faces.UV_SYNCED: _NO_UVS_SELECTED,
}


def _unwrap_parts(parts: Sequence[Part], options: Options, aspect: float) -> Result:
    vertex_starts = np.cumsum([0, *(len(part.positions) for part in parts[:-1])])
    polygon_starts = np.cumsum([0, *(part.polygons.max() + 1 for part in parts[:-1])])
    shifted = list(zip(parts, vertex_starts, polygon_starts, strict=True))
    uvs = [np.zeros((*p.triangles.shape, 2)) if p.uv is None else p.uv for p in parts]
    return unwrap(
        np.concatenate([part.positions for part in parts]),
        np.concatenate([part.triangles + start for part, start, _ in shifted]),
        np.concatenate([part.seams + start for part, start, _ in shifted]),
        options,
        polygons=np.concatenate([part.polygons + start for part, _, start in shifted]),
        uv=np.concatenate(uvs) if any(part.uv is not None for part in parts) else None,
        aspect=aspect,
        packer=pack_tightly,
    )


def _write_parts(parts: Sequence[Part], result: Result) -> list[str]:
    """Write the islands that were unwrapped, and return warnings."""
    bounds = np.cumsum([len(part.triangles) for part in parts[:-1]], dtype=int)
    pieces = zip(
        parts, np.split(result.uv, bounds), np.split(result.unwrapped, bounds), strict=True
    )
    pins_moved = False
    for part, uv, done in pieces:
        if done.any():
            mesh = mesh_of(part.obj)
            write_uvs(mesh, part.uv_map, part.polygons[done], part.corners[done], uv[done])
            pins_moved |= bool(part.pinned[done].any())
    return ["Pinned UVs moved with the rest; deselect faces to keep them"] if pins_moved else []
