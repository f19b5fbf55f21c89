"""--scheduler: each thread of a Dask worker keeps a Blender process, as a local thread does.

Dask runs the jobs of a lost worker again elsewhere. Files go by absolute path on shared storage.
"""

import logging
import time
from collections import deque
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import asdict
from functools import partial
from queue import Empty, SimpleQueue
from threading import get_ident
from typing import Any

from ...core import UnwrapError
from .._job import FAILED, Job, Json, Record
from . import POLL_SECONDS, Replies, Run, Runner
from .process import Stopped, Worker

_CONNECT_SECONDS = 10
_STOP_SECONDS = 10
_SPARE_JOBS = 64  # queued beyond the cluster's threads, so that none of them waits for the client
_LOST = "The scheduler went away or dropped it; check on it, and run again with --resume"

_workers: dict[tuple[str, int], Worker] = {}  # within a Dask worker, by run and thread


def cluster_runner(address: str) -> Runner:
    try:
        from distributed import Client
    except ImportError:
        raise UnwrapError(
            '--scheduler needs Dask; install this package by pip with the extra "cluster"'
        ) from None
    logging.getLogger("distributed.client").setLevel(logging.CRITICAL)  # records tell the faults
    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise UnwrapError(f"No scheduler answers at {address} ({error}); check it") from error
    return partial(_run, client)


def _run(client: Any, jobs: Sequence[Job], run: Run) -> Replies:
    waiting = deque(jobs)
    running: dict[Any, Job] = {}
    finished: SimpleQueue[Any] = SimpleQueue()
    try:
        threads = sum(client.nthreads().values())
        if not threads:
            run.notify("The scheduler has no workers yet; waiting for one")
        while (waiting or running) and not run.stop.is_set():
            while waiting and len(running) < 2 * threads + _SPARE_JOBS and _connected(client):
                job = waiting.popleft()
                future = client.submit(_work, job.to_json(), run.tag, run.timeout, pure=False)
                running[future] = job
                future.add_done_callback(finished.put)
            run.tick()
            try:
                future = finished.get(timeout=POLL_SECONDS)
            except Empty:
                if not _connected(client):
                    break
            else:
                yield running.pop(future), _reply(future)
        if not run.stop.is_set():
            yield from ((job, _failure(_LOST)) for job in [*running.values(), *waiting])
    finally:
        _wind_up(client, run.tag, list(running))


def _connected(client: Any) -> bool:
    return bool(client.status == "running")


def _reply(future: Any) -> Json:
    if future.cancelled():
        return _failure(_LOST)
    try:
        return dict(future.result())
    except Exception as error:  # whatever went wrong on the cluster, it fails this file alone
        return _failure(
            f"The cluster could not run it ({type(error).__name__}: {error}); "
            "check that its workers are up and have this package"
        )


def _failure(message: str) -> Json:
    return {"record": asdict(Record(FAILED, message))}


def _wind_up(client: Any, tag: str, unfinished: list[Any]) -> None:
    """Dask cannot cancel a task that has begun, so those watch an event and end themselves."""
    from distributed import Event, wait

    with client, suppress(OSError, TimeoutError):
        if _connected(client):
            if unfinished and client.nthreads():
                Event(tag, client).set()
                with suppress(TimeoutError), client.as_current():
                    wait(unfinished, _STOP_SECONDS)
            client.run(_close_workers, tag, on_error="ignore")


def _work(job: Json, tag: str, timeout: float | None) -> Json:
    from distributed import Event

    stop, asked = Event(tag), -1.0

    def stopped() -> bool:
        """Asks the scheduler, so only once a second."""
        nonlocal asked
        if time.monotonic() < asked + 1:
            return False
        asked = time.monotonic()
        return bool(stop.is_set())

    worker = _workers.setdefault((tag, get_ident()), Worker(alone=False))
    try:
        if stopped():
            raise Stopped
        return worker.run(job, tag, timeout, stopped)
    except Stopped:
        worker.close()
        return _failure("The run was interrupted")


def _close_workers(tag: str) -> None:
    for key in [key for key in _workers if key[0] == tag]:
        _workers.pop(key).close()
