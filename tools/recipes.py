"""Follow the guide's recipes in Blender, and draw each model beside its result."""

import sys
from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import bpy
import models
import pictures
import pypdfium2
from PIL import Image, ImageOps

import bff_unwrap
from bff_unwrap.batch._quiet import quiet_stdout
from bff_unwrap.operators._settings import NAMES

_OPS: Any = bpy.ops
_WIDTH = 1200


def character() -> Image.Image:
    return _unwrap_and_draw(models.character(), "Paint", 56, (0.35, -0.9, 0.15))


def prop() -> Image.Image:
    return _unwrap_and_draw(models.chest(), "Game_Prop", 64, (0.6, -0.8, 0.45))


def lightmap() -> Image.Image:
    room = models.room()
    room.data.uv_layers.new(name="UVMap")
    return _unwrap_and_draw(room, "Lightmap", 40, (0.6, -0.8, 0.5), uv_map="Lightmap")


def trim() -> Image.Image:
    return _unwrap_and_draw(models.arch(), "Trim_Sheet", 48, (0.35, -0.9, 0.4))


def pattern() -> Image.Image:
    hat = models.hat()
    with TemporaryDirectory() as folder:
        path = Path(folder) / "hat.pdf"
        _OPS.export_mesh.bff_pattern(
            filepath=str(path), cuts="NONE", allowance=0.01, fabric_width=0.55, paper="FULL"
        )
        sheet = pypdfium2.PdfDocument(path.read_bytes())[0].render(scale=2).to_pil()
    _OPS.uv.bff_unwrap(cuts="NONE", upright=True)  # only for the checker
    with quiet_stdout():
        model = pictures.render_checkered(hat, 36, (0.5, -0.8, 0.45))
    page = ImageOps.pad(sheet, model.size, Image.Resampling.LANCZOS, color="white")
    return pictures.side_by_side(model, page)


def _unwrap_and_draw(
    obj: Any, preset: str, checks: int, direction: models.Point, uv_map: str = ""
) -> Image.Image:
    """Choose a preset in the sidebar, turn on Mark Seams, and click Unwrap."""
    path = bpy.utils.preset_find(preset, "bff_unwrap")  # type: ignore[func-returns-value]
    _OPS.script.execute_preset(filepath=path, menu_idname="UV_MT_bff_presets")
    sidebar = bpy.context.scene.bff_unwrap  # type: ignore[union-attr]
    sidebar.mark_seams, sidebar.uv_map = True, uv_map
    _OPS.uv.bff_unwrap(**{name: getattr(sidebar, name) for name in NAMES})
    if uv_map:
        obj.data.uv_layers.active = obj.data.uv_layers[uv_map]
        obj.data.uv_layers.active.active_render = True
    with quiet_stdout():
        model = pictures.render_checkered(obj, checks, direction)
    return pictures.side_by_side(model, pictures.draw_layout(obj.data))


RECIPES: dict[str, Callable[[], Image.Image]] = {
    recipe.__name__: recipe for recipe in (character, prop, lightmap, trim, pattern)
}


def main(folder: Path, names: list[str]) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for name in names or RECIPES:
        bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
        picture = RECIPES[name]().resize((_WIDTH, _WIDTH // 2), Image.Resampling.LANCZOS)
        picture.save(folder / f"recipe-{name}.jpg", quality=85, optimize=True)
        print(f"Wrote recipe-{name}.jpg to {folder}")


if __name__ == "__main__":
    bff_unwrap.register()
    try:
        main(Path(sys.argv[1]), sys.argv[2:])
    finally:
        bff_unwrap.unregister()  # bpy 4.5 hangs at exit otherwise
