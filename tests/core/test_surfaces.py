"""Clean surfaces that are hard in their shape or topology."""

import sys
import tracemalloc

import judge
import numpy as np
import pytest
import shapes

from bff_unwrap.core import Options, unwrap

BLOCK = [(c, r) for c in range(3, 7) for r in range(2, 5)]


@pytest.mark.parametrize("holes", [[], BLOCK, [*BLOCK, (9, 6), (1, 1)]])
def test_rolled_sheet_is_isometric(holes):
    mesh = shapes.sheet(12, 9, shapes.rolled, holes)
    assert judge.stretch(*mesh, unwrap(*mesh).uv) < 1e-10


def test_hole_longer_than_the_rim_stays_inside():
    comb = [(c, r) for c in range(1, 15) for r in range(1, 14) if r == 1 or c % 2]
    mesh = shapes.sheet(16, 16, shapes.rolled, comb)
    assert judge.stretch(*mesh, unwrap(*mesh).uv) < 1e-10


def test_wide_rim_stays_outside_though_it_curls_inward():
    def bell(x, y):
        radius = np.interp(y, [0, 0.1, 0.2, 0.9, 1], [2.8, 3, 3, 0.3, 0.4])
        height = np.interp(y, [0, 0.1, 0.2, 0.9, 1], [0, 0, 0.2, 1.5, 1.5])
        return radius * np.cos(2 * np.pi * x), radius * np.sin(2 * np.pi * x), height

    positions, triangles = shapes.weld(*shapes.sheet(32, 20, bell))
    radii = np.linalg.norm(
        unwrap(positions, triangles, options=Options(cuts="NONE")).uv - 0.5, axis=2
    )
    assert positions[triangles.ravel()[radii.argmax()], 2] == 0


