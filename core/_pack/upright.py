"""Turn islands so that up on the model is up in the map."""

import numpy as np

from .._arrays import Bools, Floats, Points, group_mean, group_sum
from .._measure.axes import straight_directions
from .._mesh.embedding import Embedding, dot
from .._mesh.flat import Flat, Pose

_UP = np.array([0.0, 0.0, 1.0])
_BINS, _WINDOW = 72, np.radians(15)
_FRONT_WEIGHT = 0.25  # of level faces, against steep ones
_SLOPE = np.sin(np.radians(3)) ** 2  # a plane that slopes less is level
_SNAP, _SQUARE = np.radians(10), np.radians(0.5)
_STRAIGHT = 0.2  # of the outline
_SYMMETRIC = 0.01  # odd moments, in units of the island's radius


def upright_turns(flat: Flat, corners: Floats, back: Floats) -> Points:
    """The turn (I,) for each island. `corners` (T, 3, 3) are on the model.

    Level faces are read from the front: `back` is up on a lid, and down on a floor's underside.
    Islands that are LEVEL or UPRIGHT already get quarter turns only.
    """
    surface, shape = flat.surface, Embedding.of_corners(flat.surface, corners)
    height, total = shape.normals[:, 2], surface.island_sum(surface.weights)
    steepness = surface.weights * (1 - height**2).clip(0)
    ups = _in_map(flat, shape, _UP) * steepness
    fronts = surface.island_sum(_in_map(flat, shape, back) * surface.weights * height**3)
    mean, steep = surface.island_sum(ups), surface.island_sum(steepness)
    commonest, support = _commonest(flat, ups, _unit(mean))
    slopes_one_way = (np.abs(mean) > 0.9 * steep) & (steep > _SLOPE * total)
    is_level = ~slopes_one_way & (_FRONT_WEIGHT * np.abs(fronts) >= support)
    mean = np.where(is_level, fronts, mean)
    leans, mean = is_level | (np.abs(mean) > 0.05 * steep), _unit(mean)
    on_axis = leans & _is_mirror_line(flat, mean)
    up = np.where(is_level | on_axis, mean, commonest)
    up = _square_to_outline(flat, up, np.where(is_level, np.pi, _SNAP) * (~on_axis | is_level))
    # With no lean, an island that stands on its axis is as upright as it can be.
    stays = np.where(flat.pose == Pose.UPRIGHT, 1j, commonest)
    quarter = 1j ** np.round(np.angle(np.where(leans, mean, stays)) / (np.pi / 2)).astype(np.intp)
    return 1j * np.where(flat.pose == Pose.FREE, up, quarter).conj()


def _unit(vectors: Points) -> Points:
    return np.exp(1j * np.angle(vectors))


def _in_map(flat: Flat, shape: Embedding, direction: Floats) -> Points:
    """Where a direction in space points on each triangle of the map."""
    edges, corners = shape.edges.reshape(-1, 3, 3), flat.corners
    across = np.cross(shape.normals, direction)
    first, second = corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 1]
    return _unit(dot(across, edges[:, 1]) * first - dot(across, edges[:, 0]) * second)


def _commonest(flat: Flat, vectors: Points, mean: Points) -> tuple[Points, Floats]:
    """The direction with the most weight near it, and that weight."""
    surface, count = flat.surface, flat.surface.island_count
    # Counting from the mean keeps the result from depending on how the island lay.
    angles = np.angle(vectors * mean.conj()[surface.island])
    bins = np.round(angles * _BINS / (2 * np.pi)).astype(np.intp) % _BINS
    weights = group_sum(np.abs(vectors), surface.island * _BINS + bins, count * _BINS)
    weights, steps = weights.reshape(count, _BINS), np.exp(2j * np.pi * np.arange(_BINS) / _BINS)
    near = sum(np.roll(weights, k, axis=1) * min(1, 3.5 - abs(k)) for k in range(-3, 4))
    best = mean * steps[np.argmax(near * (1 + 0.05 * steps.real), axis=1)]
    inside = np.abs(np.angle(vectors * best.conj()[surface.island])) < _WINDOW
    found = surface.island_sum(vectors * inside)
    return np.where(found != 0, _unit(found), best), np.abs(found)


def _is_mirror_line(flat: Flat, direction: Points) -> Bools:
    surface, areas = flat.surface, np.abs(flat.areas)
    z = flat.corners.mean(axis=1)
    z = (z - surface.island_mean(z, areas)[surface.island]) * direction.conj()[surface.island]
    z /= np.sqrt(surface.island_mean(np.abs(z) ** 2, areas) + 1e-30)[surface.island]
    odd = [surface.island_mean(moment.imag, areas) for moment in (z**2, z**3, z**2 * z.conj())]
    return np.abs(odd).max(axis=0) < _SYMMETRIC


def _square_to_outline(flat: Flat, up: Points, reach: Floats) -> Points:
    """The direction within `reach` of `up` that the straight edges run along or across."""
    loops, island, count = flat.surface.loops, flat.surface.rim_island, len(up)
    edges = flat.points[loops.vertices[loops.next]] - flat.points[loops.vertices]
    direction, share = straight_directions(edges, island, count)
    off = np.angle((direction * up.conj()) ** 4) / 4
    is_square = np.abs(np.angle(_unit(edges * up.conj()[island]) ** 4)) < 4 * _SQUARE
    already = group_mean(is_square * 1.0, np.abs(edges), island, count) >= _STRAIGHT
    snaps = (share >= _STRAIGHT) & (np.abs(off) <= np.where(already, _SQUARE, reach))
    return up * np.exp(1j * off * snaps)
