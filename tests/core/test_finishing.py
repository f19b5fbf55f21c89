"""Upright, straightened and stacked islands."""

import judge
import layouts
import numpy as np
import pytest
import shapes

from bff_unwrap.core import Marks, Options, inspect_uv, unwrap

UP = (0, 0, 1)


def headings(mesh, result, direction):
    return layouts.heading(mesh["positions"], mesh["triangles"], result.uv, direction)


@pytest.mark.parametrize("pack", ["FAST", "TRUE_SCALE"])
@pytest.mark.parametrize(
    ("front", "forward"), [("NEG_Y", (0, -1, 0)), ("POS_X", (1, 0, 0)), ("NONE", (0, -1, 0))]
)
def test_walls_stand_upright_and_the_floor_goes_by_the_front(front, forward, pack):
    positions, faces = layouts.house()
    mesh, options = (
        layouts.polygon_mesh(positions, faces),
        Options(upright=True, front=front, pack=pack),
    )
    result, floor = (
        unwrap(**mesh, seams=layouts.all_edges(faces), options=options),
        mesh["polygons"] == 6,
    )
    assert headings(mesh, result, UP)[~floor] == pytest.approx(0, abs=1e-6)
    assert headings(mesh, result, forward)[floor] == pytest.approx(0, abs=1e-6)


def test_a_hill_is_read_from_the_front():
    mesh = shapes.sheet(8, 8, shapes.dome)
    uv = unwrap(*mesh, options=Options(upright=True)).uv
    assert abs(np.median(layouts.heading(*mesh, uv, (0, 1, 0)))) < 2


@pytest.mark.parametrize(("tilt", "left"), [(6, 6), (30, 0)])
def test_a_board_that_leans_a_little_is_square_to_its_edges(tilt, left):
    turn = np.exp(1j * np.radians(tilt))
    corners = np.array([0, 3, 3 + 1j, 1j]) * turn
    mesh = layouts.polygon_mesh([(z.real, 0, z.imag) for z in corners], [range(4)])
    result = unwrap(**mesh, options=Options(upright=True))
    assert np.abs(headings(mesh, result, UP)) == pytest.approx(left, abs=1e-6)


def test_a_symmetric_island_stands_on_its_mirror_line():
    def skirt(x, y):
        return (2 - y) * np.sin(5 * x - 2.5), -(2 - y) * np.cos(5 * x - 2.5), y

    positions, triangles = shapes.sheet(30, 4, skirt)
    uv = judge.by_vertex(triangles, unwrap(positions, triangles, options=Options(upright=True)).uv)
    along = (uv[15 + 4 * 31] - uv[15]) @ [1, 1j]
    assert np.degrees(np.angle(along)) == pytest.approx(90, abs=1)


def test_a_vertex_marked_as_up_wins():
    positions, triangles = shapes.sheet(4, 4, lambda x, y: (x, 0 * x, y))
    options = Options(shape="DISK", upright=True)
    uv = unwrap(positions, triangles, options=options, marks=Marks(ups=[2])).uv
    assert judge.by_vertex(triangles, uv)[2, 1] == pytest.approx(uv[..., 1].max())


def straightened(positions, faces, polygons=True, **options):
    mesh = layouts.polygon_mesh(positions, faces)
    given = mesh if polygons else mesh | {"polygons": None}
    result = unwrap(**given, options=Options(straighten=True, **options))
    assert (result.quality.flipped, result.quality.collapsed, result.quality.overlap) == (0, 0, 0)
    quads = [face for face in faces if len(face) == 4]
    return result, layouts.leans(result.uv, mesh["triangles"], layouts.all_edges(quads))


@pytest.mark.parametrize(
    "options",
    [
        *({"cuts": cuts} for cuts in ("NONE", "NEEDED", "AUTO", "PARTS")),
        {"shape": "RECTANGLE"},
        {"shape": "RECTANGLE", "fill_tile": True},
        {"relax": True, "upright": True},
        {"polygons": False},
    ],
    ids=str,
)
def test_every_edge_loop_of_a_grid_is_level(options):
    result, leans = straightened(*layouts.road(), **options)
    assert result.island_count == 1
    assert leans.max() < 1e-6


def test_edge_loops_are_spaced_by_their_mean_lengths():
    positions, faces = layouts.road()
    result, _ = straightened(positions, faces, pack="TRUE_SCALE")
    uv = judge.by_vertex(layouts.polygon_mesh(positions, faces)["triangles"], result.uv)
    grids = positions.reshape(4, 13, 3), uv.reshape(4, 13, 2)
    ratios = [
        np.divide(*(np.linalg.norm(np.diff(g, axis=k), axis=2).mean(axis=1 - k) for g in grids))
        for k in (0, 1)
    ]
    assert np.concatenate(ratios) == pytest.approx(1, abs=0.03)
    assert np.ptp(np.concatenate(ratios)) < 1e-6


