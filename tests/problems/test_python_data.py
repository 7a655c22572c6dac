"""Functions and arrays as a scenario's data."""

import math
import pickle
import warnings
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, replace
from functools import partial
from multiprocessing import get_context

import numpy as np
import pytest

from fracviz import InputWarning, Mesh, Scenario, Stroke, convergence, save_scenario, simulate, solve, sweep
from fracviz.export.formats import export
from fracviz.forms import scenario_file
from fracviz.views.scene import scene
from fracviz.views.truth import key, truths

BASE = Scenario("custom", s=0.5, level=2, mu=0.02)
LINE = replace(BASE, domain="interval", level=3)
FORMULAS = {"target": "x cos(3t) + y", "source": "t (1 - y)", "initial": "1 - r^2", "lower": "-0.2 - t x^2"}


def wave(x, y, t, height=1):
    return height * (x * np.cos(3 * t) + y)


def assert_same(one, other, tolerance=1e-7):
    assert one.cost == pytest.approx(other.cost, rel=tolerance)
    np.testing.assert_allclose(one.control, other.control, atol=10 * tolerance)
    np.testing.assert_allclose(one.state, other.state, atol=10 * tolerance)


def test_functions_give_the_results_of_the_same_formulas():
    functions = {
        "target": wave,
        "source": lambda x, y, t: t * (1 - y),
        "initial": lambda x, y: 1 - x**2 - y**2,
        "lower": lambda x, y, t: -0.2 - t * x**2,
    }
    ours, typed = (solve(replace(BASE, **data, upper=0.1)) for data in (functions, FORMULAS))
    assert_same(ours, typed)
    assert {-1, 0, 1} == set(ours.active.flat)
    np.testing.assert_allclose(ours.bounds, typed.bounds)


def test_on_the_interval_a_function_has_no_y():
    ours = replace(LINE, target=lambda x, t: x * t, initial=np.cos, upper=lambda x, t: 0.1 * (x > 0))
    assert_same(solve(ours), solve(replace(LINE, target="x t", initial="cos(x)", upper="0.1 (x > 0)")))


def masked(x, y, t):
    values = np.zeros(len(x))
    values[x > 0] = t[x > 0]
    return values


def shifting(x, y, t):
    x -= 0.25
    return x * t


@pytest.mark.parametrize(
    ("function", "formula"),
    [
        (masked, "t (x > 0)"),
        (shifting, "(x - 0.25) t"),
        (lambda x, y, t: np.column_stack([x, y, t]) @ [1, 2, 3], "x + 2y + 3t"),
        (lambda x, y, t: np.linalg.norm([x, y], axis=0) * t, "r t"),
        (np.vectorize(lambda x, y, t: math.sin(t) if x > 0 else 0, otypes=[float]), "sin(t) (x > 0)"),
        (lambda x, y, t: 1, "1"),
        (lambda x, y, t: x > 0, "x > 0"),
        (lambda x, y, t: np.sin(t), "sin(t)"),
        (lambda x, y, t: np.where(x > 0, np.sqrt(x), 0), "where(x > 0, sqrt(x), 0)"),
        (partial(wave, height=2), "2 (x cos(3t) + y)"),
    ],
)
def test_every_usual_way_to_write_a_function_works(function, formula):
    assert_same(solve(replace(BASE, target=function)), solve(replace(BASE, target=formula)), 1e-6)


@pytest.mark.filterwarnings("ignore::fracviz.InputWarning")
def test_a_small_heater_that_switches_within_a_step_is_integrated():
    def pulse(x, y, t):
        return 1.0 * (np.hypot(x - 0.31, y - 0.17) < 0.03) * (t < 0.34)

    run = replace(BASE, level=4, steps=4)
    typed = solve(replace(run, upper="(sqrt((x - 0.31)^2 + (y - 0.17)^2) < 0.03) (t < 0.34)")).bounds[1]
    assert typed[1].max() > 0.05
    np.testing.assert_allclose(solve(replace(run, upper=pulse)).bounds[1], typed, atol=1e-3)


def test_strokes_are_painted_over_a_function_and_an_array():
    painted = replace(BASE, strokes=[Stroke(1, 0.5, [(0, 0)])])
    for target in (lambda x, y, t: x, BASE.mesh.points[:, 0]):
        assert_same(solve(replace(painted, target=target)), solve(replace(painted, target="x")))


