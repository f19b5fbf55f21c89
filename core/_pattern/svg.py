"""A pattern as an SVG drawing whose user unit is the millimetre."""

import re
from collections.abc import Sequence
from xml.etree.ElementTree import Element, SubElement, indent, tostring

import numpy as np

from .._arrays import Floats, Points, group_argmax, group_max, to_uv
from .pieces import Pattern, Piece

_STROKE = 0.0006  # of the drawing's shorter side
_LETTERS = 0.025  # of its longer side, at most
_LETTER_WIDTH = 0.65  # of a letter's height
_CUT, _SEW, _INK = "#000000", "#0057d9", "#c1121f"  # cutters tell jobs apart by colour
_NOT_XML = re.compile("[\0-\x1f\ud800-\udfff\ufffe\uffff]")


class _Page:
    """Hugs the lines, so that its size is the pattern's. SVG's y axis points down."""

    def __init__(self, pattern: Pattern, millimetres: float) -> None:
        lines = [line for piece in pattern.pieces for line in piece.outlines + piece.cutting_lines]
        corners = to_uv(np.concatenate(lines).conj()) * millimetres
        extent = np.ptp(corners, axis=0)
        self.scale, self.stroke = millimetres, _STROKE * extent.min()
        self.origin = complex(*corners.min(axis=0) - self.stroke / 2)
        self.width, self.height = extent + self.stroke
        self.letters = _LETTERS * extent.max() / millimetres
        self._decimals = max(3, 6 - int(np.log10(extent.max())))

    def number(self, value: float) -> str:
        return f"{value:.{self._decimals}f}".rstrip("0").rstrip(".")

    def point(self, point: complex) -> str:
        placed = point.conjugate() * self.scale - self.origin
        return f"{self.number(placed.real)},{self.number(placed.imag)}"

    def path(self, group: Element, kind: str, lines: Sequence[Points], colour: str) -> Element:
        steps = " ".join(f"M{' '.join(map(self.point, line.tolist()))}Z" for line in lines)
        style = {"fill": "none", "stroke": colour, "stroke-width": self.number(self.stroke)}
        return SubElement(group, "path", {"class": kind, "d": steps, **style})

    def text(
        self, group: Element, kind: str, words: str, base: complex, size: float, angle: float = 0
    ) -> None:
        place = f"translate({self.point(base)}) rotate({-np.degrees(angle):.1f})"
        style = {"font-size": self.number(size * self.scale), "fill": _INK}
        text = SubElement(group, "text", {"class": kind, "transform": place, **style})
        text.text = _NOT_XML.sub("\ufffd", words)


def to_svg(pattern: Pattern, names: Sequence[str], millimetres: float, labels: bool) -> bytes:
    """One group for each piece, which `names` name. A unit of the pattern is `millimetres` long."""
    page = _Page(pattern, millimetres)
    width, height = page.number(page.width), page.number(page.height)
    root = Element(
        "svg",
        {
            "xmlns": "http://www.w3.org/2000/svg",
            "width": f"{width}mm",
            "height": f"{height}mm",
            "viewBox": f"0 0 {width} {height}",
            "font-family": "sans-serif",
            "text-anchor": "middle",
            "stroke-linejoin": "round",
        },
    )
    groups = [SubElement(root, "g", id=f"piece-{n + 1}") for n in range(len(names))]
    for group, piece, name in zip(groups, pattern.pieces, names, strict=True):
        SubElement(group, "title").text = _NOT_XML.sub("\ufffd", name)
        _draw_lines(page, group, piece)
    if labels:
        centres, room = _roomiest_spots(pattern)
        for group, name, centre, radius in zip(groups, names, centres, room, strict=True):
            size = min(page.letters, 1.3 * radius / max(_LETTER_WIDTH * len(name), 3))
            page.text(group, "name", name, centre - 0.35j * size, size)
        _number_seams(page, groups, pattern, room)
        _tick_seam_ends(page, groups, pattern, room)
    indent(root)
    return tostring(root, "utf-8", xml_declaration=True) + b"\n"


def _draw_lines(page: _Page, group: Element, piece: Piece) -> None:
    page.path(group, "cut", piece.cutting_lines or piece.outlines, _CUT)
    if piece.cutting_lines:
        dashes = f"{page.number(8 * page.stroke)} {page.number(5 * page.stroke)}"
        page.path(group, "sew", piece.outlines, _SEW).set("stroke-dasharray", dashes)


def _number_seams(page: _Page, groups: list[Element], pattern: Pattern, room: Floats) -> None:
    """Stand each number on its seam, inside the piece."""
    seams = pattern.seams
    for seam, piece, mark, direction in zip(
        seams.seam, seams.piece, seams.marks, seams.directions, strict=True
    ):
        words = f"{seam + 1}."  # the stop tells 6 from 9
        size = min(0.7 * page.letters, room[piece] / 3, seams.shortest[seam] / len(words))
        base = mark + 0.3j * size * direction
        page.text(groups[piece], "seam", words, base, size, np.angle(direction))


def _tick_seam_ends(page: _Page, groups: list[Element], pattern: Pattern, room: Floats) -> None:
    seams = pattern.seams
    reach = 1j * seams.end_directions * np.minimum(0.3 * page.letters, room / 6)[seams.end_piece]
    ticks = np.column_stack([seams.ends, seams.ends + reach])
    for piece in np.unique(seams.end_piece):
        page.path(groups[piece], "ends", list(ticks[seams.end_piece == piece]), _INK)


def _roomiest_spots(pattern: Pattern) -> tuple[Points, Floats]:
    """In each piece, a point far from the outline, and how far."""
    from scipy.spatial import KDTree  # slow to import, and seldom needed

    surface, loops = pattern.surface, pattern.surface.loops
    corners = pattern.points[surface.triangles]
    # The middle of a lone quad lies on its diagonal.
    spots = np.column_stack([corners.mean(axis=1), (corners + np.roll(corners, 1, 1)) / 2]).ravel()
    piece = np.repeat(surface.island, 4)
    starts = pattern.points[loops.vertices]
    rim = starts + np.linspace(0, 1, 8, endpoint=False)[:, None] * (starts[loops.next] - starts)
    room = KDTree(to_uv(rim.ravel())).query(to_uv(spots))[0]
    count = surface.island_count
    return spots[group_argmax(room, piece, count)], group_max(room, piece, count)
