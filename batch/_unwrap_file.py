"""One job, inside Blender: read, unwrap, and write the drafts."""

import time
from contextlib import nullcontext
from dataclasses import replace
from importlib import import_module
from pathlib import Path
from typing import Any

from bpy.types import Object

from ..core import Options, UnwrapError
from ..scene._joined import joined
from ..scene._pattern import flat_pattern, millimetres_per_unit
from ..scene._unwrap import unwrap_objects
from ._describe import describe_objects, describe_pattern, numbers_of, unwrapped_parts
from ._drafts import draft_of
from ._formats import Loaded, format_of, side_file, suffix_of
from ._formats.obj import has_materials
from ._job import FAILED, OK, PARTIAL, Job, Record
from ._objects import choose_objects, keep_only_map, seams_from
from ._preview import draw_preview, save_png


def unwrap_file(job: Job, attempt: str) -> Record:
    """Replace Blender's open file with the job's. Any fault becomes the record of a failure."""
    try:
        return _unwrap_file(job, attempt)
    except UnwrapError as error:
        return Record(FAILED, str(error))
    except OSError as error:
        return Record(FAILED, f"{error}; check that this machine can read and write there")
    except Exception as error:  # a damaged file can trip anything, and the next file must go on
        return Record(FAILED, f"Unexpected {error!r}; check the file in Blender")


def _unwrap_file(job: Job, attempt: str) -> Record:
    settings, output = job.settings, job.outputs.get("mesh")
    loaded = _load(job.source, output or job.source)
    if output:
        _check_nothing_is_lost(loaded, output, settings.overwrite)
    objects = choose_objects(settings.objects, loaded.warnings)
    with (
        joined(objects) if _joins(job) else nullcontext(),
        seams_from(settings.seams, objects, settings.uv_map),
    ):
        record = _unwrap(job, attempt, objects)
    record.warnings += loaded.losses + loaded.warnings
    record.companions = [str(path) for path in loaded.companions]
    if output:
        if format_of(output).uv_maps == 1:
            record.warnings += keep_only_map(objects, settings.uv_map)
        _module(output).save(_draft(job, "mesh", attempt), output, loaded)
    return replace(record, status=PARTIAL) if loaded.losses else record


def _load(source: Path, output: Path) -> Loaded:
    if not source.stat().st_size:
        raise UnwrapError("The file is empty; copy or export it again")
    loaded: Loaded = _module(source).load(source, output)
    return loaded


def _module(path: Path) -> Any:
    return import_module(f"._formats.{format_of(path).module}", __package__)


def _joins(job: Job) -> bool:
    if job.settings.join and suffix_of(job.source) == ".blend":
        raise UnwrapError("--join would lose a .blend's seams and marks; merge by distance there")
    return format_of(job.source).splits_vertices if job.settings.join is None else job.settings.join


def _check_nothing_is_lost(loaded: Loaded, output: Path, overwrite: bool) -> None:
    if loaded.losses and output.exists() and output.samefile(loaded.source):
        raise UnwrapError(f"It was not overwritten, since that would lose data. {loaded.losses[0]}")
    side = side_file(output)
    if side and not overwrite and (side.suffix != ".mtl" or has_materials()):  # noqa: SIM102
        if side.resolve() in [path.resolve() for path in loaded.companions]:
            raise UnwrapError(f"The output would overwrite {side}; choose another name")


def _unwrap(job: Job, attempt: str, objects: list[Object]) -> Record:
    settings, start = job.settings, time.perf_counter()
    outcome = unwrap_objects(
        objects,
        Options(**settings.options),
        uv_map=settings.uv_map,
        correct_aspect=settings.correct_aspect,
    )
    result, seconds = outcome.result, time.perf_counter() - start
    parts = unwrapped_parts(objects, settings.uv_map)
    record = Record(
        PARTIAL if result.failures else OK,
        outcome.summary,
        warnings=list(outcome.warnings),
        quality=numbers_of(result.quality),
        objects=describe_objects(objects, parts, result, seconds),
    )
    if "preview" in job.outputs:
        picture = draw_preview(parts, result.unwrapped, settings.correct_aspect)
        save_png(picture, _draft(job, "preview", attempt))
    if "svg" in job.outputs:
        _add_pattern(job, objects, _draft(job, "svg", attempt), record)
    return record


def _add_pattern(job: Job, objects: list[Object], draft: Path, record: Record) -> None:
    settings = job.settings
    millimetres = settings.unit or millimetres_per_unit()
    flat = flat_pattern(objects, Options(**settings.options), settings.allowance / millimetres)
    draft.write_bytes(flat.svg(millimetres, settings.labels))
    record.message += f". Pattern of {flat.summary(millimetres)}"
    record.pattern = describe_pattern(flat, millimetres)
    if not flat.complete:
        record.status = PARTIAL
        record.warnings += flat.warnings


def _draft(job: Job, kind: str, attempt: str) -> Path:
    draft = draft_of(job, kind, attempt)
    draft.parent.mkdir(parents=True)
    return draft
