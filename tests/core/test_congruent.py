"""Finding the islands that are copies of others."""

import numpy as np
import shapes

from bff_unwrap.core import Options, unwrap
from bff_unwrap.core._mesh import congruent

STACK = Options(cuts="NONE", stack=True)


def test_exact_copies_are_found_in_a_crowd_of_near_ones(rng, monkeypatch):
    rounds, lay = [], congruent.lay_on_leaders
    monkeypatch.setattr(congruent, "lay_on_leaders", lambda *a: rounds.append(1) or lay(*a))
    positions, triangles = shapes.sheet(1, 1)
    quads = positions + rng.normal(0, 0.004, (300, 4, 3))
    mesh = shapes.join(*[(shapes.moved(quad, rng), triangles) for quad in [*quads, *quads]])
    result = unwrap(*mesh, options=STACK, polygons=np.arange(1200) // 2)
    places = result.uv.reshape(2, 300, 6, 2)
    middles = (places.min(axis=2) + places.max(axis=2)) / 2
    assert np.array_equal(*middles)
    assert 100 < result.island_count - result.stacked_count <= 300
    assert result.quality.stretch < 0.005
    assert len(rounds) < 24


def test_a_notch_fixes_the_pose_and_another_notch_is_no_copy(rng):
    def notched(*holes):
        positions, triangles = shapes.sheet(6, 6, shapes.dome, holes)
        return shapes.shuffled(shapes.moved(positions, rng), triangles, rng)[:2]

    mesh = shapes.join(*map(notched, [(1, 1), (4, 4), (4, 1), (2, 2)]))
    result = unwrap(*mesh, options=STACK)
    assert [island.stacked for island in result.islands] == [False, True, False, False]
    assert result.quality.overlap == 0
