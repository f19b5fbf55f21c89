"""Write files so that a failure leaves none of them half done."""

from pathlib import Path
from tempfile import TemporaryDirectory

DRAFT_PREFIX = ".bff-unwrap-"


def write_whole(path: Path, content: bytes) -> None:
    """Write under another name, then rename."""
    path.parent.mkdir(parents=True, exist_ok=True)
    with TemporaryDirectory(prefix=DRAFT_PREFIX, dir=path.parent) as folder:
        draft = Path(folder) / path.name
        draft.write_bytes(content)
        draft.replace(path)
