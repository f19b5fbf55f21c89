"""`Options.shape` and marks, on many islands at once."""

import judge
import numpy as np
import pytest
import shapes

from bff_unwrap.core import Flattener, Marks, Options, UnwrapError, unwrap

QUARTER = np.pi / 2


def shaped(mesh, shape, seams=None, marks=None, curve=None, **options):
    return unwrap(*mesh, seams, Options(shape=shape, **options), marks=marks, curve=curve)


def rim_of(mesh, result, island=0):
    """The UVs along the outer boundary of an island that has no seam."""
    part = result.islands[island].triangles
    rim = Flattener(mesh[0], mesh[1][part]).boundary
    return judge.by_vertex(mesh[1][part], result.uv[part])[rim]


def assert_level_rectangle(rim):
    low, high = rim.min(axis=0), rim.max(axis=0)
    assert np.minimum(rim - low, high - rim).min(axis=1).max() < 1e-9
    assert np.sort(judge.exterior_angles(rim))[-4:] == pytest.approx(QUARTER)


@pytest.fixture
def several(rng):
    patches = [shapes.bumpy_patch(rng, holes) for holes in ([], [(2, 2), (6, 4)])]
    return shapes.join(*patches, shapes.hemisphere(7), shapes.ring_sector(3), shapes.sheet(1, 1))


@pytest.mark.parametrize("pack", ["FAST", "TRUE_SCALE"])
def test_every_island_becomes_a_level_rectangle(several, pack):
    result = shaped(several, "RECTANGLE", pack=pack)
    assert (judge.uv_areas(result.uv) > 0).all()
    for number, island in enumerate(result.islands):
        rim = rim_of(several, result, number)
        assert_level_rectangle(rim)
        size = np.ptp(rim, axis=0)
        assert island.aspect_ratio == pytest.approx(size.max() / size.min())


def test_every_island_becomes_a_circle(several):
    result = shaped(several, "DISK")
    assert result.quality.flipped == 0
    for number in range(result.island_count):
        rim = rim_of(several, result, number)
        fitted = np.linalg.lstsq(np.c_[rim, np.ones(len(rim))], (rim**2).sum(axis=1), rcond=None)
        assert np.ptp(np.linalg.norm(rim - fitted[0][:2] / 2, axis=1)) < 1e-9


@pytest.mark.parametrize("aspect", [1, 2])
def test_every_island_lands_on_the_curve_where_it_lies(several, aspect):
    outline = shapes.CRESCENT / 4 + [3.5, 0.5]
    result = unwrap(*several, options=Options(shape="CURVE"), curve=outline, aspect=aspect)
    for number in range(result.island_count):
        assert judge.distances_to(outline, rim_of(several, result, number)).max() < 1e-9
    assert any("5 islands took the same outline" in note for note in result.notes)
    assert any("too few boundary vertices" in note for note in result.notes)


def test_polygons_with_holes_and_an_island_with_no_corners(rng):
    mesh = shapes.join(shapes.bumpy_patch(rng, [(4, 3)]), shapes.hemisphere(3))
    result = shaped(mesh, "POLYGON", marks=Marks(corners={0: 1.0, 9: None, 79: None, 70: 1.5}))
    angles = np.sort(judge.exterior_angles(rim_of(mesh, result)))
    assert angles[-4:] == pytest.approx([1, 1.5, np.pi - 1.25, np.pi - 1.25], abs=1e-9)
    assert np.abs(angles[:-4]).max() < 1e-9
    assert result.unwrapped.all()
    assert "1 island had no corners" in result.notes[0]


