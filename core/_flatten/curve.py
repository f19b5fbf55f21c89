"""The best-fit closed curve (section 4.5), for many loops at once."""

import numpy as np

from .._arrays import Floats, Points, run_cumsum
from .._mesh.loops import Loops

_SHRINK_LIMIT = 0.1  # the least share of its length that an edge keeps in one closing step
_CLOSING_STEPS = 20


def best_fit_curve(loops: Loops, exterior_angles: Floats, lengths: Floats) -> Points:
    """Closed polygons with exactly these angles at their vertices, and nearly these lengths."""
    tangents = np.exp(1j * run_cumsum(exterior_angles, loops.first))
    edges = _closing_lengths(loops, tangents, lengths) * tangents
    return run_cumsum(edges, loops.first) - edges


def _closing_lengths(loops: Loops, tangents: Points, lengths: Floats) -> Floats:
    """The paper's least change, taken in several steps where one would turn an edge around."""
    for _ in range(_CLOSING_STEPS):
        ratios = _closing_ratios(loops, tangents, lengths)
        if ratios.min() >= _SHRINK_LIMIT:
            break
        lengths = lengths * np.maximum(ratios, _SHRINK_LIMIT)
    else:
        ratios = _closing_ratios(loops, tangents, lengths)
    return lengths * ratios


def _closing_ratios(loops: Loops, tangents: Points, lengths: Floats) -> Floats:
    """Minimise the sum of change² / length, subject to each loop closing."""
    gap = loops.sum(lengths * tangents)
    # The paper's 2x2 matrix T N⁻¹ Tᵀ maps z to (perimeter z + skew conj(z)) / 2.
    perimeter, skew = loops.sum(lengths), loops.sum(lengths * tangents**2)
    determinant = np.maximum(perimeter**2 - np.abs(skew) ** 2, 1e-15 * perimeter**2)
    multiplier = 2 * (perimeter * gap - skew * gap.conj()) / determinant
    return 1 - (multiplier[loops.loop] * tangents.conj()).real
