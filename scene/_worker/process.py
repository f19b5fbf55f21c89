"""Blender's side: one worker, which is kept for the next unwrap until it has been idle a while."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import bpy

from ...core import UnwrapError
from .._tether import Child
from .channel import PACKAGE, Channel

IDLE_SECONDS = 300

_kept: list["Worker"] = []


class NotStarted(Exception):
    """The process ended before it was ready, as when security software forbids it."""


class Worker:
    """No method waits for a computation. If the process has died, they raise UnwrapError."""

    def __init__(self) -> None:
        folder = Path(__file__).parents[2]
        name = PACKAGE.rpartition(".")[2]
        command = [sys.executable or "", "-P", "-m", f"{name}.scene._worker.serve", PACKAGE]
        self.process = Child(command, bufsize=0, env=_environment(folder.parent))
        self._channel = Channel(self.process.stdout, self.process.stdin, name)  # type: ignore[arg-type]
        self._has_greeted = self.is_busy = False

    def is_ready(self) -> bool:
        """Raises NotStarted if it never will be."""
        if not self._has_greeted and self._channel.has_news():
            try:
                self._has_greeted = bool(self._channel.receive())
            except EOFError:
                raise NotStarted(self.process.cause_of_death()) from None
        return self._has_greeted

    def send(self, content: Any) -> None:
        self.is_busy = True
        with self._noticing_death():
            self._channel.send(content)

    def forget(self) -> None:
        """Have it drop what it keeps of its last unwrap."""
        if self._has_greeted:
            with suppress(OSError):
                self._channel.send(None)

    def news(self) -> Iterator[tuple[str, Any]]:
        """The messages that have arrived, each a kind and its content."""
        with self._noticing_death():
            while self._channel.has_news():
                kind, content = self._channel.receive()
                self.is_busy = kind not in {"result", "refusal"}
                yield kind, content

    def close(self) -> None:
        self.process.end()
        self.process.stdout.close()

    @contextmanager
    def _noticing_death(self) -> Iterator[None]:
        try:
            yield
        except (EOFError, OSError):
            raise UnwrapError(
                f"The unwrapping process died ({self.process.cause_of_death()}), and the UVs are "
                "as they were; it may have run out of memory, so unwrap a part at a time"
            ) from None


def warm_up() -> None:
    """See that a worker is there, or on its way. This takes milliseconds."""
    with suppress(NotStarted), borrowed():
        pass


@contextmanager
def borrowed() -> Iterator[Worker]:
    """The kept worker or a new one. Left in the middle of an unwrap, it is killed."""
    if _kept and _kept[0].process.poll() is not None:
        dismiss()
    try:
        worker = _kept.pop() if _kept else Worker()
    except OSError as error:
        raise NotStarted(str(error)) from error
    try:
        yield worker
    finally:
        dismiss()
        if worker.is_busy or worker.process.poll() is not None:
            worker.close()
        else:
            _kept.append(worker)
            bpy.app.timers.register(_time_out, first_interval=IDLE_SECONDS, persistent=True)


def forget() -> None:
    for worker in _kept:
        worker.forget()


def dismiss() -> None:
    if bpy.app.timers.is_registered(_time_out):
        bpy.app.timers.unregister(_time_out)
    _time_out()


def _time_out() -> None:
    while _kept:
        _kept.pop().close()


def _environment(beside_package: Path) -> dict[str, str]:
    """With it the worker finds the modules that Blender does, the extensions' wheels included."""
    ignored = ("PYTHON",) if sys.flags.ignore_environment else ()
    inherited = {name: value for name, value in os.environ.items() if not name.startswith(ignored)}
    folders = [str(Path(entry).absolute()) for entry in [*sys.path, str(beside_package)]]
    return inherited | {"PYTHONPATH": os.pathsep.join(folders)}
