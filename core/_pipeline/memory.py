"""The costly steps of the last unwrap, kept for one that differs only in its layout."""

from collections.abc import Callable
from dataclasses import fields, is_dataclass
from typing import Any, TypeVar

import numpy as np

_MOST_TRIANGLES = 2_000_000

T = TypeVar("T")


class Memory:
    """Whoever makes one owns it. Neither the inputs of a step nor its result may be changed."""

    def __init__(self) -> None:
        self._steps: list[tuple[object, Any]] = []
        self._done = 0
        self._settings: object = None

    def begin(self, settings: object, triangles: int) -> bool:
        """Start an unwrap, and say whether it is small enough to be kept.

        One with the same `settings` as the last is no redo, and computes everything.
        """
        if settings == self._settings or triangles > _MOST_TRIANGLES:
            self._steps.clear()
        self._done, self._settings = 0, settings
        return triangles <= _MOST_TRIANGLES

    def recall(self, inputs: object, compute: Callable[[], T]) -> T:
        """What the step at this point gave last time, if its `inputs` are the same to the bit."""
        if self._done == len(self._steps) or not _is_same(inputs, self._steps[self._done][0]):
            del self._steps[self._done :]  # first, to make room
            self._steps.append((inputs, compute()))
        self._done += 1
        return self._steps[self._done - 1][1]


def recall(memory: Memory | None, inputs: object, compute: Callable[[], T]) -> T:
    return memory.recall(inputs, compute) if memory else compute()


def _is_same(a: Any, b: Any) -> bool:
    """Unlike a digest, this costs nothing until there is something to compare with."""
    if type(a) is not type(b):
        return False
    if isinstance(a, np.ndarray):
        return (a.dtype, a.shape) == (b.dtype, b.shape) and a.tobytes() == b.tobytes()
    if is_dataclass(a):
        names = [own.name for own in fields(a) if own.compare]
        return all(_is_same(getattr(a, name), getattr(b, name)) for name in names)
    if isinstance(a, tuple | list):
        return len(a) == len(b) and all(map(_is_same, a, b))
    return bool(a == b)
