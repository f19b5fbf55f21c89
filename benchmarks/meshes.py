"""Meshes for the benchmarks: generated, or read from files."""

from itertools import cycle, islice
from pathlib import Path
from typing import Any

import bpy
import numpy as np
from numpy.typing import NDArray
from scipy.sparse import coo_array
from scipy.spatial import ConvexHull

Mesh = tuple[NDArray[Any], NDArray[Any]]

_IMPORTERS = {".obj": "obj_import", ".ply": "ply_import", ".stl": "stl_import"}
SUFFIXES = tuple(_IMPORTERS)


def terrain(triangles: int) -> Mesh:
    """A hilly disk, with its grid shaken so that it is no easier than a scan."""
    size = int(np.sqrt(triangles / 2))
    grid = np.stack(np.meshgrid(*[np.linspace(0, 1, size + 1)] * 2), axis=-1).reshape(-1, 2)
    x, y = (grid + np.random.default_rng(0).uniform(-0.2, 0.2, grid.shape) / size).T
    height = 0.3 * np.exp(-12 * ((x - 0.5) ** 2 + (y - 0.4) ** 2)) + 0.02 * np.sin(17 * x * y)
    first = (np.arange(size)[:, None] * (size + 1) + np.arange(size)).reshape(-1, 1)
    corners = first + np.array([0, 1, size + 2, 0, size + 2, size + 1])
    return np.stack([x, y, height], axis=1), corners.reshape(-1, 3)


def small_islands(count: int) -> Mesh:
    """Bent cards of eight triangles, as hair and leaves are made of."""
    points, triangles = terrain(8)
    rng = np.random.default_rng(0)
    cards = points * rng.uniform(0.2, 1, (count, 1, 3)) + rng.normal(0, 30, (count, 1, 3))
    return cards.reshape(-1, 3), (triangles + 9 * np.arange(count)[:, None, None]).reshape(-1, 3)


