from contextvars import copy_context
from dataclasses import replace

import numpy as np
import pytest

from fracviz import Cancelled, Scenario, Stroke, convergence, solve
from fracviz.control.bfgs import bfgs
from fracviz.control.newton import newton
from fracviz.control.reduced import Reduced
from fracviz.solver import stages
from fracviz.study import NORMS
from fracviz.study.difference import difference
from fracviz.study.truth import distance, refining
from fracviz.study.truth.basis import Basis
from fracviz.study.truth.grids import PolarGrid, Sampler
from fracviz.study.truth.heat import BallHeat
from fracviz.study.truth.optimum import Resolution, known, solved
from fracviz.study.truth.refining import refined
from fracviz.views.charts.notes import explanation


@pytest.mark.parametrize("s", [0.1, 0.25, 0.5, 0.75])
@pytest.mark.parametrize("problem", ["II", "rotating"])
def test_the_reference_values(true_values, problem, s):
    wanted, scenario = true_values[f"{problem} s={s}"], Scenario(problem, s)
    study = convergence(scenario, range(2, 6), against="truth")
    assert (study.against, study.reference, study.levels) == ("truth", None, (2, 3, 4, 5))
    assert max(study.doubts.values()) <= 0.05
    for norm in ("control", "state"):
        np.testing.assert_allclose(study.errors[norm], wanted[norm], rtol=0.02)

    solutions = [solve(replace(scenario, level=level)) for level in study.levels]
    checked = refined(solutions, NORMS)
    assert checked.cost()[0] == pytest.approx(wanted["cost"], rel=1e-3)
    for solution, best, strip in zip(solutions, wanted["best"], wanted["strip"], strict=True):
        split = distance.split(solution, checked.truth)
        parts, shares = split.parts["control"], split.sharpness.at_boundary
        assert np.sqrt(parts["steps"] + parts["boundary"] + parts["inner"]) == pytest.approx(best, rel=0.02)
        at_boundary = parts["boundary"] + sum(parts[part] * share for part, share in shares.items())
        assert np.sqrt(at_boundary) == pytest.approx(strip, rel=0.02)


@pytest.mark.parametrize(
    "scenario",
    [
        Scenario("I", 0.25, level=3),
        Scenario("I", 0.9, mu=0.01, level=3),
        Scenario("1d", 0.1, lower=-np.inf, upper=0.3, level=5),
        Scenario("exact", 0.5, level=3),
        Scenario("exact", 0.75, domain="interval", u_mode=(2, 1), v_mode=(1, 1), T=2, level=4),
    ],
    ids=lambda run: f"{run.problem}-{run.s}",
)
def test_known_solutions_are_recovered_from_their_data_alone(scenario):
    solution, exact = solve(scenario), known(scenario, scenario.data.exact)
    found = solved(scenario, Resolution(24, 12 if scenario.dim == 2 else 1, 128))
    assert max(distance.gaps(exact, found).values()) < 1e-3
    assert distance.cost(found) == pytest.approx(distance.cost(exact), rel=2e-4)
    for truth in (exact, found):
        assert distance.split(solution, truth).errors == pytest.approx(dict(solution.errors), rel=0.005)


@pytest.mark.parametrize("s", ["0.25", "0.75"])
def test_the_basis_gives_the_discs_eigenvalues(reference, s):
    values = np.unique(np.round(1 / np.linalg.eigvalsh(Basis(2, float(s), 32, 3).mass), 9))
    wanted = reference["eigenvalues"]["disc"][s]
    np.testing.assert_allclose(values[: len(wanted)], wanted, rtol=1e-4)


@pytest.mark.parametrize("basis", [Basis(2, 0.3, 10, 6), Basis(2, 0.8, 10, 0), Basis(1, 0.5, 10, 1)], ids=str)
def test_grids_integrate_and_the_sampler_agrees_with_them(rng, basis):
    coefficients, sampler = rng.normal(size=(len(basis.orders), basis.radial, 3)), Sampler(basis)
    for grid in (PolarGrid.gaussian(basis, 2), PolarGrid.dense(basis)):
        values = grid.values(coefficients)
        np.testing.assert_allclose(grid.weights @ values**2, basis.squares(coefficients), rtol=1e-4)
        sampled = sampler.at(sampler.table(coefficients), grid.points)
        np.testing.assert_allclose(sampled, values, atol=1e-3 * np.abs(values).max())


@pytest.mark.parametrize("euler", [False, True])
def test_the_gradient_is_exact_and_both_optimisers_agree(rng, euler):
    heat = BallHeat(Basis(2, 0.6, 6, 3), 0.1, euler)
    z = rng.normal(size=(len(heat.grid.points), 10))
    y = rng.normal(size=heat.state(z).shape)
    assert heat.state_product(heat.state(z), y) == pytest.approx(heat.control_product(z, heat.pull_back(y)))
    problem = Reduced(heat, y, 0.1, -0.5, 0.5)
    np.testing.assert_allclose(bfgs(problem).control, newton(problem).control, atol=2e-3)


