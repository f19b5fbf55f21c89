"""The cheapest cut between two sets of triangles."""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order, maximum_flow

from ..._arrays import Bools, Floats, Ints
from ..._mesh.gluing import BOUNDARY
from ..._mesh.surface import Surface

_STEPS, _MOST = 1e5, 10  # SciPy takes whole numbers, of 32 bits


def minimum_cuts(
    surface: Surface, problems: list[tuple[float, Floats]], costs: Floats
) -> list[Bools]:
    """The triangles on the source's side, for several problems in one search.

    In each, the `costs` of the half-edges in a good cut sum to about its scale; and each triangle
    has a pull toward the source, or if negative toward the sink, which may be infinite.
    """
    nodes, arcs, size = [], [], 2
    for scale, pull in problems:
        free = np.flatnonzero(np.isfinite(pull))
        node = (pull < 0).astype(np.int32)
        node[free] = size + np.arange(len(free))
        nodes.append(node)
        arcs.append(_arcs(surface, node, free, costs, scale, pull[free]))
        size += len(free)
    tail, head, amounts = (np.concatenate(x) for x in zip(*arcs, strict=True))
    amounts = np.minimum(amounts, _MOST) * _STEPS + 1
    capacity = csr_array((amounts.astype(np.int32), (tail, head)), (size, size))
    spare = capacity - maximum_flow(capacity, 0, 1).flow
    reached = np.zeros(size, bool)
    reached[breadth_first_order(spare > 0, 0, return_predecessors=False)] = True
    return [reached[node] for node in nodes]


def _arcs(
    surface: Surface, node: Ints, free: Ints, costs: Floats, scale: float, pull: Floats
) -> tuple[Ints, Ints, Floats]:
    """Out of the `free` triangles, and into them from the source, which is node 0."""
    sides = (3 * free[:, None] + np.arange(3)).ravel()
    sides = sides[surface.twin[sides] != BOUNDARY]
    tail = np.append(node[sides // 3], node[free])
    head = np.append(node[surface.twin[sides] // 3], pull < 0).astype(np.int32)
    amounts = np.append(costs[sides] / scale, np.abs(pull))
    tail, head = np.where(head == 0, [head, tail], [tail, head])[:, amounts > 0]
    return tail, head, amounts[amounts > 0]