def scan(triangles: int) -> Mesh:
    """A closed, lumpy body with six limbs, evenly sampled and a little noisy."""
    index, rng = np.arange(triangles // 2 + 2) + 0.5, np.random.default_rng(0)
    z, turn = 1 - 2 * index / len(index), np.pi * (1 + np.sqrt(5)) * index
    ways = np.stack([*(np.sqrt(1 - z**2) * [np.cos(turn), np.sin(turn)]), z], axis=1)
    faces = ConvexHull(ways).simplices
    faces = faces[np.argsort(faces.min(axis=1), kind="stable")]
    faces = np.where(np.linalg.det(ways[faces])[:, None] < 0, faces[:, ::-1], faces)
    limbs = np.vstack([np.eye(3), -np.eye(3)]) + rng.uniform(-0.3, 0.3, (6, 3))
    nearness = ways @ (limbs / np.linalg.norm(limbs, axis=1)[:, None]).T - 1
    radii = 1 + np.exp(25 * nearness) @ rng.uniform(0.5, 1.2, 6)
    radii += 0.01 * np.sin(ways @ rng.normal(0, 9, (3, 8))).sum(axis=1)
    radii += rng.normal(0, 0.1 / np.sqrt(triangles), len(radii))
    return ways * radii[:, None], faces


def pieces(count: int) -> Mesh:
    """Closed pebbles and boxes in turn, no two alike."""
    rng, corners = np.random.default_rng(0), np.array(list(np.ndindex(2, 2, 2)), float)
    box = corners, ConvexHull(corners).simplices
    turned = np.linalg.det(corners[box[1]] - 0.5)[:, None] < 0
    kinds = scan(120), (corners, np.where(turned, box[1][:, ::-1], box[1]))
    points, triangles, start = [], [], 0
    for own, faces in islice(cycle(kinds), count):
        points.append(own * rng.uniform(0.6, 1.4, 3) + rng.uniform(0, 8 * count ** (1 / 3), 3))
        triangles.append(faces + start)
        start += len(own)
    return np.vstack(points), np.vstack(triangles)


def handles(count: int) -> Mesh:
    """A thick plate with about so many holes through it, rounded off."""
    rows = round(np.sqrt(count))
    columns = round(count / rows)
    solid = np.ones((2 * columns + 1, 2 * rows + 1, 1), bool)
    solid[1::2, 1::2] = False
    solid, quads = np.pad(solid, 1), []
    for axis in range(3):
        step, across, along = np.roll(np.eye(3, dtype=int), -axis, axis=0)
        square = step + np.array([0 * step, across, across + along, along])
        change = np.diff(solid.astype(int), axis=axis)
        quads += [np.argwhere(change == sign)[:, None] + square[::-sign] for sign in (-1, 1)]
    points, vertex = np.unique(np.vstack(quads).reshape(-1, 3), axis=0, return_inverse=True)
    shaken = points + np.random.default_rng(0).uniform(-0.1, 0.1, points.shape)
    return loop_subdivided((shaken, vertex.reshape(-1, 4)[:, [0, 1, 2, 0, 2, 3]].reshape(-1, 3)))


def strip(boundary_vertices: int) -> Mesh:
    index = np.arange(boundary_vertices)
    positions = np.stack([index // 2, index % 2, np.sin(index // 2 / 5)], axis=1)
    return positions, (index[:-2:2, None] + np.array([0, 2, 3, 0, 3, 1])).reshape(-1, 3)


def loop_subdivided(mesh: Mesh) -> Mesh:
    points, triangles = mesh
    ends = np.sort(triangles[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2), axis=1)
    keys, edge, faces = np.unique(ends @ [len(points), 1], return_inverse=True, return_counts=True)
    a, b = np.divmod(keys, len(points))
    opposite = np.zeros((len(keys), 3))
    np.add.at(opposite, edge, points[triangles[:, [2, 0, 1]].ravel()])
    inner, middle = (faces == 2)[:, None], (points[a] + points[b]) / 2
    odd = np.where(inner, 0.75 * middle + opposite / 8, middle)
    on_rim = np.bincount(np.append(a[faces != 2], b[faces != 2]), minlength=len(points)) > 0
    tail, head, rim = np.append(a, b), np.append(b, a), np.tile(faces != 2, 2)
    ring = coo_array((1.0 * (rim | ~on_rim[tail]), (tail, head)), (len(points),) * 2).tocsr()
    valence = np.maximum(ring @ np.ones(len(points)), 1)[:, None]
    pull = 5 / 8 - (3 / 8 + np.cos(2 * np.pi / valence) / 4) ** 2
    pull[on_rim] = 1 / 4
    even = (1 - pull) * points + pull * (ring @ points) / valence
    corners = np.hstack([triangles, len(points) + edge.reshape(-1, 3)])
    return np.vstack([even, odd]), corners[:, [0, 3, 5, 1, 4, 3, 2, 5, 4, 3, 4, 5]].reshape(-1, 3)


def as_object(mesh: Mesh) -> Any:
    """The only object of a new scene, selected and active."""
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    points, triangles = mesh
    data = bpy.data.meshes.new("Mesh")
    data.vertices.add(len(points))
    data.vertices.foreach_set("co", points.astype(np.float32).ravel())
    data.loops.add(triangles.size)
    data.loops.foreach_set("vertex_index", triangles.astype(np.int32).ravel())
    data.polygons.add(len(triangles))
    data.polygons.foreach_set("loop_start", np.arange(0, triangles.size, 3, dtype=np.int32))
    data.update(calc_edges=True)
    context: Any = bpy.context
    obj = bpy.data.objects.new("Mesh", data)
    context.scene.collection.objects.link(obj)
    context.view_layer.objects.active = obj
    obj.select_set(True)
    return obj


def imported(path: Path) -> Any:
    """Likewise, from a file."""
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    getattr(bpy.ops.wm, _IMPORTERS[path.suffix.lower()])(filepath=str(path))
    context: Any = bpy.context
    context.view_layer.objects.active = context.selected_objects[0]
    if len(context.selected_objects) > 1:
        bpy.ops.object.join()
    return context.object
