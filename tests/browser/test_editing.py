"""What is typed or dragged is neither lost nor contradicted, however late the server answers."""

from contextlib import contextmanager
from dataclasses import replace

import pytest
from playwright.sync_api import expect

from fracviz import Scenario, Stroke
from fracviz.dashboard import links
from fracviz.forms.scenario_file import dumps
from fracviz.lessons.lesson import built_in
from fracviz.views.setting import Setting
from tests.support.meshes import irregular

pytestmark = pytest.mark.slow


@contextmanager
def stalled(server):
    server.process.suspend()
    try:
        yield
    finally:
        server.process.resume()


def test_enter_without_typing_changes_nothing(server, visit):
    screen = visit(server.url + "?problem=custom&target=x&level=2&chart=cost")
    screen.type("Mesh level", "1")
    screen.shows(Scenario("custom", target="x", level=1))
    screen.slider("Mesh level").press("ArrowRight")
    expect(screen.box("Mesh level")).to_have_value("2")
    for name in ("Mesh level", "Target"):
        screen.box(name).press("Enter")
    screen.type("Control cost μ", "0.01")
    screen.shows(Scenario("custom", target="x", level=2, mu=0.01))


def test_an_answer_leaves_typing_alone(server, visit):
    screen = visit(server.url + "?problem=1d&level=7&chart=cost")
    with stalled(server):
        screen.choose("Problem", "The exact family")  # The answer lowers the level to 6.
        screen.box("Mesh level").fill("3")
    expect(screen.box("(k, ℓ) of v")).to_be_visible()
    expect(screen.box("Mesh level")).to_have_value("3")
    screen.box("Mesh level").press("Enter")
    screen.shows(Scenario("exact", level=3))


def test_an_answer_leaves_text_selected_for_typing_over(server, visit):
    screen = visit(server.url + "?problem=1d&level=7&chart=cost")
    with stalled(server):
        screen.choose("Problem", "The exact family")
        screen.box("Mesh level").select_text()
    expect(screen.box("Mesh level")).to_have_value("6")
    screen.page.keyboard.type("3\n")
    screen.shows(Scenario("exact", level=3))


def test_an_edit_that_crosses_an_answer_wins(server, visit):
    screen = visit(server.url + "?problem=1d&level=7&chart=cost")
    with stalled(server):
        screen.choose("Problem", "The exact family")
        screen.type("Mesh level", "3")
    screen.shows(Scenario("exact", level=3))
    expect(screen.box("Mesh level")).to_have_value("3")
    expect(screen.slider("Mesh level")).to_have_attribute("aria-valuenow", "3.0")


def test_quick_ticks_for_cards_all_count(server, visit):
    screen = visit(server.url + "?level=2&chart=cost")
    screen.button("View…").click()
    with stalled(server):
        for title in ("State ū", "Adjoint p̄", "Along a cut"):
            screen.page.get_by_role("checkbox", name=title, exact=True).uncheck()
    screen.page.get_by_role("checkbox", name="Results").check()
    expect(screen(".card h2")).to_have_text(["Control z̄", "The cost over time", "Results"])


def test_a_drag_replaces_unfinished_typing(server, visit):
    screen = visit(server.url + "?level=2&chart=cost")
    screen.box("Order s").fill("0.75")
    handle = screen.slider("Order s").bounding_box()
    screen.page.mouse.move(handle["x"] + 8, handle["y"] + 8)
    screen.page.mouse.down()
    screen.page.mouse.move(0, handle["y"] + 8, steps=5)
    screen.page.mouse.up()
    expect(screen.box("Order s")).to_have_value("0.05")
    screen.type("Mesh level", "3")
    screen.shows(Scenario(s=0.05, level=3))


def test_a_slider_move_that_crosses_an_answer_wins(server, visit):
    screen = visit(server.url + "?level=2&chart=cost")
    with stalled(server):
        screen.type("Order s", "0.3")
        screen.slider("Order s").press("ArrowLeft")
    screen.shows(Scenario(s=0.74, level=2))
    expect(screen.box("Order s")).to_have_value("0.74")
    expect(screen.slider("Order s")).to_have_attribute("aria-valuetext", "0.74")


def test_the_message_about_a_formula_leaves_its_box_in_view(server, visit):
    screen = visit(server.url + "?problem=custom&level=2&chart=cost")
    screen.type("Source f", "2x+*")
    screen.says("* is not expected here")
    formulas, message = screen("#own-problem").bounding_box(), screen("#message").bounding_box()
    assert message["x"] > formulas["x"] + formulas["width"]


