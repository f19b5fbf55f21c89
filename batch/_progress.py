"""A progress bar on a terminal, and a line for each file elsewhere."""

import shutil
import sys
import time
from collections.abc import Mapping
from typing import TextIO

from ._job import FAILED, Job, Record


class Progress:
    def __init__(self, total: int) -> None:
        self._total, self._done, self._resumed, self._start = total, 0, 0, time.monotonic()
        self._on_terminal = sys.stderr.isatty()
        # Redirected output always gets its lines. On a terminal the bar stands in for them.
        self._lines = total == 1 or not (self._on_terminal and sys.stdout.isatty())
        self._drawn = ""

    def add(self, job: Job, record: Record) -> None:
        self._done += 1
        self._resumed += record.resumed
        if record.status == FAILED:
            self.complain(f"{job.source}: error: {record.message}")
        elif self._lines:
            written = "".join(f" -> {path}" for path in list(job.outputs.values())[:1])
            skipped = "Done earlier. " if record.resumed else ""
            self._print(f"{job.source}{written}: {skipped}{record.message}", sys.stdout)
        for warning in record.warnings:
            self.complain(f"{job.source}: warning: {warning}")
        self.draw()

    def complain(self, line: str) -> None:
        self._print(line, sys.stderr)

    def finish(self, counts: Mapping[str, int]) -> None:
        self._show("")
        if self._total > 1:
            tally = (f"{n} {status.lower().replace('_', ' ')}" for status, n in counts.items() if n)
            self.complain(f"{self._total} files: {', '.join(tally)}")

    def draw(self) -> None:
        if not self._on_terminal:
            return
        seconds = time.monotonic() - self._start
        figures = f" {self._done}/{self._total}  {_clock(seconds)}"
        if worked := self._done - self._resumed:
            figures += f", {_clock(seconds / worked * (self._total - self._done))} left"
        width = max(min(40, shutil.get_terminal_size().columns - len(figures) - 3), 0)
        self._show(f"[{'#' * (width * self._done // self._total):-<{width}}]{figures}")

    def _show(self, bar: str) -> None:
        if bar != self._drawn:
            print(f"\r{bar:<{len(self._drawn)}}\r", end="", file=sys.stderr, flush=True)
            self._drawn = bar

    def _print(self, line: str, stream: TextIO) -> None:
        self._show("")
        encoding = stream.encoding or "utf-8"  # which need not hold every letter of a file's name
        print(line.encode(encoding, "backslashreplace").decode(encoding), file=stream, flush=True)


def _clock(seconds: float) -> str:
    return "{}:{:02}".format(*divmod(int(seconds), 60))
