"""Draw the manual's pictures of shapes, from the core's own maps of one hemisphere."""

import sys
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageDraw
from scipy.spatial import ConvexHull

from bff_unwrap.core import Flattener, map_to_sphere

Floats = NDArray[np.float64]
Ints = NDArray[np.intp]

_SIZE, _OVERSAMPLING = 300, 3
_BACKGROUND, _COLOURS = "#26282c", ("#f4e6d2", "#e8853a")
_RINGS = 192


def sphere(count: int) -> tuple[Floats, Ints]:
    height = 1 - (2 * np.arange(count) + 1) / count
    around = np.sqrt(1 - height**2) * np.exp(1j * np.pi * (3 - np.sqrt(5)) * np.arange(count))
    points = np.stack([around.real, around.imag, height], axis=1)
    return points, _outward(points, ConvexHull(points).simplices)


def hemisphere() -> tuple[Floats, Ints]:
    ring = np.concatenate([[0], *(np.full(6 * n, n) for n in range(1, _RINGS + 1))])
    turn = np.concatenate([[0], *(np.arange(6 * n) / (6 * n) for n in range(1, _RINGS + 1))])
    polar = ring / _RINGS * np.pi / 2
    around = np.sin(polar) * np.exp(2j * np.pi * turn)
    points = np.stack([around.real, around.imag, np.cos(polar)], axis=1)
    hull = ConvexHull(points).simplices
    return points, _outward(points, hull[(ring[hull] < _RINGS).any(axis=1)])


def _outward(points: Floats, triangles: Ints) -> Ints:
    return np.where(np.linalg.det(points[triangles])[:, None] < 0, triangles[:, ::-1], triangles)


def checker(points: Floats, triangles: Ints, bands: int = 8) -> Ints:
    """Cells of latitude and longitude, which cross at right angles on the surface."""
    x, y, z = points[triangles].mean(axis=1).T
    steps = np.stack([np.arccos(np.clip(z, -1, 1)) * 2 * bands, np.arctan2(y, x) * 12]) / np.pi
    return np.floor(steps).sum(axis=0).astype(np.intp) % 2


def draw(corners: Floats, colours: Ints) -> Image.Image:
    size = _SIZE * _OVERSAMPLING
    low, high = corners.min(axis=(0, 1)), corners.max(axis=(0, 1))
    pixels = ((corners - (low + high) / 2) / (high - low).max() * [0.92, -0.92] + 0.5) * size
    image = Image.new("RGB", (size, size), _BACKGROUND)
    pen = ImageDraw.Draw(image)
    for triangle, colour in zip(pixels.reshape(-1, 6).tolist(), colours, strict=True):
        pen.polygon(triangle, _COLOURS[colour])
    return image.resize((_SIZE, _SIZE), Image.Resampling.LANCZOS)


def flat_maps(flattener: Flattener) -> dict[str, Floats]:
    def at(*shares: float) -> list[int]:
        return [int(flattener.boundary[int(s * len(flattener.boundary))]) for s in shares]

    quarter = np.pi / 2
    ell = [quarter, quarter, quarter, -quarter, quarter, quarter]
    star = np.exp(2j * np.pi * np.arange(10) / 10) * np.tile([1j, 0.5j], 5)
    return {
        "free": flattener.free(),
        "handles": flattener.with_handles(
            dict(zip(at(0, 0.2, 0.4, 0.6, 0.8), [0.9, -0.4, 0.7, 0, -0.5], strict=True))
        ),
        "polygon": flattener.to_polygon(
            dict(zip(at(0, 0.2, 0.25, 0.5, 0.75, 0.8), ell, strict=True))
        ),
        "curved": flattener.to_polygon(dict.fromkeys(at(0, 1 / 3, 2 / 3), 1.2), straight=False),
        "rectangle": flattener.to_rectangle(at(0, 0.3, 0.5, 0.8)),
        "disk": flattener.to_disk(centre=13_500),
        "curve": flattener.to_curve(np.stack([star.real, star.imag], axis=1)),
    }


def sphere_picture() -> Image.Image:
    """An egg-shaped mesh, mapped to the sphere and seen from the side."""
    points, triangles = sphere(200_000)
    egg = points * [1, 1, 2] * (1 - 0.25 * points[:, 2:])
    corners = map_to_sphere(egg, triangles)[triangles]
    front = corners[:, :, 1].mean(axis=1) < 0
    return draw(corners[front][..., [0, 2]], checker(points, triangles, 5)[front])


def main(folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    points, triangles = hemisphere()
    maps, colours = flat_maps(Flattener(points, triangles)), checker(points, triangles)
    pictures = {name: draw(uv[triangles], colours) for name, uv in maps.items()}
    for name, picture in (pictures | {"sphere": sphere_picture()}).items():
        picture.quantize(32).save(folder / f"shape-{name}.png", optimize=True)
    print(f"Wrote {len(pictures) + 1} pictures to {folder}")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
