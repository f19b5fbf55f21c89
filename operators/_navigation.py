"""Which events move the view, in the user's own keymap. A modal operator passes those on."""

from bpy.types import Context, Event, KeyMapItem

_KEYMAPS = ("Image", "3D View", "View2D", "View2D Buttons List")
_OPERATORS = (
    *("image.view_pan", "image.view_zoom", "image.view_all", "image.view_selected"),
    *("image.view_ndof", "view2d.", "view3d.rotate", "view3d.move", "view3d.zoom"),
    *("view3d.dolly", "view3d.ndof", "view3d.view_axis", "view3d.view_orbit", "view3d.view_pan"),
    *("view3d.view_all", "view3d.view_selected", "view3d.view_persportho"),
)
_WHEEL = {"WHEELUPMOUSE", "WHEELDOWNMOUSE", "WHEELINMOUSE", "WHEELOUTMOUSE"}


def is_navigation(context: Context, event: Event) -> bool:
    if event.type in _WHEEL:
        return True
    keymaps = context.window_manager.keyconfigs.user.keymaps
    items = (item for name in _KEYMAPS if name in keymaps for item in keymaps[name].keymap_items)
    return any(_matches(item, event) for item in items)


def _matches(item: KeyMapItem, event: Event) -> bool:
    if item.type != event.type or not item.active or not item.idname.startswith(_OPERATORS):
        return False
    if item.idname == "view2d.scroller_activate":  # a plain click
        return False
    keys = ("shift", "ctrl", "alt", "oskey")
    return item.any or all(getattr(item, key) in {-1, getattr(event, key)} for key in keys)
