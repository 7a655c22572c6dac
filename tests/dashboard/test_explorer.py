"""The explorer from Python, with no browser and no event loop."""

import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from dataclasses import fields, replace

import holoviews as hv
import numpy as np
import panel as pn
import pytest
from bokeh.models import Legend, Plot

from fracviz import Scenario, Stroke, solve
from fracviz.dashboard import Controls, Explorer, Stage, drawing
from fracviz.dashboard.limits import Limits
from fracviz.dashboard.status import box_texts, flags, formula_readings
from fracviz.parameters import PARAMETERS
from fracviz.views.charts.catalogue import CHARTS, LOGARITHMIC, finished_chart
from fracviz.views.charts.studies import ChartContext
from fracviz.views.setting import DisplayOptions, Setting
from tests.support.server import eventually

OWN = Scenario("custom", level=2, domain="square", target="x")


def settled(explorer):
    eventually(lambda: not explorer.busy)
    return explorer.solution.scenario


def test_every_field_is_a_parameter_with_the_tables_label_and_default():
    assert {field.name for field in fields(Scenario)} == set(PARAMETERS)
    explorer = Explorer()
    for name, entry in PARAMETERS.items():
        assert (getattr(explorer, name), explorer.param[name].label) == (
            getattr(Scenario(), name),
            entry.label,
        )


def test_an_assignment_is_solved_without_waiting_for_it():
    explorer = Explorer(Scenario("rotating", level=2), s=0.4)
    explorer.mu = 1e-6  # Python may go beyond the end of the slider.
    wanted = Scenario("rotating", 0.4, 1e-6, level=2)
    assert explorer.scenario == settled(explorer) == wanted
    assert (explorer.wait().cost, explorer.error) == (solve(wanted).cost, "")


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"mu": -1}, "mu must be"),
        ({"s": 0.5, "lower": 3}, "lower must not exceed upper"),
        ({"s": 0.5, "colour": 1}, "'colour' is not a known setting"),
        ({"s": 0.5, "level": 9}, "level may be at most 6"),
        ({"s": 0.5, "cards": ["pie"]}, "each of cards"),
        ({"target": "x"}, "target belongs to “Your own problem”"),
    ],
)
def test_a_bad_value_changes_nothing(values, message):
    explorer, events = Explorer(level=1), []
    explorer.param.watch(events.append, [*PARAMETERS, "scenario", "cards"])
    with pytest.raises(ValueError, match=message):
        explorer.param.update(**values)
    assert (explorer.scenario, explorer.s, events) == (Scenario(level=1), 0.75, [])


@pytest.mark.parametrize("name", ["scenario", "solution", "busy", "error"])
def test_results_are_read_only(name):
    with pytest.raises(TypeError, match=f"{name} is read-only"):
        setattr(Explorer(level=1), name, None)


def test_an_update_is_checked_together_and_seen_once(count_calls):
    explorer, seen = Explorer(level=1), []
    explorer.wait()
    submitted = count_calls(explorer.worker, "submit")
    explorer.param.watch(
        lambda *events: seen.append((explorer.lower, explorer.scenario.upper)), ["lower", "upper"]
    )
    with explorer.param.update(lower=1, upper=2):
        assert (seen, len(submitted)) == ([(1, 2)], 1)
    assert explorer.wait().scenario == Scenario(level=1)


def test_a_watcher_may_assign_and_its_value_is_checked_too():
    explorer = Explorer(level=1)
    explorer.param.watch(lambda event: setattr(explorer, "mu", event.new), "s")
    explorer.s = 0.5
    assert explorer.wait().scenario == Scenario(s=0.5, mu=0.5, level=1)


def test_wait_reports_a_formula_that_fails_in_the_solve_once():
    explorer = Explorer(OWN)
    explorer.wait()
    explorer.param.update(s=0.3, target="log(x)")
    with pytest.raises(ValueError, match="target is not finite"):
        explorer.wait()
    assert explorer.wait().scenario == replace(OWN, s=0.3)


def test_a_refused_bound_is_marked_and_is_applied_once_the_other_makes_room():
    explorer = Explorer(OWN)
    explorer.wait()
    explorer.enter("upper", "x")
    assert (settled(explorer), box_texts(explorer)["upper"]) == (OWN, "x")
    assert "must not exceed" in formula_readings(explorer)["upper"]["mistake"]
    explorer.enter("lower", "-0.6")  # They still cross, and the new bound must not be blamed.
    assert (settled(explorer), list(explorer.drafts)) == (replace(OWN, lower=-0.6), ["upper"])
    explorer.enter("lower", "-2")
    assert (explorer.wait().cost, explorer.drafts) == (pytest.approx(0.6213, abs=5e-5), {})


@pytest.mark.parametrize("way", [["I"], ["II", "exact"], ["1d"]])
def test_bounds_and_the_domain_return_with_their_problem(way):
    own = replace(OWN, lower=-0.2, upper="0.1+r/2")
    explorer = Explorer(own)
    for problem in (*way, "custom"):
        explorer.problem = problem
    assert explorer.scenario == own


