import re
from dataclasses import replace

import numpy as np
import pytest

from fracviz import Scenario, convergence, solve
from fracviz.study import NORMS, difference
from fracviz.study.diagnosis import causes
from fracviz.study.truth import distance
from fracviz.study.truth.refining import refined
from fracviz.views.charts.convergence import NORM_STYLES, convergence_chart
from fracviz.views.charts.notes import explanation


def random_scenarios(count):
    rng = np.random.default_rng(11)
    for index in range(count):
        problem = ["I", "II", "rotating", "1d", "exact", "custom"][index % 6]
        lower, upper = [(-0.5, 0.5), (-0.1, 0.2), (0, 1), (-np.inf, np.inf), (0.05, 2)][rng.integers(5)]
        yield Scenario(
            problem,
            round(rng.uniform(0.05, 0.95), 2),
            float(f"{10 ** rng.uniform(-4, 1):.1e}"),
            lower,
            upper,
            domain=["disc", "interval", "disc", "annulus"][rng.integers(3 + (problem == "rotating"))],
            target="exp(-8 (x - t/2)^2) sin(5 t)" if problem == "custom" else None,
        )


def measured_by_brute_force(solution, truth):
    """Return the four parts of the control's squared error, from a fine grid in each cell and time step."""
    mesh, steps = solution.mesh, len(solution.control)
    across, during = (np.linspace(0, 1, 2 * count + 1)[1::2] for count in (1000, 50))
    points = (mesh.points[mesh.cells, 0] @ [across, 1 - across]).reshape(-1, 1)
    times = (solution.times[:-1, None] + solution.times[1] * during).ravel()
    z = truth.control_at(points, times).reshape(len(mesh.cells), len(across), steps, len(during))
    weights = mesh.volumes * solution.times[1]
    cells = weights * z.mean(axis=3).var(axis=1).sum(axis=1)
    return {
        "steps": weights @ z.var(axis=3).mean(axis=1).sum(axis=1),
        "boundary": cells[[0, -1]].sum(),
        "inner": cells[1:-1].sum(),
        "scheme": weights @ ((z.mean(axis=(1, 3)) - solution.control.T) ** 2).sum(axis=1),
    }


@pytest.mark.parametrize(
    "changes", [{}, {"mu": 0.01}, {"upper": "0.4 t + x/5", "lower": "-0.3 - t^2"}], ids=str
)
def test_the_split_is_what_its_formula_says(changes):
    solution = solve(Scenario("rotating", 0.6, domain="interval", level=3, **changes))
    truth = refined([solution]).trusted
    parts = distance.split(solution, truth).parts["control"]
    assert parts == pytest.approx(measured_by_brute_force(solution, truth), rel=0.01)


def test_the_parts_of_a_difference_add_up():
    coarse, fine = (solve(Scenario("rotating", 0.3, domain="annulus", level=level)) for level in (2, 3))
    split = difference.split(coarse, fine)
    assert split.errors == pytest.approx(dict(difference.difference(coarse, fine)))
    assert all(part > 0 for parts in split.parts.values() for part in parts.values())


@pytest.mark.slow
@pytest.mark.parametrize(
    "scenario", list(random_scenarios(30)), ids=lambda r: f"{r.problem}-{r.domain}-{r.s}-{r.mu}"
)
def test_every_printed_slope_is_near_the_prediction_or_has_a_measured_cause(scenario):
    study = convergence(scenario, range(2, 5) if scenario.dim == 2 else range(5, 8), against="truth")
    chart, found = convergence_chart(study, NORMS), {cause.norm: cause for cause in causes(study)}
    labels = [re.match(r"(.*): (\S+) \((\S+)\)", series.label) for series in chart.series]
    printed = {match[1]: (float(match[2].replace("−", "-")), float(match[3])) for match in labels if match}
    assert printed
    for norm, (name, _) in NORM_STYLES.items():
        if name not in printed or abs(np.subtract(*printed[name])) <= 0.1 + 1e-9:
            continue
        cause, (slope, theory) = found[norm], printed[name]
        if cause.kind == "not sharp":
            assert (norm in ("state", "adjoint"), scenario.s >= 0.5, slope > 1) == (True,) * 3
            assert "faster than predicted" in chart.note
            continue
        coarse, fine = (split.parts[norm] for split in study.splits[-2:])
        sums = [np.sqrt(sum(parts.values())) for parts in (coarse, fine)]
        np.testing.assert_allclose(sums, study.errors[norm][-2:], rtol=0.03)

        def slope_if_corrected(part, coarse=coarse, fine=fine, theory=theory):
            return np.log2(sum((coarse | {part: fine[part] * 4**theory}).values()) / sum(fine.values())) / 2

        # If the named part fell at the predicted rate, that would correct the slope more than any other part
        # could.
        side = np.sign(slope - theory)
        assert cause.part == min(fine, key=lambda part: side * slope_if_corrected(part))
        assert side * (np.log2(coarse[cause.part] / fine[cause.part]) / 2 - theory) > 0.09
        sharpness = study.splits[-1].sharpness
        evidence = {
            "brief": f"{sharpness.duration:.{1 + (sharpness.duration > 0.01)}g} time units, but a time step",
            "steep": f"crosses {sharpness.swings.get(cause.part, 0):.0%} of its range",
            "rounding": f"rounded up to {study.steps[-2]} and {study.steps[-1]}",
            "data": "varies within",
        }
        share = f"{fine[cause.part] / sum(fine.values()):.0%} comes from the"
        assert evidence.get(cause.kind, share) in chart.note
        assert cause.kind != "brief" or sharpness.duration < 2 * study.tau[-1]


