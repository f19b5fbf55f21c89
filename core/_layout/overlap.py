"""How much of each island lies on top of itself, measured along scan lines."""

import numpy as np

from .._arrays import Floats, Ints, Points, group_bounds, group_sum, signed_areas
from .._mesh.gluing import BOUNDARY, following
from .._mesh.surface import Surface

_CROSSINGS_PER_EDGE = 8  # keeps the work linear in the length of the boundary
_ROWS = 8, 2048
_NOISE = 1e-6  # the two sides of a closed slit overlap by rounding alone
_SLANT = np.exp(0.7j)  # so that no scan line runs along an axis-aligned sliver


def overlap_shares(surface: Surface, flat: Points) -> Floats:
    """Per island, the share of the covered area that is covered more than once."""
    count = surface.island_count
    start, end, weight, island = _outline(surface, flat * _SLANT)
    start, end = _in_row_units(start, end, island, count)
    edge, row, x = _crossings(start, end)
    order = np.lexsort((x, row, island[edge]))
    edge, x = edge[order], x[order]
    # Each row's steps sum to zero, so one running sum serves all rows of all islands.
    layers = np.cumsum(np.where(start.imag > end.imag, weight, -weight)[edge])
    width = np.diff(x, append=x[-1:])
    covered, doubled = (group_sum(width * (layers > n), island[edge], count) for n in (0, 1))
    shares = doubled / np.where(covered > 0, covered, 1)
    return np.where(shares > _NOISE, shares, 0)


def _outline(surface: Surface, flat: Points) -> tuple[Points, Points, Floats, Ints]:
    """The edges across which the number of layers changes, and by how much: rims and folds."""
    facing = np.repeat(np.where(signed_areas(flat[surface.triangles]) < 0, -1.0, 1.0), 3)
    edges = np.flatnonzero((surface.twin == BOUNDARY) | (facing != facing[surface.twin]))
    vertex = surface.triangles.ravel()
    start, end = flat[vertex[edges]], flat[vertex[following(edges)]]
    return start, end, facing[edges], surface.island[edges // 3]


def _in_row_units(start: Points, end: Points, island: Ints, count: int) -> tuple[Points, Points]:
    """Move and scale each island so that its scan lines lie at whole heights."""
    low, size = group_bounds(start, island, count)
    climb = group_sum(np.abs((end - start).imag), island, count)
    rows = _CROSSINGS_PER_EDGE * np.bincount(island, minlength=count) * size.imag / climb
    scale = (np.clip(np.round(rows), *_ROWS) / size.imag)[island]
    return (start - low[island]) * scale - 0.5j, (end - low[island]) * scale - 0.5j


def _crossings(start: Points, end: Points) -> tuple[Ints, Floats, Floats]:
    """Every point where an edge meets a scan line: the edge, the row and x."""
    first = np.ceil(np.minimum(start.imag, end.imag))
    counts = (np.ceil(np.maximum(start.imag, end.imag)) - first).astype(np.intp)
    edge = np.repeat(np.arange(len(start)), counts)
    row = np.arange(len(edge)) + (first - (np.cumsum(counts) - counts))[edge]
    origin, step = start[edge], (end - start)[edge]
    return edge, row, origin.real + (row - origin.imag) * step.real / step.imag
