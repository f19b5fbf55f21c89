"""Operators: they gather options, call `scene`, and report."""

import bpy

from ..scene._data import changes
from ..scene._worker import process, redo
from ._editor import UV_OT_bff_edit_boundary
from ._faults import UV_OT_bff_select_faults
from ._marks import UV_OT_bff_clear_marks, UV_OT_bff_mark, UV_OT_bff_select_marks
from ._modal import abort_all
from ._pattern import EXPORT_MESH_OT_bff_pattern, OBJECT_OT_bff_flat_copy
from ._settings import Settings
from ._sphere import OBJECT_OT_bff_map_to_sphere
from ._unwrap import UV_OT_bff_unwrap

_CLASSES = (
    Settings,
    UV_OT_bff_unwrap,
    UV_OT_bff_mark,
    UV_OT_bff_clear_marks,
    UV_OT_bff_select_marks,
    UV_OT_bff_edit_boundary,
    UV_OT_bff_select_faults,
    OBJECT_OT_bff_map_to_sphere,
    OBJECT_OT_bff_flat_copy,
    EXPORT_MESH_OT_bff_pattern,
)


def register() -> None:
    for cls in _CLASSES:
        bpy.utils.register_class(cls)
    bpy.types.Scene.bff_unwrap = bpy.props.PointerProperty(type=Settings)  # type: ignore[attr-defined]
    changes.register()
    redo.register()


def unregister() -> None:
    abort_all()
    process.dismiss()
    redo.unregister()
    changes.unregister()
    del bpy.types.Scene.bff_unwrap  # type: ignore[attr-defined]
    for cls in reversed(_CLASSES):
        bpy.utils.unregister_class(cls)
