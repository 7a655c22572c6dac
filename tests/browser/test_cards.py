"""What can be done with the cards."""

import re

import numpy as np
import pytest
from playwright.sync_api import expect

from fracviz import Scenario, solve
from fracviz.mesh.locate import locate
from tests.support.screen import DESKTOP, PHONE

pytestmark = pytest.mark.slow

QUICK = "?problem=rotating&level=3&chart=cost&t=0.25"
RUN = Scenario("rotating", level=3)
USUAL = ["state", "control", "adjoint", "cut", "cost"]


def test_cards_are_chosen_led_and_fill_the_stage(server, visit):
    screen = visit(server.url + QUICK)
    for fill in (screen.card("adjoint").locator("h2").click, lambda: screen.page.keyboard.press("3")):
        fill()
        assert (screen.cards, screen.picture_sizes()[0] > 420) == (["adjoint"], True)
        screen.page.keyboard.press("Escape")
        assert screen.cards == USUAL
    screen.page.keyboard.press("5")
    screen.choose("Chart to show", "Active set over time")
    expect(screen(".card h2")).to_have_text(["The active set over time"])

    screen.button("View…").click()
    for title in ("State ū", "Adjoint p̄", "Along a cut"):
        screen.page.get_by_role("checkbox", name=title, exact=True).uncheck()
    screen.page.get_by_role("checkbox", name="Cost over time").check()
    expect(screen(".card")).to_have_count(3)
    screen("#lead").select_option("cost")
    screen.button("Done").click()
    expect(screen.page).to_have_url(re.compile("cards=control,active,cost&lead=cost"))
    screen.page.reload()
    expect(screen(".chart h2")).to_have_text(["The cost over time", "The active set over time"])
    areas = {name: np.prod([*screen.card(name).bounding_box().values()][2:]) for name in screen.cards}
    assert max(areas, key=areas.get) == "cost"


def test_maps_zoom_and_pan_together_down_to_a_boundary_cell(server, visit):
    screen = visit(server.url + "?level=3&grading=2&cards=state,control&t=0.25&mesh=1")
    screen.page.mouse.move(*screen.middle(".sheet", right=0.48))
    before = screen.value_under_pointer(0, None)[1][1:]
    for _ in range(6):
        screen.page.mouse.wheel(0, -250)
    screen.page.wait_for_function("fracviz.stage.own.zoom?.[2] > 60")
    screen.next_frame()
    assert screen.value_under_pointer(0, None)[1][1:] == pytest.approx(before, abs=0.005)
    x, y = screen.middle(".sheet")
    place = screen.value_under_pointer(1)[1][1:]
    assert screen.value_under_pointer(0)[1][1:] == pytest.approx(place, abs=2e-4)
    screen.drag((x, y), (x + 100, y))
    screen.next_frame()
    pixels_per_unit = (
        64 * (min(screen(".sheet").first.bounding_box()[side] for side in ("width", "height")) - 4) / 2
    )
    assert (place[0] - screen.value_under_pointer(1)[1][1]) * pixels_per_unit == pytest.approx(100, abs=5)
    assert screen.cards == ["state", "control"]  # A drag is no click.
    expect(screen.page).to_have_url(re.compile("zoom="))
    screen.button("Unzoom").click()
    expect(screen.page).not_to_have_url(re.compile("zoom"))

    phone = visit(server.url + QUICK + "&cards=state", PHONE)
    x, y = phone.middle(".sheet")
    phone.touch(*([(x - apart, y), (x + apart, y)] for apart in (20, 40, 60, 80)))
    phone.page.wait_for_function("Math.abs(fracviz.stage.own.zoom?.[2] - 4) < 0.1")


def test_a_surface_follows_the_clock_and_turns(server, visit):
    screen = visit(server.url + QUICK + "&cards=control")
    pictures = [screen.pixels(0)]
    screen.page.keyboard.press("s")
    pictures.append(screen.pixels(0))
    # At T/4 the control is hot toward the far right, and stands high there.
    reds, blues = screen(".surface canvas").first.evaluate(_ROWS_OF_COLOURS)
    assert reds < blues - 100
    screen.pause_at(0.75)
    pictures.append(screen.pixels(0))
    screen.drag(screen.middle(".surface"), screen.middle(".surface", right=0.2))
    pictures.append(screen.pixels(0))
    assert len(set(pictures)) == 4
    expect(screen.page).to_have_url(re.compile(r"surface=control&turn=\d"))


