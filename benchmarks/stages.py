"""Where an unwrap's time goes, measured by wrapping the add-on's own steps."""

import time
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import Any
from unittest.mock import patch

from bff_unwrap.core._flatten.factor import Factor
from bff_unwrap.core._pipeline import flattening, relaxing
from bff_unwrap.core._pipeline import run as core
from bff_unwrap.operators import _unwrap as operator
from bff_unwrap.scene._unwrap.job import Job

_STEPS = (
    ("read", operator, "job_for"),
    ("islands", core, "find_islands"),
    ("flatten", core, "flatten_uncut"),
    ("parts", core, "cut_into_parts"),
    ("cones", core, "cut_through_cones"),
    ("split", core, "split_islands"),
    ("repair", flattening, "repair"),
    ("factor", Factor, "__init__"),
    ("solve", Factor, "solve_unchecked"),
    ("relax", relaxing, "relax"),
    ("check", core, "make_valid"),
    ("margins", core, "clear_margins"),
    ("pack", core, "lay_out"),
    ("measure", core, "check_layout"),
    ("write", Job, "write"),
)


@contextmanager
def timed_stages() -> Iterator[dict[str, float]]:
    """Seconds by stage. A stage within another counts only for itself."""
    seconds: dict[str, float] = defaultdict(float)
    running: list[str] = []

    def timed(name: str, step: Callable[..., Any]) -> Callable[..., Any]:
        def run(*arguments: Any, **keywords: Any) -> Any:
            running.append(name)
            start = time.perf_counter()
            try:
                return step(*arguments, **keywords)
            finally:
                spent = time.perf_counter() - start
                seconds[running.pop()] += spent
                if running:
                    seconds[running[-1]] -= spent

        return run

    with ExitStack() as stack:
        for name, owner, attribute in _STEPS:
            stack.enter_context(
                patch.object(owner, attribute, timed(name, getattr(owner, attribute)))
            )
        yield seconds


def in_words(seconds: dict[str, float]) -> str:
    parts = [f"{name} {seconds[name]:.3f}" for name, _, _ in _STEPS if seconds.get(name, 0) >= 5e-4]
    solver = seconds.get("factor", 0) + seconds.get("solve", 0)
    rest = sum(seconds.values()) / solver - 1 if solver else float("nan")
    return f"{', '.join(parts)}; the rest over factor and solves: {rest:.2f}"
