"""The options, laid out."""

from typing import Any

from bpy.types import UILayout

_SHAPE_OPTIONS = {"POLYGON": "straight_sides", "RECTANGLE": "fill_tile", "CURVE": "outline"}


def draw_options(layout: UILayout, source: Any) -> None:
    """Draw the options that apply, for the redo panel and the sidebar alike."""
    layout.use_property_split = True
    layout.use_property_decorate = False
    layout.prop(source, "shape")
    if name := _SHAPE_OPTIONS.get(source.shape):
        layout.prop(source, name)
    layout.prop(source, "cuts")
    layout.prop(source, "pack")
    if source.pack != "IN_PLACE":
        layout.prop(source, "margin")
    layout.prop(source, "uv_map", icon="GROUP_UVS", placeholder="Active")
    layout.prop(source, "correct_aspect")
