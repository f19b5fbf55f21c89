"""Sweep an island from its tips, and find the places where the girth flares.

The level sets of a harmonic function run square across a limb, wherever on its end the source is,
and pass the entrance of a side branch as a whole.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csc_array, csr_array
from scipy.sparse.csgraph import dijkstra

from ..._arrays import Bools, Floats, Ints, backward, corner_max, corner_min, edge_keys, onward
from ..._flatten.factor import Factor
from ..._flatten.laplace import laplacian
from ..._mesh.gluing import following
from ..._mesh.surface import Surface

LEVELS = 160
_BOUNDS = np.arange(LEVELS + 1.0)
_TIPS, _PAIRS = 14, 10  # that are swept from, at most; on a symmetric island each stands for two
_CLOSEST_TIPS = 0.04  # of the island's length
_CUFF = 0.12  # of the root of the island's area: a shorter loop is a hole, and ends no limb
_BASE = 0.3  # likewise, for the rim that a part hangs on
_HUNCH = 1.12  # the flare that is worth a closer look
_SAME_PLACE = 0.04  # squared girths between two level sets


@dataclass(frozen=True)
class Sweep:
    """The distance from a tip, by level sets."""

    surface: Surface
    depth: Floats  # (V,)

    @cached_property
    def corners(self) -> Floats:
        return self.depth[self.surface.triangles]

    @cached_property
    def low(self) -> Floats:
        return corner_min(self.corners)

    @cached_property
    def high(self) -> Floats:
        return corner_max(self.corners)


@dataclass(frozen=True)
class Narrows:
    """A level set that may lie near the end of a part."""

    sweep: Sweep
    level: float
    girth: float
    taper: float  # by how much the girth grows per depth, on the tip's side


@dataclass(frozen=True)
class Wanted:
    """The parts that are looked for."""

    least: Floats  # (T,) the smallest area, by where the part lies
    most: float  # the largest share of the island
    stoutest: float  # girth over the root of the area; a hemisphere has 2.5


def find_narrows(
    surface: Surface, distances: csr_array, image: Ints, open_rims: Bools, wanted: Wanted
) -> Iterator[Narrows]:
    tips, found = (
        list(_find_tips(surface, distances, image, open_rims)),
        list[tuple[Bools, float]](),
    )
    areas = surface.vertex_areas
    for potential in _potentials(surface, tips) if tips else ():
        for narrows in _narrows(surface, potential, wanted):
            side, same = narrows.sweep.depth < narrows.level, _SAME_PLACE * narrows.girth**2
            area = float(areas[side].sum())
            # The sweeps from neighbouring tips come by the same places.
            if all(abs(area - size) > same or areas[side ^ x].sum() > same for x, size in found):
                found.append((side, area))
                yield narrows


def distance_graph(surface: Surface) -> csr_array:
    """The edges, and the ways straight across them, so that no direction is favoured."""
    vertex, lengths, size = surface.triangles, surface.mollified_lengths, surface.vertex_count
    own = np.flatnonzero(surface.twin > np.arange(len(surface.twin)))
    other, once = surface.twin[own], np.append(own, surface.loops.halfedges)
    angles, apex = np.arctan2(1, surface.cotangents).ravel(), backward(vertex).ravel()
    at_tail = angles[own] + angles[following(other)]
    at_head = angles[following(own)] + angles[other]
    far_side = lengths.ravel()[following(other)] * np.exp(1j * at_tail)
    across = np.abs(backward(lengths).ravel()[own] - far_side)
    convex = np.maximum(at_tail, at_head) < np.pi
    tail = np.append(vertex.ravel()[once], apex[own[convex]])
    head = np.append(onward(vertex).ravel()[once], apex[other[convex]])
    keys, first = np.unique(edge_keys(tail, head, size), return_index=True)
    entries = np.append(lengths.ravel()[once], across[convex])[first] + 1e-12
    ends = np.array(np.divmod(keys, size), np.int32)
    return csr_array((np.tile(entries, 2), (ends.ravel(), ends[::-1].ravel())), (size, size))


def spread(low: Floats, high: Floats, amounts: Floats) -> Floats:
    """How much falls on each level (K, LEVELS), if each triangle spreads its `amounts` (K, T) from
    the level of its lowest corner to that of its highest.
    """
    high = np.maximum(high, low + 1e-3)
    rows, entries = np.empty((len(low), 4), np.int32), np.empty((len(low), 4))
    for column, ends, rate in ((0, low, 1 / (high - low)), (2, high, 1 / (low - high))):
        rows[:, column] = whole = np.minimum(ends, LEVELS).astype(np.int32)
        rows[:, column + 1] = whole + 1
        entries[:, column + 1] = beyond = rate * (ends - whole)
        entries[:, column] = rate - beyond
    starts = np.arange(0, rows.size + 1, 4, dtype=np.int32)
    steps = csc_array((entries.ravel(), rows.ravel(), starts), (LEVELS + 2, len(low))) @ amounts.T
    return np.cumsum(steps[:LEVELS].T, axis=1).clip(0)


def _find_tips(
    surface: Surface, graph: csr_array, image: Ints, open_rims: Bools
) -> Iterator[tuple[Ints, Floats]]:
    """The vertices of each tip or cuff, one of each mirrored pair, and the distance from them."""
    loops, other = surface.loops, np.arange(surface.vertex_count)
    other[surface.triangles[image >= 0]] = surface.triangles[image[image >= 0]]
    girths = loops.sum(surface.edge_lengths(loops.halfedges)) if loops.count else np.zeros(1)
    girths /= np.sqrt(surface.areas.sum())
    has_base = girths.max() > _BASE
    base = loops.vertices[loops.loop == girths.argmax()] if has_base else _middle(graph)
    remote = dijkstra(graph, indices=base, min_only=True)
    is_tip = remote >= np.maximum.reduceat(remote[graph.indices], graph.indptr[:-1])
    is_tip[loops.vertices] = False
    cuffs = np.flatnonzero(open_rims & (girths > _CUFF)) if loops.count > 1 else np.empty(0, int)
    waiting = list(cuffs[np.argsort(girths[cuffs])][-_TIPS // 2 :])
    for _ in range(_PAIRS if (image >= 0).any() else _TIPS):
        if waiting:
            tip = loops.vertices[loops.loop == waiting.pop()]
        elif is_tip.any():
            tip = np.argmax(remote * is_tip, keepdims=True)
        else:
            break
        distance = dijkstra(graph, indices=tip, min_only=True)
        yield tip, distance
        remote = np.minimum(remote, np.minimum(distance, distance[other]))
        is_tip &= remote > _CLOSEST_TIPS * distance.max()


def _middle(graph: csr_array) -> Ints:
    """The vertex halfway between the two farthest ends."""
    one = dijkstra(graph, indices=dijkstra(graph, indices=0).argmax())
    return np.argmin(np.maximum(one, dijkstra(graph, indices=one.argmax())), keepdims=True)


def _potentials(surface: Surface, tips: list[tuple[Ints, Floats]]) -> Floats:
    """Rows (K, V) that rise from each tip toward the far side of the island."""
    tail, head = surface.triangles.ravel(), onward(surface.triangles).ravel()
    weights = backward(surface.cotangents).ravel().clip(-3, 100) / 2
    # Only positive weights keep false peaks out.
    weights = np.maximum(weights + np.append(weights, 0)[surface.twin], 0.01) / 2
    size = surface.vertex_count
    matrix = laplacian(np.append(tail, head), np.append(head, tail), np.tile(weights, 2), size)
    sources = np.stack([surface.vertex_areas * (distance**2) ** 2 for _, distance in tips])
    sources /= sources.sum(axis=1, keepdims=True)
    for source, (tip, _) in zip(sources, tips, strict=True):
        source[tip] -= surface.vertex_areas[tip] / surface.vertex_areas[tip].sum()
    potentials = np.zeros_like(sources)
    potentials[:, 1:] = Factor(matrix[1:, 1:], surface.vertex_island[1:]).solve(sources.T[1:]).T
    floors = [potential[tip].max() for potential, (tip, _) in zip(potentials, tips, strict=True)]
    return np.maximum(potentials, np.array(floors)[:, None])


def _narrows(surface: Surface, potential: Floats, wanted: Wanted) -> Iterator[Narrows]:
    rank, depths, girth, area, size = _profile(surface, potential, surface.areas / wanted.least)
    at = (depths[:-1] + depths[1:]) / 2
    girth = np.divide(*(_nearby(np.add, x, at, girth, -0.03, 0.03) for x in (girth, girth**0)))

    def swell(reach: float) -> Floats:
        return np.interp(at + reach * girth, at, girth) / girth

    close = swell(0.1) * swell(-0.1)
    flare = np.maximum(close, np.sqrt(close * swell(0.25) * swell(-0.25).clip(0.5)))
    bulbs = [_nearby(np.maximum, girth, at, girth, *ends) / girth for ends in ((-0.9, 0), (0, 0.9))]
    tightest = _nearby(np.minimum, girth, at, girth, -0.3, 0.3) > 0.97 * girth
    flare = np.maximum(flare, tightest * np.minimum(*bulbs) * 1.1)
    flare *= girth < wanted.stoutest * np.sqrt(area + girth[0] ** 2 / 4)  # a sleeve lacks its hand
    flare *= (size > 1) & (area < wanted.most * surface.areas.sum()) & (at > 0.08 * girth)
    flare *= flare >= _nearby(np.maximum, flare, at, girth, -0.06, 0.06)
    if not flare.max() > _HUNCH:
        return
    sweep, taper = Sweep(surface, np.interp(rank, _BOUNDS, depths)), (1 - swell(-0.1)) / 0.1
    while flare.max() > _HUNCH:
        best = int(flare.argmax())
        yield Narrows(sweep, float(at[best]), float(girth[best]), float(taper[best]))
        flare[np.abs(at - at[best]) < 0.12 * girth[best]] = 0


def _nearby(
    reduction: np.ufunc, values: Floats, at: Floats, girth: Floats, start: float, stop: float
) -> Floats:
    """For each level, the `values` reduced over those from `start` to `stop` girths past it."""
    windows = np.empty(2 * LEVELS, np.intp)
    windows[::2] = np.searchsorted(at, at + start * girth).clip(max=LEVELS - 1)
    windows[1::2] = np.searchsorted(at, at + stop * girth, "right")
    return reduction.reduceat(np.append(values, 0), windows)[::2]


def _profile(surface: Surface, potential: Floats, least: Floats) -> tuple[Floats, ...]:
    """The level of each vertex, and the depth of the levels' bounds; and at each level its girth,
    and the area and the sum of `least` so far. The girth comes from the coarea formula.
    """
    order = np.argsort(potential)
    reach = np.sqrt(np.cumsum(surface.vertex_areas[order]) / surface.areas.sum())
    bounds = np.interp(_BOUNDS / LEVELS, reach, ascending := potential[order]) + 1e-9 * _BOUNDS
    rank = np.empty(len(order))
    rank[order] = np.interp(ascending, bounds, _BOUNDS)
    values, levels = potential[surface.triangles], rank[surface.triangles]
    (a, b, c), (cot_a, cot_b, cot_c) = values.T, surface.cotangents.T
    energy = (cot_c * (b - a) ** 2 + cot_a * (c - b) ** 2 + cot_b * (a - c) ** 2).clip(0) / 2
    low, high = corner_min(levels), corner_max(levels)
    span = np.maximum(high - low, 1e-3) / (corner_max(values) - corner_min(values) + 1e-300)
    # Each triangle gives every level in its range the same length, and the same flux.
    amounts = np.sqrt(energy * surface.areas) * span, energy * span, surface.areas, least
    girth, flux, area, size = spread(low, high, np.stack(amounts, axis=1).T)
    girth, flux = girth + 1e-9, flux + 1e-9
    depths = np.append(0, np.cumsum(np.diff(bounds) * girth / flux))
    girth = np.maximum(girth, girth[np.argmax(girth > 1e-6)] * (np.cumsum(girth) < 1e-6))
    return rank, depths, girth, np.cumsum(area), np.cumsum(size)
