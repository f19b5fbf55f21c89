"""The real meshes that are kept beside the checkout."""

from pathlib import Path

import numpy as np
import pytest

FOLDER = Path(__file__).parents[2] / "shared" / "meshes"


def path_of(name):
    path = FOLDER / f"{name}.obj"
    if not path.exists():
        pytest.skip("the shared meshes are not beside this checkout")
    return path


def load_triangles(name):
    rows = [line.split() for line in path_of(name).read_text().splitlines() if line.strip()]
    positions = np.array([row[1:4] for row in rows if row[0] == "v"], float)
    faces = [[corner.split("/")[0] for corner in row[1:]] for row in rows if row[0] == "f"]
    return positions, np.array(faces, int) - 1
