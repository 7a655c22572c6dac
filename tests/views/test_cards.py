import re

import numpy as np
import pytest

from fracviz import Scenario, solve
from fracviz.export.figures import fields_figure
from fracviz.export.panels import active_border
from fracviz.problems.catalogue import PROBLEMS
from fracviz.views import symbols, wording
from fracviz.views.cards import View
from fracviz.views.charts.catalogue import finished_chart
from fracviz.views.charts.studies import ChartContext
from fracviz.views.fields import FIELD_SETS, FIELDS, MEMBERS, named, optimum
from fracviz.views.scene import scene
from fracviz.views.script import joined
from fracviz.views.setting import Setting

ROTATING = Scenario("rotating", level=3)


def names(shown):
    return [card["name"] for card in shown["view"]["cards"]]


def test_each_name_gives_its_field():
    solution = solve(Scenario(level=2))
    assert {name: field.title for name, field in named([*FIELDS], solution).items()} == FIELDS
    for name, (_, make) in FIELD_SETS.items():
        assert [field.title for field in make(solution, lambda *_: None)] == [
            FIELDS[m] for m in MEMBERS[name]
        ]


def test_the_target_and_the_state_share_a_scale():
    target, control, state = scene([solve(ROTATING)], "chase")["panels"]
    assert target["limit"] == state["limit"] == pytest.approx(1, abs=1e-3)
    assert control["limit"] == 0.5
    assert scene([solve(ROTATING)])["panels"][0]["limit"] < 0.1


def test_a_field_that_a_run_lacks_gives_way():
    square = scene(
        [solve(Scenario("II", domain="square", level=1))], view=View(("cost", "state-error"), "state-error")
    )
    assert (names(square), square["view"]["lead"]) == (["cost", "state", "control", "adjoint"], "")
    assert "no error to show" in square["notice"]
    assert names(scene([solve(Scenario("1d", level=1))], view=View(("mode-4",))))[0] == "mode-1"


def test_menus_change_their_own_cards_alone():
    setting = Setting(ROTATING, cards=("cost", "state", "active"), lead="active")
    assert setting.with_fields("faint").cards == ("cost", "state", "faint", "active")
    changed = setting.with_chart("split", "active")
    assert (changed.cards, changed.lead) == (("cost", "state", "split"), "split")
    assert Setting(ROTATING).with_fields("chase").with_chart("cost") == Setting(
        ROTATING, None, "chase", "cost"
    )
    assert (
        Setting(ROTATING, cards=("state", "cut", "cost", "time", "space", "layer"), lead="layer")
        .with_fields("modes")
        .lead
        == ""
    )


def test_no_internal_name_shows():
    runs = [Scenario("custom", domain="two-discs", level=1), Scenario("rotating", level=1, optimiser="bfgs")]
    assert wording.labels(runs) == ["Your own problem, Two discs", "A rotating target, Disc"]
    shown = scene([solve(run) for run in runs])
    said = str([shown["data"], shown["results"], *(run["parameters"] for run in shown["runs"])])
    assert not re.search("custom|two-discs|bfgs", said)


def test_the_results_add_up():
    runs = [solve(Scenario("II", mu=mu, level=2, T=2)) for mu in (1, 0.1)]
    heading, tracking, control, cost, _ = wording.results(runs)
    assert heading == ["", "μ = 1", "μ = 0.1", "change"]
    assert float(tracking[2]) + float(control[2]) == pytest.approx(runs[1].cost, rel=1e-3)
    assert float(cost[3].replace("−", "-")[:-1]) == pytest.approx(
        100 * (runs[1].cost / runs[0].cost - 1), rel=0.05
    )


@pytest.mark.parametrize("problem", PROBLEMS)
def test_every_problem_states_its_data(problem):
    (title, text), _ = symbols.data(Scenario(problem))
    assert title == PROBLEMS[problem].title
    assert re.match(r"u_d, f and u₀ are built so|u_d = .*,  f = .*,  u₀ = ", text)


def test_the_stated_solution_of_problem_one_is_the_exact_one():
    scenario, (x, y), t = Scenario(s=0.3, mu=0.02, T=2), (0.3, 0.4), 0.7
    assert "ū = x (1 − r²)ˢ cos t and p̄ = −0.1 (1 − r²)ˢ sin(T − t)" in symbols.data(scenario)[0][1]
    exact, where = scenario.data.exact, (np.array([[x, y]]), np.array([t]))
    assert exact.state.at(*where) == pytest.approx(x * 0.75**0.3 * np.cos(t))
    assert exact.adjoint.at(*where) == pytest.approx(-0.1 * 0.75**0.3 * np.sin(2 - t))


def test_active_shares_have_a_total_and_the_whole_scale():
    chart = finished_chart("active", [Scenario("rotating", mu=1e-4, level=2)], ChartContext())
    lower, upper, both = chart.series
    np.testing.assert_allclose(both.y, lower.y + upper.y)
    assert chart.y_range[0] < 0 < 100 < chart.y_range[1]
    assert chart.axes.timed


@pytest.mark.parametrize("scenario", [Scenario(level=4), Scenario("1d", level=6)], ids=["disc", "interval"])
def test_a_figure_outlines_the_active_set(scenario):
    solution = solve(scenario)
    figure, set_time = fields_figure([solution], [optimum(solution)])
    set_time(0.1)
    (border,) = [
        part
        for axes in figure.axes
        for part in axes.collections
        if part.get_label() == "active set" and part.get_segments()
    ]
    radii = np.linalg.norm(np.array(border.get_segments())[:, :, : scenario.dim], axis=2)
    # z̄ = min(sin(T − t) (1 − r²)ˢ, ½) is at its bound within a circle.
    assert np.abs(radii - np.sqrt(1 - (0.5 / np.sin(0.9)) ** (1 / 0.75))).max() < 1.5 * scenario.h
    assert len(radii) == len(active_border(solution.mesh, solution.active[solution.step_at(0.1)])) >= 2


@pytest.mark.parametrize("entry", ["dashboard/web/connect.js", "export/handout/web/main.js"])
def test_a_joined_script_defines_each_module_before_its_use_and_can_stand_in_html(entry):
    script, defined = joined(entry), set()
    for name, is_definition in re.findall(r'modules\["(.*?)"\]( = )?', script):
        assert is_definition or name in defined
        defined.add(name)
    assert len(defined) > 20
    assert not re.search(r"^(import|export) |</script|<!--", script, re.MULTILINE)
