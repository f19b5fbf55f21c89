import pytest

from bff_unwrap.core._flatten import factor


@pytest.fixture(autouse=True, params=["superlu", "cholmod"])
def backend(request, monkeypatch):
    """Run every test of the core on both solvers."""
    if request.param == "cholmod":
        pytest.importorskip("sksparse.cholmod", reason="the extra `cholmod` is not installed")
    chosen = getattr(factor, request.param)
    monkeypatch.setattr(factor, "default_backend", lambda: chosen)
    return chosen
