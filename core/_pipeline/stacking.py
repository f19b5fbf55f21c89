"""Set copies aside, and give them their originals' UVs once those are laid out.

That happens twice: before cutting, so that copies are cut alike, and after it, for the mirror
halves and repeated parts that the cuts set free.
"""

from dataclasses import dataclass, replace

import numpy as np

from .._arrays import Bools, Ints, Points, group_any, signed_areas
from .._mesh.congruent import find_congruent
from .._mesh.embedding import Embedding
from .._mesh.flat import Flat, joined
from .._mesh.gluing import BOUNDARY, following
from .._mesh.surface import Surface, cut_along, origins
from .._relax.repair import repair
from .._texels import from_texels, to_texels
from .diagnostics import Diagnostics
from .groups import island_groups
from .islands import new_cuts
from .layout import Layout
from .request import Request

_TOLERANCE = 2e-3  # of an island's radius


@dataclass(frozen=True)
class Copies:
    surface: Surface
    sides: Ints  # (3T,) the input's corner at which each side's original starts; -1 on diagonals
    is_mirrored: Bools  # (I,)
    source_islands: Ints  # (I,) those of the originals


def set_copies_aside(surface: Surface, request: Request) -> tuple[Bools, Copies | None]:
    """Which islands (I,) go on, and the others."""
    kept = np.ones(surface.island_count, bool)
    if not request.options.stack or surface.island_count < 2:
        return kept, None
    shape = Embedding.of_corners(surface, request.corners(surface))
    found = find_congruent(shape, _kinds(surface, request), _TOLERANCE)
    kept = found.original == np.arange(surface.island_count)
    if kept.all():
        return kept, None
    sides = found.sides[np.repeat(~kept[surface.island], 3)]
    return kept, Copies(
        surface.only(~kept),
        np.where(sides < 0, -1, surface.source_corners.ravel()[sides]),
        found.is_mirrored[~kept],
        surface.source_islands[found.original[~kept]],
    )


def _kinds(surface: Surface, request: Request) -> Ints:
    """Islands stack within their layout, at one density, and unless the user has steered them."""
    density = np.zeros(surface.island_count)
    if request.density is not None:
        weights = np.log(request.density)[request.mesh.vertices_of(surface)].mean(axis=1)
        density = surface.island_mean(weights, surface.areas).round(2)
    kinds = np.unique(island_groups(surface, request) + 1j * density, return_inverse=True)[1]
    return np.where(request.is_steered(surface) | request.is_marked(surface), -1, kinds)


def fail_with_originals(copies: Copies | None, log: Diagnostics) -> None:
    if copies:
        log.follow(copies.surface.source_islands, copies.source_islands)


def stack_copies(layout: Layout, copies: Copies | None, request: Request) -> Layout:
    if copies is None:
        return layout
    flat, laid = layout.flat, layout.flat.surface
    halfedge = np.full(request.mesh.triangles.size + 1, -1)
    halfedge[laid.source_corners.ravel()] = np.arange(len(laid.twin))
    surface, image = copies.surface, halfedge[copies.sides]
    placed = surface.island_sum((image >= 0).reshape(-1, 3).any(axis=1)) > 0
    if not placed.any():
        return layout
    backwards = np.repeat(copies.is_mirrored[surface.island], 3)
    kept = np.repeat(placed[surface.island], 3)
    surface, image, backwards = surface.only(placed), image[kept], backwards[kept]
    sides = np.flatnonzero(image >= 0)
    opened = sides[(laid.twin[image[sides]] == BOUNDARY) & (surface.twin[sides] != BOUNDARY)]
    surface = cut_along(surface, opened) if len(opened) else surface
    tails = np.where(backwards, following(image), image)[sides]
    vertex = origins(surface.triangles.ravel()[sides], laid.triangles.ravel()[tails])
    island = origins(surface.vertex_island, laid.vertex_island[vertex])
    scale = (laid.unit[island] / surface.unit)[surface.vertex_island]
    per_vertex = flat.points[vertex] * scale, flat.held[vertex], flat.cones[vertex]
    whole = joined([flat, Flat(surface, *per_vertex, flat.pose[island], flat.aspect_ratio[island])])
    return Layout(
        whole,
        np.append(layout.uv, layout.uv[vertex]),
        new_cuts(whole.surface, request),
        np.append(layout.groups, layout.groups[island]),
        np.append(layout.originals, layout.originals[island]),
    )


def offset_copies(layout: Layout, request: Request) -> Layout:
    """Move the copies past the last column of tiles, where a bake does not see them."""
    if not (request.options.stack_offset and layout.is_copy.any()):
        return layout
    columns = max(np.ceil(layout.uv.real.max() - 1e-6) - np.floor(layout.uv.real.min() + 1e-6), 1)
    uv: Points = layout.uv + columns * layout.is_copy[layout.flat.surface.vertex_island]
    return replace(layout, uv=uv)


def repair_stacks(layout: Layout, request: Request) -> Layout:
    """A copy may split a dented quad along its other diagonal, and flip there. Inner vertices then
    move in the whole stack, until the triangles of all its islands are right.
    """
    surface, count = layout.flat.surface, len(layout.originals)
    if not layout.is_copy.any():
        return layout
    spoiled = group_any(layout.stored.flipped, surface.island, count) & layout.is_copy
    chosen = np.isin(layout.originals, layout.originals[spoiled])
    if not chosen.any():
        return layout
    part, own = layout.flat.only(chosen), chosen[surface.vertex_island]
    stack = np.unique(layout.originals[chosen], return_inverse=True)[1]
    texels = _merge_and_repair(part, stack, to_texels(layout.uv[own], request.tile))
    areas = part.surface.island_sum(np.abs(signed_areas(texels[part.surface.triangles])))
    scale = np.sqrt(part.surface.island_sum(part.surface.areas) / areas)
    uv, points = layout.uv.copy(), layout.flat.points.copy()
    uv[own], points[own] = (
        from_texels(texels, request.tile),
        texels * scale[part.surface.vertex_island],
    )
    return replace(layout, flat=replace(layout.flat, points=points), uv=uv)


def _merge_and_repair(flat: Flat, stack: Ints, points: Points) -> Points:
    """Treat each `stack` (I,) as one island, whose triangles lie in several layers."""
    surface = flat.surface
    keys = np.column_stack([stack[surface.vertex_island], points.real, points.imag])
    _, first, shared = np.unique(keys, axis=0, return_index=True, return_inverse=True)
    shared, leaders = shared.ravel(), np.unique(stack, return_index=True)[1]
    mirrored = surface.island_sum(signed_areas(points[surface.triangles])) < 0
    backwards, triangles = mirrored[surface.island, None], shared[surface.triangles]
    layers = replace(
        surface,
        triangles=np.where(backwards, triangles[:, ::-1], triangles),
        lengths=np.where(backwards, surface.lengths[:, [1, 0, 2]], surface.lengths),
        island=stack[surface.island],
        unit=surface.unit[leaders],
    )
    held = np.zeros(len(first), bool)
    held[shared[flat.held]] = held[shared[surface.loops.vertices]] = True
    merged = Flat(
        layers,
        points[first],
        held,
        flat.cones[first],
        flat.pose[leaders],
        flat.aspect_ratio[leaders],
    )
    return repair(merged).points[shared]
