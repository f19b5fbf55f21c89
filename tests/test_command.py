"""The `bff-unwrap` command, with the OBJ files read back by a parser of the tests' own."""

import judge
import numpy as np
import pytest
import shapes

from bff_unwrap.batch import main


def obj_text(positions, triangles):
    lines = [f"v {x:.6f} {y:.6f} {z:.6f}" for x, y, z in positions]
    return "\n".join(lines + [f"f {a} {b} {c}" for a, b, c in triangles + 1]) + "\n"


def parse(path):
    rows = [line.split() for line in path.read_text("utf-8").splitlines() if line]
    positions, uv = (np.array([r[1:] for r in rows if r[0] == key], float) for key in ("v", "vt"))
    faces = np.array([[c.split("/")[:2] for c in r[1:]] for r in rows if r[0] == "f"], int) - 1
    return positions, faces[..., 0], uv[faces[..., 1]]


SHEET = shapes.sheet(6, 4, shapes.rolled)
TEXT = obj_text(*SHEET)


@pytest.fixture
def command(tmp_path):
    def run(content, *options, name="in.obj"):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return main([str(tmp_path / name), "-o", str(tmp_path / "out.obj"), *options])

    return run


def test_unwraps_and_keeps_the_geometry(command, tmp_path, capfd):
    assert command(TEXT, "--pack", "true-scale", "--cuts", "none") == 0
    positions, triangles, uv = parse(tmp_path / "out.obj")
    assert np.abs(positions[triangles] - SHEET[0][SHEET[1]]).max() < 2e-6
    assert judge.uv_areas(uv) == pytest.approx(judge.surface_areas(*SHEET), 1e-4)
    assert len(capfd.readouterr().out.splitlines()) == 1
    assert sorted(path.name for path in tmp_path.iterdir()) == ["in.obj", "out.obj"]


def test_uv_borders_are_the_seams(command, tmp_path):
    positions, triangles = shapes.tube(8, rows=1)
    turn = np.arctan2(positions[:, 1], positions[:, 0])[triangles].round(6)
    turn += 2 * np.pi * (turn < turn.max(axis=1, keepdims=True) - np.pi)
    lines = [f"v {x} {y} {z}" for x, y, z in positions]
    lines += [
        f"vt {u / 9} {v / 9}" for u, v in zip(turn.flat, positions[triangles, 2].flat, strict=True)
    ]
    for number, corners in enumerate(triangles):
        lines.append(
            "f " + " ".join(f"{v + 1}/{3 * number + k + 1}" for k, v in enumerate(corners))
        )
    assert command("\n".join(lines)) == 0
    assert judge.stretch(*parse(tmp_path / "out.obj")) < 1e-4


@pytest.mark.parametrize(
    "content",
    [
        TEXT.encode("utf-8-sig"),
        TEXT.encode("utf-16"),
        TEXT.replace("\n", "\r\n"),
        TEXT.replace("\n", "\r"),
        TEXT.replace(" ", "\t").replace("\n", " \n  "),
        ("# café\n" + TEXT).encode("cp1252"),
        "mtllib missing.mtl\n" + TEXT.rstrip(),
    ],
    ids=["mark", "utf-16", "crlf", "cr", "tabs", "code page", "missing materials"],
)
def test_files_as_people_save_them(content, command, tmp_path):
    command(TEXT)
    clean = parse(tmp_path / "out.obj")
    assert command(content, name="Mödel 1.OBJ") == 0
    assert all(map(np.array_equal, parse(tmp_path / "out.obj"), clean))


def test_materials_come_through(command, tmp_path):
    (tmp_path / "my paints.mtl").write_text("newmtl Red\nKd 0.5 0.25 0.125\n")
    assert command("mtllib my paints.mtl\nusemtl Red\n" + TEXT) == 0
    assert "mtllib out.mtl" in (tmp_path / "out.obj").read_text()
    assert "Kd 0.500000 0.250000 0.125000" in (tmp_path / "out.mtl").read_text()


def test_input_materials_are_not_overwritten(command, tmp_path, capsys):
    (tmp_path / "out.mtl").write_text("newmtl Red\n")
    assert command("mtllib out.mtl\nusemtl Red\n" + TEXT) == 1
    assert (tmp_path / "out.mtl").read_text() == "newmtl Red\n"
    assert "would overwrite" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (obj_text(*shapes.sphere()), "it is closed; mark a seam"),
        ("v 0 0 0\n", "no faces"),
        ("v 0 0 0\nf 1 2 3\n", "check the indices"),
        (bytes(range(256)), "binary"),
        (TEXT.replace(".", ","), "decimal point"),
        ("v 1 2\n" + TEXT, "'v 1 2'"),
    ],
    ids=["closed", "no faces", "bad faces", "binary", "decimal comma", "two coordinates"],
)
def test_failure_keeps_the_old_output(content, message, command, tmp_path, capsys):
    (tmp_path / "out.obj").write_text("old")
    assert command(content) == 1
    assert message in capsys.readouterr().err
    assert (tmp_path / "out.obj").read_text() == "old"


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (obj_text(*shapes.join(SHEET, shapes.sphere())), "it is closed"),
        (TEXT + "f 1 2 999\n", "could not read 1 of the faces"),
        (("o Café\n" + TEXT).encode("cp1252"), '"Caf?" is not UTF-8'),
    ],
    ids=["closed island", "bad face", "code page"],
)
def test_partial_result_is_written_and_is_no_success(content, message, command, tmp_path, capsys):
    assert command(content) == 1
    assert message in capsys.readouterr().err
    positions, triangles, uv = parse(tmp_path / "out.obj")
    assert judge.stretch(positions, triangles[:48], uv[:48]) < 1e-4


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("absent.obj -o out.obj", "does not exist"),
        ("in.obj -o out.stl", "not an .obj file"),
        ("in.obj -o ./in.obj", "would overwrite"),
        ("in.obj -o out.obj --margin 2", "out of range"),
        ("in.obj -o out.obj --pack loose", "invalid choice"),
    ],
)
def test_wrong_usage(arguments, message, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "in.obj").write_text(TEXT)
    with pytest.raises(SystemExit, match="2"):
        main(arguments.split())
    assert message in capsys.readouterr().err
