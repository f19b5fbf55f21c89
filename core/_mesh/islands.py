"""Split a mesh into oriented manifold islands, and set aside those that have no usable shape."""

from dataclasses import replace

import numpy as np

from .._arrays import Bools, Floats, Ints, components, group_any, group_sum
from .._status import Status
from . import geometry
from .gluing import BOUNDARY, find_twins, following
from .surface import Surface


def split_into_islands(
    positions: Floats, triangles: Ints, seams: Ints, polygons: Ints
) -> tuple[Surface, Ints, Ints]:
    """Return the sound islands, the island of each input triangle, and each island's Status."""
    twin = find_twins(triangles, seams, polygons)
    joined = np.flatnonzero(twin > np.arange(len(twin)))
    count, island = components(len(triangles), joined // 3, twin[joined] // 3)
    lengths = geometry.edge_lengths(positions, triangles)
    unit = geometry.mean_edges(lengths, island, count)
    reverse, one_sided = _orient(triangles, twin, island, count)

    status = np.full(count, Status.OK.value)
    status[one_sided] = Status.NON_ORIENTABLE
    status[unit == 0] = Status.NO_SIZE
    status[~np.isfinite(unit)] = Status.NOT_FINITE
    sound = status == Status.OK

    # Corners stand in for vertices until the winding is settled and they can be joined.
    corners = np.arange(triangles.size).reshape(-1, 3)
    lengths = lengths / np.where(sound, unit, 1)[island, None]
    loose = Surface(corners, twin, island, lengths, unit, corners, np.arange(count), polygons)
    surface = _join_corners(_rewind(loose.only(sound), reverse[sound[island]]))
    return _heal_single_edge_slits(surface), island, status


def _orient(triangles: Ints, twin: Ints, island: Ints, count: int) -> tuple[Bools, Bools]:
    """Find triangles to reverse so that each island is wound one way, and the islands that can't.

    Each triangle is a node twice, once per side. A two-sided island falls into two components.
    """
    size = len(triangles)
    a = np.flatnonzero(twin > np.arange(len(twin)))
    b = twin[a]
    clash = triangles.ravel()[a] == triangles.ravel()[b]
    if not clash.any():
        return np.zeros(size, bool), np.zeros(count, bool)
    _, side = components(
        2 * size,
        np.concatenate([a // 3, a // 3 + size]),
        np.concatenate([b // 3 + size * clash, b // 3 + size * ~clash]),
    )
    front, back = side[:size], side[size:]
    return front > back, group_any(front == back, island, count)


def _rewind(surface: Surface, reverse: Bools) -> Surface:
    """Reverse the marked triangles, or all the others where the marked hold most of the area."""
    if not reverse.any():
        return surface
    areas = geometry.triangle_areas(surface.lengths)
    majority = group_sum(np.where(reverse, areas, -areas), surface.island, surface.island_count) > 0
    reverse = (reverse ^ majority[surface.island])[:, None]
    # Swapping corners 1 and 2 swaps half-edges 0 and 2. Both swaps are their own inverse.
    first = 3 * np.arange(len(reverse))[:, None]
    corner = first + np.where(reverse, [0, 2, 1], [0, 1, 2])
    halfedge = first + np.where(reverse, [2, 1, 0], [0, 1, 2])
    twin = surface.twin[halfedge.ravel()]
    return replace(
        surface,
        twin=np.where(twin == BOUNDARY, BOUNDARY, halfedge.ravel()[twin]),
        lengths=surface.lengths.ravel()[halfedge],
        source_corners=surface.source_corners.ravel()[corner],
    )


def _join_corners(surface: Surface) -> Surface:
    """Make one vertex of each fan of corners, so that seams and pinched vertices come apart."""
    joined = np.flatnonzero(surface.twin != BOUNDARY)
    _, vertex = components(len(surface.twin), joined, following(surface.twin[joined]))
    return replace(surface, triangles=vertex.reshape(-1, 3))


def _heal_single_edge_slits(surface: Surface) -> Surface:
    """Close loops of two edges: both ends are shared, so such a slit can never open."""
    loops = surface.loops
    first = loops.first[loops.sizes == 2]
    if not len(first):
        return surface
    a, b = loops.halfedges[first], loops.halfedges[first + 1]
    twin = surface.twin.copy()
    twin[a], twin[b] = b, a
    return replace(surface, twin=twin)
