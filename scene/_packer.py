"""Blender's concave packer, run on a scratch mesh in a scratch scene.

The packer works only on selected UVs in Edit Mode. Keeping it away from the user's objects
leaves their mode, selection and UVs as they are, whatever happens.
"""

from collections.abc import Iterator
from contextlib import contextmanager

import bpy
import numpy as np
from bpy.types import Mesh

from ..core._arrays import Floats, Ints
from ._read import read_uvs
from ._write import write_uvs

_NAME = "BFF Unwrap"


def pack_tightly(uv: Floats, triangles: Ints, margin: float, may_turn: bool) -> Floats:
    """The `packer` that `core.unwrap` takes."""
    with _scratch_object() as mesh:
        mesh.from_pydata(np.pad(uv, ((0, 0), (0, 1))).tolist(), [], triangles.tolist())
        corners = np.arange(triangles.size).reshape(-1, 3)
        write_uvs(mesh, _NAME, np.arange(len(triangles)), corners, uv[triangles])
        bpy.ops.object.mode_set(mode="EDIT")
        try:
            bpy.ops.mesh.select_all(action="SELECT")
            bpy.ops.uv.pack_islands(
                rotate=may_turn,
                rotate_method="CARDINAL",
                shape_method="CONCAVE",
                # FRACTION is far slower. This gap grows with the islands, so is never less.
                margin_method="ADD",
                margin=margin / 2,  # Blender's margin surrounds each island
            )
        finally:
            bpy.ops.object.mode_set(mode="OBJECT")
        packed = np.empty_like(uv)
        packed[triangles.ravel()] = read_uvs(mesh, _NAME)
        return packed


@contextmanager
def _scratch_object() -> Iterator[Mesh]:
    scene, mesh = bpy.data.scenes.new(_NAME), bpy.data.meshes.new(_NAME)
    obj = bpy.data.objects.new(_NAME, mesh)
    try:
        scene.collection.objects.link(obj)
        scene.tool_settings.use_uv_select_sync = True
        layer = scene.view_layers[0]
        layer.update()
        layer.objects.active = obj
        with bpy.context.temp_override(
            scene=scene, view_layer=layer, active_object=obj, object=obj, edit_object=obj
        ):
            yield mesh
    finally:
        bpy.data.objects.remove(obj)
        bpy.data.meshes.remove(mesh)
        bpy.data.scenes.remove(scene)
