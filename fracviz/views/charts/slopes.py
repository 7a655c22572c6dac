"""The measured slope of the control's error against s, beside the theoretical rate min{1, s + ½}."""

import time
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from fracviz.runtime.progress import prefixed
from fracviz.scenario import Scenario
from fracviz.study import Study
from fracviz.study.diagnosis import causes
from fracviz.views.charts.chart import BLUE, GREEN, HIGHLIGHT, THEORY, VERMILION, Axes, Chart, Series, Style
from fracviz.views.charts.notes import basis, reasons
from fracviz.views.charts.studies import ChartContext, finished, reachable
from fracviz.views.wording import figure

_ORDERS = tuple(tenths / 10 for tenths in range(1, 10))
_STYLES = (
    Style(GREEN, "triangle", width=1),
    Style(BLUE, "square", width=1),
    Style(VERMILION, "circle", width=1),
)
_SECONDS_BETWEEN_STATES = 0.25
_TICKS = ((0.0, "0"), (1.0, "1"), (0.5, "½"), (0.25, "¼"), (0.75, "¾"))


def slopes(runs: Sequence[Scenario], context: ChartContext) -> Iterator[Chart]:
    """Yield the chart of the slopes for the current problem, starting with the s nearest to its own."""
    scenario = runs[-1]
    coarsest = replace(scenario, level=min(scenario.level, 1), steps=None)
    levels = reachable(replace(coarsest, s=0.9), context)  # A large s needs the most time steps.
    # On the interval, the last slope is close to its limit. On other domains, the last three slopes show the
    # trend.
    pairs = 1 if scenario.dim == 1 else len(_STYLES)
    # Without an exact solution, one more level may be needed as the reference.
    needed = pairs + (1 if scenario.data.exact else 2)
    studies: dict[float, Study] = {}
    orders, shown = sorted({*_ORDERS, scenario.s}, key=lambda s: abs(s - scenario.s)), 0.0
    for s in orders:
        each = replace(context, progress=prefixed(context.progress, f"for s = {s:g}"))
        studies[s] = finished(replace(coarsest, s=s), each, norms=["control"], levels=levels[-needed:])
        if s == orders[-1] or time.monotonic() - shown > _SECONDS_BETWEEN_STATES:
            yield slope_chart(studies, scenario.s, pairs)
            shown = time.monotonic()


def slope_chart(studies: Mapping[float, Study], current: float, pairs: int) -> Chart:
    """Return the chart of the last `pairs` slopes against s. `studies` maps each s to its study."""
    own = studies[current]
    measured: dict[int, dict[float, float]] = {}
    for s, study in sorted(studies.items()):
        for level, rate in zip(study.levels[1:], study.rates["control"], strict=True):
            if np.isfinite(rate):
                measured.setdefault(level, {})[s] = float(rate)
    if not measured:
        return Chart(
            "The slope against s", "The control's error is zero, or there are too few levels for a slope."
        )
    finest = sorted(measured)[-pairs:]
    series = [
        Series(
            f"levels {level - 1}–{level}",
            np.array([*measured[level]]),
            np.array([*measured[level].values()]),
            style,
        )
        for level, style in zip(finest, _STYLES[-len(finest) :], strict=True)
    ]
    if not own.not_covered:
        series.insert(
            0, Series("min{1, s + ½}", np.array([0, 0.5, 1]), np.array([0.5, 1, 1]), replace(THEORY, width=3))
        )
    # Include the range from ½ to 1, so that small changes look small.
    heights = np.concatenate([[0.5, 1], *(curve.y for curve in series)])
    series.append(
        Series(
            f"s = {figure(current)}", np.full(2, current), np.array([heights.min(), heights.max()]), HIGHLIGHT
        )
    )
    title = "Measured slopes against s" if own.not_covered else "Measured and theoretical slope"
    return Chart(title, _note(studies, current), tuple(series), Axes("order s", "slope of the error"), _TICKS)


def _note(studies: Mapping[float, Study], current: float) -> str:
    own = studies[current]
    sentences = basis([*studies.values(), own], [])
    if own.not_covered:
        return " ".join([*sentences, f"The theorem does not cover {own.not_covered}."])
    gaps = {
        s: abs(study.rates["control"][-1] - study.expected_rate)
        for s, study in studies.items()
        if len(study.levels) > 1
    }
    gaps = {s: gap for s, gap in gaps.items() if np.isfinite(gap)}
    if gaps:
        worst = max(gaps, key=gaps.__getitem__)
        sentences.append(f"The largest gap from the theory is {gaps[worst]:.2f}, at s = {figure(worst)}.")
        sentences += [
            f"At that s, {line[0].lower()}{line[1:]}"
            for line in reasons(studies[worst], causes(studies[worst], ["control"]))
        ]
    return " ".join(sentences)
