"""Plot errors against the mesh size or the time step, together with the theoretical slopes."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fracviz.runtime.arrays import Floats
from fracviz.study import Study
from fracviz.views.charts.chart import (
    BLUE,
    GREEN,
    HIGHLIGHT,
    PURPLE,
    THEORY,
    VERMILION,
    Axes,
    Chart,
    Series,
    Style,
)
from fracviz.views.charts.notes import basis, explanation, sentences, slope
from fracviz.views.charts.ticks import size_ticks

_SLOPE = "Slope of the error"
ABOUT_PARTS = (
    "The computed control is constant on each cell and time step, which causes three parts of its error. "
    "The fourth part comes from solving the heat equations only approximately. "
    "The squares of the parts add up to the squared error."
)
NORM_STYLES = {
    "control": ("control", Style(VERMILION, "circle")),
    "state": ("state", Style(BLUE, "square")),
    "adjoint": ("adjoint", Style(GREEN, "triangle")),
    "state_hs": ("state, Hˢ", Style(PURPLE, "diamond")),
}
PART_STYLES = {
    "steps": ("time steps", Style(GREEN, "triangle")),
    "boundary": ("boundary cells", Style(VERMILION, "circle")),
    "inner": ("inner cells", Style(BLUE, "square")),
    "scheme": ("heat solver", Style(PURPLE, "diamond")),
}


def convergence_chart(
    study: Study, norms: Sequence[str] = ("control", "state"), mark_level: bool = True
) -> Chart:
    """Return the chart of one study. With more than two norms, the legend adds each theoretical slope."""
    series, guides = [], {}
    theory_in_labels = len(norms) > 2 and any(study.expected_rates.values())
    for norm in norms:
        name, style = NORM_STYLES[norm]
        expected = study.expected_rates[norm]
        beside = f" ({'none' if expected is None else f'{expected:.3g}'})" if theory_in_labels else ""
        for measured in error_series(study, norm, name, style):
            series.append(replace(measured, label=measured.label + beside))
            if expected is not None and expected not in guides:
                line = guide(measured, expected, "" if beside else f"theory: {expected:.4g}")
                # A line without a legend entry takes the colour of its norm.
                coloured = replace(line, style=replace(THEORY, colour=style.colour))
                guides[expected] = coloured if beside else line
    series += guides.values()
    scenario = study.scenario
    if series and mark_level:
        here = scenario.T / scenario.step_count if study.refine == "time" else scenario.h
        heights = np.concatenate([curve.y for curve in series])
        label = "" if len(norms) > 2 else "this run" if study.refine == "time" else f"level {scenario.level}"
        series.append(Series(label, np.full(2, here), np.array([heights.min(), heights.max()]), HIGHLIGHT))
    legend = "Measured slope (theory)" if theory_in_labels else _SLOPE
    note = explanation(study, norms)
    if theory_in_labels and guides:  # The legend has no room for these lines, so the note explains them.
        note += " The dashed lines show the theory."
        if mark_level:
            note += " The grey band marks the present mesh and time step."
    return _chart(_title(study, len(norms) > 2), note, series, study, legend, "state_hs" in norms)


def comparison_chart(studies: Sequence[Study], labels: Sequence[str]) -> Chart:
    """Return the chart of the control and state errors of a pinned run (dotted) and the current run."""
    series = []
    for study, dash, name in zip(studies, ("dotted", "solid"), ("pinned", "now"), strict=True):
        for norm in ("control", "state"):
            series += error_series(study, norm, f"{norm}, {name}", replace(NORM_STYLES[norm][1], dash=dash))
    rates = [
        "none" if (rate := study.expected_rates["control"]) is None else f"{rate:.3g}" for study in studies
    ]
    pinned, current = (sentences(study, ("control", "state"), brief=True) for study in studies)
    extra = [f"In the pinned run, {line[0].lower()}{line[1:]}" for line in pinned if line not in current]
    note = " ".join([*current, f"The pinned run ({labels[0]}) is dotted.".replace(" (pinned)", ""), *extra])
    title = f"Convergence: theory predicts slope {rates[0]} (pinned) and {rates[1]} (now)"
    return _chart(
        "Measured convergence" if rates == ["none"] * 2 else title, note, series, studies[1], _SLOPE
    )


def split_chart(study: Study) -> Chart:
    """Return the chart of the four parts of the control's error, with the theory for both kinds of cell."""
    series, guides, whole = [], [], study.errors["control"]
    rates = {} if study.not_covered else {"boundary": study.scenario.s + 0.5, "inner": study.expected_rate}
    for part, (name, style) in PART_STYLES.items():
        errors = np.sqrt([split.parts["control"][part] for split in study.splits])
        # A part is a difference of two squares, so smaller values are only rounding errors.
        for curve in _curve(name, study.sizes, errors * (errors > 1e-6 * whole), style):
            series.append(curve)
            if part in rates:
                line = guide(replace(curve, x=curve.x[-4:], y=curve.y[-4:]), rates[part], "", below=True)
                guides.append(replace(line, style=replace(THEORY, colour=style.colour)))
    lines = [*sentences(study, ["control"]), ABOUT_PARTS]
    if guides:
        lines.insert(0, "The dashed lines show the theory for the boundary cells and for the inner cells.")
    has_slope = len(whole) > 1 and whole[-2:].all()
    title = (
        f"The control's error (slope {slope(study.rates['control'][-1])}) and its four parts"
        if has_slope
        else "The control's error and its four parts"
    )
    return _chart(title, " ".join(lines), series + guides, study, "Slope of each part")


