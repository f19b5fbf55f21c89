"""cuts="PARTS" relaxes to the goal in few rounds, and dense parts by way of a proxy."""

import judge
import numpy as np
import pytest
import seams
import shapes

from bff_unwrap.core import Options, unwrap
from bff_unwrap.core._pipeline.parts import dense
from bff_unwrap.core._relax import crowding, relax

PARTS = Options(cuts="PARTS")


def hills(x, y):
    return x, y, 0.2 * np.sin(7 * x) * np.cos(5 * y + x)


def record(monkeypatch, owner, name):
    calls, function = [], getattr(owner, name)

    def recorded(*arguments):
        calls.append(arguments)
        return function(*arguments)

    monkeypatch.setattr(owner, name, recorded)
    return calls


@pytest.mark.parametrize("goal", [0.045, 0.035])
def test_amount_that_just_meets_the_goal_is_predicted(goal, monkeypatch):
    rounds = record(monkeypatch, crowding, "relax")
    result = unwrap(*shapes.sheet(30, 30, hills), None, Options(cuts="PARTS", max_distortion=goal))
    assert not len(result.cuts)
    assert len(rounds) == 2
    assert 0.88 * goal < result.quality.area <= goal


@pytest.mark.parametrize("holes", [(), [(20, 20), (21, 20), (40, 12)]])
def test_dense_part_is_relaxed_on_a_proxy_and_comes_out_as_good(holes, monkeypatch):
    mesh = shapes.join(shapes.sheet(60, 60, hills, holes), shapes.sheet(4, 4, shapes.dome))
    direct = unwrap(*mesh, None, PARTS)
    for name, value in {"_MANY": 0, "_DENSE": 1000, "_VERTICES": 300}.items():
        monkeypatch.setattr(dense, name, value)
    stages = record(monkeypatch, relax, "descend_stage")
    result = unwrap(*mesh, None, PARTS)
    assert 0 < max(len(flat.surface.island) for _, flat, *_ in stages) < 0.4 * len(mesh[1])
    seams.assert_valid(*mesh, result.uv, PARTS.max_distortion)
    assert (result.island_count, result.quality.overlap) == (direct.island_count, 0)
    assert judge.stretch(*mesh, result.uv) < 1.03 * judge.stretch(*mesh, direct.uv)
