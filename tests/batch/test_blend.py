"""Choosing objects, maps and seams, and leaving the rest of a .blend alone."""

from pathlib import Path

import bpy
import drawings
import judge
import numpy as np
import pytest
import shapes
from files import load, reported, save
from studio import add_object, add_sheet, corner_uvs, link, set_mode, triangulated


def test_only_the_chosen_objects_and_map_change(command):
    for name in ("Wall.L", "Wall.R", "Roof [old]", "Floor"):
        before = corner_uvs(add_sheet(name=name, uv_maps=["Paint", "Bake"]), "Bake")
    save("in.blend")
    chosen = "--object 'Wall.*' --object 'Roof [old]' --uv-map Bake --seams none"
    assert command(f"in.blend -o out.blend {chosen}") == 0
    objects = load("out.blend")
    changed = [obj.name for obj in objects if (corner_uvs(obj, "Bake") != before).any()]
    assert changed == ["Roof [old]", "Wall.L", "Wall.R"]
    assert all(np.array_equal(corner_uvs(obj), corner_uvs(objects[0], "Paint")) for obj in objects)


def test_unknown_object_is_named_beside_the_known(command, capsys):
    add_sheet(name="Wall")
    save("in.blend")
    assert command("in.blend -o out.blend --object wall") == 1
    assert 'named "wall"; the file has "Wall"' in capsys.readouterr().err


@pytest.mark.parametrize(
    ("seams", "islands"), [("auto", 2), ("marked", 2), ("uv", 16), ("none", 1)]
)
def test_seams_come_from_where_they_are_asked_and_stay_as_marked(seams, islands, command):
    obj = add_sheet(uv_maps=["UVMap"])
    marked = [all(v % 5 == 2 for v in edge.vertices) for edge in obj.data.edges]
    obj.data.edges.foreach_set("use_seam", marked)
    save("in.blend")
    assert command(f"in.blend -o out.blend --seams {seams} --report report.json") == 0
    assert len(reported()["in.blend"]["objects"][0]["islands"]) == islands
    assert [edge.use_seam for edge in load("out.blend")[0].data.edges] == marked


def test_hidden_objects_count_at_their_true_scale_and_stay_hidden(command):
    hidden, excluded = add_sheet(name="Hidden"), add_sheet(name="Excluded")
    hidden.scale = excluded.scale = (5, 1, 1)
    hidden.hide_viewport = True
    bpy.context.scene.collection.children.link(store := bpy.data.collections.new("Store"))
    bpy.context.scene.collection.objects.unlink(excluded)
    store.objects.link(excluded)
    bpy.context.view_layer.layer_collection.children[0].exclude = True
    add_sheet(name="Edited").scale = (5, 1, 1)
    set_mode("EDIT")
    save("in.blend")
    assert command("in.blend -o out.blend --pack true-scale --cuts none") == 0
    edited, excluded, hidden = load("out.blend")
    area = judge.surface_areas(*triangulated(edited)[:2]).sum()
    for obj in (edited, excluded, hidden):
        assert judge.uv_areas(triangulated(obj)[2]).sum() == pytest.approx(area, 1e-4)
    assert hidden.hide_viewport
    assert [collection.name for collection in bpy.data.collections] == ["Store"]


def test_instances_are_unwrapped_once_and_linked_meshes_are_skipped(command):
    add_sheet(name="Borrowed")
    save("library.blend")
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    with bpy.data.libraries.load(str(Path("library.blend").absolute()), link=True) as (_, wanted):
        wanted.objects = ["Borrowed"]
    link(wanted.objects[0])
    link(bpy.data.objects.new("B", add_sheet(name="A").data))
    save("in.blend")
    assert command("in.blend -o far/away/out.blend --report report.json") == 0
    (entry,) = reported()["in.blend"]["objects"]
    assert (entry["name"], entry["instances"]) == ("A", ["B"])
    assert 'Skipped "Borrowed"' in reported()["in.blend"]["warnings"][0]
    assert len(load("far/away/out.blend")[2].data.polygons) == 16


def test_relative_paths_still_lead_to_their_files(command):
    add_sheet()
    save("in.blend")
    image = bpy.data.images.new("Skin", 4, 4)
    image.source, image.filepath, image.use_fake_user = "FILE", "//maps/skin.png", True
    save("in.blend")
    assert command("in.blend -o out/out.blend") == 0
    load("out/out.blend")
    assert Path(bpy.data.images["Skin"].filepath[2:]) == Path("../maps/skin.png")


def test_scripts_never_run_even_where_the_preferences_allow_them(command, monkeypatch):
    traces = [Path(name).absolute() for name in ("text-ran", "driver-ran")]
    obj = add_sheet(shapes.rolled)
    text = bpy.data.texts.new("startup.py")
    text.write(f"open({str(traces[0])!r}, 'w').close()")
    text.use_module = True
    driver = obj.driver_add("location", 0).driver
    driver.expression = f"__import__('pathlib').Path({str(traces[1])!r}).touch() or 0"
    save("in.blend")
    monkeypatch.setattr(bpy.context.preferences.filepaths, "use_scripts_auto_execute", True)
    for kind in ("blend", "glb"):
        assert command(f"in.blend -o out.{kind}") == 0
    assert not any(trace.exists() for trace in traces)
    bpy.ops.wm.open_mainfile(filepath=str(Path("out.blend").absolute()), use_scripts=True)
    assert traces[0].exists()  # so the script came through, and is one that would have run


def test_density_group_gets_more_texels_but_no_larger_piece(command):
    obj = add_object(*shapes.join(shapes.sheet(4, 4), shapes.sheet(4, 4)))
    obj.vertex_groups.new(name="Face").add(range(25), 1, "REPLACE")
    save("in.blend")
    dense = "--relax --density-group Face --density-scale 3"
    assert command(f"in.blend -o out.blend {dense} --svg out.svg") == 0
    face, rest = judge.uv_areas(triangulated(load("out.blend")[0])[2]).reshape(2, -1).sum(axis=1)
    assert face / rest == pytest.approx(9, 0.01)
    for piece in drawings.pieces("out.svg"):
        assert drawings.extent(piece) == pytest.approx([1000, 1000], 1e-4)


@pytest.mark.parametrize("kind", ["blend", "stl"])
def test_cuts_are_kept_as_seams_only_on_request(kind, command):
    add_object(*shapes.tube(12))
    save(f"in.{kind}")
    for flag, count in (("", 0), ("--mark-seams", 4)):
        assert command(f"in.{kind} -o out.blend {flag}") == 0
        (obj,) = load("out.blend")
        assert judge.stretch(*triangulated(obj)) < 1e-4
        assert sum(edge.use_seam for edge in obj.data.edges) == count


def test_cuts_keep_out_of_the_avoided_group(command):
    positions, triangles = shapes.tube(12)
    for side in (positions[:, 0] > 0, positions[:, 0] < 0):
        obj = add_object(positions, triangles)
        obj.vertex_groups.new(name="Front").add(np.flatnonzero(side).tolist(), 1, "REPLACE")
    save("in.blend")
    assert command("in.blend -o out.blend --avoid-group Front --mark-seams") == 0
    for obj in load("out.blend"):
        cut = {vertex for edge in obj.data.edges if edge.use_seam for vertex in edge.vertices}
        assert {len(obj.data.vertices[vertex].groups) for vertex in cut} == {0}
