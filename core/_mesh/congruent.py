"""Islands that cover each other exactly once they are moved, turned or mirrored.

Polygons' sides are compared, so neither numbering nor triangulation matters.
"""

from dataclasses import dataclass

import numpy as np

from .._arrays import Array, Bools, Floats, Ints, group_max, group_sum, spans
from .embedding import Embedding, dot, unit_vectors
from .gluing import BOUNDARY, following
from .symmetry import polygon_sides

_TOLERANCE = 2e-3  # of the island's radius
_MOST_POSES = 128
_SAMPLE = 24  # sides that are tried before all are


@dataclass(frozen=True)
class Congruence:
    original: Ints  # (I,) the island that each is a copy of, perhaps itself
    is_mirrored: Bools  # (I,) so that its half-edges run against their originals
    sides: Ints  # (3T,) for the polygons' sides on copies, their original; else -1


def find_congruent(shape: Embedding, kind: Ints) -> Congruence:
    """Only islands of one `kind` (I,) are compared, and none whose kind is negative."""
    from scipy.spatial import KDTree  # slow to import

    surface, count = shape.surface, shape.surface.island_count
    sides = np.flatnonzero(polygon_sides(surface))
    sides = sides[np.argsort(surface.island[sides // 3], kind="stable")]
    island = surface.island[sides // 3]
    ends, features = _measure(shape, sides, island)
    found = Congruence(np.arange(count), np.zeros(count, bool), np.full(len(surface.twin), -1))
    counts = np.bincount(island, minlength=count)
    features = np.column_stack([features, counts, np.where(kind < 0, -1 - found.original, kind)])
    tree, first = KDTree(features), np.cumsum(counts) - counts
    waiting = tree.query(features, 2, p=np.inf)[0][:, 1] < _TOLERANCE
    for leader in np.flatnonzero(waiting):
        if not waiting[leader]:
            continue
        waiting[leader] = False
        alike = np.array(tree.query_ball_point(features[leader], _TOLERANCE, p=np.inf))
        if not len(alike := alike[waiting[alike]]):
            continue
        own, theirs = (first[n, None] + np.arange(counts[leader]) for n in (leader, alike))
        rims = (surface.twin[sides[rows]] == BOUNDARY for rows in (own, theirs))
        images, mirrored = _match(ends[own], ends[theirs], *rims)
        same = images[:, 0] >= 0
        found.original[alike[same]], found.is_mirrored[alike] = leader, mirrored
        found.sides[sides[theirs[same]]] = sides[own[images[same]]]
        waiting[alike[same]] = False
    return found


def _measure(shape: Embedding, sides: Ints, island: Ints) -> tuple[Floats, Floats]:
    """Each side's tail, head and polygon centre (S, 3, 3) in its island's unit ball, and logs of
    each island's sizes. The centre tells the two sides of an edge apart in a mirror image.
    """
    count = shape.surface.island_count
    ends = shape.at(np.stack([sides, following(sides)], axis=1))
    middles = _means(ends[:, 0], shape.surface.polygons[sides // 3])
    ends = np.concatenate([ends, middles[:, None]], axis=1) - _means(ends[:, 0], island)[:, None]
    radii, lengths = (np.linalg.norm(x, axis=1) for x in (ends[:, 0], ends[:, 1] - ends[:, 0]))
    radius = group_max(radii, island, count) + 1e-30
    sizes = [
        radius,
        group_sum(radii, island, count),
        group_sum(lengths, island, count),
        np.sqrt(group_sum(lengths**2, island, count)),
    ]
    return ends / radius[island, None, None], (np.log(sizes) + np.log(shape.surface.unit)).T


def _means(points: Floats, group: Ints) -> Floats:
    """At each point, the mean of its group."""
    sums = np.stack([np.bincount(group, x) for x in points.T], axis=1)
    return sums[group] / np.bincount(group)[group, None]


def _match(own: Floats, theirs: Floats, rim: Bools, their_rims: Bools) -> tuple[Ints, Bools]:
    """For islands (N, S, 3, 3) each side's image in `own` or -1, and whether they are mirrored."""
    from scipy.spatial import KDTree

    tree = KDTree(np.column_stack([own.reshape(-1, 9), rim]))
    member, mirrors, matrices, rank = _poses(own, theirs, rim, their_rims)
    images, mirrored = np.full(their_rims.shape, -1), np.zeros(len(theirs), bool)

    def nearest(poses: Ints, sides: slice) -> Ints:
        moved = theirs[member[poses], sides] @ matrices[poses, None]
        moved = np.where(mirrors[poses, None, None, None], moved[:, :, [1, 0, 2]], moved)
        keys = np.dstack([moved.reshape(*moved.shape[:2], 9), their_rims[member[poses], sides]])
        return tree.query(keys, distance_upper_bound=2 * _TOLERANCE)[1]

    for attempt in range(min(rank.max(initial=-1) + 1, _MOST_POSES)):
        poses = np.flatnonzero((rank == attempt) & (images[member, 0] < 0))
        if len(poses) and len(own) > _SAMPLE:
            sample = nearest(poses, slice(None, None, len(own) // _SAMPLE))
            poses = poses[(sample < len(own)).all(axis=1)]
        if len(poses):
            found = nearest(poses, slice(None))
            fits = (np.sort(found, axis=1) == np.arange(len(own))).all(axis=1)
            images[member[poses[fits]]] = found[fits]
            mirrored[member[poses[fits]]] = mirrors[poses[fits]]
    return images, mirrored


def _poses(
    own: Floats, theirs: Floats, rim: Bools, their_rims: Bools
) -> tuple[Ints, Bools, Array, Ints]:
    """The ways to lay one side of each island on a chosen side of `own`.

    Returns the island, whether the side is reversed, the matrix, and the rank among the island's.
    Those come first that do not mirror the texture, and then those that keep up as it is.
    """
    shapes, their_shapes = _triangles(own, rim), _triangles(theirs, their_rims)
    spread = np.linalg.norm(np.cross(own[:, 0], own[:, 1]), axis=1)
    steady = np.argsort(-spread * (1 + rim), kind="stable")[:_SAMPLE]
    steady = steady[spread[steady] >= 0.3 * spread[steady[0]]]
    side = min(steady, key=lambda n: (np.abs(shapes - shapes[n]).max(axis=1) < _TOLERANCE).sum())
    both_ways = np.stack([their_shapes, their_shapes[..., [1, 0, 2, 3]]])
    reverse, member, other = np.nonzero(np.abs(both_ways - shapes[side]).max(axis=3) < _TOLERANCE)
    frames = _frames(theirs[member, other, reverse], theirs[member, other, 1 - reverse])
    frames, target = frames.swapaxes(1, 2), _frames(*own[side, :2])
    matrices = np.concatenate([frames @ target, (frames * [1, 1, -1]) @ target])
    member, reverse = np.tile(member, 2), np.tile(reverse, 2)
    inside_out = (np.linalg.det(matrices) < 0) != reverse
    order = np.lexsort((-matrices[:, 2, 2].round(3), inside_out, reverse, member))
    return member[order], reverse[order] == 1, matrices[order], spans(np.bincount(member))[1]


def _triangles(ends: Floats, rim: Bools) -> Floats:
    """What a side keeps in any pose: its triangle with the centre, and being on the rim."""
    tail, head = ends[..., 0, :], ends[..., 1, :]
    return np.stack([*(np.sqrt(dot(x, x)) for x in (tail, head, head - tail)), rim], axis=-1)


def _frames(a: Floats, b: Floats) -> Floats:
    along, normal = unit_vectors(a + b), unit_vectors(np.cross(a, b))
    return np.stack([along, np.cross(normal, along), normal], axis=-2)