def test_a_narrower_or_shifted_range_of_levels_is_no_edit(server, visit, tmp_path):
    screen, slider = visit(server.url + "?problem=1d&level=7&chart=cost"), "Mesh level"
    expect(screen.slider(slider)).to_have_attribute("aria-valuemax", "10.0")
    screen.button("Lessons").click()
    screen.button(built_in()["projection"].title).click()
    expect(screen.slider(slider)).to_have_attribute("aria-valuemax", "6.0")
    screen.type("Order s", "0.6")  # Its answer follows any echo.
    screen.shows(replace(built_in()["projection"].steps[0].setting.scenario, s=0.6))

    screen.choose("Problem", "On the interval")
    screen.type("Mesh level", "8")
    (tmp_path / "a.json").write_text(dumps(Scenario("II", domain=irregular())))
    screen.button("Share…").click()
    screen.pick("Open a scenario…", tmp_path / "a.json")
    expect(screen.slider(slider)).to_have_attribute("aria-valuemin", "0.0")
    screen.type("Order s", "0.5")
    screen.shows(Scenario("II", 0.5, domain=irregular()))
    expect(screen.slider(slider)).to_have_attribute("aria-valuenow", "0.0")

    screen("#more summary").click()
    screen.choose("Domain", "Disc")
    expect(screen.slider(slider)).to_have_attribute("aria-valuemin", "1.0")
    screen.slider(slider).press("ArrowLeft")
    screen.shows(Scenario("II", 0.5, level=3))


def test_a_long_formula_is_shown_whole_and_a_caution_beside_a_doubtful_one(server, visit, device):
    screen = visit(server.url + "?problem=custom&level=1&chart=cost&target=1-|x|^2", device)
    expect(screen("[data-formula=target]")).to_contain_text("the distance from the origin is r")
    screen.type("Initial u₀", "max(0,1-4*((x-0.25)^2+(y-0.25)^2))^0.75 + sin(pi x) sin(pi y)")
    shown = screen("[data-formula=initial]")
    expect(shown).to_contain_text("(y - 0.25)^2))^0.75 + sin(pi*x)*sin(pi*y)")
    assert shown.evaluate("(p) => p.scrollWidth <= p.clientWidth && p.scrollHeight <= p.clientHeight")


def test_a_refused_formula_is_marked_until_it_is_applied(server, visit):
    screen = visit(server.url + "?problem=custom&level=2&domain=square&target=x&chart=cost")
    screen.type("Upper bound b", "x")
    expect(screen("[data-formula=upper]")).to_contain_text(
        "Not applied: “Lower bound a” must not exceed “Upper bound b”"
    )
    expect(screen.box("Upper bound b")).to_have_attribute("aria-invalid", "true")
    screen.type("Lower bound a", "-2")
    screen.shows(Scenario("custom", level=2, domain="square", target="x", lower=-2, upper="x"))
    expect(screen("[aria-invalid]")).to_have_count(0)


def test_a_link_loses_only_the_formula_that_cannot_be_solved(server, visit):
    screen = visit(
        server.url + "?problem=custom&s=0.3&level=2&domain=l-shape&target=log(x)&source=1&chart=cost"
    )
    screen.says("“Target” is not finite")
    screen.shows(Scenario("custom", 0.3, level=2, domain="l-shape", source="1"))
    expect(screen.box("Target")).to_have_value("log(x)")
    assert "cost" in screen.cards


def test_back_undoes_reset_and_space_after_a_click_plays(server, visit):
    run = Scenario(
        "custom", level=2, domain="interval", target="x", upper="1+x", strokes=[Stroke(1, 0.2, [(0, 0)])]
    )
    screen = visit(f"{server.url}?{links.write(Setting(run, chart='cost'), None)}")
    expect(screen.button("Undo")).to_be_visible()  # The paint is still solved on the interval.
    screen.reset()
    expect(screen.box("Upper bound b")).to_have_value("0.5")
    screen.page.go_back()
    expect(screen.box("Upper bound b")).to_have_value("1+x")
    screen.button("Compare").click()
    screen.page.keyboard.press("Space")
    expect(screen.button("Pause")).to_be_visible()
    screen.shows(run, run)


def test_a_long_formula_from_a_link_is_shown_whole(server, visit):
    screen = visit(server.url + "?problem=two-hot-spots&level=1&chart=cost")
    expect(screen("[data-formula=target] .plain")).to_contain_text("(x + 0.5)^2")
