"""Every failure names its cause and leaves the old UVs."""

import re

import bpy
import numpy as np
import pytest
import shapes
import studio
from studio import add_object, add_quads, changed_quads, corner_uvs, set_mode

from bff_unwrap.operators._targets import why_disabled


def assert_refused(obj, message, **options):
    names, before = obj.data.uv_layers.keys(), corner_uvs(obj) if obj.data.uv_layers else None
    with pytest.raises(RuntimeError, match=message) as error:
        bpy.ops.uv.bff_unwrap(**options)
    assert "Traceback" not in str(error.value)
    assert obj.data.uv_layers.keys() == names
    assert before is None or np.array_equal(corner_uvs(obj), before)


@pytest.mark.parametrize("uv_maps", [[], ["UVMap"]])
def test_closed_mesh(mode, uv_maps):
    obj = add_object(*shapes.sphere(), name="Ball", uv_maps=uv_maps)
    set_mode(mode)
    assert_refused(obj, 'face 0 of "Ball" unchanged: it is closed; mark a seam', cuts="NONE")


def test_bad_island_is_named_and_the_others_finish(mode, reports):
    other, obj = add_quads(2, name="A"), add_quads(4, name="B", uv_maps=["UVMap"])
    obj.data.vertices[9].co.x = np.nan
    before = corner_uvs(obj)
    set_mode(mode)
    assert bpy.ops.uv.bff_unwrap() == {"FINISHED"}
    assert changed_quads(obj, before) == [0, 1, 3]
    assert other.data.uv_layers
    assert 'Warning: Left the island at face 2 of "B" unchanged: it has NaN' in reports()


def test_overlap_is_reported(reports):
    add_object(*shapes.sheet(60, 4, shapes.helicoid))
    bpy.ops.uv.bff_unwrap()
    share = re.search(r"Warning: Islands overlap themselves on ([\d.]+)%", reports())[1]
    assert float(share) == pytest.approx(50, abs=1)  # half a turn lies on one full turn


def test_all_eight_slots_used(mode):
    roomy, full = add_quads(2, name="A"), add_quads(2, name="Full", uv_maps="12345678")
    set_mode(mode)
    assert_refused(full, '"Full" has no room.*all 8 slots', uv_map="Ninth")
    assert not roomy.data.uv_layers
    assert bpy.ops.uv.bff_unwrap() == {"FINISHED"}


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"uv_map": "position"}, "taken by other data"),
        ({"uv_map": "x" * 80}, "too long"),
        ({"pack": "IN_PLACE"}, "needs existing UVs"),
        ({"margin": 0.5}, "no room for 9 islands"),
    ],
)
def test_option_that_cannot_apply(mode, options, message):
    obj = add_quads(9)
    set_mode(mode)
    assert_refused(obj, message, **options)


def test_nothing_selected():
    obj = add_quads(2, uv_maps=["UVMap"])
    obj.select_set(False)
    assert_refused(obj, "No mesh is selected")
    studio.select_faces(obj.data, [])
    set_mode("EDIT")
    assert_refused(obj, "No face is selected")


def test_mesh_without_faces(mode):
    obj = add_object(np.eye(3), [])
    set_mode(mode)
    assert_refused(obj, "[Nn]o face")


def assert_disabled(reason):
    assert not bpy.ops.uv.bff_unwrap.poll()
    assert reason in why_disabled(bpy.context)
    with pytest.raises(RuntimeError, match=reason):  # Blender raises the tooltip's text
        bpy.ops.uv.bff_unwrap()


def test_disabled_without_a_mesh():
    assert_disabled("No object is active")
    for add in (bpy.ops.object.empty_add, bpy.ops.curve.primitive_bezier_curve_add):
        add()
        assert_disabled("is not a mesh")


def test_disabled_in_other_modes():
    add_quads(1)
    set_mode("WEIGHT_PAINT")
    assert_disabled("Switch to Object Mode or Edit Mode")


def test_linked_mesh_is_disabled_when_active_and_skipped_otherwise(tmp_path, reports):
    library = str(tmp_path / "library.blend")
    bpy.data.libraries.write(library, {add_quads(1, name="Asset").data})
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    with bpy.data.libraries.load(library, link=True) as (_, loaded):
        loaded.meshes = ["Asset"]
    linked = studio.link(bpy.data.objects.new("Asset", loaded.meshes[0]))
    assert_disabled("linked from a library")
    local = add_quads(1)
    bpy.ops.uv.bff_unwrap()
    assert local.data.uv_layers
    assert not linked.data.uv_layers
    assert 'Skipped "Asset"' in reports()
