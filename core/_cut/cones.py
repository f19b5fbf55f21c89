"""Cut islands open through their cones, and flatten them seamlessly."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from .._arrays import Bools, Floats, Ints, Points, components, group_any, group_sum
from .._flat import Flat, make_flat
from .._flatten.laplace import Laplace
from .._layout.distortion import island_distortion
from .._mesh.partners import partners
from .._mesh.surface import cut_along, origins
from .._relax.repair import repair
from .field import ScaleField
from .graph import Graph
from .seamless import outer_after_cutting, seam_links, seamless_map
from .tree import opening_cuts


class ConeMap:
    """Islands cut open through their cones. New angles need no new factorization."""

    def __init__(self, field: ScaleField, graph: Graph, cones: Ints, triangles: Ints) -> None:
        """`cones` are sites of the field, and `triangles` are those of the input."""
        self._field, self._cones, uncut = field, cones, field.surface
        self.surface = cut_along(uncut, opening_cuts(graph, field.is_outer, cones))
        self._laplace = Laplace(
            self.surface, outer_after_cutting(uncut, field.is_outer, self.surface)
        )
        self._origin = origins(self.surface.triangles, uncut.triangles)
        self._partner = partners(self.surface, self._laplace.outer, triangles)

    def points(self, angles: Floats) -> Points:
        """The map (V,) of `surface`, unrepaired. On a closed island the angles must sum right."""
        log_scale = self._field.centred(self._field.log_scale(self._cones, angles))
        rim = log_scale[self._origin[self._laplace.outer.vertices]]
        return seamless_map(self._laplace, rim, self._partner)

    def flatten(
        self, angles: Floats, tick: Callable[[], None] = lambda: None, loose: Bools | None = None
    ) -> Flat:
        """The same, repaired. Cones stay put, and the two sides of a cut move only as one.

        On `loose` islands any vertex of a cut may be a cone. They keep true lengths along their
        cuts if that stretches less, which on a piece with creases is often not at all.
        """
        surface, outer, partner = self.surface, self._laplace.outer, self._partner
        points, cones = self.points(angles), np.full(len(self._origin), np.nan)
        cones[origins(self._origin, np.arange(len(cones)))[self._cones]] = angles
        is_cut = partner != np.arange(len(partner))
        if loose is not None and loose.any():
            even = seamless_map(self._laplace, np.zeros(len(partner)), partner)
            with_cones, with_even = (
                island_distortion(surface, z[surface.triangles])[2] for z in (points, even)
            )
            points = np.where(
                (loose & (with_even < with_cones))[surface.vertex_island], even, points
            )
            cones = np.where(
                loose[surface.vertex_island], self._defects(points, is_cut, cones), cones
            )
        flat = make_flat(surface, points, outer.vertices[is_cut | is_cut[outer.previous]])
        links = seam_links(outer, partner, flat.points)
        return repair(replace(flat, cones=cones), tick=tick, links=links)

    def _defects(self, points: Points, is_cut: Bools, planned: Floats) -> Floats:
        """What each cut vertex lacks of a full turn, on one copy; elsewhere as `planned`."""
        surface, outer, corners = self.surface, self._laplace.outer, points[self.surface.triangles]
        spans = np.angle(
            (corners[:, [2, 0, 1]] - corners) * (corners[:, [1, 2, 0]] - corners).conj()
        )
        around = group_sum(spans.ravel(), surface.triangles.ravel(), len(points))[outer.vertices]
        position = np.arange(len(is_cut))
        count, vertex = components(
            len(position), position[is_cut], outer.next[self._partner[is_cut]]
        )
        inner = ~group_any(~is_cut | ~is_cut[outer.previous], vertex, count)
        defects = 2 * np.pi - group_sum(around, vertex, count)
        result = planned.copy()
        result[outer.vertices[inner[vertex]]] = np.nan
        is_cone = inner & (np.abs(defects) > 1e-6)
        result[origins(vertex, outer.vertices)[is_cone]] = defects[is_cone]
        return result
