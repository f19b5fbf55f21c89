"""Islands that are being relaxed, and where their borders get in each other's way."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from .._arrays import (
    Bools,
    Floats,
    Ints,
    Points,
    cross,
    group_any,
    group_argmax,
)
from .._measure.bleeding import bleeding_edges
from .._measure.crossings import boundary_crossings
from .._measure.distortion import faulty_triangles, island_distortion
from .._mesh.flat import Flat
from .relax import Effort, relax
from .repair import repair


@dataclass(frozen=True)
class Crowding:
    flat: Flat
    places: Floats  # (T, 3, 3) the corners on the model, at the scale of the map
    stiffness: Floats  # (T,)
    gaps: Floats  # (I,) the margin
    amounts: Floats  # (I,) of relaxing
    effort: Effort
    tick: Callable[[], None]

    def only(self, islands: Bools) -> "Crowding":
        own = islands[self.flat.surface.island]
        part = self.flat.only(islands), self.places[own], self.stiffness[own], self.gaps[islands]
        return Crowding(*part, self.amounts[islands], self.effort, self.tick)

    def at(self, points: Points) -> "Crowding":
        return replace(self, flat=replace(self.flat, points=points))

    def updated(self, islands: Bools, part: "Crowding", kept: Bools) -> "Crowding":
        """Take the map of those that are `kept` from the `part` made of these `islands`."""
        if not kept.any():
            return self
        points, own = self.flat.points.copy(), kept[part.flat.surface.vertex_island]
        vertices = np.flatnonzero(islands[self.flat.surface.vertex_island])
        points[vertices[own]] = part.flat.points[own]
        return self.at(points)

    def relaxed(self, islands: Bools) -> "Crowding":
        if not islands.any():
            return self
        part = self.only(islands)
        density, tick = np.ones(len(part.stiffness)), lambda _: self.tick()
        flat = relax(part.flat, part.amounts, density, tick, part.stiffness, self.effort)
        return self.updated(islands, part.at(flat.points), islands[islands])

    def repaired(self, points: Points, held: Bools) -> "Crowding":
        return self.at(repair(replace(self.flat, points=points, held=held), brief=True).points)

    @cached_property
    def crossings(self) -> Ints:
        surface, loops = self.flat.surface, self.flat.surface.loops
        return np.stack(
            boundary_crossings(loops, self.flat.points[loops.vertices], surface.rim_island)
        )

    def bleeding(self, margins: float = 1) -> Ints:
        places = self.places.reshape(-1, 3)
        return bleeding_edges(self.flat.surface, self.flat.points, places, margins * self.gaps)

    def islands_of(self, edges: Ints) -> Bools:
        return np.bincount(self.flat.surface.rim_island[edges], minlength=len(self.gaps)) > 0

    def holes(self) -> Bools:
        """All loops but the one that encloses most of each island."""
        surface, loops = self.flat.surface, self.flat.surface.loops
        largest = group_argmax(self._enclosed(), surface.loop_island, len(self.gaps))
        return ~np.isin(np.arange(loops.count), largest)

    def tangled_loops(self) -> Bools:
        """Those that cross any, and holes whose two lips have passed through each other."""
        loops = self.flat.surface.loops
        crossed = np.isin(np.arange(loops.count), loops.loop[self.crossings])
        return crossed | (self.holes() & (self._enclosed() > 0))

    def _enclosed(self) -> Floats:
        loops = self.flat.surface.loops
        rim = self.flat.points[loops.vertices]
        return loops.sum(cross(rim, rim[loops.next]))

    def overlapping(self) -> Bools:
        surface = self.flat.surface
        folded = group_any(
            faulty_triangles(surface, self.flat.areas), surface.island, len(self.gaps)
        )
        return folded | self.islands_of(surface.loops.first[self.tangled_loops()])

    def stretch(self) -> Floats:
        return island_distortion(self.flat.surface, self.flat.corners)[2]
