import sys

import numpy as np
import pytest
import shapes
from scipy.sparse import csc_matrix, diags_array

from bff_unwrap.core import Options, unwrap
from bff_unwrap.core._errors import SolveError
from bff_unwrap.core._flatten import factor
from bff_unwrap.core._flatten.dissection import dissection_order
from bff_unwrap.core._flatten.factor import Factor, default_backend


def use(monkeypatch, backend):
    monkeypatch.setattr(factor, "default_backend", lambda: backend)


def test_solvers_agree(backend, monkeypatch, rng):
    mesh = shapes.join(shapes.bumpy_patch(rng, [(2, 2), (6, 4)]), shapes.sheet(90, 80, shapes.dome))
    mesh[0][:] += rng.normal(0, 1e-4, mesh[0].shape)
    use(monkeypatch, factor.superlu)
    by_superlu = unwrap(*mesh).uv
    use(monkeypatch, backend)
    if backend is not factor.superlu:
        monkeypatch.setattr(factor, "superlu", None)  # so that CHOLMOD cannot fall back on it
    assert np.abs(unwrap(*mesh).uv - by_superlu).max() < 1e-9


def test_fastest_solver_that_loads_is_used_and_named(monkeypatch):
    pytest.importorskip("kvxopt.cholmod", reason="the extra `fast` is not installed")
    use_default = default_backend.__wrapped__
    monkeypatch.setattr(factor, "default_backend", use_default)
    assert unwrap(*shapes.hemisphere(3)).solver == "CHOLMOD (kvxopt)"
    monkeypatch.setitem(sys.modules, "kvxopt", None)
    monkeypatch.setitem(sys.modules, "sksparse.cholmod", None)
    result = unwrap(*shapes.hemisphere(3))
    assert (result.solver, result.unwrapped.all()) == ("SuperLU", True)


def test_all_islands_share_the_factorizations(backend, monkeypatch, rng):
    sizes = []
    use(monkeypatch, lambda matrix: sizes.append(matrix.shape) or backend(matrix))
    unwrap(*shapes.join(*(shapes.bumpy_patch(rng, [(3, 3)] * (n % 2)) for n in range(30))))
    assert len(sizes) == 3  # Dirichlet, holes, Neumann


def test_singular_matrix_is_an_error():
    with pytest.raises(SolveError):
        Factor(csc_matrix(np.ones((2, 2))), np.zeros(2, int)).solve(np.array([1.0, 2]))


def refuse(_solution):
    raise SolveError


@pytest.mark.parametrize(
    "spoil", [lambda x: x * np.nan, lambda x: x * 0, lambda x: x * 1.1, refuse]
)
def test_failed_solve_costs_only_its_island(spoil, backend, monkeypatch, rng):
    """The needles of one island mark its rows, and the solver is made to go wrong on those."""

    def faulty(matrix):
        solve, marked = backend(matrix), np.abs(matrix.diagonal()) > 100

        def spoiled(rhs):
            solution = solve(rhs)
            if marked.any():
                solution[marked] = spoil(solution[marked])
            return solution

        return spoiled

    sound = [shapes.bumpy_patch(rng) for _ in range(4)]
    needles = shapes.sheet(3, 3, lambda x, y: (x, y / 500, x * x))
    expected = unwrap(*shapes.join(*sound)).uv
    use(monkeypatch, faulty)
    result = unwrap(*shapes.join(*sound[:3], needles, sound[3]), options=Options(cuts="NONE"))
    assert [island.status for island in result.islands] == ["OK", "OK", "OK", "SOLVE_FAILED", "OK"]
    assert np.abs(result.uv[result.unwrapped] - expected).max() < 1e-9


def test_dissection_gives_the_same_solution_and_refuses_planes_that_separate_nothing(
    monkeypatch, rng
):
    pytest.importorskip("kvxopt.cholmod", reason="the extra `fast` is not installed")
    use(monkeypatch, factor.kvxopt)
    monkeypatch.setattr(factor, "_DISSECTED", 0)
    positions, triangles = shapes.even_sphere(2000)
    edges = csc_matrix(
        (np.ones(triangles.size), (triangles.ravel(), np.roll(triangles, 1, 1).ravel()))
    )
    matrix, island = csc_matrix(diags_array(edges.sum(axis=0).A1 + 1) - edges), np.zeros(2000, int)
    assert np.array_equal(np.sort(dissection_order(matrix, positions)), np.arange(2000))
    assert dissection_order(matrix, rng.permutation(positions)) is None
    rhs = rng.random(2000)
    assert matrix @ Factor(matrix, island, positions).solve(rhs) == pytest.approx(rhs)


def test_dissection_leaves_the_cones_and_map_of_islands_with_holes_as_they_are(monkeypatch, rng):
    pytest.importorskip("kvxopt.cholmod", reason="the extra `fast` is not installed")
    use(monkeypatch, factor.kvxopt)
    mesh = shapes.join(shapes.sheet(40, 30, shapes.dome, [(9, 9), (25, 14)]), shapes.sphere(900))
    mesh[0][:] += rng.normal(0, 1e-3, mesh[0].shape)
    expected, orders = unwrap(*mesh, options=Options(cuts="AUTO")), []

    def order(matrix, points):
        orders.append(dissection_order(matrix, points))
        return orders[-1]

    monkeypatch.setattr(factor, "_DISSECTED", 0)
    monkeypatch.setattr(factor, "dissection_order", order)
    found = unwrap(*mesh, options=Options(cuts="AUTO"))
    assert any(own is not None for own in orders)
    assert np.array_equal(found.cuts, expected.cuts)
    assert found.uv == pytest.approx(expected.uv, abs=1e-6)
