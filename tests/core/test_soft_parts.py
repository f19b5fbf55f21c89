"""cuts="PARTS" on characters and smooth sheets."""

import figures
import judge
import numpy as np
import pytest
import real_meshes
import seams
import shapes

from bff_unwrap.core import Options, unwrap

LIMBS = ("head", "body", "left arm", "right arm", "left leg", "right leg")


@pytest.fixture(scope="module")
def standing():
    return figures.figure(figures.bones())


def by_parts(positions, triangles, own_seams=None, options=None, **arguments):
    options = Options(cuts="PARTS", **(options or {}))
    result = unwrap(positions, triangles, own_seams, options, **arguments)
    assert result.quality.overlap == 0
    seams.assert_valid(positions, triangles, result.uv, options.max_distortion)
    return result


def assert_has_limbs(triangles, uv, names):
    island = seams.islands(triangles, uv)
    assert island.max() + 1 == len(LIMBS)
    assert [len(set(island[names == name])) for name in LIMBS] == [1] * len(LIMBS)
    assert len({island[names == name][0] for name in LIMBS}) == len(LIMBS)


@pytest.mark.parametrize("seed", range(3))
def test_figure_gets_head_body_and_limbs_in_any_pose_and_numbering(seed):
    rng = np.random.default_rng(seed)
    positions, triangles, polygons, names = figures.figure(figures.bones(rng))
    positions, triangles, corners = shapes.shuffled(positions, triangles, rng)
    was = corners[:, 0] // 3
    result = by_parts(positions, triangles, polygons=polygons[was] if seed else None)
    assert_has_limbs(triangles, result.uv, names[was])


@pytest.mark.parametrize("quads", [True, False])
def test_symmetric_figure_gets_mirrored_cuts_and_a_body_on_its_axis(standing, quads):
    positions, triangles, polygons, names = standing
    uv = by_parts(positions, triangles, polygons=polygons if quads else None).uv
    assert_has_limbs(triangles, uv, names)
    assert seams.mirrored_share(positions, triangles, uv) == 1
    x, y, _ = positions[triangles].transpose(2, 0, 1)
    breastbone = uv[(np.abs(x) < 1e-9) & (y < 0) & (names == "body")[:, None]]
    assert np.ptp(breastbone, axis=0).min() < 0.01 * np.ptp(breastbone, axis=0).max()


def test_cuts_are_mirrored_wherever_the_figure_stands(standing):
    positions, triangles, polygons, _ = standing
    moved = shapes.moved(positions, np.random.default_rng(0))
    uv = by_parts(moved, triangles, polygons=polygons).uv
    assert seams.mirrored_share(positions, triangles, uv) == 1


def test_symmetry_can_be_turned_off(standing):
    positions, triangles, polygons, _ = standing
    avoid = 1.0 * ((positions[:, 0] > -0.05) & (np.abs(positions[:, 2] - 0.2) < 0.1))
    uv = by_parts(
        positions, triangles, None, {"symmetry": False}, polygons=polygons, avoid=avoid
    ).uv
    assert seams.mirrored_share(positions, triangles, uv) < 0.95


@pytest.mark.parametrize(("front", "sign"), [("NEG_Y", 1), ("POS_Y", -1)])
def test_face_and_chest_have_no_seam(standing, front, sign):
    positions, triangles, polygons, _ = standing
    positions = positions * [sign, sign, 1]
    uv = by_parts(positions, triangles, None, {"front": front}, polygons=polygons).uv
    _, y, z = seams.middles(positions, triangles, uv).T
    level = (np.abs(z - 1.17) < 0.12) | (np.abs(z - 0.25) < 0.15)
    assert (sign * y[level]).min() > -0.08


def test_head_that_leans_away_from_the_front_keeps_its_face_whole():
    positions, quads = real_meshes.load_triangles("figures/spot_quadrangulated")
    triangles, polygons = (
        quads[:, [0, 1, 2, 0, 2, 3]].reshape(-1, 3),
        np.arange(2 * len(quads)) // 2,
    )
    positions = positions[:, [0, 2, 1]] * [1, -1, 1]  # Z up, and so looking along +Y
    uv = by_parts(positions, triangles, polygons=polygons).uv
    x, y, z = seams.middles(positions, triangles, uv).T
    assert not ((np.abs(x) < 0.1) & (y > 0.5) & (z > 0.2)).any()


