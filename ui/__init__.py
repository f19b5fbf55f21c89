"""Menus and panels."""

import bpy

from ._menus import ENTRIES
from ._panels import IMAGE_PT_bff_unwrap, VIEW3D_PT_bff_unwrap

_CLASSES = (VIEW3D_PT_bff_unwrap, IMAGE_PT_bff_unwrap)


def register() -> None:
    for cls in _CLASSES:
        bpy.utils.register_class(cls)
    for menu, draw in ENTRIES:
        menu.append(draw)


def unregister() -> None:
    for menu, draw in ENTRIES:
        menu.remove(draw)
    for cls in reversed(_CLASSES):
        bpy.utils.unregister_class(cls)
