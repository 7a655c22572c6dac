"""The lessons as the back row sees them, and the teacher's plan from start to end."""

import re
from dataclasses import replace

import pytest
from playwright.sync_api import expect

from fracviz import Scenario
from fracviz.lessons.lesson import built_in
from tests.support.citations import misplaced
from tests.support.screen import PHONE, SIDEWAYS
from tests.support.server import ROOT

pytestmark = pytest.mark.slow

PROJECTOR, SMALL, UPRIGHT = (1280, 720), (1024, 768), (390, 844)
# A layout is a size, and whether presentation mode is on. The first two leave a step the least room.
TIGHTEST = [(UPRIGHT, False), (PROJECTOR, True)]
LAYOUTS = [
    (PROJECTOR, False),
    (SMALL, False),
    (UPRIGHT, False),
    (UPRIGHT, True),
    (SMALL, True),
    (PROJECTOR, True),
]


def faults_in(screen, layouts=LAYOUTS):
    """Try each layout. The page ends in the last one, which is presentation mode on a projector."""
    faults = []
    for size, presenting in layouts:
        if screen("html.presenting").count() != presenting:
            screen.page.keyboard.press("p")
        screen.resize(*size)
        found = screen.illegible() + ["it scrolls sideways"] * bool(screen.overflow()[0])
        if size == UPRIGHT:
            parts = screen("#lesson:visible, #lesson-next:visible, [data-leads]").all()
            found += ["below the fold" for part in parts if foot(part) > size[1]]
        if presenting and size == PROJECTOR:
            found += too_small(screen)
        faults += [f"{size}{', presenting' * presenting}: {fault}" for fault in found]
    return faults


def foot(part):
    box = part.bounding_box()
    return box["y"] + box["height"]


def too_small(screen):
    """Where a table leads, the picture beside it counts."""
    sizes = screen.picture_sizes("[data-leads]:not(.results), [data-leads].results + .card")
    least = 420 if screen(".card").count() == screen(".picture .sheet").count() == 1 else 240
    return [f"a picture of {min(sizes):.0f} px"] * (min(sizes) < least)


def test_every_step_is_legible_and_shows_its_numbers(server, visit):
    screen, faults = visit(server.url + "?chart=cost"), {}
    screen.open_lesson(built_in()["diffusion"])
    for name, lesson in built_in().items():
        wordiest = max(lesson.steps, key=lambda step: len(step.text + step.question))
        for number, step in enumerate(lesson.steps, 1):
            expect(screen("#lesson h2")).to_have_text(f"{lesson.title} · {number} of {len(lesson.steps)}")
            screen.shows(*step.setting.runs)
            screen.page.wait_for_function(
                "(cards) => fracviz.stage.listed.map(({ name }) => name).join() === cards",
                arg=",".join(step.setting.cards),
            )
            screen.settle()
            assert (sorted(screen.cards), screen.time) == (sorted(step.setting.cards), step.look.t or 0)
            if number > 1 and lesson.steps[number - 2].answer:
                expect(screen("#lesson-text")).to_contain_text("You were right")
            if step.answer:
                screen("#lesson-question button").nth(step.answer - 1).click()

            missing = misplaced(screen, name, number, step.text)
            if found := missing + faults_in(screen, LAYOUTS if step is wordiest else TIGHTEST):
                faults[name, number] = found
            screen.page.keyboard.press("PageDown")
        expect(screen("#lesson-offer")).to_be_visible()
        screen.page.keyboard.press("PageDown")  # This accepts the offer of the next lesson.
    assert not faults, "\n".join(f"{step}: {found}" for step, found in faults.items())


def test_the_first_screen_and_comparisons_are_legible(server, visit):
    for query in [
        "t=0.3",
        "problem=rotating&lower=-0.2&upper=0.2&pin.problem=rotating&pin.lower=-2&pin.upper=2&t=0.3&chart=cost",
        "problem=1d&s=0.25&level=6&pin.problem=1d&pin.s=0.9&pin.level=6&t=0.3&cards=control,state,convergence",
        "problem=rotating&s=0.25&level=3&attempt=x&moves=i1&pin.problem=rotating&pin.s=1&pin.level=3&t=0.4",
    ]:
        screen = visit(f"{server.url}?{query}")
        screen.settle()
        assert faults_in(screen) == [], query


def test_progress_leaves_the_fullest_sidebar_its_sliders(server, visit):
    screen = visit(server.url + "?problem=custom&target=x&level=2&pin.problem=I&pin.level=2&chart=cost")
    screen.page.keyboard.press("p")
    screen.settle()
    screen("#progress").evaluate(
        "(box) => { box.hidden = false; box.firstChild.append('Long words '.repeat(6)) }"
    )
    assert (screen.overflow(), screen.illegible()) == ([0, 0], [])


def test_the_check_finds_each_kind_of_fault(server, visit):
    screen = visit(server.url + "?level=2&chart=cost&t=0.3")
    screen.settle()
    screen.page.keyboard.press("p")
    screen.page.add_style_tag(
        content="""#facts dd { width: 2em; white-space: normal; overflow-wrap: anywhere }
        #time { position: relative; left: 5em } h1 { font-size: 15px; translate: -3em }
        .cut .plot { translate: -2em }"""
    )
    faults = " ".join(screen.illegible())
    for kind in ("is broken", "is under", "is only 15 px", "is off screen", "“0.4” is clipped"):
        assert kind in faults


