"""The game and the particles, as a student meets them."""

import re
from dataclasses import replace
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect

from fracviz import Scenario, solve
from fracviz.solver.game import played, score
from tests.dashboard.test_links import read
from tests.support.screen import PHONE


def outcome(screen, moves):
    """Once the link ends in these moves, the score on the page, which must be Python's for that link."""
    expect(screen.page).to_have_url(re.compile(f"{moves}(&t=.*)?$"))
    setting = read(urlsplit(screen.page.url).query).setting
    cost = played(setting.scenario, setting.attempt).cost
    expect(screen(".score tr").nth(1).locator("td").last).to_have_text(f"{cost:.4f}")
    points = float(screen(".gauge output").inner_text())
    assert points == pytest.approx(max(score(solve(setting.scenario), cost), 0) - 0.05, abs=0.051)
    return points


@pytest.mark.slow
def test_one_whole_round(server, visit, device):
    screen = visit(server.url + "?problem=rotating&s=0.4&mu=0.02&lower=-2&upper=2&level=3&chart=cost", device)

    def press(name):
        screen.button(name).tap() if device is PHONE else screen.button(name).click()

    press("Game")
    assert outcome(screen, "lead=attempt") == 0
    assert set(screen.cards) == {"attempt", "target", "attempt-state", "state", "score"}
    screen.stroke((0.6, 0.3), (0.7, 0.5))
    heated = outcome(screen, "moves=1_1_[^~&]*")
    press("Cool")
    press("2")
    screen.stroke((0.4, 0.75), (0.6, 0.75))
    cooled = outcome(screen, "~2_-1_[^~&]*")
    screen.stroke((0.4, 0.25), (0.6, 0.25))
    assert 0 < heated < cooled > outcome(screen, "~2_-1_[^~&]*~2_-1_[^~&]*")
    press("Undo the move")
    assert outcome(screen, "moves=[^~]*~[^~&]*") == cooled

    signs = screen.card("attempt").locator("canvas").last
    press("Hint")
    expect(screen.card("hint")).to_be_visible()
    screen.next_frame()
    hinted = signs.evaluate("(canvas) => canvas.toDataURL()")
    press("Improve")
    improved = outcome(screen, "~i1")
    assert signs.evaluate("(canvas) => canvas.toDataURL()") != hinted
    press("Improve")
    assert cooled < 80 < improved < (best := outcome(screen, "~i2")) < 100
    expect(screen.card("score")).to_contain_text("2 strokes, 2 gradient steps")
    expect(screen(".gauge")).to_contain_text("with Improve")
    assert "control" not in screen.cards
    press("Reveal")
    expect(screen.card("control")).to_contain_text("Optimal z̄")
    assert screen.illegible() == []

    press("Hand in…")
    assert outcome(visit(screen.box("Link to your attempt").input_value()), "~i2") == best
    press("Close")
    for text, words in [("x +", "z: "), ("1/x", "z is not finite")]:
        screen.type("Your control", text)
        screen.says(words)
        expect(screen.box("Your control")).to_have_value(text)
        screen.box("Your control").click(trial=True)  # The message leaves it free.
        assert outcome(screen, "~i2") == best
    screen.type("Your control", "x")
    assert outcome(screen, "attempt=x") < best
    press("Leave the game")
    expect(screen.card("adjoint")).to_be_visible()
    expect(screen.card("control")).to_contain_text("Control z̄")


@pytest.mark.slow
def test_a_lesson_keeps_the_painting_and_the_target_in_view_on_a_short_phone(server, visit):
    screen = visit(server.url + "?lesson=beat", PHONE | {"viewport": {"width": 390, "height": 664}})
    assert {"attempt", "target", "score"} <= set(screen.cards)
    screen.stroke((0.6, 0.3), (0.7, 0.5))
    points = outcome(screen, "moves=1_1_[^~&]*")
    expect(screen("#altered")).to_be_hidden()
    screen.button("Next").tap()
    expect(screen(".gauge output")).to_have_text("70.7")
    screen.button("Back").tap()
    assert outcome(screen, "moves=1_1_[^~&]*") == points > 0


def test_painting_on_the_interval(server, visit):
    screen = visit(server.url + "?problem=rotating&domain=interval&attempt=0&t=0.125")
    screen.settle()
    screen.stroke((0.8, 0.5), (0.9, 0.5))
    assert outcome(screen, r"moves=1_0.25_0.5_0\.\d+_0[^~&]*") > 5


def reading(screen):
    screen.settle()
    return [float(text) for text in screen(".survival .legend b").all_inner_texts()]


@pytest.mark.slow
def test_particles_follow_a_click_beside_ordinary_heat_and_in_a_snapshot(server, visit, tmp_path):
    screen = visit(server.url + "?problem=II&s=0.5&chart=cost&t=0.2")
    screen.button("Particles").click()
    expect(screen.card("density")).to_contain_text("from u₀, f = 0")
    from_u0 = reading(screen)
    screen.page.mouse.click(*screen.middle(".particles .sheet"))
    expect(screen.card("density")).to_contain_text("from (0, 0)")
    expect(screen.page).to_have_url(re.compile("start=0,0"))
    from_centre = reading(screen)
    assert from_centre[0] == pytest.approx(from_centre[1], abs=0.03)
    assert from_centre[0] > from_u0[0] + 0.05
    screen.export().save_as(tmp_path / "particles.html")

    screen.slider("Order s").press("End")
    screen.shows(ordinary := Scenario("II", 1))
    screen.type("Order s", "0.5")
    screen.compare_with_ordinary_heat()
    screen.shows(ordinary, replace(ordinary, s=0.5))
    assert reading(screen)[2:] == from_centre

    stored = visit((tmp_path / "particles.html").as_uri(), offline=True)
    assert reading(stored) == from_centre
    stored.page.mouse.click(*stored.middle(".particles .sheet", right=0.3))
    expect(stored.card("density")).to_contain_text("not from your point")
    near_rim = reading(stored)
    assert near_rim[0] == pytest.approx(near_rim[1], abs=0.03)
    assert near_rim[0] < from_centre[0] - 0.1
    stored.button("Start the particles from their first place again").click()
    assert reading(stored) == from_centre
