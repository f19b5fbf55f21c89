"""Which rings earn a seam: those round necks, wrists, the roots of limbs, and deep pockets.

Lengths are in girths of the ring, and areas in shares of the whole piece.
"""

from dataclasses import dataclass

import numpy as np

from ..._arrays import Bools, Floats, Ints
from ..._cut.parts.body import Body
from ..._cut.parts.rings import Ring, find_rings
from ..._cut.parts.routes import turning_rates
from ..._cut.parts.sweeps import Wanted
from ..._cut.parts.tighten import tighten_border
from ..._mesh.embedding import unit_vectors

_SMALLEST, _SMALLEST_POCKET, _LARGEST = 0.0045, 0.001, 0.45
_HIDDEN = 0.05  # the most that a pocket is seen
# At a root the girth swells within a short reach, and more than it would on a cone.
_ROOT_REACH, _ROOT_SWELL, _ROOT_FLARE, _STOUTEST_ROOT = 0.25, 1.62, 1.2, 2.2
_FEWEST_TRIANGLES = 24  # of a stout limb; fewer are a bump on a coarse mesh
# At a neck it swells on both sides.
_NECK_BULGE, _NECK_SWELL, _STOUTEST_NECK = 1.3, 1.12, 1.6
_HEADS = 0.06, 0.26
# Of a part, an ear has at most so much, and a hand so much.
_LARGEST_BUD, _LARGEST_END, _SMALLEST_END = 0.2, 0.42, 0.008
_SMALLEST_LIMB, _LIMBS_OF_TRUNK = 0.03, 0.3
_DEEP, _STOUTEST_POCKET, _LARGEST_POCKET = 0.6, 2.7, 0.12  # on a sheet; by its mean log scale
_NEAR_MISS, _ALIKE = 0.85, 0.2  # of a claim; and in the logarithms of area and girth
_LEEWAY = 0.14  # by which a ring may move onto a smoother loop


@dataclass(frozen=True)
class Figure:
    """An island, and what is known of the piece that it is of."""

    body: Body
    seen: Floats  # (T,) from 0 to 1
    whole: float  # the piece's area
    generation: int  # how many rounds of rings it has been through
    is_sheet: bool
    front: Floats  # (3,)

    def is_hidden(self, ring: Ring) -> bool:
        return bool(self.body.mean(self.seen, ring.side) < _HIDDEN)


def find_limbs(figures: list[Figure]) -> list[Ints]:
    """For the islands of one piece, label the triangles by limb, from 1; the rest get 0.

    A ring that just misses a seam gets one if its like has one elsewhere. So a mesh that is only
    nearly symmetric still gets the same parts on both sides.
    """
    claims = [
        (figure, ring, _claim(figure, ring))
        for figure in figures
        for ring in find_rings(figure.body, _wanted(figure))
    ]
    sure = [(figure, ring) for figure, ring, claim in claims if claim > 1]
    earned = sure + [
        (figure, ring)
        for figure, ring, claim in claims
        if _NEAR_MISS < claim <= 1 and any(_vouches(b, ring, figure is a) for a, b in sure)
    ]
    return [_label(figure, [ring for own, ring in earned if own is figure]) for figure in figures]


def _wanted(figure: Figure) -> Wanted:
    least = np.where(figure.seen < _HIDDEN, _SMALLEST_POCKET, _SMALLEST) * figure.whole
    if figure.is_sheet:
        return Wanted(least, _LARGEST_POCKET, _STOUTEST_POCKET)
    return Wanted(least, _LARGEST_END if figure.generation else _LARGEST, 1.05 * _STOUTEST_ROOT)


