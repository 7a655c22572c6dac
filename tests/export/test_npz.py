"""Solutions in .npz files. The files in tests/data/exports were written by the releases that they name."""

import pickle
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from fracviz import InputWarning, Scenario, Stroke, load_scenario, load_solution, save_scenario, solve

RELEASED = sorted((Path(__file__).parents[1] / "data" / "exports").glob("*.npz"))
ARRAYS = ("times", "state", "adjoint", "control", "active", "tracking", "effort")
RUN = Scenario(level=1)


def saved(solution, folder):
    solution.save(folder / "a.npz", overwrite=True)
    return folder / "a.npz"


@pytest.mark.parametrize(
    "run",
    [RUN, Scenario("custom", level=2, upper="1 + x", lower=-np.inf, strokes=[Stroke(1, 0.5, [(0, 0)])])],
)
def test_a_saved_solution_comes_back_whole(tmp_path, run):
    solution = replace(solve(run), converged=False)
    with pytest.warns(RuntimeWarning, match="did not converge"):
        loaded = load_solution(saved(solution, tmp_path))
    for name in ("scenario", "mesh", "errors", "converged", "residuals", "sweeps", "cost"):
        assert getattr(loaded, name) == getattr(solution, name), name
    for name in ARRAYS:
        np.testing.assert_array_equal(getattr(loaded, name), getattr(solution, name), strict=True)
    with np.load(tmp_path / "a.npz") as file:
        assert (file["format"], file["version"]) == ("fracviz-solution", 1)


@pytest.mark.filterwarnings("ignore::fracviz.InputWarning")
@pytest.mark.parametrize("path", RELEASED, ids=lambda path: path.stem)
def test_the_exports_of_the_releases_open(path, tmp_path):
    loaded = load_solution(path)
    again = solve(loaded.scenario)
    with np.load(path) as file:
        for name in (*ARRAYS, "cost"):
            np.testing.assert_array_equal(getattr(loaded, name), file[name])
        with np.load(saved(again, tmp_path)) as new:
            assert set(file.files) < set(new.files)
    assert loaded.cost == pytest.approx(again.cost)
    assert loaded.errors == (again.errors and pytest.approx(dict(again.errors), rel=1e-6))
    assert (loaded.mesh, loaded.residuals) == (again.mesh, ())
    assert load_solution(saved(loaded, tmp_path)).errors == loaded.errors
    assert "<iframe" in replace(loaded, converged=False)._repr_html_()


def test_arrays_are_stored_and_functions_become_arrays(tmp_path):
    run = Scenario("custom", level=2, source=np.ones((4, 96)), lower=np.full(61, 0.6), upper=2)
    assert load_solution(saved(solve(run), tmp_path)).scenario == run
    with pytest.warns(InputWarning, match="cannot hold (source|lower) as it was given"):
        saved(solve(replace(run, level=1)), tmp_path)
    functions = {
        "target": lambda x, y, t: 9 * x * t,
        "initial": lambda x, y: y,
        "upper": lambda x, y, t: 1 + x * x,
    }
    solution = solve(replace(run, **functions))
    with pytest.warns(InputWarning, match="cannot hold (target|initial|upper) as it was given"):
        loaded = load_solution(saved(solution, tmp_path))
    np.testing.assert_allclose(loaded.target, solution.target, atol=1e-12)
    np.testing.assert_allclose(solve(loaded.scenario).control, solution.control, atol=1e-6)


class Trap:
    def __init__(self, path):
        self.path = path

    def __reduce__(self):
        return Path.touch, (self.path,)


def test_nothing_is_unpickled(tmp_path):
    trap, path = Trap(tmp_path / "ran"), saved(solve(RUN), tmp_path)
    np.savez(path, **dict(np.load(path)) | {"scenario": np.array(trap, object)})
    with pytest.raises(ValueError, match="pickled Python objects"):
        load_solution(path)
    path.write_bytes(pickle.dumps(trap))
    with pytest.raises(ValueError, match=r"not an \.npz file"):
        load_solution(path)
    assert not trap.path.exists()


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"version": 2}, "has version 2.*update fracviz"),
        ({"format": "other"}, '"format" must be "fracviz-solution"'),
        ({"state": None}, 'no array "state"'),
        ({"scenario": None}, 'no array "scenario"'),
        ({"scenario": "{"}, "not valid JSON"),
        ({"control": np.ones((2, 3))}, r'"control" has the wrong shape \(2, 3\)'),
        ({"cells": np.array([[0, 1, 99]])}, "cells"),
        ({"scenario_target": np.ones(19)}, "target belongs to"),
    ],
)
def test_a_changed_file_is_refused_with_the_cause(tmp_path, changes, message):
    path = saved(solve(RUN), tmp_path)
    np.savez(
        path, **{name: each for name, each in (dict(np.load(path)) | changes).items() if each is not None}
    )
    with pytest.raises(ValueError, match=rf"cannot open a\.npz as a solution: .*{message}"):
        load_solution(path)


def test_a_damaged_file_is_refused_or_gives_the_right_values(tmp_path):
    solution = solve(RUN)
    content, refused = (path := saved(solution, tmp_path)).read_bytes(), 0
    for place in range(0, len(content), 7):
        for damaged in (content[:place], content[:place] + b"\xff" + content[place + 1 :]):
            path.write_bytes(damaged)
            try:
                np.testing.assert_array_equal(load_solution(path).state, solution.state)
            except ValueError:
                refused += 1
    assert refused > len(content) / 7
    with pytest.raises(ValueError, match=r"call fracviz\.load_solution"):
        load_scenario(path)
    save_scenario(RUN, path, overwrite=True)
    with pytest.raises(ValueError, match="use load_scenario"):
        load_solution(path)
