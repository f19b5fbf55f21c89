"""The packer's grid of bits, against a search of every place."""

import numpy as np
import pytest
from numpy.lib.stride_tricks import sliding_window_view

from bff_unwrap.core._pack.grid import Grid, stride_for
from bff_unwrap.core._pack.raster import Outlines, make_stamps


def stars(rng, count, corners=7):
    angles = np.sort(rng.uniform(0, 2 * np.pi, (count, corners)))
    points = rng.uniform(1, 9, (count, corners)) * np.exp(1j * angles)
    shape = np.repeat(np.arange(count), corners)
    return Outlines(points.ravel(), np.roll(points, -1, 1).ravel(), shape, np.ones(count, bool))


def cells(stamp, stride):
    bits = format(stamp.bits << stride - stamp.columns, f"0{stamp.rows * stride}b")
    return (np.array(list(bits)) == "1").reshape(-1, stride)[:, : stamp.columns]


def free_places(taken, covered):
    return np.argwhere(~(sliding_window_view(taken, covered.shape) & covered).any(axis=(2, 3)))


@pytest.mark.parametrize("columns", [39, 40, 44])
def test_each_shape_takes_the_lowest_free_place(columns, rng):
    stride, taken, refused = stride_for(columns), np.zeros((50, columns), bool), 0
    taken[0, :5] = taken[20, 10:] = True
    grid = Grid.empty(stride, 30, columns - 3)
    grid = grid.without(np.array([0, 20]), np.array([0, 10]), np.array([5, columns - 13]))
    grid, taken[20, -3:] = grid.grown(*taken.shape), False
    for poses in make_stamps(stars(rng, 40), 1, 0.5, stride):
        places = [(own, free_places(taken, cells(own, stride))) for own in poses]
        heights = [free[0, 0] + own.centre for own, free in places if len(free)]
        if (found := grid.place(poses)) is None:
            assert not heights
            refused += 1
            continue
        grid, stamp, corner = found
        row, column = free_places(taken, cells(stamp, stride))[0]
        assert (corner, row + stamp.centre) == (column + 1j * row, pytest.approx(min(heights)))
        taken[row : row + stamp.rows, column : column + stamp.columns] |= cells(stamp, stride)
    assert 0 < refused < 35


def test_every_pose_covers_its_outline_and_ends_within_its_size(rng):
    outlines = stars(rng, 10)
    for number, poses in enumerate(make_stamps(outlines, 1, 0.5, 24)):
        own = outlines.one(number)
        for stamp in poses:
            points = np.linspace(own.start, own.end) * stamp.turn + stamp.shift
            assert cells(stamp, 24)[points.imag.astype(int), points.real.astype(int)].all()
            assert points.real.max() + 0.25 <= stamp.size.real <= stamp.columns
            assert points.imag.max() + 0.25 <= stamp.size.imag <= stamp.rows
