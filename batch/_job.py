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
    complete: bool  # every face of the input is in the output, unwrapped


def unwrap_file(source: Path, target: Path, options: Options) -> FileOutcome:
    """Replace Blender's open file with `source`, unwrap all its meshes, and write `target`."""
    imported = import_obj(source)
    mark_uv_borders(imported.objects)
    outcome = unwrap_objects(imported.objects, options)
    export_obj(target, imported)
    warnings = outcome.warnings
    if imported.lost_faces:
        warnings.append(
            f"Blender could not read {imported.lost_faces} of the faces, and the output lacks "
            "them; look for faces with repeated or missing vertices"
        )
    return FileOutcome(
        outcome.summary, warnings, not (outcome.result.failures or imported.lost_faces)
    )
