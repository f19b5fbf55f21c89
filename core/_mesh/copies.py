"""Islands that can take their cuts from another: its copies, and its twin in the mirror."""

from dataclasses import dataclass

import numpy as np

from .._arrays import Bools, Ints, group_any
from .congruent import find_congruent
from .embedding import Embedding
from .symmetry import NO_IMAGE, polygon_sides

_TOLERANCE = 1e-3  # of the island's size
_SLIP = 0.3  # of an edge's length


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
    if count == 1:
        return Copies(original, np.zeros(1, bool), np.zeros(1, bool))
    twins = _exact_twins(shape, image, sides)
    mirror_copies = twins < np.arange(count)
    # A twin that is not exact has to follow its partner cut by cut.
    bound = group_any((image != NO_IMAGE) & (island[image] != island), island, count)
    symmetric = group_any(image != NO_IMAGE, island, count) & ~bound
    among = ~mirror_copies & (~bound | (twins != np.arange(count)))
    among &= np.bincount(surface.island) > 2
    own_image = np.where(symmetric[island], image, NO_IMAGE)
    found = find_congruent(shape, np.where(among, 0, -1), _TOLERANCE, _SLIP, own_image)
    original = np.where(found.sides >= 0, found.sides, original)
    is_copy = mirror_copies | (found.original != np.arange(count))
    is_mirrored = found.is_mirrored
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