def graded_state_chart(studies: Sequence[Study]) -> Chart:
    """Return the chart of the state's L² error on uniform and graded meshes, with τ = h² and the usual τ."""
    series = []
    for study in studies:
        graded, small = study.scenario.grading > 1, study.refine == "parabolic"
        style = Style(VERMILION if graded else BLUE, "circle" if graded else "square")
        step = "τ = h²" if small else "τ = h" if study.expected_rate == 1 else "longer τ"
        name = f"{'graded' if graded else 'uniform'}, {step}"
        series += error_series(study, "state", name, style if small else Style(style.colour, dash="dotted"))
    kappa = max(study.scenario.grading for study in studies)
    note = (
        f"The graded meshes have boundary cells of size h^{kappa:g}. Time steps longer than h² can hide "
        "the gain in the state's error. The paper measures this gain, but has no theorem for it. "
    )
    return _chart(
        "The state's error on graded meshes",
        note + " ".join(basis(studies, ["state"])),
        series,
        studies[0],
        _SLOPE,
    )


def grading_chart(uniform: Study, graded: Study) -> Chart:
    """Return the chart of the errors against the number of unknowns, which measures a mesh's cost."""
    series = []
    for study, dash, name in ((uniform, "dotted", "uniform"), (graded, "solid", "graded")):
        for norm, short in (("state_hs", "state in Hˢ"), ("control", "control")):
            style = replace(NORM_STYLES[norm][1], dash=dash)
            series += error_series(study, norm, f"{short}, {name}", style, study.unknowns.astype(float))
    measured = " ".join(basis([uniform, graded], ["control", "state_hs"]))
    if len(uniform.levels) > 1 and uniform.levels[-1] != graded.levels[-1]:
        measured += f" For the uniform meshes, levels {uniform.levels[-2]} and {uniform.levels[-1]} are used."
    note = (
        "The state's error is measured in the energy norm Hˢ, and the control's error in L². "
        f"The graded meshes have κ = {graded.scenario.grading:g}. "
        + measured
        + " For the state's error in L², see the chart “Graded meshes: state”."
    )
    return Chart(
        "Graded and uniform meshes",
        note,
        tuple(series),
        Axes("number of unknowns N", "error", True, True, _SLOPE),
    )


def error_series(study: Study, norm: str, name: str, style: Style, x: Floats | None = None) -> list[Series]:
    """Return one norm's curve, labelled with its last slope, or [] if the errors are zero or unreliable."""
    x = study.sizes if x is None else x
    return [] if norm in study.doubtful else _curve(name, x, study.errors[norm], style)


def _curve(name: str, x: Floats, errors: Floats, style: Style) -> list[Series]:
    if len(errors) > 1 and errors[-2:].all() and x[-1] != x[-2]:
        name += f": {slope(np.log(errors[-1] / errors[-2]) / np.log(x[-1] / x[-2]))}"
    return [Series(name, x[errors > 0], errors[errors > 0], style)] if errors.any() else []


def guide(measured: Series, rate: float, label: str, below: bool = False) -> Series:
    """Return a line of the given slope, just above or below the measured curve so as not to hide it."""
    constants = measured.y / measured.x**rate
    constant = constants.min() / 1.5 if below else constants.max() * 1.5
    return Series(label, measured.x, constant * measured.x**rate, THEORY)


def _title(study: Study, has_all_norms: bool) -> str:
    if study.refine == "time":
        return "Convergence in time: theory predicts slope 1"
    if has_all_norms:  # Their theoretical slopes differ, so the legend gives them.
        return "Convergence of all errors"
    if study.expected_rates["control"] is None:
        return "Measured convergence"
    return f"Convergence: theory predicts slope min{{1, s + ½}} = {study.expected_rate:.4g}"


def _chart(
    title: str, note: str, series: list[Series], study: Study, legend: str, mixed: bool = False
) -> Chart:
    x_label = "time step τ" if study.refine == "time" else "mesh size h"
    y_label = ("" if mixed else "L² ") + ("distance" if study.against == "successive" else "error")
    ticks = size_ticks(x for curve in series for x in curve.x)
    return Chart(title, note, tuple(series), Axes(x_label, y_label, True, True, legend), ticks)
