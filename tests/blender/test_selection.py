"""What the operator changes, and what it leaves alone."""

import bmesh
import bpy
import numpy as np
import pytest
import studio
from studio import add_quads, add_sheet, changed_quads, corner_uvs, set_mode


def test_only_selected_visible_faces_change():
    obj = add_sheet(uv_maps=["UVMap"])
    before = corner_uvs(obj)
    studio.select_faces(obj.data, [15])
    bpy.context.tool_settings.mesh_select_mode = (False, False, True)
    set_mode("EDIT")
    bpy.ops.mesh.hide()
    for face in bmesh.from_edit_mesh(obj.data).faces:
        face.select_set(face.index in (0, 1, 5, 10))
    bpy.ops.uv.bff_unwrap()
    assert changed_quads(obj, before) == [0, 1, 5, 10]


def test_object_mode_takes_whole_selected_objects():
    unselected, selected = add_quads(2, uv_maps=["UVMap"]), add_quads(3, uv_maps=["UVMap"])
    unselected.select_set(False)
    studio.select_faces(selected.data, [0])
    before = corner_uvs(unselected), corner_uvs(selected)
    bpy.ops.uv.bff_unwrap()
    assert changed_quads(unselected, before[0]) == []
    assert changed_quads(selected, before[1]) == [0, 1, 2]


@pytest.mark.parametrize("sync", [False, True])
@pytest.mark.parametrize("caller", ["VIEW_3D", "IMAGE_EDITOR", None])
def test_follows_the_selection_as_blenders_unwrap_does(sync, caller):
    def faces_changed_by(operator):
        bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
        obj = add_quads(5, uv_maps=["UVMap"])
        before = corner_uvs(obj)
        studio.select_faces(obj.data, [1, 2, 3])
        bpy.context.tool_settings.use_uv_select_sync = sync
        set_mode("EDIT")
        if not sync:
            studio.select_uvs(obj, [0, 2, 3])
        with studio.editor(caller):
            operator()
        return changed_quads(obj, before)

    expected = [2, 3] if caller == "IMAGE_EDITOR" and not sync else [1, 2, 3]
    assert (
        faces_changed_by(bpy.ops.uv.bff_unwrap) == faces_changed_by(bpy.ops.uv.unwrap) == expected
    )


@pytest.mark.skipif(bpy.app.version < (5, 0), reason="synced UVs have their own selection from 5.0")
def test_synced_uv_selection_narrows_the_mesh_selection():
    obj = add_quads(3, uv_maps=["UVMap"])
    before = corner_uvs(obj)
    set_mode("EDIT")
    bmesh.from_edit_mesh(obj.data).uv_select_sync_from_mesh()
    studio.select_uvs(obj, [1])
    with studio.editor("IMAGE_EDITOR"):
        bpy.ops.uv.bff_unwrap()
    assert changed_quads(obj, before) == [1]


def test_new_map_is_ready_for_the_uv_editor():
    obj = add_quads(3)
    bpy.context.tool_settings.use_uv_select_sync = False
    set_mode("EDIT")
    bpy.ops.uv.bff_unwrap()
    assert obj.data.uv_layers.keys() == ["UVMap"]
    before = corner_uvs(obj)
    with studio.editor("IMAGE_EDITOR"):
        bpy.ops.uv.bff_unwrap(margin=0.1)
    assert changed_quads(obj, before) == [0, 1, 2]


@pytest.mark.parametrize(("named", "written"), [("", "B"), ("C", "C"), ("New", "New")])
def test_writes_only_the_active_or_named_map(mode, named, written):
    obj = add_quads(2, uv_maps="ABC")
    obj.data.uv_layers.active_index = 1
    before = {name: corner_uvs(obj, name) for name in "ABC"} | {"New": corner_uvs(obj)}
    set_mode(mode)
    bpy.ops.uv.bff_unwrap(uv_map=named)
    names = obj.data.uv_layers.keys()
    assert [n for n in names if not np.array_equal(corner_uvs(obj, n), before[n])] == [written]
    assert obj.data.uv_layers.active.name == "B"
    assert obj.data.uv_layers["A"].active_render


def test_copy_of_the_mesh_keeps_its_uvs():
    obj = add_quads(2, uv_maps=["UVMap"])
    backup = bpy.data.objects.new("Backup", obj.data.copy())
    before = corner_uvs(backup)
    bpy.ops.uv.bff_unwrap()
    assert changed_quads(backup, before) == []


