"""Hinge the patches of hard surfaces together, and give every island its pose."""

from dataclasses import replace
from functools import partial

import numpy as np

from ..._arrays import (
    Bools,
    Floats,
    Ints,
    group_any,
    group_bounds,
    group_max,
    group_mean,
    group_sum,
    signed_areas,
)
from ..._cut.parts.hinges import Junctions, hinge_patches
from ..._cut.parts.nets import Patches
from ..._measure.axes import straight_directions
from ..._measure.crossings import boundary_crossings
from ..._measure.distortion import faulty_triangles
from ..._mesh.flat import Flat, Pose
from ..._mesh.gluing import connected_triangles, following
from ..._mesh.islands import close_slits
from ..._mesh.surface import join_corners, origins
from ..._mesh.symmetry import NO_IMAGE
from ..._pack.orient import align_to_axes
from ..request import Request
from .survey import Survey

_STRAIGHT = 0.2  # the share of an outline that must run one way for the island to lie by it
_COVERAGE = 0.62  # what packing is expected to reach; no joined island outgrows that tile
_ASYMMETRY = 0.03  # of an island's size: more is no rounding, and is not evened out


def level_islands(flat: Flat) -> tuple[Flat, Bools]:
    """Lay the straight edges of islands along the axes, and mark the islands that have any."""
    surface, loops = flat.surface, flat.surface.loops
    rim = flat.points[loops.vertices]
    direction, share = straight_directions(
        rim[loops.next] - rim, surface.rim_island, len(flat.pose)
    )
    straight, island = share > _STRAIGHT, surface.vertex_island
    points = np.where(
        straight[island], flat.points / direction[island], align_to_axes(surface, flat.points)
    )
    size = group_bounds(points, island, len(share))[1]
    return replace(flat, points=points * np.where(size.imag > size.real, 1j, 1)[island]), straight


def hinge(survey: Survey, flat: Flat, request: Request) -> Flat:
    flat, straight = level_islands(flat)
    surface, rim, piece = flat.surface, flat.surface.loops.halfedges, flat.surface.source_islands
    own, twin = surface.source_corners.ravel()[rim], survey.surface.twin
    position = np.full(len(twin) + 1, -1)
    position[own] = np.arange(len(own))
    closable = survey.hard[own // 3] & survey.hard[twin[own] // 3] & ~survey.firm[own]
    mate = np.where(closable, position[twin[own]], -1)
    if not (mate >= 0).any():
        return flat
    longest = np.sqrt(survey.layout_area[piece] / _COVERAGE)
    limits = straight, survey.crumb[piece], longest, survey.gaps[piece]
    patches = Patches(surface, flat.points, survey.points(surface), mate, *limits)
    uncut = origins(surface.triangles, survey.surface.triangles.ravel()[surface.source_corners])
    junctions = Junctions(patches, uncut, survey.shape.vertex_normals)
    tick = partial(request.progress, "Joining faces", 0.5)
    points, closed = hinge_patches(
        patches, junctions, _worth(survey)[own], position[survey.image[own]], tick
    )
    return _weld(replace(flat, points=points), rim[closed], rim[mate[closed]])


def pose_islands(survey: Survey, flat: Flat) -> Flat:
    """Hard islands lie by their straight edges, and soft ones stand on their mirror line."""
    flat, straight = level_islands(flat)
    hard = survey.share(flat.surface, survey.hard) > 0.5
    flat = replace(flat, pose=np.where(straight & hard, Pose.LEVEL, Pose.FREE))
    return _stand_on_axis(survey, flat, ~(straight & hard))


def _worth(survey: Survey) -> Floats:
    """What closing an edge saves: most where its seam is seen, and more off creases."""
    seen, twin = np.repeat(survey.seen, 3), survey.surface.twin
    smooth = np.abs(survey.shape.bends) < np.radians(40)
    lengths = survey.surface.mollified_lengths.ravel()
    return lengths * (0.5 + seen + seen[twin]) * (1 + smooth) * np.minimum(survey.avoid, 1e3)


def _weld(flat: Flat, halfedges: Ints, others: Ints) -> Flat:
    """Join the two sides. Where they differ, the larger patch keeps its place."""
    old, twin = flat.surface, flat.surface.twin.copy()
    twin[halfedges] = others
    count, island = connected_triangles(twin)
    first = origins(island, old.island)
    surface = join_corners(
        replace(
            old,
            twin=twin,
            island=island,
            unit=old.unit[first],
            source_islands=old.source_islands[first],
        )
    )
    vertex = origins(old.triangles, surface.triangles)
    sizes = old.island_sum(old.areas)[old.vertex_island]
    weights = (sizes / group_max(sizes, vertex, surface.vertex_count)[vertex]) ** 4
    points = group_mean(flat.points, weights, vertex, surface.vertex_count)
    held = group_any(flat.held, vertex, len(points))
    nothing = np.full(len(points), np.nan), flat.pose[first], np.full(count, np.nan)
    return Flat(close_slits(surface), points, held, *nothing)


def _stand_on_axis(survey: Survey, flat: Flat, among: Bools) -> Flat:
    surface, island, count = flat.surface, flat.surface.vertex_island, len(flat.pose)
    if not among.any() or (survey.image == NO_IMAGE).all():
        return flat
    other = _vertex_images(survey, flat)
    weights = surface.vertex_areas * (other >= 0)
    points = flat.points - group_mean(flat.points, weights, island, count)[island]
    # A reflection in the line at angle t takes z to exp(2it) conj(z).
    axis = np.exp(0.5j * np.angle(group_sum(weights * points * points[other], island, count)))
    points = points * (1j / axis)[island]
    positions = survey.points(surface)
    rising = group_sum(
        weights * points.imag * (positions[:, 2] + 0.1 * positions[:, 1]), island, count
    )
    points *= np.where(rising < 0, -1, 1)[island]
    gaps = np.where(other >= 0, -points[other].conj() - points, 0)
    size = np.sqrt(surface.island_sum(surface.areas))
    standing = among & (group_sum(weights, island, count) > 0.8 * size**2)
    even = points + gaps / 2
    exact = group_max(np.abs(gaps), island, count) < _ASYMMETRY * size
    exact &= ~group_any(
        faulty_triangles(surface, signed_areas(even[surface.triangles])), surface.island, count
    )
    loops = surface.loops
    exact[
        surface.rim_island[boundary_crossings(loops, even[loops.vertices], surface.rim_island)[0]]
    ] = False
    points = np.where(standing[island], np.where(exact[island], even, points), flat.points)
    return replace(flat, points=points, pose=np.where(standing, Pose.UPRIGHT, flat.pose))


def _vertex_images(survey: Survey, flat: Flat) -> Ints:
    """Each vertex's mirror image on its own island, or -1."""
    surface, own = flat.surface, flat.surface.source_corners.ravel()
    local = np.full(len(survey.image) + 1, -1)
    local[own] = np.arange(len(own))
    image, vertex = local[survey.image[own]], surface.triangles.ravel()
    found = np.flatnonzero(
        (image >= 0) & (surface.island[image // 3] == np.repeat(surface.island, 3))
    )
    other = np.full(surface.vertex_count, -1)
    other[vertex[found]] = vertex[following(image[found])]
    return other