@pytest.mark.parametrize("turns", [0.2, 0.75, 1.4])
@pytest.mark.parametrize("rows", [1, 3])
def test_bent_strip_of_quads_becomes_straight(turns, rows):
    def band(x, y):
        angle = 2 * np.pi * turns * x
        return (6 - y) * np.cos(angle), (6 - y) * np.sin(angle), x

    positions, triangles = shapes.sheet(40, rows, band)
    options = Options(shape="RECTANGLE")
    result = unwrap(positions, triangles, options=options, polygons=np.arange(len(triangles)) // 2)
    grid = judge.by_vertex(triangles, result.uv).reshape(rows + 1, 41, 2)
    assert np.ptp(grid[[0, -1], :, 1], axis=1).max() < 1e-9
    assert np.ptp(grid[:, [0, -1], 0], axis=0).max() < 1e-9


def test_strip_with_round_ends_gets_two_corners_at_each():
    positions, triangles = shapes.hemisphere(14)
    x, y = positions[:, 0], positions[:, 1]
    y = y / np.sqrt(1 - 0.9 * x**2)
    positions = np.stack([(9 + y) * np.cos(1.5 * x), (9 + y) * np.sin(1.5 * x), 0 * x], axis=1)
    result = shaped((positions, triangles), "RECTANGLE")
    assert result.islands[0].aspect_ratio > 10
    uv = judge.by_vertex(triangles, result.uv)
    corners = np.minimum(uv - uv.min(axis=0), uv.max(axis=0) - uv).max(axis=1) < 1e-9
    assert np.sort(x[corners]) == pytest.approx([-1, -1, 1, 1], abs=0.1)


@pytest.mark.parametrize("marked", [[1], [1, 40], [1, 7, 40, 78]])
def test_marked_corners_are_kept_and_the_rest_found(marked, rng):
    mesh = shapes.bumpy_patch(rng)
    result = shaped(mesh, "RECTANGLE", marks=Marks(corners=dict.fromkeys(marked)))
    uv = judge.by_vertex(mesh[1], result.uv)
    assert np.minimum(uv - uv.min(axis=0), uv.max(axis=0) - uv)[marked].max() < 1e-9


def test_fill_tile_stretches_over_the_islands_own_tile():
    positions, triangles = shapes.ring_sector(8)
    old = positions[triangles][..., :2] / 9 + [1.5, 0.5]
    options = Options(shape="RECTANGLE", fill_tile=True)
    result = unwrap(positions, triangles, options=options, uv=old)
    assert [*result.uv.min(axis=(0, 1)), *result.uv.max(axis=(0, 1))] == [1, 0, 2, 1]
    assert result.islands[0].aspect_ratio == pytest.approx(4 / np.log(2), 0.005)
    assert result.quality.q == pytest.approx(4 / np.log(2), 0.02)


def test_rectangle_stays_level_in_place(rng):
    mesh = shapes.bumpy_patch(rng)
    old = mesh[0][mesh[1]][..., :2] @ [[0.8, 0.6], [-0.6, 0.8]]
    result = unwrap(*mesh, options=Options(shape="RECTANGLE", pack="IN_PLACE"), uv=old)
    assert_level_rectangle(rim_of(mesh, result))


def test_disk_keeps_its_centre_and_up_through_packing(several):
    result = shaped(several, "DISK", marks=Marks(centres=[34], ups=[5]))
    uv = judge.by_vertex(several[1][:126], result.uv[:126])
    radii = np.linalg.norm(rim_of(several, result) - uv[34], axis=1)
    assert np.ptp(radii) < 1e-9
    assert uv[5] - uv[34] == pytest.approx([0, radii[0]], abs=1e-9)


@pytest.mark.parametrize("shape", ["DISK", "RECTANGLE"])
def test_shapes_repeat_under_motion_and_renumbering(shape, rng):
    positions, triangles = shapes.bumpy_patch(rng, [(3, 3)])
    *mesh, corners = shapes.shuffled(shapes.moved(positions, rng), triangles, rng)
    expected = shaped((positions, triangles), shape).uv.reshape(-1, 2)[corners]
    assert np.abs(shaped(mesh, shape).uv - expected).max() < 1e-7


def test_each_side_of_a_seam_has_its_own_corner():
    positions, triangles = mesh = shapes.sheet(4, 2)
    seam = shapes.path_edges(4, (2, 0), (2, 1), (2, 2))
    left = next(t for t, corners in enumerate(triangles) if {6, 7} <= set(corners))
    corners = {**dict.fromkeys([0, 2, 4, 10, 12, 14]), (7, left): 0.5}
    result = shaped(mesh, "POLYGON", seam, Marks(corners=corners))
    for island, expected in zip(result.islands, (0.5, 0), strict=True):
        uv = judge.by_vertex(triangles[island.triangles], result.uv[island.triangles])
        assert judge.exterior_angles(uv[[2, 7, 12]])[1] == pytest.approx(expected, abs=1e-9)
    assert len(positions) == 15


def test_handles_give_the_flatteners_map(rng):
    mesh = shapes.bumpy_patch(rng)
    scale, bend = {0: 0.5, 9: 0, 75: 0}, {4: 1.0, 40: 0}
    result = shaped(mesh, "FREE", marks=Marks(scale_handles=scale, bend_handles=bend))
    expected = Flattener(*mesh).with_handles(scale, bend)[mesh[1]]
    assert judge.similarity_error(result.uv, expected) < 1e-9


@pytest.mark.parametrize(
    ("shape", "corners", "reason"),
    [
        ("POLYGON", dict.fromkeys([0, 3, 15], QUARTER), "sum to 270°, not 360°"),
        ("POLYGON", {0: None, 3: None}, "leaving 180° for each"),
        ("RECTANGLE", dict.fromkeys([0, 1, 2, 3, 15]), "5 corners marked"),
    ],
)
def test_impossible_corners_cost_only_their_island(shape, corners, reason):
    mesh = shapes.join(shapes.sheet(3, 3), shapes.sheet(1, 1))
    result = shaped(mesh, shape, marks=Marks(corners=corners | dict.fromkeys(range(16, 20))))
    assert [island.status for island in result.islands] == ["BAD_CORNERS", "OK"]
    assert reason in result.failures[0].reason


@pytest.mark.parametrize(
    ("mesh", "shape", "marks", "note"),
    [
        (shapes.sheet(3, 3), "RECTANGLE", Marks(corners={5: None}), "corners off the outer"),
        (shapes.sheet(3, 3), "DISK", Marks(centres=[0]), "centre on the boundary"),
        (shapes.sheet(3, 3), "DISK", Marks(centres=[5, 6]), "more than one centre"),
        ((np.eye(3), [[0, 1, 2]]), "RECTANGLE", None, "three boundary vertices"),
    ],
)
def test_what_cannot_apply_is_noted(mesh, shape, marks, note):
    result = shaped(mesh, shape, marks=marks)
    assert result.unwrapped.all()
    assert note in result.notes[0]


def test_disk_on_a_closed_mesh_with_no_cuts_is_reported():
    assert shaped(shapes.sphere(), "DISK", cuts="NONE").failures[0].status == "CLOSED"


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"shape": "POLYGON"}, "needs corners"),
        ({"shape": "CURVE"}, "needs an outline"),
        ({"shape": "FREE", "curve": shapes.STAR}, "choose shape=CURVE"),
        ({"shape": "CURVE", "curve": shapes.STAR[[0, 4, 8, 2, 6]]}, "crosses"),
        ({"shape": "POLYGON", "marks": Marks(corners={99: None})}, "out of range"),
        ({"shape": "POLYGON", "marks": Marks(corners={(0, 7): None})}, r"place \(0, 7\)"),
        ({"shape": "POLYGON", "marks": Marks(corners={0: np.nan})}, "is nan"),
        ({"shape": "POLYGON", "marks": Marks(corners=[0, 1])}, "pass a dict"),
    ],
)
def test_bad_requests_name_the_cause(arguments, cause):
    with pytest.raises(UnwrapError, match=cause):
        shaped(shapes.sheet(3, 3), **arguments)


@pytest.mark.parametrize("shape", ["DISK", "RECTANGLE", "CURVE"])
@pytest.mark.parametrize("seed", range(8))
def test_triangle_soup_takes_every_shape_with_finite_uvs(shape, seed):
    rng = np.random.default_rng(seed)
    soup = rng.integers(3, size=(10, 3)), rng.integers(10, size=(30, 3))
    result = shaped(soup, shape, curve=shapes.ELL if shape == "CURVE" else None)
    assert np.isfinite(result.uv).all()
    assert result.unwrapped.any()
