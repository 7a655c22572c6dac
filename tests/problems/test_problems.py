import numpy as np
import pytest

from fracviz import Scenario, Stroke, convergence, solve, stiffness
from fracviz.problems.catalogue import PROBLEMS
from fracviz.problems.clipped import Clipped
from fracviz.problems.fields import Wave
from fracviz.problems.jacobi import JacobiLoad, JacobiSolution
from fracviz.solver import stages


@pytest.mark.parametrize(
    ("domain", "level", "k", "ell"),
    [("disc", 4, 0, 0), ("disc", 4, 1, 2), ("interval", 8, 2, 0), ("interval", 8, 1, 1)],
)
def test_jacobi_solutions_solve_the_poisson_problem(domain, level, k, ell):
    space = stages.space(Scenario(domain=domain, level=level))
    load, rule = JacobiLoad(space.mesh.dim, 0.6, k, ell), space.quadrature
    exact, loads = JacobiSolution(load), space.load(load(rule.points))
    error = np.linalg.solve(stiffness(space.mesh, 0.6), loads) - exact(space.mesh.points[space.mesh.interior])
    assert error @ space.mass @ error < 0.04**2 * (rule.weights @ exact(rule.points) ** 2)
    assert load.energy() == pytest.approx(rule.weights @ (load(rule.points) * exact(rule.points)), rel=3e-3)


@pytest.mark.parametrize(
    ("amplitude", "lower", "upper"), [(1, -0.5, 0.5), (300, -0.5, 0.2), (2, 0.1, np.inf), (1, 0.3, 0.3)]
)
def test_the_clipped_control_is_integrated_across_its_kinks(rng, amplitude, lower, upper):
    space, times = stages.space(Scenario(level=1)), np.linspace(0, 4, 4)
    field, rule = Clipped(Wave(amplitude, 1, 0.4), lambda p: p[:, 0] + 0.2, lower, upper), space.quadrature
    values = field.at(rule.points, (np.arange(12000) + 0.5) / 3000).reshape(-1, 3, 4000)
    control = rng.uniform(-0.5, 0.5, (24, 3))
    distance = np.sqrt(4 * rule.weights @ ((values - control[rule.cells, :, None]) ** 2).mean(axis=(1, 2)))
    np.testing.assert_allclose(field.loads(space, times), space.load(values.mean(axis=2)), atol=2e-5)
    assert field.distance(space, times, control) == pytest.approx(distance, rel=1e-4)


@pytest.mark.parametrize(
    "fields", [{"mu": 0.02}, {"mu": 3, "T": 2}, {"lower": 0.1, "upper": 0.3}, {"upper": np.inf}], ids=str
)
def test_problem_one_is_exact_at_other_settings(fields):
    study = convergence(Scenario(**fields), levels=[4, 5])
    assert study.rates["control"][0] > 0.8
    assert study.rates["state"][0] > 0.9
    assert study.errors["state"][-1] < 0.01


@pytest.mark.parametrize(
    ("domain", "levels", "v_mode"),
    [("disc", [3, 4], (0, 1)), ("disc", [3, 4], (0, 2)), ("interval", [6, 7], (1, 1))],
)
def test_the_exact_family_converges_and_meets_both_bounds(domain, levels, v_mode):
    scenario = Scenario("exact", domain=domain, u_mode=(1, 1), v_mode=v_mode)
    study = convergence(scenario, levels)
    assert study.rates["control"][0] > 0.85
    assert study.errors["control"][-1] < 0.07
    assert set(np.unique(solve(scenario).active)) == {-1, 0, 1}


def test_the_exact_family_contains_problem_one():
    assert solve(Scenario("exact", u_mode=(0, 1), v_mode=(0, 0), level=2)).errors == pytest.approx(
        solve(Scenario(level=2)).errors
    )


@pytest.mark.parametrize("name", ["II", "rotating"])
def test_typed_formulas_equal_the_built_in_problem(name):
    typed, built_in = (
        solve(Scenario("custom", level=3, **PROBLEMS[name].as_formulas)),
        solve(Scenario(name, level=3)),
    )
    assert typed.cost == pytest.approx(built_in.cost, rel=1e-8)
    np.testing.assert_allclose(typed.control, built_in.control, atol=1e-7)


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"target": "1/r"}, "target is not finite at x = 0, y = 0, t = 0"),
        ({"source": "1/(t - 0.3)"}, "source is not finite at .* t = 0.3$"),
        ({"initial": "1/(x - 0.3)^2"}, "initial is not finite at x = 0.3,"),
        ({"source": "1/sqrt((x - 0.31)^2 + (y - 0.17)^2)"}, "source is not finite at x = 0.31, y = 0.17,"),
        ({"target": "tan(2x)"}, "target is not finite at x = -?0.7854"),
        ({"target": "(sqrt(x) < 1)"}, "target is not finite at x = -"),
        ({"upper": "exp(900 x)"}, "upper (exceeds|is not finite)"),
        ({"lower": "x"}, r"lower must not exceed upper, but it does near x = 0\.[5-9]"),
    ],
    ids=str,
)
def test_the_error_for_an_unusable_formula_gives_the_location(fields, message):
    with pytest.raises(ValueError, match=message):
        solve(Scenario("custom", level=2, **fields))


@pytest.mark.parametrize(
    "target",
    [
        "sin(x - 0.3)/(x - 0.3)",
        "1/((x > 0.1) - 0.5)",
        "sqrt(1 - r^2)",
        "5(x < 0)(y < 0)/(1 + r^2)",
        "3(x < 0.3) sin(x - 0.3)/(x - 0.3)",
        "3(x > 0.3) sin(x - 0.3)/(x - 0.3)",
        "(1 - r^2)^(-1/4)",
        "0.01/(0.001 + (x - 0.31)^2 + y^2)",
    ],
)
def test_jumps_and_removable_gaps_are_not_taken_for_poles(target):
    assert 0 < solve(Scenario("custom", level=2, target=target)).cost < 10


def test_later_strokes_cover_earlier_ones_and_the_control_follows_them():
    strokes = [Stroke(1, 0.3, [(-0.6, 0), (0.6, 0)]), Stroke(-1, 0.5, [(0.5, 0)])]
    scenario = Scenario("custom", target="0.1", strokes=strokes, level=3)
    places = np.array([[-0.3, 0.1], [0.5, 0], [0, 0.7]])
    np.testing.assert_allclose(scenario.data.target.at(places, np.zeros(1))[:, 0], [1, -1, 0.1])
    solution = solve(scenario)
    centres = solution.mesh.points[solution.mesh.cells].mean(axis=1)
    hot, cold = (
        solution.control[0, np.linalg.norm(centres - place, axis=1).argmin()] for place in places[:2]
    )
    assert (hot, cold) == (0.5, -0.5)
