"""The JSON of glTF files."""

import json
import struct
from pathlib import Path
from typing import Any
from urllib.parse import unquote

from ...core import UnwrapError
from .any_text import plain_text

_TRIANGLES, _STRIP, _FAN = 4, 5, 6


def is_binary(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(4) == b"glTF"


def read_document(path: Path) -> dict[str, Any]:
    try:
        text = plain_text(_json_chunk(path) if is_binary(path) else path.read_bytes())
        document = json.loads(text.encode())
    except UnicodeError:
        raise UnwrapError("The file's names are not UTF-8; save it as UTF-8") from None
    except json.JSONDecodeError as error:
        raise UnwrapError(f"The file is not valid JSON ({error}); export it again") from error
    if not isinstance(document, dict) or "asset" not in document:
        raise UnwrapError('The file is not glTF, as it has no "asset"; export it again')
    return document


def _json_chunk(path: Path) -> bytes:
    with path.open("rb") as file:
        size, length = struct.unpack("<8xII4x", file.read(20).ljust(20, b"\xff"))
        if size > path.stat().st_size:
            raise UnwrapError("The file is cut short; copy or export it again")
        return file.read(length).rstrip(b"\0")


def links(document: dict[str, Any], kind: str) -> list[dict[str, Any]]:
    """The "buffers" or "images" that lie in other files."""
    return [item for item in document.get(kind, []) if item.get("uri", "data:")[:5] != "data:"]


def linked_files(path: Path, document: dict[str, Any], kind: str) -> list[Path]:
    return [path.parent / unquote(link["uri"]).replace("\\", "/") for link in links(document, kind)]


def triangle_count(document: dict[str, Any]) -> int:
    """Of the meshes in use, each once."""
    total = 0
    for mesh in {node["mesh"] for node in document.get("nodes", []) if "mesh" in node}:
        for part in document["meshes"][mesh]["primitives"]:
            accessor = part.get("indices", part["attributes"].get("POSITION"))
            count = 0 if accessor is None else document["accessors"][accessor]["count"]
            counts = {_TRIANGLES: count // 3, _STRIP: count - 2, _FAN: count - 2}
            total += counts.get(part.get("mode", _TRIANGLES), 0)
    return total
