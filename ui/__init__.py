"""Menus and panels."""

import bpy

from ._menus import MENUS, draw_menu_entry
from ._panels import IMAGE_PT_bff_unwrap, VIEW3D_PT_bff_unwrap

_CLASSES = (VIEW3D_PT_bff_unwrap, IMAGE_PT_bff_unwrap)


def register() -> None:
    for cls in _CLASSES:
        bpy.utils.register_class(cls)
    for menu in MENUS:
        menu.append(draw_menu_entry)


def unregister() -> None:
    for menu in MENUS:
        menu.remove(draw_menu_entry)
    for cls in reversed(_CLASSES):
        bpy.utils.unregister_class(cls)
