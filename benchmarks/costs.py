"""What automatic cuts cost: on a scan, with many pieces or handles, and in the redo panel."""

from functools import partial
from typing import Any

import meshes
import numpy as np
import stages
from timing import MARGIN, best, cost_of, seconds_of

from bff_unwrap.scene._data.seams import write_seams

CUTS = "AUTO", "PARTS"
_OTHER_MARGINS = 0.002, 0.01


def compare_given_cuts(name: str, obj: Any, cuts: str, once: bool) -> None:
    """Finding the cuts and unwrapping, over unwrapping with those cuts as seams."""
    triangles = len(obj.data.loops) - 2 * len(obj.data.polygons)

    def find() -> tuple[float, float]:
        write_seams(obj.data, np.zeros(len(obj.data.edges), bool))
        return cost_of(obj, cuts=cuts, margin=MARGIN, mark_seams=True)

    found, peak = best(find, once)
    (given,) = best(lambda: (seconds_of(obj, cuts="NONE", margin=MARGIN),), once)
    write_seams(obj.data, np.zeros(len(obj.data.edges), bool))
    print(
        f"{name}, {triangles:,} triangles, {cuts}: {found:.2f} s, and {given:.2f} s with the cuts "
        f"given (x{found / given:.1f}); {peak / triangles / 1000:.2f} GB per million triangles",
        flush=True,
    )


def compare_tenfold(kind: str, count: int, cuts: str, once: bool) -> None:
    def seconds(size: int) -> float:
        obj = meshes.as_object(getattr(meshes, kind)(size))
        return float(best(lambda: (seconds_of(obj, cuts=cuts, margin=MARGIN),), once)[0])

    few, many = seconds(count), seconds(10 * count)
    sizes = f"{count:,} -> {10 * count:,} {kind}"
    print(f"{sizes}, {cuts}: {few:.2f} -> {many:.2f} s (x{many / few:.1f})", flush=True)


def compare_redo(name: str, obj: Any, cuts: str, once: bool) -> None:
    """A change of the margin, over the first run and over its own packing."""
    (first,) = best(lambda: (seconds_of(obj, cuts=cuts, margin=MARGIN),), once)

    def again(margin: float) -> tuple[float, float]:
        with stages.timed_stages() as spent:
            seconds = seconds_of(obj, is_redo=True, cuts=cuts, margin=margin)
        seconds_of(obj, is_redo=True, cuts=cuts, margin=MARGIN)  # a repeat would be no redo
        return seconds, spent["pack"]

    for margin in _OTHER_MARGINS:
        seconds, packing = best(partial(again, margin), once)
        print(
            f"{name}, {cuts}, margin {margin}: {seconds:.3f} s, x{seconds / first:.2f} of the "
            f"first run, x{seconds / packing:.2f} of packing alone",
            flush=True,
        )
