"""Boundary control on one island, against closed-form answers."""

import judge
import numpy as np
import pytest
import real_meshes
import shapes

from bff_unwrap.core import Flattener, UnwrapError
from bff_unwrap.core._flatten import condensed, factor
from bff_unwrap.core._flatten.ordered import factor_in_order
from bff_unwrap.core._shape import fit

QUARTER = np.pi / 2
HOLES = [(2, 2), (6, 4)]


@pytest.fixture(params=[[], HOLES], ids=["disk", "holes"])
def patch(request, rng):
    positions, triangles = shapes.bumpy_patch(rng, request.param)
    return positions, triangles, Flattener(positions, triangles)


def wave(flattener, size=0.3):
    return size * np.sin(np.linspace(0, 4 * np.pi, len(flattener.boundary), endpoint=False))


def edge_lengths(points, loop):
    return np.linalg.norm(points[np.roll(loop, -1)] - points[loop], axis=1)


def every_map(flattener):
    scale, rim = wave(flattener), flattener.boundary
    return [
        flattener.free(),
        flattener.with_scale(scale),
        flattener.with_angles(flattener.angles_for(scale)),
        flattener.with_handles({rim[0]: 0.3, rim[9]: 0}, {rim[4]: 1, rim[14]: 0}),
        flattener.to_polygon(dict.fromkeys(rim[[0, 9, 20]])),
        flattener.to_rectangle(),
        flattener.to_disk(),
        flattener.to_curve(shapes.ELL),
    ]


@pytest.fixture
def factorizations(backend, monkeypatch):
    done = []

    def counted(function):
        return lambda *arguments: done.append(function) or function(*arguments)

    monkeypatch.setattr(factor, backend.__name__, spy := counted(backend))
    monkeypatch.setattr(factor, "default_backend", lambda: spy)
    monkeypatch.setattr(factor, "_dense", counted(factor._dense))
    monkeypatch.setattr(condensed, "factor_in_order", counted(factor_in_order))
    return done


@pytest.mark.parametrize("holes", [[], HOLES])
def test_one_sparse_factorization_serves_every_map(holes, factorizations, backend, rng):
    flattener = Flattener(*shapes.bumpy_patch(rng, holes))
    assert factorizations.count(factor_in_order) == 1
    assert backend not in factorizations
    factorizations.clear()
    every_map(flattener)
    assert not factorizations


def test_long_boundary_takes_the_sparse_route_to_the_same_maps(patch, factorizations, monkeypatch):
    positions, triangles, flattener = patch
    monkeypatch.setattr(condensed, "_SHORT_BOUNDARY", 0)
    monkeypatch.setattr(condensed, "_LONG_BOUNDARY", 1)
    sparse = Flattener(positions, triangles)
    assert factor_in_order not in factorizations
    factorizations.clear()
    assert np.abs(np.subtract(every_map(sparse), every_map(flattener))).max() < 1e-7
    assert not factorizations


@pytest.mark.parametrize("size", [1e-8, 1, 1e8])
def test_free_map_of_a_rolled_sheet_keeps_its_units(size):
    positions, triangles = shapes.sheet(9, 7, shapes.rolled, HOLES)
    flattener = Flattener(size * positions, triangles)
    areas = judge.uv_areas(flattener.free()[triangles])
    assert areas == pytest.approx(judge.surface_areas(size * positions, triangles), rel=1e-9)
    assert judge.exterior_angles(flattener.free()[flattener.boundary]).sum() == pytest.approx(
        2 * np.pi
    )


def test_scale_gives_the_exponential_map():
    positions, triangles = shapes.sheet(32, 32)
    flattener = Flattener(positions, triangles)
    uv = flattener.with_scale(positions[flattener.boundary, 0])
    exact = np.exp(positions[:, 0] + 1j * positions[:, 1])
    assert judge.similarity_error(uv, np.stack([exact.real, exact.imag], axis=1)) < 1e-3
    assert judge.uv_areas(uv[triangles]).sum() == pytest.approx((np.e**2 - 1) / 2, 1e-3)


def test_switching_between_scale_and_angle_leaves_the_map(patch):
    _, _, flattener = patch
    scale = wave(flattener) + 0.7
    angles, mean = flattener.angles_for(scale), flattener.mean_scale(scale)
    assert flattener.scale_for(angles) + mean == pytest.approx(scale, abs=1e-10)
    uv = flattener.with_angles(angles, mean)
    assert np.abs(uv - flattener.with_scale(scale)).max() < 1e-10
    assert judge.exterior_angles(uv[flattener.boundary]) == pytest.approx(angles, abs=1e-10)


def test_lengths_are_nearly_met_and_directions_exactly():
    positions, triangles = shapes.hemisphere(20)
    flattener = Flattener(positions, triangles)
    rim = flattener.boundary
    wanted = edge_lengths(positions, rim) * np.exp(wave(flattener))
    uv = flattener.with_lengths(wanted)
    assert edge_lengths(uv, rim) == pytest.approx(wanted, rel=3e-3)
    headings = np.angle(np.diff(judge.points(uv[[*rim, rim[0]]])) * np.exp(1j))
    edges = np.diff(judge.points(flattener.with_directions(headings)[[*rim, rim[0]]]))
    assert edges / np.abs(edges) == pytest.approx(np.exp(1j * headings), abs=1e-10)


