"""What the project's commands share."""

from __future__ import annotations

import shutil
import subprocess
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
_PACKAGES = ("batch", "core", "operators", "scene", "ui")


class SetupError(Exception):
    """A step failed. The message says what to do about it."""


def run(*command: str | Path, timeout: float | None = None) -> None:
    words = [str(word) for word in command]
    try:
        subprocess.run(words, cwd=ROOT, timeout=timeout, check=True)
    except (OSError, subprocess.SubprocessError) as error:
        raise SetupError(f"`{' '.join(words)}` failed; its output is above") from error


def copy_source(target: Path) -> None:
    """Copy the add-on's Python package, without the tests and tools that share its folder."""
    target.mkdir(parents=True)
    shutil.copy(ROOT / "__init__.py", target)
    for name in _PACKAGES:
        shutil.copytree(ROOT / name, target / name, ignore=shutil.ignore_patterns("__pycache__"))
