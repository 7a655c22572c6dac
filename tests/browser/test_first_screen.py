import re

import numpy as np
import pytest
from playwright.sync_api import expect

from fracviz import Scenario, solve
from fracviz.mesh.locate import locate
from fracviz.study.truth.refining import refined
from tests.support.meshes import gmsh_text, irregular
from tests.support.server import Server, eventually


def test_it_fits_a_projector_and_plays_with_no_server_traffic(server, visit):
    screen = visit(server.url, plays=True)
    screen.shows(Scenario())
    screen.settle()
    assert screen.overflow() == [0, 0]
    assert screen.page.title().startswith("fracviz")
    expect(screen(".chart")).to_contain_text("min{1, s + ½} = 1")
    expect(screen(".chart .bk-Legend")).to_contain_text("control: 0.98")
    assert screen("#statement math").first.bounding_box()["width"] > 100

    traffic, pictures = (len(screen.frames), len(screen.requests)), set()
    eventually(lambda: pictures.add(screen.pixels()) or len(pictures) >= 3)
    screen.button("Pause").click()
    screen.pause_at(0.25)
    screen.button("Step forward").click()
    assert screen.time == 5 / 16
    screen.button("Step back").click()
    screen.tick("Mesh")
    screen("#angle").fill("45")
    expect(screen("#time")).to_have_text("t = 0.250 · step 4 of 16")
    share = solve(Scenario()).active_shares(+1)[3]
    expect(screen(".shares")).to_contain_text(f"z̄ = b {share:.0%}")
    assert (len(screen.frames), len(screen.requests)) == traffic


def test_each_slider_changes_the_picture_and_keeps_the_time(server, visit):
    screen, fields = visit(server.url + "?problem=rotating&t=0.3&chart=cost"), {}
    for name, key, change in [
        ("Order s", "ArrowLeft", {"s": 0.74}),
        ("Control cost μ", "ArrowLeft", {"mu": 0.089}),
        ("Lower bound a", "ArrowRight", {"lower": -0.45}),
        ("Upper bound b", "ArrowLeft", {"upper": 0.45}),
        ("Mesh level", "ArrowLeft", {"level": 3}),
    ]:
        before, fields = screen.pixels(), fields | change
        screen.slider(name).press(key)
        screen.shows(Scenario("rotating", **fields))
        assert screen.pixels() != before
    screen("#more summary").click()
    screen.type("Time steps", "5")
    screen.shows(Scenario("rotating", steps=5, **fields))
    assert screen.time == 0.3
    expect(screen.box("Control cost μ")).to_have_value("0.089")
    expect(screen.page).to_have_url(
        re.compile(r"s=0.74&mu=0.089&lower=-0.45&upper=0.45&level=3&steps=5&.*t=0.3")
    )

    screen.button("Play").click()
    screen.reset()
    screen.shows(Scenario("rotating"))
    expect(screen.button("Pause")).to_be_visible()


@pytest.mark.slow
def test_a_drag_ends_on_its_last_value(server, visit):
    screen = visit(server.url + "?problem=II")
    box = screen.slider("Order s").bounding_box()
    screen.page.mouse.move(box["x"] + 8, box["y"] + 8)
    screen.page.mouse.down()
    screen.page.mouse.move(0, box["y"] + 8, steps=25)
    screen.page.mouse.up()
    screen.shows(Scenario("II", s=0.05))
    expect(screen.box("Order s")).to_have_value("0.05")


def test_hovering_gives_the_solutions_values_and_the_cut_its_projection(server, visit):
    screen, solution = (
        visit(server.url + "?problem=rotating&level=3&t=0.25&angle=40"),
        solve(Scenario("rotating", level=3)),
    )
    for panel, rows in ((0, solution.state), (2, solution.adjoint)):
        _, (value, *place) = screen.value_under_pointer(panel)
        _, cell, weights = locate(solution.mesh, np.array([place]))
        assert value == pytest.approx(weights[0] @ rows[2, solution.mesh.cells[cell[0]]], rel=0.01)
    curves = {
        curve["kind"]: curve
        for curve in screen.page.evaluate("fracviz.stage.board.cards.get('cut').profile.curvesAt(0.25)")
    }
    middles = np.reshape(curves["control"]["x"], (-1, 2)).mean(axis=1)
    _, cells, weights = locate(
        solution.mesh, np.outer(middles, [np.cos(np.radians(40)), np.sin(np.radians(40))])
    )
    unclipped = -(weights * solution.adjoint[1, solution.mesh.cells[cells]]).sum(axis=1) / 0.1
    np.testing.assert_allclose(curves["control"]["y"][::2], solution.control[1, cells], atol=1e-6)
    np.testing.assert_allclose(
        np.reshape(curves["unclipped"]["y"], (-1, 2)).mean(axis=1), unclipped, atol=1e-4
    )


