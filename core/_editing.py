"""One island, factored once and flattened anew for each change of its controls (section 6.2)."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ._anchor import Anchor
from ._arrays import Floats, Ints, Points
from ._controls import ANGLES, HANDLES, Controls
from ._errors import UnwrapError
from ._flat import make_flat
from ._flatten.condensed import prefactored
from ._flatten.curve import best_fit_curve, unit_tangents
from ._flatten.factor import SolveError
from ._flatten.free import free_map
from ._flatten.laplace import Laplace
from ._flatten.outer import choose_outer_loops
from ._marks import Located
from ._mesh.surface import Surface
from ._options import Options
from ._relax.relax import relax
from ._relax.repair import repair
from ._shape.handles import Handles, catmull_rom, handled_boundary
from ._shape.polygon import impossible_sets, polygon_angles, share_out
from ._shape.rectangle import four_corners

_SEEDS = 6  # a spline through one handle is constant, so an island starts with several


@dataclass(frozen=True)
class Grip:
    """A handle, corner or cone, as the user sees it."""

    kind: str
    vertex: int
    value: float
    is_open: bool = False  # its angle is worked out, not set


class LiveIsland:
    """Points are in texel space. `old` are the island's present corners (T, 3) there."""

    def __init__(self, surface: Surface, old: Points) -> None:
        self.surface = surface
        self._is_outer = choose_outer_loops(surface)
        self.outer = surface.loops.only(self._is_outer)
        self.anchor = Anchor(surface, old)
        self._laplace: Laplace | None = self._factor()

    @property
    def laplace(self) -> Laplace:
        self._laplace = self._laplace or self._factor()
        return self._laplace

    def _factor(self) -> Laplace:
        try:
            return prefactored(self.surface, self._is_outer)
        except SolveError as error:
            raise UnwrapError(
                "The island's equations have no accurate solution; clean up degenerate faces"
            ) from error

    def drop_factor(self) -> None:
        """Free most of the memory. The next map factors again."""
        self._laplace = None

    def controls(self, marks: Mapping[str, Located], options: Options) -> Controls:
        """Those of the stored marks that the shape lets the user change."""
        values = {kind: self._on_outer(marks[kind]) for kind in (*HANDLES, "corner")}
        values["cone"] = {}
        corners, is_rectangle = values["corner"], options.shape == "RECTANGLE"
        if is_rectangle and len(corners) <= 4 <= len(self.outer.vertices):
            marked = self.outer.positions_of(np.fromiter(corners, np.intp))
            found = self.outer.vertices[four_corners(self.laplace, marked)[0]]
            values["corner"] = dict.fromkeys(found.tolist(), np.nan)
        elif not is_rectangle and options.shape != "POLYGON":
            values["corner"] = {}
        return Controls(values, is_rectangle or options.straight_sides)

    def seeded(self, controls: Controls, kind: str) -> Controls:
        """With evenly spaced, neutral handles of this kind, unless it has some."""
        if controls.values[kind]:
            return controls
        progress = self.outer.progress(self.laplace.lengths)
        spots = np.searchsorted(progress, (np.arange(_SEEDS) + 0.5) / _SEEDS) % len(progress)
        taken = {vertex for other in ANGLES for vertex in controls.values[other]}
        seeds = sorted(set(self.outer.vertices[spots].tolist()) - taken)
        return controls.with_all(kind, dict.fromkeys(seeds, 0.0))

    def with_handle(self, controls: Controls, kind: str, vertex: int) -> Controls:
        """With one more handle, at the value that the spline has there."""
        controls = self.seeded(controls, kind)
        spline = catmull_rom(self.laplace, self._handles(controls, kind))
        return controls.with_value(kind, vertex, spline[self.outer.vertices == vertex][0])

    def grips(self, controls: Controls, kind: str) -> list[Grip]:
        """The corners and cones, and the handles of one kind."""
        vertices, angles = controls.arrays("corner")
        shared = share_out(np.zeros_like(vertices), angles, 1)
        grips = [
            Grip("corner", *entry)
            for entry in zip(vertices.tolist(), shared, np.isnan(angles), strict=True)
        ]
        if controls.takes_handles:
            grips += [
                Grip(kind, *entry) for entry in self.seeded(controls, kind).values[kind].items()
            ]
        return grips

    def outward(self, points: Points, vertices: Ints) -> Points:
        """Unit vectors that halve the outer angle at these vertices of the outer loop."""
        at, rim = self.outer.positions_of(vertices), self.outer.vertices
        ahead, behind = (
            np.angle(points[rim[step[at]]] - points[vertices])
            for step in (self.outer.next, self.outer.previous)
        )
        if self.anchor.mirrored:
            ahead, behind = behind, ahead
        return -np.exp(1j * (ahead + (behind - ahead) % (2 * np.pi) / 2))

    def flatten(self, controls: Controls) -> Points:
        """The anchored map (V,), by one back-substitution. Raises UnwrapError if there is none."""
        angles, log_scale = self._boundary(controls)
        curve = best_fit_curve(self.outer, angles, self.laplace.scaled_lengths(log_scale))
        lengths = (curve[self.outer.next] - curve) * unit_tangents(self.outer, angles).conj()
        if not lengths.real.min() > -1e-9 * lengths.real.max():
            raise UnwrapError("The boundary cannot close with these values; go back a little")
        return self.anchor.hold(self.laplace.harmonic_extension(curve))

    def finished(self, controls: Controls, options: Options, density: Floats) -> Points:
        """The map that `unwrap` gives: repaired, and relaxed to a `density` (T,) if asked."""
        if controls.values["corner"] or any(controls.arrays(kind)[1].any() for kind in HANDLES):
            flat = make_flat(self.surface, self.flatten(controls), self.outer.vertices)
        else:
            flat = make_flat(self.surface, free_map(Laplace(self.surface, self._is_outer)))
        flat = repair(flat)
        if options.relax:
            flat = relax(flat, options.relax_amount, density, lambda _share: None)
        return self.anchor.hold(flat.points)

    def _boundary(self, controls: Controls) -> tuple[Floats, Floats]:
        scale, bend = (self._handles(controls, kind) for kind in HANDLES)
        if not controls.values["corner"]:
            return handled_boundary(self.laplace, scale, bend)
        positions, angles = self._handles(controls, "corner")
        if reasons := impossible_sets(0 * positions, angles, 1, controls.straight_sides):
            raise UnwrapError(f"The island is no polygon: {reasons[0]}")
        natural = (
            None if controls.straight_sides else handled_boundary(self.laplace, scale, bend)[0]
        )
        angles = polygon_angles(self.laplace, positions, angles, natural)
        return angles, self.laplace.log_scale(angles)

    def _handles(self, controls: Controls, kind: str) -> Handles:
        vertices, values = controls.arrays(kind)
        return self.outer.positions_of(vertices), values

    def _on_outer(self, marks: Located) -> dict[int, float]:
        vertices, values = marks.on(self.surface)
        kept = self.outer.positions_of(vertices) >= 0
        return dict(zip(vertices[kept].tolist(), values[kept].tolist(), strict=True))
