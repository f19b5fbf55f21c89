"""Compute an unwrap: a short one directly, and a long one in the worker process.

Blender then shows progress and hears Esc, and lives on if the computation crashes.
"""

import time
from collections.abc import Generator, Iterator
from contextlib import suppress
from typing import TYPE_CHECKING

from bpy.types import UILayout

from ..scene._worker import process, redo
from ._modal import Modal, draw_key

if TYPE_CHECKING:
    from ..core import Result
    from ..scene._unwrap.job import Job

_FEW_TRIANGLES = 500  # are tried directly
_FEW_WHILE_STARTING = 100_000  # and so are these, in place of waiting for the worker
_PATIENCE_SECONDS = 0.7  # a direct attempt gives way to the worker if about this much work remains
_NAP_SECONDS = 0.002


class _TooLong(BaseException):
    """Unwinds a direct attempt. No handler of ordinary errors may catch it."""


class Computation(Modal):
    """Nothing happens in Blender's process except within `poll`."""

    def __init__(self, job: "Job") -> None:
        self.stage, self.share = "Starting", 0.0
        self._job = job
        self._result: Result | None = None
        self._steps = self._compute()

    def poll(self, seconds: float = 0) -> bool:
        """Go on for about so long, and say whether it has ended. Raises what the unwrap raises."""
        deadline = time.monotonic() + seconds
        for may_go_on in self._steps:
            if not may_go_on or time.monotonic() >= deadline:
                return False
            time.sleep(_NAP_SECONDS)
        return True

    def result(self) -> "Result":
        """Waits for it."""
        while not self.poll(1):
            pass
        assert self._result is not None, "it was aborted"
        return self._result

    def abort(self) -> None:
        self._steps.close()
        self.end()

    def draw_status(self, layout: UILayout) -> None:
        bar = layout.row()
        bar.ui_units_x = 14
        bar.progress(factor=self.share, text=f"BFF Unwrap: {self.stage} {self.share:.0%}")
        draw_key(layout, "Stop", "EVENT_ESC")

    def _compute(self) -> Generator[bool, None, None]:
        """Yields whenever it must wait: False if Blender is to handle its events first."""
        try:
            with process.borrowed() as worker:
                if self._looks_short(worker.is_ready()):
                    with suppress(_TooLong):
                        self._result = self._attempt_directly()
                        return
                while not worker.is_ready():
                    yield True
                yield from self._follow(worker)
        except process.NotStarted as error:
            self._job.warnings.append(
                f"No worker process could be started ({error}), so Blender had to wait; "
                "allow it to run its own Python"
            )
            self._result = self._job.compute(memory=redo.keep_here(self._job))

    def _looks_short(self, is_ready: bool) -> bool:
        if redo.is_expected(self._job):  # it goes where its islands are
            return redo.is_kept_here() and self._job.options.pack != "TIGHT"
        triangles = sum(len(part.triangles) for part in self._job.parts)
        is_small = triangles <= (_FEW_TRIANGLES if is_ready else _FEW_WHILE_STARTING)
        # Blender's packer is slow at any size, and subdividing multiplies the triangles.
        is_subdivided = any(own.subdivision for own in self._job.adaptation.modifiers)
        return is_small and not is_subdivided and self._job.options.pack != "TIGHT"

    def _attempt_directly(self) -> "Result":
        start = time.monotonic()

        def watch(_stage: str, share: float) -> None:
            if (time.monotonic() - start) * (1 - share) > _PATIENCE_SECONDS:
                raise _TooLong

        return self._job.compute(watch, redo.keep_here(self._job))

    def _follow(self, worker: process.Worker) -> Iterator[bool]:
        from ..core._host import memory_guard  # SciPy loads on first use, not on enabling
        from ..scene._unwrap.packer import pack_tightly

        redo.keep_in_worker(self._job)
        with memory_guard():
            worker.send(self._job.task())
            while self._result is None:
                yield True
                for kind, content in worker.news():
                    if kind == "progress":
                        self.stage, self.share = content
                    elif kind == "pack":
                        yield False  # to show the stage, and to hear an Esc before Blender packs
                        worker.send(pack_tightly(*content))
                        yield False  # and one that was pressed meanwhile
                    elif kind in {"error", "refusal"}:
                        raise content
                    else:
                        self._result = self._job.received(content)
