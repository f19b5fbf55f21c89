"""Carry cuts from a proxy to the edges of the dense surface, with their topology unchanged."""

import numpy as np

from ..._arrays import Bools, Ints, edge_keys, group_argmax
from ..._mesh.gluing import following
from ..._mesh.proxy import Proxy
from ..._mesh.symmetry import NO_IMAGE, polygon_sides
from ..graph import climb


def lift_cuts(proxy: Proxy, cuts: Bools, fixed: Bools) -> Ints:
    """One half-edge of each dense edge on the shortest ways between the seeds that `cuts` join.

    Two ways into a cell that meet before its seed go on to it only if it is `fixed`.
    """
    dense, image = proxy.edges.surface, proxy.edges.image
    own, seed, vertex = (
        np.flatnonzero(cuts),
        proxy.surface.triangles.ravel(),
        dense.triangles.ravel(),
    )
    degree = np.bincount(seed[own], minlength=len(proxy.vertices))
    near = np.flatnonzero((degree > 0)[proxy.cell][vertex] & polygon_sides(dense))
    near = near[dense.twin[near] >= 0]
    tail, head = vertex[near], vertex[following(near)]
    wanted = np.unique(edge_keys(seed[own], seed[following(own)], len(degree)))
    keys = edge_keys(proxy.cell[tail], proxy.cell[head], len(degree))
    across = np.flatnonzero(np.isin(keys, wanted))
    lengths = (proxy.distance[tail] + proxy.distance[head])[across]
    lengths *= np.where(image[near[across]] == NO_IMAGE, 10, 1)
    best = group_argmax(-lengths, np.searchsorted(wanted, keys[across]), len(wanted))
    bridges = across[best[best >= 0]]
    on_way = np.zeros(len(fixed), bool)
    on_way[climb(proxy.parent, np.append(tail[bridges], head[bridges]))] = True
    edges = np.append(bridges, np.flatnonzero(on_way[tail] & (proxy.parent[tail] == head)))
    is_end = fixed.copy()
    is_end[proxy.vertices[degree == 1]] = True
    return near[edges[_without_spurs(tail[edges], head[edges], is_end)]]


def _without_spurs(tail: Ints, head: Ints, is_end: Bools) -> Bools:
    vertices, ends = np.unique(np.append(tail, head), return_inverse=True)
    ends, kept = ends.reshape(2, -1), np.ones(len(tail), bool)
    while True:
        is_leaf = np.bincount(ends[:, kept].ravel(), minlength=len(vertices)) == 1
        spurs = kept & (is_leaf & ~is_end[vertices])[ends].any(axis=0)
        if not spurs.any():
            return kept
        kept &= ~spurs
