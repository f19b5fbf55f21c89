"""A redo that changes only the layout costs only the packing, wherever the first run was."""

import bpy
import numpy as np
import pytest
from modified_scenes import add_half_face, add_monkey, loosened
from stalling import until
from studio import add_modifier, add_sheet, corner_uvs, set_mode

from bff_unwrap.core import UnwrapError
from bff_unwrap.core._modifiers import run as modified
from bff_unwrap.core._pipeline import run
from bff_unwrap.operators import _progress
from bff_unwrap.operators._job import job_for
from bff_unwrap.scene._worker import process, redo


@pytest.fixture
def steps(monkeypatch):
    """Lists the costly steps that this process takes."""
    calls = []
    for module, name in ((run, "_flatten"), (modified, "fit_to_subdivision")):
        step = getattr(module, name)
        monkeypatch.setattr(module, name, lambda *a, step=step: calls.append(step) or step(*a))
    return calls


def uvs_after(**options):
    assert bpy.ops.uv.bff_unwrap(**options) == {"FINISHED"}
    return corner_uvs(bpy.context.object)


def add_modified():
    add_modifier(loosened(add_half_face()), "SUBSURF")


@pytest.mark.parametrize("add", [add_monkey, add_modified])
def test_redo_packs_again_and_gives_the_uvs_of_a_first_run(add, mode, steps):
    options = {"cuts": "AUTO", "mark_seams": True, "join": True}
    options |= {"use_mirror": True, "use_subsurf_data": True}
    add()
    set_mode(mode)
    bpy.ops.ed.undo_push()
    bpy.ops.ed.undo_push()

    def undone(**more):
        uv = uvs_after(**options, **more)
        bpy.ops.ed.undo_push()
        bpy.ops.ed.undo()
        return uv

    first, count = undone(), len(steps)
    redone = undone(margin=0.002)
    assert len(steps) == count
    assert not np.array_equal(redone, first)
    assert np.array_equal(undone(margin=0.002), redone)
    assert len(steps) == 2 * count


def move_vertex(obj):
    obj.data.vertices[12].co.z += 0.2


def mark_seam(obj):
    for edge in obj.data.edges:
        edge.use_seam = {*edge.vertices} <= {10, 11, 12, 13, 14}


def mark_cone(obj):
    set_mode("EDIT")
    bpy.ops.mesh.select_all(action="DESELECT")
    set_mode("OBJECT")
    obj.data.vertices[12].select = True
    set_mode("EDIT")
    bpy.ops.uv.bff_mark(kind="CONE")
    set_mode("OBJECT")


def pin(obj):
    for loop in (0, 42):
        obj.data.uv_layers.active.data[loop].pin_uv = True


def paint(obj):
    obj.vertex_groups["Face"].add([6, 7, 12], 1, "REPLACE")


def stretch(obj):
    obj.scale.x = 2
    bpy.context.view_layer.update()


@pytest.mark.parametrize("change", [move_vertex, mark_seam, mark_cone, pin, paint, stretch])
def test_nothing_stale_is_used(change, steps):
    obj, options = add_sheet(), {"relax": True, "density_group": "Face"}
    obj.vertex_groups.new(name="Face")
    uvs_after(**options)
    unchanged = uvs_after(**options, margin=0.01)
    assert len(steps) == 1
    change(obj)
    assert np.abs(uvs_after(**options, margin=0.0101) - unchanged).max() > 1e-3
    assert len(steps) == 2


def computed(**settings):
    for name, value in settings.items():
        setattr(bpy.context.scene.bff_unwrap, name, value)
    computation = _progress.Computation(job_for(bpy.context, bpy.context.scene.bff_unwrap))
    stages, process_news = set(), process.Worker.news

    def news(worker):
        for kind, content in process_news(worker):
            stages.update(content[:1] if kind == "progress" else ())
            yield kind, content

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(process.Worker, "news", news)
        return computation.result(), stages


def test_redo_goes_to_the_process_that_has_the_islands(steps, monkeypatch):
    add_monkey()
    monkeypatch.setattr(_progress, "_PATIENCE_SECONDS", np.inf)
    assert not computed(cuts="PARTS")[1]  # no worker is ready yet
    with process.borrowed() as worker:
        until(worker.is_ready)
    here, stages = computed(margin=0.002)
    assert (len(steps), stages) == (1, set())

    assert "Finding parts" in computed(margin=0.002)[1]
    with pytest.raises(UnwrapError, match="leaves no room"):
        computed(margin=0.5)
    there, stages = computed(margin=0.002)
    assert (len(steps), "Packing" in stages, "Finding parts" in stages) == (1, True, False)
    assert np.abs(there.uv - here.uv).max() < 1e-6

    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    add_monkey()
    assert "Finding parts" in computed(cuts="PARTS", margin=0.003)[1]


def test_islands_are_dropped_on_loading_and_when_idle():
    for drop in (redo._time_out, lambda: bpy.ops.wm.read_homefile(use_empty=True)):
        add_sheet()
        uvs_after()
        assert redo.is_kept_here()
        assert bpy.app.timers.is_registered(redo._time_out)
        drop()
        assert not redo.is_kept_here()
