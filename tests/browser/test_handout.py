"""The live handout, as a student meets it."""

import re
from dataclasses import replace
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect

from fracviz import Scenario, solve
from fracviz.export.formats import export
from fracviz.lessons.lesson import built_in
from fracviz.solver.game import played
from tests.support.handout import on_the_page
from tests.support.screen import DESKTOP
from tests.support.server import WATCHED, Server, static_host

pytestmark = pytest.mark.slow

START = "#problem=rotating&s=0.35&mu=0.02"
STARTED = Scenario("rotating", 0.35, 0.02)


@pytest.fixture
def host(handout):
    with static_host(handout.parent) as address:
        yield address


def setting_in(screen, pattern):
    expect(screen.page).to_have_url(re.compile(pattern))
    return on_the_page(urlsplit(screen.page.url).fragment)


def chart_says(screen, words):
    """On a phone the chart is folded into a tab."""
    screen.settle()
    if folded := screen.button("Convergence").count():
        screen.button("Convergence").click()
    expect(screen(".chart")).to_contain_text(words)
    if folded:
        screen.button("All cards").click()


def test_offline_its_sliders_solve_and_its_address_follows(handout, visit, device):
    screen = visit(handout.as_uri() + START, device, offline=True)
    screen.shows(STARTED)
    screen.settle()
    assert screen.illegible() == []
    chart_says(screen, "next finer level. The slopes use levels 2 and 3")
    for name, key in [("Order s", "Right"), ("Control cost μ", "Right"), ("Mesh level", "Left")]:
        screen.slider(name).press(f"Arrow{key}")
    screen.slider("Lower bound a").press("End")
    screen.shows(run := Scenario("rotating", 0.4, 0.022, 0.5, level=3))
    # With both handles in one place, each side of it still takes its own.
    track = screen("#bounds .slider")
    track.click(position={"x": 2, "y": 10})
    track.click(position={"x": track.bounding_box()["width"] - 2, "y": 10})
    screen.shows(run := replace(run, lower=-2, upper=2))
    screen.type("Mesh level", "5")
    screen.says("level goes from 1 to 4; a finer one needs the full fracviz program")
    assert setting_in(screen, "upper=2").scenario == run

    screen.choose("Problem", "On the interval")
    screen.shows(replace(run, problem="1d"))
    chart_says(screen, "with the exact solution")
    screen.page.go_back()
    screen.shows(run)
    screen.page.goto(f"{handout.as_uri()}#problem=II&s=0.33&mu=none")
    screen.says("mu must be a number")
    screen.shows(Scenario("II", 0.35))
    assert [url for url in screen.requests if not url.startswith(("blob:", handout.as_uri()))] == []
    assert (len(screen.page.workers), screen.overflow()[0]) == (1, 0)


def test_paint_compare_the_game_the_particles_and_the_menus(handout, visit):
    screen = visit(f"{handout.as_uri()}#problem=rotating&level=3", offline=True)
    screen.choose("Problem", "Your own problem")
    screen.button("Start from a blank target").click()
    screen.button("Paint a target").click()
    screen.stroke((0.4, 0.4), (0.6, 0.5))
    screen.shows(run := setting_in(screen, "strokes=1_").scenario)
    assert (run.target, run.level) == (None, 3)
    screen.button("Hot").click()
    screen.compare_with_ordinary_heat()
    screen.shows(replace(run, s=1), run)
    screen.choose("Chart to show", "Cost over time")
    expect(screen(".chart .legend")).to_contain_text("tracking, pinned")
    screen.button("Compare").click()
    screen.show_fields("Eigenfunctions")
    expect(screen.card("mode-1")).to_contain_text("λ = 3.")
    screen.page.keyboard.press("s")
    expect(screen(".surface")).to_have_count(1)

    screen.button("Game").click()
    screen.stroke((0.6, 0.3), (0.7, 0.5))
    screen.button("Improve").click()
    cost = played(run, setting_in(screen, "moves=1_.*~i1").attempt).cost
    expect(screen(".score tr").nth(1).locator("td").last).to_have_text(f"{cost:.4f}")

    screen.button("Particles").click()
    screen.settle()
    screen.page.mouse.click(*screen.middle(".particles .sheet", right=0.3))
    expect(screen.card("density")).to_contain_text(re.compile(r"from \(0\.[5-8]"))
    screen.settle()
    assert screen.illegible() == []


