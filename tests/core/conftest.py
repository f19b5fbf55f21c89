from importlib.util import find_spec

import pytest

from bff_unwrap.core._flatten import factor


@pytest.fixture(
    autouse=True, params=["superlu", "cholmod"] if find_spec("sksparse") else ["superlu"]
)
def backend(request, monkeypatch):
    """Run every test of the core on each solver that is installed."""
    chosen = getattr(factor, request.param)
    monkeypatch.setattr(factor, "default_backend", lambda: chosen)
    return chosen
