"""The boundary of the conformal map onto an outline (section 6.6).

The paper resamples the outline and repeats, which oscillates at reflex corners. Here the unknowns
are where the outline's points lie on the surface's boundary. The gap between two of them is
stretched by the ratio of wanted to present length, as in Davis's iteration for Schwarz-Christoffel
maps, which is stable at any angle.
"""

import numpy as np

from .._arrays import Bools, Floats, Ints, Points, cross, group_sum
from .._flatten.curve import best_fit_curve
from .._flatten.laplace import Laplace
from .outline import Outline

_ROUNDS, _ROUNDS_AFTER_SNAPPING = 200, 8
_DAMPING, _BALANCE = 0.9, 0.7
_TOLERANCE, _GOOD_ENOUGH = 2e-5, 1e-3  # how far sites move in a round, as a share of the loop
_SHARP = np.radians(20)
_SAMPLES = 512


def fit_outline(laplace: Laplace, outline: Outline, anchors: Ints) -> tuple[Points, Bools, Floats]:
    """Points on the outline for the outer loops; and per loop, whether the iteration converged
    and how far the outline is from its edges at most, as a share of the outline's size.

    `anchors` are positions that go to the outline's first point. Other loops get the best one.
    """
    starts = _best_starts(laplace, outline)
    starts[laplace.outer.loop[anchors]] = anchors
    fit = _Fit(laplace, outline, laplace.outer.order_from(starts))
    sites = np.tile(outline.knots, (len(starts), 1))
    sites, moved = fit.iterate(sites, np.zeros(1, int), _ROUNDS)
    corners = _sharpest(outline, laplace.outer.sizes.min())
    sites, _ = fit.iterate(fit.snapped(sites, corners), corners, _ROUNDS_AFTER_SNAPPING)
    points = fit.points(sites)
    return points, moved < _GOOD_ENOUGH, fit.gaps(sites, points)


class _Fit:
    """`sites` (L, N + 1) place the outline's points along each loop, as shares from its anchor."""

    def __init__(self, laplace: Laplace, outline: Outline, order: Ints) -> None:
        self._laplace, self._outline, self._order = laplace, outline, order
        self._loops = loops = laplace.outer
        self._rest = self._stacked(loops.progress(laplace.lengths[order]))
        self._rows = 2.0 * np.arange(loops.count)[:, None]
        # The positions of the stacked tables; the entry that closes a loop is its first again.
        self._ends = loops.first + loops.sizes
        self._position = np.insert(np.arange(len(order)), self._ends, loops.first)

    def iterate(self, sites: Floats, fixed: Ints, rounds: int) -> tuple[Floats, Floats]:
        """Move all but the `fixed` sites; also return how far they moved in the last round."""
        wanted = np.diff(self._outline.knots)
        for _ in range(rounds):
            log_scale, _, images = self._images(sites)
            growth = _DAMPING * np.log(wanted / np.maximum(np.diff(images), 1e-15))
            growth = self._balanced(growth, sites, log_scale) if len(fixed) < 3 else growth
            gaps = np.maximum(np.diff(sites) * np.exp(np.clip(growth, -2, 2)), 1e-12)
            sites, before = _summed(_rescaled(gaps, fixed, sites)), sites
            moved = np.abs(sites - before).max(axis=1)
            if moved.max() < _TOLERANCE:
                break
        return sites, moved

    def _balanced(self, growth: Floats, sites: Floats, log_scale: Floats) -> Floats:
        """Replace the part of `growth` that only slides along the Möbius family of solutions.

        Left alone, small errors would drive it far. It is steered toward the most even scale.
        """
        loops, lengths, gaps = self._loops, self._laplace.lengths[self._order], np.diff(sites)
        wave = np.exp(2j * np.pi * loops.progress(lengths))
        tilt = loops.mean(log_scale * wave, loops.dual(lengths))
        middle = np.exp(1j * np.pi * (sites[:, 1:] + sites[:, :-1])) * np.sinc(gaps)
        modes = np.stack([np.ones(gaps.shape), middle.real, middle.imag], axis=1)
        weighted = modes * gaps[:, None]
        gram = weighted @ modes.swapaxes(1, 2) + 1e-9 * np.eye(3)
        slide = np.linalg.solve(gram, weighted @ growth[..., None])
        steer = _BALANCE * np.stack([0 * tilt.real, tilt.real, tilt.imag], axis=1)[..., None]
        return growth + ((steer - slide) * modes).sum(axis=1)

    def snapped(self, sites: Floats, corners: Ints) -> Floats:
        """Move each corner's site to the nearest vertex that keeps them apart and in order."""
        index = np.interp(sites[:, corners] + self._rows, self._rest, np.arange(len(self._rest)))
        spare = np.round(index).astype(np.intp) - np.arange(len(corners))
        last = (self._ends + np.arange(len(sites)) - len(corners))[:, None]
        index = np.minimum(np.maximum.accumulate(spare, axis=1), last) + np.arange(len(corners))
        goal = sites.copy()
        goal[:, corners] = self._rest[index] - self._rows
        return _summed(_rescaled(np.diff(sites) + 1e-15, corners, goal))

    def points(self, sites: Floats) -> Points:
        """Spread the vertices between the sites by their conformal lengths."""
        _, vertices, images = self._images(sites)
        goal = self._outline.knots + self._rows
        progress = np.interp(vertices, (images + self._rows).ravel(), goal.ravel())
        progress = np.delete(progress, self._ends + np.arange(len(sites))) - 2 * self._loops.loop
        points = np.empty(len(progress), complex)
        points[self._order] = self._outline.at(progress)
        return points

    def gaps(self, sites: Floats, points: Points) -> Floats:
        edge = np.searchsorted(self._rest, sites[:, :-1] + self._rows, "right") - 1
        ends = points[self._order[self._position]]
        start, step = ends[edge], ends[np.minimum(edge + 1, len(ends) - 1)] - ends[edge]
        offset = self._outline.points - start
        across = np.abs(cross(offset, np.exp(1j * np.angle(step))))
        size = 2 * np.abs(self._outline.points - self._outline.points.mean()).max()
        return across.max(axis=1) / size

    def _images(self, sites: Floats) -> tuple[Floats, Floats, Floats]:
        """The log scale, and how far along the conformal boundary vertices and sites lie."""
        at = sites + self._rows
        index = np.interp(at[:, :-1], self._rest, np.arange(len(self._rest))).ravel()
        edge = np.minimum(index.astype(np.intp), len(self._rest) - 2)
        turns, size = np.tile(self._outline.turns, len(sites)), len(self._order)
        position = self._order[self._position]
        angles = group_sum(turns * (edge + 1 - index), position[edge], size)
        angles += group_sum(turns * (index - edge), position[edge + 1], size)
        log_scale = self._laplace.log_scale(angles)
        lengths = self._laplace.scaled_lengths(log_scale)[self._order]
        vertices = self._stacked(self._loops.progress(self._loops.shares(lengths) + 1e-12))
        return log_scale[self._order], vertices, np.interp(at, self._rest, vertices) - self._rows

    def _stacked(self, progress: Floats) -> Floats:
        """One ascending table for all loops, in which loop n runs from 2n to 2n + 1."""
        loops = self._loops
        closing = 2.0 * np.arange(loops.count) + 1
        return np.insert(progress + 2 * loops.loop, loops.first + loops.sizes, closing)


