"""UV > BFF Edit Boundary: drag an island's boundary, and watch its map follow."""

from typing import TYPE_CHECKING, Any

import bpy
from bpy.types import Area, Context, Event, Operator, Region, UILayout

from ..core import UnwrapError
from ..core._options import options_from
from ._modal import Modal, draw_key, editors, running
from ._navigation import is_navigation
from ._settings import scene_settings
from ._targets import mesh_objects, poll_edit_mode, uv_faces

if TYPE_CHECKING:
    from ..scene._editing import Session
    from ._gesture import View

_CHECK_SECONDS = 0.25  # how soon a change that comes with no event is noticed
_MODIFIERS = {"LEFT_SHIFT", "RIGHT_SHIFT", "LEFT_CTRL", "RIGHT_CTRL"}
_SHAPE_THAT_KEEPS_EDITS = {"RECTANGLE": "POLYGON", "DISK": "FREE", "CURVE": "FREE"}


class UV_OT_bff_edit_boundary(Operator):
    bl_idname = "uv.bff_edit_boundary"
    bl_label = "BFF Edit Boundary"
    bl_description = (
        "Drag handles, corners and cones of the selected island in the UV editor, "
        "and watch its map follow"
    )
    bl_options = {"UNDO"}

    @classmethod
    def poll(cls, context: Context) -> bool:
        if not poll_edit_mode(cls, context):
            return False
        reason = (running() and "Finish the running BFF tool first") or (
            not _uv_area(context) and "Open a UV editor"
        )
        if reason:
            cls.poll_message_set(reason)
        return not reason

    def invoke(self, context: Context, _event: Event) -> set[Any]:
        area: Any = _uv_area(context)
        context.window.cursor_set("WAIT")  # a large island takes seconds to factor
        try:
            self._editor = Editor(open_session(context, area), area)
        except UnwrapError as error:
            self.report({"ERROR"}, str(error))
            return {"CANCELLED"}
        finally:
            context.window.cursor_set("DEFAULT")
        self._editor.begin(context, self, _CHECK_SECONDS)
        return {"RUNNING_MODAL"}

    def modal(self, context: Context, event: Event) -> set[Any]:
        try:
            return self._respond(context, event)
        except Exception:
            self._editor.abort()
            raise

    def cancel(self, _context: Context) -> None:
        self._editor.abort()

    def _respond(self, context: Context, event: Event) -> set[Any]:
        editor, gesture = self._editor, self._editor.gesture
        if event.type == "INBETWEEN_MOUSEMOVE":
            return {"RUNNING_MODAL"}
        if not editor.region or not gesture.session.is_current():
            editor.abort()
            self.report({"WARNING"}, "Stopped editing, because the mesh or the editor changed")
            return {"CANCELLED"}
        if event.type.startswith("TIMER") or is_navigation(context, event):
            return {"PASS_THROUGH"}
        pressed = event.type if event.value == "PRESS" and not event.is_repeat else None
        if pressed in {"RET", "NUMPAD_ENTER", "SPACE"}:
            return self._confirm(context)
        if pressed in {"ESC", "RIGHTMOUSE"} and not gesture.is_dragging:
            editor.abort()
            return {"CANCELLED"}
        editor.respond(event, pressed)
        editor.refresh_status(context)
        return {"RUNNING_MODAL"}

    def _confirm(self, context: Context) -> set[Any]:
        session = self._editor.gesture.session
        if not session.changed:
            self._editor.abort()
            return {"CANCELLED"}
        try:
            reports = confirm(session, scene_settings(context))
        except UnwrapError as error:
            self._editor.gesture.message = str(error)
            self._editor.show()
            return {"RUNNING_MODAL"}
        self._editor.end()
        for level, text in reports:
            self.report({level}, text)
        return {"FINISHED"}


def open_session(context: Context, area: Area) -> "Session":
    from ..scene._editing import Session  # SciPy loads on first use, not on enabling

    settings = scene_settings(context)
    return Session(
        mesh_objects(context),
        options_from(settings),
        faces=uv_faces(context),
        correct_aspect=settings.correct_aspect,
        shown_image=getattr(area.spaces.active, "image", None),
        density_group=settings.density_group,
        density_scale=settings.density_scale,
    )


def confirm(session: "Session", settings: Any) -> list[tuple[Any, str]]:
    """Keep the edits, and change the options with which a later unwrap would discard them."""
    session.confirm()
    edits = session.changed
    text = f"Reshaped {len(edits)} island{'s' * (len(edits) > 1)}"
    if polygons := [edit.controls for edit in edits if edit.controls.values["corner"]]:
        settings.straight_sides = all(controls.straight_sides for controls in polygons)
    if shape := _SHAPE_THAT_KEEPS_EDITS.get(settings.shape):
        settings.shape = shape
        text += f", and set Shape to {shape.title()} so that unwrapping keeps the edit"
    reports = [("INFO", text)]
    if any(edit.lacks_seams for edit in edits):
        remedy = "use UV > Seams from Islands, or the next unwrap may not keep the edit"
        reports.append(("WARNING", f"Part of the island's border is no seam; {remedy}"))
    return reports


