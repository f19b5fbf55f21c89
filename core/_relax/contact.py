"""Keep the boundary of an island from running into itself while the island relaxes."""

from dataclasses import dataclass

import numpy as np

from .._arrays import (
    Bools,
    Floats,
    Ints,
    Points,
    cross,
    group_any,
    group_bounds,
    group_max,
    pair_keys,
    to_uv,
)
from .._measure.crossings import boundary_crossings, buried_edges
from .._mesh.loops import Loops
from .._mesh.surface import Surface
from .energy import Energy

_NEIGHBOURS = 10
_GAP = 0.12  # of an edge
_STIFFNESS = 10
_BISECTIONS = 5
_SLIDE = 2  # edges by which an overlap that was there before may move


class Guard:
    """Knows where islands overlap themselves at the start, and allows that nowhere else."""

    def __init__(self, surface: Surface, points: Points) -> None:
        self._surface = surface
        loops, rim = surface.loops, points[surface.loops.vertices]
        self.excused = buried_edges(loops, rim, *boundary_crossings(loops, rim, surface.rim_island))
        enclosed = loops.sum(cross(rim, rim[loops.next]))
        self._is_hole = enclosed < 0
        # A hole that is inside out has to cross itself to come right again.
        largest = group_max(enclosed, surface.loop_island, surface.island_count)
        self.excused |= ((enclosed > 0) & (enclosed < largest[surface.loop_island]))[loops.loop]
        for _ in range(_SLIDE):
            self.excused = self.excused | self.excused[loops.next] | self.excused[loops.previous]

    def overlapping(self) -> Bools:
        return group_any(self.excused, self._surface.rim_island, self._surface.island_count)

    def trespassing(self, points: Points, among: Bools) -> Bools:
        """Which of the islands `among` overlap in a new place."""
        surface = self._surface
        mine = among[surface.rim_island]
        loops, island = surface.loops.only(among[surface.loop_island]), surface.rim_island[mine]
        rim, excused = points[loops.vertices], self.excused[mine]
        a, b = boundary_crossings(loops, rim, island)
        # The lips of a narrow hole can pass through each other whole, and then cross nowhere.
        everted = self._is_hole[among[surface.loop_island]] & (loops.sum(excused * 1) == 0)
        everted &= loops.sum(cross(rim, rim[loops.next])) > 0
        faulty = np.append(a[~excused[a] & ~excused[b]], loops.first[everted])
        return np.bincount(island[faulty], minlength=len(among)) > 0

    def safe_share(self, start: Points, end: Points, among: Bools) -> Floats:
        """How far each island can go from `start` toward `end`."""
        blocked = self.trespassing(end, among)
        share, island = np.where(blocked, 0.0, 1), self._surface.vertex_island
        for halving in range(1, _BISECTIONS + 1) if blocked.any() else ():
            trial = share + 0.5**halving
            clear = blocked & ~self.trespassing(start + trial[island] * (end - start), blocked)
            share[clear] = trial[clear]
        return share


@dataclass(frozen=True, kw_only=True)
class ContactEnergy(Energy):
    """Further rows are contacts: there Re(a) is a vertex's distance from an edge, in gaps."""

    first: int  # of those rows
    least: Floats  # the distance to keep: one gap, or what a vertex that is already under has

    def evaluate(self, ab: Points, which: Ints | slice = slice(None)) -> tuple[Floats, Points]:
        values, slopes = super().evaluate(ab, which)
        start, own = self.first, which
        if not isinstance(which, slice):
            start = int(np.searchsorted(which, self.first))
            own = which[start:] - self.first
        short = np.minimum(ab[0, start:].real - self.least[own], 0)
        force = self.weights[self.first :][own] * short
        values[start:], slopes[0, start:], slopes[1, start:] = force * short, 2 * force, 0
        return values, slopes

    def _stiffness(self, ab: Points) -> Floats:
        stiffness = super()._stiffness(ab)
        stiffness[:, self.first :] = np.where(ab[0, self.first :].real < 3, 0.3, 1e-6)
        return stiffness


