"""What the formats share inside Blender."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import addon_utils
import bpy

from ...core import UnwrapError
from . import texture_folder

_ADDONS = {"gltf": "io_scene_gltf2", "fbx": "io_scene_fbx"}


def empty_scene() -> None:
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True, load_ui=False)


def read_with(operator: str, path: Path, **settings: Any) -> None:
    if problem := _call(operator, path, settings):
        raise UnwrapError(f"Blender cannot read it ({problem}); export it again")


def write_with(operator: str, path: Path, **settings: Any) -> None:
    if problem := _call(operator, path, settings) or ("" if path.exists() else "no reason given"):
        raise UnwrapError(f"Blender cannot write it ({problem}); try another place or format")


def write_with_relative_paths(operator: str, draft: Path, **settings: Any) -> None:
    """Write in the output's own folder, from which the paths must lead, under the draft's tag."""
    beside = draft.parent.with_name(draft.parent.name + draft.suffix)
    write_with(operator, beside, **settings)
    beside.replace(draft)


def settings_of(operator: str) -> set[str]:
    """The settings that an operator has in this version of Blender."""
    return set(_operator(operator).get_rna_type().properties.keys())


def _operator(name: str) -> Any:
    group, _, action = name.partition(".")
    if action in _ADDONS and not addon_utils.check(_ADDONS[action])[1]:
        addon_utils.enable(_ADDONS[action])
    if action not in dir(getattr(bpy.ops, group)):
        raise UnwrapError(f"This Blender is built without {name}; use a build from blender.org")
    return getattr(getattr(bpy.ops, group), action)


def _call(name: str, path: Path, settings: dict[str, Any]) -> str:
    """What went wrong, if anything did."""
    try:
        finished = "FINISHED" in _operator(name)(filepath=str(path), **settings)
    except RuntimeError as error:
        lines = [line for line in str(error).splitlines() if line and line[:9] != "Location:"]
        return lines[-1].removeprefix("Error: ").strip(" .")
    return "" if finished else "it is damaged, or not in this format"


@contextmanager
def clean_copy(path: Path, content: bytes) -> Iterator[Path]:
    """Under the same name, from which importers name objects."""
    with TemporaryDirectory() as folder:
        copy = Path(folder).resolve() / (path.stem + path.suffix.lower())
        copy.write_bytes(content)
        yield copy


def missing_faces(expected: int) -> list[str]:
    lost = expected - sum(len(mesh.polygons) for mesh in bpy.data.meshes)
    message = (
        f"Blender could not read {lost} of the faces, and the output lacks them; "
        "look for faces with repeated or missing vertices"
    )
    return [message] if lost > 0 else []


def unpack_images(draft: Path, output: Path) -> None:
    """Give packed images files beside the output, for formats that can only point to files."""
    for number, image in enumerate(bpy.data.images):
        if image.packed_file and image.users:
            stem = bpy.path.clean_name(Path(image.name).stem)
            file = texture_folder(draft) / f"{number}_{stem}.{image.file_format.lower()}"
            file.parent.mkdir(exist_ok=True)
            file.write_bytes(image.packed_file.data)
            image.unpack(method="REMOVE")
            image.filepath_raw = str(texture_folder(output) / file.name)


def scale_to_metres() -> None:
    """For exporters that take every unit for a metre, whatever the scene says."""
    scene = bpy.context.scene
    units = scene.unit_settings
    if units.system != "NONE" and units.scale_length != 1:
        root = bpy.data.objects.new("Metres", None)
        root.scale = (units.scale_length,) * 3
        for obj in scene.objects:
            if not obj.parent:
                obj.parent = root
                obj.matrix_parent_inverse.identity()
        scene.collection.objects.link(root)
        units.scale_length = 1
