"""Charts and fields that are set against the true optimum, or against theory."""

import numpy as np
import pytest

from fracviz import Scenario, solve
from fracviz.solver.overshoot import AT_BOUNDARY, INSIDE
from fracviz.study.truth.refining import refined
from fracviz.views import truth
from fracviz.views.charts.catalogue import finished_chart, partial_charts
from fracviz.views.charts.studies import ChartContext
from fracviz.views.charts.ticks import log_ticks, spaced
from fracviz.views.fields import FIELD_SETS, optimum
from fracviz.views.scene import scene


def curves(name, scenario, context=None):
    chart = finished_chart(name, [scenario], context or ChartContext())
    return chart, {series.label: series for series in chart.series}


def fields(solution, name):
    return FIELD_SETS[name][1](solution, lambda *report: None)


@pytest.mark.slow
def test_on_the_interval_the_slopes_lie_on_the_bent_line():
    charts = list(partial_charts("slopes", [Scenario("1d", 0.35)], ChartContext()))
    line, points, marker = charts[-1].series
    assert charts[0].series[1].x.tolist() == marker.x[:1].tolist() == [0.35]
    assert len(points.x) == 10
    np.testing.assert_allclose(points.y, np.minimum(1, points.x + 0.5), atol=0.03)
    np.testing.assert_allclose(np.interp(points.x, line.x, line.y), np.minimum(1, points.x + 0.5))


def test_on_the_disc_successive_levels_close_in():
    chart, series = curves(
        "slopes", Scenario(s=0.5, level=2), ChartContext(allows=lambda run: run.level <= 4)
    )
    pairs = [series[f"levels {level}–{level + 1}"] for level in (1, 2, 3)]
    gaps = [np.abs(each.y - np.minimum(1, each.x + 0.5)).mean() for each in pairs]
    assert gaps[0] > gaps[1] > gaps[2]
    assert "The largest gap" in chart.note


def test_the_split_shows_the_two_rates_competing():
    chart, series = curves("split", Scenario("1d", 0.8))
    slopes = {label.split(":")[0]: float(label.split(": ")[1]) for label in series if ":" in label}
    assert slopes == pytest.approx(
        {"time steps": 1, "boundary cells": 1.3, "inner cells": 1, "heat solver": 1}, abs=0.03
    )
    guides = [np.polyfit(np.log(line.x), np.log(line.y), 1)[0] for line in chart.series[4:]]
    assert (guides, chart.title) == (
        pytest.approx([1.3, 1]),
        "The control's error (slope 1.00) and its four parts",
    )


def test_small_steps_show_what_grading_gains():
    _, series = curves("graded-state", Scenario())
    assert list(series) == [
        "uniform, τ = h²: 1.34",
        "graded, τ = h²: 2.05",
        "uniform, τ = h: 1.26",
        "graded, τ = h: 1.13",
    ]


@pytest.mark.parametrize("s", [0.25, 0.5, 0.75])
def test_the_layer_has_a_slope_only_where_it_is_resolved(s):
    chart, series = curves("layer", Scenario(s=s))
    assert {"state", "adjoint", "true state"} <= series.keys()
    assert "too coarse near the boundary to give a slope for state or adjoint" in chart.note
    _, series = curves("layer", Scenario("1d", s, level=8))
    slopes = [float(label.split(": ")[1]) for label in series if label.startswith(("state", "adjoint"))]
    assert slopes == pytest.approx([s, s], abs=0.04)


def test_log_ticks_enclose_the_data_and_keep_their_ends(rng):
    for low, decades in zip(10 ** rng.uniform(-12, 4, 200), 10 ** rng.uniform(-3, 1.1, 200), strict=True):
        ticks = log_ticks(np.array([low, low * 10**decades]))
        kept = [place for place, _ in spaced(ticks, 5)]
        assert low / 10 < kept[0] <= low
        assert low * 10**decades <= kept[-1] < 10 * low * 10**decades
        assert len({label for _, label in ticks}) == len(ticks)


