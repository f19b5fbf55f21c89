"""`unwrap`: its arguments, checked and gathered."""

from collections.abc import Mapping

from numpy.typing import ArrayLike

from .._mesh.source import SourceMesh
from .._options import Options
from .._pack.tiles import TightPacker
from .._pipeline.memory import Memory
from .._pipeline.request import Progress, Request, resolve_options
from .._pipeline.run import run
from .._texels import tile_shape
from . import inputs
from .arguments import (
    as_avoidance,
    as_boundary_marks,
    as_cones,
    as_density,
    as_labels,
    as_outline,
    as_pins,
    check_options,
)
from .gather import gather_result
from .layout_arguments import as_surroundings, as_unit_length, check_layout_options
from .limits import memory_guard
from .marks import Marks, Place
from .result import Result


@memory_guard()
def unwrap(
    positions: ArrayLike,
    triangles: ArrayLike,
    seams: ArrayLike | None = None,
    options: Options = Options(),  # noqa: B008  (it is frozen)
    cones: Mapping[Place, float | None] | None = None,
    *,
    polygons: ArrayLike | None = None,
    uv: ArrayLike | None = None,
    aspect: float = 1.0,
    packer: TightPacker | None = None,
    marks: Marks | None = None,
    curve: ArrayLike | None = None,
    pins: ArrayLike | None = None,
    density: ArrayLike | None = None,
    avoid: ArrayLike | None = None,
    sharp: ArrayLike | None = None,
    materials: ArrayLike | None = None,
    progress: Progress | None = None,
    objects: ArrayLike | None = None,
    unit_length: float = 1.0,
    around: tuple[ArrayLike, ArrayLike, ArrayLike] | None = None,
    _memory: Memory | None = None,
    _is_draft: bool = False,
) -> Result:
    """Cut a mesh along its seams, flatten each island, and arrange them in UV space.

    positions  (V, 3) floats.
    triangles  (T, 3) vertex indices. Each island's main winding becomes counter-clockwise.
    seams      (S, 2) vertex pairs, in either order. Pairs that are no edge are passed over.
    cones      {vertex: angle defect in radians, or None for the best}. Cuts pass through them.
    polygons   (T,) the polygon that each triangle is part of. No polygon is ever cut through.
    uv         (T, 3, 2) the present UVs: kept on failed islands, and read for UDIM tiles
               and for pack="IN_PLACE".
    aspect     Width / height of the image that the UVs address.
    packer     What pack="TIGHT" calls; the add-on passes Blender's.
    marks      Corners, handles and chosen vertices, for the shapes that use them.
    curve      (N, 2) the closed outline for shape="CURVE", in UV space.
    pins       (T, 3) booleans: the corners that stay where `uv` has them.
    density    (V,) how many times as many texels per length each vertex should get by relaxing.
    avoid      (V,) weights from 0 to 1, which automatic cuts and cones keep away from.
    sharp      (S, 2) edges that cut_sharp cuts, whatever their angle.
    materials  (T,) labels, for cut_materials and group_by="MATERIAL".
    progress   Called now and then with (stage, share done). It may raise to stop the unwrap.
    objects    (T,) labels. Each object is judged alone for its symmetry and for what it hides.
               They are also read for group_by="OBJECT", and kept together on tiles.
    unit_length  Metres in one unit of `positions`, for texel densities.
    around     (positions, triangles, uv) of the faces that pack="FREE_SPACE" leaves in place.

    An island that cannot be flattened is reported in the result, and the others finish.
    Raises UnwrapError for arrays or options that make no sense.
    """
    points, corners = inputs.as_mesh(positions, triangles)
    count, given = len(points), inputs.as_corner_points(uv, len(corners))
    inputs.check_aspect(aspect)
    tile = tile_shape(aspect)
    mesh = SourceMesh(
        positions=points,
        triangles=corners,
        seams=inputs.as_seams(seams, count),
        polygons=inputs.as_polygons(polygons, len(corners)),
        avoid=as_avoidance(avoid, count),
    )
    request = Request(
        mesh=mesh,
        uv=given,
        options=resolve_options(options),
        tile=tile,
        marks=as_boundary_marks(marks or Marks(), corners, count),
        outline=as_outline(curve, options, tile),
        pins=as_pins(pins, given, tile),
        density=as_density(density, options, count),
        cones=as_cones(cones, corners, count),
        sharp=inputs.as_seams(sharp, count, "sharp"),
        materials=as_labels("materials", materials, len(corners)),
        objects=as_labels("objects", objects, len(corners)),
        packer=packer,
        progress=progress or (lambda _stage, _share: None),
        unit_length=as_unit_length(unit_length),
        around=as_surroundings(around, options),
        is_draft=_is_draft,
    )
    check_options(request)
    check_layout_options(request)
    return gather_result(run(request, _memory), request)
