"""What keeps automatic cuts quick must not change what they achieve."""

import gc
import weakref

import judge
import numpy as np
import pytest
import seams
import shapes

from bff_unwrap.core import Options, unwrap
from bff_unwrap.core._cut.cover import parting_chords
from bff_unwrap.core._flatten.scale_field import ScaleField

AUTO = Options(cuts="AUTO", pack="TRUE_SCALE")


@pytest.fixture
def solved(monkeypatch):
    """The shape (vertices, columns) of each solve on a real surface."""
    sizes, potential = [], ScaleField.potential

    def counting(field, source):
        sizes.append((len(source), source.size // len(source)))
        return potential(field, source)

    monkeypatch.setattr(ScaleField, "potential", counting)
    return sizes


def lumpy_ball(count):
    positions, triangles = shapes.even_sphere(count)
    x, y, z = positions.T
    return positions * (1 + 0.3 * np.sin(4 * x) * np.sin(3 * y + z))[:, None], triangles


def hills_with_holes():
    return shapes.sheet(
        40, 40, lambda x, y: (x, y, 0.12 * np.sin(9 * x) * np.sin(8 * y)), holes=[(9, 9), (25, 30)]
    )


@pytest.mark.parametrize(
    "mesh",
    [lumpy_ball(2000), hills_with_holes(), shapes.join(lumpy_ball(1500), lumpy_ball(1200))],
    ids=["closed", "with holes", "two pieces"],
)
def test_cones_from_clusters_meet_the_goal_with_few_real_solves(mesh, solved, monkeypatch):
    monkeypatch.setattr("bff_unwrap.core._cut.levels._CLUSTERS", 10**6)
    exact = unwrap(*mesh, options=AUTO)
    columns = sum(count for _, count in solved)
    solved.clear()
    monkeypatch.setattr("bff_unwrap.core._cut.levels._CLUSTERS", 300)
    coarse = unwrap(*mesh, options=AUTO)
    seams.assert_valid(*mesh, coarse.uv)
    assert np.abs(judge.transitions(mesh[1], coarse.uv, coarse.cuts)) == pytest.approx(1, abs=1e-6)
    assert sum(count for _, count in solved) < columns / 4
    assert len(coarse.cuts) < 1.25 * len(exact.cuts)


def test_marked_cone_keeps_its_place_and_angle_through_finer_clusters(monkeypatch):
    monkeypatch.setattr("bff_unwrap.core._cut.levels._CLUSTERS", 40)
    mesh = lumpy_ball(2000)
    result = unwrap(*mesh, cones={777: 0.5}, options=AUTO)
    assert judge.angle_defects(mesh[1], result.uv)[777] == pytest.approx(0.5)
    assert result.quality.area <= 0.06


def test_no_field_outlives_its_search(monkeypatch):
    """Its factor is the largest thing in memory, and must not wait for the cycle collector."""
    fields, make = [], ScaleField.__init__
    monkeypatch.setattr("bff_unwrap.core._pipeline.cones._TWO_FACTORS", 0)
    monkeypatch.setattr(
        ScaleField, "__init__", lambda *a: fields.append(weakref.ref(a[0])) or make(*a)
    )
    gc.disable()
    try:
        assert unwrap(*lumpy_ball(200), options=AUTO).quality.area <= 0.06
        assert fields
        assert not any(field() for field in fields)
    finally:
        gc.enable()


def test_duplicates_are_cut_once_and_other_pieces_for_themselves(solved, rng):
    positions, triangles = lumpy_ball(60)
    copies = [(shapes.moved(positions * scale, rng), triangles) for scale in (1, 1, 2, 0.5)]
    mesh = shapes.join(*copies, (positions * [1, 1, 1.5], triangles))
    result = unwrap(*mesh, options=AUTO)
    seams.assert_valid(*mesh, result.uv)
    assert max(size for size, _ in solved) == 2 * 60
    defects = judge.angle_defects(mesh[1], result.uv).reshape(5, 60)
    assert np.abs(defects[:4] - defects[0]).max() < 1e-6 < np.abs(defects[4] - defects[0]).max()


def test_duplicates_that_are_painted_differently_are_cut_differently():
    ball = shapes.even_sphere(100)
    positions, triangles = shapes.join(ball, ball)
    height = np.append(ball[0][:, 2], -ball[0][:, 2])
    result = unwrap(positions, triangles, options=AUTO, avoid=1.0 * (height > 0.6))
    assert (height[result.cuts] <= 0.6).all()


def test_chords_part_every_pair_that_any_can_and_none_is_needless(rng):
    low, high = np.sort(rng.integers(0, 60, (2, 200)), axis=0)
    places = rng.integers(0, 120, (2, 40)) / 2
    chosen, parted = parting_chords(low, high, rng.uniform(1, 2, 200), places)
    first, second = np.sign((places[..., None] - low) * (high - places[..., None]))
    layers = (first != second)[:, chosen]
    assert (parted == (first != second).any(axis=1)).all()
    assert (layers.any(axis=1) == parted).all()
    assert layers[layers.sum(axis=1) == 1].any(axis=0).all()


def test_few_cones_are_fitted_among_slivers_and_the_goal_is_still_met(solved, rng):
    positions, triangles = shapes.revolved(rng.uniform(0.5, 1, 9), np.arange(9) / 2, 150)[:2]
    result = unwrap(positions, triangles, options=Options(cuts="AUTO", max_distortion=0.01))
    seams.assert_valid(positions, triangles, result.uv, goal=0.01)
    assert np.abs(judge.transitions(triangles, result.uv, result.cuts)) == pytest.approx(
        1, abs=1e-6
    )
    assert sum(count for _, count in solved) < 200