_ROWS_OF_COLOURS = """(canvas) => {
  const { data, width } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
  return [1, -1].map((sign) => {
    const rows = [];
    for (let at = 0; at < data.length; at += 4) {
      if (sign * (data[at] - data[at + 2]) > 110) rows.push(at / 4 / width);
    }
    return rows.reduce((sum, row) => sum + row) / rows.length;
  });
}"""
_NO_WEBGL = """const { getContext } = HTMLCanvasElement.prototype;
HTMLCanvasElement.prototype.getContext = function (kind, ...more) {
  return kind.includes("webgl") ? null : getContext.call(this, kind, ...more);
};"""


def test_without_webgl_the_map_stays_and_says_why(server, visit):
    screen = visit("about:blank", wait=False)
    screen.page.add_init_script(_NO_WEBGL)
    screen.page.goto(server.url + QUICK + "&cards=control&surface=control")
    expect(screen.page.get_by_text("no WebGL")).to_be_visible()
    assert screen.picture_sizes()[0] > 420
    assert screen.value_under_pointer(0)[1][0] > 0


def test_the_cut_and_a_point_show_the_solutions_values(server, visit):
    screen, run = visit(server.url + QUICK), solve(RUN)

    def at(rows, points):
        _, cells, weights = locate(run.mesh, np.array(points))
        return (rows[:, run.mesh.cells[cells]] * weights).sum(axis=2)

    for label, wanted in (("state, target", run.state), ("adjoint", run.adjoint)):
        screen.choose("What the cut shows", label)
        *others, own = screen.page.evaluate("fracviz.stage.board.cards.get('cut').profile.curvesAt(0.25)")
        points = np.outer(own["x"], [1 - 1e-6, 0])
        np.testing.assert_allclose(own["y"], at(wanted, points)[2], atol=1e-5)
        assert len(others) == ("target" in label)
        for target in others:
            np.testing.assert_allclose(target["y"], points[:, 0] * np.cos(np.pi / 4), atol=1e-4)

    screen.page.mouse.click(*screen.middle(".sheet", right=0.21, down=-0.13))
    assert screen.cards == ["state", "control", "adjoint", "point", "cost"]
    point = screen.page.evaluate("fracviz.stage.own.point")
    state, control, _ = screen.page.evaluate("fracviz.stage.board.cards.get('point').plot.curves")
    np.testing.assert_allclose(state["y"], at(run.state, [point])[:, 0], atol=1e-6)
    np.testing.assert_allclose(
        control["y"][::2], run.control[:, locate(run.mesh, np.array([point]))[1][0]], atol=1e-6
    )

    screen.settle()
    places = []
    for share in (0, 0.25, 1):
        screen.pause_at(share)
        places.append([cursor.bounding_box()["x"] for cursor in screen(".cursor:visible").all()])
    start, quarter, end = np.array(places)
    assert (quarter - start) / (end - start) == pytest.approx([0.25, 0.25], abs=0.01)
    expect(screen.card("cost")).to_contain_text(f"tracking:{run.tracking[-1]:.3g}")
    screen.button("Close the plot of the point").click()
    assert screen.cards == USUAL


def test_scales_are_shared_and_can_be_locked(server, visit):
    screen = visit(server.url + QUICK + "&fields=chase&mu=1")
    ends = screen(".picture .scale span:first-child")
    expect(ends).to_have_text(["1", f"{solve(Scenario('rotating', mu=1, level=3)).control.max():.2g}", "1"])
    locked = ends.nth(1).inner_text()
    screen.tick("Lock scales")
    screen.type("Control cost μ", "0.1")
    expect(ends).to_have_text(["1", f"≥{locked}", "1"])
    screen.tick("Lock scales", False)
    expect(ends).to_have_text(["1", "0.5", "1"])
    screen.tick("Lock scales")
    screen.choose("Problem", "Problem II")
    expect(screen.page.get_by_label("Lock scales")).not_to_be_checked()


def test_a_comparisons_discs_are_equal_and_each_has_its_shares(server, visit):
    runs = Scenario("rotating", 0.25, lower=-0.25, upper=0.25, level=3), RUN
    screen = visit(
        server.url + QUICK + "&pin.problem=rotating&pin.level=3&pin.s=0.25&pin.lower=-0.25&pin.upper=0.25"
    )
    screen.shows(*runs)
    sizes = screen.picture_sizes(".picture")
    assert (len(sizes), np.ptp(sizes) <= 2) == (6, True)
    shares = [
        f"{solve(run).active_shares(side)[solve(run).step_at(0.25)]:.0%}" for run in runs for side in (-1, 1)
    ]
    expect(screen(".shares b")).to_have_text(shares)


