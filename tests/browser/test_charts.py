"""The charts that Bokeh draws on the served page."""

import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import expect

from fracviz import Scenario, solve

_PLOT = "fracviz.stage.board.cards.get('convergence').plot.model"
_COLOURS = {"control": (213, 94, 0), "state": (47, 143, 208)}


def pixel(screen, tmp_path, place):
    screen.page.screenshot(path=tmp_path / "screen.png")
    return Image.open(tmp_path / "screen.png").getpixel(tuple(map(round, place)))[:3]


def test_the_plot_is_built_once_and_then_takes_new_numbers(server, visit):
    screen = visit(server.url + "?problem=1d&level=3&t=0")
    screen.settle()
    screen(".chart .bk-item").filter(has_text="state").click()
    screen.page.evaluate(f"void (window.before = {_PLOT})")
    screen.type("Order s", "0.25")
    expect(screen(".chart .bk-Legend")).to_contain_text("theory: 0.75")
    screen.settle()
    assert screen.page.evaluate(f"before === {_PLOT}")
    control, state, *_ = screen.page.evaluate(
        f"{_PLOT}.right[0].items.map(({{ renderers: [line] }}) => [line.visible, line.data_source.data.y[2]])"
    )
    assert control == [True, pytest.approx(solve(Scenario("1d", 0.25, level=3)).errors["control"], rel=1e-3)]
    assert not state[0]  # A curve that was hidden stays hidden.


@pytest.mark.slow
def test_it_marks_each_value_where_its_axes_say_and_offers_hover_zoom_and_save(server, visit, tmp_path):
    screen, errors = visit(server.url + "?level=3&cards=convergence&t=0"), solve(Scenario(level=3)).errors
    for theme in ("light", "dark"):
        screen.settle()
        screen.next_frame()
        # From the painted labels alone, as a reader would.
        labels = dict(screen.page.evaluate("painted(true)"))
        left, low, high = labels["1/8"][0], labels["0.01"][1], labels["0.1"][1]
        for norm, colour in _COLOURS.items():
            place = left, low + (high - low) * np.log10(errors[norm] / 0.01)
            screen.page.mouse.move(0, 0)
            assert pixel(screen, tmp_path, place) == pytest.approx(
                colour, abs=50
            )  # A grey band lies over it.
            screen.page.mouse.move(*place)
            expect(screen(".bk-tooltip-content:visible")).to_have_text(f"{norm}: {errors[norm]:.4g}at 1/8")
        assert (pixel(screen, tmp_path, (labels["1/2"][0] - 30, low + 30))[0] > 128) == (theme == "light")
        screen.page.keyboard.press("d")

    whole = screen.page.evaluate(f"{_PLOT}.x_range.end")
    screen.page.mouse.wheel(0, -600)
    screen.page.wait_for_function(f"{_PLOT}.x_range.end < {whole}")
    screen.type("Control cost μ", "0.2")
    screen.shows(Scenario(mu=0.2, level=3))
    screen.settle()
    assert screen.page.evaluate(f"{_PLOT}.x_range.end") < whole
    screen(".chart footer").click()
    screen.page.keyboard.press("Escape")
    screen.page.wait_for_function(f"{_PLOT}.x_range.end === {whole}")
    screen(".chart .frame").hover()
    with screen.page.expect_download() as saved:
        screen(".chart .bk-tool-icon-save").click()
    assert Image.open(saved.value.path()).width > 600


def test_a_paused_chart_over_time_keeps_the_numbers_in_its_legend(server, visit):
    screen = visit(server.url + "?level=2&chart=cost&t=0.3")
    screen.button("Compare").click()
    screen.type("Order s", "0.5")
    screen.shows(Scenario(level=2), Scenario(s=0.5, level=2))
    screen.settle()
    readings = screen(".chart .legend b").all_inner_texts()
    assert len(readings) == 4
    assert float(readings[2]) == pytest.approx(solve(Scenario(s=0.5, level=2)).tracking[1], rel=0.01)
