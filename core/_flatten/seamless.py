"""Flatten a surface that has been cut open so that both sides of each cut match (section 6.4)."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from .._arrays import (
    Bools,
    Floats,
    Ints,
    Points,
    components,
    group_any,
    group_sum,
)
from .._measure.distortion import island_distortion
from .._mesh.flat import Flat, make_flat
from .._mesh.gluing import following
from .._mesh.loops import Loops
from .._mesh.partners import partners
from .._mesh.surface import Surface, origins
from .condensed import prefactor_laplace
from .curve import best_fit_curve
from .laplace import Laplace
from .scale_field import ScaleField


def outer_after_cutting(uncut: Surface, is_outer: Bools, cut: Surface) -> Bools:
    """The loops of `cut` that hold an old outer loop or a new edge."""
    holes = np.zeros(len(cut.twin), bool)
    holes[uncut.loops.only(~is_outer).halfedges] = True
    return group_any(~holes[cut.loops.halfedges], cut.loops.loop, cut.loops.count)


def _extend_seamlessly(laplace: Laplace, log_scale: Floats, partner: Ints) -> Points:
    """The extension is harmonic, so the cones' angles and the cuts' lengths stay exact."""
    angles, lengths = laplace.exterior_angles(log_scale), laplace.scaled_lengths(log_scale)
    return laplace.harmonic_extension(best_fit_curve(laplace.outer, angles, lengths, partner))


def flatten_at_true_lengths(
    surface: Surface, is_outer: Bools, triangles: Ints
) -> tuple[Flat, Loops, Ints]:
    """The map that keeps lengths along the cuts, its outer loops, and their edges' partners."""
    laplace = Laplace(surface, is_outer)
    partner = partners(surface, laplace.outer, triangles)
    points = _extend_seamlessly(laplace, np.zeros(len(partner)), partner)
    return seamless_flat(surface, points, laplace.outer, partner), laplace.outer, partner


def seamless_flat(surface: Surface, points: Points, outer: Loops, partner: Ints) -> Flat:
    """With the vertices of its cuts held, and a cone wherever those lack a full turn."""
    flat = make_flat(surface, points, _on_cuts(outer, partner))
    return replace(flat, cones=_defects(surface, points, outer, partner, flat.cones))


def _on_cuts(outer: Loops, partner: Ints) -> Ints:
    is_cut = partner != np.arange(len(partner))
    return outer.vertices[is_cut | is_cut[outer.previous]]


def _defects(
    surface: Surface, points: Points, outer: Loops, partner: Ints, planned: Floats
) -> Floats:
    """What each cut vertex lacks of a full turn, on one copy; elsewhere as `planned`."""
    position, on_rim = np.arange(len(partner)), np.zeros(len(points), bool)
    is_cut, on_rim[outer.vertices] = partner != position, True
    corner, at = np.flatnonzero(on_rim[surface.triangles]), surface.triangles.ravel()
    onward = following(corner)
    here, ahead, behind = (points[at[c]] for c in (corner, onward, following(onward)))
    spans = np.angle((behind - here) * (ahead - here).conj())
    around = group_sum(spans, at[corner], len(points))[outer.vertices]
    count, vertex = components(len(position), position[is_cut], outer.next[partner[is_cut]])
    inner = ~group_any(~is_cut | ~is_cut[outer.previous], vertex, count)
    defects = 2 * np.pi - group_sum(around, vertex, count)
    result = planned.copy()
    result[outer.vertices[inner[vertex]]] = np.nan
    is_cone = inner & (np.abs(defects) > 1e-6)
    result[origins(vertex, outer.vertices)[is_cone]] = defects[is_cone]
    return result


class ConeMap:
    """Islands cut open through their cones. New angles need no new factorization."""

    _solver: Callable[[Surface, Bools], Laplace] = staticmethod(Laplace)

    def __init__(self, field: ScaleField, cut: Surface, cones: Ints, triangles: Ints) -> None:
        """`cut` is the field's surface, opened through its sites `cones`.

        `triangles` are those of the input.
        """
        self._field, self._cones, self.surface, uncut = field, cones, cut, field.surface
        self._laplace = self._solver(
            self.surface, outer_after_cutting(uncut, field.is_outer, self.surface)
        )
        self._origin = origins(self.surface.triangles, uncut.triangles)
        self.partner = partners(self.surface, self._laplace.outer, triangles)

    @property
    def outer(self) -> Loops:
        return self._laplace.outer

    def points(self, angles: Floats) -> Points:
        """The map (V,) of `surface`, unrepaired. On a closed island the angles must sum right."""
        return _extend_seamlessly(self._laplace, self._rim_scale(angles), self.partner)

    def flatten(
        self, angles: Floats, free_cuts: Bools | None = None, log_scale: Floats | None = None
    ) -> Flat:
        """The same at true size, with its cones, and with the vertices of its cuts held.

        On islands with `free_cuts` any vertex of a cut may be a cone. They keep true lengths along
        their cuts if that stretches less, which on a piece with creases is often not at all.
        With the field's `log_scale` for these angles, its factor is not needed.
        """
        surface, outer, partner = self.surface, self._laplace.outer, self.partner
        rim = self._rim_scale(angles) if log_scale is None else self._on_rim(log_scale)
        points = _extend_seamlessly(self._laplace, rim, partner)
        cones = np.full(len(self._origin), np.nan)
        cones[origins(self._origin, np.arange(len(cones)))[self._cones]] = angles
        if free_cuts is not None and free_cuts.any():
            even = _extend_seamlessly(self._laplace, np.zeros(len(partner)), partner)
            with_cones, with_even = (
                island_distortion(surface, z[surface.triangles])[2] for z in (points, even)
            )
            points = np.where(
                (free_cuts & (with_even < with_cones))[surface.vertex_island], even, points
            )
            cones = np.where(
                free_cuts[surface.vertex_island],
                _defects(surface, points, outer, partner, cones),
                cones,
            )
        flat = make_flat(surface, points, _on_cuts(outer, partner))
        return replace(flat, cones=cones)

    def _rim_scale(self, angles: Floats) -> Floats:
        return self._on_rim(self._field.log_scale(self._cones, angles))

    def _on_rim(self, log_scale: Floats) -> Floats:
        return self._field.centred(log_scale)[self._origin[self.outer.vertices]]


class LiveConeMap(ConeMap):
    """One island, prepared so that new angles take one back-substitution in place of three."""

    _solver = staticmethod(prefactor_laplace)

    def __init__(self, field: ScaleField, cut: Surface, cones: Ints, triangles: Ints) -> None:
        super().__init__(field, cut, cones, triangles)
        solved = super()._rim_scale  # which is linear in the angles
        self._bare = solved(np.zeros(len(cones)))
        self._per_radian = np.stack([solved(unit) - self._bare for unit in np.eye(len(cones))], 1)

    def _rim_scale(self, angles: Floats) -> Floats:
        return self._bare + (self._per_radian * angles).sum(axis=1)
