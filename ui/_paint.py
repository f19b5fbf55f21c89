"""Markers, lines and text in a region's pixels, which are complex numbers."""

from typing import Any

import blf
import bpy
import gpu
import numpy as np
from gpu_extras.batch import batch_for_shader

from ..core._arrays import Floats, Points, to_uv

Colour = tuple[float, ...]

DARK: Colour = (0.02, 0.02, 0.02, 0.9)
LIGHT: Colour = (1, 1, 1, 1)

# Each kind differs in outline as well as in colour: theme colour, corners, and turn.
_STYLES = {
    "corner": ("gizmo_secondary", 4, 1 / 8),
    "cone": ("axis_x", 3, 1 / 4),
    "scale": ("gizmo_primary", 16, 0),
    "bend": ("axis_y", 4, 0),
}
_OTHER_STYLE = ("axis_z", 6, 0)


def ui_scale() -> float:
    return bpy.context.preferences.system.ui_scale or 1


def theme_colour(name: str, alpha: float = 1) -> Colour:
    return (*getattr(bpy.context.preferences.themes[0].user_interface, name)[:3], alpha)


def kind_colour(kind: str, alpha: float = 1) -> Colour:
    return theme_colour(_STYLES.get(kind, _OTHER_STYLE)[0], alpha)


def markers(
    kind: str, centres: Points, radius: float, alpha: float = 1, rim: Colour = DARK
) -> None:
    _, sides, turn = _STYLES.get(kind, _OTHER_STYLE)
    radius *= ui_scale() * (1 + 3 / sides**2 * 1.4)  # so that all look equally large
    ring = centres[:, None] + radius * np.exp(2j * np.pi * (np.arange(sides) / sides + turn))
    ahead = np.roll(ring, -1, axis=1)
    fans = np.stack([np.broadcast_to(centres[:, None], ring.shape), ring, ahead], axis=2)
    triangles(fans, kind_colour(kind, alpha))
    segments(ring, ahead, (*rim[:3], rim[3] * alpha), 1.5)


def triangles(corners: Points, colour: Colour) -> None:
    _draw(gpu.shader.from_builtin("UNIFORM_COLOR"), "TRIS", to_uv(corners.ravel()), colour)


def segments(starts: Points, ends: Points, colour: Colour, width: float) -> None:
    shader: Any = gpu.shader.from_builtin("POLYLINE_UNIFORM_COLOR")
    shader.bind()
    viewport: Any = gpu.state.viewport_get()
    shader.uniform_float("viewportSize", viewport[2:])
    shader.uniform_float("lineWidth", width * ui_scale())
    points = to_uv(np.stack([starts.ravel(), ends.ravel()], axis=1).ravel())
    _draw(shader, "LINES", np.pad(points, ((0, 0), (0, 1))), colour)


def box(low: complex, size: complex, colour: Colour) -> None:
    triangles(low + np.array([0, size.real, size, 0, size, 1j * size.imag]), colour)


def label(text: str, at: complex, side: complex = 0, colour: Colour = LIGHT) -> None:
    """Text on a dark plate, centred on `at` or touching it from the direction `side`."""
    if not np.isfinite(at):
        return
    scale = ui_scale()
    blf.size(0, bpy.context.preferences.ui_styles[0].widget.points * scale)
    width, height, margin = blf.dimensions(0, text)[0], blf.dimensions(0, "0")[1], 4 * scale
    half = complex(width / 2 + margin, height / 2 + margin)
    side /= max(abs(side.real), abs(side.imag), 1e-9)
    centre = at + complex(side.real * half.real, side.imag * half.imag)
    box(centre - half, 2 * half, (*DARK[:3], 0.75 * colour[3]))
    blf.color(0, *colour)
    blf.position(0, round(centre.real - width / 2), round(centre.imag - height / 2), 0)
    blf.draw(0, text)


def _draw(shader: Any, primitive: str, points: Floats, colour: Colour) -> None:
    if len(points):
        gpu.state.blend_set("ALPHA")
        shader.bind()
        shader.uniform_float("color", colour)
        content: Any = {"pos": points.astype(np.float32)}
        batch_for_shader(shader, primitive, content).draw(shader)
        gpu.state.blend_set("NONE")
