"""How much of each edge a viewer sees, and how much detail lies around it."""

import numpy as np
from scipy.sparse import diags_array

from ..._arrays import (
    Floats,
    Ints,
    backward,
    corner_mean,
    group_max,
    group_min,
    group_sum,
    onward,
    pair_keys,
    renumbering,
)
from ..._errors import SolveError
from ..._flatten.factor import Factor
from ..._flatten.laplace import laplacian
from ..._mesh.embedding import Embedding, norms
from ..._mesh.proxy import Proxy

_TURNS, _RISES = np.radians([30, 90, 150, 210, 270, 330]), np.radians([0, 45])
_FRONT_TURNS, _FRONT_RISE, _FRONT_WEIGHT = np.radians([-20, 20]), np.radians(10), 3
_PIXELS = 24, 128  # across a depth buffer: with many objects, and with one
_SAMPLES_PER_PIXEL, _MOST_SAMPLES = 3, 120_000
_BLUR = 0.025  # of the root of the island's area


def visibility(shape: Embedding, objects: Ints, front: Floats) -> Floats:
    """Per half-edge, the share of views that show it: from all round, from above, and most of all
    from the `front`. Islands hide one another if their `objects` (I,) are the same.
    """
    owner, count = objects[shape.surface.island], int(objects.max()) + 1
    pixels = int(np.clip(_PIXELS[1] / np.sqrt(count), *_PIXELS))
    vertices = _in_unit_cubes(shape.positions, objects[shape.surface.vertex_island], count)
    corners = (vertices * (pixels / np.sqrt(3) - 1)).astype(np.float32)
    corners = corners.take(shape.surface.triangles, axis=0)
    samples, triangle = _samples(corners)
    midpoints = ((corners + onward(corners)) / 2).reshape(-1, 3)
    probes, probe = _probes(midpoints, np.repeat(owner, 3), pixels)
    points = np.hstack([samples, midpoints.take(probes, axis=0).T])
    normals = shape.normals.take(probes // 3, axis=0).T.astype(np.float32, order="C")
    pictures = owner[np.append(triangle, probes // 3)] * pixels**2
    seen, total, split = np.zeros(len(probes), np.float32), 0, len(triangle)
    for frame, weight in _views(front):
        cells, depth = _project(points, frame, pixels)
        cells = cells + pictures
        nearest = np.full(count * pixels**2, -np.inf, np.float32)
        np.maximum.at(nearest, cells[:split], depth[:split])
        slack = 0.6 + 0.5 / np.maximum(np.abs(_along(normals, frame[2])), 0.4)
        seen += weight * (depth[split:] > nearest[cells[split:]] - slack)
        total += weight
    return (seen / total)[probe]


def blurred(shape: Embedding, per_triangle: Floats, proxy: Proxy | None) -> Floats:
    """Columns (T, K) diffused over a small share of each island."""
    dense = shape.surface
    surface = dense if proxy is None else proxy.surface
    node = dense.triangles if proxy is None else proxy.cell[dense.triangles]
    areas, *sources = (
        group_sum(np.repeat(column * dense.areas / 3, 3), node.ravel(), surface.vertex_count)
        for column in (1, *per_triangle.T)
    )
    tail, head = surface.triangles.ravel(), onward(surface.triangles).ravel()
    # Only positive weights keep the result within the range of the values.
    weights = backward(surface.cotangents).ravel().clip(0.05, 20) / 2
    weights *= _BLUR**2 * np.repeat(shape.island_areas[surface.island], 3)
    both_ways = np.append(tail, head), np.append(head, tail), np.tile(weights, 2)
    matrix = laplacian(*both_ways, len(areas)) + diags_array(areas)
    try:
        values = Factor(matrix, surface.vertex_island).solve(np.stack(sources, axis=1))
    except SolveError:
        return per_triangle
    return corner_mean(np.ascontiguousarray(values).take(node, axis=0))


def detail(shape: Embedding) -> Floats:
    """Per triangle, how crowded and how curved the mesh is there; 1 in each island's mean."""
    surface, curvature = shape.surface, shape.surface.unsigned_curvature
    per_corner = (curvature / np.bincount(surface.triangles.ravel()))[surface.triangles]
    amounts = np.sqrt(3 * corner_mean(per_corner)) + 1e-9
    return (
        amounts / surface.areas / (surface.island_sum(amounts) / shape.island_areas)[surface.island]
    )


def edge_means(shape: Embedding, per_halfedge: Floats) -> Floats:
    """The mean over each triangle's sides, by length."""
    lengths = shape.surface.mollified_lengths
    return corner_mean(per_halfedge.reshape(-1, 3) * lengths) / corner_mean(lengths)


def _probes(midpoints: Floats, owner: Ints, pixels: int) -> tuple[Ints, Ints]:
    """The half-edges that are tested, and for each half-edge the one of those that answers for it.
    On a dense mesh, one answers for all within half a pixel.
    """
    every, side = np.arange(len(owner)), 2 * pixels
    if len(owner) < _MOST_SAMPLES:
        return every, every
    x, y, z = (2 * midpoints.T + pixels).astype(np.int32)
    voxel = pair_keys(owner, (x * side + y) * side + z, side**3)
    if (size := int(voxel.max()) + 1) > 4 * side**3:
        return np.unique(voxel, return_index=True, return_inverse=True)[1:]
    tested = np.empty(size, np.int32)  # a table needs no sorting
    tested[voxel] = every
    is_probe = tested[voxel] == every
    return np.flatnonzero(is_probe), renumbering(is_probe)[tested[voxel]]


def _views(front: Floats) -> list[tuple[Floats, int]]:
    """Frames whose last row points at the viewer, and their weights. Z is up."""
    start = float(np.arctan2(front[1], front[0])) if front.any() else np.pi / 2
    views = [(_frame(start + turn, rise), 1) for turn in _TURNS for rise in _RISES]
    if front.any():
        views += [(_frame(start + turn, _FRONT_RISE), _FRONT_WEIGHT) for turn in _FRONT_TURNS]
    return views


def _frame(turn: float, rise: float) -> Floats:
    toward = np.array([np.cos(turn) * np.cos(rise), np.sin(turn) * np.cos(rise), np.sin(rise)])
    up = [-np.cos(turn) * np.sin(rise), -np.sin(turn) * np.sin(rise), np.cos(rise)]
    return np.array([[-np.sin(turn), np.cos(turn), 0], up, toward])


def _in_unit_cubes(points: Floats, group: Ints, count: int) -> Floats:
    """Each group about the origin, with its longest side 1."""
    low = np.stack([group_min(x, group, count) for x in points.T], axis=1)
    high = np.stack([group_max(x, group, count) for x in points.T], axis=1)
    offsets = points - ((low + high) / 2).take(group, axis=0)
    return offsets / (high - low).max(axis=1)[group][:, None]


def _samples(corners: Floats) -> tuple[Floats, Ints]:
    """Points (3, N) strewn evenly over the triangles, and the triangle of each."""
    sides = corners[:, 1:] - corners[:, :1]
    ends = np.cumsum(norms(np.cross(sides[:, 0], sides[:, 1])) / 2, dtype=float)
    count = int(min(_SAMPLES_PER_PIXEL * ends[-1], _MOST_SAMPLES)) + 1
    counts = np.diff(np.floor(ends * (count / ends[-1]) + 0.5).astype(np.intp), prepend=0)
    a, b = np.random.default_rng(0).random((counts.sum(), 2)).T.astype(np.float32, order="C")
    is_outside = a + b > 1
    origin, x, y = (np.repeat(v.T, counts, axis=1) for v in (corners[:, 0], *sides.swapaxes(0, 1)))
    points = origin + np.abs(a - is_outside) * x + np.abs(b - is_outside) * y
    return points, np.repeat(np.arange(len(counts)), counts)


def _project(points: Floats, frame: Floats, pixels: int) -> tuple[Ints, Floats]:
    """The pixel of each point (3, N), and how near the viewer it is."""
    column, row = ((_along(points, axis) + pixels / 2).astype(np.int32) for axis in frame[:2])
    return row * pixels + column, _along(points, frame[2])


def _along(vectors: Floats, axis: Floats) -> Floats:
    x, y, z = axis.tolist()  # plain numbers leave single precision as it is
    return vectors[0] * x + vectors[1] * y + vectors[2] * z