def test_a_lesson_has_live_sliders_beside_its_precomputed_steps(handout, visit):
    screen, lessons = visit(handout.as_uri() + START, offline=True), built_in()
    screen.page.keyboard.press("p")
    screen.open_lesson(lessons["rate"])
    screen.shows(run := lessons["rate"].steps[0].setting.scenario)
    screen.settle()
    assert screen.illegible() == []
    screen.slider("Order s").press("ArrowRight")
    screen.shows(replace(run, s=0.3, level=6))
    expect(screen("#notice")).to_have_text("This file solves up to level 6.")
    expect(screen("#altered")).to_be_visible()
    screen.settle()
    assert screen.illegible() == []
    screen.reset()
    screen.shows(run)
    screen.open_lesson(lessons["projection"])
    screen.button("Next").click()
    screen.type("Control cost μ", "0.05")
    screen.shows(replace(lessons["projection"].steps[1].setting.scenario, mu=0.05))
    screen.button("Leave the lesson").click()
    screen.shows(STARTED)


def test_on_a_static_host_and_in_a_sandboxed_frame(handout, host, visit):
    embedded = '<iframe src="course.html#problem=II&s=0.5" sandbox="allow-scripts" width=1200 height=680>'
    handout.with_name("index.html").write_text(f'<link rel="icon" href="data:,">{embedded}</iframe>')
    frame = visit(f"{host}/index.html", wait=False).page.frame_locator("iframe")
    expect(frame.locator("#facts dd").first).to_have_text(f"{solve(Scenario('II', 0.5)).cost:.4g}")
    frame.get_by_role("slider", name="Order s").press("ArrowLeft")
    expect(frame.locator("#facts dd").first).to_have_text(f"{solve(Scenario('II', 0.45)).cost:.4g}")
    expect(frame.locator(".chart .legend")).to_contain_text("theory: 0.95")

    screen = visit(f"{host}/course.html", {"viewport": {"width": 1000, "height": 600}})
    screen.settle()
    assert screen.illegible() == []


@pytest.mark.parametrize("accident", ["the login has ended", "the server is gone"])
def test_save_needs_nothing_from_the_server(classroom, handout, visit, tmp_path, accident):
    screen = visit(classroom.url.replace("/app", "/handout"), wait=False)
    screen.log_in("jumps")
    screen.type("Order s", "0.5")
    screen.shows(Scenario(s=0.5))
    screen.page.context.clear_cookies()  # A restart ends the login in the same way.
    screen.page.context.set_offline(accident == "the server is gone")
    with screen.page.expect_download() as saved:
        screen.page.get_by_role("link", name="Save").click()
    screen.says("opens on its first screen")
    saved.value.save_as(path := tmp_path / saved.value.suggested_filename)
    assert (path.name, path.stat().st_size) == (
        "fracviz.html",
        pytest.approx(handout.stat().st_size, rel=1e-3),
    )

    copy = visit(path.as_uri(), offline=True)
    copy.shows(Scenario())
    copy.type("Control cost μ", "0.05")
    copy.shows(Scenario(mu=0.05))
    copy.settle()
    assert copy.illegible() == []
    with copy.page.context.browser.new_context(java_script_enabled=False) as context:
        (page := context.new_page()).goto(path.as_uri())
        expect(page.get_by_text("scripts cannot run here")).to_be_visible()


def test_the_page_orders_a_handout_of_what_it_shows(visit):
    with Server(command=WATCHED) as server:  # It writes the order in place of the handout.
        screen = visit(server.url + START.replace("#", "?"))
        assert screen.export("Handout that solves (HTML)").path().read_text() == f"a handout of {STARTED!r}"
        screen.page.goto("about:blank")


def test_where_scripts_are_blocked_each_file_shows_a_picture_and_help(handout, browser):
    (snapshot,) = export(Scenario("1d", level=2), handout.with_name("snapshot.html"))
    # An old browser may run the file's first script, and fail in the main one.
    guarded = handout.with_name("guarded.html")
    guarded.write_bytes(snapshot.read_bytes().replace(b"const modules = {};", b"unknown syntax", 1))
    for path in (handout, snapshot, guarded):
        with browser.new_context(**DESKTOP, java_script_enabled=path == guarded) as context:
            (page := context.new_page()).goto(path.as_uri())
            expect(page.get_by_text("scripts cannot run here")).to_be_visible()
            expect(page.get_by_text("Solving…")).to_be_hidden()
            assert page.locator("#still img").bounding_box()["height"] > 250
