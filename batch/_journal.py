"""What earlier runs finished, for --resume. A line is added after each file, so any stop is safe.

A file is done while its settings, its inputs and its outputs are all as they were then.
"""

import hashlib
import json
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path

from ..scene._drafts import write_whole
from ._formats import side_file
from ._job import Job, Record

_NAME = ".bff-unwrap.jsonl"


class Journal:
    def __init__(self, folder: Path) -> None:
        self._path = folder / _NAME
        self._lines: dict[str, bytes] = {}
        if self._path.exists():
            for line in self._path.read_bytes().splitlines():
                with suppress(ValueError, KeyError, TypeError):  # a line that a kill cut short
                    self._lines[json.loads(line)["key"]] = line
            write_whole(self._path, b"".join(line + b"\n" for line in self._lines.values()))

    def finished(self, job: Job) -> Record | None:
        with suppress(KeyError, TypeError):  # no entry, or another release's
            entry = json.loads(self._lines[_key(job)])
            record = Record(**entry["record"] | {"resumed": True})
            if entry["state"] == _state(job, record):
                return record
        return None

    def add(self, job: Job, record: Record) -> None:
        entry = {"key": _key(job), "state": _state(job, record), "record": asdict(record)}
        with self._path.open("a", encoding="utf-8") as file:
            file.write(json.dumps(entry) + "\n")


def _key(job: Job) -> str:
    return str(next(iter(job.outputs.values())).absolute())


def _state(job: Job, record: Record) -> str:
    files = [job.source, *map(Path, record.companions), *job.outputs.values()]
    files += filter(None, map(side_file, job.outputs.values()))
    stamps = [(s.st_size, s.st_mtime_ns) if (s := f.exists() and f.stat()) else 0 for f in files]
    return hashlib.sha256(json.dumps([job.to_json(), stamps]).encode()).hexdigest()
