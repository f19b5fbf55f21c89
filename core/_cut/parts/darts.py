"""Seams that open a part: a first slit, the length of a tube, and darts toward its worst place."""

import numpy as np

from ..._arrays import Bools, Floats, Ints, group_any, group_argmax, group_mean
from ..._mesh.surface import Surface
from ..graph import Graph
from ..tree import handle_bridges
from .forecast import ScaleForecast
from .routes import Routes

_FUNNEL = 0.5  # radians by which a tube's rim turns less than a hole in a sheet
_LARGE_HOLE, _CRUSHED_HOLE = 0.3, 0.6  # its length over the root of the area; its log scale
_HOOKED = 0.35  # what a dart's promise loses for each radian that it turns just before its tip
_THRIFT = (0.3, 1, 2)  # powers of a dart's cost by which its promise is divided


def propose_darts(
    routes: Routes, forecast: ScaleForecast, dearest: Floats
) -> tuple[list[Ints], Bools]:
    """Sets of half-edges with one dart for each island, from bold ones to cheap ones; and the
    islands whose dart goes to the far end of a tube, and cannot be done without. Such a dart
    costs at most `dearest` (I,) times the root of the area.
    """
    surface, field = forecast.field.surface, forecast.field
    promise = forecast.promise()
    island, count = surface.vertex_island, surface.island_count
    reachable = np.isfinite(routes.distance) & (promise > 0)
    reachable &= forecast.log_scale < 0  # the sides of a dart into a saddle would overlap
    at_end = _tube_ends(forecast) & (
        routes.distance < (dearest * np.sqrt(surface.island_sum(surface.areas)))[island]
    )
    is_tube = group_any(at_end, island, count)
    reachable, promise = np.where(is_tube[island], at_end, reachable), np.abs(promise) + 1e-30
    promise /= 1 + _HOOKED * routes.hooks()
    distance = np.where(reachable, routes.distance, 0)
    toll = distance + 0.15 * group_mean(distance, field.mass, island, count)[island] + 1e-30
    proposals, tried = [], np.empty(0, np.intp)
    for power in _THRIFT:
        tips = group_argmax(np.where(reachable, promise / toll**power, 0), island, count)
        tips = np.setdiff1d(tips[reachable[tips]], tried)
        if len(tips):
            proposals.append(routes.paths(tips))
            tried = np.append(tried, tips)
    return proposals, is_tube


def _tube_ends(forecast: ScaleForecast) -> Bools:
    """The vertices of the large holes that the map would crush, such as a cuff or an armhole."""
    surface = forecast.field.surface
    loops, at_end = surface.loops, np.zeros(surface.vertex_count, bool)
    sizes = np.sqrt(surface.island_sum(surface.areas))[surface.loop_island]
    large = loops.sum(surface.edge_lengths(loops.halfedges)) > _LARGE_HOLE * sizes
    at_end[loops.vertices] = large[loops.loop] & (
        forecast.log_scale[loops.vertices] < -_CRUSHED_HOLE
    )
    return at_end


def slit_cuts(graph: Graph, allowed: Bools) -> Ints:
    """On closed islands, the cheapest way between the two `allowed` vertices farthest apart."""
    surface, island = graph.surface, graph.surface.vertex_island
    count, points = surface.island_count, graph.points
    # A round island has no long axis, and is slit from top to bottom.
    stretched = points * [1, 1, 1.15]
    origin = np.stack([group_mean(x, surface.vertex_areas, island, count) for x in stretched.T], 1)
    tips = []
    for _ in range(2):
        reach = np.linalg.norm(stretched - origin[island], axis=1)
        tips.append(group_argmax(np.where(allowed, reach, reach * 1e-3), island, count))
        origin = stretched[tips[-1]]
    return Routes(graph).start_from(tips[0]).paths(tips[1])


def tube_rims(surface: Surface, normals: Floats) -> Ints:
    """For each island the two loops (2, I) that it runs between like a tube, or else -1."""
    loops, island, count = surface.loops, surface.loop_island, surface.island_count
    if not (surface.loop_counts > 1).any():
        return np.full((2, count), -1)
    lengths, longest = loops.sum(surface.edge_lengths(loops.halfedges)), []
    remaining = lengths.copy()
    for _ in range(3):
        longest.append(group_argmax(remaining, island, count))
        remaining[longest[-1][longest[-1] >= 0]] = 0
    rims, turning = np.stack(longest[:2]), loops.sum(surface.curvature[loops.vertices])
    # A rim with a flange turns like a hole, but a tube still faces all ways alike.
    facing = np.linalg.norm([surface.island_mean(x, surface.areas) for x in normals.T], axis=0)
    all_round = (facing < 0.35) & (lengths[rims[1]] > 0.6 * lengths[rims[0]])
    is_tube = (surface.loop_counts >= 2) & (
        all_round | (turning[rims].min(axis=0) > _FUNNEL - 2 * np.pi)
    )
    is_tube &= (surface.loop_counts == 2) | (lengths[longest[2]] < 0.85 * lengths[rims[1]])
    return np.where(is_tube & (surface.genus == 0), rims, -1)


def tube_cuts(graph: Graph, rims: Ints) -> Ints:
    """The cheapest way between each pair of loops (2, N). It may pass through holes in the wall."""
    loops = graph.surface.loops
    near, far = (loops.vertices[np.isin(loops.loop, side)] for side in rims)
    routes, surface = Routes(graph).start_from(near), graph.surface
    best = group_argmax(-routes.distance[far], surface.vertex_island[far], surface.island_count)
    return routes.paths(far[best[best >= 0]])


def girdle_cuts(graph: Graph, roots: Ints) -> Ints:
    """On tori, the shortest loop through each root, which leaves a tube."""
    forest, bridges = handle_bridges(graph, roots, roots[:0])
    bridges = bridges[np.unique(graph.surface.island[bridges // 3], return_index=True)[1]]
    left, right = (graph.paths(forest, ends) for ends in graph.ends(bridges))
    return np.append(np.setxor1d(left, right), bridges)