def test_scale_handles_interpolate_their_values():
    positions, triangles = shapes.hemisphere(20)
    flattener = Flattener(positions, triangles)
    rim, values = flattener.boundary, [0.4, 0, -0.3, 0.1]
    uv = flattener.with_handles(dict(zip(rim[[5, 30, 70, 100]], values, strict=True)))
    scale = np.log(edge_lengths(uv, rim) / edge_lengths(positions, rim))
    assert (scale + np.roll(scale, 1))[[5, 30, 70, 100]] / 2 == pytest.approx(values, abs=3e-3)
    assert np.abs(np.diff(scale, 2)).max() < 5e-3


def test_bend_handle_turns_the_boundary_more_there():
    flattener = Flattener(*shapes.hemisphere(10))
    rim = flattener.boundary
    uv = flattener.with_handles(bend=dict(zip(rim[::15], [1, 0, 0, 0], strict=True)))
    added = judge.exterior_angles(uv[rim]) - judge.exterior_angles(flattener.free()[rim])
    assert added.argmax() == 0
    assert added[0] - added[30] == pytest.approx(2 * np.pi / 60)


def test_hemisphere_to_an_l_has_exact_angles_and_straight_sides():
    positions, triangles = shapes.hemisphere(16)
    flattener = Flattener(positions, triangles)
    rim, angles = flattener.boundary, np.zeros(96)
    angles[[0, 22, 28, 48, 68, 74]] = QUARTER * np.array([1, 1, 1, -1, 1, 1])
    blank_inner_corner = {v: a if a > 0 else None for v, a in zip(rim, angles, strict=True) if a}
    for uv in (flattener.with_angles(angles), flattener.to_polygon(blank_inner_corner)):
        assert np.abs(judge.exterior_angles(uv[rim]) - angles).max() < 1e-9


def test_curved_sides_keep_exact_corners_and_make_up_the_sum(patch):
    _, _, flattener = patch
    rim = flattener.boundary
    natural = judge.exterior_angles(flattener.free()[rim])
    corners = np.sort(np.argsort(natural)[-4:])
    uv = flattener.to_polygon(dict.fromkeys(rim[corners], 1.2), straight=False)
    angles = judge.exterior_angles(uv[rim])
    assert angles[corners] == pytest.approx(1.2, abs=1e-9)
    assert np.delete(angles - natural, corners) == pytest.approx(0.055, abs=0.05)
    assert np.corrcoef(np.delete(angles, corners), np.delete(natural, corners))[0, 1] > 0.5


@pytest.mark.parametrize(("angle", "outer"), [(4, 2), (1.5, 3), (5.5, 1.5)])
def test_ring_sector_has_its_conformal_modulus(angle, outer):
    size = np.ptp(Flattener(*shapes.ring_sector(16, angle, 1, outer)).to_rectangle(), axis=0)
    assert size[0] / size[1] == pytest.approx(angle / np.log(outer), rel=0.005)


def test_disk_of_a_hemisphere_is_stereographic():
    positions, triangles = shapes.hemisphere(24)
    up = positions[:, 1].argmax()
    uv = Flattener(positions, triangles).to_disk(up=up)
    assert np.abs(uv - positions[:, :2] / (1 + positions[:, 2:])).max() < 2e-3


def test_disk_is_centred_by_area_or_on_a_vertex(patch):
    positions, triangles, flattener = patch
    uv = flattener.to_disk()
    assert np.linalg.norm(uv[flattener.boundary], axis=1) == pytest.approx(1, abs=1e-12)
    areas = judge.surface_areas(positions, triangles)
    assert np.abs(areas @ uv[triangles].mean(axis=1)).max() < 1e-9
    uv = flattener.to_disk(centre=34, up=5)
    assert uv[[34, 5]] == pytest.approx(np.array([[0, 0], [0, 1]]), abs=1e-9)


def test_mountain_maps_to_the_unit_circle():
    positions, triangles = real_meshes.load_triangles("bare/mountain")
    flattener = Flattener(positions, triangles)
    uv = flattener.to_disk()
    assert np.abs(np.linalg.norm(uv[flattener.boundary], axis=1) - 1).max() < 1e-3
    assert (judge.uv_areas(uv[triangles]) > 0).all()


@pytest.mark.parametrize("outline", [shapes.STAR, shapes.ELL, shapes.CRESCENT], ids="*LC")
def test_hemisphere_lands_on_an_outline_and_grows_conformal(outline):
    outline = 3 * outline + [7, -2]
    errors, size = [], np.abs(judge.points(outline)[:, None] - judge.points(outline)).max()
    sharp = outline[np.abs(judge.exterior_angles(outline)) > 0.5]
    for rings in (6, 20, 64):
        positions, triangles = shapes.hemisphere(rings)
        flattener = Flattener(positions, triangles)
        uv = flattener.to_curve(outline)
        assert judge.distances_to(outline, uv[flattener.boundary]).max() < 1e-9 * size
        assert judge.distances_to(uv[flattener.boundary], sharp).max() < 1e-9 * size
        errors.append(judge.distortion(positions, triangles, uv[triangles])["q"] - 1)
    assert errors[0] > errors[1] > errors[2]
    assert errors[2] < 0.16


