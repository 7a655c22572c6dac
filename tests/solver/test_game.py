from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fracviz import Scenario, Stroke, simulate, solve
from fracviz.problems.attempt import IMPROVE, Attempt, BrushMove
from fracviz.solver import cache
from fracviz.solver.game import played, score
from fracviz.views import play

SMALL = Scenario("rotating", level=1, steps=3)
bound = st.integers(-20, 20).map(lambda step: step / 10)
scenarios = st.builds(
    lambda problem, s, power, bounds, level, steps: Scenario(problem, s, 10**power, *bounds, level, steps),
    st.sampled_from(["I", "II", "rotating", "1d"]),
    st.sampled_from([0.05, 0.3, 0.5, 0.8, 1]),
    st.floats(-4, 1),
    st.tuples(bound | st.just(-np.inf), bound | st.just(np.inf)).map(sorted),
    st.integers(1, 2),
    st.integers(1, 9),
)
seeded = settings(derandomize=True, max_examples=60, deadline=None, database=None)


@pytest.mark.parametrize(
    "scenario",
    [
        Scenario(),
        Scenario("1d", 0.25, level=6),
        Scenario("II", 1, 1e-3, domain="l-shape", level=2),
        Scenario("rotating", lower="x - 1/2", upper="x + t", level=2, T=2),
        Scenario("rotating", level=3, operator="clustered"),
    ],
    ids=lambda scenario: scenario.problem,
)
def test_the_optimal_control_gives_the_optimum(scenario):
    optimum = solve(scenario)
    outcome = simulate(scenario, optimum.control)
    assert outcome.cost == pytest.approx(optimum.cost, rel=1e-8)
    np.testing.assert_allclose(outcome.state, optimum.state, atol=1e-7)
    np.testing.assert_allclose(outcome.adjoint, optimum.adjoint, atol=1e-7)
    assert np.abs(outcome.gradient[optimum.active == 0]).max(initial=0) < 1e-7
    assert (outcome.gradient * optimum.active).max() < 1e-7


@seeded
@given(scenario=scenarios, seed=st.integers(0, 99), power=st.floats(-4, 1))
def test_no_admissible_control_costs_less(scenario, seed, power):
    optimum = solve(scenario)
    noise = np.random.default_rng(seed).standard_normal(optimum.control.shape)
    outcome = simulate(scenario, optimum.control + 10**power * noise)
    assert scenario.lower <= outcome.control.min() <= outcome.control.max() <= scenario.upper
    assert outcome.cost >= optimum.cost * (1 - 1e-12)


@seeded
@given(scenario=scenarios, formula=st.sampled_from(["", "9", "-x cos(7 t)", "50 sin(40 x) (t > 0.4)"]))
def test_improving_never_raises_the_cost(scenario, formula):
    optimum = solve(scenario)
    costs = np.array([played(scenario, Attempt(formula, (IMPROVE,) * count)).cost for count in range(6)])
    assert (np.diff(costs) <= 1e-13 * costs[0]).all()
    assert costs[-1] >= optimum.cost * (1 - 1e-12)
    assert costs[1] < costs[0] or costs[0] == pytest.approx(optimum.cost, rel=1e-11)


@seeded
@given(scenario=scenarios, seed=st.integers(0, 99))
def test_the_gradient_passes_a_taylor_test(scenario, seed):
    control, change = np.random.default_rng(seed).standard_normal((2, *solve(scenario).control.shape))
    base = simulate(scenario, control, clip=False)
    slope = np.diff(base.times) @ (base.gradient * change) @ base.mesh.volumes
    remainders = [
        simulate(scenario, control + size * change, clip=False).cost - base.cost - size * slope
        for size in (1, 0.1, 0.01)
    ]
    assert np.diff(np.log10(remainders)) == pytest.approx([-2, -2], abs=1e-3)


def test_a_formula_gives_its_means_and_is_clipped():
    outcome = simulate(replace(SMALL, upper=np.inf), "2 x + 3 t")
    x = outcome.mesh.points[outcome.mesh.cells, 0].mean(axis=1)
    np.testing.assert_allclose(outcome.control, np.maximum(2 * x + [[0.5], [1.5], [2.5]], -0.5), atol=1e-9)
    assert simulate(SMALL, 7).cost == simulate(SMALL, "0.5").cost < simulate(SMALL, 7, clip=False).cost


