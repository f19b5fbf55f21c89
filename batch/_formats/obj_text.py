"""The text of OBJ files."""

import os
import re
from pathlib import Path

from .any_text import NUMBER, bad_numbers, plain_text

_REST = r"[ \t]*(?:#.*)?$"
_BAD_NUMBERS = re.compile(
    rf"^(?:v[ \t](?!(?:[ \t]*{NUMBER}(?![^ \t\n#])){{3,}}{_REST})"
    rf"|vt[ \t](?!(?:[ \t]*{NUMBER}(?![^ \t\n#]))+{_REST})"
    rf"|f[ \t](?![-+\d/ \t]*{_REST})"
    r"|[vf](?![ \t\n\w])).*",
    re.MULTILINE | re.IGNORECASE | re.ASCII,
)
_IMAGE = re.compile(
    r"^((?:map_\w+|bump|disp|decal|refl|norm)"
    rf"(?:[ \t]+-(?:(?:imfchan|type)[ \t]+\w+|[a-z]+(?:[ \t]+(?:on|off|{NUMBER})(?!\S))+))*"
    r"[ \t]+)(\S.*?)[ \t]*$",
    re.MULTILINE | re.IGNORECASE,
)


def read_obj_text(path: Path) -> str:
    text = re.sub(r"\\[ \t]*\n", " ", plain_text(path.read_bytes()) + "\n")
    text = re.sub(r"(?m)^(?:V[TN]?|F)(?=[ \t])", lambda keyword: keyword[0].lower(), text)
    if bad := _BAD_NUMBERS.search(text):
        raise bad_numbers(bad[0])
    return text


def statements(text: str, keyword: str) -> list[str]:
    """What follows `keyword` on each line that starts with it."""
    return re.findall(rf"(?m)^{keyword}[ \t]+(.*?)[ \t]*$", text)


def material_files(path: Path, text: str) -> list[Path]:
    """A `mtllib` line holds one name with spaces in it, or several names."""
    files = []
    for line in statements(text, "mtllib"):
        line = line.replace("\\", "/")
        whole = path.parent / line.strip('"')
        names = [name.strip('"') for name in re.split(r'(?i)(?<=\.mtl)"?[ \t]+', line)]
        files += [whole] if whole.exists() else [path.parent / name for name in names]
    return [_in_any_case(file) for file in dict.fromkeys(files)]


def with_absolute_images(text: str, folder: Path) -> tuple[str, list[Path]]:
    """A material file's text, with its images sought in `folder` as Blender would seek them."""
    images = []

    def absolute(line: re.Match[str]) -> str:
        name = line[2].strip('"').replace("\\", "/")
        forms = (name, name.replace("_", " "), name.rpartition("/")[2])
        paths = [_in_any_case(Path(os.path.normpath(folder / form))) for form in forms]
        images.append(next(filter(Path.exists, paths), paths[0]))
        return f"{line[1]}{images[-1]}"

    return _IMAGE.sub(absolute, text), images


def _in_any_case(path: Path) -> Path:
    """Files from Windows name each other with no care for case."""
    if path.exists() or not path.parent.is_dir():
        return path
    return next((p for p in path.parent.iterdir() if p.name.lower() == path.name.lower()), path)


def undecoded_name(text: str) -> str | None:
    """The first object or material name in a code page, which the file does not identify."""
    found = re.search(r"(?m)^(?:o|usemtl)[ \t]+(.*[\udc80-\udcff].*)", text)
    return found[1].encode("utf-8", "replace").decode() if found else None


def edges_leaving(text: str, numbers: set[int]) -> dict[int, list[list[float]]]:
    """For each of these vertices, the six coordinates of every edge of a face that begins there."""
    points: list[str] = []
    pairs = []
    for keyword, rest in re.findall(r"(?m)^([vf])[ \t]+([^#\n]*)", text):
        if keyword == "v":
            points.append(rest)
        else:
            ring = [int(word.partition("/")[0] or 0) for word in rest.split()]
            ring = [index if index >= 0 else len(points) + 1 + index for index in ring]
            pairs += [p for p in zip(ring, ring[1:] + ring[:1], strict=True) if p[0] in numbers]
    edges: dict[int, list[list[float]]] = {number: [] for number in numbers}
    for pair in pairs:
        if min(pair) > 0 and max(pair) <= len(points):
            edges[pair[0]].append([float(x) for end in pair for x in points[end - 1].split()[:3]])
    return edges
