"""Timing an operator as a user meets it: from Edit Mode, with all faces selected."""

import ctypes
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import bpy

import bff_unwrap
from bff_unwrap.batch._quiet import quiet_stdout
from bff_unwrap.core._api.limits import _kilobytes
from bff_unwrap.scene._worker import redo

MARGIN = 0.001
_SECONDS_TO_REPEAT, _REPEATS = 8, 7
_WORTH_TRIMMING = 100_000  # faces


def seconds_of(obj: Any, name: str = "bff_unwrap", **options: Any) -> float:
    return cost_of(obj, name, **options)[0]


def cost_of(
    obj: Any, name: str = "bff_unwrap", is_redo: bool = False, **options: Any
) -> tuple[float, float]:
    """The seconds, and on Linux the peak resident bytes beyond those that Blender held.

    The object loses its UV maps first. Only a redo may use what the last call has left.
    """
    while obj.data.uv_layers:
        obj.data.uv_layers.remove(obj.data.uv_layers[0])
    if not is_redo:
        redo.forget()
    bpy.ops.object.mode_set(mode="EDIT")
    bpy.ops.mesh.select_all(action="SELECT")
    with quiet_stdout():
        held, start = _reset_peak(len(obj.data.polygons) > _WORTH_TRIMMING), time.perf_counter()
        getattr(bpy.ops.uv, name)(**options)
        seconds, peak = time.perf_counter() - start, _peak() - held
    bpy.ops.object.mode_set(mode="OBJECT")
    return seconds, peak


def _reset_peak(trim: bool) -> float:
    if sys.platform == "linux":
        if trim:  # memory that was freed earlier would hide some of the need
            getattr(ctypes.CDLL(None), "malloc_trim", int)(0)
        with suppress(OSError):
            Path("/proc/self/clear_refs").write_text("5")
    return _peak()


def _peak() -> float:
    is_known = sys.platform == "linux"
    return 1024 * _kilobytes("/proc/self/status")["VmHWM"] if is_known else float("nan")


def best(run: Callable[[], tuple[Any, ...]], once: bool) -> tuple[Any, ...]:
    """Quick runs are repeated, and the best counts. Each returns its seconds first."""
    runs = [run()]
    while not once and len(runs) < _REPEATS and sum(own[0] for own in runs) < _SECONDS_TO_REPEAT:
        runs.append(run())
    return min(runs, key=lambda own: own[0])


def warm_up() -> None:
    """Load what the first unwrap of each kind would."""
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    bpy.ops.mesh.primitive_monkey_add()
    for cuts in ("AUTO", "PARTS"):
        seconds_of(bpy.context.object, cuts=cuts)


@contextmanager
def enabled() -> Iterator[None]:
    bff_unwrap.register()
    try:
        yield
    finally:
        bff_unwrap.unregister()  # bpy 4.5 hangs at exit otherwise
