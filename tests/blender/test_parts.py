"""cuts="PARTS" on what Blender itself models."""

import bmesh
import bpy
import judge
import numpy as np
import pytest
import seams
import shapes
import studio
from studio import add_modifier, triangulated

# The most islands, plain and bevelled
PRIMITIVES = {
    "plane": (1, 1),
    "grid": (1, 1),
    "circle": (1, 1),
    "cube": (2, 4),
    "cylinder": (3, 3),
    "cone": (2, 2),
    "torus": (1, 1),
    "uv_sphere": (1, 1),
    "ico_sphere": (3, 3),
    "monkey": (7, 7),
}


def add(name, **settings):
    settings |= {"fill_type": "NGON"} if name == "circle" else {}
    getattr(bpy.ops.mesh, f"primitive_{name}_add")(**settings)
    return bpy.context.object


def apply(obj, kind, **settings):
    bpy.context.view_layer.objects.active = obj
    add_modifier(obj, kind, **settings)
    bpy.ops.object.modifier_apply(modifier=obj.modifiers[-1].name)


def box(*half_sides):
    obj = add("cube", scale=half_sides)
    bpy.ops.object.transform_apply()
    return obj


def by_parts(obj, **options):
    assert bpy.ops.uv.bff_unwrap(cuts="PARTS", **options) == {"FINISHED"}
    layout = triangulated(obj)
    seams.assert_valid(*layout)
    return layout


def facing(positions, triangles, axis):
    a, b, c = positions[triangles].swapaxes(0, 1)
    normals = np.cross(b - a, c - a)
    return np.abs(normals[:, axis]) > 0.9999 * np.linalg.norm(normals, axis=1)


@pytest.mark.parametrize("bevelled", [False, True])
@pytest.mark.parametrize("name", PRIMITIVES)
def test_primitives(name, bevelled, reports):
    obj = add(name)
    if bevelled:
        apply(obj, "BEVEL", width=0.08, segments=3)
    _, triangles, uv = by_parts(obj)
    assert seams.islands(triangles, uv).max() < PRIMITIVES[name][bevelled]
    assert judge.overlapping_area(uv) == 0
    assert "Warning" not in reports()


@pytest.mark.parametrize("name", ["cube", "cylinder", "cone"])
def test_developable_faces_have_no_stretch(name):
    assert judge.stretch(*by_parts(add(name))) < 1e-5


@pytest.mark.parametrize(("front", "back"), [("NEG_Y", (0, 1)), ("POS_X", (-1, 0))])
def test_cylinder_is_a_level_rectangle_with_one_seam_at_the_back_and_two_disks(front, back):
    positions, triangles, uv = by_parts(add("cylinder"), front=front)
    wall = ~facing(positions, triangles, 2)
    assert seams.middles(positions, triangles[wall], uv[wall]).tolist() == [
        pytest.approx([*back, 0], abs=1e-6)
    ]
    assert judge.uv_areas(uv[wall]).sum() == pytest.approx(np.ptp(uv[wall], axis=(0, 1)).prod())
    assert not len(seams.cut_edges(triangles[~wall], uv[~wall]))


def test_wall_of_a_turned_shape_is_one_rectangle():
    heights = np.linspace(0, 4, 25)
    radii = 1 - 0.12 * np.sin(heights * 2)
    obj = studio.add_object(*shapes.revolved([0, *radii, 0], [0, *heights, 4], sides=32))
    positions, triangles, uv = by_parts(obj)
    wall = ~facing(positions, triangles, 2)
    assert seams.islands(triangles, uv).max() == 2
    assert judge.uv_areas(uv[wall]).sum() == pytest.approx(
        np.ptp(uv[wall], axis=(0, 1)).prod(), rel=1e-3
    )


@pytest.mark.parametrize("segments", [1, 2, 3, 8])
def test_sides_of_a_bevelled_crate_stay_true_and_level(segments):
    obj = box(1, 0.7, 0.5)
    apply(obj, "BEVEL", width=0.06, segments=segments)
    positions, triangles, uv = by_parts(obj)
    assert seams.islands(triangles, uv).max() < 6
    for axis in range(3):
        side = facing(positions, triangles, axis)
        assert judge.distortion(positions, triangles[side], uv[side])["q"] < 1.01
        assert seams.tilts(positions, triangles[side], uv[side], np.eye(3)[axis - 1]).max() < 0.5


def test_no_seam_crosses_a_drilled_plate():
    plate = box(1.5, 1, 0.1)
    for x, y, radius in ((-0.8, 0.3, 0.3), (0.2, -0.4, 0.15), (0.9, 0.4, 0.25)):
        drill = add("cylinder", radius=radius, location=(x, y, 0))
        apply(plate, "BOOLEAN", object=drill)
        bpy.data.objects.remove(drill)
    plate.select_set(True)
    apply(plate, "TRIANGULATE")
    positions, triangles, uv = by_parts(plate)
    flat = facing(positions, triangles, 2)
    assert seams.bends(positions, triangles, uv).min() > 5
    assert seams.tilts(positions, triangles[flat], uv[flat], (1, 0, 0)).max() < 0.01
    assert judge.stretch(positions, triangles, uv) < 1e-4


