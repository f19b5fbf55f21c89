"""Entries in Blender's own menus."""

from typing import Any

import bpy
from bpy.types import Context, Menu

# Both editors draw the one Unwrap menu. Object Mode has no UV menu, and F3 finds only menu items.
MENUS: tuple[Any, ...] = (bpy.types.IMAGE_MT_uvs_unwrap, bpy.types.VIEW3D_MT_object)


def draw_menu_entry(menu: Menu, _context: Context) -> None:
    menu.layout.separator()
    menu.layout.operator_context = "INVOKE_DEFAULT"  # invoking reads the sidebar's settings
    menu.layout.operator("uv.bff_unwrap")
