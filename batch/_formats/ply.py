"""PLY files, as text or binary."""

import re
from pathlib import Path
from typing import Any

import bpy

from ...core import UnwrapError
from . import Loaded
from .any_text import NUMBER, bad_numbers, encoded, marked_encoding, plain_text
from .common import clean_copy, empty_scene, missing_faces, read_with, write_with

_BINARY_HEADER = re.compile(rb"(?s)ply\s.*?\bformat\s+binary.*?\bend_header\r?\n")
_BYTES = {  # the other types take four
    **dict.fromkeys(("char", "uchar", "int8", "uint8"), 1),
    **dict.fromkeys(("short", "ushort", "int16", "uint16"), 2),
    **dict.fromkeys(("double", "float64"), 8),
}
_ROW = re.compile(rf"(?:{NUMBER}(?: |$))+", re.IGNORECASE | re.ASCII)


def load(path: Path, _output: Path) -> Loaded:
    header, body = _header_and_body(path.read_bytes())
    faces = sum(count for name, count, _ in _elements(header) if name == "face")
    empty_scene()
    with clean_copy(path, encoded("\n".join([*header, ""])) + body) as copy:
        read_with("wm.ply_import", copy)
    loaded = Loaded(path, missing_faces(faces))
    loaded.has_normals = any(line.endswith(" nx") for line in header)
    if any(line.endswith(" texcoord") for line in header):
        loaded.warnings.append("Blender reads no UVs from a PLY's faces, so they give no seams")
    return loaded


def save(draft: Path, _output: Path, loaded: Loaded) -> None:
    # The exporter splits vertices by normal, so it gets normals only where they were authored.
    normals = loaded.has_normals and any(mesh.has_custom_normals for mesh in bpy.data.meshes)
    write_with("wm.ply_export", draft, export_normals=normals)


def _header_and_body(data: bytes) -> tuple[list[str], bytes]:
    if not marked_encoding(data) and (binary := _BINARY_HEADER.match(data)):
        header, body = _lines(binary[0]), data[binary.end() :]
        _check_length(header, body)
        return header, body
    lines = _lines(data)
    if lines[:1] != ["ply"] or "end_header" not in lines:
        raise UnwrapError("The file has no PLY header, from `ply` to `end_header`; export it again")
    if "format ascii 1.0" not in lines:
        raise UnwrapError("The file is not plain text or binary PLY; export it again")
    end = lines.index("end_header") + 1
    _check_rows(lines[:end], lines[end:])
    return lines[:end], encoded("\n".join([*lines[end:], ""]))


def _lines(data: bytes) -> list[str]:
    lines = (" ".join(line.split()) for line in plain_text(data).split("\n"))
    return [line for line in lines if line and not line.startswith(("comment", "obj_info"))]


def _elements(header: list[str]) -> list[tuple[str, int, list[list[str]]]]:
    """Each element's name, its number of rows, and its properties' types; two for a list."""
    elements: list[tuple[str, int, list[list[str]]]] = []
    for line in header:
        if line.startswith("element"):
            if not (found := re.fullmatch(r"element (\S+) (\d+)", line)):
                raise bad_numbers(line)
            elements.append((found[1], int(found[2]), []))
        elif line.startswith("property") and elements:
            elements[-1][2].append(
                line.removeprefix("property").replace(" list ", " ").split()[:-1]
            )
    return elements


def _check_length(header: list[str], body: bytes) -> None:
    """Blender 4.3 reads on past the end."""
    order: Any = "big" if "format binary_big_endian 1.0" in header else "little"
    end = 0
    for _, count, properties in _elements(header):
        sizes = [[_BYTES.get(name, 4) for name in types] for types in properties]
        if all(len(size) == 1 for size in sizes):
            end += count * sum(size[0] for size in sizes)
            continue
        for _ in range(min(count, len(body) + 1)):
            for first, *item in sizes:
                length = int.from_bytes(body[end : end + first], order) if item else 0
                end += first + length * sum(item)
    if end > len(body):
        raise UnwrapError("The file is cut short; copy or export it again")


def _check_rows(header: list[str], rows: list[str]) -> None:
    elements = _elements(header)
    if len(rows) != (promised := sum(count for _, count, _ in elements)):
        raise UnwrapError(
            f"The header promises {promised} rows, and {len(rows)} follow; export the file again"
        )
    layouts = (types for _, count, types in elements for _ in range(count))
    for row, types in zip(rows, layouts, strict=True):
        if not _ROW.fullmatch(row):
            raise bad_numbers(row)
        if not _fits(row.split(), types):
            raise UnwrapError(f"The row {row[:60]!r} does not fit the header; export it again")


def _fits(words: list[str], properties: list[list[str]]) -> bool:
    position = 0
    for types in properties:
        if len(types) > 1:
            if position >= len(words) or not words[position].isdigit():
                return False
            position += int(words[position])
        position += 1
    return position == len(words)
