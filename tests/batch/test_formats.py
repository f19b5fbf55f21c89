"""What comes through each format."""

import json
from pathlib import Path

import bpy
import judge
import numpy as np
import pytest
import shapes
from files import SHEET, listing, load, parse_obj, ply_text, reported, save, stl_text, write
from scipy.spatial import KDTree
from studio import add_object, add_sheet, corner_uvs, give_image, link, triangulated

WRITABLE = ["blend", "obj", "glb", "gltf", "fbx", "usd", "usda", "usdc", "usdz", "ply"]
RICH = ["blend", "glb", "fbx", "usdc"]


def add_two_objects():
    first = add_sheet(shapes.rolled, name="Roll")
    first.location, first.rotation_euler, first.scale = (1, 2, 3), (0.3, 0.2, 0.1), (2, 2, 0.5)
    child = add_sheet(shapes.rolled, name="Child")
    child.parent, child.location = first, (3, 0, 1)
    return first


def add_rig(obj):
    rig = link(bpy.data.objects.new("Rig", bpy.data.armatures.new("Rig")))
    bpy.ops.object.mode_set(mode="EDIT")
    for name, height in (("Root", 0), ("Tip", 1)):
        bone = rig.data.edit_bones.new(name)
        bone.head, bone.tail = (0, 0, height), (0, 0, height + 1)
        bone.parent = rig.data.edit_bones[0] if height else None
        weight = 0.75 if height else 0.25
        obj.vertex_groups.new(name=name).add(range(len(obj.data.vertices)), weight, "REPLACE")
    bpy.ops.object.mode_set(mode="OBJECT")
    obj.parent = obj.modifiers.new("Rig", "ARMATURE").object = rig
    obj.shape_key_add(name="Basis")
    obj.shape_key_add(name="Smile").data[0].co.z += 1
    obj.data.shape_keys.key_blocks["Smile"].value = 0


def paint(obj):
    image = give_image(obj, 8, 8)
    image.pixels = [0.2, 0.4, 0.6, 1] * 64
    image.save(filepath=str(Path("skin.png").absolute()))
    tree = obj.active_material.node_tree
    tree.nodes.active.image = bpy.data.images.load(str(Path("skin.png").absolute()))
    tree.links.new(tree.nodes.active.outputs[0], tree.nodes["Principled BSDF"].inputs[0])


def shape_of(objects):
    """The number of faces, and all corners in the world."""
    bpy.context.view_layer.update()
    corners = [
        o.matrix_world @ o.data.vertices[c.vertex_index].co for o in objects for c in o.data.loops
    ]
    return sum(len(obj.data.polygons) for obj in objects), np.array(corners)


def assert_same_places(points, others):
    assert KDTree(points).query(others)[0].max() < 1e-5
    assert KDTree(others).query(points)[0].max() < 1e-5


@pytest.mark.parametrize(
    ("source", "target"),
    [
        *zip(WRITABLE, WRITABLE, strict=True),
        *[("stl", "obj"), ("obj", "glb"), ("glb", "obj"), ("fbx", "usdc"), ("ply", "blend")],
    ],
)
def test_round_trip_keeps_faces_and_world_positions(source, target, command):
    add_two_objects()
    save(f"Mes Modèles/in.{source}")
    faces, corners = shape_of(load(f"Mes Modèles/in.{source}"))
    Path(f"Mes Modèles/in.{source}").rename(f"Mes Modèles/Mödel 1.{source.upper()}")
    assert command(f"Mes*/M* -o 'Résultat/Out 1.{target.upper()}' --cuts none") == 0
    objects = load(Path(f"Résultat/Out 1.{target.upper()}").rename(f"Résultat/out.{target}"))
    assert shape_of(objects)[0] == faces * (2 if (source, target) == ("obj", "glb") else 1)
    assert_same_places(shape_of(objects)[1], corners)
    assert all(judge.stretch(*triangulated(obj)) < 1e-3 for obj in objects)
    assert not [name for name in listing() if ".bff" in name]


@pytest.mark.parametrize("kind", RICH)
def test_rig_shape_keys_materials_and_other_maps_come_through(kind, command):
    obj = add_sheet(shapes.rolled, uv_maps=["UVMap"])
    add_rig(obj)
    paint(obj)
    save(f"in.{kind}")
    painted = np.sort(corner_uvs(load(f"in.{kind}")[0]), axis=0)
    assert command(f"in.{kind} -o out/out.{kind} --uv-map Bake --seams none") == 0
    (obj,) = load(f"out/out.{kind}")
    old, new = sorted(obj.data.uv_layers.keys(), key={"Bake", "UVMap.001"}.__contains__)
    assert np.sort(corner_uvs(obj, old), axis=0) == pytest.approx(painted, abs=1e-6)
    obj.data.uv_layers.active = obj.data.uv_layers[new]
    assert judge.stretch(*triangulated(obj)) < 1e-3
    assert obj.find_armature().data.bones.keys() == ["Root", "Tip"]
    weights = {obj.vertex_groups[g.group].name: g.weight for g in obj.data.vertices[0].groups}
    assert weights == pytest.approx({"Root": 0.25, "Tip": 0.75}, abs=0.01)
    assert "Smile" in obj.data.shape_keys.key_blocks
    (image,) = (
        node.image for node in obj.active_material.node_tree.nodes if hasattr(node, "image")
    )
    assert image.pixels[:3] == pytest.approx([0.2, 0.4, 0.6], abs=0.01)


