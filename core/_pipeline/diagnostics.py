"""What went wrong with which island, and what else the user should be told."""

from collections import defaultdict
from copy import deepcopy
from dataclasses import replace

import numpy as np

from .._arrays import Array, Bools, Ints
from .._mesh.surface import Surface
from .._status import Status


class Diagnostics:
    """Kept by the islands that are to be flattened, before any of them is split."""

    def __init__(self, status: Ints, island: Ints) -> None:
        self.status = status
        self.island = island  # of each of the input's triangles
        # Those beside a cut along a feature, or a non-manifold edge that a sheet goes through.
        self.reglued = np.zeros(len(island), bool)
        self.reasons: dict[int, str] = {}  # where the status's own reason says too little
        self._notes: dict[str, set[int]] = defaultdict(set)

    def copy(self) -> "Diagnostics":
        return deepcopy(self)

    def renumber(self, surface: Surface) -> Surface:
        """Give islands that share a source their own entries, so that each can fail alone."""
        if len(np.unique(surface.source_islands)) == surface.island_count:
            return surface
        numbers = len(self.status) + np.arange(surface.island_count)
        self.status = np.append(self.status, np.full(len(numbers), Status.OK.value))
        self.island[surface.source_corners[:, 0] // 3] = numbers[surface.island]
        return replace(surface, source_islands=numbers)

    def by_source(self, surface: Surface, per_island: Array) -> Array:
        """The values in a table that the `source_islands` of any piece of `surface` can index."""
        table = np.zeros(len(self.status), per_island.dtype)
        table[surface.source_islands] = per_island
        return table

    def set_aside(self, surface: Surface, failed: Bools, why: Status) -> Surface:
        """Record the failed islands, and return the others."""
        self.status[surface.source_islands[failed]] = why
        return surface.only(~failed)

    def explain(self, surface: Surface, reasons: dict[int, str], why: Status) -> Bools:
        """Record islands that failed each for its own reason, and mark them."""
        for island, reason in reasons.items():
            self.status[surface.source_islands[island]] = why
            self.reasons[int(surface.source_islands[island])] = reason
        return np.isin(np.arange(surface.island_count), list(reasons))

    def follow(self, copies: Ints, originals: Ints) -> None:
        """Islands that were not worked on have the outcome of their originals."""
        self.status[copies] = self.status[originals]
        pairs = zip(copies.tolist(), originals.tolist(), strict=True)
        self.reasons |= {copy: self.reasons[own] for copy, own in pairs if own in self.reasons}

    def note(self, surface: Surface, islands: Bools | Ints, predicate: str) -> None:
        """`predicate` follows "3 islands" or "1 island", so it is in the past tense."""
        if concerned := surface.source_islands[islands].tolist():
            self._notes[predicate].update(concerned)

    def notes(self) -> tuple[str, ...]:
        return tuple(
            f"{len(islands)} island{'s' * (len(islands) > 1)} {predicate}"
            for predicate, islands in self._notes.items()
        )
