"""UV > BFF Unwrap."""

from typing import Any

from bpy.types import Context, Event, Operator

from ..core import UnwrapError
from ._draw import draw_options
from ._job import job_for
from ._settings import NAMES, option_properties, scene_settings
from ._targets import why_disabled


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
            job = job_for(context, self.properties)
            outcome = job.write(job.compute())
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
