"""The worker's side: unwrap what arrives, until Blender closes the pipe or kills the process."""

import os
import sys
import traceback
from contextlib import suppress
from pathlib import Path
from typing import Any

from ...core import UnwrapError
from ...core._host import Memory, memory_guard, solver_name
from .channel import Channel
from .task import Task


def serve(their_package: str) -> None:
    channel = Channel(os.fdopen(0, "rb", 0), os.fdopen(os.dup(1), "wb", 0), their_package)
    os.dup2(2, 1)  # a solver may print
    with suppress(OSError):  # short of memory, Linux then kills this process before Blender
        Path("/proc/self/oom_score_adj").write_text("1000", "ascii")
    solver_name()  # loads it
    with suppress(BrokenPipeError):
        channel.send("ready", None)
        try:
            memory = Memory()
            while True:
                memory = memory if _answer(channel, memory) else Memory()
        except UnwrapError as error:  # and end, since half a message may be left in the pipe
            channel.send("error", error)
        except EOFError:
            pass
        except Exception:
            channel.send("error", RuntimeError(f"In the worker process:\n{traceback.format_exc()}"))


@memory_guard()
def _answer(channel: Channel, memory: Memory) -> bool:
    """False if the message was no task, but the call to forget the last."""
    told = None

    def progress(stage: str, share: float) -> None:
        nonlocal told
        if (now := (stage, round(share, 2))) != told:  # a full pipe would hold the work up
            channel.send("progress", told := now)

    def packer(*arguments: Any) -> Any:
        channel.send("pack", arguments)
        return channel.receive()[0]

    task: Task | None = channel.receive()[0]
    if task is None:
        return False
    try:
        channel.send("result", task.compute(progress, packer, memory))
    except UnwrapError as error:
        if isinstance(error.__context__, MemoryError):
            raise
        channel.send("refusal", error)  # and go on, as the next redo may ask for less
    return True


if __name__ == "__main__":
    serve(sys.argv[1])
