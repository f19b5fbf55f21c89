"""The best-fit closed curve (section 4.5), for many loops at once."""

import numpy as np

from .._arrays import Floats, Ints, Points, run_cumsum
from .._mesh.loops import Loops

_SHRINK_LIMIT = 0.1  # the least share of its length that an edge keeps in one closing step
_CLOSING_STEPS = 20


def best_fit_curve(
    loops: Loops, exterior_angles: Floats, lengths: Floats, partner: Ints | None = None
) -> Points:
    """Closed polygons with exactly these angles at their vertices, and nearly these lengths.

    Each edge gets the same length as its `partner` in the same loop, which may be itself (6.4).
    """
    tangents = unit_tangents(loops, exterior_angles)
    if partner is None:
        edges = closing_lengths(loops, tangents, lengths) * tangents
    else:
        shared = np.mean([tangents, tangents[partner]], axis=0)
        edges = closing_lengths(loops, shared, np.sqrt(lengths * lengths[partner])) * tangents
    return run_cumsum(edges, loops.first) - edges


def unit_tangents(loops: Loops, exterior_angles: Floats) -> Points:
    return np.exp(1j * run_cumsum(exterior_angles, loops.first))


def closing_lengths(loops: Loops, tangents: Points, lengths: Floats) -> Floats:
    """The paper's least change, taken in several steps where one would turn an edge around."""
    for _ in range(_CLOSING_STEPS):
        ratios = closing_ratios(loops, tangents, lengths)
        if ratios.min() >= _SHRINK_LIMIT:
            break
        lengths = lengths * np.maximum(ratios, _SHRINK_LIMIT)
    else:
        ratios = closing_ratios(loops, tangents, lengths)
    return lengths * ratios


def closing_ratios(loops: Loops, tangents: Points, lengths: Floats) -> Floats:
    """Minimise the sum of change² / length, subject to each loop closing."""
    gap = loops.sum(lengths * tangents)
    # The paper's 2x2 matrix T N⁻¹ Tᵀ maps z to (trace z + skew conj(z)) / 2. On a torus the
    # partners' tangents cancel, and it vanishes along with the gap.
    trace = loops.sum(lengths * np.maximum(np.abs(tangents) ** 2, 1e-9))
    skew = loops.sum(lengths * tangents**2)
    determinant = np.maximum(trace**2 - np.abs(skew) ** 2, 1e-15 * trace**2)
    multiplier = 2 * (trace * gap - skew * gap.conj()) / determinant
    return 1 - (multiplier[loops.loop] * tangents.conj()).real
