"""How the core's time and memory grow with size. Linear growth gives ratios near 10."""

import time
import tracemalloc
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from bff_unwrap.core import unwrap

Mesh = tuple[NDArray[np.float64], NDArray[np.intp]]


def loose_quads(count: int) -> Mesh:
    corners = np.array([[0, 0, 0], [1, 0, 0], [1, 1, 0], [0, 1, 0]])
    positions = corners * np.random.default_rng(0).uniform(0.2, 1, (count, 1, 3))
    triangles = 4 * np.arange(count)[:, None] + np.array([0, 1, 2, 0, 2, 3])
    return positions.reshape(-1, 3), triangles.reshape(-1, 3)


def strip(boundary_vertices: int) -> Mesh:
    index = np.arange(boundary_vertices)
    positions = np.stack([index // 2, index % 2, np.sin(index // 2 / 5)], axis=1)
    return positions, (index[:-2:2, None] + np.array([0, 2, 3, 0, 3, 1])).reshape(-1, 3)


def cost(mesh: Mesh) -> tuple[float, float]:
    """The best of three times in seconds, and the peak of NumPy's and Python's memory in MB."""
    times = []
    for _ in range(3):
        start = time.perf_counter()
        unwrap(*mesh)
        times.append(time.perf_counter() - start)
    tracemalloc.start()
    unwrap(*mesh)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return min(times), peak / 1e6


def compare(make: Callable[[int], Mesh], size: int) -> None:
    (seconds, memory), (more_seconds, more_memory) = cost(make(size)), cost(make(10 * size))
    print(
        f"{make.__name__}: {size} -> {10 * size}: "
        f"time x{more_seconds / seconds:.1f} ({more_seconds:.2f} s), "
        f"memory x{more_memory / memory:.1f} ({more_memory:.0f} MB)"
    )


if __name__ == "__main__":
    for size in (1_000, 10_000):
        compare(loose_quads, size)
        compare(strip, 10 * size)
