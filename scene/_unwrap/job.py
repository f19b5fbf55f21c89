"""Unwrap several objects into one layout. Nothing is written until everything is computed."""

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import bpy
import numpy as np
from bpy.types import Image, Object

from ...core import Options, Result, UnwrapError
from ...core._arrays import Floats, Ints
from ...core._host import Memory, Progress, check_size, memory_guard
from .._data.groups import group_weights
from .._data.read import Faces, Part, least_triangles, mesh_of, read_part
from .._data.write import add_seams, select_new_uvs, writable_uv_map, write_uvs
from .._worker.task import Task
from .adapting import Adaptation, read_adaptation
from .aspect import image_aspects, texture_size
from .messages import failure_messages, fault_messages, summary
from .packer import pack_tightly
from .sharing import faces_around, material_labels
from .stacking import stacking_warnings


@dataclass(frozen=True)
class Outcome:
    result: Result
    summary: str
    warnings: list[str]


@dataclass(frozen=True)
class Job:
    """Meshes that have been read. Only `write` changes anything."""

    parts: list[Part]
    options: Options
    aspects: list[float]
    outline: Floats | None
    warnings: list[str]
    mark_seams: bool = False  # write the new cuts as seams
    warns_of_modifiers: bool = False  # that will stack the new UVs
    unit_length: float = 1.0  # metres
    materials: Ints | None = None  # labels for group_by=MATERIAL, alike in all parts
    around: tuple[Floats, Ints, Floats] | None = None  # the faces that stay, for pack=FREE_SPACE
    adaptation: Adaptation = field(default_factory=Adaptation)
    settings: Hashable = None  # as a `Task` has them

    def adapted(self, **switches: Any) -> "Job":
        """Takes the switches of `read_adaptation`."""
        adaptation = read_adaptation(self.parts, self.options, **switches)
        return replace(self, adaptation=adaptation, warnings=[*adaptation.warnings, *self.warnings])

    @memory_guard()
    def task(self) -> Task:
        """Its result goes through `received`."""
        labels = {"materials": self.materials} if self.options.group_by == "MATERIAL" else {}
        return Task(
            mesh=self.adaptation.mesh(self.parts) | labels,
            options=self.options,
            aspect=self.aspects[0],
            outline=self.outline,
            unit_length=self.unit_length,
            around=self.around,
            modified=self.adaptation.modified(self.parts),
            settings=self.settings,
        )

    def received(self, result: Result) -> Result:
        return self.adaptation.with_real_cuts(self.parts, result)

    def compute(self, progress: Progress | None = None, memory: Memory | None = None) -> Result:
        """In this process."""
        return self.received(self.task().compute(progress, pack_tightly, memory))

    def write(self, result: Result) -> Outcome:
        warnings = failure_messages(result, self.parts)
        if not result.unwrapped.any():
            raise UnwrapError(". ".join(warnings))
        had_maps = any(mesh_of(part.obj).uv_layers for part in self.parts)
        _write_parts(self.parts, result)
        warnings += fault_messages(result)
        if self.warns_of_modifiers:
            warnings += stacking_warnings([(part.obj, part.uv_map) for part in self.parts])
        if self.mark_seams:
            for part, cuts in zip(self.parts, cuts_by_part(self.parts, result), strict=True):
                add_seams(mesh_of(part.obj), cuts)
        if not had_maps:
            select_new_uvs()
        return Outcome(result, summary(result), [*warnings, *result.notes, *self.warnings])


def unwrap_objects(objects: Iterable[Object], options: Options, **settings: Any) -> Outcome:
    """Takes the arguments of `read_job`. UnwrapError means that nothing changed."""
    job = read_job(objects, options, **settings)
    return job.write(job.compute())


@memory_guard()
def read_job(
    objects: Iterable[Object],
    options: Options,
    *,
    faces: Faces = Faces.ALL,
    uv_map: str = "",
    correct_aspect: bool = True,
    shown_image: Image | None = None,
    outline: Floats | None = None,
    density_group: str = "",
    density_scale: float = 2.0,
    avoid_group: str = "",
    mark_seams: bool = False,
    others: Iterable[Object] = (),
) -> Job:
    """Read each mesh once, as its first object scales it. `others` share their texture."""
    first_users = {obj.data: obj for obj in reversed(list(objects))}
    users = sorted(first_users.values(), key=lambda obj: obj.name_full)
    check_size(sum(least_triangles(obj, faces) for obj in users))
    parts = [read_part(obj, faces, writable_uv_map(obj, uv_map)) for obj in users]
    parts = [part for part in parts if len(part.triangles)]
    if not parts:
        raise UnwrapError(_NOTHING_CHOSEN[faces])
    aspects = image_aspects(parts, shown_image) if correct_aspect else [1.0]
    if density_group and options.relax:
        weights = zip(parts, group_weights(parts, density_group), strict=True)
        parts = [replace(part, density=density_scale**weight) for part, weight in weights]
    if avoid_group:
        weights = zip(parts, group_weights(parts, avoid_group), strict=True)
        parts = [replace(part, avoid=weight) for part, weight in weights]
    if (options.margin_pixels or options.texel_density) and not options.texture_size:
        options = replace(options, texture_size=texture_size(parts, shown_image))
    job = Job(parts, options, aspects, outline, _reading_warnings(parts, aspects), mark_seams)
    if options.group_by == "MATERIAL":
        job = replace(job, materials=material_labels(parts))
    if options.pack == "FREE_SPACE":
        job = replace(job, around=faces_around(parts, [*others, *users], uv_map, options.group_by))
    return replace(job, unit_length=metres_per_unit())


def metres_per_unit() -> float:
    units = bpy.context.scene.unit_settings
    return 1.0 if units.system == "NONE" else units.scale_length


def _reading_warnings(parts: Sequence[Part], aspects: list[float]) -> list[str]:
    warnings = [
        f'"{part.obj.name}" has marks from a newer BFF Unwrap, which played no part; update it'
        for part in parts
        if part.has_newer_marks
    ]
    if len(aspects) > 1:
        warnings.append(
            f"The materials' images differ in shape, and the layout suits {aspects[0]:.3g}:1; "
            "unwrap each material's faces on their own"
        )
    return warnings


_NO_UVS_SELECTED = "No face is selected in the UV editor; select the UVs to unwrap"
_NOTHING_CHOSEN = {
    Faces.ALL: "There are no faces to unwrap; choose a mesh that has some",
    Faces.SELECTED: "No face is selected; select the faces to unwrap",
    Faces.UV_SELECTED: _NO_UVS_SELECTED,
    Faces.UV_SYNCED: _NO_UVS_SELECTED,
}


def _write_parts(parts: Sequence[Part], result: Result) -> None:
    """Write the islands that were unwrapped."""
    bounds = np.cumsum([len(part.triangles) for part in parts[:-1]], dtype=int)
    pieces = zip(
        parts, np.split(result.uv, bounds), np.split(result.unwrapped, bounds), strict=True
    )
    for part, uv, done in pieces:
        if done.any():
            own = slice(None) if done.all() else done
            write_uvs(
                mesh_of(part.obj), part.uv_map, part.polygons[own], part.corners[own], uv[own]
            )


def cuts_by_part(parts: Sequence[Part], result: Result) -> list[Ints]:
    """The new cuts (C, 2) of each part, by its own vertices."""
    starts = np.cumsum([0, *(len(part.positions) for part in parts)])
    owner = np.searchsorted(starts, result.cuts[:, 0], "right") - 1
    return [result.cuts[owner == number] - start for number, start in enumerate(starts[:-1])]