def test_a_phone_has_large_handles_beside_the_picture(server, visit):
    for device in (PHONE, SIDEWAYS):
        screen, height = visit(server.url + "?chart=cost", device), device["viewport"]["height"]
        screen.settle()
        assert screen.illegible() == []  # Check before scrolling, when the settings pass under the picture.
        for name in ("Order s", "Control cost μ", "Upper bound b", "Mesh level"):
            screen.slider(name).scroll_into_view_if_needed()
            handle, picture = screen.slider(name).bounding_box(), screen("[data-leads]").bounding_box()
            assert min(handle["width"], handle["height"]) >= 44
            assert 0 <= picture["y"] <= picture["y"] + picture["height"] <= height
            screen.slider(name).tap(trial=True)  # Nothing lies over it.
        if device is SIDEWAYS:
            screen.page.evaluate("scrollTo(0, 0)")
            assert screen.illegible() == []


def test_the_plan_for_two_lectures(server, visit, tmp_path):
    """This follows what the lecturer does between the lessons. The test above walks through them."""

    def show_lesson(name):
        screen.open_lesson(built_in()[name])
        screen.shows(*built_in()[name].steps[0].setting.runs)

    guide = (ROOT / "docs" / "teaching.md").read_text(encoding="utf-8")
    screen = visit(server.url)
    screen.page.keyboard.press("p")
    show_lesson("jumps")
    screen.choose("Problem", "A rotating target")
    screen.shows(Scenario("rotating"))
    expect(screen("#lesson")).to_be_hidden()
    screen.type("Order s", "0.25")
    screen.compare_with_ordinary_heat()
    screen.shows(Scenario("rotating", 1), Scenario("rotating", 0.25))
    screen.page.keyboard.press("e")
    expect(screen.card("equations")).to_contain_text("x cos πt + y sin πt")
    screen.button("All cards").click()
    show_lesson("projection")

    assert "s = 0.5, μ = 0.003, a = −10 and b = 10" in guide
    screen.choose("Problem", "A rotating target")
    screen.shows(Scenario("rotating"))
    screen.show_fields("Target, control, state")
    for name, text in {
        "Order s": "0.5",
        "Control cost μ": "0.003",
        "Lower bound a": "-10",
        "Upper bound b": "10",
    }.items():
        screen.type(name, text)
    screen.shows(Scenario("rotating", 0.5, 0.003, -10, 10))
    screen.pause_at(0.5)
    expect(screen.card("state")).to_contain_text("−0.8 to 0.8")

    show_lesson("bang-bang")
    screen("#angle").fill("150")
    expect(screen.page).to_have_url(re.compile("angle=150"))

    screen.choose("Problem", "Your own problem")
    screen.shows(Scenario("custom", target="x cos(pi t) + y sin(pi t)"))
    screen("#formulas summary").click()
    screen.type("Target", "")
    screen("#formulas summary").click()
    for name, text in {"Control cost μ": "0.01", "Lower bound a": "-5", "Upper bound b": "5"}.items():
        screen.type(name, text)
    screen.button("Paint a target").click()
    screen.stroke((0.35, 0.4), (0.65, 0.4))
    expect(screen.page).to_have_url(re.compile("strokes=1_"))
    screen.button("Compare").click()
    screen.type("Order s", "0.25")
    expect(screen.card("state").locator("strong")).to_have_text(["s = 0.75", "s = 0.25"])
    assert min(screen.picture_sizes()) >= 240
    assert screen.illegible() == []

    show_lesson("rate")
    screen.choose("Problem", "Problem I")
    screen.shows(Scenario())
    screen.type("Order s", "0.25")
    expect(screen(".chart .bk-Legend")).to_contain_text("control: 0.72")
    assert "slope 0.71" in guide  # That is at level 6, which study/test_study.py checks.

    show_lesson("grading")
    screen.export(whole_lesson=True).save_as(tmp_path / "handout.html")
    screen.reset("Return to the first screen")
    screen.shows(Scenario())
    expect(screen.page).to_have_url(server.url + "?t=0")
    handout = visit((tmp_path / "handout.html").as_uri(), offline=True)
    expect(handout("#lesson h2")).to_contain_text(built_in()["grading"].title)


def test_leaving_a_lesson_and_going_back(server, visit):
    mine, steps = Scenario("II", 0.4, level=2), built_in()["projection"].steps
    screen = visit(server.url + "?problem=II&s=0.4&level=2&chart=cost")
    screen.open_lesson(built_in()["projection"])
    screen.shows(*steps[0].setting.runs)
    screen.button("Next").click()
    screen.shows(*steps[1].setting.runs)
    screen.type("Order s", "0.3")
    expect(screen("#altered")).to_be_visible()
    screen.reset()
    screen.shows(*steps[1].setting.runs)
    expect(screen("#altered")).to_be_hidden()
    screen.type("Mesh level", "3")
    screen.shows(replace(steps[1].setting.scenario, level=3))
    screen.button("Leave the lesson").click()
    screen.shows(mine)
    assert screen.cards == ["state", "control", "adjoint", "cut", "cost"]
    screen.choose("Problem", "On the interval")
    screen.shows(replace(mine, problem="1d"))

    # Reset is an entry in the history too, so Back also returns to s = 0.3.
    edited = [[replace(steps[1].setting.scenario, **change)] for change in ({"level": 3}, {"s": 0.3})]
    for runs in ([mine], *edited, steps[0].setting.runs):
        screen.page.go_back()
        screen.shows(*runs)
    expect(screen("#lesson h2")).to_contain_text("1 of 3")
    screen.page.go_forward()
    expect(screen("#lesson h2")).to_contain_text("2 of 3")
    expect(screen(".surface")).to_have_count(1)
    assert len(screen.requests) == len(set(screen.requests))  # The page was never loaded again.
