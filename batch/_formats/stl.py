"""STL files, as text or binary. They hold no UVs, and so are only read."""

import re
from pathlib import Path

from ...core import UnwrapError
from . import Loaded
from .any_text import NUMBER, bad_numbers, encoded, marked_encoding, plain_text
from .common import clean_copy, empty_scene, missing_faces, read_with

_HEADER, _FACET = 84, 50  # bytes
_VERTEX = re.compile(rf"vertex(?: {NUMBER}){{3}}", re.ASCII)


def load(path: Path, _output: Path) -> Loaded:
    content, facets = _cleaned(path.read_bytes())
    empty_scene()
    with clean_copy(path, content) as copy:
        read_with("wm.stl_import", copy)
    # Blender drops only repeated and collapsed triangles, which take nothing from the shape.
    return Loaded(path, warnings=missing_faces(facets), has_normals=False)


def _cleaned(data: bytes) -> tuple[bytes, int]:
    """A binary file may begin with `solid` too, so its size is what tells."""
    facets = int.from_bytes(data[_HEADER - 4 : _HEADER], "little")
    size = _HEADER + _FACET * facets
    if len(data) != size and (marked_encoding(data) or b"\0" not in data[:1024]):
        return _cleaned_text(plain_text(data))
    if not 0 <= len(data) - size < _FACET:
        raise UnwrapError(
            f"The file has {len(data)} bytes where its header promises {size}: it is cut short, "
            "or is UTF-16 with no mark; export it again"
        )
    return data[:size], facets


def _cleaned_text(text: str) -> tuple[bytes, int]:
    lines = [line for line in (" ".join(row.lower().split()) for row in text.split("\n")) if line]
    if not (lines and lines[0].startswith("solid")):
        raise UnwrapError("The file does not begin with `solid`, so is no STL; export it again")
    if not any(line.replace(" ", "").startswith("endsolid") for line in lines[-3:]):
        raise UnwrapError("The file has no `endsolid`, so is cut short; copy or export it again")
    facets: list[list[str]] = [[]]
    for line in lines:
        if line.startswith("facet"):
            facets.append([])
        elif line.startswith("vertex"):
            if not _VERTEX.fullmatch(line):
                raise bad_numbers(line)
            facets[-1].append(line)
    if facets.pop(0) or any(len(vertices) != 3 for vertices in facets):
        raise UnwrapError("A facet does not have three `vertex` lines; export it as triangles")
    form = "facet normal 0 0 0\nouter loop\n{}\n{}\n{}\nendloop\nendfacet\n"
    body = "".join(form.format(*vertices) for vertices in facets)
    return encoded(f"solid mesh\n{body}endsolid mesh\n"), len(facets)
