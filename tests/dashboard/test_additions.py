"""A user's charts, fields, problems and lessons."""

from dataclasses import replace

import holoviews as hv
import numpy as np
import pytest

from fracviz import Scenario, solve
from fracviz.dashboard import Dashboard, Explorer, downloads, links, query
from fracviz.dashboard.figures import card_content
from fracviz.export import snapshot
from fracviz.runtime.progress import silent
from fracviz.views.charts.by_name import chart_of
from fracviz.views.charts.studies import ChartContext
from fracviz.views.scene import scene_of
from fracviz.views.setting import DisplayOptions
from tests.support.meshes import irregular

HEATERS = Scenario("custom", level=2, target="1 - r^2", lower=0, upper="4 (abs(x) > 0.6)")


def peak(solution):
    return hv.Curve((solution.times, solution.state.max(axis=1)), "t", "max u")


def explorer_with(start=None, **additions):
    return Dashboard(Explorer(start or Scenario(level=2)), **additions).explorer


def read(explorer, text):
    opened = links.read(query.decode(text), explorer.limits, explorer.uploads, explorer.home)
    assert opened.complaints == []
    return opened


def shown(explorer):
    return scene_of(explorer.setting, [solve(run) for run in explorer.setting.runs], silent)


@pytest.mark.parametrize(
    ("additions", "message"),
    [
        ({"charts": {"Cost": peak}}, "'cost' in links, but that name is taken"),
        ({"charts": {"A b": peak}, "fields": {"a-B": peak}}, "'a-b' in links"),
        ({"problems": {"II": HEATERS}}, "'ii' in links"),
        ({"charts": {"?": peak}}, "a letter or a digit"),
        ({"charts": [peak]}, "charts must be a dictionary"),
        ({"fields": {"A": 3}}, "must be a function"),
        ({"problems": {"A": "II"}}, "must be a Scenario"),
        ({"problems": {"A": Scenario(level=8)}}, "level may be at most 6"),
    ],
)
def test_a_bad_addition_is_named(additions, message):
    with pytest.raises((ValueError, TypeError), match=message):
        explorer_with(**additions)


def test_additions_belong_to_one_explorer():
    explorer_with(charts={"Peak": peak})
    with pytest.raises(ValueError, match="each of cards"):
        Explorer(level=1).cards = ["peak"]


@pytest.mark.parametrize(
    "start", [Scenario(level=2), replace(HEATERS, s=0.3, source="1"), Scenario("II", domain=irregular())]
)
@pytest.mark.parametrize("cards", [None, ["state", "peak"]])
def test_every_state_comes_back_from_its_link(start, cards):
    explorer = explorer_with(start, charts={"Peak": peak}, problems={"Two heaters": HEATERS}, cards=cards)
    for act in [
        lambda: None,
        lambda: explorer.param.update(s=0.75, mu=0.01),
        lambda: explorer.change({"source": None}),
        lambda: explorer.change({"problem": "two-heaters", "s": 0.2}),
        lambda: explorer.request(explorer.setting.with_pinned(explorer.scenario)),
        lambda: explorer.change({"problem": "I", "cards": ()}),
        lambda: explorer.request(explorer.setting.with_chart("peak")),
        lambda: explorer.open_lesson("projection", 1),
        lambda: explorer.open(explorer.home, DisplayOptions()),
    ]:
        act()
        link = links.write(explorer.setting, explorer.bookmark, explorer.home)
        assert read(explorer, link).setting == explorer.setting, link
    assert link == ""


def test_a_problem_keeps_its_title_until_its_data_change():
    explorer = explorer_with(problems={"Two <b>heaters": HEATERS})
    explorer.request(explorer.setting.with_pinned(explorer.scenario))
    explorer.param.update(problem="two-b-heaters", s=0.3)
    assert links.write(explorer.setting, None, explorer.home).startswith("problem=two-b-heaters&s=0.3&pin.")
    assert [run["label"] for run in shown(explorer)["runs"]] == ["Problem I", "Two <b>heaters"]
    explorer.reset()
    assert explorer.scenario == HEATERS
    explorer.param.update(target="x", s=0.3)
    explorer.reset()
    assert explorer.scenario == replace(HEATERS, target="x")
    assert shown(explorer)["data"][0][0] == "Your own problem"


@pytest.mark.parametrize(
    ("function", "message"),
    [
        (lambda solution: 1 / 0, "ZeroDivisionError: division by zero"),
        (lambda solution: None, "must be an array of real numbers"),
        (lambda solution: solution.state * 1j, "must be an array of real numbers"),
        (lambda solution: solution.state[:2], "has the shape (2, 61)"),
        (lambda solution: solution.state * np.nan, "must be finite"),
    ],
)
def test_a_field_that_fails_spoils_its_own_card_alone(function, message):
    fields = {"Bad": function, "Good": lambda solution: solution.control**2}
    scene = shown(explorer := explorer_with(fields=fields, cards=["bad", "good", "state"]))
    assert message in scene["failures"]["bad"]
    assert [card["kind"] for card in scene["view"]["cards"]] == ["failure", "field", "field"]
    good = scene["runs"][0]["fields"][[panel["name"] for panel in scene["panels"]].index("good")]
    np.testing.assert_array_equal(good["values"], explorer.wait().control ** 2)
    assert good["on"] == "cells"


