"""Seeded properties: the packed map depends on the shape alone."""

import numpy as np
import pytest
import shapes

from bff_unwrap.core import unwrap


@pytest.fixture(params=range(6))
def case(request):
    rng = np.random.default_rng(request.param)
    patches = [shapes.bumpy_patch(rng, holes) for holes in ([], [(2, 2)], [(2, 2), (6, 4)])]
    triangle = rng.normal(size=(3, 3)), np.array([[0, 1, 2]])
    positions, triangles = shapes.join(*patches, triangle)
    return positions, triangles, unwrap(positions, triangles).uv, rng


def test_rigid_motion(case):
    positions, triangles, uv, rng = case
    assert np.abs(unwrap(shapes.moved(positions, rng), triangles).uv - uv).max() < 1e-9


@pytest.mark.parametrize("scale", [1e-200, 1e-6, 1e6, 1e200])
def test_scale(case, scale):
    positions, triangles, uv, _ = case
    assert np.abs(unwrap(positions * scale, triangles).uv - uv).max() < 1e-9


def test_far_from_the_origin(case):
    positions, triangles, uv, _ = case
    assert np.abs(unwrap(positions + 1e6, triangles).uv - uv).max() < 1e-6


def test_renumbering(case):
    positions, triangles, uv, rng = case
    positions, triangles, corners = shapes.shuffled(positions, triangles, rng)
    assert np.abs(unwrap(positions, triangles).uv - uv.reshape(-1, 2)[corners]).max() < 1e-9


def test_equal_islands_keep_their_places_under_rigid_motion(rng):
    positions, triangles = shapes.join(*[shapes.bumpy_patch(rng)] * 7)
    moved = unwrap(shapes.moved(positions, rng), triangles)
    assert np.abs(moved.uv - unwrap(positions, triangles).uv).max() < 1e-9


def test_inputs_are_not_modified(rng):
    positions, triangles = shapes.bumpy_patch(rng)
    uv = rng.random((len(triangles), 3, 2))
    for array in (positions, triangles, uv):
        array.flags.writeable = False
    assert unwrap(positions, triangles, uv=uv).unwrapped.all()