@pytest.mark.parametrize("turned", ["no", "object", "applied"])
def test_stairs_lie_level_however_they_are_turned(turned):
    cells = {(x, y, z) for x, y, z in np.ndindex(4, 3, 4) if z <= x}
    positions, triangles, _ = shapes.voxels(cells)
    obj = studio.add_object(positions * [0.3, 0.4, 0.2], triangles)
    if turned != "no":
        obj.rotation_euler = 0.3, 0.5, 1.1
    if turned == "applied":
        bpy.ops.object.transform_apply()
    _, triangles, uv = by_parts(obj)
    for axis in range(3):
        side = facing(positions, triangles, axis)
        assert seams.tilts(positions, triangles[side], uv[side], np.eye(3)[axis - 1]).max() < 0.05
    assert seams.bends(positions, triangles, uv).min() == pytest.approx(90)
    assert seams.islands(triangles, uv).max() < 6  # it has twelve faces


@pytest.mark.parametrize("kind", ["material", "sharp"])
def test_material_borders_and_sharp_edges_become_seams(kind):
    obj = add("uv_sphere")
    for face in obj.data.polygons:
        face.material_index, face.use_smooth = kind == "material" and face.center.z > 0, True
    equator = [
        e for e in obj.data.edges if all(abs(obj.data.vertices[v].co.z) < 1e-5 for v in e.vertices)
    ]
    for edge in equator:
        edge.use_edge_sharp = kind == "sharp"
    assert (np.abs(seams.middles(*by_parts(obj))[:, 2]) < 1e-5).sum() == len(equator)


def test_identical_pieces_get_identical_cuts():
    rng, (positions, triangles) = np.random.default_rng(0), shapes.even_sphere(150)
    positions = positions * rng.uniform(0.95, 1.05, (150, 1))
    obj = studio.add_object(
        *shapes.join(*((shapes.moved(positions, rng), triangles) for _ in range(3)))
    )
    cuts = seams.cut_edges(*by_parts(obj)[1:])
    first, *others = ({*map(tuple, cuts[cuts[:, 0] // 150 == n] % 150)} for n in range(3))
    assert first
    assert others == [first, first]


@pytest.mark.parametrize("levels", [0, 1, 2])
def test_suzanne_has_symmetric_cuts_and_none_across_her_face(levels):
    obj = add("monkey")
    if levels:
        apply(obj, "SUBSURF", levels=levels)
    positions, triangles, uv = by_parts(obj)
    assert seams.mirrored_share(positions, triangles, uv) == 1
    x, y, z = seams.middles(positions, triangles, uv).T
    assert not ((y < -0.6) & (np.abs(x) < 0.6) & (z > -0.85) & (z < 0.6)).any()


def test_smoothing_by_angle_does_not_change_the_parts_of_a_soft_mesh():
    obj = add("monkey")
    apply(obj, "SUBSURF", levels=2)
    bpy.ops.object.shade_smooth()
    plain = seams.cut_edges(*by_parts(obj)[1:])
    bpy.ops.object.shade_smooth_by_angle(angle=np.radians(50))
    assert any(edge.use_edge_sharp for edge in obj.data.edges)
    assert np.array_equal(seams.cut_edges(*by_parts(obj)[1:]), plain)


def test_hard_and_soft_regions_of_one_mesh_are_cut_each_in_its_own_way():
    """A smooth lump on a plinth."""
    plinth = box(1.5, 1.5, 0.5)
    positions, triangles = shapes.even_sphere(1500)
    positions *= 1 + 0.15 * np.sin(3 * positions[:, [1]]) * np.cos(4 * positions[:, [2]] + 1)
    lump = studio.add_object(positions + np.array([0, 0, 1.2]), triangles)
    apply(plinth, "BOOLEAN", object=lump, operation="UNION")
    bpy.data.objects.remove(lump)
    positions, triangles, uv = by_parts(plinth)
    soft, island = positions[triangles][..., 2].max(axis=1) > 0.5001, seams.islands(triangles, uv)
    assert judge.stretch(positions, triangles[~soft], uv[~soft]) < 1e-3
    assert seams.bends(positions, triangles[~soft], uv[~soft]).min() > 89
    assert len(set(island[soft])) == 1


def test_marked_seams_give_the_same_islands_again(mode):
    obj = add("monkey")
    studio.set_mode(mode)
    _, triangles, uv = by_parts(obj, mark_seams=True)
    bpy.ops.uv.bff_unwrap(cuts="NONE")
    assert np.array_equal(seams.cut_edges(triangles, uv), seams.cut_edges(*triangulated(obj)[1:]))


def test_only_selected_faces_are_cut_and_pins_hold():
    obj = add("cube")
    bpy.ops.uv.bff_unwrap(cuts="PARTS")
    studio.select_faces(obj.data, [0, 1])
    studio.set_mode("EDIT")
    mesh = bmesh.from_edit_mesh(obj.data)
    layer, loop = mesh.loops.layers.uv.active, next(iter(mesh.faces)).loops[0]
    loop[layer].uv, loop[layer].pin_uv = (3, 4), True
    before = studio.corner_uvs(obj)
    bpy.ops.uv.bff_unwrap(cuts="PARTS")
    assert studio.corner_uvs(obj)[0].tolist() == [3, 4]
    assert studio.changed_quads(obj, before) == [0, 1]


def test_faces_of_a_bevelled_grille_stay_true():
    cells = {(x, y, 0) for x, y in np.ndindex(13, 10) if x % 3 == 0 or y % 3 == 0}
    positions, triangles, _ = shapes.voxels(cells)
    obj = studio.add_object(positions * [1, 1, 1.5], np.c_[triangles[::2], triangles[1::2, 2]])
    apply(obj, "DECIMATE", decimate_type="DISSOLVE")
    apply(obj, "BEVEL", width=0.15, segments=3)
    positions, triangles, uv = by_parts(obj)
    flat = facing(positions, triangles, 2)
    assert judge.stretch(positions, triangles[flat], uv[flat]) < 0.01
    assert seams.islands(triangles[flat], uv[flat]).max() == 1
