"""The approximations that speed up Newton's method must not change its result."""

from dataclasses import replace

import numpy as np
import pytest

from fracviz import Mesh, Scenario
from fracviz.control import newton
from fracviz.control.heat import Heat
from fracviz.laplacian import modes, multigrid
from fracviz.mesh.ball import disc
from fracviz.solver import reduced_problem


@pytest.fixture(autouse=True)
def rough_on_small_meshes(monkeypatch, cold):
    monkeypatch.setattr(modes, "_ROUGH_UNKNOWNS", 0)
    monkeypatch.setattr(multigrid, "_SINGLE_UNKNOWNS", 0)


def norm(heat, state):
    return np.sqrt(heat.state_product(state, state))


@pytest.mark.parametrize(("operator", "error"), [("modal", 2e-4), ("clustered", 2e-2)])
def test_a_rough_map_is_near_the_exact_one_and_has_its_own_adjoint(rng, operator, error):
    heat = reduced_problem(Scenario("II", 0.9, steps=7, operator=operator))[0].heat
    rough, z, y = heat.rough(1.0, 7), rng.standard_normal((1536, 7)), rng.standard_normal((721, 7))
    gap = heat.state(heat.pull_back(y)) - rough.state(rough.pull_back(y))
    assert 1e-9 < norm(heat, gap) / norm(heat, y) < error
    pulled = rough.control_product(z, rough.pull_back(y))
    assert rough.state_product(rough.state(z), y) == pytest.approx(pulled, rel=1e-4)


def test_a_poor_cycle_or_a_tiny_mu_gets_no_rough_map():
    thin = Mesh(disc(4).points * [1, 0.05], disc(4).cells)
    for domain, level, mu in ((thin, 0, 1.0), ("disc", 4, 1e-6)):
        run = Scenario("II", 0.9, level=level, steps=2, domain=domain, operator="clustered")
        heat = reduced_problem(run)[0].heat
        assert heat.rough(mu, 2) is heat


def scaled(factor):
    return {"domain": Mesh(factor * disc(3).points, disc(3).cells), "level": 0, "steps": 8}


@pytest.mark.parametrize(
    "fields",
    [
        {},
        {"s": 0.05, "mu": 1e-4},
        {"s": 1, "mu": 1e8},
        {"mu": 1e-8, "level": 2},
        {"T": 1e-3, "steps": 3, "mu": 1e-8},
        {"T": 100, "steps": 5, "grading": 2},
        {"problem": "custom", "target": "1e11 x", "lower": -np.inf, "upper": np.inf},
        {"problem": "custom", "target": "1e-30 x"},
        {"problem": "custom", "target": "1e-45 x", "mu": 1e-3},
        {"problem": "custom", "target": "1", **scaled(1e-5)},
        {"problem": "custom", "target": "1", **scaled(1e5)},
        {"operator": "clustered", "level": 4, "steps": 4, "mu": 1e-3},
    ],
    ids=str,
)
def test_the_reported_residual_is_that_of_the_exact_map(fields):
    problem = reduced_problem(Scenario(**{"problem": "rotating", "level": 3} | fields))[0]
    heat, optimum = problem.heat, newton.newton(problem)
    assert optimum.converged
    assert optimum.residuals[-1] <= max(1e-9, 10 * heat.accuracy)
    assert np.all(np.diff(optimum.sweeps) > 0)
    # By strong convexity the residual bounds the error, and the norm of S* is at most T.
    size, tolerance = norm(heat, optimum.misfit), max(2e-9, 30 * heat.accuracy)
    assert norm(heat, problem.misfit(optimum.control) - optimum.misfit) <= tolerance * size
    gap = heat.on_controls(optimum.adjoint) - heat.pull_back(optimum.misfit)
    assert np.sqrt(heat.control_product(gap, gap)) <= tolerance * size * heat.tau * gap.shape[1]
    clipped = problem.clip(heat.on_controls(optimum.adjoint) / -problem.mu)
    np.testing.assert_allclose(optimum.control, clipped, atol=1e-7 * np.abs(clipped).max())


def test_conjugate_gradients_save_sweeps_for_small_mu_and_are_counted(monkeypatch, count_calls):
    problem, states = reduced_problem(Scenario("II", 0.05, 1e-4))[0], count_calls(Heat, "state")
    near = newton.newton(problem)
    assert near.sweeps[-1] == pytest.approx(len(states), abs=1)
    monkeypatch.setattr(newton, "SMALL_MU", 0)
    direct = newton.newton(problem)
    assert near.sweeps[-1] < 0.6 * direct.sweeps[-1]
    assert norm(problem.heat, near.misfit - direct.misfit) < 2e-9 * norm(problem.heat, direct.misfit)
    assert (direct.sweeps[0], direct.residuals[0]) == (1, 1)


def test_a_custom_operator_does_not_need_a_rough_method():
    problem = reduced_problem(Scenario("II", level=2))[0]
    names = ("accuracy", "forcing", "nodal", "mass", "project", "stiffness", "march")
    own = type("Own", (), {name: getattr(problem.heat.operator, name) for name in names})()
    found = newton.newton(replace(problem, heat=replace(problem.heat, operator=own)))
    np.testing.assert_allclose(found.control, newton.newton(problem).control, atol=1e-8)
