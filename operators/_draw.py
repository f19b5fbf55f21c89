"""The options that apply, laid out for the redo panel and the sidebar alike."""

from typing import Any

from bpy.types import UILayout

_SHAPE_OPTIONS = {"POLYGON": "straight_sides", "RECTANGLE": "fill_tile", "CURVE": "outline"}


def draw_options(layout: UILayout, source: Any) -> None:
    layout.use_property_split = True
    layout.use_property_decorate = False
    draw_main(layout, source)
    layout.separator()
    draw_packing(layout, source)


def draw_main(layout: UILayout, source: Any) -> None:
    layout.prop(source, "shape")
    if name := _SHAPE_OPTIONS.get(source.shape):
        layout.prop(source, name)
    layout.prop(source, "cuts")
    layout.prop(source, "relax")
    if source.relax:
        layout.prop(source, "relax_amount", slider=True)
        layout.prop(source, "density_group", icon="GROUP_VERTEX")
        if source.density_group:
            layout.prop(source, "density_scale")


def draw_packing(layout: UILayout, source: Any) -> None:
    if source.shape != "CURVE" and not (source.shape == "RECTANGLE" and source.fill_tile):
        layout.prop(source, "pack")
        if source.pack != "IN_PLACE":
            layout.prop(source, "margin")
    layout.prop(source, "uv_map", icon="GROUP_UVS", placeholder="Active")
    layout.prop(source, "correct_aspect")