def test_flat_sheet_lands_on_its_own_outline_unchanged():
    positions, triangles = shapes.ring_sector(6)
    flattener = Flattener(positions, triangles)
    outline = np.roll(positions[flattener.boundary, :2], 11, axis=0)
    assert np.abs(flattener.to_curve(outline) - positions[:, :2]).max() < 1e-6


def test_anchor_goes_to_the_first_point_whichever_way_the_outline_runs(patch):
    _, _, flattener = patch
    anchor = flattener.boundary[7]
    uv = flattener.to_curve(shapes.STAR, anchor)
    assert uv[anchor] == pytest.approx(shapes.STAR[0])
    closed_and_clockwise = np.vstack([shapes.STAR, shapes.STAR[:1]])[::-1]
    assert flattener.to_curve(closed_and_clockwise, anchor) == pytest.approx(uv)


def test_iteration_that_does_not_converge_says_so(monkeypatch):
    monkeypatch.setattr(fit, "_ROUNDS", 1)
    with pytest.warns(UserWarning, match="did not converge"):
        Flattener(*shapes.hemisphere(6)).to_curve(shapes.CRESCENT)


def test_lengths_that_would_turn_negative_are_corrected_with_a_warning():
    flattener = Flattener(*shapes.sheet(3, 1))
    angles = np.array([0, 0, 2, 3, -2, 3, 1, 2 * np.pi - 7])
    with pytest.warns(UserWarning, match="negative length"):
        uv = flattener.with_angles(angles)
    assert judge.exterior_angles(uv[flattener.boundary]) == pytest.approx(angles, abs=1e-9)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda f: f.with_scale(np.zeros(5)), r"shape \(5,\); pass 12 numbers"),
        (lambda f: f.with_scale([0] * 11 + [np.nan]), r"log_scale\[11\] is nan"),
        (lambda f: f.with_scale(np.full(12, 1e4)), "logarithm"),
        (lambda f: f.with_angles(np.full(12, np.inf)), "is inf"),
        (lambda f: f.with_angles(np.full(12, 0.5)), r"sum to 6 \(343.775°\)"),
        (lambda f: f.with_angles([2 * np.pi] + [0] * 11), "No closed boundary"),
        (lambda f: f.with_lengths(np.zeros(12)), "not positive"),
        (lambda f: f.with_directions(np.zeros(12)), "sum to 0"),
        (lambda f: f.with_handles({5: 1}), "vertex 5; pick one from `boundary`"),
        (lambda f: f.with_handles({0: None}), "numbers"),
        (lambda f: f.to_polygon({}), "no corners"),
        (lambda f: f.to_polygon(dict.fromkeys([0, 3, 15], QUARTER)), "sum to 270°, not 360°"),
        (lambda f: f.to_polygon({0: 0.1, 3: 0.1, 15: None}), "less than 180°"),
        (lambda f: f.to_rectangle([0, 1, 2, 3, 7]), "5 marked"),
        (lambda f: f.to_disk(centre=0), "inner vertex"),
        (lambda f: f.to_disk(up=99), "out of range"),
        (lambda f: f.to_curve([[0, 0], [1, 1], [1, 0], [0, 1]]), "crosses or touches itself"),
        (lambda f: f.to_curve([[0, 0], [1, 0], [2, 0]]), "crosses or touches itself"),
        (lambda f: f.to_curve([[0, 0], [1, 1], [0, 0]]), "fewer than three"),
        (lambda f: f.to_curve(np.eye(3)), r"shape \(3, 3\)"),
    ],
)
def test_bad_boundary_data_names_the_cause(call, cause):
    with pytest.raises(UnwrapError, match=cause):
        call(Flattener(*shapes.sheet(3, 3)))


@pytest.mark.parametrize(
    ("mesh", "cause"),
    [
        (shapes.sphere(), "closed"),
        (shapes.torus([(1, 1)]), "handle"),
        (shapes.moebius(), "one-sided"),
        (shapes.join(shapes.sheet(1, 1), shapes.sheet(1, 1)), "2 pieces"),
        (shapes.sheet(4, 4, holes=[(1, 1), (2, 2)]), "touches itself at vertex 12"),
    ],
)
def test_mesh_that_is_no_single_flat_island_is_refused(mesh, cause):
    with pytest.raises(UnwrapError, match=cause):
        Flattener(*mesh)


def test_one_triangle_and_a_loose_vertex():
    positions = np.array([[9, 9, 9], [0, 0, 0], [3, 1, 0], [1, 2, 5.0]])
    triangles = np.array([[1, 2, 3]])
    flattener = Flattener(positions, triangles)
    assert judge.stretch(positions, triangles, flattener.free()[triangles]) < 1e-12
    assert np.linalg.norm(flattener.to_disk(), axis=1) == pytest.approx([0, 1, 1, 1])
