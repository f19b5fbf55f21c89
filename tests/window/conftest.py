"""Tests in the real Blender application. `python tools/run.py window` sets it up and runs them."""

import json
import os
import subprocess
from dataclasses import dataclass
from pathlib import Path

import pytest

collect_ignore_glob = [] if "BFF_APPLICATION" in os.environ else ["*"]


@dataclass(frozen=True)
class Application:
    """Blender with the extension installed. It sees only `folder`, by relative paths."""

    folder: Path
    prefix: list[str]
    has_xvfb: bool

    def run(self, *arguments, status=0, wrapper=()):
        """Run Blender in `folder`, and return what it prints."""
        done = subprocess.run(
            [*self.prefix, *wrapper, "blender", "--offline-mode", *map(str, arguments)],
            cwd=self.folder,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            timeout=300,
        )
        if "Traceback" in done.stdout or done.returncode != status:
            pytest.fail(f"Blender exited with {done.returncode}:\n{done.stdout}", pytrace=False)
        return done.stdout


@pytest.fixture(scope="session")
def blender():
    described = json.loads(os.environ["BFF_APPLICATION"])
    return Application(**described | {"folder": Path(described["folder"])})
