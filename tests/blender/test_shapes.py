"""Shapes and the sphere map, through the operators."""

import bpy
import judge
import numpy as np
import pytest
import shapes
from studio import add_object, link, set_mode, triangulated


def add_loop(points, closed=True):
    mesh, count = bpy.data.meshes.new("Loop"), len(points)
    edges = [(n, (n + 1) % count) for n in range(count - (not closed))]
    mesh.from_pydata(np.pad(points, ((0, 0), (0, 3 - len(points[0])))).tolist(), edges, [])
    return link(bpy.data.objects.new("Outline", mesh))


def unwrap_onto(outline, mode="OBJECT"):
    """The UVs of a hemisphere's rim."""
    outline.select_set(mode == "OBJECT")
    obj = add_object(*shapes.hemisphere(8))
    set_mode(mode)
    bpy.ops.uv.bff_unwrap(shape="CURVE", outline=outline.name)
    return judge.by_vertex(*triangulated(obj)[1:])[-48:]


def test_bent_strip_becomes_straight_and_its_aspect_is_reported(mode, reports):
    obj = add_object(shapes.ring_sector(8)[0], shapes.grid_quads(32, 8))
    set_mode(mode)
    bpy.ops.uv.bff_unwrap(shape="RECTANGLE")
    grid = judge.by_vertex(*triangulated(obj)[1:]).reshape(9, 33, 2)
    assert np.ptp(grid[[0, -1], :, 1], axis=1).max() < 1e-7
    assert "natural aspect ratio 5.7" in reports()


@pytest.mark.parametrize("pack", ["FAST", "TIGHT"])
def test_disk(pack):
    obj = add_object(*shapes.hemisphere(8))
    bpy.ops.uv.bff_unwrap(shape="DISK", pack=pack)
    uv = judge.by_vertex(*triangulated(obj)[1:])
    assert np.ptp(np.linalg.norm(uv[-48:] - uv[0], axis=1)) < 1e-4


@pytest.mark.parametrize("tilt", [0, np.pi / 2], ids=["from the top", "from the front"])
def test_edge_loop_in_its_own_position_and_size(mode, tilt):
    outline = add_loop(shapes.STAR)
    outline.scale, outline.location, outline.rotation_euler.x = (0.25,) * 3, (2, 3, 3), tilt
    rim, expected = unwrap_onto(outline, mode), shapes.STAR / 4 + [2, 3]
    assert judge.distances_to(expected, rim).max() < 1e-5
    assert judge.distances_to(rim, expected).max() < 1e-5


@pytest.mark.parametrize("filled", [False, True])
def test_bezier_curve(filled):
    bpy.ops.curve.primitive_bezier_circle_add(radius=0.4, location=(0.5, 0.5, 0))
    outline = bpy.context.object
    if filled:
        outline.data.dimensions, outline.data.fill_mode = "2D", "BOTH"
    assert np.linalg.norm(unwrap_onto(outline) - 0.5, axis=1) == pytest.approx(0.4, abs=2e-3)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: add_loop(shapes.STAR, closed=False), "not a closed line"),
        (lambda: add_loop(shapes.STAR[[0, 4, 8, 2, 6]]), "crosses or touches itself near"),
        (lambda: add_loop(np.vstack([np.eye(3), [[0, 0, 0]]])), "not flat"),
        (lambda: add_object(*shapes.sheet(3, 3, holes=[(1, 1)]), "Ring"), "several loops"),
        (lambda: link(bpy.data.objects.new("Empty", None)), "has no outline"),
    ],
)
def test_bad_outline_is_refused(make, message):
    with pytest.raises(RuntimeError, match=message):
        unwrap_onto(make())


@pytest.mark.parametrize(("name", "message"), [("", "has no outline"), ("Gone", "no object")])
def test_missing_outline_is_refused(name, message):
    add_object(*shapes.hemisphere(2))
    with pytest.raises(RuntimeError, match=message):
        bpy.ops.uv.bff_unwrap(shape="CURVE", outline=name)


def test_sphere_map_is_a_round_shape_key_in_the_world():
    positions, triangles = shapes.sphere(500)
    obj = add_object(positions * [1, 1, 2], triangles)
    obj.scale = (3, 3, 1.5)
    bpy.context.view_layer.update()
    bpy.ops.object.bff_map_to_sphere()
    basis, key = (np.array([p.co for p in k.data]) for k in obj.data.shape_keys.key_blocks)
    assert basis == pytest.approx(positions * [1, 1, 2], abs=1e-6)
    assert key * obj.scale == pytest.approx(3 * positions, abs=0.04)


def test_sphere_map_refuses_an_open_mesh():
    obj = add_object(*shapes.hemisphere(3))
    with pytest.raises(RuntimeError, match="fill its holes"):
        bpy.ops.object.bff_map_to_sphere()
    assert obj.data.shape_keys is None
