"""OBJ files and their materials."""

import re
from pathlib import Path
from typing import Any

import bpy

from ...core import UnwrapError
from . import Loaded, suffix_of
from .any_text import encoded, plain_text
from .common import clean_copy, empty_scene, missing_faces, read_with, unpack_images, write_with
from .obj_text import (
    material_files,
    read_obj_text,
    statements,
    undecoded_name,
    with_absolute_images,
)

_LIBRARY = "all.mtl"


def load(path: Path, output: Path) -> Loaded:
    text = read_obj_text(path)
    faces = len(statements(text, "f"))
    if not faces:
        raise UnwrapError("The file has no faces; export it again as a polygon mesh")
    libraries = material_files(path, text)
    loaded = Loaded(path, companions=libraries, has_normals=bool(statements(text, "vn")))
    empty_scene()
    materials, images = _materials(libraries, loaded)
    geometry = f"mtllib {_LIBRARY}\n" + re.sub(r"(?m)^mtllib[ \t].*$", "", text)
    with clean_copy(path, encoded(geometry)) as copy:
        copy.with_name(_LIBRARY).write_bytes(encoded(materials + "\n"))
        read_with("wm.obj_import", copy, validate_meshes=False, **_axes(path, output))
    _point_at_missing_images(images)
    if not any(mesh.polygons for mesh in bpy.data.meshes):
        raise UnwrapError("Blender could read no face; check the indices on the `f` lines")
    loaded.losses += missing_faces(faces)
    if name := undecoded_name(text):
        loaded.losses.append(
            f'The name "{name}" is not UTF-8 and loses letters; save the file as UTF-8'
        )
    return loaded


def save(draft: Path, output: Path, loaded: Loaded) -> None:
    unpack_images(draft, output)
    write_with(
        "wm.obj_export",
        draft,
        export_normals=loaded.has_normals,
        export_colors=True,
        export_materials=has_materials(),
        export_pbr_extensions=suffix_of(loaded.source) != ".obj" or _uses_pbr(loaded.companions),
        path_mode="ABSOLUTE",
        **_axes(loaded.source, output),
    )
    library, old = draft.with_suffix(".mtl"), output.with_suffix(".mtl")
    if library.exists() and old.exists() and any(map(old.samefile, _existing(loaded.companions))):
        _keep_other_materials(old, library)


def has_materials() -> bool:
    return any(obj.material_slots for obj in bpy.context.scene.objects)


def _axes(source: Path, output: Path) -> dict[str, Any]:
    """OBJ is Y up by custom. From OBJ to OBJ, turning there and back would only cost digits."""
    same = suffix_of(source) == suffix_of(output)
    return {"forward_axis": "Y", "up_axis": "Z"} if same else {}


def _materials(libraries: list[Path], loaded: Loaded) -> tuple[str, list[Path]]:
    """All material files as one text that can be read from any folder, and its images."""
    texts, images = [], []
    for file in libraries:
        try:
            text, found = with_absolute_images(plain_text(file.read_bytes()), file.parent)
        except FileNotFoundError:
            loaded.warnings.append(f"{file.name} is missing, so materials keep only their names")
        except (OSError, UnwrapError) as error:
            loaded.losses.append(f"Materials keep only their names. {file.name}: {error}")
        else:
            texts.append(text)
            images += found
    return "\n".join(texts), images


def _point_at_missing_images(paths: list[Path]) -> None:
    """The importer cuts the path of a missing image down to its name."""
    missing = {path.name: path for path in paths if not path.exists()}
    for image in bpy.data.images:
        if not (path := Path(image.filepath)).exists() and path.name in missing:
            image.filepath = str(missing[path.name])


def _existing(paths: list[Path]) -> list[Path]:
    return [path for path in paths if path.is_file()]


def _uses_pbr(libraries: list[Path]) -> bool:
    texts = (file.read_bytes().replace(b"\0", b"") for file in _existing(libraries))
    return any(re.search(rb"(?m)^\s*(?:map_)?P[rm]\s", text) for text in texts)


def _keep_other_materials(old: Path, new: Path) -> None:
    """Other OBJ files may use the material file that is being replaced."""
    text = plain_text(new.read_bytes())
    written = set(statements(text, "newmtl"))
    blocks = re.split(r"(?m)^(?=newmtl[ \t])", plain_text(old.read_bytes()))[1:]
    others = [block for block in blocks if statements(block, "newmtl")[0] not in written]
    new.write_bytes(encoded("\n".join([text, *others])))