@pytest.mark.parametrize("rows", [1, 3])
def test_a_few_triangles_are_tolerated(rows):
    positions, faces = layouts.road(12, rows)
    a, b, c, d = faces.pop(5)
    tip = 2 * positions[12] - positions[11] + (positions[25] - positions[12]) / 2
    faces += [(a, b, c), (a, c, d), (12, len(positions), 25)]
    assert straightened([*positions, tip], faces)[1].max() < 1e-6


def test_a_wedge_between_two_grids_is_tolerated():
    top = [(x, 1, 0) for x in (0, 1, 2, 3, 3.3, 4.3, 5.3, 6.3)]
    bottom = [(x, 0.05 * (x % 2), 0) for x in (0, 1, 2, 3.15, 4.3, 5.3, 6.3)]
    faces = [(8 + n, 9 + n, n + 1 + (n > 2), n + (n > 2)) for n in range(6)] + [(11, 4, 3)]
    result, leans = straightened(top + bottom, faces)
    assert np.median(leans) < 1e-6
    assert result.quality.stretch < 0.1


@pytest.mark.parametrize("cuts", ["NEEDED", "PARTS"])
def test_a_pipe_is_opened_along_one_edge_loop_at_its_back(cuts):
    positions, faces = layouts.bent_pipe()
    result, leans = straightened(positions, faces.tolist(), cuts=cuts)
    assert (result.island_count, len(result.cuts)) == (1, 10)
    assert positions[result.cuts][..., 1].min() > 0.3
    assert leans.max() < 1e-6


def test_a_ring_that_may_not_be_cut_is_left_as_it_is():
    positions, faces = layouts.bent_pipe()
    mesh = layouts.polygon_mesh(positions, faces.tolist())
    plain, result = (unwrap(**mesh, options=Options(cuts="NONE", straighten=on)) for on in (0, 1))
    assert result.uv == pytest.approx(plain.uv)


@pytest.mark.parametrize(("bulge", "is_level"), [(0.02, True), (0.2, False)])
def test_nearly_straight_borders_become_level(bulge, is_level):
    def panel(x, y):
        return x + bulge * np.sin(np.pi * y), y + bulge * np.sin(np.pi * x) * y, 0 * x

    positions, triangles = shapes.sheet(8, 8, panel)
    centres = len(positions) + np.arange(len(triangles))  # so that it has no quads
    split = np.concatenate([np.c_[triangles[:, [k - 1, k]], centres] for k in range(3)])
    positions = np.concatenate([positions, positions[triangles].mean(axis=1)])
    result = unwrap(positions, split, options=Options(straighten=True))
    sides = (0, 1), (0, 9), (8, 9), (72, 1)
    rim = [(start + n * step, start + (n + 1) * step) for start, step in sides for n in range(8)]
    assert (layouts.leans(result.uv, split, rim).max() < 1e-6) == is_level
    assert result.quality.stretch < 0.03


def test_pins_win_over_straightening():
    mesh = layouts.polygon_mesh(*layouts.road())
    old, pins = unwrap(**mesh).uv, np.isin(mesh["triangles"], [0, 12])
    result = unwrap(**mesh, options=Options(straighten=True), uv=old, pins=pins)
    assert result.uv[pins] == pytest.approx(old[pins])


def copies(mesh, rng, count=4, mirrored=False):
    made = []
    for number in range(count):
        positions, triangles = mesh
        if mirrored and number % 2:
            positions, triangles = positions * [-1, 1, 1], triangles[:, ::-1]
        made.append(shapes.shuffled(shapes.moved(positions, rng), triangles, rng)[:2])
    return shapes.join(*made)


@pytest.mark.parametrize("mirrored", [False, True])
@pytest.mark.parametrize("cuts", ["NEEDED", "PARTS"])
def test_copies_share_their_texels_whatever_their_pose_and_numbering(cuts, mirrored, rng):
    positions, triangles = shapes.sphere(120)
    mesh = copies((positions * [1, 1.5, 0.7], triangles), rng, mirrored=mirrored)
    first = mesh[0], mesh[1][: len(triangles)]
    alone, result = (unwrap(*own, options=Options(cuts=cuts, stack=True)) for own in (first, mesh))
    assert layouts.density(*mesh, result.uv) == pytest.approx(layouts.density(*first, alone.uv))
    assert (
        result.stacked_count == sum(i.stacked for i in result.islands) == 0.75 * result.island_count
    )
    first, *others = (np.unique(uv.reshape(-1, 2), axis=0) for uv in np.split(result.uv, 4))
    assert all(np.array_equal(first, other) for other in others)
    assert (judge.uv_areas(result.uv) < 0).mean() == 0.5 * mirrored
    assert (result.quality.overlap, result.quality.flipped) == (0, 0)
    assert result.quality.stretch == pytest.approx(judge.stretch(*mesh, result.uv), abs=1e-6)
    assert result.quality.stretch < 1.3 * alone.quality.stretch
    assert len(result.cuts) % 4 == 0 < len(result.cuts)
    assert inspect_uv(*mesh, result.uv, stacked=True).quality.overlap == 0
    assert inspect_uv(*mesh, result.uv).quality.overlap > 0.99