@pytest.mark.parametrize("seed", range(3))
def test_symmetric_sheet_with_two_holes_maps_symmetrically(seed):
    left = shapes.sheet(6, 9, lambda x, y: shapes.dome(x / 2, y**1.2), [(2, 3), (2, 4)])
    right = [1, 0, 0] + left[0] * [-1, 1, 1], left[1][:, ::-1]
    positions, triangles = shapes.weld(*shapes.join(left, right))
    *mesh, corners = shapes.shuffled(positions, triangles, np.random.default_rng(seed))
    uv = np.empty((len(triangles), 3, 2))
    uv.reshape(-1, 2)[corners] = unwrap(*mesh).uv
    mirror_image = np.roll(uv, len(uv) // 2, axis=0)[:, ::-1] * [-1, 1]
    assert judge.similarity_error(mirror_image, uv) < 1e-10
    assert np.abs(uv - unwrap(positions, triangles).uv).max() < 1e-9


@pytest.mark.parametrize("sides", [6, 17, 64])
@pytest.mark.parametrize("top_radius", [1, 0.4])
def test_tube_with_a_seam_unrolls_without_stretch(sides, top_radius):
    mesh = shapes.tube(sides, top_radius=top_radius)
    seam = shapes.edges_where(*mesh, lambda x, y, z: (np.abs(y) < 1e-9) & (x > 0))
    assert judge.stretch(*mesh, unwrap(*mesh, seam).uv) < 1e-10


def test_tube_with_no_seam_and_no_cuts_becomes_a_ring():
    result = unwrap(*shapes.tube(32, rows=10), options=Options(cuts="NONE"))
    assert (judge.uv_areas(result.uv) > 0).all()
    assert result.quality.overlap == 0


def test_triangles_crushed_beyond_repair_are_counted():
    result = unwrap(*shapes.tube(12, rows=150, height=100), options=Options(cuts="NONE"))
    assert np.isfinite(result.uv).all()
    areas = judge.uv_areas(result.uv.astype(np.float32))
    assert result.islands[0].collapsed + result.islands[0].flipped == (areas <= 0).sum() > 0


@pytest.mark.parametrize(("sides", "rows", "height"), [(12, 150, 100), (16, 130, 90)])
def test_a_repair_that_fails_leaves_the_sound_part_of_the_map(sides, rows, height):
    result = unwrap(*shapes.tube(sides, rows=rows, height=height), options=Options(cuts="NONE"))
    assert judge.uv_areas(result.uv).sum() > 0.7
    assert result.quality.overlap < 0.01


@pytest.mark.parametrize(
    ("mesh", "status"),
    [
        (shapes.sphere(), "CLOSED"),
        (shapes.torus(), "CLOSED"),
        (shapes.torus(holes=[(3, 3)]), "HANDLES"),
        (shapes.moebius(), "NON_ORIENTABLE"),
    ],
)
def test_island_that_cannot_lie_flat_is_reported_and_left(mesh, status, rng):
    positions, triangles = shapes.join(mesh, shapes.sheet(3, 3))
    old, count = rng.random((len(triangles), 3, 2)), len(mesh[1])
    result = unwrap(positions, triangles, options=Options(cuts="NONE"), uv=old)
    assert [island.status for island in result.islands] == [status, "OK"]
    assert "seam" in result.failures[0].reason
    assert np.array_equal(result.uv[:count], old[:count])
    assert judge.stretch(positions, triangles[count:], result.uv[count:]) < 1e-10
    assert result.cuts.shape == (0, 2)


def test_moebius_strip_flattens_with_a_seam_across():
    mesh = shapes.moebius()
    result = unwrap(*mesh, shapes.edges_where(*mesh, lambda x, y, z: (np.abs(y) < 1e-9) & (x > 0)))
    assert judge.stretch(*mesh, result.uv) < 0.03


def test_torus_flattens_with_two_seams():
    mesh = shapes.torus()
    around = shapes.edges_where(*mesh, lambda x, y, z: np.hypot(x, y) > 3 - 1e-9)
    across = shapes.edges_where(*mesh, lambda x, y, z: (np.abs(y) < 1e-9) & (x > 0))
    result = unwrap(*mesh, np.concatenate([around, across]))
    assert result.island_count == 1
    assert (judge.uv_areas(result.uv) > 0).all()


@pytest.mark.parametrize(
    ("mesh", "seam"),
    [
        (shapes.sheet(12, 12, shapes.saddle), shapes.path_edges(12, *((6, r) for r in range(7)))),
        (shapes.sheet(60, 4, shapes.helicoid), None),
    ],
    ids=["slit saddle", "helicoid"],
)
def test_overlap_is_found_and_measured(mesh, seam):
    result = unwrap(*mesh, seam)
    layers = judge.layers(result.uv)
    assert result.islands[0].overlap > 0.01
    assert result.islands[0].overlap == pytest.approx((layers > 1).sum() / (layers > 0).sum(), 0.05)


def test_closed_slit_is_no_overlap():
    slit = shapes.path_edges(8, (2, 4), (3, 4), (4, 4), (4, 5))
    assert unwrap(*shapes.sheet(8, 8, shapes.rolled), slit).quality.overlap == 0


@pytest.mark.parametrize("rows", [range(5), range(2, 7)], ids=["from the rim", "inside"])
def test_seam_that_ends_inside_opens(rows):
    positions, triangles = shapes.sheet(8, 8, shapes.dome)
    seam = shapes.path_edges(8, *((4, r) for r in rows))
    result = unwrap(positions, triangles, seam)
    assert [judge.uv_count(triangles, result.uv, v) for v in seam[1:, 0]] == [2, 2, 2]
    assert judge.uv_count(triangles, result.uv, seam[-1, 1]) == 1
    assert (judge.uv_areas(result.uv) > 0).all()
    assert result.quality.area < unwrap(positions, triangles).quality.area


def test_seam_one_edge_long():
    mesh = shapes.sheet(8, 8, shapes.dome)
    at_rim = unwrap(*mesh, shapes.path_edges(8, (4, 0), (4, 1)))
    assert judge.uv_count(mesh[1], at_rim.uv, 4) == 2
    inside = unwrap(*mesh, shapes.path_edges(8, (4, 4), (4, 5)))
    assert np.abs(inside.uv - unwrap(*mesh).uv).max() < 1e-9


@pytest.mark.parametrize("holes", [[(2, 2), (3, 3)], [(0, 0), (1, 1)]])
def test_holes_that_touch_at_a_vertex(holes):
    mesh = shapes.sheet(7, 7, shapes.rolled, holes)
    assert judge.stretch(*mesh, unwrap(*mesh).uv) < 1e-10


@pytest.mark.parametrize(
    "mesh",
    [
        (np.array([[0, 0, 0], [3, 1, 0], [1, 2, 5.0]]), np.array([[0, 1, 2]])),
        shapes.sheet(1, 1, shapes.saddle),
        shapes.sheet(40, 1, shapes.helicoid),
    ],
    ids=["triangle", "quad", "strip"],
)
def test_island_with_no_inner_vertex_is_exact(mesh):
    assert judge.stretch(*mesh, unwrap(*mesh).uv) < 1e-10


def test_reported_measures_match_a_second_formula(rng):
    positions, triangles = shapes.join(shapes.hemisphere(6), shapes.bumpy_patch(rng))
    result = unwrap(positions, triangles)
    for report, part in [(i, i.triangles) for i in result.islands] + [
        (result.quality, slice(None))
    ]:
        for name, value in judge.distortion(positions, triangles[part], result.uv[part]).items():
            assert getattr(report, name) == pytest.approx(value)


def cost(mesh):
    """The result, the lines of Python run, and the peak memory."""
    lines = 0

    def count_line(_frame, _event, _argument):
        nonlocal lines
        lines += 1
        return count_line

    tracemalloc.start()
    sys.settrace(count_line)
    try:
        return unwrap(*mesh), lines, tracemalloc.get_traced_memory()[1]
    finally:
        sys.settrace(None)
        tracemalloc.stop()


@pytest.mark.parametrize(
    "make",
    [
        lambda scale: shapes.loose_quads(1000 * scale, np.random.default_rng(0)),
        lambda scale: shapes.sheet(5000 * scale, 1, lambda x, y: (5000 * scale * x, y, 0 * x)),
    ],
    ids=["10,000 loose quads", "100,000 boundary vertices"],
)
def test_ten_times_the_size_needs_linear_memory_and_no_python_loop(make):
    _, few_lines, little_memory = cost(make(1))
    result, lines, memory = cost(make(10))
    assert judge.stretch(*make(10), result.uv) < 1e-6
    assert lines < 2 * few_lines
    assert memory < 12 * little_memory
