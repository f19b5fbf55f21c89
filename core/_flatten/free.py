"""The free-boundary map, which has the least area distortion of all conformal maps (6.1)."""

import numpy as np

from .._arrays import Bools, Points, signed_areas
from .._mesh.surface import Surface
from .curve import best_fit_curve
from .factor import SolveError
from .laplace import Laplace
from .outer import choose_outer_loops

# On finer islands the two extensions agree to three digits, and the holomorphic one would
# cost a second factorization.
_COARSE_TRIANGLES = 10_000


def flatten_free(surface: Surface) -> tuple[Points, Bools]:
    """Flatten islands that have a boundary and no handle, each to its own surface area.

    Returns the map (V,) and which islands were solved. They are solved as one system; if that
    fails, the halves are tried in turn until the islands at fault stand alone.
    """
    try:
        return _flatten_together(surface), np.ones(surface.island_count, bool)
    except SolveError:
        flat, solved = np.zeros(surface.vertex_count, complex), np.zeros(surface.island_count, bool)
    if surface.island_count > 1:
        lower = np.arange(surface.island_count) < surface.island_count // 2
        for half in (lower, ~lower):
            flat[half[surface.vertex_island]], solved[half] = flatten_free(surface.only(half))
    return flat, solved


def _flatten_together(surface: Surface) -> Points:
    laplace = Laplace(surface, choose_outer_loops(surface))
    lengths = surface.mollified_lengths.ravel()[laplace.outer.halfedges]
    angles = laplace.exterior_angles(log_scale=np.zeros(len(lengths)))
    flat = laplace.harmonic_extension(best_fit_curve(laplace.outer, angles, lengths))
    flat = laplace.holomorphic_extension(flat, np.bincount(surface.island) <= _COARSE_TRIANGLES)
    return _with_true_area(surface, flat)


def _with_true_area(surface: Surface, flat: Points) -> Points:
    """Give each island its own surface area, and never a mirrored one."""
    areas = signed_areas(flat[surface.triangles])
    covered = surface.island_sum(np.abs(areas))
    if not (np.isfinite(covered) & (covered > 0)).all():
        raise SolveError("an island has no area")
    mirrored = surface.island_sum(areas) < 0
    scale = np.sqrt(surface.island_sum(surface.areas) / covered)
    island = surface.vertex_island
    return np.where(mirrored[island], flat.conj(), flat) * scale[island]
