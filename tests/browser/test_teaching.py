from dataclasses import replace

import pytest
from playwright.sync_api import expect

from fracviz import Scenario, load_scenario

pytestmark = pytest.mark.slow


def test_a_mistake_is_pointed_at_and_the_picture_stays(server, visit):
    screen = visit(server.url + "?level=3&t=0.3&chart=cost")
    screen.choose("Problem", "Your own problem")
    screen.type("Target", "−x^2 + sin(πt)")
    screen.type("Upper bound b", "0.1 + r/2")
    screen.type("Final time T", "2")
    good = Scenario("custom", upper="0.1 + r/2", level=3, T=2, target="-x^2 + sin(pi t)")
    screen.shows(good)
    expect(screen("[data-formula=target] msup")).to_have_text("x2")
    before = screen.pixels()
    for text, message, marked in [
        ("x + 0,5", "comma", [","]),
        ("<img src=x>", "not known", ["i"]),
        ("1/r", "not finite at x = 0", []),
    ]:
        screen.type("Target", text)
        expect(screen("[data-formula=target]")).to_contain_text(message)
        expect(screen("[data-formula=target] mark")).to_have_text(marked)
        expect(screen.box("Target")).to_have_value(text)
    screen.shows(good)
    assert (screen.pixels(), screen("#own-problem img, #message img").count()) == (before, 0)


def test_painting_comparing_and_reopening_a_link_and_a_file(server, visit, device, tmp_path):
    screen = visit(server.url + "?problem=custom&level=3&chart=cost", device)
    screen.button("Hot").click()
    screen.stroke((0.35, 0.3), (0.65, 0.3))
    screen.button("Cold").click()
    screen.stroke((0.4, 0.7), (0.6, 0.7))
    screen.stroke((0.5, 0.5), (0.55, 0.5))
    screen.button("Undo").click()
    screen.button("Share…").click()
    screen.download("Save the scenario").save_as(tmp_path / "a.json")
    painted = load_scenario(tmp_path / "a.json")
    assert [(mark.value, mark.path[0][1] > 0, len(mark.path) > 1) for mark in painted.strokes] == [
        (1, True, True),
        (-1, False, True),
    ]
    screen.shows(painted)

    screen.button("Compare").click()
    screen.type("Order s", "0.3")
    screen.shows(painted, replace(painted, s=0.3))
    expect(screen(".picture").last.locator(".caption strong")).to_have_text(["s = 0.75", "s = 0.3"])
    screen.pause_at(0.6)
    screen.button("Share…").click()
    other = visit(screen("#link").input_value(), device)
    other.shows(painted, replace(painted, s=0.3))
    assert (other.time, other.overflow()[0]) == (0.6, 0)
    expect(other("#field-choice")).to_have_value("chase")

    (tmp_path / "b.json").write_text((tmp_path / "a.json").read_text(encoding="utf-8"), encoding="utf-16")
    other.button("Compare").click()
    other.button("Clear").click()
    other.shows(Scenario("custom", level=3))
    other.button("Share…").click()
    other.pick("Open a scenario…", tmp_path / "b.json")
    other.shows(painted)


def test_a_teachers_lesson_file_and_a_link_to_a_step(server, visit, tmp_path):
    text = 'format = "fracviz-lesson"\nversion = 1\ntitle = "<i>Mine</i>"\n'
    text += '[[steps]]\ntext = "a"\n[[steps]]\ntext = "b"\nscenario = { level = 2 }\n'
    text += 'fields = "faint"\nchart = "cost"\nangle = 30\nt = 0.5'
    (tmp_path / "a.toml").write_text(text)
    screen = visit(server.url + "?lesson=projection&step=2")
    screen.shows(Scenario("rotating", lower=-0.2, upper=0.2))
    screen.button("Lessons").click()
    screen.pick("Open a lesson file…", tmp_path / "a.toml")
    expect(screen("#lesson h2")).to_have_text("<i>Mine</i> · 1 of 2")
    screen.button("Next").click()
    screen.shows(Scenario(level=2))
    assert (screen.cards, screen.time, screen("#angle").input_value()) == (
        ["state", "faint", "cut", "cost"],
        0.5,
        "30",
    )
    screen.page.wait_for_url("**lesson=upload-*step=2**")
    screen.page.reload()
    expect(screen("#lesson h2")).to_have_text("<i>Mine</i> · 2 of 2")


def test_both_bounds_share_a_line_in_presentation_mode(server, visit):
    screen = visit(server.url + "?level=2&chart=cost")
    screen.page.keyboard.press("p")
    expect(screen("html.presenting")).to_have_count(1)
    lower, upper = (screen.box(name).bounding_box() for name in ("Lower bound a", "Upper bound b"))
    assert lower["y"] == upper["y"]
