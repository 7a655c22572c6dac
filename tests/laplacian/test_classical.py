"""Test the case s = 1, which is the ordinary Laplacian."""

import numpy as np
import pytest
from scipy.special import jn_zeros

from fracviz import Mesh, Scenario, convergence, solve, stiffness
from fracviz.solver import stages
from tests.support.meshes import irregular


def lowest(**fields):
    return stages.modes(Scenario(**fields)).eigenvalues.min()


def test_the_matrix_on_an_interval_is_the_second_difference():
    mesh = Mesh(np.linspace(0, 1, 5)[:, None], [(0, 1), (1, 2), (2, 3), (3, 4)])
    np.testing.assert_allclose(stiffness(mesh, 1), [[8, -4, 0], [-4, 8, -4], [0, -4, 8]])


def test_the_first_eigenvalue_of_the_disc_tends_to_the_squared_bessel_zero():
    errors = np.array([lowest(s=1, level=level) for level in (3, 4, 5)]) - jn_zeros(0, 1) ** 2
    assert errors[:-1] / errors[1:] == pytest.approx([4, 4], rel=0.02)
    assert jn_zeros(0, 1)[0] ** 2 + errors[2] - errors[1] / 3 + errors[2] / 3 == pytest.approx(
        5.7832, abs=1e-4
    )


def test_the_control_converges_at_slope_one():
    study = convergence(Scenario(s=1), range(3, 6))
    assert [study.rates[norm][-1] for norm in ("control", "state_hs")] == pytest.approx([1, 1], abs=0.02)
    assert study.expected_rates["control"] == study.expected_rates["state_hs"] == 1


def test_the_ordinary_laplacian_is_the_limit_of_the_fractional_one():
    mesh = irregular()
    limit = stiffness(mesh, 1)
    for gap in (1e-2, 1e-4, 1e-6, 1e-9, 1e-16):
        assert np.abs(stiffness(mesh, 1 - gap) - limit).max() <= 6 * gap * np.abs(limit).max()
    assert lowest(s=0.99) == pytest.approx(lowest(s=1), rel=0.025)
    near, ordinary = (solve(Scenario("rotating", s)) for s in (0.99, 1))
    assert near.cost == pytest.approx(ordinary.cost, rel=0.002)
    assert 0 < np.abs(near.control - ordinary.control).max() < 0.03 * np.abs(ordinary.control).max()


def test_the_modal_and_clustered_operators_agree():
    modal, clustered = (solve(Scenario("II", 1, operator=name)) for name in ("modal", "clustered"))
    np.testing.assert_allclose(clustered.state, modal.state, atol=1e-7)
