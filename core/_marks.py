"""What the user marks on a mesh, and where those marks lie on a surface that has been cut."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field

import numpy as np

from . import _inputs
from ._arrays import Array, Ints
from ._errors import UnwrapError
from ._mesh.surface import Surface

Place = int | tuple[int, int]
"""A vertex, on every side of its seams; or (vertex, triangle), on that triangle's side alone."""


@dataclass(frozen=True, kw_only=True)
class Marks:
    """Marks that shape the outer boundary of islands. Angles are in radians."""

    corners: Mapping[Place, float | None] = field(default_factory=dict)  # exterior angles
    scale_handles: Mapping[Place, float] = field(default_factory=dict)  # log scale
    bend_handles: Mapping[Place, float] = field(default_factory=dict)  # added curvature
    centres: Collection[Place] = ()  # DISK: the inner vertex at the centre
    ups: Collection[Place] = ()  # DISK: the vertex above the centre
    anchors: Collection[Place] = ()  # CURVE: the boundary vertex at the curve's first point


@dataclass(frozen=True)
class Located:
    """Marks of one kind, on corners of the input's triangles. NaN stands for no value."""

    corners: Ints
    values: Array

    def on(self, surface: Surface) -> tuple[Ints, Array]:
        """The marked vertices of `surface`, ascending, and their values."""
        if not len(self.corners):
            return self.corners, self.values
        vertex = np.full(max(self.corners.max(), surface.source_corners.max(initial=0)) + 1, -1)
        vertex[surface.source_corners] = surface.triangles
        present = vertex[self.corners] >= 0
        vertices, first = np.unique(vertex[self.corners[present]], return_index=True)
        return vertices, self.values[present][first]

    def islands(self, surface: Surface) -> Ints:
        """How many marked vertices each island has."""
        if not len(self.corners):
            return np.zeros(surface.island_count, np.intp)
        vertices, _ = self.on(surface)
        return np.bincount(surface.vertex_island[vertices], minlength=surface.island_count)


def locate_values(
    name: str,
    marks: Mapping[Place, float | None],
    triangles: Ints,
    count: int,
    blanks: bool = False,
) -> Located:
    """`count` is the number of vertices, and `blanks` says whether a value may be None."""
    if not isinstance(marks, Mapping):
        raise UnwrapError(f"{name} is a {type(marks).__name__}; pass a dict of vertex: value")
    if not marks:
        return Located(np.empty(0, np.intp), np.empty(0))
    values = _inputs.as_mark_values(name, list(marks.values()), blanks)
    sided = np.array([isinstance(place, tuple) for place in marks], bool)
    corners = [_corner(name, place, triangles) for place in marks if isinstance(place, tuple)]
    vertices = _inputs.as_vertices(name, [p for p in marks if not isinstance(p, tuple)], count)
    if not len(vertices):
        return Located(np.array(corners, np.intp), values)
    entry = np.full(count, -1)
    entry[vertices] = np.flatnonzero(~sided)
    entry = entry[triangles.ravel()]
    found = np.flatnonzero(entry >= 0)
    # Marks for one side come first, so that they overrule those for all sides.
    corners_and_fans = np.concatenate([np.array(corners, np.intp), found])
    return Located(corners_and_fans, np.concatenate([values[sided], values[entry[found]]]))


def locate(name: str, places: Collection[Place], triangles: Ints, count: int) -> Located:
    return locate_values(name, dict.fromkeys(places, 0.0), triangles, count)


def _corner(name: str, place: tuple[int, int], triangles: Ints) -> int:
    vertex, triangle = place if len(place) == 2 else (-1, -1)
    known = isinstance(triangle, int | np.integer) and 0 <= triangle < len(triangles)
    if not known or vertex not in triangles[triangle]:
        raise UnwrapError(f"{name} has the place {place}; pass (vertex, a triangle that uses it)")
    return 3 * triangle + triangles[triangle].tolist().index(vertex)
