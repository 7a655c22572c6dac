"""Each lesson's claims, against the solver, with the scenarios of the lesson's own steps."""

import re
from dataclasses import replace

import numpy as np
import pytest

from fracviz import Scenario, Stroke, convergence, solve
from fracviz.dashboard.limits import CLASSROOM
from fracviz.lessons.lesson import built_in
from fracviz.problems.attempt import Attempt
from fracviz.solver import derived, spreading
from fracviz.solver.game import played, score
from fracviz.views.charts.studies import ChartContext, finished
from fracviz.views.play import hint_marks
from tests.dashboard.test_links import read


def runs(name, step):
    """The solutions of a step, counted from 1: the pinned one, if any, and the current one."""
    return [solve(run) for run in built_in()[name].steps[step - 1].setting.runs]


def answers(name):
    return [step.choices[step.answer - 1] for step in built_in()[name].steps if step.question]


def test_every_lesson_asks_then_shows_and_fits_a_classroom():
    assert list(built_in()) == [
        *("diffusion", "jumps", "beat", "gradient"),
        *("adjoint", "projection", "bang-bang", "rate", "grading"),
    ]
    for lesson in built_in().values():
        assert lesson.steps[0].answer
        assert not lesson.steps[-1].question
        assert all(CLASSROOM.allows(run) for step in lesson.steps for run in step.setting.runs)


def test_old_links_to_a_step_still_lead_to_its_problem():
    released = {
        "diffusion": [0.9, 0.2, 0.2, 0.2],
        "jumps": [1, 0.25, 0.25, 0.25],
        "beat": [0.4] * 4,
        "gradient": [0.25] * 4,
        "adjoint": [0.5] * 4,
        "projection": [0.75] * 3,
        "bang-bang": [0.75] * 3,
        "rate": [0.25, 0.25, 0.9],
        "grading": [0.75] * 3,
    }
    for name, orders in released.items():
        opened = [read(f"lesson={name}&step={step + 1}") for step in range(len(orders))]
        assert [(link.complaints, link.setting.scenario.s) for link in opened] == [([], s) for s in orders]


def test_each_value_that_a_text_names_is_shown_in_its_step():
    fields, absent = {"s": "s", r"\mu": "mu", "a": "lower", "b": "upper"}, []
    for name, lesson in built_in().items():
        assert lesson.has_latex
        for number, step in enumerate(lesson.steps, 1):
            for symbol, value in re.findall(r"\$([stab]|\\mu) = ([-\d.]+)\$", step.text):
                shown = [
                    step.look.t if symbol == "t" else getattr(run, fields[symbol])
                    for run in step.setting.runs
                ]
                if float(value) not in shown:
                    absent.append((name, number, symbol, value))
    assert absent == [("diffusion", 1, "s", "1")]  # This one only defines ordinary heat.


def at(run, rows, x):
    """Over time, at the vertex (x, 0)."""
    return rows[:, np.abs(run.mesh.points - [x, 0]).sum(axis=1).argmin()]


def test_diffusion():
    assert answers("diffusion") == ["It falls more slowly", "Yes, it becomes warm"]
    ordinary, jumpy = runs("diffusion", 2)
    assert not jumpy.control.any()
    assert [run.state[-1].max() for run in (jumpy, ordinary)] == pytest.approx([0.54, 0.053], rel=0.01)
    ordinary, jumpy = runs("diffusion", 4)
    warmth, finer = (at(run, run.state, 0.55) for run in (jumpy, solve(replace(jumpy.scenario, level=5))))
    assert abs(warmth[0]) < 1e-12 < 1e-4 < warmth[1]
    assert warmth[30] == pytest.approx(0.00421, abs=5e-6)
    assert finer[30] == pytest.approx(warmth[30], rel=0.05)  # It is no overshoot.
    drained = at(ordinary, ordinary.state, 0.55)
    assert warmth[1] / 2 < drained[1] <= drained.max() < warmth.max() / 5


def test_jumps():
    assert answers("jumps") == ["Also far outside the disc", "$s = 0.25$", "Only for $s = 0.25$"]
    ordinary, jumpy = (at(run, spreading.survival(run.scenario), 0) for run in runs("jumps", 3))
    assert ordinary[1] > 0.9999 > 0.995 > jumpy[1]
    assert [np.interp(0.5, np.linspace(0, 0.6, 65), share) for share in (jumpy, ordinary)] == pytest.approx(
        [0.58, 0.09], abs=0.005
    )
    (ordinary, discs), start = runs("jumps", 4), built_in()["jumps"].steps[3].setting.start
    cold, warmed = (
        at(run, spreading.spreading(run.scenario, start).density, 0.55) for run in (ordinary, discs)
    )
    assert np.abs(cold).max() < 1e-10 < 0.01 < warmed[-1]


def attempted(name, step):
    setting = built_in()[name].steps[step - 1].setting
    return played(setting.scenario, setting.attempt)


