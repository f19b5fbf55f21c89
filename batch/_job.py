"""Unwrap one file."""

from dataclasses import dataclass
from pathlib import Path

from ..core import Options
from ..scene._seams import mark_uv_borders
from ..scene._unwrap import unwrap_objects
from ._obj import export_obj, import_obj


@dataclass(frozen=True)
class FileOutcome:
    summary: str
    warnings: list[str]
    complete: bool  # nothing was lost in reading, and every island was unwrapped


def unwrap_file(source: Path, target: Path, options: Options) -> FileOutcome:
    """Replace Blender's open file with `source`, unwrap all its meshes, and write `target`."""
    imported = import_obj(source)
    mark_uv_borders(imported.objects)
    outcome = unwrap_objects(imported.objects, options)
    export_obj(target, imported)
    complete = not (outcome.result.failures or imported.losses)
    return FileOutcome(outcome.summary, outcome.warnings + imported.losses, complete)
