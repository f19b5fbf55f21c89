"""A door for the add-on: what it hands to `unwrap`, and what it asks before and after."""

from ._api.limits import check_size, memory_guard
from ._flatten.factor import solver_name
from ._pack.tiles import TightPacker
from ._pipeline.memory import Memory
from ._pipeline.request import Progress

__all__ = ["Memory", "Progress", "TightPacker", "check_size", "memory_guard", "solver_name"]
