"""Each lesson's claims, against the solver, with the scenarios of the lesson's own steps."""

import numpy as np
import pytest

from fracviz import convergence, solve
from fracviz.dashboard.limits import CLASSROOM
from fracviz.lessons.lesson import built_in, loads
from fracviz.solver import derived
from fracviz.views.charts.studies import Effort, finished

HEAD = 'format = "fracviz-lesson"\nversion = 1\ntitle = "Ω"\n[[steps]]\n'


def runs(name, step):
    """The solutions of a step, counted from 1: the pinned one, if any, and the current one."""
    return [solve(run) for run in built_in()[name].steps[step - 1].setting.runs]


def answers(name):
    return [step.choices[step.answer - 1] for step in built_in()[name].steps if step.question]


def test_every_lesson_asks_then_shows_and_fits_a_classroom():
    assert list(built_in()) == ["diffusion", "adjoint", "projection", "bang-bang", "rate", "grading"]
    for lesson in built_in().values():
        assert lesson.steps[0].answer
        assert not lesson.steps[-1].question
        assert all(CLASSROOM.allows(run) for step in lesson.steps for run in step.setting.runs)


def test_diffusion():
    assert answers("diffusion") == ["It lasts longer", "Yes, from the first step on"]
    ordinary, jumpy = runs("diffusion", 2)
    assert not jumpy.control.any()
    assert jumpy.state[-1].max() > 10 * ordinary.state[-1].max()
    ordinary, jumpy = (run.state[:, run.mesh.points[:, 0] > 0] for run in runs("diffusion", 4))
    assert np.abs(jumpy[0]).max() < 1e-12 < 1e-3 < jumpy[1].max()
    assert jumpy.max() == pytest.approx(0.03, abs=0.005)
    assert ordinary.max() < jumpy.max() / 10


def test_adjoint():
    assert answers("adjoint") == ["Before t = 0.75", "It fades away"]
    (run,) = runs("adjoint", 2)
    strength = run.control.max(axis=1)
    assert not run.scenario.data.target.at(run.mesh.points, np.array([0.6])).any()
    assert strength[run.step_at(0.6)] > strength.max() / 4
    assert run.times[strength.argmax()] == 0.75
    assert (np.diff(strength[strength.argmax() :]) < 0).all()
    assert strength[-1] < strength.max() / 3
    assert not run.adjoint[-1].any()


def test_projection():
    assert answers("projection") == ["−p̄/μ with its peaks cut off", "Raised it"]
    assert runs("projection", 1)[0].active_share == 0
    wide, tight = runs("projection", 3)
    unclipped = -tight.adjoint[:-1][:, tight.mesh.cells].mean(axis=2) / tight.scenario.mu
    np.testing.assert_allclose(tight.control, unclipped.clip(-0.2, 0.2), atol=1e-10)
    assert tight.active_share == pytest.approx(2 / 3, abs=0.03)
    assert tight.cost > wide.cost
    assert tight.effort.sum() < wide.effort.sum()


def test_bang_bang():
    assert answers("bang-bang") == ["Nearly all", "Hardly at all"]
    assert runs("bang-bang", 1)[0].active_share == 0
    cheap, cheaper = runs("bang-bang", 3)
    assert cheaper.active_share > 0.99
    assert 0 < 1 - cheaper.tracking.sum() / cheap.tracking.sum() < 0.001


def test_rate():
    assert answers("rate") == ["h^0.75", "1"]
    rough, smooth = runs("rate", 3)
    distances, sizes = derived.boundary_layer(rough.scenario, rough.state[len(rough.control) // 2])
    assert np.polyfit(np.log(distances[2:9]), np.log(sizes[2:9]), 1)[0] == pytest.approx(0.25, abs=0.02)
    assert finished(rough.scenario, Effort()).rates["control"][-1] == pytest.approx(0.75, abs=0.02)
    assert finished(smooth.scenario, Effort()).rates["control"][-1] == pytest.approx(1, abs=0.02)


def test_grading():
    assert answers("grading") == ["Along the boundary", "The state's, in Hˢ"]
    uniform, graded = (finished(run.scenario, Effort()) for run in runs("grading", 3))
    assert uniform.rates["state_hs"][-1] == pytest.approx(0.6, abs=0.03)
    assert 0.5 < convergence(uniform.scenario, [5, 6]).rates["state_hs"][0] < uniform.rates["state_hs"][-1]
    assert uniform.rates["control"][-1] == pytest.approx(1, abs=0.03)
    assert graded.rates["state_hs"][-1] == pytest.approx(1, abs=0.1)

    def per_unknown(study, norm):
        return -np.diff(np.log(study.errors[norm]))[-1] / np.diff(np.log(study.unknowns))[-1]

    assert per_unknown(graded, "state_hs") > per_unknown(uniform, "state_hs") + 0.1
    assert per_unknown(graded, "control") < per_unknown(uniform, "control")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_teachers_own_lesson_carries_settings_from_step_to_step(encoding):
    text = (
        HEAD
        + 'text = "a"\nscenario = { s = 0.3, upper = inf }\n'
        + '[[steps]]\ntext = "b"\npinned = { mu = 1 }\nt = 0.5\n'
    )
    lesson = loads(text.replace("\n", "\r\n").encode(encoding), "mine.toml")
    last = lesson.steps[1]
    assert (lesson.title, last.look.t) == ("Ω", 0.5)
    assert [(run.s, run.mu, run.upper) for run in last.setting.runs] == [(0.3, 1, np.inf), (0.3, 0.1, np.inf)]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (HEAD.replace("= 1", "= 2"), "version 2"),
        (HEAD + 'text = "a"\ncolour = 1', "in step 1, the key 'colour'"),
        (HEAD + 'text = "a"\n[[steps]]\ntext = "b"\nscenario = { s = 2 }', "in step 2, s must be"),
        (HEAD + 'text = "a"\nscenario = { domain = "a.msh" }', "domain must be one of"),
        (HEAD + 'text = "a"\nquestion = "q"\nchoices = ["x"]\nanswer = 2', "answer must be"),
        (HEAD + 'text = "a"\nchart = "pie"', "chart must be one of"),
        (HEAD, "text must be"),
        (HEAD + "text = ", "not valid TOML"),
    ],
    ids=lambda value: value[-14:],
)
def test_a_bad_lesson_names_the_step_and_the_cause(text, message):
    with pytest.raises(ValueError, match=f"cannot open mine.toml as a lesson: .*{message}"):
        loads(text.encode(), "mine.toml")
