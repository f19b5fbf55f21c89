"""OBJ files and their materials."""

import os
import re
from pathlib import Path
from typing import Any

import bpy

from ...core import UnwrapError
from . import Loaded, suffix_of
from .any_text import encoded, plain_text
from .common import clean_copy, empty_scene, missing_faces, read_with, unpack_images, write_with
from .obj_text import material_files, read_obj_text, statements, undecoded_name


def load(path: Path, output: Path) -> Loaded:
    text = read_obj_text(path)
    faces = len(statements(text, "f"))
    if not faces:
        raise UnwrapError("The file has no faces; export it again as a polygon mesh")
    libraries = material_files(path, text)
    loaded = Loaded(path, companions=libraries, has_normals=bool(statements(text, "vn")))
    empty_scene()
    with clean_copy(path, b"") as copy:
        lines = [_library_line(file, copy.parent, loaded) for file in libraries]
        copy.write_bytes(encoded("".join(lines) + re.sub(r"(?m)^mtllib[ \t].*$", "", text)))
        read_with("wm.obj_import", copy, validate_meshes=False, **_axes(path, output))
        _find_images(copy.parent, libraries)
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


def _library_line(file: Path, folder: Path, loaded: Loaded) -> str:
    """Point an OBJ in `folder` at a material file, or at a clean copy where one is needed."""
    try:
        data = file.read_bytes()
        clean = encoded(plain_text(data))
    except FileNotFoundError:
        loaded.warnings.append(f"{file.name} is missing, so the materials keep only their names")
        return ""
    except (OSError, UnwrapError) as error:
        loaded.losses.append(f"The materials keep only their names. {file.name}: {error}")
        return ""
    if clean.split() != data.split() or clean.count(b"\n") != data.count(b"\n"):
        file = folder / f"{len(list(folder.iterdir()))}.mtl"
        file.write_bytes(clean)
    return f"mtllib {os.path.relpath(file.resolve(), folder)}\n"


def _find_images(folder: Path, libraries: list[Path]) -> None:
    """Images that were sought beside a copy in `folder` lie beside the original."""
    for image in bpy.data.images:
        path = Path(os.path.normpath(image.filepath))
        if not (path.is_absolute() and path.exists()):
            inner = os.path.relpath(folder / path, folder)
            places = [Path(os.path.normpath(file.resolve().parent / inner)) for file in libraries]
            inside = (folder / path).is_relative_to(folder)
            path = (_existing(places) or (places if inside else [path]))[0]
        image.source, image.filepath = "FILE", str(path)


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
