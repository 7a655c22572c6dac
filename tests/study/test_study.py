import multiprocessing
import threading
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pytest
from distributed import Client, LocalCluster

from fracviz import Scenario, convergence, solve, sweep
from fracviz.cli.main import main
from fracviz.solver import cache
from fracviz.study.difference import difference
from tests.support.meshes import irregular


@pytest.mark.slow
@pytest.mark.parametrize(("s", "slope"), [(0.25, 0.71), (0.75, 0.99)])
def test_problem_one_matches_the_reference_up_to_level_six(reference, s, slope):
    rows = [row for row in reference["problem_I_errors"]["rows"] if row["s"] == s]
    study = convergence(Scenario(s=s, steps=3), levels=range(2, 7))
    assert study.steps.tolist() == [row["steps"] for row in rows]
    assert study.unknowns.tolist() == [row["unknowns"] for row in rows]
    for norm in ("control", "state", "adjoint"):
        np.testing.assert_allclose(study.errors[norm], [row[norm] for row in rows], rtol=0.005)
    assert study.rates["control"][-1] == pytest.approx(slope, abs=0.01)
    assert study.expected_rate == min(1, s + 0.5)
    assert 0.48 < study.rates["state_hs"][-1] < 0.6


@pytest.mark.parametrize("s", ["0.25", "0.75"])
def test_the_cost_of_problem_two_tends_to_the_reference(reference, s):
    costs = np.array([solve(Scenario("II", float(s), level=level, steps=128)).cost for level in (3, 4, 5)])
    gaps = costs / reference["problem_II_cost"][s] - 1
    np.testing.assert_allclose(gaps[1:] / gaps[:-1], 0.5, atol=0.06)
    assert abs(2 * gaps[2] - gaps[1]) < 0.005  # This is the gap extrapolated to h = 0.


@pytest.mark.parametrize("s", np.arange(1, 10) / 10)
def test_the_interval_reaches_the_theorems_slope(s):
    study = convergence(Scenario("1d", s), levels=[8, 9])
    assert study.rates["control"][-1] == pytest.approx(min(1, s + 0.5), abs=0.05)
    assert study.errors["control"][-1] < 0.9 * study.h[-1] ** study.expected_rate


def test_grading_raises_the_energy_slope():
    uniform, graded = (convergence(Scenario(grading=grading), levels=[3, 4]) for grading in (1, 2))
    assert uniform.rates["state_hs"][0] < 0.7 < 1 < graded.rates["state_hs"][0] < 1.15
    assert graded.errors["state_hs"][-1] < 0.07
    assert graded.expected_rates["control"] is None


def test_space_or_time_alone():
    space, time = (convergence(Scenario(level=3), range(3, 5), refine) for refine in ("space", "time"))
    assert (space.steps.tolist(), space.h.tolist()) == ([64, 64], [1 / 8, 1 / 16])
    assert (time.steps.tolist(), time.h.tolist(), time.reference.steps) == ([8, 16], [1 / 8, 1 / 8], 128)
    for study, bound in ((space, 0.025), (time, 0.025)):
        assert study.rates["control"][0] == pytest.approx(1, abs=0.06)
        assert study.errors["control"][-1] < bound


@pytest.mark.parametrize(
    ("scenario", "levels"), [(Scenario("II"), [2, 3, 4]), (Scenario("II", domain=irregular(5)), [0, 1, 2])]
)
def test_without_an_exact_solution_the_finest_level_is_the_reference(scenario, levels):
    study = convergence(scenario, levels)
    assert (list(study.levels), study.reference.level) == (levels[:2], levels[2])
    assert 0.7 < study.rates["control"][0] < 1.4


def test_the_distance_to_a_much_finer_run_is_nearly_the_true_error():
    coarse = solve(Scenario("1d", 0.4, level=3))
    assert difference(coarse, solve(Scenario("1d", 0.4, level=9))) == pytest.approx(coarse.errors, rel=0.02)
    coarse = solve(Scenario(level=2))
    assert difference(coarse, solve(Scenario(level=5))) == pytest.approx(coarse.errors, rel=0.1)


@pytest.mark.parametrize("problem", ["I", "II"])
def test_an_error_of_zero_has_no_rate(problem):
    study = convergence(Scenario(problem, lower=0.3, upper=0.3), range(1, 4))
    assert not study.errors["control"].any()
    assert np.isnan(study.rates["control"]).all()
    assert np.isfinite(study.rates["state"]).all()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((Scenario(), []), "levels must"),
        ((Scenario("II"), [3]), "two where"),
        ((Scenario(), 4), "a series"),
        ((Scenario(), [2], "x"), "refine"),
    ],
)
def test_bad_studies(arguments, message):
    with pytest.raises(ValueError, match=message):
        convergence(*arguments)


@pytest.mark.parametrize(
    "make",
    [ThreadPoolExecutor, lambda count: ProcessPoolExecutor(count, multiprocessing.get_context("spawn"))],
)
def test_any_executor_gives_the_same_numbers(make, count_calls):
    with make(2) as executor:
        submitted = count_calls(executor, "submit")
        study = convergence(Scenario("II"), range(1, 4), executor=executor)
        solutions = sweep(Scenario(level=2), executor, s=[0.3, 0.6], mu=[0.1, 1])
    assert len(submitted) == 8  # These are three levels, their errors, and four runs.
    cache.clear()
    np.testing.assert_allclose(
        study.errors["state"], convergence(Scenario("II"), range(1, 4)).errors["state"], rtol=1e-7
    )
    assert [(run.scenario.s, run.scenario.mu) for run in solutions] == [
        (0.3, 0.1),
        (0.3, 1),
        (0.6, 0.1),
        (0.6, 1),
    ]
    assert solutions[3].cost == pytest.approx(solve(Scenario(s=0.6, mu=1, level=2)).cost)


@pytest.mark.slow
def test_a_dask_cluster_that_loses_a_worker_midway(capsys):
    options = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    with LocalCluster(**options) as cluster, Client(cluster) as client:
        victim, lost = cluster.workers[0], threading.Event()

        def kill_a_busy_worker(label, share):
            if 0 < share < 1 and not lost.is_set() and client.processing().get(victim.worker_address):
                victim.process.process._process.kill()
                lost.set()

        orders = np.linspace(0.2, 0.8, 24).tolist()
        solutions = sweep(Scenario(level=4), client.get_executor(), kill_a_busy_worker, s=orders)
        assert lost.is_set()
        assert [run.scenario.s for run in solutions] == orders
        assert [run.cost for run in solutions] == pytest.approx(
            [run.cost for run in sweep(Scenario(level=4), s=orders)]
        )

        assert main(["convergence", "--levels", "2-3", "--scheduler", cluster.scheduler_address]) == 0
        assert "5.738e-02" in capsys.readouterr().out