def test_bad_values_get_a_message_and_the_picture_stays(server, visit):
    screen = visit(server.url + "?s=banana&mu=0.05&t=0.2&%3Cb%3E=1")
    screen.says(
        "s must be a number, not 'banana' (write it as in 0.75 or 1e-2); '<b>' is not a known setting"
    )
    screen.shows(Scenario(mu=0.05))
    before = screen.pixels()
    for name, text, message in [
        ("Order s", "0,5", "decimals with a point"),
        ("Lower bound a", "0.9", "must not exceed “Upper bound b”"),
    ]:
        screen.type(name, text)
        screen.says(message)
    expect(screen.box("Order s")).to_have_value("0.75")
    assert screen.pixels() == before
    screen.type("Lower bound a", "0.5")
    expect(screen("#message")).to_be_hidden()
    expect(screen(".chart")).to_contain_text("The control's error is zero")


@pytest.mark.slow
def test_a_fine_level_shows_a_labelled_preview_and_can_be_abandoned(server, visit):
    screen = visit(server.url + "?s=0.61")
    screen.type("Mesh level", "6")
    expect(screen("#notice")).to_have_text("Preview at level 4, while level 6 is computed")
    expect(screen("#progress")).to_contain_text("Level 6")
    screen.type("Mesh level", "2")
    screen.shows(Scenario(s=0.61, level=2))
    screen.settle()
    expect(screen("#notice")).to_be_hidden()


@pytest.mark.slow
def test_the_interval_and_every_further_view(server, visit):
    screen = visit(server.url + "?level=2&t=0.1")
    screen.show_fields("Eigenfunctions")
    expect(screen(".picture").first).to_contain_text("λ = 3.3")
    for label, title in [
        ("Optimisers", "Newton and BFGS"),
        ("Graded meshes", "Graded and uniform"),
        ("Trade-off in μ", "Tracking cost against control"),
    ]:
        screen.choose("Chart to show", label)
        expect(screen(".chart h2")).to_contain_text(title)
    screen.choose("Problem", "On the interval")
    screen.type("Mesh level", "7")
    screen.shows(Scenario("1d", level=7))
    screen.page.mouse.move(*screen.middle(".space-time .sheet", down=0.3))
    expect(screen("#tooltip")).to_contain_text("0.5, at the upper bound")
    screen.choose("Problem", "The exact family")
    screen.type("Mesh level", "3")
    screen.type("(k, ℓ) of v", "0, 2")
    screen.shows(Scenario("exact", level=3, v_mode=(0, 2)))


@pytest.mark.slow
def test_keys_colours_large_type_and_reduced_motion(server, visit):
    screen = visit(server.url + "?chart=cost", color_scheme="dark")
    expect(screen.button("Play")).to_be_visible()
    expect(screen("body")).to_have_css("background-color", "rgb(16, 21, 28)")
    screen.slider("Order s").focus()
    for key in ("PageDown", "PageDown", "d", "p"):
        screen.page.keyboard.press(key)
    assert screen.time == 2 / 16
    expect(screen("body")).to_have_css("background-color", "rgb(238, 241, 245)")
    assert screen.page.evaluate("parseFloat(getComputedStyle(document.body).fontSize)") > 19
    assert screen.overflow() == [0, 0]
    screen.page.keyboard.press("Space")
    expect(screen.button("Pause")).to_be_visible()
    screen.shows(Scenario())
    for role in ("slider", "textbox", "combobox", "button", "checkbox"):
        assert (
            screen.page.get_by_role(role).count()
            == screen.page.get_by_role(role, name=re.compile(r"\w")).count()
        )


