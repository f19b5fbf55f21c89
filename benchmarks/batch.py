"""How much faster the command is with two jobs than with one, and whether its memory grows.

Needs two idle cores, and psutil, which comes with the extra "cluster".
"""

import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import psutil

FILES = 200
SIDES = 24, 50  # each file is a hill of so many by so many quads
COMMAND = "import sys; from bff_unwrap.batch import main; sys.exit(main())"


def write_hill(path: Path, side: int, rng: np.random.Generator) -> None:
    x, y = np.mgrid[0 : 1 : (side + 1) * 1j, 0 : 1 : (side + 1) * 1j].reshape(2, -1)
    z = rng.uniform(0.05, 0.2) * np.sin(np.pi * x) * np.sin(np.pi * y)
    firsts = [1 + row * (side + 1) + column for row in range(side) for column in range(side)]
    lines = [f"v {a:.6f} {b:.6f} {c:.6f}" for a, b, c in zip(x, y, z, strict=True)]
    lines += [f"f {n} {n + side + 1} {n + side + 2} {n + 1}" for n in firsts]
    path.write_text("\n".join(lines))


def megabytes(command: psutil.Process) -> float:
    """Resident in the command and its workers."""
    with suppress(psutil.NoSuchProcess):
        return sum(p.memory_info().rss for p in [command, *command.children()]) / 1e6
    return float("nan")


def run(folder: Path, jobs: int) -> tuple[float, float, float]:
    """The seconds, and the memory after a tenth of the files and after nine tenths."""
    start, memory = time.perf_counter(), []
    arguments = [str(folder / "in"), "-o", str(folder / "out"), "--jobs", str(jobs)]
    with subprocess.Popen(
        [sys.executable, "-c", COMMAND, *arguments],
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
    ) as command:
        for done, _ in enumerate(command.stdout or (), 1):
            if done in {FILES // 10, FILES - FILES // 10}:
                memory.append(megabytes(psutil.Process(command.pid)))
    if command.returncode:
        sys.exit(f"The command exited with {command.returncode}")
    return time.perf_counter() - start, memory[0], memory[1]


def compare(side: int) -> None:
    with TemporaryDirectory() as name:
        folder, rng = Path(name), np.random.default_rng(0)
        (folder / "in").mkdir()
        for number in range(FILES):
            write_hill(folder / "in" / f"{number}.obj", side, rng)
        rounds = [[run(folder, jobs) for jobs in (1, 2)] for _ in range(3)]
    best = [min(runs) for runs in zip(*rounds, strict=True)]
    print(f"{FILES} files of {2 * side**2:,} triangles")
    for jobs, (seconds, early, late) in enumerate(best, 1):
        print(f"--jobs {jobs}: {seconds:.1f} s, memory x{late / early:.2f} ({late:.0f} MB)")
    print(f"Two jobs are {best[0][0] / best[1][0]:.2f} times as fast as one (best of three)")


if __name__ == "__main__":
    for quads in SIDES:
        compare(quads)
