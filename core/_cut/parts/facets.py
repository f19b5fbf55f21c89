"""Flat faces, whatever their triangulation, and which regions of a mesh are hard surfaces."""

import numpy as np

from ..._arrays import (
    Bools,
    Floats,
    Ints,
    components,
    corner_max,
    corner_mean,
    group_any,
    group_max,
    group_mean,
    group_sum,
    onward,
    pairs_within,
    run_starts,
)
from ..._mesh.embedding import Embedding, dot, unit_vectors
from ..._mesh.gluing import BOUNDARY, connected_triangles
from ..._mesh.surface import Surface
from ..._mesh.symmetry import polygon_sides

_EXACT, _FLAT, _GENTLE = np.radians([0.05, 0.3, 2])
_WARP = np.radians(2)  # by which the normals of one facet may differ
_CREASE = np.radians(42)
_FADED, _STRAIGHT = np.radians([22, 35])
_MACHINED = 0.6  # the share of a patch that is exactly flat or regular
_FEWEST_TRIANGLES = 8  # of a panel; fewer are just the faces of a coarse mesh
_PANEL = 0.42  # its bending at creases over that elsewhere, times its smooth share squared
_MANY_TIPS = 12 * np.pi  # of positive curvature; a ball has 4π
_LARGE_FACET, _FEW_FLATS = 0.004, 0.12  # of a patch: a flat face, and all of those together
_WOBBLE = 0.15
_LEAST_HARD, _LEAST_SOFT = 0.02, 0.1  # of an island, for a region to be treated in its own way


def regions_between(surface: Surface, cuts: Bools) -> tuple[int, Ints]:
    """Count and label the groups of triangles that these half-edges leave joined."""
    return connected_triangles(np.where(cuts, BOUNDARY, surface.twin))