@pytest.mark.parametrize("kind", ["obj", "gltf", "fbx", "usda", "usdz"])
def test_embedded_images_come_through(kind, command):
    paint(add_sheet(uv_maps=["UVMap"]))
    save("in.glb")
    Path("skin.png").unlink()
    assert command(f"in.glb -o out/out.{kind} --seams none") == 0
    load(f"out/out.{kind}")
    assert bpy.data.images[0].pixels[:3] == pytest.approx([0.2, 0.4, 0.6], abs=0.01)


@pytest.mark.parametrize("kind", ["glb", "fbx", "usdc"])
def test_formats_with_units_keep_the_real_size(kind, command):
    _, corners = shape_of([add_two_objects(), bpy.data.objects["Child"]])
    bpy.context.scene.unit_settings.scale_length = 0.01
    save("in.blend")
    assert command(f"in.blend -o out.{kind}") == 0
    assert_same_places(shape_of(load(f"out.{kind}"))[1], corners * 0.01)


@pytest.mark.skipif(bpy.app.version < (4, 4), reason="Blender 4.3 reads no USD units")
def test_usd_in_centimetres_keeps_its_size(command):
    write(
        "in.usda",
        """#usda 1.0
        (
            metersPerUnit = 0.01
            upAxis = "Y"
        )
        def Mesh "Card" {
            int[] faceVertexCounts = [4]
            int[] faceVertexIndices = [0, 1, 2, 3]
            point3f[] points = [(0, 0, 0), (30, 0, 0), (30, 20, 0), (0, 20, 0)]
        }
        """,
    )
    assert command("in.usda -o out.usda") == 0
    faces, corners = shape_of(load("out.usda"))
    assert (faces, corners.max(axis=0)) == (1, pytest.approx([0.3, 0, 0.2], abs=1e-6))


@pytest.mark.parametrize("kind", ["obj", "ply"])
def test_format_with_one_map_gets_the_new_one(kind, command, capsys):
    add_sheet(shapes.rolled, uv_maps=["Paint"])
    save("in.blend")
    assert command(f"in.blend -o out.{kind} --uv-map Bake --seams none") == 0
    assert '"Paint" is left out' in capsys.readouterr().err
    assert judge.stretch(*triangulated(load(f"out.{kind}")[0])) < 1e-3


@pytest.mark.parametrize("kind", ["glb", "stl", "ply"])
def test_split_vertices_are_joined(kind, command):
    add_sheet()  # flat shaded, so that each face has vertices of its own
    save(f"in.{kind}", **{"export_normals": True} if kind == "ply" else {})
    assert command(f"in.{kind} -o out.obj --report report.json") == 0
    assert len(reported()[f"in.{kind}"]["objects"][0]["islands"]) == 1


def test_joining_keeps_hard_edges_and_uv_borders(command):
    bpy.ops.mesh.primitive_cube_add()
    save("in.glb")
    assert command("in.glb -o out.glb --report report.json --cuts none") == 0
    assert len(reported()["in.glb"]["objects"][0]["islands"]) == 1
    (cube,) = load("out.glb")
    assert judge.stretch(*triangulated(cube)) < 1e-4
    assert np.abs([n.vector for n in cube.data.corner_normals]).max(axis=1).min() > 0.999
    assert command("in.glb -o out.glb --report report.json --no-join") == 0
    assert len(reported()["in.glb"]["objects"][0]["islands"]) == 6


@pytest.mark.parametrize("split", [np.asarray, shapes.split_quads])
def test_joining_closes_poles_and_rounded_meridians(split, command):
    def cone(x, y):
        return y * np.cos(2 * np.pi * x) + 1e-6 * (x == 1), y * np.sin(2 * np.pi * x), y / 4

    faces = split(shapes.grid_quads(8, 2))
    write("in.ply", ply_text(shapes.sheet(8, 2, cone)[0], faces))
    assert command("in.ply -o out.blend --report report.json --cuts none") == 0
    assert len(reported()["in.ply"]["objects"][0]["islands"]) == 1
    (obj,) = load("out.blend")
    assert len(obj.data.polygons) == len(faces)
    positions, triangles, uv = triangulated(obj)
    areas = judge.uv_areas(uv)
    assert (areas > 0).tolist() == (judge.surface_areas(positions, triangles) > 1e-5).tolist()
    assert len(np.unique(uv[areas > 0].reshape(-1, 2), axis=0)) == 17


def gltf_text():
    add_object(*SHEET, name="Pièce")
    save("in.gltf")
    return json.dumps(json.loads(Path("in.gltf").read_bytes()), indent=1, ensure_ascii=False)


TEXTS = {"ply": lambda: ply_text(*SHEET), "stl": lambda: stl_text(*SHEET), "gltf": gltf_text}