@pytest.mark.slow
def test_after_a_restart_the_page_says_so_and_returns_to_its_state(visit, tmp_path):
    (tmp_path / "a.msh").write_bytes(gmsh_text(irregular()))
    with Server() as first:
        screen = visit(first.url + "?problem=II&t=0.4")
        screen("#more summary").click()
        screen.pick("Upload a mesh…", tmp_path / "a.msh")
        screen.type("Order s", "0.3")
        screen.shows(Scenario("II", 0.3, domain=irregular()))
    screen.says("connection to the server is lost")
    with screen.page.expect_event("load"), Server(port=first.port):
        expect(screen("#message")).to_be_hidden()
        screen.shows(Scenario("II", 0.3, domain=irregular()))
        assert screen.time == 0.4
        screen.type("Order s", "0.4")
        screen.shows(Scenario("II", 0.4, domain=irregular()))
        screen.page.goto("about:blank")
    screen.errors = [error for error in screen.errors if "ERR_CONNECTION" not in error]


@pytest.mark.slow
def test_the_true_optimum_joins_the_picture_and_follows_the_settings(server, visit):
    screen = visit(server.url + "?problem=II&s=0.25&t=0.5&chart=cost")
    expect(screen("#facts")).to_contain_text("Cost J0.02252Exact J0.02571")
    expect(screen(".cut .legend")).to_contain_text("true z̄")
    x, y = screen.page.evaluate(
        "fracviz.stage.board.cards.get('cut').profile.curvesAt(0.5)"
        ".filter(({ kind }) => kind === 'exact').flatMap(({ x, y }) => [x, y])"
    )
    true = refined([solve(Scenario("II", 0.25))]).trusted
    wanted = true.control_at(np.outer(x, [1, 0]), np.array([0.5]))[:, 0]
    np.testing.assert_allclose(y, wanted, atol=0.003)

    screen.pause_at(0)
    expect(screen(".picture .remark")).to_have_text(["Mesh overshoots at the edge"])

    screen.type("Order s", "0.75")
    expect(screen("#facts")).to_contain_text("Exact J0.02505")
    expect(screen(".picture .remark")).to_have_count(0)
    screen.page.goto(server.url + "?problem=II&domain=square&level=2&chart=cost")
    screen.shows(Scenario("II", domain="square", level=2))
    screen.settle()
    expect(screen(".cut .legend")).not_to_contain_text("true")


_TICKS = """() => {
  const { plot, shown: chart } = fracviz.stage.board.cards.get("convergence");
  const { model } = plot;
  const type = parseFloat(getComputedStyle(plot.box).fontSize);
  return [["x", model.inner_width], ["y", model.inner_height]].every(([name, pixels], i) => {
    const values = chart.series.flatMap((series) => series[name]);
    const scale = pixels / Math.log(chart.ranges[i][1] / chart.ranges[i][0]);
    const { ticks } = [model.below, model.left][i][0].ticker;
    const gaps = ticks.slice(1).map((tick, j) => scale * Math.log(tick / ticks[j]));
    const spans = ticks[0] <= Math.min(...values) && ticks.at(-1) >= Math.max(...values);
    return spans && Math.min(...gaps) >= (i ? 1 : 2) * type;
  });
}"""


@pytest.mark.slow
def test_log_axes_span_the_data_without_overprinting_and_a_long_note_opens(server, visit):
    screen = visit(server.url + "?problem=1d&s=0.25&mu=0.001&pin.problem=1d&pin.s=0.9&pin.mu=0.0001")
    expect(screen(".chart footer")).to_contain_text("only in the last")
    screen.settle()
    screen.page.wait_for_function(_TICKS)
    screen.page.keyboard.press("p")
    screen.page.set_viewport_size({"width": 1366, "height": 900})
    screen.page.wait_for_function(_TICKS)
    assert screen.overflow() == [0, 0]
    expect(screen(".chart footer")).not_to_contain_text("is dotted.")
    screen.button("More").click()
    expect(screen(".chart footer")).to_contain_text("is dotted.")
