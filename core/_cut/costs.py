"""Which edges make good seams: creases and valleys, and nothing that the user has painted."""

import numpy as np

from .._arrays import Bools, Floats
from .._mesh.gluing import BOUNDARY, following
from .._mesh.source import SourceMesh
from .._mesh.surface import Surface, origins
from .graph import Graph

_RIDGE, _VALLEY = 0.45, 0.6  # the most that is taken off an edge's length
_FULL_BEND = np.radians(50)  # the dihedral angle that earns all of it
_AVOIDANCE = 100


def seam_graph(surface: Surface, mesh: SourceMesh) -> Graph:
    points = corner_points(surface, mesh)
    bend = dihedral_angles(surface, points)
    strength = np.minimum(np.abs(bend) / _FULL_BEND, 1)
    costs = surface.mollified_lengths.ravel() * (1 - np.where(bend < 0, _VALLEY, _RIDGE) * strength)
    if mesh.avoid is not None:
        weights = mesh.avoid[mesh.vertices_of(surface).ravel()]
        costs *= 1 + _AVOIDANCE * np.maximum(weights, weights[following(np.arange(len(costs)))])
    # With exact ties two paths could both claim a hole, and so cut a piece off.
    noise = np.random.default_rng(0).random(len(costs))
    costs *= 1 + 1e-5 * (noise + noise[surface.twin])
    costs[is_diagonal(surface)] = np.inf
    return Graph(surface, costs, points.reshape(-1, 3))


def corner_points(surface: Surface, mesh: SourceMesh) -> Floats:
    """The corners (T, 3, 3) in their island's units, and about a point on it."""
    return vertex_points(surface, mesh).take(surface.triangles, axis=0)


def vertex_points(surface: Surface, mesh: SourceMesh) -> Floats:
    """The same for the vertices (V, 3)."""
    vertex = mesh.triangles.ravel()[surface.source_corners.ravel()[surface.vertex_corners]]
    island, points = surface.vertex_island, mesh.positions.take(vertex, axis=0)
    origin = mesh.positions[origins(island, vertex)]
    return (points - origin.take(island, axis=0)) / surface.unit[island, None]


def is_diagonal(surface: Surface) -> Bools:
    polygon = np.repeat(surface.polygons, 3)
    return (surface.twin != BOUNDARY) & (polygon == polygon[surface.twin])


def dihedral_angles(surface: Surface, points: Floats) -> Floats:
    """Per half-edge, how far the surface bends: negative in a valley, and zero on the boundary."""
    normals = face_normals(surface, points)
    own = np.flatnonzero(surface.twin > np.arange(len(surface.twin)))
    other, corners = surface.twin[own], points.reshape(-1, 3)
    here, there = normals.take(own // 3, axis=1), normals.take(other // 3, axis=1)
    along = corners.take(following(own), axis=0) - corners.take(own, axis=0)
    sine = np.einsum("ie,ei->e", _cross(here, there), along) / surface.edge_lengths(own)
    angles = np.zeros(len(surface.twin))
    angles[own] = angles[other] = np.arctan2(sine, np.einsum("ie,ie->e", here, there) + 1e-300)
    return angles


def face_normals(surface: Surface, points: Floats) -> Floats:
    """Unit vectors (3, T), and zero on degenerate triangles."""
    normals = _cross((points[:, 1] - points[:, 0]).T, (points[:, 2] - points[:, 1]).T)
    lengths = np.sqrt(np.einsum("it,it->t", normals, normals))
    return normals * (surface.has_area / np.maximum(lengths, 1e-300))


def _cross(a: Floats, b: Floats) -> Floats:
    """Of vectors (3, N), which is several times as fast as `np.cross` of (N, 3)."""
    return np.stack([a[k - 2] * b[k - 1] - a[k - 1] * b[k - 2] for k in range(3)])
