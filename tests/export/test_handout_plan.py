"""What a live handout holds of the exported scenario."""

from dataclasses import replace

import pytest

from fracviz import Scenario
from fracviz.cli.main import main
from fracviz.export import formats
from fracviz.export.handout import page
from fracviz.export.handout.family import family
from fracviz.export.handout.plan import MOST_BYTES, PRESETS
from fracviz.export.request import ExportRequest
from fracviz.lessons.lesson import loads
from fracviz.problems.strokes import Stroke
from fracviz.views.charts.studies import ChartContext
from fracviz.views.setting import Setting
from tests.export.test_handout_solver import gaps, scene_faults
from tests.export.test_handout_state import edit
from tests.support.handout import ask
from tests.support.meshes import irregular


def live(run):
    return ExportRequest(Setting(run), live=True)


@pytest.fixture
def exported(tmp_path, monkeypatch):
    """Without the built-in lessons, whose charts take most of the time."""
    monkeypatch.setattr(page, "built_in", dict)

    def export(request):
        (path,) = formats.write(request, tmp_path / "own.html", True, ChartContext())
        assert path.stat().st_size < MOST_BYTES
        assert path.stat().st_size == pytest.approx(formats.estimate(request, ".html"), rel=0.1)
        return path

    return export


def test_the_usual_file_is_under_the_limit_and_its_estimate(handout):
    assert 0.93 < handout.stat().st_size / formats.estimate(live(Scenario()), ".html") < 1
    assert handout.stat().st_size < MOST_BYTES


@pytest.mark.parametrize(
    ("run", "remark"),
    [
        (Scenario("II", domain=irregular(13)), "Level 1 has s = 0.75."),
        (Scenario("II", domain=irregular(20)), "Level 0 has s = 0.25, 0.5, 0.75, 1."),
        (Scenario("II", 0.3, domain=irregular(28)), "Level 0 has s = 0.3."),
        (Scenario("II", domain=irregular(50)), "Level 0 is precomputed, and its sliders cannot move."),
        (Scenario("II", domain="l-shape"), "Level 4 is precomputed, and the sliders go to level 3."),
        (
            Scenario(level=9),
            "Level 9 is too large: it opens at 5. Level 5 is precomputed, and the sliders go to level 4.",
        ),
    ],
)
def test_a_large_mesh_gets_fewer_orders_or_a_lower_level_and_the_presets_stay_whole(run, remark):
    made = page.planned(live(run))
    assert made.remark == remark
    assert made.size < MOST_BYTES
    assert remark.rstrip(".") in formats.describe(live(run), ".html")
    for base in PRESETS:
        assert all(len(made.held[base][level]) >= 20 for level in range(1, 6 if base.dim == 1 else 5))


def test_what_cannot_be_live_is_refused_before_any_work(tmp_path, capsys):
    with pytest.raises(ValueError, match="too few for 400 unknowns and 50,000 steps"):
        formats.check(live(Scenario("II", domain=irregular(22), steps=50_000)), ".html")
    for flags, words in [("a.html --slider s=0.2,0.3", "its own sliders"), ("a.png", "only an .html file")]:
        name, *rest = flags.split()
        assert main(["export", str(tmp_path / name), "--live", *rest]) == 2
        assert words in capsys.readouterr().err
    assert list(tmp_path.iterdir()) == []


def test_the_command_orders_a_handout_of_its_flags(tmp_path, monkeypatch):
    monkeypatch.setattr(formats, "handout", lambda request, context: repr(request.setting))
    assert main(["export", str(tmp_path / "a.html"), "--live", "--s", "0.3"]) == 0
    assert (tmp_path / "a.html").read_text() == repr(Setting(Scenario(s=0.3)))


@pytest.mark.slow
def test_formulas_and_paint_on_a_mesh_of_ones_own(exported):
    formulas = {
        "target": "exp(-9 (x - t)^2)",
        "source": "y t",
        "initial": "(1 - x^2) (1 - y^2)",
        "upper": "0.3 + t x^2",
    }
    paint = (Stroke(-1, 0.4, ((0.2, -0.5),)),)
    run = Scenario(
        "custom", 0.37, 0.01, T=0.8, steps=12, level=1, domain=irregular(), strokes=paint, **formulas
    )
    path = exported(live(run))
    jobs = {
        "": run,
        "problem=custom&s=0.9&level=0": replace(run, s=0.9, level=0),
        "upper=0.1": replace(run, upper=0.1),
    }
    jobs["problem=rotating&level=2"] = Scenario("rotating", level=2)
    for found, each in zip(ask(path, "solution", jobs), jobs.values(), strict=True):
        assert max(gaps(found, each)) < 1e-5
    (shown,) = ask(path, "picture", ["fields=misfit"])
    assert scene_faults(shown["scene"], Setting(run, fields="misfit")) == []
    ((chart,),) = ask(path, "charts", [""])
    assert (
        "next finer level. The slopes use levels 0 and 1. The theorem does not cover corners."
        in chart["note"]
    )
    (status,) = ask(path, "status", [["", edit(mu="0.02")]])
    assert not status["flags"]["plane"]  # A target that travels takes no more paint.
    assert ask(path, "status", [status["link"]])[0]["link"] == status["link"]
    assert family(run).strokes == paint


@pytest.mark.slow
def test_a_lesson_of_ones_own_with_the_exact_family_and_a_precomputed_step(exported):
    text = """format = "fracviz-lesson"
        version = 1
        title = "</script> Mine"
        [[steps]]
        text = "One"
        [steps.scenario]
        problem = "exact"
        u_mode = [2, 1]
        v_mode = [1, 3]
        T = 2
        level = 2
        optimiser = "bfgs"
        [[steps]]
        text = "Two"
        scenario = { domain = "l-shape", level = 4, T = 0.5 }
        chart = "cost"
    """
    lesson = loads(text.encode(), "mine.toml")
    path = exported(ExportRequest(Setting(Scenario()), lesson=lesson, live=True))
    (found,) = ask(path, "solution", ["mu=0.02"])
    assert max(gaps(found, replace(lesson.steps[0].setting.scenario, mu=0.02, optimiser="newton"))) < 1e-4
    assert ask(path, "live", ["", "step=2", ["step=2", edit(mu="1")]]) == [True, False, True]
    (shown,) = ask(path, "picture", ["step=2"])
    assert scene_faults(shown["scene"], lesson.steps[1].setting) == []
    assert ask(path, "status", [""])[0]["lesson"]["content"]["title"] == "</script> Mine"


def test_too_low_an_estimate_is_planned_again(monkeypatch):
    monkeypatch.setattr(page, "_page", lambda request, made, *others: "x" * round(1.15 * made.size))
    assert 8e6 < len(page.handout(live(Scenario("II", domain="l-shape")), ChartContext())) < MOST_BYTES
    monkeypatch.setattr(page, "_page", lambda request, made, *others: "x" * MOST_BYTES)
    with pytest.raises(ValueError, match="need over 10 MB"):
        page.handout(live(Scenario()), ChartContext())
