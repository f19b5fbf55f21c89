"""Measure a finished layout, island by island and as a whole."""

import numpy as np

from .._arrays import Array, Points, as_stored, group_any, signed_areas
from .._mesh.surface import Surface
from .._result import Quality
from .distortion import flipped_and_collapsed, log_singular_values, mean_distortion
from .overlap import overlap_shares

NOTHING = Quality(q=np.nan, area=np.nan, stretch=np.nan, flipped=0, collapsed=0, overlap=np.nan)


def measure(surface: Surface, flat: Points, uv: Points) -> tuple[dict[str, Array], Quality]:
    """Judge shapes on `flat`, which no image aspect has squeezed, and sizes and faults on `uv`."""
    island, count = surface.island, surface.island_count
    large, small = log_singular_values(surface, flat[surface.triangles])
    weights = surface.weights
    q, area, stretch = mean_distortion(large, small, weights, island, count)
    stored = as_stored(uv)
    flipped, collapsed = flipped_and_collapsed(surface, stored[surface.triangles])
    overlap = overlap_shares(surface, flat, group_any(flipped, island, count))
    islands: dict[str, Array] = {"q": q, "area": area, "stretch": stretch, "overlap": overlap}
    islands["flipped"] = np.bincount(island[flipped], minlength=count)
    islands["collapsed"] = np.bincount(island[collapsed], minlength=count)

    covered, unplaced = (
        surface.island_sum(np.abs(signed_areas(z[surface.triangles]))) + np.finfo(float).tiny
        for z in (uv, flat)
    )
    density = (np.log(covered / unplaced) / 2 - np.log(surface.unit))[island]
    weights = weights * (surface.unit / surface.unit.max())[island] ** 2
    means = mean_distortion(large + density, small + density, weights, np.zeros_like(island), 1)
    return islands, Quality(
        q=means[0].item(),
        area=means[1].item(),
        stretch=means[2].item(),
        flipped=int(flipped.sum()),
        collapsed=int(collapsed.sum()),
        overlap=float(np.average(overlap, weights=covered)),
    )
