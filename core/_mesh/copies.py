"""Islands that are moved, turned or mirrored copies of others, in whatever numbering."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

import numpy as np

from .._arrays import Bools, Floats, Ints, group_any, group_sum, run_starts
from .embedding import Embedding, dot, unit_vectors
from .gluing import following
from .symmetry import NO_IMAGE, match_segments, polygon_sides

_TOLERANCE = 1e-3  # of the island's size
_MOST_POSES = 48  # that are tried for one pair of islands
_MOST_KINDS = 8  # of different islands with equal counts and sizes


@dataclass(frozen=True)
class Copies:
    original: Ints  # (3T,) the half-edge that each is a copy of, perhaps itself; -1 on diagonals
    is_copy: Bools  # (I,)
    is_mirrored: Bools  # (I,) so that its half-edges run against their originals


def find_copies(shape: Embedding, image: Ints) -> Copies:
    """Copying an island's cuts never breaks the mirror symmetry `image`."""
    surface, count = shape.surface, shape.surface.island_count
    sides, island = polygon_sides(surface), np.repeat(surface.island, 3)
    original = np.where(sides, np.arange(len(sides)), -1)
    twins = _exact_twins(shape, image, sides)
    is_copy, is_mirrored = twins < np.arange(count), np.zeros(count, bool)
    # A twin that is not exact has to follow its partner cut by cut.
    bound = group_any((image != NO_IMAGE) & (island[image] != island), island, count)
    symmetric = group_any(image != NO_IMAGE, island, count) & ~bound
    order = np.flatnonzero(sides)[np.argsort(island[sides], kind="stable")]
    sides_of = np.split(order, np.cumsum(np.bincount(island[sides]))[:-1])
    mirror_copies = is_copy.copy()
    for group in _similar_islands(shape, sides, ~is_copy & (~bound | (twins != np.arange(count)))):
        kinds: list[Ints] = []
        for number in group[np.argsort(~symmetric[group], kind="stable")]:
            own = sides_of[number]
            keep = image if symmetric[number] else None
            if match := next(_matches(shape, own, kinds, keep), None):
                original[own], is_mirrored[number], is_copy[number] = *match, True
            elif len(kinds) < _MOST_KINDS:
                kinds.append(own)
    own = np.flatnonzero(sides & mirror_copies[island])
    original[own], is_mirrored[mirror_copies] = (
        original[image[own]],
        ~is_mirrored[twins[mirror_copies]],
    )
    return Copies(original, is_copy, is_mirrored)


def _exact_twins(shape: Embedding, image: Ints, sides: Bools) -> Ints:
    """For each island the other one that is its whole mirror image, or else itself."""
    surface, count = shape.surface, shape.surface.island_count
    island, twins = np.repeat(surface.island, 3), np.arange(count)
    twins[island[sides]] = island[image[sides]]
    # Where one of them is wound inside out, each half-edge has found the wrong side of its edge.
    polygon, first = np.repeat(surface.polygons, 3), np.zeros(surface.polygons.max() + 1, np.intp)
    first[polygon[sides]] = polygon[image[sides]]
    stray = (
        (image == NO_IMAGE) | (island[image] != twins[island]) | (polygon[image] != first[polygon])
    )
    exact = ~group_any(stray & sides, island, count)
    return np.where(exact & exact[twins], twins, np.arange(count))


def _similar_islands(shape: Embedding, sides: Bools, among: Bools) -> list[Ints]:
    """Groups of two or more islands with as many edges, and as long ones."""
    surface, count = shape.surface, shape.surface.island_count
    island = np.repeat(surface.island, 3)
    edges = np.bincount(island[sides], minlength=count)
    size = np.log(group_sum(surface.lengths.ravel() * sides, island, count) * surface.unit)
    order = np.flatnonzero(among & (np.bincount(surface.island) > 2))
    order = order[np.lexsort((size[order], edges[order]))]
    starts = run_starts(edges[order]) | (np.diff(size[order], prepend=-np.inf) > _TOLERANCE)
    groups = np.split(order, np.flatnonzero(starts)[1:])
    return [np.sort(group) for group in groups if len(group) > 1]


def _matches(
    shape: Embedding, own: Ints, kinds: list[Ints], image: Ints | None
) -> Iterator[tuple[Ints, bool]]:
    """Ways to lay the half-edges `own` on those of a kind, and whether each way mirrors them."""
    ends = _ends(shape, own)
    for kind in kinds:
        theirs = _ends(shape, kind)
        for matrix in islice(_poses(ends[:, 0], theirs[:, 0]), _MOST_POSES):
            mirrors = bool(np.linalg.det(matrix) < 0)
            found = match_segments(theirs, (ends @ matrix)[:, :: -1 if mirrors else 1], _TOLERANCE)
            if not np.array_equal(np.sort(found), np.arange(len(own))):
                continue
            if _keeps_polygons(shape, own, kind[found]) and _commutes(own, kind[found], image):
                yield kind[found], mirrors


def _ends(shape: Embedding, halfedges: Ints) -> Floats:
    """About the mean of their vertices, and of unit size."""
    ends = shape.at(np.stack([halfedges, following(halfedges)], axis=1))
    ends = ends - ends.mean(axis=(0, 1))
    return ends / np.linalg.norm(ends, axis=2).max()


def _poses(own: Floats, theirs: Floats) -> Iterator[Floats]:
    """Orthogonal matrices that may take the points `own` to `theirs`, the likeliest first."""
    yield np.eye(3)
    radii = np.linalg.norm(own, axis=1)
    first = radii.argmax()
    second = np.linalg.norm(np.cross(own, own[first]), axis=1).argmax()
    frame = _frame(own[first], own[second])
    yield frame.T @ _frame(theirs[first], theirs[second])  # if they are numbered alike
    theirs = np.unique(theirs, axis=0)
    their_radii = np.linalg.norm(theirs, axis=1)
    for a in theirs[np.abs(their_radii - radii[first]) < _TOLERANCE]:
        fits = np.abs(dot(theirs, a) - dot(own[first], own[second])) < _TOLERANCE
        for b in theirs[fits & (np.abs(their_radii - radii[second]) < _TOLERANCE)]:
            yield frame.T @ _frame(a, b)
            yield frame.T * [1, 1, -1] @ _frame(a, b)


def _frame(a: Floats, b: Floats) -> Floats:
    along, normal = unit_vectors(a), unit_vectors(np.cross(a, b))
    return np.stack([along, np.cross(normal, along), normal])


def _keeps_polygons(shape: Embedding, own: Ints, found: Ints) -> bool:
    polygons = shape.surface.polygons
    pairs = np.unique(polygons[own // 3] + 1j * polygons[found // 3])
    return len(pairs) == len(np.unique(pairs.real))


def _commutes(own: Ints, found: Ints, image: Ints | None) -> bool:
    """Whether half-edges that mirror each other have originals that do."""
    if image is None:
        return True
    paired = image[own] != NO_IMAGE
    return np.array_equal(found[np.searchsorted(own, image[own[paired]])], image[found[paired]])
