"""Cuts that open an island to a disk, less the holes that it keeps."""

import numpy as np

from .._arrays import Bools, Ints, group_argmax, spanning_forest
from .._mesh.surface import cut_along
from .graph import Forest, Graph
from .smooth import straighten_cuts


def opening_cuts(graph: Graph, is_outer: Bools, cones: Ints) -> Ints:
    """Half-edges that join the cones and the outer loops, and that go around every handle."""
    surface = graph.surface
    outer = surface.loops.only(is_outer)
    roots = np.concatenate([cones, outer.vertices[outer.first]])
    bare = np.bincount(surface.vertex_island[roots], minlength=surface.island_count) == 0
    # A saddle is where the loops around a handle are shortest.
    roots = np.append(
        roots, group_argmax(-surface.curvature.round(9), surface.vertex_island, len(bare))[bare]
    )
    tree = straighten_cuts(graph, _steiner_tree(graph, roots), cones)
    if not surface.genus.any():
        return tree
    forest, bridges = handle_bridges(
        graph, np.union1d(roots, np.concatenate(graph.ends(tree))), tree
    )
    ends = np.concatenate(graph.ends(bridges))
    cuts = np.concatenate([tree, bridges, graph.paths(forest, ends)])
    # A path that is straightened can slip over a thin handle, and then opens nothing.
    smooth = straighten_cuts(graph, cuts, np.concatenate([cones, ends]))
    opened = cut_along(surface, smooth)
    return smooth if opened.island_count == len(bare) and not opened.genus.any() else cuts


def _steiner_tree(graph: Graph, roots: Ints) -> Ints:
    """A Steiner tree on each island's roots, by Mehlhorn's method."""
    forest = graph.forest(roots)
    a, b = graph.inner_ends
    between = np.flatnonzero((forest.root[a] != forest.root[b]) & (forest.root[a] >= 0))
    halfedges, a, b = graph.inner[between], a[between], b[between]
    costs = forest.distance[a] + forest.distance[b] + graph.costs[halfedges]
    chosen = spanning_forest(forest.root[a], forest.root[b], costs)
    return np.append(halfedges[chosen], graph.paths(forest, np.append(a[chosen], b[chosen])))


def handle_bridges(graph: Graph, roots: Ints, cuts: Ints) -> tuple[Forest, Ints]:
    """Two edges per handle, which close the shortest loops through the roots, shortest first.

    They are what is left by the forest and a spanning tree of faces (Erickson and Whittlesey 2005).
    """
    surface, forest = graph.surface, graph.forest(roots)
    used = np.zeros(len(surface.twin), bool)
    taken = np.append(cuts, graph.paths(forest, np.arange(surface.vertex_count)))
    used[taken] = used[surface.twin[taken]] = True
    halfedges = np.flatnonzero((surface.twin > np.arange(len(used))) & ~used)
    a, b = graph.ends(halfedges)
    lengths = forest.distance[a] + forest.distance[b] + graph.costs[halfedges]
    left = np.delete(
        np.arange(len(lengths)),
        spanning_forest(halfedges // 3, surface.twin[halfedges] // 3, -lengths),
    )
    left = left[np.isfinite(lengths[left])]
    return forest, halfedges[left[np.argsort(lengths[left], kind="stable")]]
