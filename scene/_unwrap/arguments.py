"""Several parts as the arrays of one mesh, which is how `core.unwrap` takes them."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np

from ...core import Marks
from ...core._arrays import Floats
from .._data.mark_format import SHAPES
from .._data.marks import marks_on
from .._data.read import Part


def core_arguments(parts: Sequence[Part]) -> dict[str, Any]:
    vertex_starts = np.cumsum([0, *(len(part.positions) for part in parts[:-1])])
    polygon_starts = np.cumsum([0, *(part.polygons.max() + 1 for part in parts[:-1])])
    shifted = list(zip(parts, vertex_starts, polygon_starts, strict=True))
    uvs = [np.zeros((*p.triangles.shape, 2)) if p.uv is None else p.uv for p in parts]
    pins = np.concatenate([part.pinned for part in parts])
    places = partial(_places, parts)
    triangles = [part.triangles + start for part, start, _ in shifted]
    return {
        "positions": _per_vertex([part.positions for part in parts]),
        "triangles": np.concatenate(triangles, dtype=np.intp),  # or the core would hold a copy
        "seams": np.concatenate([part.seams + start for part, start, _ in shifted]),
        "polygons": np.concatenate([part.polygons + start for part, _, start in shifted]),
        "uv": np.concatenate(uvs) if any(part.uv is not None for part in parts) else None,
        "pins": pins if pins.any() else None,
        "density": _per_vertex([part.density for part in parts]),
        "avoid": _per_vertex([part.avoid for part in parts]),
        "sharp": np.concatenate([part.sharp + start for part, start, _ in shifted]),
        "materials": np.concatenate([part.materials for part in parts]),
        "objects": np.repeat(np.arange(len(parts)), [len(part.triangles) for part in parts]),
        "cones": places("cone"),
        "marks": Marks(
            corners=places("corner"),
            scale_handles=places("scale"),
            bend_handles=places("bend"),
            centres=places("centre"),
            ups=places("up"),
            anchors=places("anchor"),
            shapes=_shapes(parts),
        ),
    }


def _per_vertex(values: list[Any]) -> Floats | None:
    return values[0] if values[0] is None or len(values) == 1 else np.concatenate(values)


def _places(parts: Sequence[Part], kind: str) -> dict[Any, Any]:
    """The marks of one kind by (vertex, triangle), numbered through all parts."""
    places, vertices, triangles = {}, 0, 0
    for part in parts:
        loops, values = part.marks[kind]
        for triangle, k in np.argwhere(np.isin(part.corners, loops)) if len(loops) else ():
            value = values[np.searchsorted(loops, part.corners[triangle, k])]
            place = (vertices + int(part.triangles[triangle, k]), triangles + int(triangle))
            places[place] = None if np.isnan(value) else float(value)
        vertices, triangles = vertices + len(part.positions), triangles + len(part.triangles)
    return places


def _shapes(parts: Sequence[Part]) -> dict[Any, str]:
    """The same for shapes, at one corner of each triangle that has one."""
    shapes: dict[Any, str] = {}
    vertices, triangles = 0, 0
    for part in parts:
        if len(part.marks["shape"][0]):
            marks = marks_on(part.marks["shape"], part.corners)
            triangle, first = np.unique(marks.corners // 3, return_index=True)
            vertex = part.triangles.ravel()[marks.corners[first]]
            places = zip((vertices + vertex).tolist(), (triangles + triangle).tolist(), strict=True)
            names = (SHAPES[number] for number in marks.values[first].astype(int).tolist())
            shapes.update(zip(places, names, strict=True))
        vertices, triangles = vertices + len(part.positions), triangles + len(part.triangles)
    return shapes
