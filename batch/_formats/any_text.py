"""Text as people save it. Given a byte-order mark or a decimal comma, Blender's importers say
nothing and read a wrong mesh, so they only ever get text that has passed through here.
"""

import codecs
import re

from ...core import UnwrapError

NUMBER = r"[-+]?(?:(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?|nan|inf(?:inity)?)"
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)


def marked_encoding(data: bytes) -> str | None:
    return next((name for mark, name in _MARKS if data.startswith(mark)), None)


def plain_text(data: bytes) -> str:
    """The text with plain line ends and no indents. Unknown bytes in names pass through."""
    encoding = marked_encoding(data) or "utf-8"
    try:
        text = data.decode(encoding, "surrogateescape")
    except UnicodeDecodeError as error:
        raise UnwrapError(f"The file is not valid {encoding} ({error}); export it again") from error
    if "\0" in text:
        raise UnwrapError("The file is binary, or UTF-16 with no mark; save it as UTF-8 text")
    text = text.replace("\r\n", "\n").replace("\r", "\n").removesuffix("\x1a")
    # Files that were joined end to end have a mark at the start of each.
    return re.sub(r"(?m)^[ \t\xa0\ufeff]+", "", text)


def encoded(text: str) -> bytes:
    return text.encode("utf-8", "surrogateescape")


def bad_numbers(line: str) -> UnwrapError:
    return UnwrapError(
        f"Cannot read the numbers in {line[:60]!r}; "
        "write plain numbers with a decimal point, separated by spaces"
    )
