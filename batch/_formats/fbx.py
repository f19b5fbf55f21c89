"""FBX files."""

from pathlib import Path

import bpy

from ...core import UnwrapError
from . import Loaded
from .any_text import marked_encoding
from .common import empty_scene, read_with, write_with_relative_paths

_BINARY = b"Kaydara FBX Binary"


def load(path: Path, _output: Path) -> Loaded:
    with path.open("rb") as file:
        head = file.read(4096)
    empty_scene()
    if head.startswith(_BINARY):
        read_with("import_scene.fbx", path, anim_offset=0)
    elif marked_encoding(head):  # a clean copy elsewhere would lose its images
        raise UnwrapError("FBX allows no byte-order mark; save the file as UTF-8 without one")
    elif b"FBX" not in head:
        raise UnwrapError("The file has no FBX header; export it again")
    elif bpy.app.version >= (4, 5):
        read_with("wm.fbx_import", path, anim_offset=0)
    else:
        raise UnwrapError("Text FBX needs Blender 4.5 or later; export it as binary FBX")
    return Loaded(path)


def save(draft: Path, _output: Path, _loaded: Loaded) -> None:
    embed = any(image.packed_file for image in bpy.data.images)
    write_with_relative_paths(
        "export_scene.fbx",
        draft,
        add_leaf_bones=False,
        use_custom_props=True,
        bake_anim=bool(bpy.data.actions),
        bake_anim_simplify_factor=0,
        path_mode="COPY" if embed else "RELATIVE",
        embed_textures=embed,
    )
