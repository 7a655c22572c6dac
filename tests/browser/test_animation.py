"""`animate` and the display of a simulation, as files in a browser."""

import html
import re

import numpy as np
import pytest
from playwright.sync_api import expect

from fracviz import Scenario, animate, simulate

DISC, LINE = Scenario(level=2).mesh, Scenario("1d", level=2).mesh
FRAME = {"viewport": {"width": 820, "height": 420}}


def opened(visit, animation, folder, device=FRAME):
    animation.save(folder / "a.html")
    return visit((folder / "a.html").as_uri(), device)


def test_unequal_times_and_all_kinds_of_array_are_shown_as_given(visit, tmp_path):
    times = np.array([2, 2.5, 6])
    fields = {
        "<b>u</b>": np.outer([1, 3, 10], np.ones(len(DISC.points))),
        "control": np.outer([4, 5], np.ones(len(DISC.cells))),
        "inner": np.full(len(DISC.interior), -7),
    }
    screen = opened(visit, animate(DISC, times, fields, title="<i>Mine</i>", time_label="k"), tmp_path)
    expect(screen(".card h2")).to_have_text(list(fields))
    expect(screen("#heading")).to_have_text("<i>Mine</i>")
    readings = screen(".caption .changing > :not(.room)")
    for clock, values in [("2.00", (1, 4)), ("2.50", (3, 4)), ("6.00", (10, 5))]:
        expect(screen("#time .now")).to_have_text(f"k = {clock}")
        expect(readings).to_have_text([*(f"up to {value}" for value in values), "down to −7"])
        screen("#forward").click()
    screen("#scrub").fill("0.5")
    expect(readings.first).to_have_text("up to 6")
    screen(".card canvas").first.click(force=True)
    expect(screen(".card.point")).to_contain_text("<b>u</b>:6control:5inner:−7")
    for key in "e?smdpl1":
        screen.page.keyboard.press(key)
    expect(screen(".card h2").first).to_have_text("<b>u</b>")


def test_without_interpolation_only_the_given_rows_are_shown(visit, tmp_path):
    fields = {"u": np.outer([1, 5, 9], np.ones(len(DISC.points)))}
    screen = opened(visit, animate(DISC, [1, 2, 3], fields, time_label="mode", interpolate=False), tmp_path)
    screen("#scrub").fill("0.3")
    expect(screen("#time")).to_have_text("mode = 2")
    expect(screen(".caption .changing > :not(.room)")).to_have_text("up to 5")
    screen("#forward").click()
    expect(screen("#time")).to_have_text("mode = 3")


def test_six_curves_share_a_scale_and_fit_a_phone(visit, tmp_path, device):
    fields = {f"Curve {n}": n * LINE.points[:, 0] for n in range(1, 7)}
    screen = opened(visit, animate(LINE, [0, 1], fields, same_scale=True), tmp_path, device)
    assert screen.page.evaluate("fracviz.stage.scene.panels.map(({ limit }) => limit)") == [6] * 6
    assert screen(".card").count() + screen("#tabs button").count() == 6
    expect(screen("#play")).to_be_in_viewport()
    assert screen.page.evaluate("document.documentElement.scrollWidth <= innerWidth")


@pytest.mark.parametrize("problem", ["rotating", "1d"])
def test_a_simulation_shows_its_own_control_and_calls_nothing_optimal(visit, tmp_path, problem):
    simulation = simulate(Scenario(problem, level=2), "x > 0")
    page = html.unescape(re.search('srcdoc="([^"]*)"', simulation._repr_html_())[1])
    (tmp_path / "a.html").write_text(page, encoding="utf-8")
    screen = visit((tmp_path / "a.html").as_uri(), {"viewport": {"width": 900, "height": 600}})
    expect(screen(".card h2")).to_have_text(["State u", "Control z", "Adjoint p", "The cost over time"])
    expect(screen("#heading")).to_contain_text(f"J = {simulation.cost:.4g}")
    if problem == "rotating":
        expect(screen(".shares")).to_contain_text(f"z = b {100 * simulation.active_shares(1)[0]:.0f}%")
    assert not re.search("ptimal|z̄", screen("#stage").inner_text())


@pytest.mark.parametrize(
    ("fields", "error", "message"),
    [
        ({"u": np.ones((3, 61))}, ValueError, r"“u” has the shape \(3, 61\)"),
        ({"u": np.full(61, np.nan)}, ValueError, "“u” must be finite"),
        ({}, ValueError, "1 to 6 arrays, not 0"),
        (np.ones(61), TypeError, "must be a dictionary"),
    ],
)
def test_bad_fields_name_the_cause(fields, error, message):
    with pytest.raises(error, match=message):
        animate(DISC, [0, 1], fields)


def test_saving_replaces_a_file_only_if_asked(tmp_path):
    animation, path = animate(DISC, [0, 1], {"u": np.ones(61)}), tmp_path / "a.html"
    path.write_text("mine")
    with pytest.raises(FileExistsError):
        animation.save(path)
    with pytest.raises(ValueError, match=r"must end in \.html"):
        animation.save(tmp_path / "a.gif")
    animation.save(path, overwrite=True)
    assert path.read_text(encoding="utf-8") == animation.html
