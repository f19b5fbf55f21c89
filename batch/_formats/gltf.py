"""glTF, as .glb and as .gltf."""

import json
import os
from pathlib import Path
from urllib.parse import quote

from ...core import UnwrapError
from . import Loaded, suffix_of, texture_folder
from .common import clean_copy, empty_scene, missing_faces, read_with, scale_to_metres, write_with
from .gltf_text import is_binary, linked_files, links, read_document, triangle_count

_IMPORT = {"disable_bone_shape": True}  # or a mesh is added, to draw the bones with


def load(path: Path, _output: Path) -> Loaded:
    document = read_document(path)
    buffers, images = (linked_files(path, document, kind) for kind in ("buffers", "images"))
    if missing := [file for file in buffers if not file.exists()]:
        raise UnwrapError(f"{missing[0]} is missing, and holds the mesh; put it back")
    empty_scene()
    if is_binary(path):
        read_with("import_scene.gltf", path, **_IMPORT)
    else:
        every = links(document, "buffers") + links(document, "images")
        for link, file in zip(every, buffers + images, strict=True):
            link["uri"] = quote(os.fsencode(file))
        with clean_copy(path, json.dumps(document).encode()) as copy:
            read_with("import_scene.gltf", copy, **_IMPORT)
    lost = [f"The image {file} is missing, and so left out" for file in images if not file.exists()]
    return Loaded(path, missing_faces(triangle_count(document)) + lost, companions=buffers)


def save(draft: Path, output: Path, loaded: Loaded) -> None:
    scale_to_metres()
    write_with(
        "export_scene.gltf",
        draft,
        export_format="GLB" if draft.suffix == ".glb" else "GLTF_SEPARATE",
        export_texture_dir=texture_folder(output).name,
        use_active_scene=suffix_of(loaded.source) == ".blend",
        export_apply=True,  # spares armatures
        export_vertex_color="ACTIVE",
        export_all_influences=True,
        export_attributes=True,
        export_cameras=True,
        export_lights=True,
        export_extras=True,
    )
