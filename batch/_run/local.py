"""--jobs: a thread for each worker process, which only waits on it."""

from collections import deque
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, suppress
from functools import partial
from queue import Empty, SimpleQueue

from .._job import Job, Json
from . import POLL_SECONDS, Replies, Run, Runner
from .process import Stopped, Worker


def local_runner(processes: int) -> Runner:
    return partial(_run, processes)


def _run(processes: int, jobs: Sequence[Job], run: Run) -> Replies:
    waiting = deque(jobs)
    replies: SimpleQueue[tuple[Job, Json] | None] = SimpleQueue()
    count = min(processes, len(jobs))

    def work() -> None:
        with closing(Worker(alone=count == 1)) as worker, suppress(Stopped):
            while job := _next(waiting):
                replies.put((job, worker.run(job.to_json(), run.tag, run.timeout, run.stop.is_set)))

    with ThreadPoolExecutor(processes) as pool:
        threads = [pool.submit(work) for _ in range(count)]
        for thread in threads:
            thread.add_done_callback(lambda _: replies.put(None))  # ends the last wait at once
        try:
            while not (all(thread.done() for thread in threads) and replies.empty()):
                run.tick()
                with suppress(Empty):
                    if reply := replies.get(timeout=POLL_SECONDS):
                        yield reply
        finally:
            run.stop.set()
    for thread in threads:
        thread.result()


def _next(waiting: deque[Job]) -> Job | None:
    try:
        return waiting.popleft()
    except IndexError:
        return None