def add_contacts(
    energy: Energy, surface: Surface, points: Points, islands: Bools, excused: Bools
) -> Energy:
    """Add a one-sided spring from each boundary vertex of `islands` to the edges that it faces."""
    if not islands.any():
        return energy
    loops = surface.loops.only(islands[surface.loop_island])
    rim = points[loops.vertices]
    steps = rim[loops.next] - rim
    vertex, edge = _near_pairs(rim, steps, surface.vertex_island[loops.vertices])
    excused = excused[islands[surface.rim_island]]
    vertex, edge, under = _facing(loops, rim, excused, vertex, edge)
    gap = _GAP * np.minimum(np.abs(steps[edge]), loops.dual(np.abs(steps))[vertex]) + 1e-30
    least = np.where(under > 1e-3, -under * np.abs(steps[edge]) / gap, 1)
    scale = (surface.edge_lengths(loops.halfedges) / (np.abs(steps) + 1e-30))[edge]
    return add_springs(energy, loops, rim, np.stack([vertex, edge]), gap, least, scale)


def _facing(
    loops: Loops, rim: Points, excused: Bools, vertex: Ints, edge: Ints
) -> tuple[Ints, Ints, Floats]:
    """The distinct pairs that face each other, and how far under its edge each vertex is."""
    steps = rim[loops.next] - rim
    along = steps[edge].conj()
    opposed = ((steps[vertex] * along).real < 0) | (
        (steps[loops.previous][vertex] * along).real < 0
    )
    keys = pair_keys(vertex[opposed], edge[opposed], len(rim))
    vertex, edge = np.divmod(np.unique(keys), len(rim))
    local = (rim[vertex] - rim[edge]) / np.where(steps == 0, 1, steps)[edge]
    depth = np.where(excused[vertex] & excused[edge], 1, 1e-3)
    facing = (local.imag < depth) & (np.abs(local.real - 0.5) < 0.7)
    facing &= (vertex != edge) & (vertex != loops.next[edge])
    return vertex[facing], edge[facing], local.imag[facing]


def add_springs(
    energy: Energy,
    loops: Loops,
    rim: Points,
    pairs: Ints,
    gap: Floats,
    least: Floats,
    scale: Floats,
) -> Energy:
    """Keep each vertex `least` times its `gap` outside the line of its edge; `pairs` (2, N) are
    their positions in `loops`. `scale` takes lengths in the map to the surface.
    """
    vertex, edge = pairs
    step = (rim[loops.next] - rim)[edge]
    along = ((rim[vertex] - rim[edge]) / np.where(step == 0, 1, step)).real
    outward = -1j * np.exp(1j * np.angle(step))
    shares = np.stack([np.ones(len(along)), along - 1, -along], axis=1)
    nodes = loops.vertices[np.stack([vertex, edge, loops.next[edge]], axis=1)]
    return ContactEnergy(
        nodes=np.concatenate([energy.nodes, nodes]),
        derivative=np.concatenate([energy.derivative, shares * (outward / gap)[:, None]]),
        weights=np.concatenate([energy.weights, _STIFFNESS * (gap * scale) ** 2]),
        size=energy.size,
        evenness=np.pad(np.broadcast_to(energy.evenness, len(energy.nodes)), (0, len(nodes))),
        soft=energy.soft,
        first=len(energy.nodes),
        least=least,
    )


def _near_pairs(rim: Points, steps: Points, island: Ints) -> tuple[Ints, Ints]:
    """Each vertex with the edges nearest to it, and each edge with the vertices nearest to it."""
    from scipy.spatial import KDTree  # slow to import, and seldom needed

    low, size = group_bounds(rim, island, int(island.max()) + 1)
    scale = 1 / np.abs(size[island])
    ends, middles = (to_uv((z - low[island]) * scale + 9 * island) for z in (rim, rim + steps / 2))
    count = min(_NEIGHBOURS, len(rim))
    own = np.repeat(np.arange(len(rim)), count)
    edges, vertices = (
        KDTree(among, balanced_tree=False, compact_nodes=False).query(at, count)[1]
        for among, at in ((middles, ends), (ends, middles))
    )
    vertex, edge = np.append(own, vertices), np.append(edges, own)
    same = island[vertex] == island[edge]
    return vertex[same], edge[same]
