"""Islands that cover each other exactly once they are moved, turned or mirrored.

Polygons' sides are compared, so neither numbering nor triangulation matters. Islands of like
sizes gather round a leader, all are laid on their leaders at once, and the rest gather anew.
"""

from dataclasses import dataclass

import numpy as np

from .._arrays import Bools, Floats, Ints, group_any, group_max, group_sum, run_starts
from .embedding import Embedding, norms, outer_sums
from .gluing import BOUNDARY, following
from .overlay import Sides, lay_on_leaders
from .symmetry import NO_IMAGE, polygon_sides

_ROUNDS, _FULL_ROUNDS = 64, 6  # in the later ones, ever more alike islands gather
_EXACT = 1e-5  # the difference in sizes that rounding leaves between exact copies


@dataclass(frozen=True)
class Congruence:
    original: Ints  # (I,) the island that each is a copy of, perhaps itself
    is_mirrored: Bools  # (I,) so that its half-edges run against their originals
    sides: Ints  # (3T,) for the polygons' sides on copies, their original; else -1


def find_congruent(
    shape: Embedding,
    kind: Ints,
    tolerance: float,
    slip: float = np.inf,
    image: Ints | None = None,
) -> Congruence:
    """Only islands of one `kind` (I,) are compared, and none whose kind is negative.

    A side may be off by `tolerance` of its island's radius, and by `slip` of its own length.
    Half-edges that are each other's `image` (3T,), on one island, get originals that are too.
    """
    surface, count = shape.surface, shape.surface.island_count
    found = Congruence(np.arange(count), np.zeros(count, bool), np.full(len(surface.twin), -1))
    if not len(halfedges := _candidate_sides(shape, kind, tolerance)):
        return found
    islands, sides, sizes = _measure(shape, halfedges, image, slip)
    sizes = np.column_stack([sizes, sides.counts, kind[islands]])
    is_symmetric = group_any(sides.image >= 0, sides.island, len(islands))
    waiting, reach = np.argsort(~is_symmetric, kind="stable"), tolerance
    for round_ in range(_ROUNDS):
        leader = _gather(sizes[waiting], reach)
        follows = leader != np.arange(len(leader))
        if not follows.any():
            break
        members, leaders = waiting[follows], waiting[leader[follows]]
        fits, mirrored, own, theirs = lay_on_leaders(sides, members, leaders, tolerance)
        copies = islands[members[fits]]
        found.original[copies], found.is_mirrored[copies] = islands[leaders[fits]], mirrored[fits]
        found.sides[halfedges[own]] = halfedges[theirs]
        waiting = members[~fits]
        reach = reach if round_ < _FULL_ROUNDS else max(reach / 2, _EXACT)
    return found


def _candidate_sides(shape: Embedding, kind: Ints, tolerance: float) -> Ints:
    """By island, the sides of those that another rivals in their number and length."""
    surface, count = shape.surface, shape.surface.island_count
    order = np.flatnonzero(kind >= 0)
    if len(order) < 2:
        return order[:0]
    sides = np.flatnonzero(polygon_sides(surface))
    island = surface.island[sides // 3]
    counts = np.bincount(island, minlength=count)
    size = np.log(group_sum(surface.lengths.take(sides), island, count)) + np.log(surface.unit)
    order = order[np.lexsort((size[order], counts[order], kind[order]))]
    starts = run_starts(kind[order], counts[order])
    starts[1:] |= np.diff(size[order]) > tolerance
    is_rival = np.zeros(count, bool)
    is_rival[order] = ~(starts & np.append(starts[1:], True))
    return sides[is_rival[island]][np.argsort(island[is_rival[island]], kind="stable")]


def _measure(
    shape: Embedding, halfedges: Ints, image: Ints | None, slip: float
) -> tuple[Ints, Sides, Floats]:
    """The islands of these half-edges, their sides, and sizes (N, K) that no motion changes."""
    surface = shape.surface
    starts = run_starts(surface.island[halfedges // 3])
    islands, island = surface.island[halfedges[starts] // 3], np.cumsum(starts) - 1
    tail, head, count = shape.at(halfedges), shape.at(following(halfedges)), len(islands)
    ends = np.stack([tail, head, _means(tail, surface.polygons[halfedges // 3])], axis=1)
    ends -= _means(tail, island)[:, None]
    radii, lengths = norms(ends[:, 0]), norms(head - tail)
    radius = group_max(radii, island, count) + 1e-30
    ends /= radius[island, None, None]
    sums = [group_sum(x, island, count) for x in (radii, lengths, lengths**2)]
    sizes = np.log([radius, *sums[:2], np.sqrt(sums[2])]) + np.log(surface.unit[islands])
    moments = outer_sums(ends[:, 0], 1 / np.bincount(island)[island], island, count)
    spreads = np.sqrt(np.linalg.eigvalsh(moments).clip(0))
    position = np.full(len(surface.twin), -1)
    position[halfedges] = np.arange(len(halfedges))
    images = np.full(len(halfedges), NO_IMAGE) if image is None else image[halfedges]
    images = np.where(images == NO_IMAGE, -1, position[images])
    limits = slip * (lengths / radius[island] + 1e-9)
    sides = Sides(island, ends, surface.twin[halfedges] == BOUNDARY, images, limits)
    return islands, sides, np.column_stack([sizes.T, spreads])


def _means(points: Floats, group: Ints) -> Floats:
    """At each point, the mean of its group."""
    sums = np.stack([np.bincount(group, x) for x in points.T], axis=1)
    return sums.take(group, axis=0) / np.bincount(group)[group, None]


def _gather(sizes: Floats, reach: float) -> Ints:
    """The leader of each: the first within `reach` that follows no other, perhaps itself."""
    from scipy.spatial import KDTree  # slow to import

    leader = np.arange(len(sizes))
    if len(sizes) < 2:
        return leader
    # Many equal points would share a leaf of the tree, and each search would visit them all.
    cells = np.round(sizes / (_EXACT / 10))
    order = np.lexsort(cells.T)
    starts = run_starts(*cells[order].T)
    leader[order] = order[starts][np.cumsum(starts) - 1]
    distinct = np.sort(order[starts])
    tree, head = KDTree(sizes[distinct]), leader.copy()
    free = tree.query(tree.data, 2, p=np.inf, distance_upper_bound=reach)[0][:, 1] < reach
    for number in np.flatnonzero(free).tolist():
        if free[number]:
            near = np.array(tree.query_ball_point(tree.data[number], reach, p=np.inf))
            head[distinct[near[free[near]]]], free[near] = distinct[number], False
    return head[leader]