def test_an_own_problem_leaves_the_pictures_their_room_and_invites_when_empty(server, visit):
    screen = visit(server.url + QUICK)
    before = screen("#board").bounding_box()
    screen.choose("Problem", "Your own problem")
    expect(screen.box("Target")).to_be_visible()
    assert screen("#board").bounding_box() == before
    screen.type("Target", "")
    screen.button("Try an example").click()
    screen.shows(Scenario("custom", level=3, target="sin(pi x) cos(pi t)"))
    expect(screen("#invitation")).to_be_hidden()
    screen("#formulas summary").click()
    expect(screen.box("Target")).to_be_hidden()


_INK_AT = """(canvas, [left, top]) => {
  const pixel = [left, top].map((length) => Math.floor(length * devicePixelRatio));
  const channels = [...canvas.getContext("2d").getImageData(...pixel, 1, 1).data].slice(0, 3);
  return "#" + channels.map((channel) => channel.toString(16).padStart(2, "0")).join("");
}"""


def test_a_snapshots_chart_marks_each_value_where_its_axes_say_and_tells_it(server, visit, tmp_path):
    visit(server.url + "?level=3&cards=convergence&t=0").export().save_as(tmp_path / "a.html")
    screen = visit((tmp_path / "a.html").as_uri(), DESKTOP | {"device_scale_factor": 2})
    screen.settle()
    canvas, errors = screen(".chart canvas"), solve(Scenario(level=3)).errors
    for theme in ("light", "dark"):
        screen.next_frame()
        # From the painted labels alone, as a reader would.
        labels = dict(screen.page.evaluate("painted(true)"))
        left, low, high = labels["1/8"][0], labels["0.01"][1], labels["0.1"][1]
        box = canvas.bounding_box()
        for norm, colour in (("control", "#d55e00"), ("state", "#2f8fd0")):
            top = low + (high - low) * np.log10(errors[norm] / 0.01)
            assert canvas.evaluate(_INK_AT, [left - box["x"], top - box["y"]]) == colour
            screen.page.mouse.move(left + 3, top + 3)
            expect(screen("#tooltip")).to_have_text(f"{norm}: {errors[norm]:.4g} at 1/8")
        ground = canvas.evaluate(_INK_AT, [0.93 * box["width"], 0.87 * box["height"]])
        assert (int(ground[1:3], 16) > 128) == (theme == "light")
        screen.page.keyboard.press("d")


def test_a_drag_while_playing_ends_on_the_last_value_with_its_link(server, visit):
    screen = visit(server.url + "?problem=rotating&level=3&chart=cost")
    screen.settle()
    screen.page.evaluate("fracviz.stage.clock.setPlaying(true)")
    x, y = screen.middle("[role=slider][aria-label='Order s']")
    screen.page.mouse.move(x, y)
    screen.page.mouse.down()
    screen.page.mouse.move(x - 300, y, steps=60)
    screen.page.mouse.up()
    screen.shows(Scenario("rotating", 0.05, level=3))
    expect(screen.box("Order s")).to_have_value("0.05")
    expect(screen.page).to_have_url(re.compile(r"s=0\.05"))
    screen.settle()
    expect(screen(".chart.outdated")).to_have_count(0)


def test_pictures_and_plots_hold_still_while_their_words_change(server, visit):
    screen = visit(server.url + "?problem=II&mu=0.0001&level=3&cards=state,control,adjoint,cut&t=0")
    screen.page.keyboard.press("p")
    screen.settle()
    sizes, shares = set(), set()
    for share in (0, 0.5, 1):
        screen.pause_at(share)
        screen.next_frame()
        sizes.add(screen(".sheet").nth(1).bounding_box()["height"])
        shares.update(screen(".shares b").all_inner_texts())
    assert (len(sizes), {"0%", "100%"} <= shares) == (1, True)

    # As during a drag, when the true control is yet to come.
    height = screen(".cut .plot").bounding_box()["height"]
    screen.page.evaluate("document.body.classList.add('busy')")
    screen(".cut .legend").evaluate("(legend) => legend.replaceChildren()")
    assert screen(".cut .plot").bounding_box()["height"] == height
    screen.page.evaluate("document.body.classList.remove('busy')")
    assert screen(".cut .plot").bounding_box()["height"] > height
