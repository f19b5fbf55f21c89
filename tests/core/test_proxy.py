"""The coarse stand-in for a dense surface, and the parts that are chosen on it."""

import os

import figures
import numpy as np
import pytest
import rough_meshes
import seams
import shapes

from bff_unwrap.core import Options, unwrap
from bff_unwrap.core._mesh.cage import find_cage
from bff_unwrap.core._mesh.embedding import Embedding
from bff_unwrap.core._mesh.islands import split_into_islands
from bff_unwrap.core._mesh.proxy import coarsen, even_density
from bff_unwrap.core._mesh.surface import join_corners
from bff_unwrap.core._mesh.symmetry import mirror_images, vertex_images
from bff_unwrap.core._pipeline.parts import coarse as policy


def embedded(positions, triangles, polygons=None):
    polygons = np.arange(len(triangles)) if polygons is None else polygons
    surface = split_into_islands(positions, triangles, np.empty((0, 2), int), polygons)[0]
    return Embedding.of_corners(surface, positions[triangles.ravel()[surface.source_corners]])


@pytest.mark.parametrize("make", [rough_meshes.foam, rough_meshes.shell, rough_meshes.damaged])
@pytest.mark.parametrize("seed", range(4))
def test_proxy_keeps_the_topology_however_few_vertices_are_asked_for(make, seed):
    shape = embedded(*make(np.random.default_rng(seed))[:2])
    dense = shape.surface
    coarse = coarsen(dense, shape.points, even_density(dense, 3 + 10 * seed)).surface
    assert np.array_equal(coarse.genus, dense.genus)
    assert np.array_equal(coarse.loop_counts, dense.loop_counts)
    assert join_corners(coarse).vertex_count == coarse.vertex_count
    inner = np.flatnonzero(coarse.twin >= 0)
    assert np.array_equal(coarse.twin[coarse.twin[inner]], inner)


def test_proxy_of_a_ball_is_a_ball_with_about_the_vertices_asked_for():
    shape = embedded(*shapes.sphere(3000))
    coarse = coarsen(shape.surface, shape.points, even_density(shape.surface, 200)).surface
    assert 190 < coarse.vertex_count < 230
    assert coarse.areas.sum() == pytest.approx(shape.surface.areas.sum(), rel=0.04)


def test_proxy_of_a_symmetric_figure_has_mirrored_vertices():
    shape = embedded(*figures.figure(figures.bones())[:3])
    image = mirror_images(shape, np.zeros(1, np.intp), np.eye(3))
    proxy = coarsen(shape.surface, shape.points, even_density(shape.surface, 300), image)
    other = vertex_images(shape.surface, image)
    assert len(proxy.vertices) < shape.surface.vertex_count / 2
    assert np.array_equal(np.sort(other[proxy.vertices]), proxy.vertices)
    assert (other != np.arange(len(other))).mean() > 0.8


def subdivided(positions, quads):
    """With nothing moved. The old vertices come first, and then those on the old edges."""
    ends = np.sort(np.stack([quads, np.roll(quads, -1, 1)], axis=2), axis=2).reshape(-1, 2)
    edges, edge = np.unique(ends, axis=0, return_inverse=True)
    edge = len(positions) + edge.reshape(-1, 4)
    middle = np.broadcast_to(edge.max() + 1 + np.arange(len(quads))[:, None], quads.shape)
    positions = np.vstack([positions, positions[edges].mean(1), positions[quads].mean(1)])
    return positions, np.stack([quads, edge, middle, np.roll(edge, 1, 1)], axis=2).reshape(-1, 4)


def quads_of(triangles):
    return np.c_[triangles[::2], triangles[1::2, 2]]


def in_triangles(positions, quads):
    return positions, quads[:, [0, 1, 2, 0, 2, 3]].reshape(-1, 3), np.arange(2 * len(quads)) // 2


@pytest.mark.parametrize(("fewest", "levels"), [(1, 2), (20, 1), (100, 0)])
def test_cage_is_what_was_subdivided_down_to_the_size_asked_for(fewest, levels):
    positions, triangles, _ = shapes.voxels({(0, 0, 0), (1, 0, 0), (0, 1, 0)})
    meshes = [(positions, quads_of(triangles))]
    for _ in range(2):
        meshes.append(subdivided(*meshes[-1]))
    shape = embedded(*in_triangles(*meshes[2]))
    cage = find_cage(shape.surface, np.array([fewest]), np.zeros(len(shape.positions), bool))
    positions, quads = meshes[2 - levels]
    assert cage.islands.tolist() == [levels > 0]
    assert {*map(tuple, shape.positions[cage.vertices])} == {*map(tuple, positions)}
    assert len(set(cage.polygons)) == len(quads)


@pytest.fixture
def proxies(monkeypatch):
    """Small meshes get a proxy too. The list has those that were made."""
    made = []
    monkeypatch.setattr(policy, "coarsen", lambda *given: made.append(coarsen(*given)) or made[-1])
    for name in ("_DENSE", "_DENSE_QUADS"):
        monkeypatch.setattr(policy, name, 1.1)
    return made


def by_parts(positions, triangles, polygons=None):
    result = unwrap(positions, triangles, None, Options(cuts="PARTS"), polygons=polygons)
    seams.assert_valid(positions, triangles, result.uv)
    return result


def test_parts_from_a_proxy_are_the_limbs_with_mirrored_cuts(proxies):
    positions, triangles, _, names = figures.figure(figures.bones())
    positions, triangles, _ = in_triangles(*subdivided(positions, quads_of(triangles)))
    positions = figures.onto_skin(positions, figures.bones())
    uv, names = by_parts(positions, triangles).uv, np.repeat(names[::2], 8)
    assert len(proxies[0].vertices) < 0.5 * len(positions)
    island = seams.islands(triangles, uv)
    limbs = [set(island[names == name]) for name in set(names) - {"", "neck"}]
    assert sorted(map(sorted, limbs)) == [[number] for number in range(6)]
    assert seams.mirrored_share(positions, triangles, uv) == 1


def test_cuts_of_a_subdivided_figure_lie_on_the_edges_of_its_cage(proxies):
    positions, triangles, _, _ = figures.figure(figures.bones())
    dense = in_triangles(*subdivided(positions, quads_of(triangles)))
    cuts = by_parts(*dense).cuts
    assert len(proxies[0].vertices) < 0.3 * len(dense[0])
    assert (cuts.min(axis=1) < len(positions)).mean() > 0.98


@pytest.mark.parametrize("seed", range(int(os.environ.get("BFF_MESHES", "4"))))
def test_rough_mesh_gets_a_valid_map_from_a_very_coarse_proxy(proxies, monkeypatch, seed):
    for name, value in {"_VERTICES": 10, "_FEWEST": 5, "_GROWTH": 0.5, "_MOST_ADDED": 1}.items():
        monkeypatch.setattr(policy, name, value)
    rng = np.random.default_rng(seed)
    positions, triangles, polygons = (rough_meshes.foam, rough_meshes.shell)[seed % 2](rng)
    if seed % 4 > 1:
        positions, triangles, polygons = in_triangles(*subdivided(positions, quads_of(triangles)))
    positions = positions + rng.normal(0, 0.02, positions.shape)
    by_parts(positions, triangles, polygons if seed % 3 else None)
    assert proxies
