"""Generated meshes. Each function returns positions (V, 3) and triangles (T, 3)."""

import numpy as np
from scipy.spatial import ConvexHull, Delaunay
from scipy.spatial.transform import Rotation


def grid_quads(columns, rows):
    """Counter-clockwise quads on vertices numbered `row * (columns + 1) + column`."""
    first = (np.arange(rows)[:, None] * (columns + 1) + np.arange(columns)).ravel()
    return first[:, None] + [0, 1, columns + 2, columns + 1]


def split_quads(quads):
    return np.asarray(quads)[:, [0, 1, 2, 0, 2, 3]].reshape(-1, 3)


def sheet(columns, rows, surface=lambda x, y: (x, y, 0 * x), holes=()):
    """A grid over the unit square, carried through `surface`, less the cells (column, row)."""
    x, y = np.meshgrid(np.linspace(0, 1, columns + 1), np.linspace(0, 1, rows + 1))
    quads = np.delete(grid_quads(columns, rows), [r * columns + c for c, r in holes], axis=0)
    return np.stack(surface(x.ravel(), y.ravel()), axis=1), split_quads(quads)


def path_edges(columns, *points):
    """The edges along a path through the grid points (column, row) of a sheet."""
    vertices = [row * (columns + 1) + column for column, row in points]
    return np.stack([vertices[:-1], vertices[1:]], axis=1)


def rolled(x, y):
    return np.cos(4 * x), np.sin(4 * x), 3 * y


def dome(x, y):
    return x, y, 0.8 * ((x - 0.5) ** 2 + (y - 0.5) ** 2)


def saddle(x, y):
    return x, y, 1.5 * ((x - 0.5) ** 2 - (y - 0.5) ** 2)


def helicoid(x, y):
    return (1 + y) * np.cos(3 * np.pi * x), (1 + y) * np.sin(3 * np.pi * x), 0.5 * x


def weld(positions, triangles):
    _, first, index = np.unique(
        positions.round(9) + 0.0, axis=0, return_index=True, return_inverse=True
    )
    return positions[first], index.ravel()[triangles]


def tube(sides, rows=4, top_radius=1.0, height=2.0):
    def surface(x, y):
        radius = 1 + (top_radius - 1) * y
        return radius * np.cos(2 * np.pi * x), radius * np.sin(2 * np.pi * x), height * y

    return weld(*sheet(sides, rows, surface))


def torus(holes=()):
    def surface(x, y):
        ring = 2 + np.cos(2 * np.pi * y)
        return ring * np.cos(2 * np.pi * x), ring * np.sin(2 * np.pi * x), np.sin(2 * np.pi * y)

    return weld(*sheet(16, 8, surface, holes))


def moebius():
    def surface(x, y):
        ring = 2 + (y - 0.5) * np.cos(np.pi * x)
        height = (y - 0.5) * np.sin(np.pi * x)
        return ring * np.cos(2 * np.pi * x), ring * np.sin(2 * np.pi * x), height

    return weld(*sheet(40, 2, surface))


def edges_where(positions, triangles, test):
    """The edges whose two ends both pass `test(x, y, z)`."""
    edges = triangles[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2)
    return edges[test(*positions.T)[edges].all(axis=1)]


def sphere(count=200):
    points = np.random.default_rng(0).normal(size=(count, 3))
    points /= np.linalg.norm(points, axis=1, keepdims=True)
    triangles = ConvexHull(points).simplices
    inward = np.linalg.det(points[triangles]) < 0
    return points, np.where(inward[:, None], triangles[:, ::-1], triangles)


def hemisphere(rings):
    """The upper half of the unit sphere, in evenly spaced rings."""
    ring = np.concatenate([[0], *(np.full(6 * n, n) for n in range(1, rings + 1))])
    turn = np.concatenate([[0], *(np.arange(6 * n) / (6 * n) for n in range(1, rings + 1))])
    polar, around = ring / rings * np.pi / 2, np.exp(2j * np.pi * turn)
    plane = np.tan(polar / 2) * around
    triangles = Delaunay(np.stack([plane.real, plane.imag], axis=1)).simplices
    rim = np.sin(polar) * around
    return np.stack([rim.real, rim.imag, np.cos(polar)], axis=1), triangles


def bumpy_patch(rng, holes=()):
    """A curved, irregular sheet with no symmetry."""
    a, b, c, d = rng.uniform(0.5, 2, 4)
    positions, triangles = sheet(
        9, 7, lambda x, y: (a * x, b * y, 0.3 * np.sin(2 * c * x + d * y * y)), holes
    )
    return positions + rng.normal(0, 0.008, positions.shape), triangles


