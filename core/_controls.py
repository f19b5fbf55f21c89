"""What the live editor changes on an island: the values of its handles, corners and cones."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from ._arrays import Floats, Ints

HANDLES = ("scale", "bend")
ANGLES = ("corner", "cone")

_SHARPEST = np.radians(179)
_LIMITS = {"scale": np.log(20), "bend": 20, "corner": _SHARPEST, "cone": 2 * _SHARPEST}


@dataclass(frozen=True, eq=False)
class Controls:
    """Never changed in place, so that an earlier state can be kept and shown again."""

    values: Mapping[str, Mapping[int, float]]  # by kind and vertex; NaN for an angle left open
    straight_sides: bool

    @property
    def takes_handles(self) -> bool:
        return not (self.values["corner"] and self.straight_sides)

    def arrays(self, kind: str) -> tuple[Ints, Floats]:
        marks = self.values[kind]
        return np.fromiter(marks, np.intp), np.fromiter(marks.values(), float)

    def with_all(self, kind: str, marks: Mapping[int, float]) -> "Controls":
        return replace(self, values={**self.values, kind: marks})

    def with_value(self, kind: str, vertex: int, value: float) -> "Controls":
        """Set one value, within its limits. Straight-sided corners go on summing to 2π."""
        marks = {**self.values[kind], vertex: float(np.clip(value, -_LIMITS[kind], _LIMITS[kind]))}
        if kind == "corner" and self.straight_sides and len(marks) > 1:
            share = (2 * np.pi - sum(marks.values())) / (len(marks) - 1)
            if not np.isnan(share):  # or else the open angles take what is left
                marks = {v: angle + share * (v != vertex) for v, angle in marks.items()}
        return self.with_all(kind, marks)

    def without(self, kind: str, vertex: int) -> "Controls":
        """Remove a handle, or leave an angle open."""
        if kind in ANGLES:
            return self.with_value(kind, vertex, np.nan)
        return self.with_all(kind, {v: x for v, x in self.values[kind].items() if v != vertex})
