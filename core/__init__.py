"""Boundary First Flattening on arrays, with NumPy and SciPy and without Blender.

The names in `__all__` are the public interface; the modules beside this one are private.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from ._errors import UnwrapError
from ._options import Options

if TYPE_CHECKING:
    from ._flattener import Flattener
    from ._inspect import Inspection, inspect_uv
    from ._marks import Marks
    from ._result import Island, Quality, Result
    from ._sphere import map_to_sphere
    from ._unwrap import unwrap

__all__ = [
    "Flattener",
    "Inspection",
    "Island",
    "Marks",
    "Options",
    "Quality",
    "Result",
    "UnwrapError",
    "inspect_uv",
    "map_to_sphere",
    "unwrap",
]

# Loaded on first use, so that Blender can enable the add-on without importing SciPy.
_LAZY = {
    "Flattener": "._flattener",
    "Inspection": "._inspect",
    "inspect_uv": "._inspect",
    "Marks": "._marks",
    "map_to_sphere": "._sphere",
    "Island": "._result",
    "Quality": "._result",
    "Result": "._result",
    "unwrap": "._unwrap",
}


def __getattr__(name: str) -> object:
    if name not in _LAZY:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(_LAZY[name], __name__), name)
