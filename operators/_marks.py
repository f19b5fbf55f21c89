"""Mark and clear corners and other chosen vertices, from the selection."""

from math import pi
from typing import Any

from bpy.props import BoolProperty, EnumProperty, FloatProperty
from bpy.types import Context, Operator

from ._targets import chosen_faces, mesh_objects, poll_edit_mode

_MARKABLE = [
    ("CORNER", "Corner", "Corner of the Polygon and Rectangle shapes", 0),
    ("CENTRE", "Centre", "Inner vertex at the centre of the Disk shape", 2),
    ("UP", "Up", "Vertex above the centre of the Disk shape", 3),
    ("ANCHOR", "Anchor", "Boundary vertex at the first point of the Curve shape", 4),
]
_CLEARABLE = [
    *_MARKABLE,
    ("HANDLE", "Handle", "Handle on the boundary's scale or bending", 5),
    ("ALL", "All", "Every kind of mark", 6),
]
_WITH_ANGLE = {"CORNER"}


class UV_OT_bff_mark(Operator):
    bl_idname = "uv.bff_mark"
    bl_label = "BFF Mark"
    bl_description = "Mark the selected vertices, or set the angle of their marks"
    bl_options = {"REGISTER", "UNDO"}
    __annotations__ = {
        "kind": EnumProperty(name="Kind", items=_MARKABLE),
        "use_angle": BoolProperty(
            name="Set Angle",
            description="Give the marks an angle, instead of one that is worked out on unwrapping",
            options={"SKIP_SAVE"},
        ),
        "angle": FloatProperty(
            name="Angle",
            description="How far the boundary turns at a corner; negative for an inner corner",
            subtype="ANGLE",
            default=pi / 2,
            min=-2 * pi,
            max=2 * pi,
            soft_min=-pi,
            soft_max=pi,
        ),
    }

    @classmethod
    def poll(cls, context: Context) -> bool:
        return poll_edit_mode(cls, context)

    def draw(self, _context: Context) -> None:
        layout = self.layout
        layout.use_property_split, layout.use_property_decorate = True, False
        layout.prop(self, "kind")
        if self.properties.kind in _WITH_ANGLE:
            layout.prop(self, "use_angle")
            if self.properties.use_angle:
                layout.prop(self, "angle")

    def execute(self, context: Context) -> set[Any]:
        from ..scene._marks import set_marks
        from ..scene._read import mesh_of
        from ..scene._sides import selected_sides

        settings, total = self.properties, 0
        if settings.is_property_set("angle", ghost=False) and not settings.is_property_set(
            "use_angle"
        ):
            settings.use_angle = True  # a script that passes an angle means it
        value = settings.angle if settings.use_angle else float("nan")
        for obj in mesh_objects(context):
            loops, count = selected_sides(obj, chosen_faces(context))
            if count:
                stored = value if settings.kind in _WITH_ANGLE else 0.0
                set_marks(mesh_of(obj), settings.kind.lower(), loops, stored)
            total += count
        if not total:
            self.report({"ERROR"}, "No vertex is selected; select the vertices to mark")
            return {"CANCELLED"}
        self.report({"INFO"}, f"Set {total} {settings.kind.lower()} mark{'s' * (total > 1)}")
        return {"FINISHED"}


class UV_OT_bff_clear_marks(Operator):
    bl_idname = "uv.bff_clear_marks"
    bl_label = "BFF Clear Marks"
    bl_description = "Remove marks from the selected vertices, or from the whole mesh"
    bl_options = {"REGISTER", "UNDO"}
    __annotations__ = {
        "kind": EnumProperty(name="Kind", items=_CLEARABLE, default="ALL"),
        "only_selected": BoolProperty(
            name="Only Selected",
            description="Keep the marks on vertices that are not selected",
            default=True,
            options={"SKIP_SAVE"},
        ),
    }

    @classmethod
    def poll(cls, context: Context) -> bool:
        return poll_edit_mode(cls, context)

    def execute(self, context: Context) -> set[Any]:
        from ..scene._marks import KINDS, clear_marks
        from ..scene._read import mesh_of
        from ..scene._sides import selected_sides

        settings, total = self.properties, 0
        kinds = {"ALL": KINDS, "HANDLE": ("scale", "bend")}.get(
            settings.kind, [settings.kind.lower()]
        )
        for obj in mesh_objects(context):
            loops = (
                selected_sides(obj, chosen_faces(context))[0] if settings.only_selected else None
            )
            total += sum(clear_marks(mesh_of(obj), kind, loops) for kind in kinds)
        if not total:
            where = "on the selected vertices" if settings.only_selected else "on the mesh"
            self.report({"WARNING"}, f"There is no such mark {where}")
            return {"CANCELLED"}
        self.report({"INFO"}, f"Cleared {total} mark{'s' * (total > 1)}")
        return {"FINISHED"}
