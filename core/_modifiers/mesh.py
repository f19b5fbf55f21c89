"""What passes between the steps: the arguments of `unwrap`, and maps that are not yet laid out."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._api.result import Result
from .._arrays import Array, Bools, Floats, Ints, Points
from .._mesh.gluing import connected_triangles, find_twins, uv_borders
from .._mesh.sheets import continue_sheets
from .._options import Options

Mesh = dict[str, Any]
"""The arguments of `unwrap` that describe the mesh. `objects` numbers the objects from 0."""
Run = Callable[[Mesh, Options, bool], Result]
"""Unwraps. The flag marks a draft, whose layout will not be used."""

PER_VERTEX = ("positions", "density", "avoid")
PER_TRIANGLE = ("triangles", "polygons", "materials", "objects", "uv", "pins")
EDGES = ("seams", "sharp")


@dataclass(frozen=True)
class Charts:
    """Each island has its final shape, but any place and size."""

    points: Points  # (T, 3) in texel space
    done: Bools  # (T,)
    cuts: Ints  # (C, 2)
    centre_lines: Array  # (T, 3) bit k is set where the island meets its image in plane k
    first: Result  # which has the notes and the causes of failure; its first T triangles are these


def label_islands(mesh: Mesh, points: Points | None = None) -> Ints:
    """The island of each triangle, by the seams and by the borders of a map."""
    triangles, seams, polygons = mesh["triangles"], mesh["seams"], mesh["polygons"]
    if points is None:
        return connected_triangles(find_twins(triangles, seams, polygons))[1]
    return connected_triangles(twins_in_map(mesh["positions"], triangles, seams, polygons, points))[
        1
    ]


def twins_in_map(
    positions: Floats, triangles: Ints, seams: Ints, polygons: Ints, points: Points
) -> Ints:
    """The half-edges that a map (T, 3) keeps joined, even where more than two faces meet."""
    borders = uv_borders(triangles, find_twins(triangles, seams, polygons), points.ravel())
    seams = np.concatenate([seams, borders])
    twin = find_twins(triangles, seams, polygons)
    return continue_sheets(positions, triangles, twin, seams, points.ravel())
