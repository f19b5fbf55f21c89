"""Reading a pattern's SVG back, with none of the product's code."""

import re
from xml.etree import ElementTree

import numpy as np


def _numbers(text):
    return np.array(re.findall(r"-?[\d.]+", text), float)


def pieces(path):
    return ElementTree.parse(path).getroot().findall("{*}g")


def page(path):
    """Width and height in millimetres, which must be the user unit too."""
    root = ElementTree.parse(path).getroot()
    size = [root.get(side).removesuffix("mm") for side in ("width", "height")]
    assert root.get("viewBox").split() == ["0", "0", *size]
    return np.array(size, float)


def lines(piece, kind="cut"):
    steps = piece.find(f"{{*}}path[@class='{kind}']").get("d")
    return [_numbers(line).reshape(-1, 2) for line in steps.split("M")[1:]]


def texts(piece, kind):
    """Each text, and where it stands."""
    found = piece.findall(f"{{*}}text[@class='{kind}']")
    return [(text.text, _numbers(text.get("transform"))[:2]) for text in found]


def extent(piece, kind="cut"):
    """The sides of the piece's box, the longer first."""
    return sorted(np.ptp(np.concatenate(lines(piece, kind)), axis=0), reverse=True)


def perimeter(line):
    return np.linalg.norm(line - np.roll(line, 1, axis=0), axis=1).sum()


def distances(points, loops):
    """From each point to the nearest edge of the loops."""
    starts = np.concatenate(loops)
    steps = np.concatenate([np.roll(loop, -1, axis=0) for loop in loops]) - starts
    offsets = np.asarray(points)[:, None] - starts
    along = ((offsets * steps).sum(axis=2) / ((steps**2).sum(axis=1) + 1e-30)).clip(0, 1)
    return np.linalg.norm(offsets - along[..., None] * steps, axis=2).min(axis=1)
