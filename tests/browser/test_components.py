"""A user's own apps under `panel serve`: the manual's examples and the design's."""

import re
import sys
from dataclasses import replace

import pytest
from playwright.sync_api import expect

from fracviz import Scenario, solve
from tests.support.server import ROOT, Server, eventually, free_port

pytestmark = pytest.mark.slow

EXAMPLES = re.findall(r"```python\n(.*?)```", (ROOT / "docs/dashboard.md").read_text("utf-8"), re.DOTALL)
HEATERS = Scenario("custom", level=2, target="1 - r^2", lower=0, upper="4 (abs(x) > 0.6)")
DESIGN = (
    f"from fracviz import Scenario\nmy_scenario = {HEATERS!r}\n"
    + (ROOT / "tests/data/public_names.txt").read_text()
)
LESSON = 'format = "fracviz-lesson"\nversion = 3\ntitle = "Mine"\n[[steps]]\ntext = "Look."\ncards = ["peak"]'
APPS = dict(zip(["added", "layout", "two", "driven"], EXAMPLES, strict=True)) | {
    "design": DESIGN,
    "row": DESIGN[: DESIGN.index("\nDashboard(")].rstrip() + ".servable()",
    "released": "from fracviz.dashboard.page import create\n\ncreate().servable()",
    "both": "from fracviz.dashboard import Dashboard, Explorer\n"
    "Dashboard(Explorer(level=1)).servable()\nDashboard(Explorer(level=2)).servable()",
    "tabs": """
import holoviews as hv, numpy as np, panel as pn
from fracviz.dashboard import Dashboard, Explorer
charts = {"Bars <b>": lambda run: hv.Histogram(np.histogram(run.control)), "Bad": lambda run: {}[1]}
fields = {"Wrong": lambda solution: solution.state[:2]}
cards = ["state", "wrong", "bars-b", "bad"]
dashboard = Dashboard(Explorer(level=2), charts=charts, fields=fields, cards=cards, height=650)
pn.Tabs(("Notes", "Some text"), ("Solver", dashboard)).servable()
""",
}


@pytest.fixture(scope="module")
def apps(private_disk_cache, tmp_path_factory):
    """The address under which each of APPS is served by its name."""
    folder, port = tmp_path_factory.mktemp("apps"), free_port()
    (folder / "my-lesson.toml").write_text(LESSON)
    for name, code in APPS.items():
        (folder / f"{name}.py").write_text(code, encoding="utf-8")
    command = (sys.executable, "-m", "panel", "serve", *(f"{name}.py" for name in APPS))
    flags = "--address", "127.0.0.1", "--allow-websocket-origin", f"127.0.0.1:{port}"
    with Server(*flags, command=command, port=port, cwd=folder, path="/") as server:
        yield server.url
        assert server.output.count("Traceback") == server.output.count("the function for 'Bad' failed"), (
            server.output
        )


def stage_of(screen, index, expression):
    return screen(".layout:has(#stage)").nth(index).evaluate(f"({{ fracviz: {{ stage }} }}) => {expression}")


def test_each_example_is_short():
    assert max(len(code.splitlines()) for code in [*EXAMPLES, (ROOT / "app.py").read_text("utf-8")]) <= 40


def test_the_released_app_and_the_driven_example_draw(apps, visit):
    visit(apps + "released?level=2&chart=cost").shows(Scenario(level=2))
    visit(apps + "driven?chart=cost").shows(Scenario("rotating", mu=0.01, lower=1, upper=2, level=3))


def test_additions_show_in_the_menus_links_comparisons_and_snapshots(apps, visit, tmp_path):
    screen, start = visit(apps + "design"), Scenario("rotating", 0.4, 0.01, 1, 2)
    screen.shows(start)
    screen.choose("Problem", "Two heaters")
    screen.choose("Chart to show", "Peak")
    screen.show_fields("Squared state")
    screen.button("Compare").click()
    screen.type("Order s", "0.3")
    link = "problem=two-heaters&s=0.3&pin.problem=two-heaters&fields=squared-state&chart=peak"
    expect(screen.page).to_have_url(re.compile(link))
    screen.page.reload()
    screen.shows(HEATERS, replace(HEATERS, s=0.3))
    expect(screen(".chart .bk-label")).to_have_text(["s = 0.75", "s = 0.3"])

    screen.export().save_as(tmp_path / "a.html")
    saved = visit((tmp_path / "a.html").as_uri())
    assert saved.cards == ["state", "control", "squared-state", "cut", "peak"]
    expect(saved("#parameters")).to_contain_text("Two heaters")
    heights = saved.page.evaluate("fracviz.stage.charts.peak.series[0].y")
    assert heights == pytest.approx(solve(HEATERS).state.max(axis=1))

    screen.button("Lessons").click()
    screen.button("Mine").click()
    expect(screen(".card h2")).to_have_text(["Peak"])
    screen.reset("Return to the first screen")
    screen.shows(start)