@dataclass
class Scaled:
    """This class is not hashable, and all its objects are equal."""

    def __init__(self, height):
        self.height = height

    def __call__(self, x, y, t):
        return self.height * x


def test_two_functions_never_share_a_result():
    free = replace(BASE, lower=-np.inf, upper=np.inf)
    unit = solve(replace(free, target="x")).cost
    makers = (lambda c: lambda x, y, t: c * x, Scaled, lambda c: Scaled(c).__call__)
    for make in makers:  # Each function is dropped at once, so Python could give the next one the same id.
        costs = [solve(replace(free, target=make(height))).cost for height in range(1, 6)]
        assert costs == pytest.approx(unit * np.arange(1, 6) ** 2)
    one, other = (replace(BASE, target=lambda x, y, t, c=c: x + (x == c)) for c in (0, 0.25))
    assert one != other  # They agree at all random samples.
    assert key(one) != key(other)


def test_the_same_function_shares_its_result():
    assert solve(replace(BASE, target=wave)) is solve(replace(BASE, target=wave))
    scaled = Scaled(1)
    assert replace(BASE, target=scaled.__call__) == replace(BASE, target=scaled.__call__)
    assert replace(BASE, target=wave).target(1, 2, 0) == 3


def test_a_variable_that_changes_gives_a_new_result_and_leaves_the_old_one():
    scaled = Scaled(1)
    run = replace(BASE, target=scaled)
    first, first_study = solve(run), convergence(run, [1, 2])
    simulate(run, 0)
    scaled.height = 2
    doubled = replace(BASE, target="2x")
    for again in (run, replace(BASE, target=scaled)):
        assert_same(solve(again), solve(doubled))
        assert simulate(again, 0).cost == pytest.approx(simulate(doubled, 0).cost)
        assert sweep(again, mu=[BASE.mu])[0].cost == pytest.approx(solve(doubled).cost)
    assert convergence(run, [1, 2]).errors["state"] != pytest.approx(first_study.errors["state"])
    assert first.target.max() == pytest.approx(1)
    assert scene([first])["runs"][0]["projection"]["target"].max() == pytest.approx(1)
    assert truths([first.scenario]) == {key(first.scenario): {"cost": "unknown"}}


def test_rounding_is_no_change_but_a_finite_difference_is():
    scaled = Scaled(1)
    run = replace(BASE, target=scaled)
    scaled.height = 1 + 4e-16
    first = solve(run)
    assert first.scenario is run
    scaled.height = 1 + 1e-9
    assert solve(run).cost > first.cost


def test_a_change_during_a_solve_is_not_cached(cold):
    scaled = Scaled(1)
    run = replace(BASE, target=scaled)
    with pytest.raises(ValueError, match="target reads a variable that has changed"):
        solve(run, lambda label, share: setattr(scaled, "height", 2))
    scaled.height = 1
    assert_same(solve(run), solve(replace(BASE, target="x")))


@pytest.mark.parametrize("field", ["target", "source", "initial", "lower", "upper"])
@pytest.mark.parametrize(
    ("function", "message"),
    [
        (lambda x, *rest: math.sin(x), "works for single numbers.*np.sin"),
        (lambda x, *rest: 1 if x > 0 else 0, "works for single numbers.*np.where"),
        (lambda x, *rest: np.ones(3), r"returned the shape \(3,\)"),
        (lambda x, *rest: np.outer(x[:9], x[:9]), "returned the shape"),
        (lambda x, *rest: np.sqrt(x), "is not finite at x = -"),
        (lambda x, *rest: 1e20 + x, r"exceeds 1e\+12"),
        (lambda x, *rest: 1j * x, "real numbers, not values of type complex"),
        (lambda x, *rest: None, "needs a return statement"),
        (lambda x, *rest: np.linalg.norm(x), "two different values at the same point"),
        (lambda x, *rest: np.random.default_rng().random(x.shape), "For random data, pass an array"),
        (lambda x, *rest: x * (np.linalg.norm([x - 0.4, rest[0]]) < 0.2), "np.hypot"),
        (lambda x, *rest: x ^ 2, r"write a power as x\*\*2"),
        (lambda y, x, *rest: x, "its parameter “y” would receive x"),
        (lambda x, height=2, *rest: x, "its parameter “height” would receive y"),
        (lambda x, *rest: x.height, "failed with AttributeError"),
        (lambda x: x, r"must take the arguments \(x, y(, t)?\) on a 2-D domain"),
    ],
)
def test_a_bad_function_names_the_field_and_the_cause(field, function, message):
    with pytest.raises(ValueError, match=f"function for {field} .*{message}"):
        solve(replace(BASE, **{field: function}))


