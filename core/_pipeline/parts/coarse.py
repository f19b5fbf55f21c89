"""Choose the cuts of a dense surface on a proxy: when, how coarse, and what the proxy must keep."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ..._arrays import (
    Bools,
    Floats,
    Ints,
    corner_max,
    corner_mean,
    group_any,
    group_max,
    group_sum,
    onward,
)
from ..._cut.parts.lifting import lift_cuts
from ..._cut.parts.refit import refit_cuts
from ..._mesh.cage import find_cage
from ..._mesh.embedding import Embedding
from ..._mesh.proxy import Proxy, coarsen, even_density, with_vertices
from ..._mesh.surface import Surface
from ..._mesh.symmetry import NO_IMAGE, images_of_edges, vertex_images
from .survey import Survey

_VERTICES, _FEWEST = 1200, 500  # on a smooth piece that is the whole layout, and on a small one
_GROWTH = 6  # times the root of a piece's vertices, so that a cell stays some edges wide
_TURN = 0.55  # radians from one vertex to the next, round a thin limb
_MOST_ADDED = 3  # times as many vertices, for such limbs and other detail
_DENSE = 4  # the least saving that is worth the way to the proxy and back
_DENSE_QUADS = 12  # likewise, where the proxy would lose the edge loops

Step = Callable[[Survey, Bools, Ints | slice], Bools]
"""Takes a survey, its cuts, and the dense triangle for each of its own. Returns more cuts."""


def make_proxy(
    shape: Embedding, image: Ints, hard: Bools, cuts: Bools, layout_area: Floats
) -> Proxy | None:
    """None, unless some piece is dense. Hard surfaces, `cuts` and the mirror plane stay whole."""
    surface, island, count = shape.surface, shape.surface.vertex_island, len(layout_area)
    free = ~_whole_vertices(surface, image, hard, cuts)
    sizes = group_sum(free, island, count)
    wanted = np.maximum(_VERTICES * np.sqrt(shape.island_areas / layout_area), _FEWEST)
    wanted = np.maximum(wanted, _GROWTH * np.sqrt(sizes))
    if not (is_large := sizes > _DENSE * wanted).any():
        return None
    cage = find_cage(surface, np.where(is_large, wanted, np.inf), ~free)
    density = _density(shape, free, wanted)
    in_quads = (
        surface.island_mean(corner_max(surface.diagonals.reshape(-1, 3)), surface.areas) > 0.5
    )
    least = np.where(in_quads, _DENSE_QUADS, _DENSE) * group_sum(density * free, island, count)
    if not (is_dense := cage.islands | (sizes > least)).any():
        return None
    polygons = np.where(hard, surface.polygons, cage.polygons)
    used = replace(cage, polygons=polygons) if cage.islands.any() else None
    density = np.where(cage.islands[island], cage.vertices, density)
    return coarsen(
        surface, shape.points, np.where(free & is_dense[island], density, 1), image, used
    )


def on_proxy(survey: Survey, cuts: Bools, step: Step, costs: Callable[[], Floats]) -> Bools:
    """The `cuts` with those that `step` adds. The real edges for them are chosen by `costs`."""
    surface, proxy = survey.surface, survey.proxy
    if proxy is None:
        return step(survey, cuts, slice(None))
    if (proxy.parent[on_cuts := surface.triangles.ravel()[cuts]] >= 0).any():
        proxy = with_vertices(proxy, survey.shape.points, on_cuts)
    coarse, before = _coarse_survey(survey, proxy), proxy.flags(cuts)
    after = step(coarse, before, proxy.triangles)
    if np.array_equal(before, after):
        return cuts
    fixed = _whole_vertices(surface, survey.image, survey.hard, cuts)
    fixed[surface.loops.vertices] = True
    fixed |= _is_left_whole(surface, proxy)
    lifted = lift_cuts(proxy, after & ~before, fixed)
    fixed |= proxy.edges.caged[surface.vertex_island]  # those cuts lie on edge loops already
    fitted = (
        lifted if fixed.all() else refit_cuts(survey.graph(surface, costs()), proxy, lifted, fixed)
    )
    rough, smooth = (cuts | survey.flags(surface, x, symmetric=False) for x in (lifted, fitted))
    # A path that is straightened can slip over a thin handle.
    slipped = (_topology(survey.cut(smooth)) != _topology(coarse.cut(after))).any(axis=0)
    return np.where(np.repeat(slipped[surface.island], 3), rough, smooth)


def _whole_vertices(surface: Surface, image: Ints, hard: Bools, cuts: Bools) -> Bools:
    lines = cuts | ((image == surface.twin) & (image != NO_IMAGE)) | np.repeat(hard, 3)
    return group_any(lines, surface.triangles.ravel(), surface.vertex_count)


def _is_left_whole(surface: Surface, proxy: Proxy) -> Bools:
    island = surface.vertex_island
    return ~group_any(proxy.parent >= 0, island, surface.island_count)[island]


def _density(shape: Embedding, free: Bools, wanted: Floats) -> Floats:
    surface, island, count = shape.surface, shape.surface.vertex_island, len(wanted)
    even = even_density(surface, wanted)
    added = (np.minimum(_detail_density(shape), 1) - even).clip(0) * free
    added *= np.minimum(_MOST_ADDED * wanted / (group_sum(added, island, count) + 1), 1)[island]
    return np.minimum(even + added, 1)


def _detail_density(shape: Embedding) -> Floats:
    """By the mean curvature, in whose local average the noise of a scan cancels."""
    surface, vertex = shape.surface, shape.surface.triangles.ravel()
    bending = group_sum(shape.bends * surface.lengths.ravel() / 2, vertex, surface.vertex_count)
    valence = np.bincount(vertex)
    for _ in range(2):
        shares = corner_mean((bending / valence)[surface.triangles])
        bending = group_sum(np.repeat(shares, 3), vertex, len(valence))
    return (bending / _TURN) ** 2 / surface.vertex_areas


def _coarse_survey(survey: Survey, proxy: Proxy) -> Survey:
    dense, surface, own = survey.surface, proxy.surface, proxy.halfedges
    positions = survey.shape.positions[proxy.vertices]
    shape = Embedding(surface, positions).numbered_afresh()
    # A thin limb bends sharply on the proxy, and has no crease for all that.
    sharpest = group_max(survey.creasing, proxy.cell[dense.triangles.ravel()], len(positions))
    sharpest = sharpest[surface.triangles]
    return replace(
        survey,
        shape=shape,
        image=_coarse_images(survey, proxy),
        **{n: getattr(survey, n)[proxy.triangles] for n in ("hard", "exact", "seen", "guarded")},
        facet=np.unique(survey.facet[proxy.triangles], return_inverse=True)[1],
        firm=proxy.flags(survey.firm),
        edge_seen=survey.edge_seen[own],
        creasing=np.minimum(np.abs(shape.bends), np.minimum(sharpest, onward(sharpest)).ravel()),
        paint=np.maximum(survey.paint[own], survey.paint[own][surface.twin] * (surface.twin >= 0)),
        proxy=None,
    )


def _coarse_images(survey: Survey, proxy: Proxy) -> Ints:
    dense = survey.surface
    if (survey.image == NO_IMAGE).all():
        return survey.image[proxy.halfedges]
    matched = group_any(survey.image != NO_IMAGE, dense.triangles.ravel(), dense.vertex_count)
    other = np.where(matched, proxy.cell[vertex_images(dense, survey.image)], -1)
    return images_of_edges(proxy.surface, other[proxy.vertices])


def _topology(cut: Surface) -> Floats:
    """By piece: its parts, their loops and their handles."""
    counts = np.ones(cut.island_count), cut.loop_counts, cut.genus
    return np.stack([np.bincount(cut.source_islands, x) for x in counts])
