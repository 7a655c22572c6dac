"""Errors against the mesh size or the time step, beside the slopes that theory gives."""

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

NORM_STYLES = {
    "control": ("control", Style(VERMILION, "circle")),
    "state": ("state", Style(BLUE, "square")),
    "adjoint": ("adjoint", Style(GREEN, "triangle")),
    "state_hs": ("state, Hˢ", Style(PURPLE, "diamond")),
}


def convergence_chart(
    study: Study, norms: Sequence[str] = ("control", "state"), mark_level: bool = True
) -> Chart:
    """One study. With more than the usual two norms, each slope is followed by theory's."""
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
                # With no entry in the legend, its colour says which norm it belongs to.
                coloured = replace(line, style=replace(THEORY, colour=style.colour))
                guides[expected] = coloured if beside else line
    series += guides.values()
    scenario = study.scenario
    if series and mark_level:
        here = scenario.T / scenario.step_count if study.refine == "time" else scenario.h
        heights = np.concatenate([curve.y for curve in series])
        label = "" if len(norms) > 2 else "this run" if study.refine == "time" else f"level {scenario.level}"
        series.append(Series(label, np.full(2, here), np.array([heights.min(), heights.max()]), HIGHLIGHT))
    legend = "Slope (theory)" if theory_in_labels else "Slope"
    note = explanation(study, norms)
    if theory_in_labels and guides:  # The legend has no room for these.
        note += " Dashed: theory." + (" Grey: this run." if mark_level else "")
    return _chart(_title(study), note, series, study, legend, "state_hs" in norms)


def comparison_chart(studies: Sequence[Study], labels: Sequence[str]) -> Chart:
    """The control's and the state's errors in a pinned run (dotted) and the current one."""
    series = []
    for study, dash, name in zip(studies, ("dotted", "solid"), ("pinned", "now"), strict=True):
        for norm in ("control", "state"):
            series += error_series(study, norm, f"{norm}, {name}", replace(NORM_STYLES[norm][1], dash=dash))
    rates = [
        "none" if (rate := study.expected_rates["control"]) is None else f"{rate:.3g}" for study in studies
    ]
    pinned, current = (explanation(study, ["control"]) for study in studies)
    extra = [sentence for sentence in pinned.split(". ") if sentence not in current]
    note = f"{current} Pinned ({labels[0]}) is dotted. " + ". ".join(extra)
    return _chart(f"Theory: {rates[0]} pinned, {rates[1]} now", note, series, studies[1], "Slope")


def grading_chart(uniform: Study, graded: Study) -> Chart:
    """Errors against the number of unknowns, which is what a mesh costs."""
    series = []
    for study, dash, name in ((uniform, "dotted", "uniform"), (graded, "solid", "graded")):
        for norm, short in (("state_hs", "Hˢ"), ("control", "control")):
            style = replace(NORM_STYLES[norm][1], dash=dash)
            series += error_series(study, norm, f"{short}, {name}", style, study.unknowns.astype(float))
    note = (
        f"The Hˢ error of the state, and the control's in L²(Q), with κ = {graded.scenario.grading:g}. "
        + explanation(graded, ["control"])
    )
    return Chart(
        "Graded and uniform meshes",
        note,
        tuple(series),
        Axes("unknowns N", "error", True, True, "Slope in N"),
    )


def error_series(study: Study, norm: str, name: str, style: Style, x: Floats | None = None) -> list[Series]:
    """One norm's curve, labelled with its last slope; none if all errors are zero."""
    errors, x = study.errors[norm], study.sizes if x is None else x
    if len(errors) > 1 and errors[-2:].all() and x[-1] != x[-2]:
        name += f": {np.log(errors[-1] / errors[-2]) / np.log(x[-1] / x[-2]):.2f}".replace("-", "−")
    return [Series(name, x[errors > 0], errors[errors > 0], style)] if errors.any() else []


def guide(measured: Series, rate: float, label: str, below: bool = False) -> Series:
    """A line of the given slope, just clear of the measured curve so that it hides none of it."""
    constants = measured.y / measured.x**rate
    constant = constants.min() / 1.5 if below else constants.max() * 1.5
    return Series(label, measured.x, constant * measured.x**rate, THEORY)


def explanation(study: Study, norms: Sequence[str]) -> str:
    """What was measured against what, and anything that a reader should not overlook."""
    scenario, reference = study.scenario, study.reference
    sentences = [] if study.converged else ["A solve did not converge, so these errors are unreliable."]
    if reference is None:
        against = "the exact solution."
    elif study.refine == "time":
        against = f"{reference.steps} steps on the same mesh."
    else:
        against = f"level {reference.level}, the finest (no exact solution), which steepens them."
    ends, unit = (study.steps, "steps ") if study.refine == "time" else (study.levels, "levels ")
    sentences.append(
        f"Slopes of {unit}{ends[-2]}–{ends[-1]} against {against}"
        if len(ends) > 1
        else f"Errors against {against}"
    )
    for norm in norms:
        zero = [
            str(level) for level, error in zip(study.levels, study.errors[norm], strict=True) if error == 0
        ]
        if zero:
            where = "" if len(zero) == len(study.levels) else f" at level {', '.join(zero)}"
            reason = " (it is constant, as at a bound everywhere)" if norm == "control" else ""
            sentences.append(
                f"The {NORM_STYLES[norm][0]} error is zero{where}{reason}, so it is not plotted."
            )
    expected, measured = study.expected_rates["control"], study.rates["control"]
    if expected is None:
        sentences.append(f"The theorem does not cover {'graded meshes' if scenario.smooth else 'corners'}.")
    elif len(measured) and measured[-1] < expected - 0.05:
        sentences.append("Theory's rate is a limit, and coarse runs can fall short.")
    if study.refine == "space":
        sentences.append(f"All use {study.steps[0]} steps, whose error remains.")
    elif study.refine == "both" and scenario.steps is not None:
        sentences.append("The study ties its own time steps to h.")
    return " ".join(sentences)


def _title(study: Study) -> str:
    if study.refine == "time":
        return "Theory: slope 1 in time"
    if study.expected_rates["control"] is None:
        return "Measured convergence"
    return f"Theory: min{{1, s + ½}} = {study.expected_rate:.4g}"


def _chart(
    title: str, note: str, series: list[Series], study: Study, legend: str, mixed: bool = False
) -> Chart:
    x_label = "time step τ" if study.refine == "time" else "mesh size h"
    sizes = sorted({float(x) for curve in series for x in curve.x})
    ticks = tuple((size, _fraction(size)) for size in sizes[:: 1 + len(sizes) // 7])
    return Chart(
        title,
        note,
        tuple(series),
        Axes(x_label, "error" if mixed else "L²(Q) error", True, True, legend),
        ticks,
    )


def _fraction(size: float) -> str:
    return f"1/{1 / size:.0f}" if size < 1 and abs(1 / size - round(1 / size)) < 1e-9 else f"{size:.2g}"
