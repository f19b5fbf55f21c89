"""From files, folders and glob patterns to a list of mesh files."""

import glob
import os
from collections.abc import Iterator, Sequence
from itertools import takewhile
from pathlib import Path

from ..core import UnwrapError
from ._formats import FORMATS, suffix_of


def find_inputs(arguments: Sequence[str], skipped: Path | None) -> dict[Path, Path]:
    """Each file once, and its place under an output folder. Searches pass over `skipped`."""
    found: dict[Path, tuple[Path, Path]] = {}
    for argument in arguments:
        files = list(_expand(argument, skipped and skipped.resolve()))
        if not files:
            raise UnwrapError(f"Found no mesh file in {argument}; look for {_SUFFIXES}")
        for file, place in files:
            found.setdefault(file.resolve(), (file, place))
    return dict(found.values())


_SUFFIXES = ", ".join(FORMATS)


def _expand(argument: str, skipped: Path | None) -> Iterator[tuple[Path, Path]]:
    path = Path(argument)
    if path.is_dir():
        yield from ((file, file.relative_to(path)) for file in _walk(path, skipped))
    elif path.exists():
        if suffix_of(path) not in FORMATS:
            raise UnwrapError(f"{path} is not a mesh file; give one of {_SUFFIXES}")
        yield path, Path(path.name)
    elif _has_wildcards(argument):
        yield from _matches(path, skipped)
    else:
        raise UnwrapError(f"{path} does not exist; check the path")


def _matches(pattern: Path, skipped: Path | None) -> Iterator[tuple[Path, Path]]:
    root = Path(*takewhile(lambda part: not _has_wildcards(part), pattern.parts))
    if skipped and root.resolve().is_relative_to(skipped):
        skipped = None
    # Unlike Path.glob, this passes over hidden files, as a shell does.
    for match in map(Path, sorted(glob.glob(str(pattern), recursive=True))):  # noqa: PTH207
        if not (skipped and match.resolve().is_relative_to(skipped)):
            files = _walk(match, skipped) if match.is_dir() else filter(_is_mesh, [match])
            yield from ((file, file.relative_to(root)) for file in files)


def _walk(folder: Path, skipped: Path | None) -> Iterator[Path]:
    def refuse(error: OSError) -> None:
        raise error

    for parent, folders, names in os.walk(folder, onerror=refuse):
        folders[:] = sorted(
            name for name in folders if name[0] != "." and Path(parent, name).resolve() != skipped
        )
        yield from filter(_is_mesh, (Path(parent, name) for name in sorted(names)))


def _is_mesh(path: Path) -> bool:
    """Hidden files are drafts, or the `._name.obj` that macOS leaves in archives."""
    return suffix_of(path) in FORMATS and path.name[0] != "."


def _has_wildcards(text: str) -> bool:
    return any(sign in text for sign in "*?[")
