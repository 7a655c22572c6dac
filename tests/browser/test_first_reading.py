"""What a newcomer finds on the first screen, and a lecturer's own lesson with LaTeX."""

import pytest
from playwright.sync_api import expect

from fracviz import Scenario
from fracviz.lessons.lesson import built_in, loads
from fracviz.views.cards import CARDS

COUNT_CONTROLS = """() => {
  const parts = (root) => [...root.querySelectorAll("*")]
    .flatMap((part) => [part, ...(part.shadowRoot ? parts(part.shadowRoot) : [])]);
  const kinds = "button, input, select, summary, a[href], [role=slider], .bk-tool-icon";
  const isShown = (part) => part.checkVisibility({ visibilityProperty: true });
  return parts(document).filter((part) => part.matches(kinds) && isShown(part)).length;
}"""
LESSON = r"""format = "fracviz-lesson"
version = 4
title = "Mine"
[[steps]]
text = 'Halve $\frac{\tau}{2}$ for \$1, with x^2y and <i>no</i> $\text{<img src=x onerror=alert(1)>}$.'
question = 'Is $s < 1$?'
choices = ['$s_1$', 'No']
answer = 1
scenario = { level = 1 }
cards = ["control"]
t = 5
"""


def test_the_first_screen_says_what_it_shows_and_where_to_begin(server, visit):
    screen = visit(server.url)
    screen.settle()
    expect(screen("#introduction")).to_contain_text("fractional heat equation")
    expect(screen("#problem-note")).to_contain_text("μ and the bounds change only the control")
    assert 25 < screen.page.evaluate(COUNT_CONTROLS) <= 32
    assert screen.cards == ["state", "control", "adjoint", "cut", "convergence"]

    screen.card("state").hover()
    screen.button("Enlarge this card").click()
    assert screen.cards == ["state"]
    screen.page.keyboard.press("Escape")
    with screen.view_dialog():
        boxes = screen("#card-list input").evaluate_all("(boxes) => boxes.map(({ value }) => value)")
        assert set(boxes) >= set(CARDS)  # The server's script adds two more.
        assert all(line.endswith(".") for line in screen("#card-list label > span").all_inner_texts())

    screen.button("Try the rotating target").click()
    screen.shows(Scenario("rotating"))
    expect(screen("#try-rotating")).to_be_hidden()
    expect(screen(".explanation:visible")).to_have_count(0)
    screen.pause_at(1)
    expect(screen(".explanation:visible")).to_contain_text("The adjoint is zero at the final time")
    screen.button("Start the first lesson").click()
    expect(screen("#lesson h2")).to_contain_text(built_in()["diffusion"].title)


def test_messages_use_the_labels_of_the_page(server, visit):
    screen = visit(server.url + "?level=2&chart=cost")
    for box, text, message in [
        ("Control cost μ", "50", "“Control cost μ” must be a number from"),
        ("Lower bound a", "1", "“Lower bound a” must not exceed “Upper bound b”, but “Lower bound a” is 1"),
        ("Mesh level", "9", "“Mesh level” may be at most 6"),
        ("Upper bound b", "x", "“Problem I”; to use a formula as a bound, choose “Problem II”, “A rotating"),
    ]:
        screen.type(box, text)
        screen.says(message)


def check_the_lesson(screen):
    expect(screen("#lesson-text mfrac")).to_have_text("τ2")
    expect(screen("#lesson-text")).to_contain_text(
        "for $1, with x2y and <i>no</i> <img src=x onerror=alert(1)>"
    )
    expect(screen("#lesson-text sup")).to_have_text("2")
    assert screen("#lesson :is(i, img)").count() == 0
    assert (
        screen("#lesson-text mfrac").bounding_box()["height"]
        > screen("#lesson-text mfrac mn").bounding_box()["height"] * 2
    )
    screen("#lesson-question button:has(msub)").click()
    screen.button("Check").click()
    expect(screen("#lesson-offer")).to_contain_text("You were right. The answer is “s1”.")


def test_a_lesson_with_latex_on_the_page_and_in_a_snapshot(server, visit, tmp_path):
    screen = visit(server.url + "?level=2&chart=cost")
    screen.button("Lessons").click()
    assert loads(screen.download("Download an example").path().read_bytes(), "a") == built_in()["projection"]
    (tmp_path / "mine.toml.txt").write_text(LESSON, encoding="utf-8")
    screen.pick("Open a lesson file…", tmp_path / "mine.toml.txt")
    screen.says("in step 1, t = 5 is later than the final time")
    check_the_lesson(screen)
    screen.export(whole_lesson=True).save_as(tmp_path / "a.html")
    check_the_lesson(visit((tmp_path / "a.html").as_uri(), offline=True))


@pytest.mark.slow
def test_a_formula_in_a_label_is_shown_as_it_is_solved(server, visit):
    query = (
        "problem=custom&level=2&target=x%5E2y&upper=1%2Bx%5E2y&cards=equations,results&pin.upper=2%2Bx%5E2y"
    )
    screen = visit(f"{server.url}?{query}&pin.problem=custom&pin.level=2&pin.target=x%5E2y")
    expect(screen(".results tr:first-child sup")).to_have_text(["2", "2"])
    expect(screen(".equations .data sup")).to_have_text(["2", "2"])
