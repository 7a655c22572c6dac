"""Each lesson's claims, against the solver, with the scenarios of the lesson's own steps."""

from dataclasses import replace

import numpy as np
import pytest

from fracviz import Scenario, Stroke, convergence, solve
from fracviz.dashboard.limits import CLASSROOM
from fracviz.lessons.lesson import built_in, loads
from fracviz.problems.attempt import Attempt
from fracviz.solver import derived, spreading
from fracviz.solver.game import played, score
from fracviz.views.charts.studies import ChartContext, finished
from fracviz.views.setting import DisplayOptions, Setting

HEAD = 'format = "fracviz-lesson"\nversion = 1\ntitle = "Ω"\n[[steps]]\n'
NEW = HEAD.replace("= 1", "= 2") + 'text = "a"\n'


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


def at(run, rows, x):
    """Over time, at the vertex (x, 0)."""
    return rows[:, np.abs(run.mesh.points - [x, 0]).sum(axis=1).argmin()]


def test_diffusion():
    assert answers("diffusion") == ["It lasts longer", "Yes, from the start"]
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
    assert answers("jumps") == ["Yes", "The leapers", "Only the leapers"]
    ordinary, jumpy = (at(run, spreading.survival(run.scenario), 0) for run in runs("jumps", 3))
    assert ordinary[1] > 0.9999 > 0.995 > jumpy[1]
    assert [np.interp(0.5, np.linspace(0, 0.6, 65), share) for share in (jumpy, ordinary)] == pytest.approx(
        [0.58, 0.09], abs=0.005
    )
    (discs,), start = runs("jumps", 4), built_in()["jumps"].steps[3].setting.start
    cold, warmed = (
        at(discs, spreading.spreading(replace(discs.scenario, s=s), start).density, 0.55) for s in (1, 0.25)
    )
    assert np.abs(cold).max() < 1e-10 < 0.01 < warmed[-1]


def attempted(name, step):
    setting = built_in()[name].steps[step - 1].setting
    return played(setting.scenario, setting.attempt)


def test_beat():
    assert answers("beat") == ["No", "Heat ahead of the target", "Eases off"]
    (optimum,) = runs("beat", 4)
    scores = [score(optimum, attempted("beat", step).cost) for step in (1, 2, 3)]
    assert scores == pytest.approx([0, 70.7, 90.6], abs=0.05)
    harder = [played(optimum.scenario, Attempt(f"{c} r cos(θ - pi t)")).cost for c in (3.5, 4, 6, 20)]
    assert score(optimum, min(harder)) < 72
    centres = optimum.mesh.points[optimum.mesh.cells].mean(axis=1) @ [1, 1j]
    moments = optimum.control @ (optimum.mesh.volumes * centres)
    assert np.angle(moments[7]) > np.pi / 2 + 0.3
    assert abs(moments[-1]) < abs(moments[7]) / 2


def test_gradient():
    assert answers("gradient") == ["Heat", "About 80", "Where z is off its bounds"]
    (optimum,), idle, last = runs("gradient", 4), attempted("gradient", 1), attempted("gradient", 4)
    assert max(at(idle, idle.adjoint, x)[4] for x in (-0.45, 0.45)) < -0.1
    assert score(optimum, attempted("gradient", 3).cost) == pytest.approx(80.85, abs=0.05)
    at_bound = np.abs(last.control) > 2 - 1e-6
    assert np.abs(last.gradient[~at_bound]).max() < 0.005 * np.abs(last.gradient[at_bound]).max()


def test_adjoint():
    assert answers("adjoint") == ["Before", "Almost zero"]
    (run,) = runs("adjoint", 2)
    strength = run.control.max(axis=1)
    assert not run.scenario.data.target.at(run.mesh.points, np.array([0.4])).any()
    assert strength[run.step_at(0.4)] > strength.max() / 2
    assert run.times[strength.argmax()] == 0.5
    assert (np.diff(strength[strength.argmax() :]) < 0).all()
    assert strength[-1] < strength.max() / 15
    assert not run.adjoint[-1].any()


def test_projection():
    assert answers("projection") == ["Peaks cut off", "Raised it"]
    assert runs("projection", 1)[0].active_share == 0
    wide, tight = runs("projection", 3)
    unclipped = -tight.adjoint[:-1][:, tight.mesh.cells].mean(axis=2) / tight.scenario.mu
    np.testing.assert_allclose(tight.control, unclipped.clip(-0.2, 0.2), atol=1e-10)
    assert tight.cost / wide.cost == pytest.approx(1.031, abs=5e-4)
    assert tight.effort.sum() < wide.effort.sum()


def test_bang_bang():
    assert answers("bang-bang") == ["Nearly all", "Hardly"]
    assert runs("bang-bang", 1)[0].active_share == 0
    cheap, cheaper = runs("bang-bang", 3)
    assert cheaper.active_share > 0.99
    assert 1 - cheaper.tracking.sum() / cheap.tracking.sum() == pytest.approx(0.00034, abs=5e-6)


def test_rate():
    assert answers("rate") == ["h^0.75", "1"]
    (rough,), (smooth,) = runs("rate", 2), runs("rate", 3)
    distances, sizes = derived.boundary_layer(rough.scenario, rough.state[len(rough.control) // 2])
    assert np.polyfit(np.log(distances[2:9]), np.log(sizes[2:9]), 1)[0] == pytest.approx(0.25, abs=0.02)
    assert finished(rough.scenario, ChartContext()).rates["control"][-1] == pytest.approx(0.75, abs=0.02)
    assert finished(smooth.scenario, ChartContext()).rates["control"][-1] == pytest.approx(1, abs=0.02)


@pytest.mark.slow
def test_grading():
    assert answers("grading") == ["Along the boundary", "The state's"]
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


def test_a_lesson_of_version_1_keeps_all_that_it_showed():
    text = HEAD + 'text = "a"\nfields = "misfit"\nchart = "tradeoff"\nt = 0.5\nangle = 30\nmesh = true'
    (step,) = loads(text.encode(), "mine.toml").steps
    assert step.setting.view.cards == ("target", "state", "misfit", "cut", "tradeoff")
    assert step.look == DisplayOptions(0.5, 30, True)


def test_a_lesson_of_version_2_opens_as_it_did():
    (step,) = loads(
        (NEW + 'cards = ["state", "point"]\nlead = "point"\npinned = { s = 0.3 }').encode(), "a"
    ).steps
    assert step.setting == Setting(Scenario(), Scenario(s=0.3), cards=("state", "point"), lead="point")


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
        (HEAD.replace("= 1", "= 4"), "version 4"),
        (NEW + 'moves = "i1"', "'moves' needs version = 3"),
        (NEW.replace("= 2", "= 3") + "moves = 3", "moves must be a text"),
        (NEW.replace("= 2", "= 3") + 'attempt = "x +"', "in step 1, z: "),
        (HEAD + 'text = "a"\ncards = ["state"]', "'cards' needs version = 2"),
        (NEW + 'cards = ["pie"]', "each of cards must be one of"),
        (NEW + "cards = 3", "cards must be a list"),
        (NEW + 'cards = ["state"]\nlead = "cut"', "lead must be one of 'state'"),
        (NEW + "zoom = [1, 2]", "zoom must be 3 numbers"),
        (NEW + 'point = ["a", 2]', "the x of point must be"),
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
