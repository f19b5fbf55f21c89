import judge
import numpy as np
import pytest
import shapes

from bff_unwrap.core import UnwrapError, map_to_sphere


def angles(points, triangles):
    edges = points[triangles[:, [1, 2, 0]]] - points[triangles]
    edges /= np.linalg.norm(edges, axis=2, keepdims=True)
    return np.arccos(-(edges * np.roll(edges, 1, axis=1)).sum(axis=2))


@pytest.mark.parametrize(("count", "tolerance"), [(200, 1e-2), (3000, 3e-4)])
@pytest.mark.parametrize("winding", [1, -1])
def test_round_sphere_maps_to_itself(count, tolerance, winding):
    positions, triangles = shapes.sphere(count)
    mapped = map_to_sphere(5 * positions + 3, triangles[:, ::winding])
    assert np.abs(mapped - positions).max() < tolerance


def test_potato_keeps_its_angles_and_is_centred():
    positions, triangles = shapes.sphere(3000)
    positions = positions * [1, 1.5, 2] * (1 + 0.2 * positions[:, :1])
    mapped = map_to_sphere(positions, triangles)
    assert np.linalg.norm(mapped, axis=1) == pytest.approx(1)
    assert np.abs(angles(mapped, triangles) - angles(positions, triangles)).mean() < 0.02
    areas = judge.surface_areas(positions, triangles)
    assert np.abs(areas @ mapped[triangles].mean(axis=1)).max() < 1e-9


def test_tetrahedron():
    positions, triangles = shapes.sphere(4)
    assert np.linalg.norm(map_to_sphere(positions, triangles), axis=1) == pytest.approx(1)


@pytest.mark.parametrize(
    ("mesh", "cause"),
    [
        (shapes.hemisphere(3), "open along 1 loop"),
        (shapes.torus(), "1 handle"),
        (shapes.join(shapes.sphere(), shapes.sphere()), "2 pieces"),
    ],
)
def test_other_topologies_are_refused(mesh, cause):
    with pytest.raises(UnwrapError, match=cause):
        map_to_sphere(*mesh)