def test_painted_group_steers_the_seams(standing):
    positions, triangles, polygons, _ = standing
    back = (positions[:, 1] > 0.15) & (np.abs(positions[:, 2] - 0.3) < 0.2)
    assert back[by_parts(positions, triangles, polygons=polygons).cuts].any()
    assert not back[by_parts(positions, triangles, polygons=polygons, avoid=back * 1.0).cuts].any()


def test_a_seam_of_the_users_is_completed_and_mirrored(standing):
    positions, triangles, polygons, names = standing
    own = shapes.edges_where(
        positions, triangles, lambda x, y, z: (x > 0.2) & (abs(y) < 1e-9) & (abs(z - 0.2) < 0.15)
    )
    uv = by_parts(positions, triangles, own, polygons=polygons).uv
    assert len(own) > 4
    assert {*map(frozenset, own)} <= {*map(frozenset, seams.cut_edges(triangles, uv))}
    assert seams.mirrored_share(positions, triangles, uv) == 1
    island = seams.islands(triangles, uv)
    assert len({island[names == name][0] for name in LIMBS}) == len(LIMBS)


def test_own_cuts_as_seams_give_the_same_islands_and_no_more(standing):
    positions, triangles, polygons, _ = standing
    first = by_parts(positions, triangles, polygons=polygons)
    again = unwrap(positions, triangles, first.cuts, Options(cuts="PARTS"), polygons=polygons)
    assert not len(again.cuts)
    assert again.island_count == first.island_count


def test_same_input_gives_the_same_map(standing):
    assert np.array_equal(*(by_parts(*standing[:2]).uv for _ in range(2)))


def test_smooth_sheet_is_not_cut():
    def hills(x, y):
        return x, y, 0.12 * np.sin(7 * x) * np.cos(5 * y + x)

    for mesh in (shapes.sheet(30, 30, hills), shapes.sheet(12, 12, shapes.dome)):
        assert not len(by_parts(*mesh).cuts)


def test_sheet_with_deep_pockets_keeps_most_of_its_area_in_one_island():
    def pitted(x, y):
        pits = [np.hypot(x - a, y - b) for a, b in ((0.3, 0.3), (0.7, 0.35), (0.5, 0.72))]
        return x, y, -0.2 * sum(np.exp(-((r / 0.03) ** 4)) for r in pits)

    positions, triangles = shapes.sheet(70, 70, pitted)
    assert seams.island_shares(positions, triangles, by_parts(positions, triangles).uv)[0] > 0.85


def test_thin_piece_opens_round_its_rim():
    positions, triangles = shapes.even_sphere(800)
    positions = positions * [2, 1, 0.15]
    uv = by_parts(positions, triangles).uv
    assert seams.island_shares(positions, triangles, uv) == pytest.approx([0.5, 0.5], abs=0.05)
    assert np.abs(seams.middles(positions, triangles, uv)[:, 2]).max() < 0.05


def test_progress_is_reported_and_can_stop_the_work(standing):
    stages = []

    def stop(stage, _share):
        stages.append(stage)
        if stage == "Opening parts":
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        by_parts(*standing[:2], progress=stop)
    assert "Finding parts" in stages


def test_relaxing_keeps_the_goal(standing):
    options = {"relax": True, "relax_amount": 0.3, "max_distortion": 0.03}
    assert by_parts(*standing[:2], None, options).quality.area <= 0.03


def test_narrow_hole_is_not_turned_inside_out_by_relaxing():
    """The lips of a mouth reach inward, and want more room than the slit between them has."""

    def mouth(x, y):
        radius = 1 + 2 * y
        depth = 1.5 * np.exp(-20 * y)
        return radius * np.cos(2 * np.pi * x), (radius - 0.95) * np.sin(2 * np.pi * x), -depth

    positions, triangles = shapes.weld(*shapes.sheet(32, 30, mouth))
    result = unwrap(positions, triangles, None, Options(cuts="NONE", relax=True))
    assert judge.overlapping_area(result.uv) == 0
