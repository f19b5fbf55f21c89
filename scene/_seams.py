"""Seams for meshes that come from formats which store none."""

from collections.abc import Sequence

import numpy as np
from bpy.types import Mesh, Object

from ..core._arrays import Bools, Ints, group_max, group_min
from ._read import _bulk, mesh_of, read_uvs

_SAME_UV = 2e-6  # OBJ files keep six decimals


def mark_uv_borders(objects: Sequence[Object]) -> None:
    """Add the borders of the active UV map's islands to the seams. For Object Mode."""
    for mesh in map(mesh_of, objects):
        if mesh.uv_layers.active:
            write_seams(mesh, read_seams(mesh) | uv_borders(mesh, mesh.uv_layers.active.name))


def uv_borders(mesh: Mesh, uv_map: str) -> Bools:
    """The edges on whose ends the faces around them disagree."""
    vertices, edges = (_bulk(mesh.loops, f, np.int32) for f in ("vertex_index", "edge_index"))
    onward, uv = next_corners(mesh), read_uvs(mesh, uv_map)
    rising = (vertices < vertices[onward])[:, None]
    ends = np.where(rising, np.hstack([uv, uv[onward]]), np.hstack([uv[onward], uv]))
    count = len(mesh.edges)
    with np.errstate(invalid="ignore"):
        spreads = [group_max(end, edges, count) - group_min(end, edges, count) for end in ends.T]
        return np.max(spreads, axis=0) > _SAME_UV


def next_corners(mesh: Mesh) -> Ints:
    """For each corner, the following one of its face."""
    starts = _bulk(mesh.polygons, "loop_start", np.int32)
    onward = np.arange(1, len(mesh.loops) + 1)
    onward[np.append(starts[1:], len(onward))[: len(starts)] - 1] = starts
    return onward


def read_seams(mesh: Mesh) -> Bools:
    return _bulk(mesh.edges, "use_seam", bool)


def write_seams(mesh: Mesh, seams: Bools) -> None:
    mesh.edges.foreach_set("use_seam", seams)
