"""Deform islands until their boundaries no longer cross, with no regard for stretch."""

from dataclasses import replace

import numpy as np

from .._arrays import (
    cross,
    onward,
    run_cumsum,
    run_ranks,
    run_starts,
)
from .._flatten.curve import best_fit_curve
from .._flatten.factor import Factor
from .._flatten.laplace import Laplace, cotan_laplacian
from .._measure.crossings import boundary_crossings
from .._mesh.flat import Flat, make_flat
from .crowding import Crowding

_MOST_TIED = 12  # vertices
_OPENINGS = (0.1, 0.25, 0.5, 0.8)  # the share of each concave angle that is taken out
_OVAL = 0.6  # 0 would be a circle, and 1 a slit


def open_outline(islands: Crowding) -> Crowding:
    """Make the outer loops less concave, until they no longer cross. Holes find their own shape."""
    flat, surface = _with_round_holes(islands), islands.flat.surface
    present = replace(surface, lengths=np.abs(onward(flat.corners) - flat.corners))
    laplace = Laplace(present, ~islands.holes())
    outer, angles = laplace.outer, present.curvature[laplace.outer.vertices]
    crossed, curve = np.ones(outer.count, bool), flat.points[outer.vertices]
    for opening in _OPENINGS:
        concave = angles.clip(max=0) * (1 - opening)
        convex = outer.shares(angles.clip(1e-9)) * (2 * np.pi - outer.sum(concave))[outer.loop]
        wider = best_fit_curve(outer, concave + convex, laplace.lengths)
        curve = np.where(crossed[outer.loop], wider, curve)
        edges = boundary_crossings(outer, curve, outer.loop)[0]
        crossed = np.bincount(outer.loop[edges], minlength=outer.count) > 0
        if not crossed.any():
            break
    opened = islands.at(make_flat(surface, laplace.harmonic_extension(curve)).points)
    clear = ~opened.islands_of(surface.loops.first[opened.holes() & opened.tangled_loops()])
    if not clear.any():
        return islands
    part = opened.only(clear)
    part = untie_loops(part.repaired(part.flat.points, part.flat.held))
    return islands.updated(clear, part, clear[clear])


def round_holes(islands: Crowding) -> Crowding:
    """Lay each tangled hole, such as a mouth, on the ellipse that is most like it."""
    flat = _with_round_holes(islands)
    held = flat.held.copy()
    held[flat.surface.loops.vertices] = True
    return islands.repaired(flat.points, held)


def _with_round_holes(islands: Crowding) -> Flat:
    flat, surface = islands.flat, islands.flat.surface
    holes = surface.loops.only(islands.holes() & islands.tangled_loops())
    if not holes.count:
        return flat
    lengths, rim = surface.edge_lengths(holes.halfedges), flat.points[holes.vertices]
    turn = np.exp(2j * np.pi * run_cumsum(holes.shares(lengths)[holes.previous], holes.first))
    centre, forward, back = (holes.mean(rim * turn**k, holes.dual(lengths)) for k in (0, -1, 1))
    size = (np.abs(forward) + np.abs(back)) / (1 + _OVAL)
    forward, back = (
        _OVAL * size * np.exp(1j * np.angle(forward)),
        size * np.exp(1j * np.angle(back)),
    )
    points, held = flat.points.copy(), flat.held.copy()
    points[holes.vertices] = (
        centre[holes.loop] + forward[holes.loop] * turn + back[holes.loop] / turn
    )
    held[surface.loops.vertices] = True
    changed = np.isin(surface.vertex_island, surface.vertex_island[holes.vertices])
    matrix, inside = cotan_laplacian(surface), np.flatnonzero(changed & ~held)
    factor = Factor(matrix[inside][:, inside], surface.vertex_island[inside])
    points[inside] -= factor.solve((matrix @ points)[inside])
    return replace(flat, points=points)


def untie_loops(islands: Crowding) -> Crowding:
    """Where a boundary ties a small loop, as in the corner of a hole, lay that across it."""
    flat, loops = islands.flat, islands.flat.surface.loops
    rim, (a, b) = flat.points[loops.vertices], islands.crossings
    steps, sizes = rim[loops.next] - rim, loops.sizes[loops.loop[a]]
    a, b = np.where(2 * (b - a) > sizes, [b, a], [a, b])
    counts = (b - a) % sizes
    small = np.flatnonzero((loops.loop[a] == loops.loop[b]) & (counts <= _MOST_TIED))
    if not len(small):
        return islands
    a, b, counts = (x[small[np.argsort(counts[small])]] for x in (a, b, counts))  # the largest last
    knot = rim[a] + steps[a] * cross(rim[b] - rim[a], steps[b]) / cross(steps[a], steps[b])
    reach = np.abs(rim[loops.next[a]] - knot) + np.abs(rim[b] - knot)
    start, stop = (
        knot + (end - knot) * np.minimum(reach / (np.abs(end - knot) + 1e-300), 0.5)
        for end in (rim[a], rim[loops.next[b]])
    )
    tie = np.repeat(np.arange(len(a)), counts)
    rank = run_ranks(run_starts(tie))
    vertices = loops.vertices[loops.stepped(a[tie], rank + 1)]
    points, held = flat.points.copy(), flat.held.copy()
    points[vertices] = start[tie] + (stop - start)[tie] * (rank + 0.5) / counts[tie]
    held[loops.vertices] = True
    return islands.repaired(points, held)
