"""Worker processes: crashes, time limits, interruptions and the cluster. All of them are real."""

import json
import os
import signal
import sys
from contextlib import suppress
from pathlib import Path

import bpy
import psutil
import pytest
from distributed import Client
from files import listing, reported, save, write
from stalling import hold, stalling_file, until
from studio import add_sheet, give_image

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="uses signals, pipes and /proc")


def ended(process):
    with suppress(psutil.NoSuchProcess):
        return process.status() == psutil.STATUS_ZOMBIE
    return True


def children(process):
    return psutil.Process(process.pid).children(recursive=True)


def reads(process, pipe):
    return any(fd.resolve() == pipe.resolve() for fd in Path(f"/proc/{process.pid}/fd").iterdir())


def test_crash_and_timeout_fail_one_file_each(launch):
    pipe, _ = stalling_file("in/b.gltf")
    stalling_file("in/d.gltf")
    for name in "ace":
        write(f"in/{name}.obj")
    run = launch("in -o out --timeout 4 --report report.json")
    with hold(pipe):
        (worker,) = children(run)
        worker.send_signal(signal.SIGSEGV)
        output, errors = run.communicate()
    assert run.returncode == 1
    assert listing("out") == ["a.obj", "c.obj", "e.obj"]
    assert "crashed (Segmentation fault)" in reported()["b.gltf"]["message"]
    assert "d.gltf: error: Not done after 4 s" in errors
    assert len(output.splitlines()) == 3


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM], ids=["ctrl-c", "terminate"])
def test_interruption_leaves_nothing_behind_and_resumes(number, launch, command):
    pipe, data = stalling_file("in/a.gltf")
    for name in "bcd":
        write(f"in/{name}.obj")
    Path("scratch").mkdir()
    environment = os.environ | {"TMPDIR": str(Path("scratch").absolute())}
    run = launch("in -o out --jobs 2 --report report.json", env=environment)
    with hold(pipe):
        first = children(run)
        for _ in "bcd":
            run.stdout.readline()
        os.killpg(run.pid, number)
        _, errors = run.communicate()
    assert (run.returncode, set(map(ended, first))) == (130, {True})
    assert "Traceback" not in errors
    assert listing("out") == ["b.obj", "c.obj", "d.obj"]
    assert not list(Path("scratch").iterdir())
    assert reported()["a.gltf"]["status"] == "NOT_RUN"
    pipe.unlink()
    pipe.write_bytes(data)
    assert command("in -o out --resume --report report.json") == 0
    assert [entry["resumed"] for entry in reported().values()] == [False, True, True, True]


def test_drafts_of_a_stopped_file_are_removed(launch):
    """The preview is drafted first, and then the exporter waits on the material's image."""
    image = give_image(add_sheet(), 4, 4)
    tree = bpy.data.materials[0].node_tree
    tree.links.new(tree.nodes.active.outputs[0], tree.nodes["Principled BSDF"].inputs[0])
    image.source, image.filepath = "FILE", str(Path("skin.png").absolute())
    save("in.blend")
    os.mkfifo("skin.png")
    run = launch("in.blend -o out/out.glb --preview out/out.png --no-correct-aspect")
    until(lambda: list(Path().glob("out/.*-mesh")))
    os.killpg(run.pid, signal.SIGINT)
    assert run.wait() == 130
    assert listing("out") == []


def test_workers_do_not_outlive_a_killed_command(launch):
    pipe, _ = stalling_file("a.gltf")
    run = launch("a.gltf -o out.glb")
    with hold(pipe):
        (worker,) = children(run)
        run.kill()
        until(lambda: ended(worker))


def test_terminal_gets_a_bar_and_the_faults(launch):
    write("in/a.obj")
    write("in/b.obj", "?")
    ours, theirs = os.openpty()
    run = launch("in -o out", stdout=theirs, stderr=theirs)
    os.close(theirs)
    shown = b""
    with suppress(OSError), os.fdopen(ours, "rb", 0) as terminal:
        while chunk := terminal.read(4096):
            shown += chunk
    assert run.wait() == 1
    assert b"#" * 20 + b"-" * 20 + b"] 1/2" in shown
    assert b"b.obj: error" in shown
    assert b"a.obj" not in shown


@pytest.fixture
def cluster(start):
    """A scheduler's address, and two workers of one thread each, all on loopback."""
    quiet = {"stdout": None, "stderr": None, "cwd": write("dask/keep").parent}
    local = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")
    file = Path("dask/scheduler.json").absolute()
    scheduler = start(
        "-m",
        "distributed.cli.dask_scheduler",
        *local,
        "--port",
        0,
        "--scheduler-file",
        file,
        **quiet,
    )
    worker = ("-m", "distributed.cli.dask_worker", "--scheduler-file", file, "--no-nanny")
    workers = [start(*worker, *local, "--nthreads", 1, **quiet) for _ in range(2)]
    until(lambda: file.exists() and file.read_text().endswith("}"))
    address = json.loads(file.read_text())["address"]
    with Client(address) as client:
        client.wait_for_workers(2, timeout=60)
    return address, scheduler, workers


def test_cluster_copes_with_a_killed_worker_then_ctrl_c_then_a_killed_scheduler(cluster, launch):
    address, scheduler, workers = cluster
    pipe, data = stalling_file("in/c.gltf")
    names = [write(f"in/{name}.obj").name for name in "abdefgh"]
    write("in/z.obj", "?")
    run = launch(f"in -o out --format obj --scheduler {address} --report report.json")
    with hold(pipe):
        victim = until(lambda: [w for w in workers if any(reads(c, pipe) for c in children(w))])[0]
        blenders = children(victim)
        write("whole.bin", data).replace(pipe)  # for the worker that takes the job over
        victim.kill()
        assert run.wait() == 1
    assert listing("out") == sorted([*names, "c.obj"])
    assert [name for name, entry in reported().items() if entry["status"] != "OK"] == ["z.obj"]
    workers.remove(victim)
    assert all(map(ended, blenders))
    assert children(workers[0]) == []

    pipe, _ = stalling_file("stuck.gltf")
    run = launch(f"stuck.gltf -o out --scheduler {address}")
    with hold(pipe):
        os.killpg(run.pid, signal.SIGINT)
        assert run.wait() == 130
        assert children(workers[0]) == []

    run = launch(f"stuck.gltf -o out --scheduler {address}")
    with hold(pipe):
        scheduler.kill()
        errors = run.communicate()[1]
    assert (run.returncode, errors.count("\n")) == (1, 1)
    assert "scheduler went away" in errors