class Editor(Modal):
    """A gesture in one UV editor, with its header text and key hints."""

    def __init__(self, session: "Session", area: Area) -> None:
        from ._gesture import Gesture

        self._area = area
        self.gesture: Gesture = Gesture(session, self.view())
        self.show()

    @property
    def region(self) -> Region | None:
        """None once the area has been closed, or has become another editor."""
        if self._area not in editors() or self._area.ui_type != "UV":
            return None
        return next(region for region in self._area.regions if region.type == "WINDOW")

    def view(self) -> "View":
        return view_of(self.region)

    def respond(self, event: Event, pressed: str | None) -> None:
        gesture, region = self.gesture, self.region
        gesture.view = self.view()
        mouse = complex(event.mouse_x - region.x, event.mouse_y - region.y)
        if event.type == "MOUSEMOVE" or event.type in _MODIFIERS:
            gesture.move(mouse, precise=event.shift, snap=event.ctrl)
        elif (event.type, event.value) == ("LEFTMOUSE", "RELEASE"):
            gesture.release()
        elif gesture.is_dragging:
            if pressed in {"ESC", "RIGHTMOUSE"}:
                gesture.drop()
        elif pressed == "LEFTMOUSE" and self._is_on_canvas(event):
            gesture.press(mouse)
        elif pressed in {"X", "DEL", "BACK_SPACE"}:
            gesture.remove()
        elif pressed == "B":
            gesture.switch_mode()
        elif pressed == "S" and not (event.ctrl or event.oskey):
            gesture.switch_sides()
        elif pressed == "Z" and (event.ctrl or event.oskey) and not event.shift:
            gesture.step_back()
        self.show()

    def show(self) -> None:
        gesture = self.gesture
        handles = gesture.session.active.controls.takes_handles
        title = f"{gesture.mode.title()} handles" if handles else "Corner angles"
        self._area.header_text_set(gesture.message or f"{title}: drag out for more, in for less")
        self._area.tag_redraw()

    def draw_status(self, layout: UILayout) -> None:
        gesture = self.gesture
        controls = gesture.session.active.controls
        if not gesture.is_dragging:
            draw_key(layout, "Confirm", "EVENT_RETURN")
        draw_key(layout, "Cancel Drag" if gesture.is_dragging else "Cancel", "EVENT_ESC")
        if not gesture.is_dragging:
            draw_key(layout, "Add Handle, Pick Island", "MOUSE_LMB")
            draw_key(layout, "Change", "MOUSE_LMB_DRAG")
            draw_key(layout, "Remove", "EVENT_X")
            if controls.takes_handles:
                draw_key(layout, "Bend" if gesture.mode == "scale" else "Scale", "EVENT_B")
            if controls.values["corner"]:
                sides = "Curve Sides" if controls.straight_sides else "Straighten Sides"
                draw_key(layout, sides, "EVENT_S")
            draw_key(layout, "Step Back", "EVENT_CTRL", "EVENT_Z")
        draw_key(layout, "Precise", "EVENT_SHIFT")
        draw_key(layout, "Snap", "EVENT_CTRL")

    def abort(self) -> None:
        if running() is self:
            self.end()
            self.gesture.session.cancel()

    def end(self) -> None:
        if self.region:
            self._area.header_text_set(None)
        super().end()
        self.gesture.session.close()

    def _is_on_canvas(self, event: Event) -> bool:
        """The sidebar and the toolbar lie on top of the main region."""
        under = {
            region.type
            for region in self._area.regions
            if 0 <= event.mouse_x - region.x < region.width
            and 0 <= event.mouse_y - region.y < region.height
        }
        return "WINDOW" in under and not under & {"UI", "HEADER"}


def view_of(region: Any) -> "View":
    from ._gesture import View

    # From pixels to UVs, since the other way rounds to whole pixels.
    low, high = (complex(*region.view2d.region_to_view(at, at)) for at in (0, 1000))
    size = complex(1000 / (high - low).real, 1000 / (high - low).imag)
    origin = -complex(low.real * size.real, low.imag * size.imag)
    return View(origin, size, bpy.context.preferences.system.ui_scale or 1)


def _uv_area(context: Context) -> Area | None:
    """This UV editor, or else the largest in the window."""
    areas = [a for a in context.screen.areas if a.ui_type == "UV"] if context.screen else []
    return max(areas, key=lambda a: (a == context.area, a.width * a.height), default=None)
