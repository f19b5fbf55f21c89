import shlex
import subprocess
import sys
from contextlib import suppress
from dataclasses import asdict

import bpy
import psutil
import pytest

from bff_unwrap.batch import _cli, main
from bff_unwrap.batch._drafts import new_tag
from bff_unwrap.batch._job import Job
from bff_unwrap.batch._unwrap_file import unwrap_file


@pytest.fixture(autouse=True)
def empty_scene_and_folder(tmp_path, monkeypatch):
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PWD", str(tmp_path))  # where Blender goes after writing a .usdz


@pytest.fixture
def command(monkeypatch):
    """The command, with its jobs done by this process's Blender, which saves starting one."""

    def runner(jobs, run):
        for job in jobs:
            attempt = new_tag(run.tag)
            record = unwrap_file(Job.from_json(job.to_json()), attempt)
            yield job, {"attempt": attempt, "record": asdict(record)}

    monkeypatch.setattr(_cli, "local_runner", lambda _processes: runner)
    return lambda line: main(shlex.split(line))


@pytest.fixture
def start():
    """Start Python with these arguments, in a process group of its own as a shell would."""
    started = []

    def start(*arguments, **settings):
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | settings
        words = [sys.executable, *map(str, arguments)]
        started.append(subprocess.Popen(words, text=True, start_new_session=True, **pipes))
        return started[-1]

    yield start
    for process in started:
        if process.poll() is None:
            for child in psutil.Process(process.pid).children(recursive=True):
                with suppress(psutil.NoSuchProcess):
                    child.kill()
            process.kill()
        process.communicate()


@pytest.fixture
def launch(start):
    """The whole command, as a process."""
    script = "import sys; from bff_unwrap.batch import main; sys.exit(main())"
    return lambda line, **settings: start("-c", script, *shlex.split(line), **settings)
