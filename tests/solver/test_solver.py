import pickle
from concurrent.futures import ThreadPoolExecutor
from dataclasses import FrozenInstanceError, replace

import numpy as np
import pytest

from fracviz import Cancelled, Mesh, Scenario, Stroke, solve, solver
from fracviz.parameters import PARAMETERS, of_kind
from fracviz.problems.fields import Products
from fracviz.solver import capacity, solving, stages

RUN = Scenario("II", level=3, steps=5)


def test_the_public_shapes():
    solution = solve(Scenario(problem="I", s=0.75, mu=0.1, lower=-0.5, upper=0.5, level=4, steps=16))
    assert solution.times.shape == (17,)
    assert solution.state.shape == solution.adjoint.shape == (17, 817)
    assert solution.control.shape == solution.active.shape == (16, 1536)
    assert set(solution.errors) == {"control", "state", "adjoint", "state_hs"}
    assert solve(RUN).errors is None
    assert solve(Scenario(domain="square", level=2)).errors is None


@pytest.mark.parametrize("transport", [lambda value: value, lambda value: pickle.loads(pickle.dumps(value))])
def test_shared_results_are_read_only(transport):
    solution = transport(solve(Scenario(level=2)))
    arrays = [value for value in vars(solution).values() if isinstance(value, np.ndarray)]
    arrays += [solution.mesh.points, solution.mesh.cells, solution.mesh.interior]
    assert len(arrays) == 10
    assert not any(array.flags.writeable for array in arrays)
    with pytest.raises(TypeError, match="read-only"):
        solution.errors["control"] = 0
    with pytest.raises(FrozenInstanceError):
        solution.converged = False


@pytest.mark.usefixtures("cold")
@pytest.mark.parametrize(
    ("change", "redone"),
    [
        ({}, set()),
        ({"mu": 0.2}, {"solution"}),
        ({"lower": -2.0}, {"solution"}),
        ({"steps": 6}, {"loads", "solution"}),
        ({"s": 0.3}, {"modes", "solution"}),
        ({"level": 2}, {"mesh", "modes", "loads", "solution"}),
    ],
    ids=lambda value: " ".join(sorted(value)),
)
def test_each_stage_is_reused_while_its_own_inputs_stay(count_calls, change, redone):
    solve(replace(RUN, lower=-1.0))  # Python gives −1.0 and −2.0 the same hash.
    watched = {
        "mesh": (stages, "Space"),
        "modes": (stages, "decompose"),
        "loads": (Products, "loads"),
        "solution": (solving, "_solve"),
    }
    calls = {stage: count_calls(*place) for stage, place in watched.items()}
    solve(replace(RUN, **{"lower": -1.0} | change))
    assert {stage for stage, made in calls.items() if made} == redone


@pytest.mark.usefixtures("cold")
def test_a_warm_start_saves_work_and_changes_nothing():
    cold = solve(replace(RUN, mu=0.0011))
    solver.cache.clear()
    solve(replace(RUN, mu=0.001))
    warm = solve(replace(RUN, mu=0.0011))
    assert warm.sweeps < cold.sweeps
    np.testing.assert_allclose(warm.control, cold.control, atol=1e-6)


@pytest.mark.usefixtures("cold")
def test_threads_share_the_work_and_stay_within_the_budget(count_calls, monkeypatch):
    runs = [replace(RUN, s=s, mu=mu) for s in (0.2, 0.6) for mu in (0.1, 0.01)] * 4
    decompositions = count_calls(stages, "decompose")
    with ThreadPoolExecutor(8) as pool:
        costs = [solution.cost for solution in pool.map(solve, runs)]
        assert len(decompositions) == 2
        solver.cache.clear()
        monkeypatch.setattr(solver.cache, "budget", 150_000)
        assert [solution.cost for solution in pool.map(solve, runs)] == pytest.approx(costs, rel=1e-9)
    assert 0 < solver.cache.used <= 150_000


