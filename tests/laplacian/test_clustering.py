import numpy as np
import pytest
from scipy.linalg import eigvalsh

from fracviz import stiffness
from fracviz.laplacian import multigrid
from fracviz.laplacian.clustering import ClusteredMatrix
from fracviz.laplacian.multigrid import Multigrid, hierarchy
from fracviz.mesh.ball import disc, interval
from fracviz.mesh.domains import DOMAINS
from tests.support.meshes import irregular


@pytest.mark.parametrize("s", [0.1, 0.75])
@pytest.mark.parametrize("mesh", [disc(1), disc(3, 2), irregular(30), interval(7, 2)], ids=repr)
def test_the_clustered_matrix_is_spectrally_close_to_the_dense_one(mesh, s):
    clustered = ClusteredMatrix(mesh, s)
    dense = np.array([clustered @ column for column in np.eye(len(mesh.interior))])
    np.testing.assert_allclose(dense, dense.T, atol=1e-15)
    assert np.abs(eigvalsh(dense, stiffness(mesh, s)) - 1).max() < 1e-5


@pytest.mark.parametrize(
    "mesh",
    [disc(4), disc(5), disc(4, 2), irregular(50), DOMAINS["l-shape"].mesh(4, 1), interval(10)],
    ids=repr,
)
def test_multigrid_needs_few_iterations_on_any_mesh(mesh, rng):
    grid = hierarchy(mesh, 0.9)
    b = grid.mass @ rng.random(len(mesh.interior))
    for tau in (1e-3, 1.0):
        x, iterations = Multigrid(grid, tau).solve(b)
        assert iterations <= 11
        assert np.linalg.norm(grid.mass @ x + tau * (grid.stiffness @ x) - b) < 2e-9 * np.linalg.norm(b)


def test_a_step_that_does_not_converge_raises(monkeypatch):
    monkeypatch.setattr(multigrid, "MAX_ITERATIONS", 1)
    with pytest.raises(ValueError, match="did not converge"):
        Multigrid(hierarchy(disc(4), 0.9), 1.0).solve(np.ones(721))