def test_quads_stack_whichever_way_they_are_split(rng):
    positions, faces = layouts.road()
    turned = [[v + len(positions) for v in np.roll(face, 1)] for face in faces]
    mesh = layouts.polygon_mesh([*positions, *shapes.moved(positions, rng)], faces + turned)
    uv = judge.by_vertex(mesh["triangles"], unwrap(**mesh, options=Options(stack=True)).uv)
    assert np.array_equal(*np.split(uv, 2))


def test_a_copy_that_splits_a_dented_quad_the_other_way_does_not_flip():
    positions, faces = shapes.sheet(3, 3)[0], shapes.grid_quads(3, 3)
    positions[5, :2] = 0.52
    order = np.where((np.arange(9) == 4)[:, None], np.roll(faces, 1, axis=1), faces)
    mesh = layouts.polygon_mesh([*positions, *positions + 2], [*faces, *order + 16])
    result = unwrap(**mesh, options=Options(stack=True, cuts="NONE"))
    assert (result.stacked_count, result.quality.flipped, result.quality.overlap) == (1, 0, 0)
    assert np.array_equal(*np.split(judge.by_vertex(mesh["triangles"], result.uv), 2))


def test_stacked_walls_are_upright_and_not_mirrored():
    positions, faces = layouts.house()
    mesh, options = layouts.polygon_mesh(positions, faces), Options(stack=True, upright=True)
    result = unwrap(**mesh, seams=layouts.all_edges(faces), options=options)
    assert result.stacked_count == 3
    assert headings(mesh, result, UP)[mesh["polygons"] < 6] == pytest.approx(0, abs=1e-6)
    assert (judge.uv_areas(result.uv) > 0).all()


def test_what_only_resembles_a_copy_is_not_stacked(rng):
    positions, triangles = shapes.sheet(6, 6, shapes.dome)
    dented = positions + 0.03 * (np.arange(len(positions)) == 9)[:, None]
    mesh = shapes.join(*((p, triangles) for p in (positions, dented, positions * 1.02, positions)))
    seams = shapes.path_edges(6, (0, 3), (1, 3), (2, 3)) + 3 * len(positions)
    assert unwrap(*mesh, seams, Options(stack=True)).stacked_count == 0
    assert unwrap(*mesh, options=Options(stack=True)).stacked_count == 1


def test_copies_move_one_tile_over_and_come_back(rng):
    mesh = copies(shapes.sheet(3, 2, shapes.saddle), rng)
    stacked = unwrap(*mesh, options=Options(stack=True))
    options = Options(stack=True, stack_offset=True)
    moved = unwrap(*mesh, options=options)
    assert moved.uv - stacked.uv == pytest.approx(
        np.broadcast_to((np.arange(48) >= 12)[:, None, None] * [1, 0], (48, 3, 2))
    )
    assert np.array_equal(unwrap(*mesh, options=options, uv=moved.uv).uv, moved.uv)


def test_copies_stack_within_their_group_and_pinned_ones_stay():
    mesh = shapes.join(*[shapes.sheet(1, 1)] * 4)
    options, objects = Options(stack=True, group_by="OBJECT"), np.repeat([0, 1], 4)
    assert unwrap(*mesh, options=options, objects=objects).stacked_count == 2
    old, pins = unwrap(*mesh).uv, np.repeat(np.arange(8) >= 6, 3).reshape(8, 3)
    result = unwrap(*mesh, options=Options(stack=True), uv=old, pins=pins)
    assert result.stacked_count == 2
    assert result.uv[pins] == pytest.approx(old[pins])


def test_copies_fail_with_their_original(rng):
    mesh = shapes.join(copies(shapes.sphere(30), rng, 2), shapes.sheet(1, 1))
    result = unwrap(*mesh, options=Options(stack=True, cuts="NONE"))
    first, second = result.failures
    assert first.status == second.status != "OK"
    assert result.unwrapped.sum() == 2
