"""Thin parts, such as wings, fins and hands, which open round their rim into two sides."""

from dataclasses import replace

import numpy as np

from ..._arrays import Bools, Floats, group_sum
from ..._mesh.embedding import dot, outer_sums
from ..._mesh.surface import Surface
from ..graph import Graph
from .facets import borders_of, regions_between
from .flow import minimum_cuts
from .routes import turning_rates
from .sweeps import distance_graph
from .tighten import tighten_border

_PULL = 40  # how strongly a face holds to its own side, over the root of the part's area
# Few normals point along a limb. It may be oval, and still lies flat with one seam.
_SLENDER, _OVAL = (0.04, 0.07), 0.12
_LEAST_SIDE = 0.3
_OFF_RIM = 0.7  # what an edge costs more on the flat of a side
_LEEWAY = 0.06  # by which the seam may leave the rim to run straight, over the root of the area


def thinness(surface: Surface, normals: Floats) -> tuple[Floats, Floats]:
    """For each island the share of its normals that lies along one axis, both ways alike: a third
    on a ball, and a half on a tube. And for each triangle, its normal along that axis.
    """
    values, vectors = np.linalg.eigh(
        outer_sums(normals, surface.areas, surface.island, surface.island_count)
    )
    along = dot(normals, vectors[surface.island, :, 2])
    two_sided = np.abs(surface.island_mean(along, surface.areas)) < 0.25
    least, _, most = values.T / (values.sum(axis=1) + 1e-300)
    return two_sided * (most - np.interp(least, _SLENDER, [_OVAL, 0])), along


def upper_side(graph: Graph, along: Floats) -> Bools:
    """The triangles on one side of the rim of one island; none, if it has no two clear sides."""
    surface, size = graph.surface, np.sqrt(graph.surface.areas.sum())
    (side,) = minimum_cuts(surface, [(size, _PULL * along * surface.areas / size**2)], graph.costs)
    for own in (True, False):  # each side is one region, and takes in what it surrounds
        count, region = regions_between(surface, borders_of(surface, side))
        side = (region == group_sum(surface.areas * (side == own), region, count).argmax()) == own
    if not _is_even(surface, side):
        return side & False
    sides = np.repeat(along, 3)
    off_rim = (sides + np.where(surface.twin < 0, sides, sides[surface.twin])) / 2
    graph = replace(graph, costs=graph.costs * (1 + _OFF_RIM * off_rim**2))
    tight = tighten_border(
        graph, distance_graph(surface), turning_rates(graph), side, _LEEWAY * size
    )
    return tight if _is_even(surface, tight) else side


def _is_even(surface: Surface, side: Bools) -> bool:
    return bool(_LEAST_SIDE < np.average(side, weights=surface.areas) < 1 - _LEAST_SIDE)
