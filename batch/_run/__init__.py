"""Running jobs in Blender processes, on this machine or on a cluster."""

from collections.abc import Callable, Generator, Sequence
from dataclasses import dataclass
from threading import Event

from .._job import Job, Json

POLL_SECONDS = 0.1


@dataclass(frozen=True)
class Run:
    tag: str  # begins the name of each of its drafts
    timeout: float | None  # seconds for each file
    stop: Event
    tick: Callable[[], None]  # called often while waiting
    notify: Callable[[str], None]


Replies = Generator[tuple[Job, Json], None, None]
"""Each finished job, with its "record" and the "attempt" that names its drafts."""

Runner = Callable[[Sequence[Job], Run], Replies]
