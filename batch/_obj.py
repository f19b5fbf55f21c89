"""OBJ files, through Blender's own importer and exporter."""

import os
import re
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import bpy
from bpy.types import Object

from ..core import UnwrapError
from ..scene._read import face_count
from ._obj_text import read_obj_text, statements, undecoded_name

_SAME_AXES: dict[str, Any] = {"forward_axis": "Y", "up_axis": "Z"}  # so nothing is rotated twice


@dataclass(frozen=True)
class Imported:
    objects: list[Object]
    losses: list[str]  # what the file holds and the objects do not
    has_normals: bool
    material_files: list[Path]


def import_obj(path: Path) -> Imported:
    """Load the file into an empty scene."""
    text = read_obj_text(path)
    faces = len(statements(text, "f"))
    if not faces:
        raise UnwrapError("The file has no faces; export it again as a polygon mesh")
    material_files = [path.parent / name.strip('"') for name in statements(text, "mtllib")]
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    with TemporaryDirectory() as folder:
        copy = Path(folder).resolve() / f"{path.stem}.obj"
        copy.write_text(
            _with_materials(text, material_files, copy.parent), "utf-8", "surrogateescape"
        )
        try:
            bpy.ops.wm.obj_import(filepath=str(copy), validate_meshes=False, **_SAME_AXES)
        except RuntimeError as error:
            raise UnwrapError(f"Blender cannot read it ({error}); export it again") from error
    objects = [obj for obj in bpy.context.scene.objects if obj.type == "MESH"]
    faces_read = face_count(objects)
    if not faces_read:
        raise UnwrapError("Blender could read no face; check the indices on the `f` lines")
    losses = _losses(text, faces - faces_read)
    return Imported(objects, losses, bool(statements(text, "vn")), material_files)


def _losses(text: str, lost_faces: int) -> list[str]:
    losses = []
    if lost_faces > 0:
        losses.append(
            f"Blender could not read {lost_faces} of the faces, and the output lacks them; "
            "look for faces with repeated or missing vertices"
        )
    if name := undecoded_name(text):
        losses.append(f'The name "{name}" is not UTF-8 and loses letters; save the file as UTF-8')
    return losses


def _with_materials(text: str, material_files: list[Path], folder: Path) -> str:
    """Point a copy in `folder` at the original's material files; paths must be relative."""
    lines = [f"mtllib {os.path.relpath(path.resolve(), folder)}\n" for path in material_files]
    return "".join(lines) + re.sub(r"(?m)^mtllib[ \t].*$", "", text)


def export_obj(path: Path, imported: Imported) -> None:
    """Write under another name first, so that a failure leaves no partial file."""
    library = path.with_suffix(".mtl")
    has_materials = any(obj.material_slots for obj in imported.objects)
    if has_materials and library.resolve() in [file.resolve() for file in imported.material_files]:
        raise UnwrapError(f"The output would overwrite {library}; choose another name")
    path.parent.mkdir(parents=True, exist_ok=True)
    with TemporaryDirectory(prefix=".bff-unwrap-", dir=path.parent) as folder:
        draft = Path(folder).resolve() / f"{path.stem}.obj"
        try:
            bpy.ops.wm.obj_export(
                filepath=str(draft),
                export_normals=imported.has_normals,
                export_colors=True,
                export_materials=has_materials,
                path_mode="ABSOLUTE",
                **_SAME_AXES,
            )
        except RuntimeError as error:
            raise UnwrapError(f"Cannot write {path} ({error}); choose another place") from error
        if has_materials:
            draft.with_suffix(".mtl").replace(library)
        draft.replace(path)
