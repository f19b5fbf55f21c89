"""Carry a relaxed map from a coarse proxy over to the dense surface, and finish it there.

The proxy has the whole boundary, which then stays where it is. So no contact can arise, one
factorization serves for everything, and a few steps are enough.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from .._arrays import Floats, Points, group_sum
from .._flatten.factor import Factor
from .._flatten.laplace import cotan_laplacian, principal
from .._mesh.flat import Flat, make_flat
from .._mesh.proxy import Proxy, even_density
from .._mesh.surface import Surface
from .descent import Stop, descend
from .relax import stretch_energy
from .repair import touching

_NEAR_RIM = 1, 0.3, 0.15  # the density, ring by ring
_STOP = Stop(steps=8, tolerance=1e-2)
_SOFTNESS = 0.3


def graded_density(surface: Surface, vertices: int) -> Floats:
    """For `coarsen`, with more vertices toward the boundary."""
    density, reached = even_density(surface, vertices), np.zeros(surface.vertex_count, bool)
    reached[surface.loops.vertices] = True
    density[reached] = 1
    for least in _NEAR_RIM:
        reached[surface.triangles[touching(surface, reached)]] = True
        density[reached] = density[reached].clip(least)
    return density.clip(max=1)


def coarse_sources(proxy: Proxy, dense: Surface, points: Points) -> Points:
    """The Laplacian of the proxy's map, with each vertex's value spread over its cell."""
    sources = cotan_laplacian(proxy.surface) @ points
    sources[proxy.surface.loops.vertices] = 0
    areas = dense.vertex_areas
    return (sources / group_sum(areas, proxy.cell, len(points)))[proxy.cell] * areas


class Refiner:
    """Begins with the map that has the Laplacian `sources` (V,), and `points` on its boundary.

    `places` (V, 3) are the vertices on the model.
    """

    def __init__(self, surface: Surface, points: Points, sources: Points, places: Floats) -> None:
        self._inside = inside = np.ones(len(points), bool)
        inside[surface.loops.vertices] = False
        # Half the Laplacian is the metric of the energy, at a map with no stretch.
        metric, points = cotan_laplacian(surface) / 2, points * ~inside
        forces, metric = (sources / 2 - metric @ points)[inside], principal(metric, inside)
        surface.release()
        self._factor = Factor(metric, surface.vertex_island[inside], places[inside])
        points[inside] = self._factor.solve(forces)
        self._factor.stop_checking()
        self._flat = make_flat(surface, points)

    def relax(self, amounts: Floats, tick: Callable[[], None]) -> Flat:
        surface, free = self._flat.surface, self._inside
        scale, island = np.ones(len(surface.island)), surface.vertex_island
        energy = stretch_energy(surface, scale, amounts[surface.island], _SOFTNESS)
        del scale
        surface.release()
        points, _ = descend(
            energy, self._flat.points, free, island, _STOP, tick, factor=self._factor
        )
        self._flat = replace(self._flat, points=points)
        return self._flat