def _claim(figure: Figure, ring: Ring) -> float:
    """Above 1, a ring earns a seam."""
    body, share = figure.body, ring.area / figure.whole
    if share < _SMALLEST_POCKET or (share < _SMALLEST and not figure.is_hidden(ring)):
        return 0
    if _is_snout(figure, ring):
        return 0
    if figure.is_sheet:
        depth = body.log_scale[ring.border // 3].mean() - body.mean(body.log_scale, ring.side)
        return depth / _DEEP * (ring.swell(_ROOT_REACH) > _ROOT_SWELL)
    root, neck = _as_root(ring, share), _as_neck(ring, share)
    if not figure.generation:
        return max(root, neck, _as_short_neck(ring, share))
    own = ring.area / body.graph.surface.areas.sum()
    is_end = figure.generation == 1 and own < _LARGEST_END and share > _SMALLEST_END
    return max(root * (own < _LARGEST_BUD), neck * is_end)


def _as_root(ring: Ring, share: float) -> float:
    if ring.side.sum() < _FEWEST_TRIANGLES and ring.stoutness > _STOUTEST_NECK:
        return 0
    # What is much of the piece is a trunk, unless it tapers to one cuff like a trouser leg.
    is_sleeve = np.sum(ring.cuffs > 0.3 * ring.girth) == 1 and ring.cuffs.max() < 0.85 * ring.girth
    doubt = float(np.interp(share - 0.14 * is_sleeve, [0.26, 0.35], [1, 1.5]))
    claim = min(ring.swell(_ROOT_REACH) / _ROOT_SWELL, _flare(ring) / _ROOT_FLARE) / doubt
    return min(claim, _STOUTEST_ROOT / ring.stoutness)


def _as_neck(ring: Ring, share: float) -> float:
    reach = _neck_reach(share)
    claim = min(ring.bulge(reach) / _NECK_BULGE, ring.swell(reach) / _NECK_SWELL)
    return min(claim, _STOUTEST_NECK / ring.stoutness) / float(
        np.interp(share, [0.25, 0.4], [1, 1.05])
    )


def _as_short_neck(ring: Ring, share: float) -> float:
    """Under the head of a cat or a bird, which is halfway between a root and a neck."""
    claim = ring.swell(_ROOT_REACH) * ring.bulge(_neck_reach(share)) / _ROOT_SWELL
    claim = min(claim, ring.narrowing / 0.95, _STOUTEST_ROOT / ring.stoutness)
    return claim * (_HEADS[0] < share < _HEADS[1])


def _neck_reach(share: float) -> float:
    """A waist must be pinched far more sharply than a wrist."""
    return float(np.interp(share, [0.05, 0.25], [0.8, 0.14]))


def _flare(ring: Ring) -> float:
    return ring.swell(_ROOT_REACH) * min(ring.narrowing, 1.1) ** 2


def _is_snout(figure: Figure, ring: Ring) -> bool:
    """A nose, a beak or a chin stands out of a face like a limb, but belongs to it."""
    body, share = figure.body, ring.area / figure.whole
    is_bulb = ring.bulge(_neck_reach(share)) > _NECK_BULGE
    if is_bulb or len(body.with_image(ring.side)) > 1 or figure.is_hidden(ring):
        return False
    points, tip, centre = body.graph.corner_points, body.mean(body.middles, ring.side), body.centre
    way, offset = unit_vectors(tip - points[ring.border].mean(axis=0)), unit_vectors(tip - centre)
    is_head = share > _HEADS[0] and way[2] > -0.5 and not figure.generation
    front = figure.front
    is_ahead = offset @ front > 0.2 and abs(offset[0] * front[1] - offset[1] * front[0]) < 0.15
    return bool(is_ahead and way[2] < 0.5 and way @ front > -0.3 and not is_head)


def _vouches(sure: Ring, ring: Ring, on_one_island: bool) -> bool:
    """For its like elsewhere, and for the root of the tapering limb that it is far out on."""
    if on_one_island and (sure.side & ring.side).any():
        return 1.3 < ring.area / sure.area < 3 and not (sure.side & ~ring.side).any()
    return bool(np.abs(np.log([sure.area / ring.area, sure.girth / ring.girth])).max() < _ALIKE)


def _label(figure: Figure, rings: list[Ring]) -> Ints:
    """Of rings within one another, a later generation may find the inner ones again."""
    body, limb = figure.body, np.zeros(len(figure.seen), np.intp)
    rings = [ring for ring in rings if not _is_trunk(figure, ring, rings)]
    rings.sort(key=lambda ring: -_flare(ring) * ring.area / body.graph.costs[ring.border].sum())
    rates = turning_rates(body.graph) if rings else np.empty(0)
    for ring in rings:
        if _is_taken(body, ring, limb):
            continue
        width = _LEEWAY * ring.girth
        tight = tighten_border(body.graph, body.distances, rates, ring.side, width, ring.taper)
        for side in (tight, ring.side):
            pair = [body.filled(one) & (limb == 0) for one in body.with_image(side)]
            if all(_is_sound(body, one, ring) for one in pair):
                limb += sum((limb.max() + 1 + n) * one for n, one in enumerate(pair))
                break
    return limb


def _is_trunk(figure: Figure, ring: Ring, rings: list[Ring]) -> bool:
    """A ring across the chest or the hips has several limbs of like size beyond it."""
    body, limbs, areas = figure.body, np.zeros(len(ring.side), bool), list[float]()
    for other in sorted(rings, key=lambda other: -other.area):
        if _SMALLEST_LIMB * figure.whole < other.area < 0.6 * ring.area:
            for side in body.with_image(other.side):
                if body.area(side & ring.side & ~limbs) > 0.9 * body.area(side):
                    limbs, areas = limbs | side, [*areas, other.area]
    return len(areas) > 1 and areas[1] > areas[0] / 2 and sum(areas) > _LIMBS_OF_TRUNK * ring.area


def _is_taken(body: Body, ring: Ring, limb: Ints) -> bool:
    """Whether it lies within a limb, or holds one."""
    areas = body.graph.surface.areas
    shared = np.bincount(limb[ring.side], areas[ring.side])[1:]
    if not shared.any():
        return False
    return bool(
        (shared > 0.1 * np.minimum(np.bincount(limb, areas)[1 : len(shared) + 1], ring.area)).any()
    )


def _is_sound(body: Body, side: Bools, ring: Ring) -> bool:
    """Whether it is still much like the `ring` that was judged."""
    girth = body.graph.surface.edge_lengths(body.border(side)).sum()
    return (
        body.has_ring(side) and girth < 1.5 * ring.girth and 0.4 < body.area(side) / ring.area < 2
    )
