"""The models of the guide's recipes, built from Blender's own primitives and modifiers."""

from collections.abc import Callable, Sequence
from math import cos, pi, radians, sin
from typing import Any

import bmesh
import bpy

Point = tuple[float, float, float]

# The right half of a skeleton. Each joint has a parent, a place and a radius.
_JOINTS: dict[str, tuple[str, Point, float]] = {
    "hips": ("", (0, 0, 0.76), 0.25),
    "belly": ("hips", (0, -0.02, 1.0), 0.3),
    "chest": ("belly", (0, 0, 1.25), 0.26),
    "neck": ("chest", (0, 0.03, 1.5), 0.08),
    "skull": ("neck", (0, 0.03, 1.66), 0.08),
    "shoulder": ("chest", (0.33, 0, 1.3), 0.075),
    "elbow": ("shoulder", (0.56, 0.03, 1.22), 0.085),
    "wrist": ("elbow", (0.76, -0.02, 1.12), 0.05),
    "palm": ("wrist", (0.85, -0.04, 1.08), 0.095),
    "fingers": ("palm", (0.97, -0.06, 1.02), 0.07),
    "thigh": ("hips", (0.18, 0, 0.52), 0.09),
    "knee": ("thigh", (0.21, -0.04, 0.35), 0.1),
    "ankle": ("knee", (0.23, 0.02, 0.16), 0.06),
    "heel": ("ankle", (0.23, 0.02, 0.05), 0.085),
    "toes": ("heel", (0.27, -0.24, 0.04), 0.08),
}


def character() -> Any:
    """Blender's monkey on a body from the Skin modifier."""
    names = list(_JOINTS)
    bones = [(names.index(joint[0]), i) for i, joint in enumerate(_JOINTS.values()) if joint[0]]
    body = _add("Body", [place for _, place, _ in _JOINTS.values()], edges=bones)
    body.modifiers.new("Mirror", "MIRROR")
    body.modifiers.new("Skin", "SKIN")
    for vertex, (*_, radius) in zip(body.data.skin_vertices[0].data, _JOINTS.values(), strict=True):
        vertex.radius = radius, radius
    head = _primitive("monkey", (0, -0.05, 1.76), (0.42, 0.42, 0.42))
    for part in (body, head):
        part.modifiers.new("Smooth", "SUBSURF").levels = 2
    return _join("Character", [body, head], smooth_angle=pi)


def chest() -> Any:
    """A treasure chest with bevelled edges, two bands, four feet and a lock."""
    arc = [(0.5 * cos(a), 0.72 + 0.42 * sin(a)) for a in _steps(0, pi, 12)]
    band = [(0.53, 0.08), *((1.06 * y, z + 0.03) for y, z in arc), (-0.53, 0.08)]
    parts = [_box((0, 0, 0.4), (1.6, 1, 0.6)), _prism(arc, -0.8, 0.8)]
    parts += [_prism(band, x - 0.07, x + 0.07) for x in (-0.5, 0.5)]
    parts += [_box((x, y, 0.07), (0.2, 0.2, 0.2)) for x in (-0.73, 0.73) for y in (-0.43, 0.43)]
    parts.append(_box((0, -0.52, 0.66), (0.22, 0.08, 0.28)))
    for part in parts:
        bevel = part.modifiers.new("Bevel", "BEVEL")
        bevel.width, bevel.segments = 0.015, 2
    return _join("Chest", parts)


