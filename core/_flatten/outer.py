"""Which of an island's boundary loops goes on the outside."""

import numpy as np

from .._arrays import Bools, Floats, group_argmax
from .._mesh.surface import Surface
from .laplace import Laplace


def choose_outer_loops(surface: Surface) -> Bools:
    """Mark one loop per island: the longest, unless another distorts less.

    A winding slit or a ragged hole can be longer than the rim. It gives itself away by turning
    much less than the rim does, but so does a rolled hem, so both candidates are tried.
    """
    loops, island, count = surface.loops, surface.loop_island, surface.island_count
    if (surface.loop_counts <= 1).all():
        return np.ones(loops.count, bool)
    turning = loops.sum(surface.curvature[loops.vertices])
    longest = group_argmax(loops.sum(surface.lengths.ravel()[loops.halfedges]), island, count)
    rival = group_argmax(turning, island, count)
    number = np.arange(loops.count)
    doubtful = (turning[rival] > turning[longest] + np.pi) & (surface.loop_counts > 1)
    if doubtful.any():
        trial = surface.only(doubtful)
        by_length, by_turning = (
            _scale_variance(trial, (number == choice[island])[doubtful[island]])
            for choice in (longest, rival)
        )
        overruled = np.flatnonzero(doubtful)[by_turning < by_length]
        longest[overruled] = rival[overruled]
    return number == longest[island]


def _scale_variance(surface: Surface, is_outer: Bools) -> Floats:
    laplace = Laplace(surface, is_outer)
    scale = laplace.scale_inside(np.zeros(len(laplace.outer.vertices)))[surface.triangles].mean(1)
    mean = surface.island_mean(scale, surface.areas)
    return surface.island_mean((scale - mean[surface.island]) ** 2, surface.areas)
