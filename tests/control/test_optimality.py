from dataclasses import replace

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from fracviz import ConvergenceWarning, Scenario, solve, stiffness
from fracviz.control import bfgs, newton
from fracviz.solver import reduced_problem, stages
from tests.support.meshes import irregular


def check_optimality_system(solution, tolerance=1e-7):
    """Check the three optimality equations with dense matrices, without the time stepping of the solver."""
    run, mesh = solution.scenario, solution.mesh
    space, data, tau = stages.space(run), run.data, run.T / run.step_count
    A, M = stiffness(mesh, run.s), space.mass.toarray()
    U, P, Z = solution.state.T[mesh.interior], solution.adjoint.T[mesh.interior], solution.control.T
    F, D = sum(source.loads(space, run.times) for source in data.sources), data.target.loads(space, run.times)
    state, adjoint = M @ U[:, :-1] + tau * (F + space.cell_load @ Z), M @ P[:, 1:] + tau * (M @ U[:, 1:] - D)
    size = tolerance * max(np.abs(state).max(), np.abs(adjoint).max(), tau * np.abs(D).max())

    assert solution.converged
    np.testing.assert_allclose(M @ U[:, :1], data.initial.initial_loads(space), atol=1e-12)
    np.testing.assert_allclose((M + tau * A) @ U[:, 1:], state, atol=size, rtol=0)
    np.testing.assert_allclose((M + tau * A) @ P[:, :-1], adjoint, atol=size, rtol=0)
    assert not P[:, -1].any()
    lower, upper = stages.bounds(run)
    unclipped = -solution.adjoint[:-1][:, mesh.cells].mean(axis=2).T / run.mu
    np.testing.assert_allclose(Z, np.clip(unclipped, lower, upper), atol=tolerance * max(1, np.abs(Z).max()))
    assert ((solution.active.T != 0) == ((lower == Z) | (upper == Z))).all()
    assert (np.where(solution.active.T < 0, lower, Z) == Z).all()
    assert (np.where(solution.active.T > 0, upper, Z) == Z).all()


@pytest.mark.parametrize("operator", ["modal", "clustered"])
def test_the_adjoint_identity(rng, operator):
    problem, _, _ = reduced_problem(Scenario("II", s=0.4, level=3, steps=5, operator=operator))
    heat = problem.heat
    z, y = rng.standard_normal((384, 5)), rng.standard_normal((169, 5))
    assert heat.state_product(heat.state(z), y) == pytest.approx(
        heat.control_product(z, heat.pull_back(y)), rel=1e-9
    )


def test_the_gradient_by_taylor_remainders(rng):
    problem, _, _ = reduced_problem(Scenario("rotating", level=2, steps=6))
    z, direction = rng.standard_normal((2, 96, 6))
    cost, gradient = problem.cost_and_gradient(z)
    slope, steps = problem.heat.control_product(gradient, direction), 2.0 ** -np.arange(8, 14)
    changes = np.array([problem.cost_and_gradient(z + step * direction)[0] - cost for step in steps])
    assert np.log2(changes[-2] / changes[-1]) == pytest.approx(1, abs=0.1)
    np.testing.assert_allclose(-np.diff(np.log2(changes - steps * slope)), 2, atol=1e-4)


def test_the_cost_is_the_discrete_functional():
    solution = solve(Scenario("II", level=2, steps=3))
    rule, mesh = stages.space(solution.scenario).quadrature, solution.mesh
    state = (solution.state[1:][:, mesh.cells[rule.cells]] * rule.barycentric).sum(axis=2)
    target = np.outer(3 * np.diff(np.sin(solution.times)), 1 - (rule.points**2).sum(axis=1))
    expected = ((state - target) ** 2 @ rule.weights + 0.1 * solution.control**2 @ mesh.volumes).sum() / 6
    assert solution.cost == pytest.approx(expected, rel=1e-12)


bound = st.integers(-40, 40).map(lambda step: step / 20)


@settings(derandomize=True, max_examples=120, deadline=None, database=None)
@given(
    problem=st.sampled_from(["I", "II", "rotating", "1d", "exact"]),
    s=st.floats(0.05, 1),
    power=st.floats(-4, 1),
    bounds=st.tuples(bound | st.just(-np.inf), bound | st.just(np.inf)).map(sorted),
    level=st.integers(1, 3),
    steps=st.none() | st.integers(1, 20),
)
@example(problem="rotating", s=0.05, power=-4, bounds=[-2, 2], level=4, steps=None)
@example(problem="II", s=0.05, power=-4, bounds=[-0.5, 0.5], level=4, steps=None)
@example(problem="I", s=0.95, power=-4, bounds=[-np.inf, np.inf], level=3, steps=None)
@example(problem="II", s=0.5, power=1, bounds=[0.3, 0.3], level=2, steps=None)
@example(problem="rotating", s=0.5, power=-3, bounds=[0.1, 1], level=3, steps=None)
def test_the_optimality_system_holds_over_the_whole_slider_range(problem, s, power, bounds, level, steps):
    solution = solve(Scenario(problem, s, 10**power, *bounds, level, steps))
    check_optimality_system(solution)
    assert not solution.state[:, solution.mesh.boundary].any()


@pytest.mark.parametrize(
    "fields",
    [
        {"domain": irregular()},
        {"domain": irregular(4), "level": 2, "T": 2.5},
        {"domain": "annulus", "level": 2},
        {"grading": 2, "level": 2},
        {"lower": "x - 1/2", "upper": "x + t/4 - 1/2", "level": 2},
        {"lower": "0.1 y", "upper": "0.1y", "level": 2},
        {"optimiser": "bfgs", "level": 3, "mu": 1e-3},
        {"operator": "clustered", "level": 2},
    ],
    ids=str,
)
def test_the_optimality_system_holds_for_every_domain_and_method(fields):
    check_optimality_system(solve(Scenario("rotating", **fields)), tolerance=1e-5)


@pytest.mark.parametrize(
    "fields", [{"s": 0.25}, {"s": 0.75, "mu": 0.01}, {"problem": "1d", "level": 8, "s": 0.3}], ids=str
)
@pytest.mark.parametrize("method", [{"operator": "clustered"}, {"optimiser": "bfgs"}], ids=str)
def test_methods_agree_to_a_hundredth_of_the_discretisation_error(fields, method):
    usual, other = solve(Scenario(**fields)), solve(Scenario(**fields, **method))
    distance = np.sqrt(((usual.control - other.control) ** 2 @ usual.mesh.volumes).mean())
    assert other.converged
    assert 0 < distance < usual.errors["control"] / 100


def test_bfgs_iterations_do_not_grow_with_the_level_or_the_grading():
    runs = [Scenario("rotating", 0.5, 0.02, level=level, optimiser="bfgs") for level in (2, 3, 4)]
    counts = [len(solve(run).residuals) for run in [*runs, replace(runs[1], grading=2)]]
    assert max(counts) <= counts[0] + 3


@pytest.mark.usefixtures("cold")
@pytest.mark.parametrize(("module", "name"), [(newton, "newton"), (bfgs, "bfgs")])
def test_an_unconverged_solve_warns(monkeypatch, module, name):
    monkeypatch.setattr(module, "MAX_ITERATIONS", 1)
    for _ in range(2):  # The second solve comes from the cache, and must also warn.
        with pytest.warns(ConvergenceWarning, match="did not converge"):
            solution = solve(Scenario("II", mu=0.01, level=2, optimiser=name))
    assert not solution.converged
    assert "NOT CONVERGED" in repr(solution)
