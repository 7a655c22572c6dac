"""The answers in the teacher's guide, from what its links open."""

import re
from dataclasses import replace

import numpy as np
import pytest

from fracviz import Scenario, solve
from fracviz.problems.attempt import IMPROVE, Attempt
from fracviz.solver import derived, spreading
from fracviz.solver.game import played, score
from fracviz.views.charts.studies import ChartContext, finished
from tests.dashboard.test_links import read
from tests.support.server import ROOT

GUIDE = (ROOT / "docs" / "teaching.md").read_text(encoding="utf-8")


def exercise(number):
    """The settings of its two links, and a check that its row has these figures in this order."""
    (row,) = re.findall(rf"(?m)^\| {number} \|.*", GUIDE)
    opened = [read(query) for query in re.findall(r"/app\?([^)]*)\)", row)]
    assert [link.complaints for link in opened] == [[], []]
    words = re.findall(r"\d+(?:\.\d+)?", re.sub(r"\(http.*?\)", "", row))

    def says(*figures):
        remaining = iter(words)
        return all(figure in remaining for figure in figures)

    return *(link.setting for link in opened), says


def heat(setting):
    mesh, rows = solve(setting.scenario).mesh, spreading.survival(setting.scenario)
    return rows[:, np.abs(mesh.points - setting.start).sum(axis=1).argmin()]


def test_the_rate_of_decay():
    asked, answer, says = exercise(1)
    early, late = heat(asked)[[32, 48]]
    assert says(f"{early:.3g}", f"{late:.3g}", f"{4 * np.log(early / late):.1f}")
    assert derived.eigenfunctions(answer.scenario, 1)[0] == pytest.approx([5.783], abs=0.011)


def test_the_mean_life():
    *settings, says = exercise(2)
    areas = [(heat(each)[1:] + heat(each)[:-1]).mean() / 2 * each.scenario.T for each in settings]
    assert areas == pytest.approx([0.42, 0.64], abs=0.007)
    assert says("0.42", "0.64")


def test_the_parabola():
    asked, answer, says = exercise(3)
    costs = [played(asked.scenario, Attempt(f"{c}*({asked.attempt.formula})")).cost for c in (0, 1, 2)]
    curvature, slope, _ = np.polyfit([0, 1, 2], costs, 2)
    best = played(answer.scenario, answer.attempt).cost
    assert says(*(f"{cost:.4f}" for cost in costs), f"{-slope / 2 / curvature:.1f}", f"{best:.4f}")


def test_the_count_of_gradient_steps():
    *settings, says = exercise(4)
    counts = [
        next(n for n in range(99) if score(solve(run), played(run, Attempt("", (IMPROVE,) * n)).cost) > 99)
        for run in (each.scenario for each in settings)
    ]
    assert counts == [2, settings[1].attempt.improvements]
    assert says(*map(str, counts))


def test_forbidding_to_cool():
    asked, answer, says = exercise(5)
    assert answer.runs == [asked.scenario, replace(asked.scenario, lower=0)]
    idle, free, bound = played(asked.scenario, Attempt()).cost, *(solve(run).cost for run in answer.runs)
    assert says(f"{idle:.4f}", f"{free:.4f}", f"{bound:.4f}", f"{100 * (idle - bound) / (idle - free):.0f}")


def test_the_slopes():
    asked, answer, says = exercise(6)
    assert answer.runs == [replace(asked.scenario, s=1), asked.scenario]
    assert says(*(f"{finished(run, ChartContext()).rates['control'][-1]:.2f}" for run in answer.runs[::-1]))


def test_the_first_lectures_answers():
    jumpy, ordinary = (solve(Scenario("rotating", s)) for s in (0.25, 1))
    assert f"J is {jumpy.cost:.2f} against {ordinary.cost:.2f}" in GUIDE
    assert "{1:,} × {0} values".format(*ordinary.control.shape) in GUIDE
