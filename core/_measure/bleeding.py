"""Where an island's rim comes close to a part of itself that is far away on the model."""

from collections.abc import Iterable

import numpy as np

from .._arrays import Bools, Floats, Ints, Points, group_max
from .._mesh.gluing import following
from .._mesh.surface import Surface, origins
from .box_tree import boxes_around, meeting_boxes
from .cells import cells, in_unit_boxes
from .sweep import sweep_pairs

_FAR = 3.5  # gaps. The two sides of a narrow dart are nearer than this, and may bleed freely.
_CORNER = 1.12  # gaps from an edge to the corners of the strip outside it
_NOTCH = 7  # times their distance in the map; a corner that is merely pinched is not cut out


def bleeding_edges(
    surface: Surface, points: Points, places: Floats, gap: Floats, near: Floats | None = None
) -> Ints:
    """The pairs (2, N) of positions in `loops` that face each other across less than `gap` (I,).

    `places` (3T, 3) are the corners on the model, at the scale of the map `points`. Points that
    are nearer than `near` (I,) there may bleed, however small the gap is.
    """
    loops, island = surface.loops, surface.rim_island
    far = _FAR * gap if near is None else np.maximum(_FAR * gap, near)
    start, end = points[loops.vertices], points[loops.vertices[loops.next]]
    ends = places[np.stack([loops.halfedges, following(loops.halfedges)])]
    # A margin as large as the island would make every pair of its edges a candidate.
    reach = np.linalg.norm(
        ends[0] - ends[0, origins(island, np.arange(len(island)))[island]], axis=1
    )
    roomy = (gap > 0) & (2 * group_max(reach, island, len(gap)) > _FAR * gap)
    edges, pairs = np.flatnonzero(roomy[island] & (start != end)), [np.empty((2, 0), np.intp)]
    if not len(edges):
        return pairs[0]
    lengths = np.linalg.norm(ends[1] - ends[0], axis=1)
    for met in _near_pairs(start[edges], end[edges], island[edges], gap):
        a, b = edges[np.stack(met)]
        apart = np.linalg.norm(ends[0, a] - ends[0, b], axis=1) + lengths[a] + lengths[b]
        a, b = (x[(island[a] == island[b]) & (apart > far[island[a]])] for x in (a, b))
        for _ in range(2):
            bleeds = _faces_far_edge(start, end, ends, gap[island[a]], far[island[a]], a, b)
            a, b = b[bleeds], a[bleeds]
        pairs.append(np.stack([a, b]))
    return np.hstack(pairs)


def _near_pairs(
    start: Points, end: Points, island: Ints, gap: Floats
) -> Iterable[tuple[Ints, Ints]]:
    """In chunks. Each island gets a cell of its own, as they may all lie at one place."""
    ends, scale = in_unit_boxes(np.append(start, end), np.tile(island, 2), gap)
    ends, padding = ends.reshape(2, -1), (gap / 2 * scale)[island]
    if pairs := sweep_pairs(ends[0], ends[1], island, _CORNER * padding):
        return [pairs]
    return meeting_boxes(boxes_around(ends + cells(len(gap))[island], padding))


def _faces_far_edge(
    start: Points, end: Points, ends: Floats, gap: Floats, far: Floats, a: Ints, b: Ints
) -> Bools:
    """Whether edge a enters the strip outside edge b, at a point far from b on the model."""
    length = np.abs(end[b] - start[b])
    to_local = (end[b] - start[b]).conj() / length
    origin, step = (start[a] - start[b]) * to_local, (end[a] - start[a]) * to_local
    along = _clip(origin.real, step.real, -gap / 2, length + gap / 2)
    across = _clip(origin.imag, step.imag, -gap, gap / 100)
    first, last = np.maximum(along[0], across[0]), np.minimum(along[1], across[1])
    shares = np.stack([first, last])[..., None]
    nearest = ((origin.real + shares[..., 0] * step.real) / length).clip(0, 1)[..., None]
    on_a = ends[0, a] + shares * (ends[1, a] - ends[0, a])
    on_b = ends[0, b] + nearest * (ends[1, b] - ends[0, b])
    far = np.maximum(far, _NOTCH * np.abs(origin.imag + shares[..., 0] * step.imag))
    return (first < last) & (np.linalg.norm(on_a - on_b, axis=2) > far).any(axis=0)


def _clip(origin: Floats, step: Floats, low: Floats, high: Floats) -> Floats:
    """The range (2, N) of t in [0, 1] for which origin + t step lies between the bounds."""
    step = np.where(np.abs(step) > 1e-100, step, 1e-100)
    return np.sort([(low - origin) / step, (high - origin) / step], axis=0).clip(0, 1)