def test_the_first_example_opens_with_its_own_cards(apps, visit):
    screen = visit(apps + "added")
    expect(screen(".card h2")).to_have_text(["Control z̄", "Squared state", "Peak"])


@pytest.mark.parametrize(
    ("app", "start"), [("layout", {"level": 3}), ("row", {"mu": 0.01, "lower": 1, "upper": 2})]
)
def test_controls_a_stage_and_a_chart_in_a_users_layout(apps, visit, app, start):
    screen = visit(apps + app, plays=app == "layout", wait=False)
    expect(screen(".card")).to_have_count(3)
    expect(screen(".bk-Legend")).to_contain_text("theory: 0.9")
    assert screen(".layout:has(#stage)").bounding_box()["height"] == 400
    screen.slider("Order s").press("ArrowLeft")
    expect(screen(".bk-Legend")).to_contain_text("theory: 0.89")
    cost = f"{solve(Scenario('rotating', 0.39, **start)).cost:.4g}"
    assert stage_of(screen, 0, "[stage.scene.runs[0].facts[0][1], stage.clock.playing]") == [
        cost,
        app == "layout",
    ]
    assert screen.page.url == apps + app
    if app == "layout":
        expect(screen.page.get_by_text(f"The cost is J = {cost}.")).to_be_visible()


def test_two_explorers_keep_their_values_and_keys_go_to_the_focus(apps, visit):
    screen = visit(apps + "two", wait=False)
    expect(screen(".card")).to_have_count(2)
    screen.page.keyboard.press("ArrowRight")
    screen(".caption").last.click()
    for key in ("ArrowRight", "m"):
        screen.page.keyboard.press(key)
    screen.type("Order s", "0.5")
    screen.type("Control cost μ", "0.01")
    for index, (s, time) in enumerate([(0.5, 0), (1, 1 / 8)]):
        wanted = [f"{solve(Scenario('II', s, 0.01, level=3)).cost:.4g}", time, bool(time)]
        state = "[stage.scene.runs[0].facts[0][1], stage.clock.time, stage.own.mesh]"
        eventually(lambda: stage_of(screen, index, state) == wanted)  # noqa: B023


def test_a_dashboard_in_a_closed_tab_draws_later_and_errors_stay_in_their_cards(apps, visit, tmp_path):
    screen = visit(apps + "tabs?s=0.3", wait=False)
    screen.page.get_by_text("Solver", exact=True).click()
    expect(screen.card("wrong")).to_contain_text("has the shape (2, 61)")
    expect(screen.card("bad")).to_contain_text("The function for “Bad” failed. KeyError: 1")
    expect(screen.card("bars-b").locator(".bk-Figure")).to_be_visible()
    expect(screen.card("bars-b").locator("h2")).to_have_text("Bars <b>")
    expect(screen("#message")).to_be_hidden()
    expect(screen.box("Order s")).to_have_value("0.75")  # The address belongs to the app around it.

    screen.export().save_as(tmp_path / "a.html")
    saved = visit((tmp_path / "a.html").as_uri())
    expect(saved.card("wrong")).to_contain_text("has the shape")
    assert saved.card("bars-b").locator("img").evaluate("(image) => image.naturalWidth") > 300


def test_a_second_dashboard_stands_beneath_the_page_and_has_its_own_keys(apps, visit):
    screen = visit(apps + "both?s=0.5")
    second = screen("#further")
    expect(second.locator("#facts")).to_contain_text(f"{solve(Scenario(level=2)).cost:.4g}")
    second.locator(".caption").first.click()
    screen.page.keyboard.press("m")
    assert [box.is_checked() for box in screen("#show-mesh").all()] == [False, True]
    expect(screen.page).to_have_url(apps + "both?s=0.5&t=0")
