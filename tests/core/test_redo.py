"""An unwrap that differs from the last only in its layout packs the same islands again."""

from dataclasses import replace

import brute_force
import numpy as np
import pytest
import shapes

from bff_unwrap.core import Marks, Options, unwrap
from bff_unwrap.core._host import Memory
from bff_unwrap.core._pipeline import memory, run

PARTS = Options(cuts="PARTS")


@pytest.fixture
def flattenings(monkeypatch):
    calls, flatten = [], run._flatten
    monkeypatch.setattr(run, "_flatten", lambda request: calls.append(1) or flatten(request))
    return calls


def remembering(kept, settings, **arguments):
    is_kept = kept.begin(settings, len(arguments["triangles"]))
    return unwrap(**arguments, _memory=kept if is_kept else None)


def arguments_of(mesh):
    return {"positions": mesh[0], "triangles": mesh[1], "objects": np.zeros(len(mesh[1]), int)}


def slit_sheet():
    """The two sides of its slit are near in the map, and far apart on the model."""

    def folded(x, y):
        x = np.where(x > 0.5, x - 0.08, x)
        lifted = np.maximum(y - 0.2, 0) * (x > 0.45)
        return x, y - lifted, lifted

    positions, triangles = shapes.sheet(11, 10, folded)
    quads = shapes.sheet(11, 10)[0][triangles].mean(axis=1)
    return positions, triangles[(abs(quads[:, 0] - 0.5) > 0.045) | (quads[:, 1] < 0.2)]


def test_layout_options_only_pack_and_give_a_fresh_result(flattenings):
    mesh = arguments_of(shapes.join(shapes.cube(2)[:2], shapes.even_sphere(60), slit_sheet()))
    changes = [
        {},
        {"margin": 0.02},
        {"margin": 0.0, "upright": True},
        {"texture_size": 512, "margin_pixels": 3, "texel_density": 10.0},
        {"tiles": 2, "keep_tiles": False, "group_by": "OBJECT", "stack_offset": True},
    ]
    kept, results, uv = Memory(), [], None
    for change in changes:
        more = {"options": replace(PARTS, **change), "uv": uv, "aspect": 1 + len(results) % 2}
        results.append((more, remembering(kept, change, **mesh, **more)))
        uv = results[-1][1].uv
    assert len(flattenings) == 1
    for more, result in results:
        fresh = unwrap(**mesh, **more)
        assert np.array_equal(result.uv, fresh.uv)
        assert np.array_equal(result.cuts, fresh.cuts)
        assert (result.notes, result.quality) == (fresh.notes, fresh.quality)


SHEET = arguments_of(shapes.sheet(3, 3, shapes.dome))
PLANE = SHEET["positions"][SHEET["triangles"], :2]
PINS = np.isin(SHEET["triangles"], [0, 15])
START = SHEET | {"uv": PLANE, "pins": PINS, "density": np.ones(16), "options": Options(relax=True)}


@pytest.mark.parametrize(
    "change",
    [
        {"positions": np.nextafter(SHEET["positions"], 9)},
        {"seams": [(1, 5)]},
        {"sharp": [(1, 5)]},
        {"polygons": np.arange(18) // 2},
        {"materials": np.arange(18)},
        {"cones": {5: None}},
        {"marks": Marks(scale_handles={1: 0.5})},
        {"uv": PLANE / 2},
        {"pins": ~PINS},
        {"density": np.linspace(1, 2, 16)},
        {"avoid": np.linspace(0, 1, 16)},
        {"options": Options(relax=True, relax_amount=0.6)},
        {"options": Options(relax=True, pack="TRUE_SCALE")},
    ],
    ids=lambda change: next(iter(change)),
)
def test_any_other_change_flattens_again(change, flattenings):
    kept = Memory()
    remembering(kept, 1, **START)
    remembering(kept, 2, **START)
    assert len(flattenings) == 1
    remembering(kept, 3, **START | change)
    assert len(flattenings) == 2


def test_repeats_and_large_meshes_are_computed_anew(flattenings, monkeypatch):
    kept = Memory()
    for settings in (1, 1):
        remembering(kept, settings, **SHEET)
    monkeypatch.setattr(memory, "_MOST_TRIANGLES", 10)
    for settings in (2, 3):
        remembering(kept, settings, **SHEET)
    assert (len(flattenings), kept._steps) == (4, [])


@pytest.mark.parametrize("cuts", ["AUTO", "PARTS"])
def test_a_margin_wider_than_the_cuts_were_made_for_does_not_bleed(cuts):
    mesh = slit_sheet()
    narrow, wide = (unwrap(*mesh, options=Options(cuts=cuts, margin=m)) for m in (0.001, 0.04))
    assert brute_force.bleeding(*mesh, narrow.uv, 0.04)
    assert not brute_force.bleeding(*mesh, wide.uv, 0.04)
    assert wide.quality.flipped == wide.quality.overlap == 0
    assert wide.quality.area <= 0.06