def test_only_the_formula_at_fault_is_dropped_from_a_link():
    run = Scenario("custom", 0.3, level=2, domain="l-shape", target="log(x)", source="1")
    explorer = Explorer(level=1)
    explorer.open(Setting(run, replace(run, s=0.5, initial="1/0/x"), chart="cost"), DisplayOptions())
    kept = replace(run, target=None)
    assert (settled(explorer), explorer.pinned, explorer.cards[-1]) == (kept, replace(kept, s=0.5), "cost")
    assert list(explorer.drafts) == ["target"]


def test_edits_during_a_slow_solve_survive_a_later_bad_formula(monkeypatch):
    explorer, go, draw = Explorer(OWN), threading.Event(), drawing._send_scenes
    explorer.wait()
    monkeypatch.setattr(drawing, "_send_scenes", lambda *arguments: (go.wait(30), draw(*arguments)))
    for name, text in {"level": "3", "source": "1", "initial": "log(x)"}.items():
        explorer.enter(name, text)
    go.set()
    assert (settled(explorer), list(explorer.drafts)) == (replace(OWN, level=3, source="1"), ["initial"])


def test_a_domain_that_spoils_a_formula_is_taken_back_alone():
    explorer = Explorer(own := replace(OWN, domain="disc", target="log(1.1 - r)"))
    explorer.wait()
    explorer.change({"domain": "square", "s": 0.3})
    assert (settled(explorer), explorer.drafts) == (replace(own, s=0.3), {})


def test_paint_keeps_its_tools_on_the_interval_and_a_second_clear_is_no_step():
    explorer, stroke = Explorer(OWN), Stroke(1, 0.3, [(0, 0)])
    explorer.paint(stroke)
    explorer.domain = "interval"
    for _ in range(2):
        assert flags(explorer)["paint"]
        explorer.paint(None)
    explorer.undo_paint()
    assert explorer.strokes == (stroke,)


def test_widgets_follow_the_explorer_and_change_it():
    explorer = Explorer(level=1)
    s, mu, bounds = Controls(explorer, ["s", "mu", "upper"]).select(pn.widgets.Widget)
    own = pn.widgets.FloatSlider.from_param(explorer.param.s)
    explorer.param.update(s=0.3, mu=0.01, lower=1, upper=2)
    assert (s.value, own.value, own.start, mu.value, bounds.value) == (0.3, 0.3, 0.05, -2, (1, 2))
    own.value, mu.value = 0.6, -3
    assert (s.value, explorer.mu) == (0.6, 0.001)


def test_a_slider_goes_back_after_a_refused_move():
    explorer = Explorer(level=1, limits=Limits(max_level=2))
    (level,) = Controls(explorer, ["level"]).select(pn.widgets.Widget)
    level.value = 2
    level.value = 3
    assert level.value == explorer.level == 2


def test_many_pages_can_be_built_at_once():
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1e-5)
    try:
        with ThreadPoolExecutor(8) as pool:
            built = list(pool.map(lambda _: Controls(Explorer(level=1), ["bounds"]), range(60)))
    finally:
        sys.setswitchinterval(interval)
    assert {controls.sliders[0].value for controls in built} == {(-0.5, 0.5)}


def test_components_name_what_is_wrong_with_their_arguments():
    explorer = Explorer(level=1)
    for make, message in [
        (lambda: Controls(explorer, ["sigma"]), "each name must be one of"),
        (lambda: Stage(explorer, cards=["pie"]), "each of cards must be one of"),
        (lambda: Stage(Scenario()), "must be an Explorer, not Scenario"),
        (lambda: explorer.chart("pie"), "chart must be one of"),
    ]:
        with pytest.raises((ValueError, TypeError), match=message):
            make()
    # A refused component that still watched the explorer would fail at the next result.
    assert not explorer.param.watchers.get("scenes")


def test_a_chart_follows_the_explorer_with_its_axes_and_its_legend():
    explorer = Explorer(problem="1d", level=3, limits=Limits(max_level=1))
    dynamic = explorer.chart("convergence")
    assert isinstance(dynamic, hv.DynamicMap)
    figure = pn.pane.HoloViews(dynamic).get_root().select_one({"type": Plot})
    for change in ({"s": 0.2, "mu": 0.01}, {"pinned": Scenario("1d", 1, level=3)}, {"pinned": None}):
        explorer.param.update(**change)
        explorer.wait()
        chart = finished_chart(
            "convergence", explorer.setting.runs, ChartContext(allows=explorer.limits.allows)
        )
        items = figure.select_one({"type": Legend}).items
        assert [item.label.value for item in items] == [series.label for series in chart.series]
        for item, series in zip(items, chart.series, strict=True):
            np.testing.assert_array_equal(item.renderers[0].data_source.data["y"], series.y)
        assert ((figure.y_range.start, figure.y_range.end), figure.title.text) == (chart.y_range, chart.title)


@pytest.mark.parametrize("name", CHARTS)
def test_the_kind_of_each_charts_axes_is_known_beforehand(name):
    chart = finished_chart(name, [Scenario("1d", level=2)], ChartContext(allows=lambda run: run.level < 4))
    assert chart.series
    assert (chart.axes.log_x, chart.axes.log_y) == LOGARITHMIC[name]
