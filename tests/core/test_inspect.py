"""Measuring any UV map, and finding crossings exactly."""

import judge
import numpy as np
import pytest
import shapes

from bff_unwrap.core import Options, inspect_uv, unwrap
from bff_unwrap.core._measure import sweep
from bff_unwrap.core._measure.crossings import crossing_pairs


def test_measures_match_a_second_formula(rng):
    mesh = shapes.join(shapes.hemisphere(5), shapes.bumpy_patch(rng))
    uv = unwrap(*mesh).uv
    found = inspect_uv(*mesh, uv * [0.5, 1], aspect=2)
    for name, value in judge.distortion(*mesh, uv).items():
        assert getattr(found.quality, name) == pytest.approx(value)
    assert (found.island_count, found.quality.overlap) == (2, 0)
    assert found.coverage == pytest.approx(judge.uv_areas(uv).sum() / 2)


def test_flips_count_against_the_island_and_stacks_overlap():
    positions, triangles = shapes.join(shapes.sheet(4, 4), shapes.sheet(4, 4))
    uv = positions[:, :2].copy()
    uv[25:, 0] = 1.5 - uv[25:, 0]
    uv[12] += [0.4, 0.1]
    found = inspect_uv(positions, triangles, uv[triangles])
    assert np.array_equal(found.flipped, (judge.uv_areas(uv[triangles]) < 0) & (np.arange(64) < 32))
    assert found.flipped.any()
    assert found.quality.overlap == pytest.approx(1 / 3, abs=0.02)
    assert found.coverage == pytest.approx(1.5, abs=0.03)


def test_rounding_parts_no_island(rng):
    positions, triangles = shapes.sheet(4, 4)
    uv = positions[triangles][..., :2] + rng.normal(0, 1e-7, (32, 3, 2))
    assert inspect_uv(positions, triangles, uv).island_count == 1


def test_map_with_no_area():
    found = inspect_uv(*shapes.sheet(2, 2), np.zeros((8, 3, 2)))
    assert found.collapsed.all()
    assert found.coverage == 0


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("rivals", [0, 1000], ids=["tree", "sweep"])
def test_crossings_match_trying_every_pair(seed, rivals, monkeypatch):
    monkeypatch.setattr(sweep, "_MOST_RIVALS", rivals)
    rng = np.random.default_rng(seed)
    start = (rng.random((400, 2)) ** 4) @ [1, 1j]
    end = start + rng.normal(size=(400, 2)) @ [1, 1j] * rng.random(400) ** 6
    group = rng.integers(2, size=400)
    sides = [(((z - start[:, None]) * (end - start)[:, None].conj()).imag) for z in (start, end)]
    straddles = sides[0] * sides[1] < -1e-26
    expected = np.argwhere(np.triu(straddles & straddles.T & (group == group[:, None]), 1))
    assert np.array_equal(np.stack(crossing_pairs(start, end, group), axis=1), expected)


@pytest.mark.parametrize("turns", [1, 1.001, 1.5])
def test_overlap_is_exact_even_where_edges_coincide(turns):
    mesh = shapes.sheet(48, 2, lambda x, y: shapes.ring(2 * np.pi * turns * x, 2 - y, 0 * x))
    assert (unwrap(*mesh, options=Options(cuts="NONE")).quality.overlap > 0) == (turns > 1)
