"""The paper's claims, against closed-form answers."""

import judge
import numpy as np
import pytest
import shapes

from bff_unwrap.core import unwrap
from bff_unwrap.core._arrays import to_uv
from bff_unwrap.core._flatten.curve import best_fit_curve
from bff_unwrap.core._flatten.laplace import Laplace, area_form, cotan_laplacian
from bff_unwrap.core._flatten.outer import choose_outer_loops
from bff_unwrap.core._mesh.islands import split_into_islands
from bff_unwrap.core._mesh.loops import Loops


def laplace_of(positions, triangles):
    no_seams = np.empty((0, 2), int)
    surface, _, _ = split_into_islands(positions, triangles, no_seams, np.arange(len(triangles)))
    return Laplace(surface, choose_outer_loops(surface))


def one_loop(size):
    return Loops(np.arange(size), np.arange(size), np.zeros(size, int))


@pytest.mark.parametrize(("rings", "tolerance"), [(16, 2e-3), (48, 3e-4)])
def test_hemisphere_gives_the_stereographic_projection(rings, tolerance):
    positions, triangles = shapes.hemisphere(rings)
    projected = positions[:, :2] / (1 + positions[:, 2:])
    assert judge.similarity_error(unwrap(positions, triangles).uv, projected[triangles]) < tolerance


def test_angle_distortion_falls_linearly_with_edge_length():
    meshes = [shapes.hemisphere(rings) for rings in (8, 16, 32, 64)]
    errors = np.array([judge.distortion(*mesh, unwrap(*mesh).uv)["q"] - 1 for mesh in meshes])
    assert errors[:-1] / errors[1:] == pytest.approx(2, rel=0.05)


@pytest.mark.parametrize("seed", range(5))
def test_target_angles_sum_to_a_full_turn_for_any_scale(seed):
    rng = np.random.default_rng(seed)
    patches = [shapes.bumpy_patch(rng, holes) for holes in ([], [(2, 2)], [(2, 2), (6, 4)])]
    laplace = laplace_of(*shapes.join(*patches, shapes.hemisphere(5)))
    angles = laplace.exterior_angles(rng.normal(size=len(laplace.outer.vertices)))
    assert laplace.outer.sum(angles) == pytest.approx([2 * np.pi] * 4, abs=1e-10)


def test_conformal_energy_matches_its_sum_over_triangles(rng):
    positions, triangles = shapes.bumpy_patch(rng, [(3, 3)])
    surface = laplace_of(positions, triangles).surface
    flat = rng.normal(size=surface.vertex_count) + 1j * rng.normal(size=surface.vertex_count)
    uv = to_uv(flat[surface.triangles])
    edges = positions[triangles[:, 1:]] - positions[triangles[:, :1]]
    gradients = np.linalg.pinv(edges) @ (uv[:, 1:] - uv[:, :1])
    dirichlet = judge.surface_areas(positions, triangles) @ (gradients**2).sum(axis=(1, 2)) / 2
    assert np.vdot(flat, cotan_laplacian(surface) @ flat) / 2 == pytest.approx(dirichlet)
    area = np.vdot(flat, area_form(surface.loops, len(flat)) @ flat) / 2
    assert area == pytest.approx(judge.uv_areas(uv).sum())


def test_closed_curve_has_the_exact_angles_and_the_least_change(rng):
    angles, lengths = rng.dirichlet(np.full(12, 9)) * 2 * np.pi, rng.uniform(0.8, 1.2, 12)
    curve = best_fit_curve(one_loop(12), angles, lengths)
    edges = np.roll(curve, -1) - curve
    assert np.angle(edges / np.roll(edges, 1)) == pytest.approx(angles, abs=1e-12)
    tangents = to_uv(edges / np.abs(edges)).T
    multiplier = np.linalg.solve(tangents * lengths @ tangents.T, tangents @ lengths)
    assert np.abs(edges) == pytest.approx(lengths - lengths * (multiplier @ tangents))


def test_closing_never_turns_an_edge_around():
    angles = np.array([2.6, 0.9, 0.5, 0.5, 2 * np.pi - 4.5])
    lengths = np.array([0.01, 1, 1, 30, 30.0])
    curve = best_fit_curve(one_loop(5), angles, lengths)
    edges = np.roll(curve, -1) - curve
    assert np.angle(edges / np.roll(edges, 1)) == pytest.approx(angles, abs=1e-9)


def test_harmonic_extension_keeps_the_curve_and_holomorphic_is_more_conformal():
    positions, triangles = shapes.sheet(6, 6, shapes.saddle)
    laplace = laplace_of(positions, triangles)
    lengths = laplace.surface.lengths.ravel()[laplace.outer.halfedges]
    curve = best_fit_curve(laplace.outer, laplace.exterior_angles(0 * lengths), lengths)
    harmonic = laplace.harmonic_extension(curve)
    assert np.array_equal(harmonic[laplace.outer.vertices], curve)
    holomorphic = laplace.holomorphic_extension(harmonic, np.array([True]))
    energy = laplace.matrix - area_form(laplace.outer, len(harmonic))
    before, after = (np.vdot(flat, energy @ flat).real for flat in (harmonic, holomorphic))
    assert 0 < after < 0.99 * before
