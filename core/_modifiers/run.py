"""The trip: flatten with the mirror images, fit to the subdivided surface, and lay out."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from .._api.marks import locate, locate_shapes
from .._api.result import Result
from .._arrays import Bools, Floats, Ints, to_points, to_uv
from .._options import Options, without_layout
from .._pipeline.memory import Memory, recall
from .._pipeline.request import Progress, resolve_options
from .._texels import from_texels, tile_shape, to_texels
from .layout import UVMirror, beside_mirror, lay_out, restated, triangle_areas
from .mesh import Charts, Mesh, Run, label_islands
from .mirror import Plane, flatten_halves
from .smoothing import MappedCage, Subdivision, fit_to_subdivision

_LEAST_STRETCH, _MOST_EVEN = 0.5, 0.95  # as amounts of relaxing


@dataclass(frozen=True)
class Modifiers:
    """Those of one object."""

    planes: tuple[Plane, ...] = ()
    uv_mirror: UVMirror | None = None  # it goes with the first plane
    subdivision: Subdivision | None = None

    def __bool__(self) -> bool:
        return bool(self.planes or self.subdivision)


def unwrap_modified(
    mesh: Mesh,
    options: Options,
    run: Run,
    *,
    modifiers: Sequence[Modifiers],
    vertex_starts: Ints,
    loops: Ints,
    aspect: float,
    progress: Progress,
    memory: Memory | None,
) -> Result:
    """`run` unwraps. Object n has `modifiers[n]`, and the vertices from `vertex_starts[n]` on.

    `loops` (T, 3) rise around each polygon, and from polygon to polygon of an object.
    """
    # These shapes say where every island lies, so there is nothing to lay out.
    is_placed = options.shape == "CURVE" or (options.shape == "RECTANGLE" and options.fill_tile)
    shaped, pinned = _steered(mesh, options)
    shaped |= is_placed
    tile = tile_shape(aspect)

    def flatten(whole: Mesh, wanted: Options) -> Charts:
        result = run(whole, wanted if is_placed else _before_layout(wanted), not is_placed)
        lines = np.zeros(whole["triangles"].shape, np.intp)
        points = to_texels(to_points(result.uv), tile)
        return Charts(points, result.unwrapped, result.cuts, lines, result)

    planes = [own.planes for own in modifiers]
    charts = flatten_halves(mesh, options, ~shaped & ~pinned, planes, flatten)
    points, areas = charts.points.copy(), triangle_areas(mesh) * _density(mesh) ** 2
    outlined = shaped | options.straighten
    for number, (own, start) in enumerate(zip(modifiers, vertex_starts, strict=True)):
        mine = (mesh["objects"] == number) & charts.done
        if own.subdivision and mine.any():
            cage = _cage(mesh, charts, mine, start, own.subdivision, loops, outlined)
            evenness = min(options.relax_amount, _MOST_EVEN) if options.relax else _LEAST_STRETCH
            inputs = cage, own.subdivision, evenness
            fit = partial(fit_to_subdivision, *inputs, lambda: progress("Subdividing", 0.8))
            points[mine], shrinkage = recall(memory, inputs, fit)
            areas[mine] *= shrinkage
    charts = replace(charts, points=points)
    if is_placed:
        placed = replace(charts.first, uv=to_uv(from_texels(points, tile)))
        return restated(placed, mesh, charts, aspect)
    mirror = next((own.uv_mirror for own in modifiers if own.uv_mirror), None)
    if mirror:  # its layout is of one tile
        options = replace(resolve_options(options), group_by="ALL", tiles=1, stack=False)
    placed = lay_out(mesh, charts, areas, options, run)
    if mirror:
        joins = np.array([own.uv_mirror == mirror for own in modifiers])[mesh["objects"]]
        centre = (charts.centre_lines % 2 == 1) & joins[:, None]
        placed = beside_mirror(placed, mesh, centre, mirror, options, aspect)
    return restated(placed, mesh, charts, aspect)


def _before_layout(options: Options) -> Options:
    """Cheap packing, which splits islands only if the one that was asked for would."""
    return replace(
        without_layout(resolve_options(options)),
        pack="FAST" if options.pack in {"FAST", "TIGHT"} else "TRUE_SCALE",
        upright=options.upright,
        straighten=options.straighten,
        tiles=1,
        keep_tiles=False,
    )


def _steered(mesh: Mesh, options: Options) -> tuple[Bools, Bools]:
    """The triangles of islands whose outline the user has chosen, and of those that have pins."""
    triangles, count, marks = mesh["triangles"], len(mesh["positions"]), mesh["marks"]
    island = label_islands(mesh)

    def having(corners: Ints) -> Bools:
        return np.isin(island, island[corners // 3])

    places = [*mesh["cones"], *marks.scale_handles, *marks.bend_handles]
    shapes = locate_shapes(marks.shapes, triangles, count)
    shaped = having(shapes.corners[shapes.values > 0])
    shaped |= ~having(shapes.corners) & (options.shape != "FREE")
    shaped |= having(locate("marks", places, triangles, count).corners)
    return shaped, having(np.flatnonzero(False if mesh["pins"] is None else mesh["pins"]))


def _density(mesh: Mesh) -> Floats:
    if mesh["density"] is None:
        return np.ones(len(mesh["triangles"]))
    return np.exp(np.log(mesh["density"])[mesh["triangles"]].mean(axis=1))


def _cage(
    mesh: Mesh,
    charts: Charts,
    mine: Bools,
    start: int,
    subdivision: Subdivision,
    loops: Ints,
    shaped: Bools,
) -> MappedCage:
    end, seams, pins = start + len(subdivision.vertex_creases), mesh["seams"], mesh["pins"]
    return MappedCage(
        positions=mesh["positions"][start:end],
        triangles=mesh["triangles"][mine] - start,
        loops=loops[mine],
        polygons=mesh["polygons"][mine],
        seams=seams[(seams[:, 0] >= start) & (seams[:, 0] < end)] - start,
        points=charts.points[mine],
        density=_density(mesh)[mine],
        pinned=np.zeros((mine.sum(), 3), bool) if pins is None else pins[mine],
        shaped=shaped[mine],
        centre=charts.centre_lines[mine] > 0,
    )