def room() -> Any:
    """The corner of a hall, with stairs and columns."""
    corners = [(x, y, z) for z in (0, 2.6) for y in (-2, 2) for x in (-2, 2)]
    floor_and_walls = [(0, 1, 3, 2), (2, 3, 6, 5), (0, 2, 5, 4)]
    shell = _add("Shell", corners[:5] + corners[6:], faces=floor_and_walls)
    treads = [(-0.4 + 0.3 * (i // 2), 0.22 * ((i + 1) // 2)) for i in range(10)]
    parts = [shell, _prism([*treads, (1.98, 1.1), (1.98, 0)], -1.98, -0.7)]
    for x in (0.2, 1.4):
        parts.append(_primitive("cylinder", (x, 1.2, 1.2), (0.2, 0.2, 1), end_fill_type="NOTHING"))
        parts += [_box((x, 1.2, z), (0.56, 0.56, 0.2)) for z in (0.1, 2.3)]
    return _join("Room", parts)


def arch() -> Any:
    """A moulding round a doorway, and a curved path: two bent grids of quads."""
    profile = [(0, 0.12), (0, -0.06), (0.07, -0.1), (0.18, -0.1), (0.24, -0.17), (0.32, -0.17)]
    profile.append((0.32, 0.12))
    posts = _steps(-1, -0.2, 4)
    path = [(0.0, z) for z in posts] + [(a, 0.0) for a in _steps(0, pi, 20)]
    path += [(pi, z) for z in reversed(posts)]
    rows = [[((0.7 + r) * cos(a), y, (0.7 + r) * sin(a) + z) for r, y in profile] for a, z in path]
    radii = _steps(1.3, 2.1, 4)
    road = [[(r * cos(a) - 1.7, r * sin(a), -1) for r in radii] for a in _steps(-1.1, 0.7, 18)]
    return _join("Arch", [_grid(rows), _grid(road)])


def hat() -> Any:
    """A sun hat at its true size, with the seams of six panels, a band and a brim."""
    crown = [(0.092 * sin(a), 0.035 + 0.075 * cos(a)) for a in _steps(0, pi / 2, 10)]
    profile = [*crown, (0.094, 0.017), (0.096, 0), (0.125, -0.016), (0.154, -0.032)]
    rows = [[(r * sin(a), r * cos(a), z) for r, z in profile] for a in _steps(0, 2 * pi, 48)]
    obj = _join("Hat", [_grid(rows)])
    _mark_seams(obj, lambda x, y, z: abs(z - 0.035) < 1e-5)
    _mark_seams(obj, lambda x, y, z: abs(z) < 1e-5)
    _mark_seams(obj, lambda x, y, z: abs(x) < 1e-5)
    for a in (pi / 3, 2 * pi / 3):
        _mark_seams(obj, lambda x, y, z, a=a: z > 0.03 and abs(x * cos(a) - y * sin(a)) < 1e-5)
    return obj


def _steps(start: float, end: float, count: int) -> list[float]:
    return [start + (end - start) * i / count for i in range(count + 1)]


def _mark_seams(obj: Any, is_on_seam: Callable[..., bool]) -> None:
    for edge in obj.data.edges:
        edge.use_seam |= all(is_on_seam(*obj.data.vertices[v].co) for v in edge.vertices)


def _add(name: str, points: Sequence[Any], edges: Any = (), faces: Any = ()) -> Any:
    mesh = bpy.data.meshes.new(name)
    mesh.from_pydata(points, edges, faces)
    obj = bpy.data.objects.new(name, mesh)
    scene: Any = bpy.context.scene
    scene.collection.objects.link(obj)
    return obj


def _primitive(kind: str, centre: Point, scale: Point, **options: Any) -> Any:
    getattr(bpy.ops.mesh, f"primitive_{kind}_add")(location=centre, calc_uvs=False, **options)
    obj: Any = bpy.context.object
    obj.scale = scale
    bpy.ops.object.transform_apply()
    return obj


def _box(centre: Point, size: Point) -> Any:
    return _primitive("cube", centre, size, size=1)


def _prism(outline: Sequence[tuple[float, float]], left: float, right: float) -> Any:
    """An outline in Y and Z, extruded along X."""
    count = len(outline)
    sides = [(i, (i + 1) % count, (i + 1) % count + count, i + count) for i in range(count)]
    caps = [range(count)[::-1], range(count, 2 * count)]
    points = [(x, y, z) for x in (left, right) for y, z in outline]
    return _clean(_add("Prism", points, faces=[*sides, *caps]))


def _grid(rows: Sequence[Sequence[Point]]) -> Any:
    width = len(rows[0])
    firsts = [i * width + j for i in range(len(rows) - 1) for j in range(width - 1)]
    quads = [(i, i + 1, i + width + 1, i + width) for i in firsts]
    return _clean(_add("Grid", [point for row in rows for point in row], faces=quads))


def _clean(obj: Any) -> Any:
    """Merge by distance, and make the normals point outside."""
    mesh: Any = bmesh.new()
    mesh.from_mesh(obj.data)
    bmesh.ops.remove_doubles(mesh, verts=mesh.verts, dist=1e-6)
    bmesh.ops.recalc_face_normals(mesh, faces=mesh.faces)
    mesh.to_mesh(obj.data)
    mesh.free()
    return obj


def _join(name: str, parts: Sequence[Any], smooth_angle: float = radians(50)) -> Any:
    """One selected object, with the parts' modifiers applied."""
    for part in parts:
        part.select_set(True)
    view_layer: Any = bpy.context.view_layer
    view_layer.objects.active = parts[0]
    bpy.ops.object.convert(target="MESH")
    bpy.ops.object.shade_smooth_by_angle(angle=smooth_angle)
    if len(parts) > 1:
        bpy.ops.object.join()
    parts[0].name = name
    return parts[0]
