"""What the project's commands share."""

from __future__ import annotations

import shutil
import subprocess
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import ExitStack
from pathlib import Path
from tempfile import TemporaryFile
from typing import IO

ROOT = Path(__file__).resolve().parents[1]
_PACKAGES = ("batch", "core", "operators", "scene", "ui")


class SetupError(Exception):
    """A step failed. The message says what to do about it."""


def run(*command: str | Path, timeout: float | None = None, log: IO[bytes] | None = None) -> None:
    words = [str(word) for word in command]
    try:
        subprocess.run(words, cwd=ROOT, timeout=timeout, check=True, stdout=log, stderr=log)
    except (OSError, subprocess.SubprocessError) as error:
        raise SetupError(f"`{' '.join(words)}` failed; its output is above") from error


def run_together(commands: dict[str, list[str | Path]], timeout: float) -> None:
    """Show each command's output under its title: the first as it runs, the others after it."""
    with ExitStack() as stack:
        logs = {title: stack.enter_context(TemporaryFile()) for title in list(commands)[1:]}
        pool = stack.enter_context(ThreadPoolExecutor())
        runs = {
            title: pool.submit(run, *command, timeout=timeout, log=logs.get(title))
            for title, command in commands.items()
        }
        for title, running in runs.items():
            print(title, flush=True)
            wait([running])
            if log := logs.get(title):
                log.seek(0)
                print(log.read().decode(errors="replace"), end="", flush=True)
    for running in runs.values():
        running.result()


def copy_source(target: Path) -> None:
    """Copy the add-on's Python package, without the tests and tools that share its folder."""
    target.mkdir(parents=True)
    shutil.copy(ROOT / "__init__.py", target)
    for name in _PACKAGES:
        shutil.copytree(ROOT / name, target / name, ignore=shutil.ignore_patterns("__pycache__"))
