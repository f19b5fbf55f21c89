"""The BFF tab in the sidebar of both editors."""

from bpy.types import Context, Panel

from ..operators._draw import draw_options
from ..operators._settings import scene_settings


class _UnwrapPanel(Panel):
    bl_label = "BFF Unwrap"
    bl_category = "BFF"
    bl_region_type = "UI"

    def draw(self, context: Context) -> None:
        button = self.layout.row()
        button.scale_y = 1.4
        button.operator("uv.bff_unwrap", text="Unwrap", icon="UV")
        draw_options(self.layout.column(), scene_settings(context))


class VIEW3D_PT_bff_unwrap(_UnwrapPanel):
    bl_space_type = "VIEW_3D"


class IMAGE_PT_bff_unwrap(_UnwrapPanel):
    bl_space_type = "IMAGE_EDITOR"

    @classmethod
    def poll(cls, context: Context) -> bool:
        return getattr(context.space_data, "mode", None) == "UV"