def test_beat():
    assert answers("beat") == ["About 70", "Heat where the target will soon be hot", "It becomes weaker"]
    (optimum,) = runs("beat", 4)
    scores = [score(optimum, attempted("beat", step).cost) for step in (1, 2, 3)]
    assert scores == pytest.approx([0, 70.7, 90.6], abs=0.05)
    harder = [played(optimum.scenario, Attempt(f"{c} r cos(θ - pi t)")).cost for c in (3.5, 4, 6, 20)]
    assert score(optimum, min(harder)) < 72
    centres = optimum.mesh.points[optimum.mesh.cells].mean(axis=1) @ [1, 1j]
    moments = optimum.control @ (optimum.mesh.volumes * centres)
    assert np.angle(moments[7]) > np.pi / 2 + 0.3
    assert optimum.effort[-1] < optimum.effort[7] / 4
    assert optimum.tracking[-1] > optimum.tracking[7]


def test_gradient():
    assert answers("gradient") == ["$z > 0$", "More than 90", "Only where $a < z < b$"]
    (optimum,), idle, last = runs("gradient", 4), attempted("gradient", 1), attempted("gradient", 4)
    assert at(idle, idle.adjoint, 0.4)[3] < -0.1
    assert score(optimum, attempted("gradient", 3).cost) == pytest.approx(95.01, abs=0.05)
    assert not hint_marks(optimum, built_in()["gradient"].steps[3].setting.attempt).any()
    at_bound = np.abs(last.control) > 2 - 1e-6
    assert np.abs(last.gradient[~at_bound]).max() < 0.005 * np.abs(last.gradient[at_bound]).max()


def test_adjoint():
    assert answers("adjoint") == ["Before the target appears", "Late heat has no time to help"]
    (run,) = runs("adjoint", 2)
    strength = run.control.max(axis=1)
    assert not run.scenario.data.target.at(run.mesh.points, np.array([0.4])).any()
    assert strength[run.step_at(0.4)] > strength.max() / 2
    assert run.times[strength.argmax()] == 0.5
    assert (np.diff(strength[strength.argmax() :]) < 0).all()
    assert strength[-1] < strength.max() / 15
    assert not run.adjoint[-1].any()


def test_projection():
    assert answers("projection") == ["Its peaks are cut off", "The cost is higher"]
    assert runs("projection", 1)[0].active_share == 0
    wide, tight = runs("projection", 3)
    unclipped = -tight.adjoint[:-1][:, tight.mesh.cells].mean(axis=2) / tight.scenario.mu
    np.testing.assert_allclose(tight.control, unclipped.clip(-0.2, 0.2), atol=1e-10)
    assert tight.cost / wide.cost == pytest.approx(1.031, abs=5e-4)
    assert tight.effort.sum() < wide.effort.sum()


def test_bang_bang():
    assert answers("bang-bang") == ["Almost everywhere", "Almost the same"]
    assert runs("bang-bang", 1)[0].active_share == 0
    cheap, cheaper = runs("bang-bang", 3)
    assert cheaper.active_share > 0.99
    assert 1 - cheaper.tracking.sum() / cheap.tracking.sum() == pytest.approx(0.00034, abs=5e-6)


def test_rate():
    assert answers("rate") == ["Like $h^{0.75}$", "The computed control is constant on each cell"]
    (rough,), (smooth,) = runs("rate", 2), runs("rate", 3)
    distances, sizes = derived.boundary_layer(rough.scenario, rough.state[len(rough.control) // 2])
    assert np.polyfit(np.log(distances[2:9]), np.log(sizes[2:9]), 1)[0] == pytest.approx(0.25, abs=0.02)
    assert finished(rough.scenario, ChartContext()).rates["control"][-1] == pytest.approx(0.75, abs=0.02)
    assert finished(smooth.scenario, ChartContext()).rates["control"][-1] == pytest.approx(1, abs=0.02)


@pytest.mark.slow
def test_grading():
    assert answers("grading") == ["Along the boundary", "The state's error (pink)"]
    uniform, graded = (finished(runs("grading", step)[0].scenario, ChartContext()) for step in (1, 3))
    assert uniform.rates["state_hs"][-1] == pytest.approx(0.6, abs=0.03)
    assert 0.5 < convergence(uniform.scenario, [5, 6]).rates["state_hs"][0] < uniform.rates["state_hs"][-1]
    assert uniform.rates["control"][-1] == pytest.approx(1, abs=0.03)
    assert graded.rates["state_hs"][-1] == pytest.approx(1, abs=0.1)

    def per_unknown(study, norm):
        return -np.diff(np.log(study.errors[norm]))[-1] / np.diff(np.log(study.unknowns))[-1]

    assert per_unknown(graded, "state_hs") > per_unknown(uniform, "state_hs") + 0.1
    assert per_unknown(graded, "control") < per_unknown(uniform, "control")


def test_the_answers_in_the_teachers_guide():
    dear, cheap = solve(Scenario("rotating")), solve(Scenario("rotating", 0.5, 0.003, -10, 10))
    assert dear.state.max() < 0.1
    assert cheap.state[8].max() == pytest.approx(0.8, abs=0.01)
    spot = Scenario("custom", mu=0.01, lower=-5, upper=5, strokes=[Stroke(1, 0.25, [(-0.3, 0), (0.3, 0)])])
    assert solve(replace(spot, s=0.25)).tracking.sum() < solve(spot).tracking.sum() / 10
    assert convergence(Scenario(s=0.25), range(2, 6)).rates["control"] == pytest.approx(
        [0.58, 0.64, 0.72], abs=0.005
    )
    uniform, graded = (len(solve(Scenario(grading=kappa)).mesh.interior) for kappa in (1, 2))
    assert graded / uniform == pytest.approx(3, abs=0.3)
