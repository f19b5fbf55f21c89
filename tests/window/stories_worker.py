"""Long unwraps, which run in the worker process. This runs inside Blender."""

import os
import signal
import sys
import threading
import time

import bpy
import numpy as np
from driver import SPACE, inside, running_tools, save_screen, settle, until
from factoring import hooked
from steps import ADDON, add_hill, begin, settings, unwrap, uvs


def worker():
    """The idle one's process."""
    with sys.modules[f"{ADDON}.scene._worker.process"].borrowed() as kept:
        return kept.process if kept.is_ready() else None


def start_factoring(user, factoring):
    factoring.hold()
    yield from user.push(SPACE, "uv.bff_unwrap(", below=36)
    yield from until(factoring.worker)
    yield 0.2
    yield from settle()
    assert running_tools() == ["UV_OT_bff_unwrap"]
    assert threading.active_count() == 1


def last_reports():
    """What the Info editor lists."""
    area = bpy.context.window_manager.windows[0].screen.areas[0]
    kind, area.ui_type = area.ui_type, "INFO"
    yield from settle()
    with inside("INFO"):
        bpy.ops.info.select_all(action="SELECT")
        bpy.ops.info.report_copy()
    area.ui_type = kind
    yield from settle()
    return bpy.context.window_manager.clipboard


def story_esc_and_a_killed_worker(user):
    yield from begin(user, lambda: add_hill(100))
    with hooked("hook") as factoring:
        yield from unwrap(user)
        before, settings().shape = uvs(), "DISK"

        process = yield from ready()
        yield from start_factoring(user, factoring)
        save_screen("worker-factoring")
        pressed = time.perf_counter()
        yield from user.press("ESC", frames=0)
        yield from until(lambda: not running_tools())
        print(f"Esc took {time.perf_counter() - pressed:.3f} s")
        assert (process.pid, process.poll() is None) == (factoring.worker(), False)
        assert np.array_equal(uvs(), before)

        yield from ready()
        yield from start_factoring(user, factoring)
        os.kill(factoring.worker(), getattr(signal, "SIGKILL", signal.SIGTERM))
        yield from until(lambda: not running_tools())
        yield from settle(4)
        save_screen("worker-killed")
        yield from user.press("ESC")  # the error's pop-up
        assert np.array_equal(uvs(), before)

        factoring.release()
        yield from ready()
        yield from unwrap(user)
        assert not np.array_equal(uvs(), before)
    reports = yield from last_reports()
    assert "Stopped unwrapping; the UVs are as they were" in reports, reports
    assert "The unwrapping process died" in reports, reports
    assert "No worker" not in reports


def story_redo_only_packs(user):
    yield from begin(user, lambda: add_hill(100))
    with hooked("hook") as factoring:
        yield from unwrap(user)
        yield from ready()
        yield from unwrap(user)
        before = uvs()
        factoring.hold()  # a redo that flattened again would never end
        bpy.context.window_manager.operators[-1].properties.margin = 0.1
        with inside(SPACE):
            bpy.ops.ed.undo_redo()
        yield from settle()
        assert factoring.worker() is None
    assert before.min() < 0.01 < 0.049 < uvs().min()
    assert settings().margin > 0.09


def ready():
    yield from until(worker)
    return worker()
