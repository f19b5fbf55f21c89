"""What the last unwrap left for a redo, in Blender or in the worker. Imports no NumPy."""

from typing import TYPE_CHECKING, Any

import bpy
from bpy.app.handlers import persistent

from ...core._options import without_packing
from . import process

if TYPE_CHECKING:
    from ...core._host import Memory
    from .._unwrap.job import Job

_memory: "Memory | None" = None  # Blender's own; the worker has another
_last: tuple[object, object] | None = None  # the outline and settings of the job that either holds


def is_expected(job: "Job") -> bool:
    """Whether it looks like a redo of the last. The memory itself makes sure."""
    return _last is not None and _last[0] == _outline(job) and _last[1] != job.settings


def is_kept_here() -> bool:
    return _memory is not None


def keep_here(job: "Job") -> "Memory":
    """The memory for computing `job` in this process."""
    from ...core._host import Memory  # SciPy loads on first use, not on enabling

    global _memory, _last
    memory = _memory or Memory()
    _drop()
    _memory, _last = memory, (_outline(job), job.settings)
    bpy.app.timers.register(_time_out, first_interval=process.IDLE_SECONDS, persistent=True)
    return memory


def keep_in_worker(job: "Job") -> None:
    global _last
    _drop()
    _last = _outline(job), job.settings


@persistent
def forget(*_arguments: Any) -> None:
    _drop()
    process.forget()


def _drop() -> None:
    if bpy.app.timers.is_registered(_time_out):
        bpy.app.timers.unregister(_time_out)
    _time_out()


def _time_out() -> None:
    global _memory, _last
    _memory = _last = None


def _outline(job: "Job") -> object:
    sizes = [(len(part.triangles), len(part.seams)) for part in job.parts]
    return sizes, without_packing(job.options)


def register() -> None:
    bpy.app.handlers.load_pre.append(forget)


def unregister() -> None:
    bpy.app.handlers.load_pre.remove(forget)
    forget()
