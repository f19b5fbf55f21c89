"""A coarse stand-in for a dense surface, with the same topology and the same boundary.

Some vertices are chosen as seeds, and every other vertex joins the cell of the nearest one. The
triangles whose corners lie in three cells then make the Delaunay triangulation of the seeds.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import count

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from .._arrays import (
    Bools,
    Floats,
    Ints,
    corner_max,
    corner_mean,
    forget,
    group_argmax,
    group_mean,
    onward,
    pair_keys,
    positions_in,
    renumbering,
    run_starts,
)
from . import geometry
from .cage import Cage
from .embedding import norms
from .gluing import BOUNDARY, following
from .morton import MORTON_BITS, morton_keys
from .surface import Surface
from .symmetry import NO_IMAGE, alike, polygon_sides, unmatched, vertex_images

_GENTLE_ROUNDS = 5  # of refinement; after them, a faulty cell keeps all of its vertices
_SHAPING_ROUNDS = 3  # in which a flat triangle is a fault too
_FLATTEST = 0.02  # by which the two short sides of a triangle exceed its longest
_TIE = 1e-3  # of an edge: noise that rounding does not outweigh, so mirrored cells come out alike
_UNMATCHED = 3  # times its length, for an edge that only one side of the mirror has


@dataclass(frozen=True)
class Proxy:
    """Each of its triangles stands for one of the dense surface's, corner by corner."""

    surface: Surface  # with the islands, units and polygons of the dense one
    vertices: Ints  # (v,) the dense surface's vertex that each one is
    triangles: Ints  # (t,)
    cell: Ints  # (V,) the proxy's vertex that is nearest
    distance: Floats  # (V,) from that, along edges
    parent: Ints  # (V,) the next vertex on the way there, or -1
    edges: "Edges"

    @property
    def halfedges(self) -> Ints:
        """The dense surface's half-edge between the same two cells, for each of the proxy's."""
        return (3 * self.triangles[:, None] + np.arange(3)).ravel()

    def release(self) -> None:
        """Free what is large, and can be computed again."""
        forget(self.edges, "lengths")

    def flags(self, flags: Bools) -> Bools:
        """Its half-edges that are flagged on the dense surface, all of which it has kept."""
        own, vertex, size = (
            np.flatnonzero(flags),
            self.edges.surface.triangles.ravel(),
            len(self.vertices),
        )
        keys = pair_keys(self.cell[vertex[own]], self.cell[vertex[following(own)]], size)
        coarse = self.surface.triangles
        return np.isin(pair_keys(coarse, onward(coarse), size).ravel(), keys)


def even_density(surface: Surface, vertices: Floats | int) -> Floats:
    """For about so many on each island: half by area, and half where the mesh has its own."""
    island = surface.vertex_island
    by_area = surface.vertex_areas / surface.island_sum(surface.areas)[island]
    shares = (by_area + 1 / np.bincount(island)[island]) / 2
    return shares * np.broadcast_to(vertices, surface.island_count)[island]


def coarsen(
    surface: Surface,
    points: Floats,
    density: Floats,
    image: Ints | None = None,
    cage: Cage | None = None,
) -> Proxy:
    """`density` (V,) is each vertex's chance to stay. Those with 1 or more do, with the edges
    between them, as does the boundary. With an `image` (3T,), the proxy is as symmetric.
    Where a `cage`'s vertices alone stay, the proxy has its edges and polygons too.
    """
    image = np.broadcast_to(NO_IMAGE, len(surface.twin)) if image is None else image
    other = vertex_images(surface, image)
    density = density.copy()
    density[surface.loops.vertices] = 1
    size = surface.vertex_count
    cells = _Cells(Edges(surface, image, cage), np.full(size, np.inf), *np.full((2, size), -1))
    return _grow(cells, _choose_seeds(surface.vertex_island, points, density, other), points, other)


def with_vertices(proxy: Proxy, points: Floats, more: Ints) -> Proxy:
    """The same, with `more` of the dense surface's vertices kept."""
    edges, ways = (
        proxy.edges,
        (proxy.distance.copy(), proxy.parent.copy(), proxy.vertices[proxy.cell]),
    )
    return _grow(_Cells(edges, *ways), more, points, vertex_images(edges.surface, edges.image))


def _grow(cells: "_Cells", seeds: Ints, points: Floats, other: Ints) -> Proxy:
    for round_ in count():
        cells.add(np.union1d(seeds, other[seeds]))
        proxy, is_doubled = cells.triangulate(points)
        seeds = _refinements(cells.edges.surface, proxy, is_doubled, round_)
        if not len(seeds):
            break
    return proxy


def _choose_seeds(island: Ints, points: Floats, density: Floats, other: Ints) -> Ints:
    """The middle vertex of each stretch of a space-filling curve; one of each mirrored pair."""
    number = np.arange(len(island))
    leads = (island < island[other]) | ((island == island[other]) & (number <= other))
    free = np.flatnonzero(leads & (density > 0) & (density < 1))
    own, image = (points.take(x, axis=0) for x in (free, other[free]))
    folded = (own + image + np.abs(own - image)) / 2
    order = np.argsort(pair_keys(island[free], morton_keys(folded), 8**MORTON_BITS))
    free, folded = free[order], folded.take(order, axis=0)
    stretch = np.cumsum(run_starts(island[free], np.floor(np.cumsum(density[free])))) - 1
    size = int(stretch.max(initial=-1)) + 1
    middles = np.stack([group_mean(x, density[free], stretch, size) for x in folded.T], axis=1)
    offsets = norms(folded - middles.take(stretch, axis=0))
    return np.append(np.flatnonzero(density >= 1), free[group_argmax(-offsets, stretch, size)])


