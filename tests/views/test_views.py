from dataclasses import replace

import numpy as np
import pytest

from fracviz import Mesh, Scenario, convergence, solve
from fracviz.solver import derived
from fracviz.views import wording
from fracviz.views.charts.catalogue import CHARTS, finished_chart, partial_charts
from fracviz.views.charts.convergence import convergence_chart
from fracviz.views.charts.plotting import content
from fracviz.views.charts.studies import ChartContext
from fracviz.views.fields import FIELD_SETS
from fracviz.views.packet import pack
from fracviz.views.scene import scene
from tests.support.client import unpack
from tests.support.meshes import irregular

SMALL = ChartContext(allows=lambda run: run.level <= 3)
RUNS = {
    "exact": [Scenario(level=2)],
    "zero": [Scenario("custom", level=1)],
    "square": [Scenario("II", domain="square", level=1)],
    "mixed": [
        Scenario("1d", level=3),
        Scenario("custom", target="sqrt(1 - r^2)", upper="1 + x/2", level=2, T=2),
    ],
}


def fields(solution, name):
    return FIELD_SETS[name][1](solution, lambda *report: None)


def test_a_packet_holds_each_array_once():
    values = np.linspace(0, 1, 1000)
    packet = pack({"a": values, "b": [values.copy(), np.int8([-1, 0, 1]), np.arange(3)], "c": "μ"})
    read = unpack(packet)
    assert len(packet) < 4300
    np.testing.assert_array_equal(read["b"][0], values.astype(np.float32))
    assert (read["b"][1].tolist(), read["b"][2].tolist(), read["c"]) == ([-1, 0, 1], [0, 1, 2], "μ")


@pytest.mark.parametrize("runs", RUNS.values(), ids=RUNS)
@pytest.mark.parametrize("name", FIELD_SETS)
def test_every_scene_is_finite_and_within_its_common_scale(name, runs):
    shown = unpack(pack(scene([solve(run) for run in runs], name)))
    for index, panel in enumerate(shown["panels"]):
        greatest = max(np.abs(run["fields"][index]["values"]).max() for run in shown["runs"])
        assert np.isfinite(greatest)
        zoom = 40 if panel["name"] == "faint" else 1
        assert panel["saturates"] == (zoom > 1)
        assert greatest <= zoom * panel["limit"] * (1 + 1e-6)
    assert ("no exact solution" in shown["notice"]) == (name == "error" and runs is RUNS["square"])


@pytest.mark.parametrize("runs", RUNS.values(), ids=RUNS)
@pytest.mark.parametrize("name", CHARTS)
def test_every_chart_can_be_drawn_or_says_why_not(name, runs):
    chart = finished_chart(name, runs, SMALL)
    drawn = unpack(pack(content(chart)))
    refusal = "zero" if runs is RUNS["zero"] else "can be graded" if runs is RUNS["square"] else None
    assert chart.series or (refusal and refusal in chart.note)
    for series in chart.series:
        assert chart.y_range[0] < series.y.min() <= series.y.max() < chart.y_range[1]
        assert drawn["series"][chart.series.index(series)]["y"] == series.y.tolist()


def test_the_convergence_chart_shows_what_was_measured():
    study = convergence(Scenario(s=0.25, level=3), range(2, 5))
    control, state, theory, marker = convergence_chart(study).series
    assert (control.label, state.label, theory.label, marker.label) == (
        "control: 0.64",
        "state: 0.75",
        "theory: 0.75",
        "level 3",
    )
    np.testing.assert_array_equal(control.y, study.errors["control"])
    np.testing.assert_allclose(np.diff(np.log(theory.y)) / np.diff(np.log(theory.x)), 0.75)
    assert marker.x.tolist() == [1 / 8, 1 / 8]
    assert "did not converge" in convergence_chart(replace(study, converged=False)).note


@pytest.mark.usefixtures("cold")
def test_the_chart_grows_level_by_level_and_names_its_reference():
    charts = list(partial_charts("convergence", [Scenario("II", 0.5)], ChartContext()))
    assert [len(chart.series[0].x) for chart in charts][-2:] == [4, 5]
    assert [chart.series[0].label for chart in charts][-2:] == ["control: 0.93", "control: 0.94"]
    assert "the true optimum. The slopes use levels 4 and 5" in charts[-1].note
    assert (
        "with the finest level, 5, which makes the slopes too steep"
        in convergence_chart(convergence(Scenario("II"))).note
    )


def test_an_error_of_zero_is_explained_and_not_plotted():
    chart = finished_chart("convergence", [Scenario(lower=0.2, upper=0.2, level=2)], SMALL)
    assert not any("control" in series.label for series in chart.series)
    assert "control's error is zero" in chart.note


def test_corners_placement_and_failure_are_said():
    far = Scenario(domain=Mesh(100 * irregular().points + 5000, irregular().cells))
    assert all(
        words in wording.note(far)
        for words in ("exact solution is not known", "corners", "(5000, 5000)", "divided by 141.4")
    )
    assert "corners" in finished_chart("convergence", [Scenario("II", domain="l-shape", level=2)], SMALL).note
    assert "Not converged" in scene([replace(solve(Scenario(level=1)), converged=False)])["notice"]


def test_the_further_fields_are_what_they_claim(reference):
    solution = solve(Scenario("II", level=3))
    free = solve(Scenario("II", lower=0, upper=0, level=3))
    np.testing.assert_allclose(fields(solution, "uncontrolled")[0].values, free.state, atol=1e-12)
    np.testing.assert_allclose(
        fields(solution, "misfit")[2].values[:, 0], solution.state[:, 0] - np.cos(solution.times)
    )
    errors = [np.abs(fields(solve(Scenario(level=level)), "error")[0].values).mean() for level in (2, 4)]
    assert errors[1] < errors[0] / 4 < 0.02
    values, functions = derived.eigenfunctions(Scenario(), 3)
    np.testing.assert_allclose(values, reference["eigenvalues"]["disc"]["0.75"], rtol=0.01)
    assert functions[0].min() == 0 < functions[0].max() == 1


def test_the_trade_off_passes_through_the_solutions():
    tracking, size = derived.trade_off(Scenario("II", level=2), (0.01, 0.1, 1.0))
    assert (np.diff(tracking) > 0).all()
    assert (np.diff(size) < 0).all()
    assert tracking[0] + 0.01 * size[0] == pytest.approx(
        solve(Scenario("II", mu=0.01, level=2)).cost, rel=1e-8
    )


def test_cells_where_the_bounds_meet_are_not_shown_as_active():
    run = Scenario("rotating", mu=0.001, lower=0, upper="0.1 (x > 0)", level=2)
    solution = solve(run)
    fixed = solution.mesh.points[solution.mesh.cells][:, :, 0].max(axis=1) < 1e-9
    (shown,) = scene([solution])["runs"]
    assert solution.active[:, fixed].all()  # The library's result is unchanged.
    assert not shown["active"][:, fixed].any()
    assert (shown["active"][:, ~fixed] == solution.active[:, ~fixed]).all()
    assert 0.4 < sum(shown["activeShares"]).max() < 0.6


def test_the_note_on_two_discs_holds_for_ordinary_heat():
    assert "If s < 1, heat jumps" in scene([solve(Scenario("II", 1, domain="two-discs", level=2))])["note"]
