"""Pictures of a UV map that need no screen and no graphics card."""

from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import bpy
from mathutils import Vector
from PIL import Image, ImageDraw

_SIZE = 720
_OVERSAMPLING = 3
_BACKGROUND, _FACE, _EDGE = "#26282c", "#f2b06a", "#6b4520"


def draw_layout(mesh: Any) -> Image.Image:
    size = _SIZE * _OVERSAMPLING
    image = Image.new("RGB", (size, size), _BACKGROUND)
    draw, uv = ImageDraw.Draw(image), mesh.uv_layers.active.uv
    for polygon in mesh.polygons:
        corners = [uv[index].vector for index in polygon.loop_indices]
        draw.polygon([(u * size, (1 - v) * size) for u, v in corners], _FACE, _EDGE)
    return image.resize((_SIZE, _SIZE), Image.Resampling.LANCZOS)


def render_checkered(
    obj: Any, checks: int = 48, direction: tuple[float, float, float] = (0.4, -0.9, 0.17)
) -> Image.Image:
    """Give an object a material with `checks` across the tile, and render it from `direction`."""
    obj.data.materials.clear()
    obj.data.materials.append(_checker_material(checks))
    _add_seam_wires(obj)
    scene: Any = bpy.context.scene
    bpy.ops.object.light_add(type="SUN", rotation=(0.9, 0, 0.3))
    bpy.data.lights[0].energy = 2.5  # type: ignore[attr-defined]
    scene.world = bpy.data.worlds.new("World")
    scene.render.engine, scene.cycles.samples = "CYCLES", 24
    scene.cycles.use_denoising, scene.cycles.max_bounces = False, 1
    scene.render.resolution_x = scene.render.resolution_y = _SIZE
    scene.camera = _add_camera(obj, Vector(direction))
    scene.render.film_transparent = True
    scene.view_settings.view_transform = "Standard"
    bpy.ops.render.render()
    with TemporaryDirectory() as folder:
        path = Path(folder) / "render.png"
        bpy.data.images["Render Result"].save_render(str(path))
        with Image.open(path) as render:
            return Image.alpha_composite(Image.new("RGBA", render.size, _BACKGROUND), render)


def _add_camera(obj: Any, direction: Vector) -> Any:
    bpy.ops.object.camera_add(rotation=direction.to_track_quat("Z", "Y").to_euler())
    camera: Any = bpy.context.object
    points = [x for vertex in obj.data.vertices for x in vertex.co]
    camera.location, _ = camera.camera_fit_coords(bpy.context.evaluated_depsgraph_get(), points)
    camera.data.lens *= 0.9  # leaves a border
    return camera


def _add_seam_wires(obj: Any) -> None:
    curve: Any = bpy.data.curves.new("Seams", "CURVE")
    curve.dimensions, curve.bevel_depth = "3D", 0.003 * max(obj.dimensions)
    for edge in (edge for edge in obj.data.edges if edge.use_seam):
        points = curve.splines.new("POLY").points
        points.add(1)
        for point, vertex in zip(points, edge.vertices, strict=True):
            point.co = *obj.data.vertices[vertex].co, 1
    material: Any = _material("Seams")
    material.node_tree.nodes["Principled BSDF"].inputs["Base Color"].default_value = 0, 0.1, 0.9, 1
    curve.materials.append(material)
    obj.users_collection[0].objects.link(bpy.data.objects.new("Seams", curve))


def _material(name: str) -> Any:
    material: Any = bpy.data.materials.new(name)
    if material.node_tree is None:  # before Blender 5
        material.use_nodes = True
    return material


def _checker_material(checks: int) -> Any:
    material = _material("Checker")
    nodes, links = material.node_tree.nodes, material.node_tree.links
    checker = nodes.new("ShaderNodeTexChecker")
    checker.inputs["Scale"].default_value = checks
    checker.inputs["Color1"].default_value = (0.9, 0.85, 0.78, 1)
    checker.inputs["Color2"].default_value = (0.85, 0.33, 0.07, 1)
    links.new(nodes.new("ShaderNodeTexCoord").outputs["UV"], checker.inputs["Vector"])
    links.new(checker.outputs["Color"], nodes["Principled BSDF"].inputs["Base Color"])
    return material


def side_by_side(left: Image.Image, right: Image.Image) -> Image.Image:
    both = Image.new("RGB", (left.width + right.width, left.height))
    both.paste(left, (0, 0))
    both.paste(right, (left.width, 0))
    return both
