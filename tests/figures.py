"""A generated figure with a head, a body and four limbs, facing -Y."""

import numpy as np
import shapes

_CELL = 0.06


def bones(rng=None):
    """{part: (start, end, radius)}: a symmetric pose, or with `rng` one that is not."""
    found = {
        "body": ((0, 0, 0), (0, 0, 0.55), 0.27),
        "neck": ((0, 0, 0.7), (0, 0, 1), 0.1),
        "head": ((0, 0, 1.15), (0, -0.03, 1.2), 0.22),
    }
    for name, x in (("left", 1), ("right", -1)):
        for limb, root, way, radius in (
            ("arm", (0.2, 0, 0.6), (1, 0, -0.15), 0.09),
            ("leg", (0.14, 0, -0.1), (0.35, 0, -1), 0.11),
        ):
            way = np.add(way, 0 if rng is None else rng.uniform(-1, 1, 3) * [0.1, 0.5, 0.3])
            root, way = np.multiply([root, way / np.linalg.norm(way)], [x, 1, 1])
            found[f"{name} {limb}"] = root, root + way, radius
    return found


def _distances(points, skeleton):
    columns = []
    for start, end, radius in skeleton.values():
        way = np.subtract(end, start)
        along = ((points - start) @ way / (way @ way)).clip(0, 1)
        columns.append(np.linalg.norm(points - start - along[:, None] * way, axis=1) - radius)
    return np.array(columns)


def _field(points, skeleton):
    return -np.log(np.exp(-40 * _distances(points, skeleton)).sum(axis=0)) / 40


def figure(skeleton):
    """Positions, triangles, polygons, and the part that each triangle is far out on, or ""."""
    cells = np.indices((50, 30, 50)).reshape(3, -1).T - (25, 15, 24)
    inside = _field((cells + 0.5) * _CELL, skeleton) < 0
    positions, triangles, polygons = shapes.voxels(set(map(tuple, cells[inside])))
    positions, quads = positions * _CELL, np.c_[triangles[::2], triangles[1::2, 2]]
    for _ in range(4):
        centres = np.repeat(positions[quads].mean(axis=1), 4, axis=0)
        sums = np.transpose([np.bincount(quads.ravel(), x) for x in centres.T])
        positions = sums / np.bincount(quads.ravel())[:, None]
    distances = _distances(positions[triangles].mean(axis=1), skeleton)
    nearest, second = np.sort(distances, axis=0)[:2]
    names = np.array(list(skeleton))[distances.argmin(axis=0)]
    return positions, triangles, polygons, np.where(second - nearest > 0.3, names, "")


def onto_skin(points, skeleton):
    """Move points onto the figure's smooth surface, which its voxels only come near."""
    for _ in range(4):
        slopes = np.transpose(
            [_field(points + h, skeleton) - _field(points - h, skeleton) for h in 1e-4 * np.eye(3)]
        )
        points = points - _field(points, skeleton)[:, None] * slopes / 2e-4
    return points