def test_the_callers_array_is_neither_changed_nor_kept():
    control = np.asfortranarray(np.full((3, 24), 2.0))
    outcome = simulate(SMALL, control, clip=False)
    control += 1
    assert (outcome.control == 2).all()


@pytest.mark.parametrize(
    ("control", "message"),
    [
        (np.zeros((24, 3)), r"shape \(K, C\) = \(3, 24\).*but has shape \(24, 3\)"),
        (np.zeros(3), r"but has shape \(3,\)"),
        ([[0], [0, 1]], "rows differ in length"),
        (np.zeros((3, 24), complex), "not values of type complex"),
        (None, "not None"),
        (np.pad([[np.nan]], ((2, 0), (5, 18))), r"control\[2, 5\] is nan"),
        (np.inf, "must be finite"),
        (np.ma.masked_all((3, 24)), r"control\[0, 0\] is nan"),
        ("x +", "control: "),
        ("log(x)", "control is not finite at x = "),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_control_is_named(control, message):
    with pytest.raises(ValueError, match=message):
        simulate(SMALL, control)


def test_strokes_add_up_within_their_stretch_and_the_bounds():
    scenario, spot = Scenario("rotating", level=2, steps=6), Stroke(0.3, 0.6, [(0.2, 0)])
    once, twice, undone = (
        played(scenario, Attempt("", moves)).control.max(axis=1)
        for moves in [
            (BrushMove(2, spot),),
            (BrushMove(2, spot), BrushMove(0, spot)),
            (BrushMove(0, spot), BrushMove(0, spot), BrushMove(0, replace(spot, value=-0.5))),
        ]
    )
    assert once.tolist() == [0, 0.3, 0.3, 0, 0, 0]
    assert twice.tolist() == [0.3, 0.5, 0.5, 0.3, 0.3, 0.3]
    assert 0 < undone.max() < 0.1  # Values that were clipped at a bound are not restored.


def test_an_attempt_is_the_same_whether_played_at_once_or_move_by_move():
    moves = (IMPROVE, BrushMove(1, Stroke(1, 0.5, [(0, 0)])), IMPROVE)
    cache.clear()
    at_once = played(SMALL, Attempt("x", moves))
    cache.clear()
    in_turn = [played(SMALL, Attempt("x", moves[:count])) for count in range(4)]
    np.testing.assert_array_equal(in_turn[-1].control, at_once.control)


def board(scenario, attempt):
    return play.scoreboard([solve(scenario)], [attempt], [""], lambda *_: None)


def test_the_score_runs_from_the_control_nearest_zero_to_the_optimum():
    scenario = Scenario("rotating", lower=0.1, upper=1, level=2)
    optimum, idle = solve(scenario), simulate(scenario, 0.1).cost
    assert [score(optimum, cost) for cost in (idle, optimum.cost)] == pytest.approx([0, 100])
    boards = [
        board(scenario, Attempt(*each)) for each in [(), ("1",), ("", (IMPROVE,)), ("", (IMPROVE,) * 20)]
    ]
    nothing, worse, good, best = (each["scores"][0]["points"] for each in boards)
    assert 0 == nothing == worse < 90 < good < best == 100
    assert boards[1]["remark"].startswith("This is worse than doing nothing")
    assert [row["name"] for row in boards[0]["rows"]] == ["You", "Optimum", "z nearest 0"]
    tracking, effort, cost = map(float, boards[0]["rows"][1]["texts"])
    assert [tracking + effort, cost] == pytest.approx([optimum.cost] * 2, abs=1e-4)


@pytest.mark.parametrize("scenario", [replace(SMALL, lower=0.2, upper=0.2), Scenario("custom", level=1)])
def test_with_nothing_to_gain_the_score_says_so(scenario):
    shown = board(scenario, Attempt("", (IMPROVE,)))
    assert (shown["scores"][0]["points"], shown["remark"][:24]) == (100, "There is nothing to gain")


def test_the_hint_points_where_the_cost_falls_and_no_bound_blocks():
    scenario = Scenario("rotating", lower=0, level=2)
    advice = play.hint_marks(solve(scenario), Attempt())
    assert (advice.min(), advice.max()) == (0, 3)
    assert simulate(scenario, advice / 100).cost < simulate(scenario, 0).cost
    assert not play.hint_marks(solve(scenario), Attempt("", (IMPROVE,) * 20)).any()
