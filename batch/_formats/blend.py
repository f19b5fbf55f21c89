"""Blender's own files."""

from pathlib import Path

import bpy

from . import Loaded
from .common import read_with, write_with_relative_paths

_PLAIN = b"BLENDER"


def load(path: Path, _output: Path) -> Loaded:
    read_with("wm.open_mainfile", path, use_scripts=False, load_ui=True)
    if bpy.context.object and bpy.context.object.mode != "OBJECT":
        bpy.ops.object.mode_set(mode="OBJECT")
    loaded = Loaded(path)
    if bpy.data.version[:2] > bpy.app.version[:2]:
        loaded.losses.append(
            "Blender {}.{} saved it, and this older one drops what it does not know; "
            "use a Blender as new as that".format(*bpy.data.version)
        )
    return loaded


def save(draft: Path, _output: Path, loaded: Loaded) -> None:
    with loaded.source.open("rb") as file:
        compress = file.read(len(_PLAIN)) != _PLAIN
    write_with_relative_paths("wm.save_as_mainfile", draft, copy=True, compress=compress)
