"""The project's commands. Each makes the environment that it needs, in .venvs/.

This file and the ones it imports use the standard library alone, and run on Python 3.8 or later.
"""

from __future__ import annotations

import os
import shutil
import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path
from tempfile import TemporaryDirectory

import application
import environments
import extension
import system
import wine
from project import ROOT, SetupError, copy_source, run, run_together

_TEST_SECONDS = 900  # bpy can hang at exit
_WINE_SECONDS = 1500
_VERSIONS = "import numpy, scipy; print('SciPy', scipy.__version__, 'and NumPy', numpy.__version__)"
# Two halves that take about as long. The rest of tests/install needs pip, which that Python lacks.
_ON_WINDOWS = (
    ("core", "blender", "test_architecture.py"),
    ("batch", "compatibility", "install/test_extension.py", "install/test_demo.py"),
)
_TOO_SLOW_ON_WINE = "tests/batch/test_processes.py::test_cluster"


def demo(args: Namespace) -> None:
    run(environments.any_blender(), ROOT / "tools" / "demo.py", args.output.resolve())


def gallery(_args: Namespace) -> None:
    python = environments.any_blender()
    for script in ("gallery.py", "recipes.py"):
        run(python, ROOT / "tools" / script, ROOT / "docs" / "pictures")


def test(args: Namespace) -> None:
    wanted = args.blender or environments.TESTED
    # CI must cover everything. Elsewhere, test what this machine can, and say what was left out.
    strict = bool(os.environ.get("CI"))
    versions = wanted if strict or args.blender else environments.available(wanted)
    gaps = [f"Blender {v}: {environments.missing_python(v)}" for v in wanted if v not in versions]
    commands: dict[str, list[str | Path]] = {}
    for version in versions:
        python = environments.blender(version)
        if version == environments.WITH_CHOLMOD:
            try:
                environments.add_cholmod(python)
            except SetupError as error:
                if strict:
                    raise
                gaps.append(f"CHOLMOD: {error}")
        pytest: list[str | Path] = [python, "-m", "pytest"]
        if len(versions) > 1:  # they share the solvers out
            is_first = version == environments.WITH_CHOLMOD
            pytest.append("--solver=" + ("kvxopt,cholmod" if is_first else "superlu"))
        commands[f"Testing on Blender {version}"] = [*pytest, *args.rest]
    if len(commands) > 1:  # or each one's idle BLAS threads would spin on the other's core
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    run_together(commands, _TEST_SECONDS)
    for gap in gaps:
        print(f"NOT TESTED with {gap}")


def window(args: Namespace) -> None:
    python = environments.any_blender()
    with application.installed(python) as description:
        os.environ["BFF_APPLICATION"] = description
        os.environ["BFF_SCREENSHOTS"] = str(args.output.resolve())
        run(python, "-m", "pytest", "tests/window", *args.rest, timeout=_TEST_SECONDS)


def windows(args: Namespace) -> None:
    host = environments.plain()
    extension.wheels(host, "windows-x64")  # for the test that builds the zip there
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    halves = [[f"tests/{name}" for name in names] for names in _ON_WINDOWS]
    is_chosen = any(word.startswith("tests") for word in args.rest)
    with wine.windows_python(host) as python:
        pytest: list[str | Path] = [
            *python,
            "-m",
            "pytest",
            "-p",
            "no:cacheprovider",
            "--solver",
            "kvxopt",
        ]
        pytest += ["--deselect", _TOO_SLOW_ON_WINE]
        commands = {
            f"Testing on Windows: {' '.join(paths or args.rest)}": [*pytest, *paths, *args.rest]
            for paths in ([[]] if is_chosen else halves)
        }
        run_together(commands, _WINE_SECONDS)


def scipy(args: Namespace) -> None:
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    commands: dict[str, list[str | Path]] = {}
    for which in [args.only] if args.only else environments.SCIPYS:
        python = environments.scipy(which)
        title = f"Testing the core on the {which}: {system.output(str(python), '-c', _VERSIONS)}"
        commands[title] = [python, "-m", "pytest", "tests/core", *args.rest]
    run_together(commands, _TEST_SECONDS)


def bench(args: Namespace) -> None:
    python = environments.blender("4.5")
    run(python, "-m", "pip", "install", "--quiet", "--disable-pip-version-check", "xatlas")
    run(python, ROOT / "benchmarks" / "bench.py", *args.rest)


def lint(_args: Namespace) -> None:
    python = environments.linters()
    run(python, "-m", "ruff", "check", ".")
    run(python, "-m", "ruff", "format", "--check", ".")
    # mypy takes the package's name from its folder, and a checkout's folder can have any name.
    with TemporaryDirectory() as folder:
        copy_source(Path(folder) / "bff_unwrap")
        for script in [*ROOT.glob("tools/*.py"), *ROOT.glob("benchmarks/*.py")]:
            shutil.copy(script, folder)
        run(python, "-m", "mypy", folder)


def build(args: Namespace) -> None:
    platforms = args.platform or list(extension.PLATFORMS)
    for path in extension.build(environments.any_blender(), platforms, args.output):
        print(f"Wrote {path}")


def main() -> None:
    parser = ArgumentParser(description="Try, test and build BFF Unwrap.")
    commands = parser.add_subparsers(required=True, dest="command")

    def add(name: str, summary: str) -> ArgumentParser:
        return commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)

    add("demo", "Unwrap a mesh made in Blender; write a .blend and pictures").add_argument(
        "--output", type=Path, default=ROOT / "out", help="folder to write (default: out/)"
    )
    add("test", "Run the tests in real Blender; other arguments go to pytest").add_argument(
        "--blender", action="append", choices=environments.BLENDERS, help="test only this version"
    )
    add("window", "Test the zip in the Blender application; others go to pytest").add_argument(
        "--output",
        type=Path,
        default=ROOT / "out" / "window",
        help="folder for the screenshots (default: out/window/)",
    )
    add("windows", "Test on Windows Python, through Wine; other arguments go to pytest")
    add(
        "scipy", "Test the core on the oldest and the newest SciPy; others go to pytest"
    ).add_argument("--only", choices=environments.SCIPYS, help="test only this one")
    add("bench", "Compare with other unwrappers; other arguments go to benchmarks/bench.py")
    add("gallery", "Redraw the manual's pictures of shapes and recipes")
    add("lint", "Run ruff on everything and mypy on the source")
    zips = add("build", "Write the extension zips")
    zips.add_argument(
        "--platform", action="append", choices=extension.PLATFORMS, help="build only this one"
    )
    zips.add_argument(
        "--output", type=Path, default=ROOT / "dist", help="folder to write (default: dist/)"
    )
    args, rest = parser.parse_known_args()
    if rest and args.command not in {"test", "window", "windows", "scipy", "bench"}:
        parser.error(f"unrecognized arguments: {' '.join(rest)}")
    args.rest = rest
    actions = (demo, gallery, test, window, windows, scipy, bench, lint, build)
    try:
        {action.__name__: action for action in actions}[args.command](args)
    except SetupError as error:
        sys.exit(f"error: {error}")


if __name__ == "__main__":
    main()
