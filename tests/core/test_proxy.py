"""The coarse stand-in for a dense surface."""

import figures
import numpy as np
import pytest
import rough_meshes
import shapes

from bff_unwrap.core._mesh.embedding import Embedding
from bff_unwrap.core._mesh.islands import split_into_islands
from bff_unwrap.core._mesh.proxy import coarsen, even_density
from bff_unwrap.core._mesh.surface import join_corners
from bff_unwrap.core._mesh.symmetry import mirror_images, vertex_images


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
