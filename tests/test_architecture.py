"""Imports are relative and point one way, and heavy ones wait until they are needed."""

import ast
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
MAY_IMPORT = {
    "core": {"core"},
    "scene": {"scene", "core"},
    "operators": {"operators", "scene", "core"},
    "ui": {"ui", "operators", "scene", "core"},
    "batch": {"batch", "scene", "core"},
}


def imports(path):
    """The project's own packages and the outside ones that a file imports."""
    own, outside = set(), set()
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.Import):
            outside |= {alias.name.split(".")[0] for alias in node.names}
        elif isinstance(node, ast.ImportFrom) and not node.level:
            outside.add(node.module.split(".")[0])
        elif isinstance(node, ast.ImportFrom):
            base = path.parents[node.level - 1].relative_to(ROOT).parts
            own.add([*base, *(node.module or node.names[0].name).split(".")][0])
    return own, outside


@pytest.mark.parametrize("package", MAY_IMPORT)
def test_imports_point_one_way(package):
    own, outside = (
        set().union(*found)
        for found in zip(*map(imports, (ROOT / package).rglob("*.py")), strict=True)
    )
    assert package in own
    assert own <= MAY_IMPORT[package]
    assert "bff_unwrap" not in outside
    if package == "core":
        assert outside - sys.stdlib_module_names == {"numpy", "scipy", "sksparse", "kvxopt"}


@pytest.mark.parametrize(
    ("code", "absent"),
    [
        ("from bff_unwrap.core import *; unwrap([[0,0,0],[1,0,0],[0,1,0]], [[0,1,2]])", "bpy"),
        ("import bff_unwrap; bff_unwrap.register(); bff_unwrap.unregister()", "scipy"),
    ],
)
def test_module_stays_unloaded(code, absent):
    script = f"{code}; import sys; assert {absent!r} not in sys.modules"
    subprocess.run([sys.executable, "-c", script], check=True, timeout=120)


def test_package_and_extension_have_one_version():
    package, extension = (
        tomllib.loads((ROOT / name).read_text("utf-8"))
        for name in ("pyproject.toml", "blender_manifest.toml")
    )
    assert package["project"]["version"] == extension["version"]