@pytest.mark.parametrize("kind", TEXTS)
def test_text_files_as_people_save_them(kind, command):
    text = TEXTS[kind]()
    forms = [text.encode("utf-8-sig"), text.encode("utf-16"), text.rstrip()]
    forms += [text.replace("\n", end) for end in ("\r\n", "\r", " \n\n\t")]
    assert command(f"{write(f'in.{kind}', text)} -o clean.obj") == 0
    for content in forms:
        assert command(f"{write(f'in.{kind}', content)} -o out.obj") == 0
        assert all(map(np.array_equal, parse_obj("out.obj"), parse_obj("clean.obj")))


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.ply", ply_text(*SHEET).replace("0.", "0,"), "decimal point"),
        ("a.ply", ply_text(*SHEET).replace("\n3 0 1 8", "\n3 0 1"), "does not fit the header"),
        ("a.ply", ply_text(*SHEET)[:-100], "header promises 83 rows"),
        ("a.stl", stl_text(*SHEET).replace(".", ","), "decimal point"),
        ("a.stl", stl_text(*SHEET)[:-200], "cut short"),
        ("a.gltf", '{"asset": {}, "buffers": [{"uri": "my%20a.bin"}]}', "my a.bin is missing"),
        ("a.gltf", '{"asset": {},}', "not valid JSON"),
        ("a.usda", "\ufeff#usda 1.0\n", "byte-order mark"),
        ("a.fbx", "\ufeff; FBX 7.4.0", "byte-order mark"),
        ("a.fbx", "", "is empty"),
    ],
    ids=lambda value: value[:20],
)
def test_unreadable_text_is_explained(name, content, message, command, capsys):
    assert command(f"{write(name, content)} -o out.obj") == 1
    assert message in capsys.readouterr().err
    assert not Path("out.obj").exists()


def test_files_that_are_cut_short_fail_alone(launch):
    """In a worker, since a damaged file may well crash Blender."""
    add_two_objects()
    for kind in ("blend", "glb", "fbx", "usdc", "usdz", "ply", "stl"):
        save(path := Path(f"in/{kind}.{kind}"))
        path.write_bytes(path.read_bytes()[: path.stat().st_size * 3 // 4])
        write(f"in/noise-{kind}.{kind}", np.random.default_rng(0).bytes(3000))
    write("in/sound.obj")
    assert launch("in -o out --report report.json").wait() == 1
    assert listing("out") == ["sound.obj"]
    assert not [entry for entry in reported().values() if "Unexpected" in entry["message"]]


def test_mesh_that_joins_into_a_point_is_reported(command, capsys):
    write("in.ply", ply_text(0 * SHEET[0], SHEET[1]))
    assert command("in.ply -o out.ply") == 1
    assert "lie at one point" in capsys.readouterr().err


@pytest.mark.parametrize("kind", RICH)
def test_animation_comes_through(kind, command):
    obj = add_sheet()
    for obj.location.x, frame in ((0, 1), (6, 13)):
        obj.keyframe_insert("location", frame=frame)
    bpy.context.scene.frame_end = 13
    save(f"in.{kind}", **{"export_animation": True} if kind == "usdc" else {})
    assert command(f"in.{kind} -o out.{kind}") == 0
    paths = []
    for name in ("in", "out"):
        objects = load(f"{name}.{kind}")
        paths.append(
            [bpy.context.scene.frame_set(n) or shape_of(objects)[1][:, 0].min() for n in (1, 7, 14)]
        )
    assert paths[1] == pytest.approx(paths[0], abs=1e-3)
    assert paths[1][-1] == pytest.approx(6, abs=1e-3)


@pytest.mark.parametrize("kind", ["obj", "glb", "fbx", "usdc", "ply"])
def test_hidden_objects_are_not_lost(kind, command):
    add_two_objects().hide_viewport = True
    bpy.data.objects["Child"].hide_set(True)
    bpy.data.objects["Child"].hide_render = True
    save("in.blend")
    assert command(f"in.blend -o out.{kind}") == 0
    assert shape_of(load(f"out.{kind}"))[0] == (64 if kind == "glb" else 32)


@pytest.mark.skipif(bpy.app.version < (4, 5), reason="Blender reads text FBX from 4.5")
def test_text_fbx(command):
    text = """; FBX 7.4.0 project file
        FBXHeaderExtension: { FBXVersion: 7400 }
        Objects: {
            Geometry: 1, "Geometry::Card", "Mesh" {
                Vertices: *12 { a: 0,0,0,3,0,0,3,2,0,0,2,0 }
                PolygonVertexIndex: *4 { a: 0,1,2,-4 }
            }
            Model: 2, "Model::Card", "Mesh" { Version: 232 }
        }
        Connections: {
            C: "OO",2,0
            C: "OO",1,2
        }
        """
    assert command(f"{write('in.fbx', text)} -o out.fbx") == 0
    (card,) = load("out.fbx")
    assert (card.name, judge.stretch(*triangulated(card))) == ("Card", pytest.approx(0, abs=1e-5))
