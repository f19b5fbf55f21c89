"""Turn an OBJ file as people save it into the plain form that Blender's importer expects.

Given a byte-order mark or a decimal comma, the importer says nothing and reads a wrong mesh.
"""

import codecs
import re
from pathlib import Path

from ..core import UnwrapError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_NUMBER = r"[-+]?(?:(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?|nan|inf(?:inity)?)"
_REST = r"[ \t]*(?:#.*)?$"
_BAD_COORDINATES = re.compile(
    rf"^(?:v[ \t](?!(?:[ \t]*{_NUMBER}(?![^ \t\n#])){{3,}}{_REST})"
    rf"|vt[ \t](?!(?:[ \t]*{_NUMBER}(?![^ \t\n#]))+{_REST})).*",
    re.MULTILINE | re.IGNORECASE | re.ASCII,
)


def read_obj_text(path: Path) -> str:
    """The file's text with plain line ends and no indents. Unknown bytes in names pass through."""
    data = path.read_bytes()
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), "utf-8-sig")
    try:
        text = data.decode(encoding, "surrogateescape")
    except UnicodeDecodeError as error:
        raise UnwrapError(f"The file is not valid {encoding} ({error}); export it again") from error
    if "\0" in text:
        raise UnwrapError("The file is binary, or UTF-16 with no mark; save it as UTF-8 text")
    text = re.sub(r"(?m)^[ \t]+", "", text.replace("\r\n", "\n").replace("\r", "\n"))
    if bad := _BAD_COORDINATES.search(re.sub(r"\\[ \t]*\n", " ", text)):
        raise UnwrapError(
            f"Cannot read the coordinates in {bad[0][:60]!r}; "
            "write plain numbers with a decimal point, separated by spaces"
        )
    return text + "\n"


def statements(text: str, keyword: str) -> list[str]:
    """What follows `keyword` on each line that starts with it."""
    return re.findall(rf"(?m)^{keyword}[ \t]+(.*?)[ \t]*$", text)


def undecoded_name(text: str) -> str | None:
    """The first object or material name in a code page, which the file does not identify."""
    found = re.search(r"(?m)^(?:o|usemtl)[ \t]+(.*[\udc80-\udcff].*)", text)
    return found[1].encode("utf-8", "replace").decode() if found else None
