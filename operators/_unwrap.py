"""UV > BFF Unwrap."""

from typing import TYPE_CHECKING, Any

from bpy.types import Context, Event, Operator, SpaceImageEditor

from ..core import UnwrapError
from ..core._options import options_from
from ._settings import NAMES, draw_options, option_properties, scene_settings
from ._targets import is_linked, mesh_objects, why_disabled

if TYPE_CHECKING:
    from ..scene._unwrap import Outcome


class UV_OT_bff_unwrap(Operator):
    bl_idname = "uv.bff_unwrap"
    bl_label = "BFF Unwrap"
    bl_description = "Flatten the selection along its seams with little distortion, and pack it"
    bl_options = {"REGISTER", "UNDO"}
    # The scene remembers the last values, so that menu, sidebar and redo panel agree.
    __annotations__ = option_properties({"SKIP_SAVE"})

    @classmethod
    def poll(cls, context: Context) -> bool:
        if reason := why_disabled(context):
            cls.poll_message_set(reason)
        return reason is None

    def draw(self, _context: Context) -> None:
        draw_options(self.layout.column(), self)

    def invoke(self, context: Context, _event: Event) -> set[Any]:
        """From the interface, start with the sidebar's values. Scripts get the defaults."""
        for name in NAMES:
            if not self.properties.is_property_set(name):
                setattr(self, name, getattr(scene_settings(context), name))
        return self.execute(context)

    def execute(self, context: Context) -> set[Any]:
        try:
            outcome = self._unwrap(context)
        except UnwrapError as error:
            self.report({"ERROR"}, str(error))
            return {"CANCELLED"}
        if self.options.is_repeat:
            for name in NAMES:
                setattr(scene_settings(context), name, getattr(self, name))
        self.report({"INFO"}, outcome.summary)
        # The status bar shows the last report, and the first warning matters most.
        for warning in reversed(outcome.warnings):
            self.report({"WARNING"}, warning)
        return {"FINISHED"}

    def _unwrap(self, context: Context) -> "Outcome":
        from ..scene._read import Faces  # SciPy loads on first use, not on enabling
        from ..scene._unwrap import unwrap_objects

        objects = mesh_objects(context)
        if not objects:
            raise UnwrapError("No mesh is selected; select the objects to unwrap")
        editor = context.space_data if isinstance(context.space_data, SpaceImageEditor) else None
        faces = Faces.SELECTED if context.mode == "EDIT_MESH" else Faces.ALL
        if editor and faces is Faces.SELECTED:
            synced = context.tool_settings.use_uv_select_sync
            faces = Faces.UV_SYNCED if synced else Faces.UV_SELECTED
        outcome = unwrap_objects(
            [obj for obj in objects if not is_linked(obj)],
            options_from(self),
            faces=faces,
            uv_map=self.properties.uv_map,
            correct_aspect=self.properties.correct_aspect,
            shown_image=editor.image if editor else None,
        )
        outcome.warnings.extend(
            f'Skipped "{obj.name}": its mesh is linked from a library; make it local first'
            for obj in objects
            if is_linked(obj)
        )
        return outcome
