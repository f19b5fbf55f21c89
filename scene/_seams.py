"""Seams for meshes that come from formats which store none."""

from collections.abc import Sequence

import bpy
from bpy.types import Object

from ._read import mesh_of


def mark_uv_borders(objects: Sequence[Object]) -> None:
    """Mark the borders of the present UV islands as seams. Changes selection, so batch use only."""
    mapped = [obj for obj in objects if mesh_of(obj).uv_layers]
    if not mapped:
        return
    for obj in objects:
        obj.select_set(obj in mapped)
    bpy.context.view_layer.objects.active = mapped[0]
    bpy.context.tool_settings.use_uv_select_sync = True
    bpy.ops.object.mode_set(mode="EDIT")
    bpy.ops.mesh.select_all(action="SELECT")
    bpy.ops.uv.seams_from_islands()
    bpy.ops.object.mode_set(mode="OBJECT")