def test_the_arguments_are_named_for_the_domain_and_the_field():
    with pytest.raises(ValueError, match=r"target must take the arguments \(x, t\) on a 1-D"):
        replace(replace(BASE, target=lambda x, y, t: x), domain="interval")
    with pytest.raises(ValueError, match=r"initial must take the arguments \(x, y\) "):
        replace(BASE, initial=wave)
    with pytest.raises(ValueError, match="target belongs to"):
        Scenario(target=np.ones(61))
    with pytest.raises(ValueError, match="to use a function or an array as a bound"):
        Scenario(upper=wave)


def test_a_sweep_tells_its_functions_apart_and_warns_about_two_mistakes():
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        table = sweep(
            BASE, target=[lambda x, y, t, c=c: c * x for c in (1, 2)], upper=np.ones(1)
        ).to_dataframe()
    assert list(map(str, table["target"])) == ["<function lambda with c=1>", "<function lambda with c=2>"]
    with pytest.warns(InputWarning, match="functions for target seem to be the same"):
        sweep(BASE, target=[lambda x, y, t: c * x for c in (1, 2)])  # noqa: B023
    with pytest.warns(InputWarning, match=r"write target=\[array\]"):
        sweep(LINE, target=LINE.mesh.points[:, 0])


def test_a_function_that_the_steps_miss_gets_the_warning_of_a_formula():
    with pytest.warns(InputWarning, match="source varies within a step"):
        solve(replace(BASE, source=lambda x, y, t: np.sin(100 * t)))


def test_a_function_is_a_control_and_has_a_true_optimum():
    run = replace(BASE, target=wave)
    np.testing.assert_allclose(simulate(run, wave).control, simulate(run, FORMULAS["target"]).control)
    ours, typed = (
        convergence(each, [1, 2], against="truth") for each in (run, replace(run, target="x cos(3t) + y"))
    )
    assert ours.against == "truth"
    np.testing.assert_allclose(ours.errors["control"], typed.errors["control"], rtol=0.01)


@pytest.mark.slow
def test_functions_and_arrays_reach_other_processes():
    run = replace(BASE, target=np.ones(61), initial=np.hypot)
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        (remote,) = sweep(run, pool, mu=[0.1])
    assert_same(remote, solve(replace(run, mu=0.1)))
    assert_same(solve(pickle.loads(pickle.dumps(remote)).scenario), remote)


@pytest.mark.parametrize("run", [BASE, LINE], ids=["disc", "interval"])
def test_arrays_give_the_results_of_the_same_formulas(run):
    x, t = run.mesh.points[:, 0], run.times[:, None]
    middles, right = (t[1:] + t[:-1]) / 2, 1.0 * (run.mesh.centres[:, 0] > 0)
    arrays = {
        "target": x * t,
        "source": (1 - x) * middles,
        "initial": list(x),
        "lower": -0.1 - middles + 0 * x,
    }
    formulas = {"target": "x t", "source": "(1 - x) t", "initial": "x", "lower": "-0.1 - t"}
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert_same(solve(replace(run, **arrays)), solve(replace(run, **formulas)))
    assert (solve(replace(run, target="1", lower=0, upper=right)).control[:, right == 0] == 0).all()


def test_a_state_is_a_target_that_its_control_reaches(rng):
    control = rng.uniform(-0.5, 0.5, (4, 96))
    state = simulate(BASE, control).state
    for target in (state[1:], state[1:, BASE.mesh.interior]):
        assert simulate(replace(BASE, target=target), control).cost_parts[0] == pytest.approx(0, abs=1e-16)
    np.testing.assert_allclose(solve(replace(BASE, target=state)).target, state, atol=1e-14)
    assert simulate(replace(BASE, source=control), 0).state == pytest.approx(state)
    np.testing.assert_allclose(simulate(replace(BASE, initial=state[-1]), 0).state[0], state[-1], atol=1e-14)


