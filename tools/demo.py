"""Unwrap Blender's monkey with the operator, and write a .blend and pictures to a folder."""

import sys
from pathlib import Path
from typing import Any

import bpy
import pictures

import bff_unwrap
from bff_unwrap.batch._quiet import quiet_stdout


def monkey_with_seams() -> Any:
    """Suzanne, subdivided, with seams along her own UV borders and then no UVs at all."""
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    bpy.ops.mesh.primitive_monkey_add()
    monkey: Any = bpy.context.object
    monkey.modifiers.new("Smooth", "SUBSURF").levels = 2
    bpy.ops.object.modifier_apply(modifier="Smooth")
    bpy.ops.object.shade_smooth()
    bpy.ops.object.mode_set(mode="EDIT")
    bpy.ops.mesh.select_all(action="SELECT")
    bpy.ops.uv.select_all(action="SELECT")
    bpy.ops.uv.seams_from_islands()
    bpy.ops.object.mode_set(mode="OBJECT")
    monkey.data.uv_layers.remove(monkey.data.uv_layers.active)
    return monkey


def main(folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    monkey = monkey_with_seams()
    bpy.ops.uv.bff_unwrap()  # type: ignore[attr-defined]  # reports the distortion
    layout = pictures.draw_layout(monkey.data)
    layout.save(folder / "layout.png")
    with quiet_stdout():
        pictures.side_by_side(pictures.render_checkered(monkey), layout).save(folder / "demo.png")
        bpy.ops.wm.save_as_mainfile(filepath=str(folder / "demo.blend"), check_existing=False)
    print(f"Wrote demo.blend, layout.png and demo.png to {folder}")


if __name__ == "__main__":
    bff_unwrap.register()
    try:
        main(Path(sys.argv[1]))
    finally:
        bff_unwrap.unregister()  # bpy 4.5 hangs at exit otherwise