def test_curves_become_series_and_anything_else_is_left_to_holoviews():
    charts = {
        "Peak": lambda solution: (
            peak(solution).opts(color="red", logy=True) * hv.Scatter([(1, 2)], label="p")
        ),
        "Stairs": lambda solution: peak(solution).opts(interpolation="steps-mid"),
        "Gap": lambda solution: hv.Curve([1, np.nan, 2]),
        "Text": lambda solution: "peak",
    }
    explorer = explorer_with(charts=charts)
    explorer.pinned = Scenario(s=0.3, level=2)
    made = {name: chart_of(explorer.setting, name.lower(), ChartContext()) for name in charts}
    styles = [(series.label, series.style.colour, series.style.dash) for series in made["Peak"].series]
    assert (styles[::2], made["Peak"].axes.log_y) == (
        [("s = 0.3", "red", "dotted"), ("s = 0.75", "red", "solid")],
        True,
    )
    np.testing.assert_array_equal(made["Peak"].series[0].y, solve(explorer.pinned).state.max(axis=1))
    assert "ready" in card_content(made["Gap"])
    assert "ready" in card_content(made["Stairs"])
    assert "must return a HoloViews element such as hv.Curve, but it returned str" in made["Text"].note


def test_a_lesson_may_show_the_users_cards_but_a_handout_cannot(tmp_path):
    text = 'format = "fracviz-lesson"\nversion = 3\ntitle = "My lesson"\n[[steps]]\ntext = "t"\n'
    (tmp_path / "a.toml").write_text(
        text + 'cards = ["state", "peak"]\nfull = "peak"\nscenario = { level = 1 }'
    )
    explorer = explorer_with(charts={"Peak": peak}, lessons=[tmp_path / "a.toml"])
    opened = read(explorer, "lesson=my-lesson")
    assert (opened.setting.cards, opened.look.full) == (("state", "peak"), "peak")

    message, lesson = {"suffix": ".html", "look": {"full": "peak"}, "live": True}, opened.bookmark.lesson
    request, _ = downloads.read_request(message, opened.setting, lesson, explorer.limits)
    assert (request.setting.cards, request.look) == (("state",), DisplayOptions())
    with pytest.raises(ValueError, match="a handout cannot hold it"):
        downloads.read_request(message | {"lesson": True}, opened.setting, lesson, explorer.limits)
    request, _ = downloads.read_request(
        message | {"lesson": True, "live": False}, opened.setting, lesson, explorer.limits
    )
    assert "<html" in snapshot.snapshot(request, ChartContext())


@pytest.mark.parametrize(
    ("change", "key"),
    [
        (lambda curve: curve.opts(logx=True), "figure"),
        (lambda curve: hv.NdOverlay(dict.fromkeys(range(8), curve)), "figure"),
        (lambda curve: hv.NdOverlay(dict.fromkeys(range(10), curve)), "ready"),
        (lambda curve: curve.opts(color="k"), "ready"),
        (lambda curve: curve.redim.range(t=(0, 5)), "ready"),
        (lambda curve: hv.Image(np.eye(3)).opts(colorbar=True), "ready"),
        (lambda curve: curve + curve, "ready"),
        (lambda curve: curve * hv.HLine(0), "ready"),
    ],
)
def test_a_chart_is_drawn_as_it_was_described_also_in_a_comparison(change, key):
    explorer = explorer_with(charts={"My chart": lambda solution: change(peak(solution))}, cards=["My chart"])
    for pinned in (None, Scenario(s=0.3, level=2)):
        explorer.pinned = pinned
        assert key in card_content(chart := chart_of(explorer.setting, "my-chart", ChartContext()))
    assert snapshot._chart(chart).keys() & {"series", "image"}


def test_a_lesson_may_name_the_users_problem(tmp_path):
    text = 'format = "fracviz-lesson"\nversion = 3\ntitle = "L"\n'
    steps = ['scenario = { problem = "heaters", s = 0.3 }', 'pinned = { problem = "II" }']
    (tmp_path / "a.toml").write_text(text + "".join(f'[[steps]]\ntext = "t"\n{step}\n' for step in steps))
    explorer = explorer_with(problems={"Heaters": HEATERS}, lessons=[tmp_path / "a.toml"])
    explorer.open_lesson("l", 1)
    assert (explorer.scenario, explorer.setting.titles) == (replace(HEATERS, s=0.3), ["", "Heaters"])
