"""The benchmarks still run. Their figures are not judged here."""

import importlib
import sys
from pathlib import Path
from types import SimpleNamespace
from unittest.mock import Mock

import pytest
import shapes

FOLDER = Path(__file__).parents[2] / "benchmarks"


@pytest.fixture
def scripts(monkeypatch):
    monkeypatch.syspath_prepend(FOLDER)
    names = [path.stem for path in FOLDER.glob("*.py")]
    yield SimpleNamespace(**{name: importlib.import_module(name) for name in names})
    for name in names:
        del sys.modules[name]


@pytest.fixture
def ball(tmp_path):
    positions, triangles = shapes.even_sphere(40)
    lines = [f"v {x} {y} {z}" for x, y, z in positions]
    lines += [f"f {a} {b} {c}" for a, b, c in triangles + 1]
    (tmp_path / "ball.obj").write_text("\n".join(lines), "ascii")
    return str(tmp_path)


def test_bench_compares_with_peers_and_with_itself(scripts, ball, capsys, monkeypatch):
    monkeypatch.setattr(scripts.bench, "warm_up", Mock())
    peer = "xatlas" if importlib.util.find_spec("xatlas") else "smart_uv"
    scripts.bench.main([ball, "--once", "--ignore-uvs", "--only", "bff", "bff_parts", peer])
    rows = [line.split() for line in capsys.readouterr().out.splitlines()]
    assert [row[-1] for row in rows if row[:2] == ["bff_parts", peer]] == ["ball"]
    scripts.bench.main([ball, "--once", "--redo", "--tenfold=1", "--scan=200", "--cuts=AUTO"])
    told = capsys.readouterr().out
    for words in ("with the cuts given", "of packing alone", "10 pieces", "10 handles"):
        assert words in told


def test_other_benchmarks_run(scripts, capsys):
    assert scripts.scaling.cost("terrain", 400)[0] > 0
    mesh = scripts.meshes.terrain(200)
    scripts.boundary.report(mesh, scripts.boundary.plain_solve(mesh))
    assert "Disk over free" in capsys.readouterr().out