@dataclass(frozen=True)
class Edges:
    """The sides of the dense surface's polygons, so that a cut can follow the way to a seed."""

    surface: Surface
    image: Ints
    cage: Cage | None

    @property
    def caged(self) -> Bools:
        """The islands that have a cage."""
        return np.zeros(self.surface.island_count, bool) if self.cage is None else self.cage.islands

    @cached_property
    def lengths(self) -> csr_array:
        surface, image = self.surface, self.image
        noise = 1 + _TIE * np.random.default_rng(0).random(len(image))
        # By the count of edges, the shortest way between two of a cage's vertices is their loop.
        lengths = np.where(self.caged[surface.island, None], 1, surface.mollified_lengths)
        lengths = alike(surface, image, lengths.ravel() * noise)
        lengths[unmatched(surface, image)] *= _UNMATCHED
        sides, vertex = polygon_sides(surface), surface.triangles.astype(np.int32)
        ends = vertex.ravel()[sides], onward(vertex).ravel()[sides]
        return csr_array((lengths[sides], ends), (surface.vertex_count,) * 2)


@dataclass(frozen=True)
class _Cells:
    """Their arrays change as seeds are added."""

    edges: Edges
    _distance: Floats
    _parent: Ints
    _seed: Ints

    def add(self, seeds: Ints) -> None:
        distance, parent, seed = dijkstra(
            self.edges.lengths, True, seeds, True, limit=self._distance.max(), min_only=True
        )
        won = np.flatnonzero(distance < self._distance)
        self._distance[won], self._seed[won] = distance[won], seed[won]
        self._parent[won] = parent[won].clip(-1)
        # A vertex that only diagonals lead to
        lost = np.flatnonzero(self._seed < 0)
        self._distance[lost], self._seed[lost] = 0, lost

    def triangulate(self, points: Floats) -> tuple[Proxy, Bools]:
        """Also the half-edges that have the same ends as another."""
        surface, is_seed = self.edges.surface, self._parent < 0
        cell, vertices = renumbering(is_seed)[self._seed], np.flatnonzero(is_seed)
        a, b, c = (corners := cell[surface.triangles]).T
        survives = (a != b) & (b != c) & (c != a)
        # A triangle that names a vertex twice stays as it is, once its corners are seeds.
        odd = np.flatnonzero(~survives & is_seed[surface.triangles[:, 0]])
        survives[odd] = is_seed[surface.triangles[odd]].all(axis=1)
        kept = np.flatnonzero(survives)
        twin, is_doubled = _pair_halfedges(surface, kept, corners[kept])
        coarse = replace(
            surface,
            triangles=corners[kept],
            twin=twin,
            island=surface.island[kept],
            lengths=geometry.edge_lengths(points[vertices], corners[kept]),
            source_corners=surface.source_corners[kept],
            polygons=(self.edges.cage or surface).polygons[kept],
        )
        ways = self._distance, self._parent, self.edges
        return Proxy(coarse, vertices, kept, cell, *ways), is_doubled


def _pair_halfedges(dense: Surface, kept: Ints, triangles: Ints) -> tuple[Ints, Bools]:
    """Triangles that were neighbours stay so. The others are paired by their vertices."""
    own = (3 * kept[:, None] + np.arange(3)).ravel()
    tail, head, size = triangles.ravel(), onward(triangles).ravel(), dense.vertex_count
    keys, was = pair_keys(tail, head, size), dense.twin[own]
    place = np.full(len(dense.twin) + 1, BOUNDARY, np.int32)
    place[own] = np.arange(len(own))
    twin = place[was].astype(np.intp)
    loose = np.flatnonzero((twin == BOUNDARY) & (was != BOUNDARY))
    twin[loose] = positions_in(keys, pair_keys(head[loose], tail[loose], size))
    ascending = np.sort(keys)
    return twin, np.isin(keys, ascending[~run_starts(ascending)])


def _refinements(surface: Surface, proxy: Proxy, is_doubled: Bools, round_: int) -> Ints:
    """New seeds, where a cell is no disk, two cells meet twice, or a triangle is flat."""
    faulty, triangles = ~_are_disks(surface, proxy), is_doubled.reshape(-1, 3).any(axis=1)
    if round_ >= _GENTLE_ROUNDS:
        faulty[proxy.surface.triangles[triangles]] = True
        return np.flatnonzero(faulty[proxy.cell] & (proxy.parent >= 0))
    if round_ < _SHAPING_ROUNDS:
        lengths = proxy.surface.lengths
        is_flat = 3 * corner_mean(lengths) < (2 + _FLATTEST) * corner_max(lengths)
        triangles |= is_flat & ~proxy.edges.caged[proxy.surface.island]
    corners = surface.triangles[proxy.triangles[triangles]]
    seeds = corners[np.arange(len(corners)), proxy.distance[corners].argmax(axis=1)]
    if faulty.any():
        seeds = np.append(seeds, group_argmax(proxy.distance, proxy.cell, len(faulty))[faulty])
    return seeds[proxy.parent[seeds] >= 0]


def _are_disks(surface: Surface, proxy: Proxy) -> Bools:
    """By the Euler characteristic of what lies wholly in each cell.

    A triangle with two corners in a cell takes half an edge off that, and so does one with three.
    """
    a, b, c = proxy.cell[surface.triangles].T
    sizes, count = np.bincount(proxy.cell), len(proxy.vertices)
    halves = np.bincount(np.where(b == c, b, a)[(a == b) | (b == c) | (c == a)], minlength=count)
    is_used = np.bincount(proxy.surface.triangles.ravel(), minlength=count) > 0
    return is_used & ((2 * sizes - halves == 2) | (sizes == 1))
