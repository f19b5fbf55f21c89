import judge
import numpy as np
import pytest
import shapes

from bff_unwrap.core import Options, UnwrapError, unwrap
from bff_unwrap.core._mesh.islands import split_into_islands
from bff_unwrap.core._relax import contact
from bff_unwrap.core._relax.relax import stretch_energy


def relaxed(mesh, seams=None, amount=0.5, shape="FREE", **keywords):
    options = Options(cuts="NONE", shape=shape, relax=True, relax_amount=amount)
    return unwrap(*mesh, seams, options, **keywords)


@pytest.mark.parametrize("block", [50, 1000])
def test_energy_is_the_square_of_stretch_and_its_gradient_is_its_slope(block, rng, monkeypatch):
    monkeypatch.setattr("bff_unwrap.core._relax.energy._BLOCK", block)
    positions, triangles = shapes.bumpy_patch(rng)
    surface = split_into_islands(positions, triangles, np.empty((0, 2), int), np.arange(126))[0]
    energy = stretch_energy(surface, np.ones(126), 0.5, soft=0.3)

    def at(points):
        values, slopes = energy.evaluate(energy.differentials(points))
        return values.sum(), energy.gradient(slopes)

    points = np.zeros(80, complex)
    points[surface.triangles] = (positions[:, 0] + 1.3j * positions[:, 1])[triangles] / surface.unit
    edges = positions[triangles[:, 1:]] - positions[triangles[:, :1]]
    uv = np.stack([points.real, points.imag], axis=1)[surface.triangles] * surface.unit
    logs = np.log(np.linalg.svd(np.linalg.pinv(edges) @ (uv[:, 1:] - uv[:, :1]), compute_uv=False))
    assert at(points)[0] == pytest.approx(surface.areas @ (logs**2).sum(axis=1) / 4)
    tangled, move = points + rng.normal(size=80), 1e-7 * (rng.normal(size=(80, 2)) @ [1, 1j])
    slope = (at(tangled + move)[0] - at(tangled - move)[0]) / 2
    assert np.vdot(at(tangled)[1], move).real == pytest.approx(slope, 1e-5)


def test_hemisphere_beats_the_equidistant_projection():
    positions, triangles = mesh = shapes.hemisphere(16)
    polar = np.arccos(positions[:, 2:])
    equidistant = positions[:, :2] / np.sinc(polar / np.pi)
    assert relaxed(mesh).quality.stretch < judge.stretch(*mesh, equidistant[triangles])


def test_amount_runs_from_conformal_to_even():
    mesh = shapes.hemisphere(12)
    results = [relaxed(mesh, amount=amount) for amount in (0, 0.2, 0.5, 0.8, 1)]
    assert np.array_equal(results[0].uv, unwrap(*mesh).uv)
    assert (np.diff([r.quality.q for r in results]) > 0).all()
    assert (np.diff([r.quality.area for r in results]) < 0).all()
    assert np.argmin([r.quality.stretch for r in results]) == 2
    assert results[-1].quality.area < 0.02


def test_developable_sheet_stays_exact():
    mesh = shapes.sheet(8, 8, shapes.rolled, [(6, 6)])
    slit = shapes.path_edges(8, (2, 0), (2, 1), (2, 2), (2, 3))
    assert judge.stretch(*mesh, relaxed(mesh, slit).uv) < 1e-9


@pytest.mark.parametrize("seed", range(4))
def test_rough_islands_relax_together_with_no_flip(seed):
    rng = np.random.default_rng(seed)
    mesh = shapes.join(shapes.spiky_sheet(rng), shapes.tube(10, 30, height=12), shapes.sheet(1, 1))
    before, after = unwrap(*mesh, options=Options(cuts="NONE")), relaxed(mesh)
    assert (judge.uv_areas(after.uv.astype(np.float32)) > 0).all()
    for old, new in zip(before.islands[:2], after.islands, strict=False):
        assert new.stretch < 0.9 * old.stretch


def test_relaxing_makes_no_overlap_where_there_was_none(monkeypatch):
    """The two arms of a U are given more texels, so they grow into each other."""
    mesh = shapes.sheet(21, 20, holes=[(10, row) for row in range(6, 20)])
    density = np.where(mesh[0][:, 1] > 0.5, 2.0, 1)
    result = relaxed(mesh, density=density)
    assert result.quality.overlap == 0
    assert judge.layers(result.uv, 120).max() == 1
    monkeypatch.setattr(contact.Guard, "trespassing", lambda _self, _points, among: among & False)
    unguarded = relaxed(mesh, density=density)
    assert unguarded.quality.overlap > 0.01
    assert result.quality.area == pytest.approx(unguarded.quality.area, rel=0.1)


def test_shaped_boundary_stays_while_the_inside_relaxes():
    _, triangles = mesh = shapes.hemisphere(10)
    result = relaxed(mesh, shape="DISK")
    uv = judge.by_vertex(triangles, result.uv)
    assert np.ptp(np.linalg.norm(uv[-60:] - uv[-60:].mean(axis=0), axis=1)) < 1e-3
    assert result.quality.area < 0.6 * unwrap(*mesh).quality.area


def test_density_gives_an_area_and_a_whole_island_more_texels():
    positions, triangles = mesh = shapes.join(
        shapes.sheet(20, 20), shapes.sheet(2, 2), shapes.sheet(2, 2)
    )
    distance = np.linalg.norm(positions - [0.5, 0.5, 0], axis=1)
    density = np.r_[np.where(distance < 0.2, 2, 1)[:441], np.full(9, 2), np.ones(9)]
    texels = judge.uv_areas(relaxed(mesh, density=density).uv) / judge.surface_areas(*mesh)
    assert texels[800:808] == pytest.approx(4 * texels[808:], 1e-3)
    middle = distance[triangles[:800]].max(axis=1)
    assert texels[:800][middle < 0.15].mean() > 1.5 * texels[:800][middle > 0.4].mean()


@pytest.mark.parametrize(
    ("relax", "density", "cause"),
    [
        (False, np.ones(4), "relax=True"),
        (True, np.ones(3), "4 numbers"),
        (True, np.zeros(4), "0.01"),
    ],
)
def test_bad_density_names_the_cause(relax, density, cause):
    with pytest.raises(UnwrapError, match=cause):
        unwrap(*shapes.sheet(1, 1), options=Options(relax=relax), density=density)


def test_progress_is_reported_and_can_stop_the_unwrap():
    class StopError(Exception):
        pass

    def progress(stage, share):
        shares.append(share)
        if stage == "Relaxing":
            raise StopError

    shares = []
    with pytest.raises(StopError):
        relaxed(shapes.hemisphere(4), progress=progress)
    assert shares == sorted(shares)
