"""The cheapest cut between two sets of triangles."""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order, maximum_flow

from ..._arrays import Array, Bools, Floats, Ints, group_sum
from ..._mesh.gluing import BOUNDARY
from ..._mesh.surface import Surface

_SOURCE, _SINK = 0, 1
_STEPS, _MOST = 1e5, 10  # SciPy takes whole numbers, of 32 bits


def minimum_cuts(
    surface: Surface, problems: list[tuple[float, Floats]], costs: Floats
) -> list[Bools]:
    """The triangles on the source's side, for several problems in one search. No polygon is parted.

    In each, the `costs` of the half-edges in a good cut sum to about its scale; and each triangle
    has a pull toward the source, or if negative toward the sink, which may be infinite.
    """
    polygon = np.unique(surface.polygons, return_inverse=True)[1]
    nodes, arcs, size = [], [], 2
    for scale, per_triangle in problems:
        pull = group_sum(per_triangle, polygon, 0)
        free, node = np.flatnonzero(np.isfinite(pull)), (pull < 0).astype(np.int32)
        node[free] = own = np.arange(size, size + len(free), dtype=np.int32)
        nodes.append(node[polygon])
        arcs += [
            _crossings(surface, nodes[-1], costs, scale),
            (own, pull[free] < 0, np.abs(pull[free])),
        ]
        size += len(free)
    tail, head, amounts = (np.concatenate(x) for x in zip(*arcs, strict=True))
    ends = np.where(head == _SOURCE, [head, tail], [tail, head])[:, amounts > 0]
    amounts = np.minimum(amounts[amounts > 0], _MOST) * _STEPS + 1
    capacity = csr_array((amounts.astype(np.int32), tuple(ends)), (size, size))
    spare = capacity - maximum_flow(capacity, _SOURCE, _SINK).flow
    reached = np.zeros(size, bool)
    reached[breadth_first_order(spare > 0, _SOURCE, return_predecessors=False)] = True
    return [reached[node] for node in nodes]


def _crossings(
    surface: Surface, node: Ints, costs: Floats, scale: float
) -> tuple[Array, Array, Array]:
    """The arcs out of the triangles that are not settled, over their polygons' sides."""
    sides = (3 * np.flatnonzero(node > _SINK)[:, None] + np.arange(3)).ravel()
    sides = sides[(surface.twin[sides] != BOUNDARY) & ~surface.diagonals[sides]]
    return node[sides // 3], node[surface.twin[sides] // 3], costs[sides] / scale
