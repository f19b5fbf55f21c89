"""Mirror symmetry, as the image of each half-edge; -1 where it has none.

A reflection reverses direction, so the image of a half-edge in the plane is its twin, and that of
one across the plane is itself. Only the sides of polygons are matched, never their diagonals.
"""

import numpy as np
from scipy.sparse import csr_array

from .._arrays import (
    Array,
    Bools,
    Floats,
    Ints,
    corner_max,
    corner_mean,
    group_max,
    group_mean,
    onward,
    pair_keys,
    positions_in,
)
from .embedding import Embedding, dot, norms, outer_sums
from .gluing import following
from .surface import Surface

NO_IMAGE = -1
_TOLERANCE = 2e-3  # of the radius
_NEAREST = 0.3  # of an edge: how far its image may be off
_SURE = 10  # times as far as the nearest vertex, for the next to be no rival
_SAMPLES = 400
_MOST_VERTICES, _MOST_EDGES = 0.8, 0.55  # a third of the edges may be diagonals that differ
_IN_PLANE = 20  # the most vertices there, over the root of all
_POSING = 0.15  # how much a pose may change the typical edge's length


def polygon_sides(surface: Surface) -> Bools:
    return ~surface.diagonals


def mirror_images(shape: Embedding, group: Ints, preferred: Floats) -> Ints:
    """Across one plane for each `group` (I,) of islands, which may take one island to another.

    Of several planes, the one wins whose normal is most like the first of `preferred` (3, 3).
    """
    surface, count = shape.surface, int(group.max()) + 1
    member, owner = group[surface.island], group[surface.vertex_island]
    units = (surface.unit / surface.unit.max()) ** 2
    masses = surface.vertex_areas * units[surface.vertex_island]
    points = _normalised(shape.positions, masses, owner, count)
    # These two terms make the second moments exact, and so alike for any triangulation.
    middles = corner_mean(points.take(surface.triangles, axis=0))
    moments = outer_sums(middles, 3 * surface.areas * units[surface.island], member, count)
    axes = np.linalg.eigh(moments + outer_sums(points, masses, owner, count))[1].swapaxes(1, 2)
    normals = np.concatenate([np.broadcast_to(preferred, axes.shape), axes], axis=1)
    shares = _mirrored_shares(points, owner, normals)
    liking = np.abs(normals @ preferred.T) @ [0.1, 0.03, 0]
    best = np.arange(count), np.argmax(np.where(shares < _MOST_VERTICES, -1, shares + liking), 1)
    image = np.full(len(surface.twin), NO_IMAGE, np.intp)
    if shares.max() < _MOST_VERTICES:
        return image
    sides = np.flatnonzero(
        polygon_sides(surface) & np.repeat((shares[best] >= _MOST_VERTICES)[member], 3)
    )
    ends = surface.triangles.ravel()[np.stack([sides, following(sides)], axis=1)]
    found = _match_edges(
        ends, _apart(points, owner), _apart(_reflect(points, normals[best][owner]), owner)
    )
    image[sides] = np.where(found >= 0, sides[found], NO_IMAGE)
    return _on_symmetric_islands(surface, image)