@pytest.mark.usefixtures("cold")
@pytest.mark.parametrize("stage", ["assembling", "eigenmodes", "optimising"])
def test_a_cancelled_solve_leaves_nothing_half_done(stage):
    def cancel(label, share):
        assert 0 <= share <= 1
        if stage in label:
            raise Cancelled

    with pytest.raises(Cancelled):
        solve(RUN, cancel)
    assert solver.cache.peek(RUN) is None
    assert solve(RUN).converged


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"problem": "III"}, "problem must be one of"),
        ({"s": 1.01}, "s must be a number from 0.01 to 1, not 1.01"),
        ({"s": "0.5"}, "s must be a number"),
        ({"mu": np.nan}, "mu must be a number"),
        ({"lower": 1}, "lower must not exceed upper"),
        ({"lower": np.inf, "upper": np.inf}, "lower must be a number"),
        ({"upper": "x"}, "upper must be a number in"),
        ({"level": 2.5}, "level must be a whole number from 1 to 12"),
        ({"level": True}, "level must be"),
        ({"steps": 0}, "steps must be a whole number"),
        ({"T": -1}, "T must be"),
        ({"domain": "a.msh"}, "domain must be one of"),
        ({"problem": "1d", "domain": "square"}, "domain must be"),
        ({"grading": 2, "domain": "square"}, "grading must be 1"),
        ({"optimiser": None}, "optimiser must be one of"),
        ({"target": "x"}, "target belongs to"),
        ({"problem": "custom", "source": {}}, "source must be a formula"),
        ({"problem": "custom", "initial": "0,5"}, "initial: a comma"),
        ({"problem": "custom", "strokes": [Stroke(1, 1, [(0, 0)])] * 61}, "at most 60 strokes"),
        ({"problem": "exact", "v_mode": 1}, "v_mode must be a pair"),
        ({"problem": "exact", "domain": "interval", "u_mode": (0, 2)}, "u_mode must have"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_input_names_the_field(fields, message):
    with pytest.raises(ValueError, match=message):
        Scenario(**fields)


@pytest.mark.parametrize(
    ("fields", "named"),
    [
        *(({field: "unknown"}, {field: PARAMETERS[field].choices}) for field in of_kind("choice")),
        ({"target": "x"}, {"problem": ["custom", "I"]}),
        ({"problem": "II", "u_mode": (0, 1)}, {"problem": ["exact", "II"]}),
        ({"upper": "x"}, {"problem": ["I", "II", "rotating", "custom"]}),
        ({"problem": "1d", "domain": "square"}, {"problem": ["1d"], "domain": ["interval"]}),
        ({"grading": 2, "domain": "square"}, {"domain": ["disc", "interval"]}),
        ({"problem": "exact", "domain": "interval", "u_mode": (0, 2)}, {"domain": ["interval"]}),
    ],
)
def test_a_message_gives_the_menu_title_and_the_name_of_each_choice(fields, named):
    with pytest.raises(ValueError, match="“") as caught:
        Scenario(**fields)
    for field, names in named.items():
        for name in names:
            assert f"“{PARAMETERS[field].choices[name]}” ('{name}')" in str(caught.value)


@pytest.mark.parametrize("problem", PARAMETERS["problem"].choices)
def test_a_refused_formula_bound_suggests_exactly_the_problems_that_allow_it(problem):
    with pytest.raises(ValueError, match="choose") as caught:
        Scenario(upper="x")
    if repr(problem) in str(caught.value).partition("choose")[2]:
        assert Scenario(problem, upper="x").upper == "x"
    else:
        with pytest.raises(ValueError, match="upper must be a number"):
            Scenario(problem, upper="x")


def test_equal_settings_are_one_value():
    assert {Scenario("ii", np.float64(0.5), 1, "-1/2", level=np.int64(3))} == {
        Scenario("II", 0.5, 1.0, -0.5, level=3)
    }


def test_a_mesh_with_no_unknown_needs_refining():
    triangle = Mesh([[0, 0], [1, 0], [0, 1]], [[0, 1, 2]])
    with pytest.raises(ValueError, match="interior vertex"):
        solve(Scenario(domain=triangle))
    assert len(solve(Scenario(domain=triangle, level=2)).mesh.interior) == 3


def test_auto_goes_by_size_and_memory(monkeypatch):
    monkeypatch.setattr(capacity, "machine_memory", lambda: 16e9)
    assert [capacity.chosen_operator(Scenario(level=level)) for level in (6, 7)] == ["modal", "clustered"]
    monkeypatch.setattr(capacity, "machine_memory", lambda: 0.5e9)
    assert capacity.chosen_operator(Scenario(level=6)) == "clustered"


def test_too_large_a_request_is_refused_before_any_work(monkeypatch, count_calls):
    monkeypatch.setattr(capacity, "machine_memory", lambda: 4e9)
    meshes = count_calls(stages, "Space")
    with pytest.raises(
        ValueError, match=r"48,769 unknowns.* about \d+\.\d GB.* 4.0 GB.*operator='clustered' or level=6"
    ):
        solve(Scenario(level=7, operator="modal"))
    assert not meshes
