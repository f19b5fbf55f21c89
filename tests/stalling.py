"""Keeping a worker busy for just as long as a test needs."""

import os
import time
from contextlib import suppress
from pathlib import Path

from files import save
from studio import add_sheet


def until(condition):
    deadline = time.monotonic() + 60
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.05)
    return found


def stalling_file(path):
    """Make a .gltf whose data is a named pipe, so that Blender's importer waits on it."""
    add_sheet()
    save(path)
    pipe = Path(path).with_suffix(".bin")
    data = pipe.read_bytes()
    pipe.unlink()
    os.mkfifo(pipe)
    return pipe, data


def hold(pipe):
    """Wait for a worker to open the pipe, and keep it waiting until the returned file closes."""

    def opened():
        with suppress(OSError):
            return os.open(pipe, os.O_WRONLY | os.O_NONBLOCK)

    return os.fdopen(until(opened), "wb")