@pytest.mark.slow
@pytest.mark.parametrize(
    "changes",
    [
        {"target": "(x > 0.2) sin(3 t)", "initial": "1 - x^2"},
        {"source": "100 (0.305 < t < 0.315)", "s": 0.3},
        {"target": "x", "upper": "0.1 + t x^2", "lower": "-0.2 (t > 0.3)"},
        {"strokes": (Stroke(1, 0.3, ((0.2, 0),)),), "mu": 0.01},
    ],
    ids=["jump", "pulse", "bounds", "paint"],
)
def test_own_data_agree_with_a_much_finer_run(changes):
    coarse = solve(Scenario("custom", domain="interval", level=3, **changes))
    fine = solve(replace(coarse.scenario, level=9, steps=2000))
    checked = refined([coarse], NORMS)
    assert distance.split(coarse, checked.trusted).errors == pytest.approx(difference(coarse, fine), rel=0.03)
    assert checked.cost()[0] == pytest.approx(fine.cost, rel=0.005)


@pytest.mark.parametrize("target", ["(r < 0.5)", "x y t"])
def test_the_estimate_of_its_own_error_is_not_too_small(target):
    solution = solve(Scenario("custom", 0.4, target=target))
    checked = refined([solution])
    at = checked.trusted.resolution
    better = solved(
        solution.scenario, Resolution(2 * at.radial, at.angular * 3 // 2, 2 * at.steps), checked.truth
    )
    errors = distance.split(solution, better).errors
    for norm, gap in distance.gaps(checked.truth, better).items():
        assert gap / errors[norm] < checked.doubts[norm]


def test_the_true_optimum_is_refined_as_far_as_the_levels_need():
    coarse, fine = (refined([solve(Scenario("II", domain="interval", level=level))]) for level in (3, 9))
    assert fine.trusted.resolution.steps > 2 * coarse.trusted.resolution.steps


def test_the_true_optimum_is_cached_across_levels_and_can_be_cancelled(cold, count_calls):
    def cancel(label, share):
        if "true optimum" in label:
            raise Cancelled

    with pytest.raises(Cancelled):
        convergence(Scenario("II"), [2, 3], progress=cancel, against="truth")
    calls = count_calls(refining, "solved")
    for levels, changes in (([2, 3], {}), ([1, 2], {"optimiser": "bfgs", "grading": 1.5})):
        convergence(Scenario("II", **changes), levels, against="truth")
    assert len(calls) == 2  # These are the true optimum and the coarser run that estimates its error.


def test_beyond_the_hosts_limit_it_falls_back_and_says_so():
    def study():
        refining.value_limit.set(1000)
        return convergence(Scenario("II", 0.5), [3, 4, 5], against="truth")

    found = copy_context().run(study)
    assert (found.against, found.levels, found.reference.level) == ("successive", (3, 4), 5)
    assert found.rates["control"][0] == pytest.approx(0.88, abs=0.01)
    assert explanation(found, ["control"]).startswith("The true optimum could not be computed")


def test_data_that_its_grid_could_miss_are_not_trusted():
    tiny_spot = Scenario("custom", target="100 (hypot(x - 0.31, y - 0.23) < 0.012)", level=2)
    assert refined([solve(tiny_spot)]).trusted is None
    with pytest.raises(ValueError, match="cannot be computed accurately"):
        convergence(tiny_spot, [2], against="truth")


def test_data_without_a_value_beyond_the_mesh_fall_back():
    study = convergence(Scenario("custom", target="sqrt(0.9999 - r^2)"), [1, 2], against="truth")
    assert (study.against, study.levels) == ("successive", (1,))


def test_a_norm_in_which_the_true_optimum_is_inaccurate_is_left_out():
    study = convergence(Scenario("custom", 0.9, initial="1", domain="interval"), [3, 4], against="truth")
    assert (study.against, study.doubtful) == ("truth", ["state_hs"])
    assert "too coarse to measure the state's error in Hˢ" in explanation(study, NORMS)


def test_a_control_between_equal_bounds_has_no_error():
    study = convergence(Scenario("rotating", lower=0.03, upper=0.03), [1, 2], against="truth")
    assert (study.against, study.errors["control"].tolist()) == ("truth", [0, 0])


def test_no_data_give_no_error_whatever_was_solved_before():
    stages.cache.clear()
    solve(Scenario("custom", source="1", level=2))
    assert not convergence(Scenario("custom"), [1, 2], against="truth").errors["control"].any()
