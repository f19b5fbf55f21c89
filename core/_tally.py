"""The running sums of the angles that are marked on each island."""

from dataclasses import dataclass

import numpy as np

from ._arrays import Bools, Floats, group_any
from ._marks import Located
from ._mesh.surface import Surface


@dataclass(frozen=True)
class Tally:
    """The corners, or the cones, of one island. Angles are in radians."""

    count: int
    blanks: int  # how many of them have no angle
    total: float  # of the others
    goal: float | None  # what all must sum to, if anything
    is_selected: bool  # whether one of them is


def corner_tallies(surface: Surface, corners: Located, selected: Bools) -> list[Tally]:
    """`selected` is by corner of the input's triangles."""
    return _tallies(surface, corners, selected, np.full(surface.island_count, 2 * np.pi))


def cone_tallies(surface: Surface, cones: Located, selected: Bools) -> list[Tally]:
    """A boundary takes up any sum, but a closed island is held to Gauss-Bonnet."""
    goals = np.where(surface.loop_counts == 0, 4 * np.pi * (1 - surface.genus), np.nan)
    return _tallies(surface, cones, selected, goals)


def _tallies(surface: Surface, marks: Located, selected: Bools, goals: Floats) -> list[Tally]:
    vertices, angles = marks.on(surface)
    island, count = surface.vertex_island[vertices], surface.island_count
    chosen = np.isin(vertices, surface.triangles[selected[surface.source_corners]])
    counts, blanks, totals = (
        np.bincount(island, weights, count)
        for weights in (np.ones(len(island)), np.isnan(angles), np.nan_to_num(angles))
    )
    is_selected = group_any(chosen, island, count)
    return [
        Tally(
            count=int(counts[n]),
            blanks=int(blanks[n]),
            total=float(totals[n]),
            goal=None if np.isnan(goals[n]) else float(goals[n]),
            is_selected=bool(is_selected[n]),
        )
        for n in np.flatnonzero(counts)
    ]
