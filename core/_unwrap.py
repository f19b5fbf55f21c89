"""`unwrap`: its arguments, checked and gathered."""

from collections.abc import Mapping

from numpy.typing import ArrayLike

from . import _inputs
from ._layout.texels import tile_shape
from ._limits import memory_guard
from ._marks import Marks, Place
from ._options import Options
from ._pipeline import run
from ._request import (
    Progress,
    Request,
    TightPacker,
    avoidance,
    check_options,
    located_cones,
    located_marks,
    located_pins,
    material_labels,
    target_outline,
    texel_density,
)
from ._result import Result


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
    materials  (T,) labels, between which cut_materials cuts.
    progress   Called now and then with (stage, share done). It may raise to stop the unwrap.

    An island that cannot be flattened is reported in the result, and the others finish.
    Raises UnwrapError for arrays or options that make no sense.
    """
    points, corners = _inputs.as_mesh(positions, triangles)
    count, given = len(points), _inputs.as_corner_points(uv, len(corners))
    _inputs.check_aspect(aspect)
    tile = tile_shape(aspect)
    request = Request(
        positions=points,
        triangles=corners,
        seams=_inputs.as_seams(seams, count),
        polygons=_inputs.as_polygons(polygons, len(corners)),
        uv=given,
        options=options,
        tile=tile,
        marks=located_marks(marks or Marks(), corners, count),
        outline=target_outline(curve, options, tile),
        pins=located_pins(pins, given, tile),
        density=texel_density(density, options, count),
        cones=located_cones(cones, corners, count),
        sharp=_inputs.as_seams(sharp, count, "sharp"),
        materials=material_labels(materials, len(corners)),
        avoid=avoidance(avoid, count),
        packer=packer,
        progress=progress or (lambda _stage, _share: None),
    )
    check_options(request)
    return run(request)