@pytest.mark.slow
def test_a_thin_layer_in_time_is_measured_and_the_advice_works():
    scenario = Scenario("1d", 0.75, mu=0.001)
    study = convergence(scenario, [5, 6])
    (cause,) = causes(study, ["control"])
    # z̄ = clip(100 sin(T − t) v) leaves its bound 0.005 / v before T, and v's mean is 0.719.
    assert (cause.kind, cause.size) == ("brief", pytest.approx(0.005 / 0.719, rel=0.02))
    note = explanation(study, ["control"])
    assert (
        "leaves its bound only in the last 0.007 time units, but a time step of level 6 lasts 0.016" in note
    )
    assert "Try a larger μ or much finer levels" in note
    for improved in (convergence(replace(scenario, mu=0.1), [5, 6]), convergence(scenario, [9, 10])):
        assert improved.rates["control"][0] > 0.75 > 0.4 > study.rates["control"][0]


def test_unresolved_data_are_named_as_the_cause():
    study = convergence(Scenario("custom", source="sin(100 t)"), [3, 4], against="truth")
    assert "The source varies within a time step of level 3 (0.12), so the slopes" in explanation(study, [])


def test_a_control_that_is_often_free_is_not_said_to_leave_its_bound_only_at_the_end():
    study = convergence(Scenario("II", 0.25, mu=0.01), [4, 5], against="truth")
    assert causes(study, ["control"])
    assert "leaves its bound" not in explanation(study, ["control"])


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"upper": "(r < 0.6)"}, "bounds that vary"),
        ({"target": "(r < 0.5)"}, "a target with jumps"),
        ({"target": "x + 0.1 (x < 0) (0.3 < t < 0.31)"}, "a target with jumps"),
        ({"source": "(x < t)", "domain": "interval"}, "a source with jumps"),
        ({"source": "abs(x)^0.2"}, "a source with jumps"),
        ({"target": "(1 - r^2)^(-1/4)"}, "a target with jumps"),
        ({"initial": "1"}, "not zero on the boundary"),
        ({"initial": "(r < 1)"}, "an initial state"),
        ({"initial": "1 - r^2", "domain": "annulus"}, "not zero on the boundary"),
        ({"domain": "square"}, "corners"),
        ({"grading": 2}, "graded meshes"),
        ({"target": "abs(x) (t > 0.3)", "initial": "sqrt(1 - r^2)"}, None),
        ({"source": "where(x > 0, x, 0) sin(20 y)", "initial": "exp(-25 r^2)"}, None),
    ],
    ids=str,
)
def test_theory_is_claimed_only_under_its_hypotheses(changes, words):
    study = convergence(Scenario("custom", **changes), [1, 2])
    chart = convergence_chart(study)
    assert (study.expected_rates["control"] is None) == (words is not None)
    assert (
        ("theory" in chart.title) == any("theory" in series.label for series in chart.series) == (not words)
    )
    assert (words or "faster than predicted") in chart.note


@pytest.mark.parametrize("against", ["truth", "finest"])
def test_space_alone_has_no_time_error(against):
    few, many = (
        convergence(Scenario("1d", 0.95, steps=steps), [6, 7], "space", against=against) for steps in (8, 256)
    )
    assert few.rates["state"][0] == pytest.approx(1.35, abs=0.15)
    assert few.rates["control"][0] == pytest.approx(1, abs=0.02)
    np.testing.assert_allclose(few.errors["state"], many.errors["state"], rtol=0.1)


def test_space_alone_has_no_time_error_with_a_moving_bound():
    study = convergence(
        Scenario("II", domain="interval", lower="-t/4", steps=4), [6, 7], "space", against="truth"
    )
    assert (study.against, study.rates["control"][0]) == ("truth", pytest.approx(1, abs=0.05))


@pytest.mark.parametrize(
    ("problem", "s", "slope"), [("II", 0.25, 0.58), ("II", 0.75, 0.98), ("rotating", 0.5, 0.67)]
)
def test_successive_levels(monkeypatch, problem, s, slope):
    monkeypatch.setattr("fracviz.study.truth.refining._USUAL_VALUES", 0)
    monkeypatch.setattr("fracviz.study.truth.refining._MAX_RADIAL", 0)
    study = convergence(Scenario(problem, s), [3, 4, 5], against="truth")
    assert (study.against, study.rates["control"][0]) == ("successive", pytest.approx(slope, abs=0.01))


def test_other_domains_and_time_alone_compare_each_run_with_the_next():
    scenario = Scenario("II", domain="square")
    study = convergence(scenario, [1, 2, 3], against="truth")
    runs = [solve(replace(scenario, level=level)) for level in (1, 2)]
    assert (study.against, study.errors["state"][0]) == ("successive", difference.difference(*runs)["state"])
    time = convergence(Scenario("II", level=2), [5, 6], "time", against="truth")
    assert (time.reference.steps, time.rates["control"][0]) == (128, pytest.approx(1, abs=0.03))
