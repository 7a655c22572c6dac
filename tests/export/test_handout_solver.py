"""What a live handout computes, beside what Python does."""

from dataclasses import replace

import numpy as np
import pytest

from fracviz import Scenario, solve
from fracviz.export.handout.page import LIVE_CHARTS
from fracviz.lessons.lesson import built_in
from fracviz.study.difference import difference
from fracviz.views.charts.catalogue import finished_chart
from fracviz.views.charts.plotting import content
from fracviz.views.charts.studies import ChartContext
from fracviz.views.scene import scene
from fracviz.views.truth import truths
from tests.support.handout import ask, differences, link, on_the_page

STROKES = "strokes=1_0.3_-0.4_0.1_0.2_0.5~-1_0.2_0.3_-0.4"
MOVES = "moves=2_0.4_0.5_0.2_0.1_-0.3_0.3~i2~0_-0.2_0.3_0.5_0"


def gaps(found, run):
    """Relative ones: of J, of the control in L², and of the errors."""
    own = solve(run)
    control = found["control"].reshape(own.control.T.shape).T
    size, gap = (np.sqrt((z**2 @ own.mesh.volumes).sum()) for z in (own.control, control - own.control))
    errors = (
        own.errors or (found["errors"] and difference(solve(replace(run, level=run.level - 1)), own)) or {}
    )
    astray = [abs(found["errors"][norm] - error) / max(error, 1e-9) for norm, error in errors.items()]
    return abs(found["cost"] / own.cost - 1), gap / (size or 1), max(astray, default=0)


