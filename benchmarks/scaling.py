"""How the operator's time and memory grow with size. Each size runs in a process of its own.

Memory is the peak resident size during the unwrap, beyond what Blender held before. Linux only.
"""

import subprocess
import sys

import meshes
from timing import cost_of, enabled

_SIZES = {"terrain": 200_000, "strip": 100_000, "small_islands": 10_000}  # and ten times as much


def cost(kind: str, size: int) -> tuple[float, float]:
    """The better of two times in seconds, and GB per million triangles."""
    times = []
    for count in (size // 100, size, size):  # the first loads SciPy
        mesh = getattr(meshes, kind)(count)
        seconds, peak = cost_of(meshes.as_object(mesh), margin=0)
        times.append((seconds, peak / len(mesh[1]) / 1000))
    return min(times[1][0], times[2][0]), times[1][1]


def compare(kind: str, size: int) -> None:
    outputs = (
        subprocess.check_output([sys.executable, __file__, kind, str(count)], text=True)
        for count in (size, 10 * size)
    )
    (seconds, memory), (more_seconds, more_memory) = (map(float, o.split()[:2]) for o in outputs)
    print(
        f"{kind} {size:,} -> {10 * size:,}: {seconds:.2f} -> {more_seconds:.2f} s "
        f"(x{more_seconds / seconds:.1f}); {memory:.2f} -> {more_memory:.2f} GB per M triangles"
    )


if __name__ == "__main__" and len(sys.argv) == 1:
    for name, smaller in _SIZES.items():
        compare(name, smaller)
elif __name__ == "__main__":
    with enabled():
        print(*cost(sys.argv[1], int(sys.argv[2])), flush=True)