def borders_of(surface: Surface, labels: Ints | Bools) -> Bools:
    """The inner half-edges across which the `labels` (T,) differ."""
    own = np.repeat(labels, 3)
    return (surface.twin != BOUNDARY) & (own != labels[surface.twin // 3])


def border_around(surface: Surface, side: Bools) -> Ints:
    """The inner half-edges of these triangles that face others, with work for those alone."""
    own = np.flatnonzero(side)
    twin = surface.twin.reshape(-1, 3).take(own, axis=0).ravel()
    found = np.flatnonzero(~side[twin // 3] & (twin != BOUNDARY))
    return 3 * own[found // 3] + found % 3


def find_facets(shape: Embedding, walls: Bools) -> Ints:
    """Label the triangles by polygon, with coplanar ones as one unless `walls` part them."""
    surface, sides = shape.surface, polygon_sides(shape.surface)
    bends = np.abs(shape.bends) - shape.bend_errors
    count, facet = regions_between(surface, sides & (walls | (bends > _FLAT)))
    # On a fine, gently curved mesh small bends add up.
    sums = [group_sum(x * surface.areas, facet, count) for x in shape.normals.T]
    astray = dot(shape.normals, unit_vectors(np.stack(sums, 1)).take(facet, 0)) < np.cos(_WARP)
    warped = group_mean(astray, surface.areas, facet, count) > 0.05
    if not warped.any():
        return facet
    limit = np.repeat(np.where(warped, 0, _FLAT)[facet], 3)
    return regions_between(surface, sides & (walls | (bends > limit)))[1]


def follow_creases(shape: Embedding, angle: float) -> Bools:
    """The half-edges of the straight lines that mostly bend by this angle, to where they fade."""
    surface, bends = shape.surface, np.abs(shape.bends)
    edges = np.flatnonzero((bends > _FADED) & (surface.twin > np.arange(len(bends))))
    leaving = np.append(edges, surface.twin[edges])
    order = np.argsort(surface.triangles.ravel()[leaving], kind="stable")
    vertex, heading = (
        surface.triangles.ravel()[leaving[order]],
        unit_vectors(shape.along(leaving[order])),
    )
    a, b = pairs_within(np.arange(len(order)), vertex)
    straight = dot(heading[a], heading[b]) < -np.cos(_STRAIGHT)
    count, line = components(len(edges), *(order[x[straight]] % max(len(edges), 1) for x in (a, b)))
    strong = group_mean(bends[edges] > angle, surface.edge_lengths(edges), line, count) > 0.4
    creases = np.zeros(len(bends), bool)
    creases[edges] = creases[surface.twin[edges]] = strong[line] | (bends[edges] > 1.4 * angle)
    return creases


def find_hard_regions(shape: Embedding, facet: Ints) -> tuple[Bools, Bools]:
    """The triangles of hard surfaces, and among them those that are geometrically exact.

    Between creases, a patch is hard if it is made of planes and regular strips, or if it is a
    panel: smooth, and bent mostly at its border. Small regions go with what surrounds them.
    """
    surface, bends = shape.surface, np.abs(shape.bends)
    creases = follow_creases(shape, _CREASE)
    count, patch = regions_between(surface, creases)
    machined = (group_mean(_is_exact(shape), surface.areas, patch, count) > _MACHINED)[patch]
    bending = bends * surface.lengths.ravel()
    around, inside = (
        group_sum(bending * x, np.repeat(patch, 3), count) for x in (creases, ~creases)
    )
    contrast = 2 * around / (inside + 1e-300) * (np.bincount(patch) >= _FEWEST_TRIANGLES)
    smoothness = group_mean(_has_side(shape, bends < _GENTLE), surface.areas, patch, count)
    hard = machined | ((contrast * smoothness**2 > _PANEL) & (smoothness > 0.5))[patch]
    if hard.any():
        hard &= ~_is_sculpted(shape, facet, patch)[patch]
    if not hard.any():
        return hard, hard
    hard &= _region_shares(shape, hard) > _LEAST_HARD
    mostly = (surface.island_mean(hard, surface.areas) > 0.5)[surface.island]
    hard |= mostly & ((_region_shares(shape, hard) < _LEAST_SOFT) | (contrast > 1)[patch])
    return hard, hard & machined


def _is_sculpted(shape: Embedding, facet: Ints, patch: Ints) -> Bools:
    """Patches with many tips and no large flat faces, such as a whole aircraft. They have limbs,
    however exactly they were modelled, unless they come from a lathe.
    """
    surface, count = shape.surface, int(patch.max()) + 1
    vertex = surface.triangles.ravel()
    inner = ~group_any(
        borders_of(surface, patch) | (surface.twin == BOUNDARY), vertex, surface.vertex_count
    )
    convex = (surface.curvature.clip(0) * inner / np.bincount(vertex))[surface.triangles]
    convex = 3 * corner_mean(convex)
    areas = group_sum(surface.areas, patch, count)
    large = facet_areas(surface, facet)[facet] > _LARGE_FACET * areas[patch]
    flat = group_mean(large, surface.areas, patch, count)
    sculpted = (group_sum(convex, patch, count) > _MANY_TIPS) & (flat < _FEW_FLATS)
    members = np.flatnonzero(sculpted[patch])
    members = members[np.argsort(patch[members], kind="stable")]
    for own in np.split(members, np.flatnonzero(run_starts(patch[members])))[1:]:
        middles = corner_mean(shape.points[surface.triangles[own]])
        sculpted[patch[own[0]]] = not _is_revolved(middles, shape.normals[own], surface.areas[own])
    return sculpted


def _is_revolved(points: Floats, normals: Floats, areas: Floats) -> bool:
    """Whether some rotation moves all the points along the surface."""
    weights = np.sqrt(areas / areas.sum())[:, None]
    points = points - np.average(points, axis=0, weights=areas)
    moments, shifts = np.cross(points, normals) * weights, normals * weights
    unexplained = moments - shifts @ np.linalg.lstsq(shifts, moments, rcond=None)[0]
    values, axes = np.linalg.eigh(unexplained.T @ unexplained)
    return bool(values[0] < _WOBBLE**2 * np.sum((np.cross(points, axes[:, 0]) * weights) ** 2))


def _is_exact(shape: Embedding) -> Bools:
    """Triangles that are coplanar with a neighbour, or are one of a cone's equal sides."""
    bends, lengths = shape.bends.reshape(-1, 3), shape.surface.lengths
    regular = (np.abs(bends - onward(bends)) < 1e-3 * np.abs(bends)) & (np.abs(bends) < _CREASE)
    regular &= np.abs(lengths - onward(lengths)) < 1e-4 * lengths
    flat = _has_side(shape, np.abs(shape.bends) < _EXACT + shape.bend_errors / 10)
    return flat | corner_max(regular)


def _has_side(shape: Embedding, flags: Bools) -> Bools:
    return corner_max((flags & (shape.surface.twin != BOUNDARY)).reshape(-1, 3))


def _region_shares(shape: Embedding, flags: Bools) -> Floats:
    """For each triangle, how much of its island is joined to it and flagged alike."""
    surface = shape.surface
    count, region = regions_between(surface, borders_of(surface, flags))
    return group_sum(surface.areas, region, count)[region] / shape.island_areas[surface.island]


def facet_areas(surface: Surface, facet: Ints) -> Floats:
    return group_sum(surface.areas, facet, int(facet.max()) + 1)


def is_regular_bend(shape: Embedding, facet: Ints, bent: Bools) -> Bools:
    """Those of the `bent` half-edges that join equal facets in a row, as on a coarse cylinder."""
    surface, own = shape.surface, np.repeat(facet, 3)
    areas = facet_areas(surface, facet)[own]
    equal = bent & (np.abs(np.log(areas / areas[surface.twin])) < 0.1)
    mine, theirs, count = own[equal], own[surface.twin[equal]], int(facet.max()) + 1
    in_row = group_max(theirs, mine, count) > -group_max(-theirs, mine, count)
    return equal & in_row[own] & in_row[own[surface.twin]]