def topological_images(surface: Surface) -> Ints:
    """On the islands whose polygons are joined in a mirror-symmetric way, in whatever pose."""
    sides = np.flatnonzero(polygon_sides(surface))
    tail, head = surface.triangles.ravel()[sides], onward(surface.triangles).ravel()[sides]
    other = _look_alikes(tail, head, surface.vertex_island)
    # With no symmetry each vertex looks like itself alone, and each edge like its twin.
    moves = (other >= 0) & (other != np.arange(len(other)))
    if (np.bincount(surface.vertex_island, moves - 0.3) < 0).all():
        return np.full(len(surface.twin), NO_IMAGE, np.intp)
    image = images_of_edges(surface, other)
    change = np.abs(np.log(surface.edge_lengths(image[sides]) / surface.edge_lengths(sides)))
    fits = (image[sides] != NO_IMAGE) & (moves[tail] | moves[head]) & (change < _POSING)
    share = group_mean(fits, np.ones(len(sides)), surface.island[sides // 3], surface.island_count)
    return np.where(np.repeat((share > 0.6)[surface.island], 3), image, NO_IMAGE)


def match_segments(ends: Floats, wanted: Floats, tolerance: float) -> Ints:
    """For each of `wanted` (N, 2, 3), the one of `ends` that lies on it and runs alike; or -1."""
    from scipy.spatial import KDTree  # slow to import, and seldom needed

    if not len(ends):
        return np.full(len(wanted), -1, np.intp)
    tree = KDTree(ends.reshape(-1, 6), balanced_tree=False, compact_nodes=False)
    distance, found = tree.query(wanted.reshape(-1, 6), distance_upper_bound=2 * tolerance)
    lengths = np.linalg.norm(wanted[:, 1] - wanted[:, 0], axis=1)
    return np.where(distance <= _NEAREST * lengths + 1e-9, found, -1)


def _match_edges(ends: Ints, points: Floats, images: Floats) -> Ints:
    """As `match_segments` does for the edges (N, 2) and their images, run backward.

    Most vertices have just one other near their image, and their edges need no search.
    """
    from scipy.spatial import KDTree

    tree, size = KDTree(points, balanced_tree=False, compact_nodes=False), len(points)
    distance, other = tree.query(images, 2, distance_upper_bound=2 * _TOLERANCE)
    is_sure = distance[:, 1] > _SURE * distance[:, 0] + 1e-9
    (tail, head), distance, other = ends.T, distance[:, 0], other[:, 0].clip(max=size - 1)
    found = positions_in(pair_keys(tail, head, size), pair_keys(other[head], other[tail], size))
    lengths = norms(points.take(head, axis=0) - points.take(tail, axis=0))
    is_near = np.hypot(distance[tail], distance[head]) <= np.minimum(
        _NEAREST * lengths + 1e-9, 2 * _TOLERANCE
    )
    is_settled = is_sure[tail] & is_sure[head] & (found >= 0) & is_near
    doubtful, found = np.flatnonzero(~is_settled & is_near), np.where(is_settled, found, -1)
    if len(doubtful):
        is_free = np.ones(len(ends), bool)
        is_free[found[is_settled]] = False
        free = np.flatnonzero(is_free)
        nearest = match_segments(points[ends[free]], images[ends[doubtful, ::-1]], _TOLERANCE)
        found[doubtful] = np.append(free, -1)[nearest]
    return found


def triangle_images(surface: Surface, image: Ints) -> Ints:
    """For each triangle, one that lies in its mirror image's polygon; or -1."""
    polygon = np.unique(surface.polygons, return_inverse=True)[1]
    found = group_max(image, np.repeat(polygon, 3), int(polygon.max()) + 1)
    return found.astype(np.intp)[polygon] // 3


def vertex_images(surface: Surface, image: Ints) -> Ints:
    """Each vertex's mirror image, or the vertex itself if it has none."""
    vertex, matched = surface.triangles.ravel(), np.flatnonzero(image != NO_IMAGE)
    other = np.arange(surface.vertex_count)
    other[vertex[matched]] = vertex[following(image[matched])]
    return np.where(other[other] == np.arange(len(other)), other, np.arange(len(other)))


def unmatched(surface: Surface, image: Ints) -> Bools:
    """The half-edges that have no image, on the islands where others have."""
    lacking = image == NO_IMAGE
    symmetric = np.bincount(surface.island[np.flatnonzero(~lacking) // 3], None, len(surface.unit))
    return lacking & np.repeat((symmetric > 0)[surface.island], 3)


def images_of_edges(surface: Surface, other: Ints) -> Ints:
    """The images of the half-edges, given those of the vertices; -1 where these have none."""
    sides, size = np.flatnonzero(polygon_sides(surface)), surface.vertex_count
    tail, head = surface.triangles.ravel()[sides], onward(surface.triangles).ravel()[sides]
    found = positions_in(pair_keys(tail, head, size), pair_keys(other[head], other[tail], size))
    fits = (found >= 0) & (other[tail] >= 0) & (other[head] >= 0)
    image = np.full(len(surface.twin), NO_IMAGE, np.intp)
    image[sides[fits]] = sides[found[fits]]
    return image


def alike(surface: Surface, image: Ints, values: Floats) -> Floats:
    """The mean over both sides of each edge, and over its mirror image."""
    for other in (surface.twin,) if (image == NO_IMAGE).all() else (surface.twin, image):
        beyond, alone = values[other], np.flatnonzero(other < 0)
        beyond[alone] = values[alone]
        beyond += values
        values = np.multiply(beyond, 0.5, out=beyond)
    return values


def mirrored(flags: Bools, image: Ints) -> Bools:
    """Whether the image of each half-edge or triangle is flagged."""
    return flags[image] & (image != NO_IMAGE)


def _normalised(points: Floats, masses: Floats, group: Ints, count: int) -> Floats:
    """Each group within the unit ball, about its centre of area."""
    centres = np.stack([group_mean(x, masses, group, count) for x in points.T], axis=1)
    offsets = points - centres.take(group, axis=0)
    offsets /= group_max(corner_max(np.abs(offsets)), group, count)[group][:, None]
    return offsets / group_max(norms(offsets), group, count)[group][:, None]


def _apart(points: Floats, group: Ints) -> Floats:
    """Unit balls side by side, so that one search serves all groups."""
    points = points.copy()
    points[..., 0].T[:] += 3.0 * group
    return points


def _reflect(points: Floats, normals: Floats) -> Floats:
    return points - 2 * dot(points, normals)[..., None] * normals


def _mirrored_shares(points: Floats, group: Ints, normals: Floats) -> Floats:
    """For each group and each of its planes (G, N, 3), the share of points that have an image."""
    from scipy.spatial import KDTree

    tree = KDTree(_apart(points, group), balanced_tree=False, compact_nodes=False)
    sizes = np.bincount(group)
    chosen = np.random.default_rng(0).random(len(group)) * sizes[group] < _SAMPLES
    points, group = points[chosen], group[chosen]
    images = _apart(_reflect(points[:, None], normals[group]), group)
    found = np.isfinite(tree.query(images, distance_upper_bound=_TOLERANCE)[0])
    # A flat island is its own image in its own plane, which says nothing.
    moved = np.abs(dot(points[:, None], normals[group])) > _TOLERANCE
    ones = np.ones(len(group))
    shares, off_plane = (
        np.stack([group_mean(x, ones, group, len(sizes)) for x in flags.T], axis=1)
        for flags in (found, moved)
    )
    return shares * (off_plane > 0.2)


def _on_symmetric_islands(surface: Surface, image: Ints) -> Ints:
    """Keep the matches that are mutual, on the islands that have enough of them."""
    mutual = (image != NO_IMAGE) & (image[image] == np.arange(len(image)))
    island = np.repeat(surface.island, 3)
    share = group_mean(mutual, polygon_sides(surface) * 1.0, island, surface.island_count)
    kept = mutual & (share >= _MOST_EDGES)[island]
    return np.where(kept & kept[image], image, NO_IMAGE)


def _look_alikes(tail: Ints, head: Ints, island: Ints) -> Ints:
    """For each vertex the one other that no walk along edges tells from it, or else itself; -1 if
    there are more. Colours are refined as by Weisfeiler and Leman.
    """
    size = len(island)
    graph = csr_array(
        (np.ones(len(tail)), (tail.astype(np.int32), head.astype(np.int32))), (size, size)
    )
    colours, classes = _scrambled(island + 1.0), 0
    most_alone = _IN_PLANE * np.sqrt(np.bincount(island))
    while True:
        for _ in range(8):
            colours = _scrambled(graph @ colours + graph.T @ colours + 97 * colours)
        _, label, sizes = np.unique(colours, return_inverse=True, return_counts=True)
        is_hopeless = np.bincount(island, sizes[label] == 1) > most_alone
        if len(sizes) <= classes or len(sizes) > 0.8 * size or is_hopeless.all():
            break
        classes = len(sizes)
    own = np.arange(size)
    other = np.bincount(label, own).astype(np.intp)[label] - own
    return np.select(
        [is_hopeless[island], sizes[label] == 1, sizes[label] == 2], [-1, own, other], -1
    )


def _scrambled(values: Floats) -> Array:
    """Whole numbers below 2**42, which add exactly and so in any order."""
    mixed = values.astype(np.uint64) * np.uint64(0x9E3779B97F4A7C15)
    mixed = (mixed ^ (mixed >> np.uint64(31))) * np.uint64(0xBF58476D1CE4E5B9)
    return (mixed >> np.uint64(22)).astype(float)