def pick_face(obj, index):
    edited = bmesh.from_edit_mesh(obj.data)
    edited.faces.active = face = edited.faces[:][index]
    edited.select_history.add(face)


def everything_but_uvs(obj):
    state = {
        "mode": (bpy.context.mode, obj.mode, bpy.context.scene.name, obj.select_get()),
        "active": (bpy.context.active_object.name, obj.active_shape_key_index),
        "modifiers": obj.modifiers.keys(),
        "data": [block.keys() for block in (bpy.data.meshes, bpy.data.objects, bpy.data.scenes)],
        "sync": bpy.context.tool_settings.use_uv_select_sync,
    }
    if obj.mode == "EDIT":
        edited = bmesh.from_edit_mesh(obj.data)
        state["picked"] = edited.select_mode, [face.index for face in edited.select_history]
    with studio.current_mesh(obj) as mesh:
        state["materials"] = mesh.materials.keys()
        state["normals"] = [normal.vector[:] for normal in mesh.corner_normals]
        keys = mesh.shape_keys.key_blocks if mesh.shape_keys else ()
        state["keys"] = [[point.co[:] for point in key.data] for key in keys]
        state["weights"] = [[group.weight for group in vertex.groups] for vertex in mesh.vertices]
        state["maps"] = [(m.name, m.active, m.active_render) for m in mesh.uv_layers]
        state["active face"] = mesh.polygons.active
        for attribute in mesh.attributes:
            if attribute.name != "UVMap":
                values = [i.vector if hasattr(i, "vector") else i.value for i in attribute.data]
                state[attribute.name] = np.array(values).tolist()
    return state


@pytest.mark.parametrize("pack", ["FAST", "TIGHT"])
@pytest.mark.parametrize("shape_keys", [False, True])
def test_nothing_else_is_touched(mode, pack, shape_keys):
    obj = add_sheet(uv_maps=["First", "UVMap", "Other"])
    mesh = obj.data
    mesh.uv_layers.active_index = 1
    mesh.uv_layers["Other"].active_render = True
    obj.vertex_groups.new().add([3, 4], 0.25, "REPLACE")
    studio.give_image(obj, 8, 8)
    obj.modifiers.new("Smooth", "SUBSURF")
    if shape_keys:
        obj.shape_key_add(name="Basis")
        obj.shape_key_add(name="Bump").data[7].co.z += 0.3
    mesh.normals_split_custom_set_from_vertices([(0.6, 0, 0.8)] * 25)
    mesh.edges[3].use_seam = True
    mesh.attributes.new(".pn.UVMap", "BOOLEAN", "CORNER").data[2].value = True
    studio.select_faces(mesh, range(8))
    set_mode(mode)
    if mode == "EDIT":
        bpy.ops.mesh.select_mode(type="FACE")
        pick_face(obj, 5)
    before, old_uvs = everything_but_uvs(obj), corner_uvs(obj)
    bpy.ops.uv.bff_unwrap(pack=pack)
    assert everything_but_uvs(obj) == before
    assert before[".pn.UVMap"][2]
    assert changed_quads(obj, old_uvs)
    assert np.array_equal(corner_uvs(obj)[2], old_uvs[2])


@pytest.mark.parametrize("pack", ["FAST", "TIGHT"])
def test_a_scripts_bmesh_and_its_unsaved_edits_survive(pack):
    obj = add_quads(2, uv_maps=["UVMap"])
    set_mode("EDIT")
    edited = bmesh.from_edit_mesh(obj.data)
    face = edited.faces.new([edited.verts.new(co) for co in np.eye(3)])
    face.select_set(True)
    bpy.ops.uv.bff_unwrap(pack=pack)
    a, b, c = (loop[edited.loops.layers.uv.active].uv for loop in face.loops)
    assert (a - b).length == pytest.approx((b - c).length, 1e-4)
    assert (b - a).cross(c - a) > 0


def test_hook_keeps_its_vertex_through_unsaved_edits():
    obj = add_quads(2)
    obj.modifiers.new("Hook", "HOOK").vertex_indices_set([6])
    studio.select_faces(obj.data, [0])
    set_mode("EDIT")
    bpy.ops.mesh.delete(type="VERT")
    bpy.ops.mesh.select_all(action="SELECT")
    bpy.ops.uv.bff_unwrap()
    set_mode("OBJECT")
    assert obj.modifiers["Hook"].vertex_indices[:] == (2,)
