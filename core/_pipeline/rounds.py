"""Cut flat islands round by round, looking again only at the pieces that the last round made."""

from collections.abc import Callable, Iterable

import numpy as np

from .._arrays import Bools, Ints, group_any
from .._cut.costs import seam_graph
from .._cut.graph import Graph
from .._mesh.flat import Flat
from .._mesh.source import SourceMesh

CutFinder = Callable[[Graph, Flat, Ints, int], Ints]
"""Takes some islands, their map, their triangles' indices and the round; returns half-edges."""


def cut_in_rounds(
    flat: Flat,
    islands: Bools,
    mesh: SourceMesh,
    find_cuts: CutFinder,
    rounds: Iterable[int],
    tick: Callable[[], None],
) -> Flat:
    """Begin with the chosen `islands`. With no cut, this returns `flat` itself."""
    part, mine, pending = flat.only(islands), np.flatnonzero(islands[flat.surface.island]), []
    graph = seam_graph(part.surface, mesh)
    for round_ in rounds:
        tick()
        cuts = find_cuts(graph, part, mine, round_)
        if not len(cuts):
            break
        graph = graph.on(part.surface)  # without its caches
        touched = np.isin(part.surface.island, part.surface.island[cuts // 3])
        if part is flat:
            part = flat = flat.cut_along(cuts)
        else:
            part = part.cut_along(cuts)
            pending.append(3 * mine[cuts // 3] + cuts % 3)
        part = part.only(group_any(touched, part.surface.island, len(part.pose)))
        graph, mine = graph.on_triangles(part.surface, touched), mine[touched]
    return flat.cut_along(np.concatenate(pending)) if pending else flat
