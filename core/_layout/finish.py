"""Arrange islands, and mend what single precision would flip or crush once they are arranged."""

import numpy as np

from .._arrays import Floats, Points, as_stored, group_any, group_max, signed_areas
from .._flat import Flat
from .._ledger import Ledger
from .._relax.repair import faulty_triangles, repair
from .._request import Request
from .arrange import arrange

_ATTEMPTS = 2
_STEPS_APART = 3  # of single precision, which rounding cannot close


def lay_out(flat: Flat, old: Points, request: Request, ledger: Ledger) -> tuple[Flat, Points]:
    """The islands, and their UVs (V,). `old` (T, 3) are the present UVs."""
    surface, uv = flat.surface, arrange(flat, old, request, ledger)
    for _ in range(_ATTEMPTS):
        faults = faulty_triangles(surface, as_stored(uv)[surface.triangles])
        faults[faults] = ~flat.held[surface.triangles[faults]].all(axis=1)
        if not faults.any():
            break
        spoiled = group_any(faults, surface.island, surface.island_count)
        grain = _grain(flat, uv) * max(request.tile.real, request.tile.imag) * spoiled
        flat = repair(flat, grain, lambda: request.progress("Repairing", 0.9))
        uv = arrange(flat, old, request, ledger)
    return flat, uv


def _grain(flat: Flat, uv: Points) -> Floats:
    """The least height that survives rounding, in each island's own units."""
    surface = flat.surface
    own, placed = (
        surface.island_sum(np.abs(signed_areas(z[surface.triangles]))) for z in (flat.points, uv)
    )
    reach = group_max(np.abs(uv), surface.vertex_island, surface.island_count)
    return (
        _STEPS_APART
        * np.finfo(np.float32).eps
        * reach
        * np.sqrt(own / (placed + 1e-60 * own + 1e-300))
    )
