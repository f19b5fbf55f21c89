"""Gather the placed islands and the failed ones into a `Result`, in the input's order."""

from collections import defaultdict
from dataclasses import asdict
from typing import Any

import numpy as np

from ._arrays import Ints, Points, group_min, to_uv
from ._flatten.factor import solver_name
from ._layout.finish import Layout
from ._layout.report import NOTHING, measure
from ._ledger import Ledger
from ._mesh.surface import origins
from ._request import Request
from ._result import Result
from ._status import Status


def gather_result(
    layout: Layout | None, uv: Points, cuts: Ints, request: Request, ledger: Ledger
) -> Result:
    """`uv` (3T,) holds the present UVs and gets the new."""
    before = len(ledger.status)
    island, status = ledger.island.copy(), ledger.status
    if layout:
        surface = layout.flat.surface
        island[surface.source_corners[:, 0] // 3] = before + surface.island
        status = np.concatenate([status, np.full(surface.island_count, Status.OK.value)])
    number, order = _by_first_triangle(island, len(status))
    measures = {name: np.full(len(order), value) for name, value in asdict(NOTHING).items()}
    details: dict[int, dict[str, Any]] = defaultdict(dict)
    for failed, reason in ledger.reasons.items():
        details[number[failed]]["reason"] = reason
    quality, notes = NOTHING, ledger.notes()
    if layout:
        flat, placed = layout.flat, layout.uv
        uv[surface.source_corners] = placed[surface.triangles]
        measured, quality = measure(layout, request.tile)
        for name, values in measured.items():
            measures[name][number[before:]] = values
        for rectangle in np.flatnonzero(np.isfinite(flat.aspect_ratio)):
            details[number[before + rectangle]]["aspect_ratio"] = float(
                flat.aspect_ratio[rectangle]
            )
        if len(cones := np.flatnonzero(np.isfinite(flat.cones))):
            source = origins(surface.triangles, request.triangles.ravel()[surface.source_corners])
            for cone in cones[np.argsort(source[cones])]:
                detail = details[number[before + surface.vertex_island[cone]]]
                detail.setdefault("cones", {})[int(source[cone])] = float(flat.cones[cone])
    return Result(
        uv=to_uv(uv.reshape(-1, 3)),
        unwrapped=island >= before,
        cuts=cuts,
        quality=quality,
        notes=notes,
        solver=solver_name(),
        _island=number[island],
        _status=status[order],
        _measures=measures,
        _details=dict(details),
    )


def _by_first_triangle(island: Ints, count: int) -> tuple[Ints, Ints]:
    """The new number of each island that has triangles, and the old number of each new one."""
    first = group_min(np.arange(len(island)), island, count)
    order = np.argsort(first, kind="stable")[: np.isfinite(first).sum()]
    number = np.full(count, -1)
    number[order] = np.arange(len(order))
    return number, order