def test_an_array_is_copied_and_compared_by_its_values():
    values = np.ones(61)
    run = replace(BASE, target=values)
    values *= 2
    assert run == replace(BASE, target=np.ones(61, int)) != replace(BASE, target=values)
    np.testing.assert_array_equal(run.target, np.ones(61))
    assert solve(replace(BASE, target=values)).cost > 3 * solve(run).cost


def test_an_array_keeps_its_meaning_on_other_levels_and_time_steps():
    square = replace(BASE, domain="square", steps=4)
    stairs = np.outer([1, 1, 0, 0], square.mesh.points[:, 0])
    for other in ({"level": 3, "steps": 7}, {"level": 1, "steps": 3}):
        ours, typed = (replace(replace(square, target=each), **other) for each in (stairs, "x (t < 0.5)"))
        assert_same(solve(ours), solve(typed), 2e-3)
    study = convergence(replace(BASE, target=np.ones(96)), [2, 3, 4], against="truth")
    assert study.against == "successive"
    assert solve(study.run(-1)).cost == pytest.approx(solve(replace(study.run(-1), target="1")).cost)
    for other in ({"domain": "square"}, {"T": 2}):
        with pytest.raises(ValueError, match="target is an array for another domain or final time"):
            replace(replace(BASE, target=np.ones((4, 61))), **other)
    steady, typed = (replace(square, target=x, initial=x) for x in (square.mesh.points[:, 0], "x"))
    for T in (0.3, 2):
        assert_same(solve(replace(steady, T=T)), solve(replace(typed, T=T)))


def test_an_array_belongs_to_the_moved_and_refined_mesh():
    rod = replace(BASE, domain=Mesh([0, 5, 10], [[0, 1], [1, 2]]), placement="fit")
    assert rod.mesh == solve(rod).mesh
    assert_same(solve(replace(rod, target=rod.mesh.points[:, 0])), solve(replace(rod, target="x")))
    with pytest.raises(ValueError, match="level 12 is too large"):
        replace(BASE, level=12, target=np.ones(3))


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"target": np.ones(60)}, r"target has the shape \(60,\).*61 vertices.*96 cells.*4 rows.*5 rows"),
        ({"source": np.ones((61, 5))}, r"source has the shape.*Transpose it with \.T"),
        ({"initial": np.ones((5, 61))}, r"initial has the shape \(5, 61\)"),
        ({"upper": np.full(96, np.inf)}, r"upper must be finite.*upper\[0\] is inf"),
        ({"lower": np.ma.masked_all(96)}, r"lower\[0\] is nan"),
        ({"target": ["x"] * 61}, "target must be an array of real numbers"),
        ({"target": [[1], [1, 2]]}, "rows differ in length"),
        ({"lower": np.ones(96)}, "lower must not exceed upper.*lower is 1 and upper is 0.5"),
    ],
)
def test_a_bad_array_names_the_field_and_the_cause(values, message):
    with pytest.raises(ValueError, match=message):
        solve(replace(BASE, **values))


@pytest.mark.parametrize(("value", "kind"), [(wave, "a Python function"), (np.ones(61), "an array")])
def test_files_that_cannot_hold_python_data_say_so_and_the_others_are_written(tmp_path, value, kind):
    run = replace(BASE, target=value, lower=-np.ones(96))
    for save in (
        partial(save_scenario, run, tmp_path / "a.json"),
        partial(export, run, tmp_path / "a.json"),
        partial(export, run, tmp_path / "a.html", live=True),
    ):
        with pytest.raises(ValueError, match=f"target is {kind}, which .* cannot hold"):
            save()
    assert list(tmp_path.iterdir()) == []
    for suffix in ("html", "png", "xdmf", "vtu", "csv"):
        assert export(run, tmp_path / f"b.{suffix}")[0].stat().st_size > 200


@pytest.mark.parametrize("value", ['"lambda x, y, t: x"', "\"__import__('os')\"", "[1, 2]", str([0] * 817)])
def test_a_scenario_file_gives_neither_a_function_nor_an_array(value):
    text = scenario_file.dumps(Scenario("custom")).replace('"target": null', f'"target": {value}')
    with pytest.raises(ValueError, match=r"cannot open a\.json as a scenario.*target"):
        scenario_file.loads(text.encode(), "a.json")