def along_ray(table, turn, step):
    angles = table["angles"][round(turn * len(table["angles"])) % len(table["angles"])]
    times = table["times"][round(step * (len(table["times"]) - 1))]
    return np.einsum("art,a,pr,t->p", table["core"], angles, table["radii"], times)


@pytest.mark.parametrize(
    "scenario",
    [
        Scenario("rotating", 0.3),
        Scenario("rotating", mu=0.01, upper="0.3 + t x/5", level=3),
        Scenario("II", lower="-0.5 (r < 0.6)", level=3),
        Scenario("rotating", domain="interval"),
        Scenario("exact", v_mode=(1, 3), level=2),
    ],
    ids=lambda run: f"{run.problem}-{run.dim}",
)
def test_the_cuts_tables_hold_the_true_control(scenario):
    control = truth.known_control(scenario) or truth.truths([scenario])[truth.key(scenario)]["control"]
    true = refined([solve(scenario)]).trusted
    for turn, share in ((0.5, 0.25), (0.1 * (scenario.dim - 1), 0.75)):
        direction = np.array([np.cos(2 * np.pi * turn), np.sin(2 * np.pi * turn)])[: scenario.dim]
        bounds = (along_ray(b, turn, share) if isinstance(b, dict) else b for b in control["bounds"])
        drawn = along_ray(control["unclipped"], turn, share).clip(*bounds)
        wanted = true.control_at(control["radii"][:, None] * direction, np.array([share]))[:, 0]
        np.testing.assert_allclose(drawn[:-1], wanted[:-1], atol=0.003)


def test_the_true_cost_stands_beside_the_discrete_one():
    scenario = Scenario("II", 0.25)
    assert truth.truths([scenario])[truth.key(scenario)]["cost"] == "0.02571"
    assert solve(scenario).cost / 0.02571 == pytest.approx(0.88, abs=0.005)
    assert truth.key(scenario) == truth.key(Scenario("II", 0.25, level=2)) != truth.key(Scenario("II", 0.3))
    assert truth.truths([Scenario("II", domain="square", level=1)]) == {}


def test_the_error_fields_of_a_problem_without_a_formula_shrink():
    coarse, fine = (fields(solve(Scenario("rotating", level=level)), "error") for level in (2, 4))
    for one, other in zip(coarse, fine, strict=True):
        assert 0 < np.abs(other.values).mean() < np.abs(one.values).mean() / 2


def test_vertices_on_a_jump_of_the_target_are_drawn_alike():
    solution = solve(Scenario("custom", target="(r < 0.5)"))
    radii = np.hypot(*solution.mesh.points.T).round(9)
    np.testing.assert_array_equal(fields(solution, "chase")[0].values[3], np.heaviside(0.5 - radii, 0.5))


@pytest.mark.parametrize(
    ("scenario", "state", "adjoint"),
    [
        (Scenario("custom", initial="1"), (AT_BOUNDARY, 0), (0, 0)),
        (Scenario("II", 0.1), (0, AT_BOUNDARY), (AT_BOUNDARY, 0)),
        (Scenario("1d", 0.25), (0, 0), (AT_BOUNDARY, 0)),
        (Scenario("custom", initial="(r < 0.5)"), (INSIDE, 0), (0, 0)),
        (Scenario(), (0, 0), (0, 0)),
        (Scenario("rotating"), (0, 0), (0, 0)),
        (Scenario("custom", 0.9, initial="exp(-25 r^2)"), (0, 0), (0, 0)),
    ],
)
def test_overshoot_is_found_at_the_times_at_which_it_shows(scenario, state, adjoint):
    first_and_last = [tuple(field.overshoot[[0, -1]]) for field in optimum(solve(scenario))[::2]]
    assert first_and_last == [state, adjoint]


def test_overshoot_keeps_its_values_and_unresolved_data_get_a_notice():
    assert optimum(solve(Scenario("custom", initial="1")))[0].values.max() == pytest.approx(1.44, abs=0.01)
    notice = scene([solve(Scenario("custom", source="sin(100 t)", target="sin(100 x)"))])["notice"]
    assert "The source varies within a step (0.062)" in notice
    assert "The target varies within a cell" in notice