def _rescaled(gaps: Floats, fixed: Ints, sites: Floats) -> Floats:
    """Scale the gaps between each two `fixed` points, so that they span what `sites` do there."""
    spans = np.diff(sites[:, np.append(fixed, -1)]) / np.add.reduceat(gaps, fixed, axis=1)
    return gaps * np.repeat(spans, np.diff(fixed, append=gaps.shape[1]), axis=1)


def _summed(gaps: Floats) -> Floats:
    return np.minimum(np.pad(np.cumsum(gaps, axis=1), ((0, 0), (1, 0))), 1)


def _sharpest(outline: Outline, most: int) -> Ints:
    """The first point and the sharp corners, as many as there are vertices to put on them."""
    sharpness = np.abs(outline.turns)
    sharpness[0] = np.inf
    return np.sort(np.argsort(-sharpness, kind="stable")[: min(most, (sharpness > _SHARP).sum())])


def _best_starts(laplace: Laplace, outline: Outline) -> Ints:
    """Each loop's start for which its free shape is most like the outline, by correlation."""
    outer, lengths = laplace.outer, laplace.lengths
    curve = best_fit_curve(outer, laplace.exterior_angles(0 * lengths), lengths)
    table = outer.loop + outer.progress(lengths)
    steps = np.arange(_SAMPLES) / _SAMPLES
    at = np.arange(outer.count)[:, None] + steps
    edge = np.searchsorted(table, at + 1e-9, "right") - 1
    along = np.clip((at - table[edge]) / outer.shares(lengths)[edge], 0, 1)
    samples = curve[edge] + along * (curve[outer.next[edge]] - curve[edge])
    spectrum = np.fft.fft(samples) * np.fft.fft(outline.at(steps)).conj()
    spectrum[:, 0] = 0
    best = np.arange(outer.count), np.abs(np.fft.ifft(spectrum)).argmax(axis=1)
    return np.where(along[best] > 0.5, outer.next[edge[best]], edge[best])