def drawn_at_random(rng, count):
    for index in range(count):
        problem = ("I", "II", "rotating", "1d")[index % 4]
        lower, upper = np.sort(rng.uniform(-2, 2, 2)).round(2)
        bounds = [(-abs(lower), abs(upper)), (lower, lower), (abs(lower) / 4 + 0.01, 1.0), (lower, upper)]
        lower, upper = bounds[index // 4 % 5 % 4]
        mu = 1e-4 if index % 3 == 0 else 10 ** rng.uniform(-4, 1)
        level = rng.integers(1, 7 if problem == "1d" else 5)
        yield Scenario(problem, rng.integers(1, 21) / 20, mu, lower, upper, int(level))


def test_the_browser_finds_pythons_cost_control_and_errors(handout, rng):
    runs = [*drawn_at_random(rng, 80), Scenario("1d", 1, level=6), Scenario("rotating", 0.05, 1e-4, -2, 2)]
    runs += [Scenario("II", lower=-np.inf, upper=np.inf), Scenario("II", 0.2, 1e-4, -2, 2)]  # J is 5e-5.
    found = ask(handout, "solution", map(link, runs))
    assert all(each["converged"] for each in found)
    assert sum(each["errors"] is not None for each in found) > 60
    worst = np.max([gaps(*pair) for pair in zip(found, runs, strict=True)], axis=0)
    print("J, control, errors:", worst)
    assert (worst < [1e-5, 1e-4, 1e-3]).all()


def test_an_unconverged_solve_says_so(handout):
    query = "problem=rotating&mu=0.001&cards=state,convergence,tradeoff"
    (shown,) = ask(handout, "picture", [query], iterations=1)
    assert shown["scene"]["notice"].startswith("Not converged: the optimiser stopped at a residual of")
    assert not shown["scene"]["passing"]
    ((study, trade),) = ask(handout, "charts", [query], iterations=1)
    assert study["note"].startswith("A solve did not converge")
    assert "did not converge are left out" in trade["note"]


def scene_faults(found, setting, tolerance=5e-4):
    wanted = scene([solve(run) for run in setting.runs], view=setting.view, plays=setting.plays)
    for run in wanted["runs"]:
        del run["parameters"], run["truthKey"]
    if wanted["score"]:
        wanted["score"]["remark"] = wanted["score"]["remark"].replace(", or type a formula", "")
    return differences(found, wanted, tolerance)


def test_its_scenes_are_those_of_the_served_page(handout):
    queries = [
        f"problem=I&s=0.3&level=3&fields={name}" for name in ("misfit", "uncontrolled", "faint", "modes")
    ]
    queries += [
        "problem=I",
        "problem=1d&s=0.1&level=5&fields=chase&pin.problem=1d&pin.s=1&pin.mu=0.01",
        "problem=1d&level=1&fields=modes",
        "problem=II&s=0.05&lower=0.2&upper=0.2&pin.problem=rotating&pin.level=2",
        f"problem=custom&s=0.2&{STROKES}&fields=chase",
        f"problem=custom&target=cos(t)%20(1%20-%20r^2)&source=cos(t)&initial=1%20-%20r^2&{STROKES}&fields=misfit",
        f"problem=rotating&s=0.35&{MOVES}&cards=attempt,hint,attempt-state,attempt-adjoint,score",
        f"problem=1d&lower=0.1&{MOVES}&pin.problem=1d&pin.s=0.2&pin.moves=i1",
        "problem=II&s=0.4&level=3&cards=particles,density,survival",
        "problem=I&level=3&cards=density,survival&start=0.9,0.1",
        "problem=rotating&level=2&start=3,3",
        "problem=1d&s=1&start=0.3,0",
    ]
    found = ask(handout, "picture", queries)
    faults = {
        query: scene_faults(each["scene"], on_the_page(query))
        for query, each in zip(queries, found, strict=True)
    }
    assert {query: lines for query, lines in faults.items() if lines} == {}


def test_errors_and_the_true_cost_are_those_of_the_served_page(handout):
    queries = [f"problem={name}&s=0.6&mu=0.02&lower=0.1&level=3&fields=error" for name in ("I", "1d")]
    for query, found in zip(queries, ask(handout, "picture", queries), strict=True):
        setting = on_the_page(query)
        assert scene_faults(found["scene"], setting, 2e-3) == []
        assert [each["cost"] for each in found["truth"].values()] == [
            each["cost"] for each in truths(setting.runs).values()
        ]
    (other,) = ask(handout, "picture", ["problem=II&fields=error"])
    assert "no exact solution, and its error needs the full fracviz program" in other["scene"]["notice"]
    assert [each["cost"] for each in other["truth"].values()] == ["unknown"]


def test_every_step_of_every_lesson_is_there_and_most_are_live(handout):
    steps = {
        f"lesson={name}&step={number}": step
        for name, lesson in built_in().items()
        for number, step in enumerate(lesson.steps, 1)
    }
    live = dict(zip(steps, ask(handout, "live", steps), strict=True))
    assert [query for query in steps if not live[query]] == [
        f"lesson=rate&step={number}" for number in (1, 2, 3)
    ]
    answers = zip(steps.items(), ask(handout, "picture", steps), ask(handout, "charts", steps), strict=True)
    for (query, step), shown, charts in answers:
        assert scene_faults(shown["scene"], step.setting) == [], query
        for name, chart in zip(step.setting.view.named("chart"), charts, strict=True):
            wanted = content(finished_chart(name, step.setting.runs, ChartContext()))
            note = wanted["note"].removesuffix(
                " For the state's error in L², see the chart “Graded meshes: state”."
            )
            assert differences(chart, wanted | {"note": f"{note} Computed beforehand."}, 1e-9) == []


@pytest.mark.parametrize(
    ("query", "names", "against"),
    [
        (
            "problem=I&s=0.3&level=3",
            "convergence norms split cost active tradeoff",
            "with the exact solution",
        ),
        ("problem=1d&s=0.6&mu=0.01&level=6", "convergence norms slopes layer", "with the exact solution"),
        ("problem=rotating&s=0.25&level=3", "convergence norms split", "with the next finer level"),
        ("problem=I&s=0.2&pin.problem=I&pin.s=0.9", "convergence cost active", "with the exact solution"),
    ],
)
def test_its_charts_are_pythons_on_the_same_levels(handout, query, names, against):
    runs = on_the_page(query).runs
    context = ChartContext(allows=lambda run: run.level <= (6 if run.dim == 1 else 4), against="successive")
    (charts,) = ask(handout, "charts", [f"{query}&cards={names.replace(' ', ',')}"])
    assert against in charts[0]["note"]
    for name, chart in zip(names.split(), charts, strict=True):
        wanted = content(finished_chart(name, runs, context))
        if name == "layer":  # The served page adds the true layers, and sets its guide beside them.
            wanted = {"series": wanted["series"][:2]}
            chart["series"] = chart["series"][:2]
        wanted.pop("note", None)
        if name == "slopes":  # Its title promises less.
            wanted["title"] = "Slopes on coarse meshes"
        # Python splits the error with a finer rule in the boundary cells.
        assert differences(chart, wanted, 2e-2 if name == "split" else 1e-3) == [], name


def test_a_chart_of_distances_warns_first_names_no_cause_and_marks_no_level_without_a_point(handout):
    ((chart, slopes),) = ask(handout, "charts", ["problem=rotating&s=0.35&mu=0.02&cards=convergence,slopes"])
    assert chart["note"] == (
        "On coarse meshes, the slope can differ from the theory. "
        "Each level is compared with the next finer level. The slopes use levels 2 and 3. "
        "Going beyond level 4 needs the full fracviz program."
    )
    assert [curve["label"].split(":")[0] for curve in chart["series"]] == ["control", "state", "theory"]
    assert slopes["note"].startswith("On coarse meshes")


def test_a_chart_that_is_not_live_stays_when_a_slider_moves_and_says_so(handout):
    (before,), (after,) = ask(handout, "charts", ["lesson=grading&step=3", "lesson=grading&step=3&mu=0.05"])
    assert after["series"] == before["series"]
    assert after["title"] == f"{before['title']}: fixed at s = 0.75, μ = 0.1"
    assert after["note"].startswith("This chart does not follow the sliders")


def test_each_chart_is_live_or_says_why_not(handout):
    names = [*LIVE_CHARTS, "optimisers"]
    *live, (absent,) = ask(handout, "charts", [f"problem=II&level=3&cards={name}" for name in names])
    assert all(chart["series"] for (chart,) in live)
    assert absent == {"title": "Optimisers", "note": absent["note"]}
    assert "needs the full fracviz program" in absent["note"]
