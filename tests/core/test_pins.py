import judge
import numpy as np
import pytest
import shapes

from bff_unwrap.core import Options, UnwrapError, unwrap


def pinned(mesh, places, aspect=1, **options):
    uv = np.zeros((len(mesh[0]), 2))
    uv[list(places)] = list(places.values())
    pins = np.isin(mesh[1], list(places))
    result = unwrap(*mesh, None, Options(**options), uv=uv[mesh[1]], pins=pins, aspect=aspect)
    return result, np.abs(result.uv - uv[mesh[1]])[pins].max()


@pytest.fixture
def patch(rng):
    return shapes.bumpy_patch(rng)


@pytest.mark.parametrize("pack", ["FAST", "TRUE_SCALE"])
def test_one_pin_places_an_island(patch, pack):
    result, miss = pinned(patch, {33: (0.3, 0.9)}, pack=pack)
    assert miss < 1e-12
    assert (
        np.ptp(result.uv - unwrap(*patch, None, Options(pack=pack)).uv, axis=(0, 1)).max() < 1e-12
    )


@pytest.mark.parametrize("aspect", [1, 2])
def test_two_pins_turn_and_scale_it(patch, aspect):
    result, miss = pinned(patch, {0: (0.2, 0.1), 79: (0.1, 0.6)}, aspect)
    assert miss < 1e-12
    assert judge.similarity_error(result.uv * [aspect, 1], unwrap(*patch).uv) < 1e-9


@pytest.mark.parametrize("relax", [False, True])
@pytest.mark.parametrize("mirror", [1, -1])
def test_more_pins_are_each_held_with_no_flip(relax, mirror):
    mesh = shapes.sheet(10, 10, shapes.dome)
    places = {0: (0, 0), 10: (0.9, 0.1), 120: (0.8, 0.7), 110: (0.05, 1), 60: (0.35, 0.45)}
    result, miss = pinned(mesh, {v: (mirror * x, y) for v, (x, y) in places.items()}, relax=relax)
    assert miss < 1e-12
    assert (mirror * judge.uv_areas(result.uv) > 0).all()
    assert result.quality.flipped == result.quality.overlap == 0
    assert result.quality.stretch < 0.25


def test_pins_that_bend_a_strip_add_little_distortion():
    mesh = shapes.sheet(40, 2, lambda x, y: (20 * x, y, 0 * x))
    arc = {41 + n: (np.sin(n / 20), 1 - np.cos(n / 20)) for n in range(0, 41, 10)}
    result, miss = pinned(mesh, arc)
    assert miss < 1e-12
    assert result.quality.stretch < 0.04  # bending to this arc stretches by 0.02 at least


def test_pins_on_an_earlier_unwrap_change_nothing(patch):
    first = unwrap(*patch).uv.astype(np.float32)
    again = unwrap(*patch, uv=first, pins=np.isin(patch[1], [0, 9, 33, 70]))
    assert np.abs(again.uv - first).max() < 1e-6


@pytest.mark.parametrize("pack", ["FAST", "TRUE_SCALE"])
@pytest.mark.parametrize("places", [{0: (0.2, 0.2)}, {0: (0.1, 0.1), 8: (0.6, 0.6)}])
def test_other_islands_are_packed_around_pinned_ones(pack, places, rng):
    mesh = shapes.join(shapes.sheet(2, 2), shapes.loose_quads(20, rng))
    result, miss = pinned(mesh, places, pack=pack)
    assert miss < 1e-12
    assert judge.least_gap([result.uv[island.triangles] for island in result.islands]) > 4e-4
    assert not result.notes


def test_full_tile_is_reported():
    mesh = shapes.join(shapes.sheet(1, 1), shapes.sheet(1, 1))
    result, _ = pinned(mesh, {0: (0, 0), 3: (1, 1)})
    assert "found no room" in result.notes[0]


def test_shape_keeps_its_boundary_around_inner_pins():
    mesh = shapes.hemisphere(8)
    result, miss = pinned(mesh, {0: (0.5, 0.5), 20: (0.6, 0.55), 28: (0.38, 0.48)}, shape="DISK")
    rim = judge.by_vertex(mesh[1], result.uv)[-48:]
    assert miss < 1e-12
    assert np.ptp(np.linalg.norm(rim - rim.mean(axis=0), axis=1)) < 1e-3


def test_pins_that_cannot_all_hold_are_reported(patch, rng):
    assert "all pins at one point" in pinned(patch, {0: (0.5, 0.5), 9: (0.5, 0.5)})[0].notes[0]
    torn = unwrap(*patch, uv=rng.random((126, 3, 2)), pins=patch[1] == 33)
    assert "pinned at two places" in torn.notes[0]


def test_bad_pins_name_the_cause(patch):
    with pytest.raises(UnwrapError, match="pass uv"):
        unwrap(*patch, pins=patch[1] == 0)
    with pytest.raises(UnwrapError, match="pins has shape"):
        unwrap(*patch, uv=np.zeros((126, 3, 2)), pins=[True])
