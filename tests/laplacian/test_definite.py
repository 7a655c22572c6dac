"""The solver must reject a stiffness matrix with a negative eigenvalue, whatever the cause."""

import numpy as np
import pytest

from fracviz import Scenario, simulate, solve
from fracviz.laplacian import modes, multigrid
from fracviz.laplacian.clustering import ClusteredMatrix
from tests.support.meshes import irregular

pytestmark = pytest.mark.usefixtures("cold")


def perturbation(matrix, seed=0):
    """Return v such that A − v vᵀ has exactly one negative eigenvalue, which is small."""
    direction = np.random.default_rng(seed).standard_normal(len(matrix))
    return direction * np.sqrt(1.01 / (direction @ np.linalg.solve(matrix, direction)))


def test_the_modal_operator_is_refused(monkeypatch):
    def assemble_indefinite(*arguments, assemble=modes.assemble, **options):
        matrix = assemble(*arguments, **options)
        return matrix - np.outer(*[perturbation(matrix)] * 2)

    monkeypatch.setattr(modes, "assemble", assemble_indefinite)
    for use in (solve, lambda run: simulate(run, 0)):
        with pytest.raises(ValueError, match=r"not positive definite.*flat or very narrow cells"):
            use(Scenario("II", domain=irregular()))


@pytest.mark.parametrize("count", [7, 22], ids=["one grid", "two grids"])
def test_the_clustered_operator_is_refused(monkeypatch, count):
    mesh, multiply = irregular(count), ClusteredMatrix.__matmul__
    exact = multigrid.compressed(mesh, 0.5)
    v = perturbation(np.array([exact @ column for column in np.eye(len(mesh.interior))]))
    monkeypatch.setattr(
        ClusteredMatrix, "__matmul__", lambda A, x: multiply(A, x) - (v * (v @ x) if len(x) == len(v) else 0)
    )
    with pytest.raises(ValueError, match="not positive definite"):
        solve(Scenario("II", 0.5, domain=mesh, operator="clustered", steps=2))
