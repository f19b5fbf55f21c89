"""Islands with two or more pins: turned and scaled onto them, then bent to hold each exactly."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from .._arrays import Bools, Ints, Points, group_any, group_max, group_mean, group_sum, onward
from .._flat import Flat, Pose
from .._flatten.factor import Factor, SolveError
from .._flatten.laplace import cotan_laplacian
from .._ledger import Ledger
from .._marks import Located
from .._mesh.surface import Surface
from .relax import lowered, stretch_energy
from .repair import repair

_EVENNESS = 0.25
_SOFTNESS = (0.4, 0.1)
_ROUNDING = 1e-6  # pins this near their places, in texel space, were stored from this very map


def hold_pins(flat: Flat, pins: Located, ledger: Ledger) -> Flat:
    """`pins` has positions in texel space. The layout moves the islands that have one pin."""
    vertices, targets = pins.on(flat.surface)
    if not len(vertices):
        return flat
    _note_torn_pins(flat.surface, pins, targets, ledger)
    island, count = flat.surface.vertex_island[vertices], len(flat.pose)
    placed = _spread(targets, island, count) & _spread(flat.points[vertices], island, count)
    ledger.note(
        flat.surface,
        ~placed & (np.bincount(island, minlength=count) > 1),
        "had all pins at one point, and only one was held; move them apart",
    )
    vertices, targets = vertices[placed[island]], targets[placed[island]]
    points, mirrored = _fitted(flat, vertices, targets)
    mirror = mirrored[flat.surface.vertex_island]
    targets = np.where(mirror[vertices], targets.conj(), targets)
    flat = replace(flat, points=points, pose=np.where(placed, Pose.PLACED, flat.pose))
    flat = _bent(flat, vertices, targets)
    return replace(flat, points=np.where(mirror, flat.points.conj(), flat.points))


def _note_torn_pins(surface: Surface, pins: Located, first: Points, ledger: Ledger) -> None:
    vertices, last = Located(pins.corners[::-1], pins.values[::-1]).on(surface)
    ledger.note(
        surface,
        surface.vertex_island[vertices[np.abs(first - last) > _ROUNDING]],
        "had a vertex pinned at two places with no seam between, and held one; mark the seam",
    )


def _spread(points: Points, island: Ints, count: int) -> Bools:
    first = np.zeros(count, complex)
    first[island] = points
    return group_any(points != first[island], island, count)


def _fitted(flat: Flat, vertices: Ints, targets: Points) -> tuple[Points, Bools]:
    """The best similarity onto the targets, or onto their mirror image where that is far better."""
    island, count = flat.surface.vertex_island, len(flat.pose)
    group, ones = island[vertices], np.ones(len(vertices))
    source, goal = (group_mean(z, ones, group, count) for z in (flat.points[vertices], targets))
    have, want = flat.points[vertices] - source[group], targets - goal[group]
    size, wanted_size = (group_sum(np.abs(z) ** 2, group, count) for z in (have, want))
    direct, opposite = (group_sum(z * have.conj(), group, count) for z in (want, want.conj()))
    miss, mirror_miss = (size * wanted_size - np.abs(z) ** 2 for z in (direct, opposite))
    mirrored = mirror_miss + 1e-3 * size * wanted_size < miss / 4
    turn = np.exp(1j * np.angle(np.where(mirrored, opposite, direct)))
    gain = np.where(size > 0, turn * np.sqrt(wanted_size / np.where(size > 0, size, 1)), 1)
    points = (flat.points - source[island]) * gain[island]
    return points + np.where(mirrored, goal.conj(), goal)[island], mirrored


def _bent(flat: Flat, vertices: Ints, targets: Points) -> Flat:
    """Take up what the similarity missed. A shaped boundary gives way only if it has pins."""
    island, count = flat.surface.vertex_island, len(flat.pose)
    missed = group_max(np.abs(targets - flat.points[vertices]), island[vertices], count) > _ROUNDING
    released = missed & group_any(flat.held[vertices], island[vertices], count)
    held, goal = flat.held & ~released[island], flat.points.copy()
    held[vertices], goal[vertices] = True, targets
    flat = replace(flat, held=held)
    if missed.any():
        with suppress(SolveError):
            goal[missed[island]] = _least_distorted(flat.only(missed), goal[missed[island]])
    return repair(replace(flat, points=goal))


def _least_distorted(flat: Flat, goal: Points) -> Points:
    """Move the held vertices to `goal`, and the others so as to keep the present map's shapes."""
    corners = flat.corners
    lengths = np.abs(onward(corners) - corners)
    unit = flat.surface.island_mean(lengths.mean(axis=1), np.ones(len(lengths)))
    present = replace(flat.surface, lengths=lengths / unit[flat.surface.island, None])
    matrix, free, move = cotan_laplacian(present), np.flatnonzero(~flat.held), goal - flat.points
    factor = Factor(matrix[free][:, free], present.vertex_island[free])
    move[free] = factor.solve(-(matrix @ move)[free])
    points = np.where(flat.held, goal, flat.points + move)
    for soft in _SOFTNESS:
        energy = stretch_energy(present, unit, _EVENNESS, soft)
        points, _ = lowered(energy, replace(flat, points=points), lambda: None)
    return points
