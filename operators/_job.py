"""From an operator's context and properties to the job that `scene` runs."""

from dataclasses import replace
from typing import TYPE_CHECKING, Any

from bpy.types import Context

from ..core import UnwrapError
from ..core._options import options_from
from ._settings import NAMES
from ._targets import chosen_faces, is_linked, mesh_objects, uv_editor

if TYPE_CHECKING:
    from ..scene._unwrap.job import Job


def job_for(context: Context, settings: Any) -> "Job":
    from ..scene._unwrap.job import read_job
    from ..scene._unwrap.outline import outline_named  # SciPy loads on first use, not on enabling
    from ..scene._unwrap.sharing import share_materials

    onto = settings.outline if settings.shape == "CURVE" else None
    objects = [obj for obj in mesh_objects(context) if obj.name != onto]
    if not objects:
        raise UnwrapError("No mesh is selected; select the objects to unwrap")
    editor, is_fitting = uv_editor(context), settings.pack == "FREE_SPACE"
    job = read_job(
        [obj for obj in objects if not is_linked(obj)],
        options_from(settings),
        faces=chosen_faces(context),
        uv_map=settings.uv_map,
        correct_aspect=settings.correct_aspect,
        shown_image=editor.image if editor else None,
        outline=None if onto is None else outline_named(onto),
        density_group=settings.density_group,
        density_scale=settings.density_scale,
        avoid_group=settings.avoid_group,
        mark_seams=settings.mark_seams,
        others=share_materials(objects, context.scene.objects) if is_fitting else (),
    )
    job = job.adapted(
        join=settings.join,
        use_mirror=settings.use_mirror,
        use_subsurf_data=settings.use_subsurf_data,
    )
    job.warnings.extend(
        f'Skipped "{obj.name}": its mesh is linked from a library; make it local first'
        for obj in objects
        if is_linked(obj)
    )
    values = tuple(getattr(settings, name) for name in NAMES)
    return replace(job, warns_of_modifiers=True, settings=values)
