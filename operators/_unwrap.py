"""UV > BFF Unwrap."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import bpy
from bpy.types import Context, Event, Operator

from ..core import UnwrapError
from ..scene._worker import process, redo
from ._draw import draw_options
from ._job import job_for
from ._navigation import is_navigation
from ._progress import Computation
from ._settings import NAMES, option_properties, scene_settings
from ._targets import chosen_faces, why_disabled

if TYPE_CHECKING:
    from ..scene._unwrap.job import Outcome

_UNNOTICED_SECONDS = 0.3  # an unwrap that ends within this shows no progress
_POLL_SECONDS = 0.05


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
        return self._reporting(lambda: self._start(context))

    def execute(self, context: Context) -> set[Any]:
        return self._reporting(lambda: self._run(context))

    def modal(self, context: Context, event: Event) -> set[Any]:
        if (event.type, event.value) == ("ESC", "PRESS"):
            status = self._stop()
        elif event.type != "TIMER":
            return {"PASS_THROUGH" if is_navigation(context, event) else "RUNNING_MODAL"}
        else:
            try:
                status = self._reporting(lambda: self._go_on(context))
            except BaseException:
                self.cancel(context)
                raise
        if "PASS_THROUGH" not in status:
            self.cancel(context)
        return status

    def cancel(self, _context: Context) -> None:
        # Blender keeps a finished operator for its redo panel, which must not keep the meshes.
        if running := vars(self).pop("_running", None):
            running[-1].abort()

    def _start(self, context: Context) -> set[Any]:
        process.warm_up()  # it loads SciPy while Blender does
        from ..scene._data.guard import Guard

        job = job_for(context, self.properties)
        guard, computation = Guard(job.parts, chosen_faces(context)), Computation(job)
        if computation.poll(_UNNOTICED_SECONDS):
            return self._announce(job.write(computation.result()))
        self._running = job, guard, computation
        computation.begin(context, self, _POLL_SECONDS)
        return {"RUNNING_MODAL"}

    def _go_on(self, context: Context) -> set[Any]:
        job, guard, computation = self._running
        shown = computation.stage, computation.share
        if not computation.poll():
            if (computation.stage, computation.share) != shown:
                computation.refresh_status(context)
            return {"PASS_THROUGH"}
        if not guard.holds():
            return self._stop(", because the mesh changed meanwhile")
        return self._announce(job.write(computation.result()))

    def _stop(self, why: str = "") -> set[Any]:
        self.report({"WARNING"}, f"Stopped unwrapping{why}; the UVs are as they were")
        return {"CANCELLED"}

    def _run(self, context: Context) -> set[Any]:
        job = job_for(context, self.properties)
        # Scripts and the redo panel must wait, but with a window there is unsaved work to guard.
        if bpy.app.background:
            outcome = job.write(job.compute(memory=redo.keep_here(job)))
        else:
            outcome = job.write(Computation(job).result())
        if self.options.is_repeat:
            for name in NAMES:
                setattr(scene_settings(context), name, getattr(self, name))
        return self._announce(outcome)

    def _reporting(self, work: Callable[[], set[Any]]) -> set[Any]:
        try:
            return work()
        except UnwrapError as error:
            self.report({"ERROR"}, str(error))
            return {"CANCELLED"}

    def _announce(self, outcome: "Outcome") -> set[Any]:
        self.report({"INFO"}, outcome.summary)
        # The status bar shows the last report, and the first warning matters most.
        for warning in reversed(outcome.warnings):
            self.report({"WARNING"}, warning)
        return {"FINISHED"}
