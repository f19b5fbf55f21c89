"""Flatten a surface that has been cut open so that both sides of each cut match (section 6.4)."""

import numpy as np

from .._arrays import Bools, Floats, Ints, Points, group_any
from .._flatten.curve import best_fit_curve
from .._flatten.laplace import Laplace
from .._mesh.loops import Loops
from .._mesh.surface import Surface
from .._relax.descent import Links


def outer_after_cutting(uncut: Surface, is_outer: Bools, cut: Surface) -> Bools:
    """The loops of `cut` that hold an old outer loop or a new edge."""
    holes = np.zeros(len(cut.twin), bool)
    holes[uncut.loops.only(~is_outer).halfedges] = True
    return group_any(~holes[cut.loops.halfedges], cut.loops.loop, cut.loops.count)


def seamless_map(laplace: Laplace, log_scale: Floats, partner: Ints) -> Points:
    """The extension is harmonic, so the cones' angles and the cuts' lengths stay exact."""
    angles, lengths = laplace.exterior_angles(log_scale), laplace.scaled_lengths(log_scale)
    return laplace.harmonic_extension(best_fit_curve(laplace.outer, angles, lengths, partner))


def seam_links(outer: Loops, partner: Ints, points: Points) -> Links:
    """The pairs of vertices along cuts that can move together with no harm to the match."""
    position = np.arange(len(partner))
    mate = outer.next[partner]
    plain = (partner != position) & (partner[mate] == outer.previous) & (position < mate)
    edges = points[outer.vertices[outer.next]] - points[outer.vertices]
    turns = -np.exp(1j * (np.angle(edges[partner]) - np.angle(edges)))
    plain &= np.abs(turns - turns[outer.previous]) < 1e-8  # at a cone they differ
    return Links(outer.vertices[plain], outer.vertices[mate[plain]], turns[plain])
