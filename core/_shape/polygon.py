"""Polygons with marked corners (section 6.3). Corner angles are exterior angles."""

import numpy as np

from .._arrays import Floats, Ints, group_any, group_sum
from .._flatten.laplace import Laplace

_TOLERANCE = 1e-5  # radians; Blender stores angles in single precision


def share_out(loop: Ints, angles: Floats, count: int) -> Floats:
    """Give corners whose angle is NaN equal shares of what is left of their loop's full turn."""
    blank = np.isnan(angles)
    left = 2 * np.pi - group_sum(np.where(blank, 0, angles), loop, count)
    return np.where(blank, (left / np.maximum(group_sum(blank, loop, count), 1))[loop], angles)


def impossible_sets(loop: Ints, angles: Floats, count: int, straight: bool) -> dict[int, str]:
    """Why the corners of some loops make no polygon. Curved sides can make up any sum."""
    shared = share_out(loop, angles, count)
    folded = group_any(np.abs(shared) >= np.pi - _TOLERANCE, loop, count)
    corners = np.bincount(loop, minlength=count)
    gaping = np.abs(group_sum(shared, loop, count) - 2 * np.pi) > _TOLERANCE
    given = np.degrees(group_sum(np.nan_to_num(angles), loop, count))
    blank = np.bincount(loop[np.isnan(angles)], minlength=count)
    return {
        int(n): _reason(corners[n], blank[n], given[n], folded[n])
        for n in np.flatnonzero((corners > 0) & (folded | (gaping & straight)))
    }


def _reason(corners: int, blank: int, given: float, folded: bool) -> str:
    start = f"the angles set on its {corners} corner{'s' * int(corners != 1)} sum to {given:.6g}°"
    if not folded:
        return f"{start}, not 360°; change one, or clear one so that it takes the rest"
    if blank:
        start += f", leaving {(360 - given) / blank:.6g}° for each of the {blank} with none"
    return f"{start}; a corner must turn by less than 180°, so change angles or mark more corners"


def polygon_angles(
    laplace: Laplace, positions: Ints, angles: Floats, natural: Floats | None = None
) -> Floats:
    """Exterior angles for sides that are straight, or that keep their `natural` angles."""
    outer = laplace.outer
    result = np.zeros(len(outer.loop)) if natural is None else natural.copy()
    result[positions] = share_out(outer.loop[positions], angles, outer.count)
    # Curved sides bend evenly to make up the sum. Otherwise the corners take the rounding.
    is_corner = np.bincount(positions, minlength=len(result)) > 0
    has_sides = (outer.sum(~is_corner * 1.0) > 0)[outer.loop] & (natural is not None)
    weights = np.where(has_sides, outer.dual(laplace.lengths) * ~is_corner, is_corner)
    return result + outer.shares(weights) * (2 * np.pi - outer.sum(result))[outer.loop]