def loose_quads(count, rng):
    corners = np.array([[0, 0, 0], [1, 0, 0], [1, 1, 0], [0, 1, 0]])
    positions = corners * rng.uniform(0.2, 1, (count, 1, 3)) + rng.normal(0, 50, (count, 1, 3))
    return positions.reshape(-1, 3), split_quads(np.arange(4 * count).reshape(-1, 4))


def join(*meshes):
    starts = np.cumsum([0, *(len(positions) for positions, _ in meshes)])
    return (
        np.concatenate([positions for positions, _ in meshes]),
        np.concatenate([t + start for (_, t), start in zip(meshes, starts, strict=False)]),
    )


def moved(positions, rng):
    return Rotation.from_quat(rng.normal(size=4)).apply(positions) + rng.normal(0, 5, 3)


def shuffled(positions, triangles, rng):
    """The mesh renumbered in every way, and the input corner (T, 3) that each corner was."""
    vertex_order = rng.permutation(len(positions))
    start = rng.integers(3, size=(len(triangles), 1))
    corners = 3 * rng.permutation(len(triangles))[:, None] + (np.arange(3) + start) % 3
    return positions[vertex_order], np.argsort(vertex_order)[triangles.ravel()[corners]], corners


def ring_sector(rows, angle=4.0, inner=1.0, outer=2.0):
    def surface(x, y):
        radius = outer + (inner - outer) * y
        return radius * np.cos(angle * x), radius * np.sin(angle * x), 0 * x

    return sheet(4 * rows, rows, surface)


def _outline(points):
    return np.stack([np.real(points), np.imag(points)], axis=1)


_ARC, _HOLLOW = np.exp(2j * np.linspace(-1, 1, 100)), np.linspace(1, -1, 60)[1:-1]
STAR = _outline(np.exp(2j * np.pi * np.arange(10) / 10) * np.tile([1, 0.45], 5))
ELL = _outline(np.array([0, 2, 2 + 1j, 1 + 1j, 1 + 2j, 2j]))
CRESCENT = _outline(np.r_[_ARC, np.cos(2) + (1 - _HOLLOW**2) / 2 + 1j * np.sin(2) * _HOLLOW])


def ring(angle, radius, height):
    return radius * np.cos(angle), radius * np.sin(angle), height


def spiky_sheet(rng):
    """So rough that its conformal map flips triangles."""
    positions, triangles = sheet(12, 12)
    positions[:, 2] = rng.normal(0, 0.5, len(positions)) ** 3
    return positions, triangles


def voxels(cells):
    """The quads around a set of unit cubes: positions, triangles, and each triangle's polygon."""
    square, quads = np.array([[0, 0], [1, 0], [1, 1], [0, 1]]), []
    for cell in cells:
        for axis in range(3):
            for side in (0, 1):
                if tuple(np.add(cell, np.eye(3, dtype=int)[axis] * (2 * side - 1))) not in cells:
                    corners = np.c_[np.full(4, side), square[:: 2 * side - 1]]
                    quads.append(cell + np.roll(corners, axis, axis=1))
    count = len(quads)
    mesh = weld(np.reshape(quads, (-1, 3)) * 1.0, split_quads(np.arange(4 * count).reshape(-1, 4)))
    return *mesh, np.arange(2 * count) // 2


def cube(size):
    return voxels(set(np.ndindex(size, size, size)))


def double_torus():
    return voxels({(x, y, z) for x, y, z in np.ndindex(10, 6, 2) if y // 2 != 1 or x // 2 % 2 == 0})


def even_sphere(count):
    height = 1 - (2 * np.arange(count) + 1) / count
    points = np.stack(ring(2.399963229728653 * np.arange(count), np.sqrt(1 - height**2), height), 1)
    triangles = ConvexHull(points).simplices
    inward = np.linalg.det(points[triangles]) < 0
    return points, np.where(inward[:, None], triangles[:, ::-1], triangles)


def revolved(radii, heights, sides=12):
    def surface(x, y):
        steps = np.linspace(0, 1, len(radii))
        return ring(2 * np.pi * x, np.interp(y, steps, radii), np.interp(y, steps, heights))

    positions, triangles = weld(*sheet(sides, len(radii) - 1, surface))
    return positions, triangles[(triangles != np.roll(triangles, 1, axis=1)).all(axis=1)]


def capped_tube(length=100):
    return revolved([*np.ones(length + 1), 0.7, 0], [*range(length + 1), length + 0.7, length + 1])


def sphere_with_arms(thickness, slenderness=60):
    polar, arm = (
        np.linspace(thickness, np.pi - thickness, 20),
        np.linspace(0, slenderness * thickness, 60)[1:],
    )
    radii = [0, *np.full(59, np.sin(thickness)), *np.sin(polar), *np.full(59, np.sin(thickness)), 0]
    ends = np.cos(thickness) + np.append(arm, arm[-1] + thickness)
    return revolved(radii, [*-ends[::-1], *-np.cos(polar), *ends])
