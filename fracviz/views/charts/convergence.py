"""Errors against the mesh size, beside the slope that theory gives."""

from collections.abc import Sequence
from typing import Any

import holoviews as hv
import numpy as np

from fracviz.runtime.arrays import Floats
from fracviz.study import Study
from fracviz.views.charts.chart import BLUE, GREEN, GREY, PURPLE, VERMILION, Chart, overlay, series, styled

_STYLES = {
    "control": ("control", VERMILION, "circle"),
    "state": ("state", BLUE, "square"),
    "adjoint": ("adjoint", GREEN, "triangle"),
    "state_hs": ("state, Hˢ", PURPLE, "diamond"),
}


def convergence_chart(study: Study, norms: Sequence[str] = ("control", "state")) -> Chart:
    """The log-log plot of a study, with the scenario's own level marked."""
    title = f"Convergence: theory gives min{{1, s + ½}} = {study.expected_rate:.4g}"
    layers = [layer for norm in norms for layer in error_layers(study, norm)]
    if not layers:
        return Chart(title, None, explanation(study, norms))

    sizes, level = study.sizes, study.scenario.level
    plotted = [study.errors[norm] for norm in norms if study.errors[norm].any()]
    guide = _guide(sizes, plotted[0], study.expected_rate)
    layers.append(
        styled(
            hv.Curve((sizes, guide), label=f"theory: {study.expected_rate:.4g}"),
            color=GREY,
            line_dash="dashed",
        )
    )
    values = np.concatenate([*plotted, guide])
    low, high = values[values > 0].min() / 1.6, values.max() * 1.6
    here = study.scenario.h
    marker = hv.Curve(([here, here], [low, high]), label=f"level {level}")
    layers.append(styled(marker, color=GREY, line_width=14, alpha=0.25))

    ticks = sorted({*sizes.tolist(), here})
    plot = overlay(
        layers,
        "mesh size h",
        "error in L²(Q)",
        legend_opts={"title": "Slope"},
        logx=True,
        logy=True,
        xlim=(ticks[0] / 1.3, ticks[-1] * 1.3),
        ylim=(low, high),
        xticks=[(size, _fraction(size)) for size in ticks],
    )
    return Chart(title, plot, explanation(study, norms))


def error_layers(study: Study, norm: str) -> list[Any]:
    """One norm's curve, labelled with its last slope. Errors of zero have no place on a log scale."""
    errors, rates = study.errors[norm], study.rates[norm]
    if not errors.any():
        return []
    name, colour, marker = _STYLES[norm]
    label = f"{name}: {rates[-1]:.2f}" if len(rates) and np.isfinite(rates[-1]) else name
    return series(study.sizes[errors > 0], errors[errors > 0], label, colour, marker)


def explanation(study: Study, norms: Sequence[str]) -> str:
    """What was measured against what, and anything that a reader should not overlook."""
    sentences = [] if study.converged else ["A solve did not converge, so these errors are unreliable."]
    if len(study.levels) > 1:
        sentences.append(f"Slopes measured from level {study.levels[-2]} to {study.levels[-1]}")
    else:
        sentences.append("Errors measured")
    if study.reference is None:
        sentences[-1] += " against the exact solution."
    else:
        sentences[-1] += (
            f" against level {study.reference.level}, the finest: there is no exact solution."
            " That steepens the last slope."
        )
    for norm in norms:
        zero = [
            str(level) for level, error in zip(study.levels, study.errors[norm], strict=True) if error == 0
        ]
        if zero:
            where = "" if len(zero) == len(study.levels) else f" at level {', '.join(zero)}"
            reason = " (it is constant, as at a bound everywhere)" if norm == "control" else ""
            sentences.append(f"The {_STYLES[norm][0]} error is zero{where}{reason}, so it is not plotted.")
    control = study.rates["control"]
    if len(control) and control[-1] < study.expected_rate - 0.05:
        sentences.append("The rate is a limit as h → 0; coarse meshes fall short of it.")
    if study.scenario.steps is not None and study.refine == "both":
        sentences.append("The study ties its own time steps to h.")
    return " ".join(sentences)


def _guide(sizes: Floats, errors: Floats, rate: float) -> Floats:
    """A line of the given slope, just above the errors so that it hides none."""
    line: Floats = 1.5 * (errors / sizes**rate).max() * sizes**rate
    return line


def _fraction(size: float) -> str:
    return f"1/{1 / size:.0f}" if size < 1 and (1 / size).is_integer() else f"{size:.2g}"
