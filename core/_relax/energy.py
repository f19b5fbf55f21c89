"""The Hencky energy of a map: the squares of each triangle's log singular values.

On a triangle the map is f = a z + b conj(z), and its singular values are |a| ± |b|; the smaller is
negative where it is flipped. Below `soft` the logarithm continues as its tangent, so that a flipped
triangle is pushed back with a finite force, which grows as `soft` falls.
"""

from dataclasses import dataclass, fields, replace
from functools import cached_property

import numpy as np
from scipy.sparse import csc_array, csr_array

from .._arrays import Bools, Floats, Ints, Points, onward
from .._flatten.laplace import laplacian
from .._mesh.surface import Surface

_TINY, _FORBIDDEN = 1e-200, 1e100
_BLOCK = 16_000  # triangles, whose temporaries stay in the cache
_PLIANCY = 0.85  # the metric resists turning, which the energy does not


def derivative_weights(surface: Surface, triangles: Ints | slice = slice(None)) -> Points:
    """The c (T, 3) for which b is sum(c f) over the corners, and a is sum(conj(c) f)."""
    base, area = surface.mollified_lengths[triangles, 0], surface.areas[triangles]
    apex = (surface.cotangents[triangles, 0] + 1j) * (2 * area / base)
    return np.stack([apex - base, -apex, base], axis=1) * (0.25j / area)[:, None]


@dataclass(frozen=True, kw_only=True)
class Energy:
    nodes: Ints  # (T, 3)
    derivative: Points  # (T, 3) the weights c, divided by the scale that the triangle should have
    weights: Floats  # (T,)
    size: int  # the number of nodes
    evenness: Floats | float  # the share of the energy that is for area; the rest is for angles
    soft: Floats | float
    upright: Bools | None = None  # triangles that no step may turn over

    def only(self, triangles: Bools) -> "Energy":
        """With the same nodes."""
        values = {field.name: getattr(self, field.name) for field in fields(Energy)}
        return replace(self, **{name: x[triangles] for name, x in values.items() if np.ndim(x)})

    def differentials(self, points: Points) -> Points:
        """a and b, as (2, T)."""
        ab = np.empty((2, len(self.nodes)), complex)
        np.conjugate(self._operator @ points.conj(), out=ab[0])
        ab[1] = self._operator @ points
        return ab

    def evaluate(self, ab: Points, which: Ints | slice = slice(None)) -> tuple[Floats, Points]:
        """The energy of `which` triangles, given their a and b, and its gradient in those."""
        count = ab.shape[1]
        if count <= _BLOCK:
            return self._evaluate_block(ab, which)
        values, slopes = np.empty(count), np.empty_like(ab)
        for block in (slice(start, start + _BLOCK) for start in range(0, count, _BLOCK)):
            own = block if isinstance(which, slice) else which[block]
            values[block], slopes[:, block] = self._evaluate_block(ab[:, block], own)
        return values, slopes

    def gradient(self, slopes: Points) -> Points:
        return self._transpose @ slopes[0] + (self._transpose @ slopes[1].conj()).conj()

    def metric(self, ab: Points) -> csr_array:
        """A stand-in for the Hessian, alike in u and v: the Laplacian of the present map."""
        stiff, axis = self._stiffness(ab) * self.weights, ab[0] * ab[1].conj()
        axis *= (stiff[0] - stiff[1]) / (np.abs(axis) + _TINY)
        left, right = self.derivative, onward(self.derivative)
        entries = (
            left * ((stiff[0] + stiff[1])[:, None] * right.conj() + axis[:, None] * right)
        ).real
        tail, head = self.nodes, onward(self.nodes)
        both_ways = np.append(tail, head), np.append(head, tail), -np.append(entries, entries)
        return laplacian(*both_ways, self.size)

    def _evaluate_block(self, ab: Points, which: Ints | slice) -> tuple[Floats, Points]:
        size = np.abs(ab)
        stretch = _sum_and_difference(size)
        soft = self.soft[which] if isinstance(self.soft, np.ndarray) else self.soft
        floored = np.maximum(stretch, soft)
        logs = np.log(floored)
        if (stretch[1] < soft).any():
            logs += (stretch - floored) / soft
        parts = _sum_and_difference(logs)  # twice the scale, and twice the shear
        forces = parts * self._moduli[:, which]
        values = np.einsum("kt,kt->t", forces, parts) / 2
        slopes = _sum_and_difference(_sum_and_difference(forces) / floored)
        if not size[0].all():  # a triangle crushed to a point may grow in any direction
            ab = np.where(size[0] > 0, ab, np.array([[_TINY], [0]]))
        size += _TINY
        slopes /= size
        if self.upright is not None:
            values[self.upright[which] & (stretch[1] <= 0)] = _FORBIDDEN
        return values, ab * slopes

    def _stiffness(self, ab: Points) -> Floats:
        """Along the direction of the larger stretch, and of the smaller.

        What is too long stiffens as it shrinks, so it counts as half way back already.
        """
        stretch = np.maximum(_sum_and_difference(np.abs(ab)), self.soft)
        return _PLIANCY / (stretch * np.minimum(stretch, 1))

    @cached_property
    def _moduli(self) -> Floats:
        """Against scale, and against shear."""
        return np.stack([self.evenness * self.weights, (1 - self.evenness) * self.weights]) / 2

    @cached_property
    def _operator(self) -> csr_array:
        """From the points to b."""
        starts = np.arange(0, self.nodes.size + 1, 3, dtype=np.int32)
        entries = self.derivative.ravel(), self.nodes.ravel().astype(np.int32), starts
        return csr_array(entries, (len(self.nodes), self.size))

    @cached_property
    def _transpose(self) -> csc_array:
        return self._operator.T


def _sum_and_difference(pair: Floats) -> Floats:
    both = np.empty_like(pair)
    np.add(pair[0], pair[1], out=both[0])
    np.subtract(pair[0], pair[1], out=both[1])
    return both
