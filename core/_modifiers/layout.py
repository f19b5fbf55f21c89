"""Lay out islands whose shapes are settled, and report on them as `unwrap` would."""

from dataclasses import dataclass, replace

import numpy as np

from .._api.inspect import inspect_uv
from .._api.result import Result
from .._arrays import (
    Bools,
    Floats,
    group_any,
    group_mean,
    signed_areas,
    to_points,
    to_uv,
)
from .._measure.quality import NOTHING
from .._options import Options
from .._pack.folded import onto_axis, pack_beside_axis, stand_up
from .._status import Status
from .._texels import from_texels, tile_shape, to_texels
from .mesh import Charts, Mesh, Run, label_islands

_NO_EDGES = np.empty((0, 2), np.intp)


@dataclass(frozen=True)
class UVMirror:
    """The line of UV space in which a Mirror modifier reflects its copy."""

    is_u: bool  # else V
    at: float


def triangle_areas(mesh: Mesh) -> Floats:
    a, b, c = np.nan_to_num(mesh["positions"])[mesh["triangles"].T]
    return np.linalg.norm(np.cross(b - a, c - a), axis=1) / 2


def lay_out(mesh: Mesh, charts: Charts, areas: Floats, options: Options, run: Run) -> Result:
    """A flat surface unwraps to itself, so that gives the islands every way of packing.

    They are stood in the XZ plane, where up is up, and given their triangles' `areas` in sum.
    """
    island = label_islands(mesh, charts.points)
    count, covered = int(island.max()) + 1, np.abs(signed_areas(charts.points))
    ratio = group_mean(areas / np.maximum(covered, 1e-300), covered, island, count)
    points = np.where(charts.done[:, None], charts.points, 0).ravel()
    keys = np.stack([np.repeat(island, 3), mesh["triangles"].ravel(), points.real, points.imag])
    _, first, vertex = np.unique(keys, axis=1, return_index=True, return_inverse=True)
    points = points[first] * np.sqrt(ratio)[island[first // 3]]
    flat = mesh | dict.fromkeys(("density", "avoid", "cones", "marks"))
    flat |= {
        "positions": np.stack([points.real, np.zeros(len(points)), points.imag], axis=1),
        "triangles": vertex.reshape(-1, 3),
        "seams": _NO_EDGES,
        "sharp": _NO_EDGES,
    }
    plain = replace(options, shape="FREE", cuts="NONE", cone_count=0, quarter_turns=False)
    plain = replace(plain, cut_sharp=False, cut_materials=False, relax=False, straighten=False)
    return run(flat, plain, False)


def beside_mirror(
    placed: Result, mesh: Mesh, centre: Bools, mirror: UVMirror, options: Options, aspect: float
) -> Result:
    """Put the centre lines on the mirror's line, and the other islands on one side of it."""
    loose = placed.unwrapped.copy()
    if mesh["pins"] is not None:
        loose &= ~np.isin(placed._island, placed._island[mesh["pins"].any(axis=1)])
    if not loose.any():
        return placed
    tile, width = tile_shape(aspect), min(mirror.at, 1 - mirror.at) if 0 < mirror.at < 1 else 1
    # In a frame where the line is the imaginary axis.
    turn, origin, room = 1 + 0j, complex(mirror.at), complex(width * tile.real, tile.imag)
    if not mirror.is_u:
        turn, origin, room = 1j, complex(1, mirror.at), complex(width * tile.imag, tile.real)
    island = np.repeat(np.unique(placed._island[loose], return_inverse=True)[1], 3)
    points = to_texels(to_points(placed.uv)[loose].ravel() - origin, tile) / turn
    on_axis = centre[loose].ravel()
    points = onto_axis(points, island, on_axis)
    if options.pack not in {"IN_PLACE", "FREE_SPACE"}:
        joined, gap = group_any(on_axis, island, int(island.max()) + 1), options.margin
        gap *= max(tile.real, tile.imag)
        points = points if options.upright else stand_up(points, island, joined)
        may_scale = options.pack != "TRUE_SCALE" and not options.texel_density
        points = pack_beside_axis(points, island, joined, room, gap, may_scale)
    uv = placed.uv.copy()
    uv[loose] = to_uv((from_texels(points * turn, tile) + origin).reshape(-1, 3))
    before, after = (np.abs(signed_areas(to_points(x[loose]))).sum() for x in (placed.uv, uv))
    gain, densities = np.sqrt(after / before), placed._measures["texel_density"].copy()
    densities[np.unique(placed._island[loose])] *= gain
    return replace(
        placed,
        uv=uv,
        texel_density=placed.texel_density and placed.texel_density * gain,
        _measures=placed._measures | {"texel_density": densities},
    )


def restated(placed: Result, mesh: Mesh, charts: Charts, aspect: float) -> Result:
    """With the real surface's distortion, and the cuts, notes and failures of flattening it."""
    first, done = charts.first, placed.unwrapped
    triangle = np.unique(placed._island, return_index=True)[1]
    before, failed = first._island[triangle], ~charts.done[triangle]
    known = failed & (first._status[before] != Status.OK)
    details = {n: dict(first._details.get(old, {})) for n, old in enumerate(before.tolist())}
    for number, fields in details.items():
        if not failed[number]:
            fields.pop("reason", None)
        cones = fields.pop("cones", {})
        fields["cones"] = {v: angle for v, angle in cones.items() if v < len(mesh["positions"])}
    result = replace(
        placed,
        cuts=charts.cuts,
        notes=tuple(dict.fromkeys(first.notes + placed.notes)),
        _status=np.where(known, first._status[before], placed._status),
        _details=details,
    )
    return _measured(result, mesh, aspect) if done.any() else replace(result, quality=NOTHING)


def _measured(result: Result, mesh: Mesh, aspect: float) -> Result:
    done, count = result.unwrapped, result.island_count
    seen = inspect_uv(mesh["positions"], mesh["triangles"][done], result.uv[done], aspect)
    island, weights = result._island[done], triangle_areas(mesh)[done]

    def mean(values: Floats) -> Floats:
        means = group_mean(values, weights, island, count)
        return np.where(result._status == Status.OK, means, np.nan)

    spread = (seen.log_scale - mean(seen.log_scale)[island]) ** 2
    measures = {
        "q": mean(seen.q),
        "area": np.sqrt(mean(spread)),
        "stretch": np.sqrt(mean(spread + np.log(seen.q) ** 2 / 4)),
    }
    whole = {name: getattr(seen.quality, name) for name in measures}
    quality = replace(result.quality, **whole)
    return replace(result, quality=quality, _measures=result._measures | measures)
