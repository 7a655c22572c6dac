"""Turn the HoloViews object that a user's function returns into a `Chart`."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from bokeh.colors import named

from fracviz.solver.solution import Solution
from fracviz.views.additions import Added, Function, UserFunctionError, call
from fracviz.views.charts.chart import BLUE, GREEN, GREY, PURPLE, VERMILION, Axes, Chart, Series, Style
from fracviz.views.charts.plotting import holoviews_lock, load_holoviews

_COLOURS = (BLUE, VERMILION, GREEN, PURPLE, GREY, "#e69f00", "#8c6d31", "#7570b3")
# A `Chart` can store these options, or the card overrides them. If the object has any other option, HoloViews
# draws it.
_KNOWN_OPTIONS = {"color", "line_dash", "line_width", "alpha", "logx", "logy", "xlabel", "ylabel", "title"}
_KNOWN_OPTIONS |= {"width", "height", "responsive", "tools", "show_grid", "legend_position"}


def user_chart(added: Added[Function], solutions: Sequence[Solution], labels: Sequence[str]) -> Chart:
    """Return the chart of one run, or of a pinned run and the current one.

    Curves and scatter plots become series, which are cheap to update and work in offline files.
    """
    with holoviews_lock:
        hv = load_holoviews()
        results = [call(added, solution) for solution in solutions]
        for result in results:
            if not isinstance(result, hv.core.ViewableElement | hv.Layout):
                raise UserFunctionError(
                    f"The function for “{added.title}” must return a HoloViews element such as hv.Curve, "
                    f"but it returned {type(result).__name__}."
                )
        try:
            charts = [_as_curves(added.title, result) for result in results]
        except Exception as error:
            raise UserFunctionError(f"The chart “{added.title}” cannot be drawn. {error}") from error
    elements = tuple(zip(labels, results, strict=True))
    if charts[0] is None or charts[-1] is None:
        return Chart(added.title, "", elements=elements)
    if len(charts) == 1:
        return replace(charts[0], elements=elements)
    series = [
        replace(curve, label=", ".join(filter(None, (curve.label, label))), style=style(curve.style))
        for chart, label, style in ((charts[0], labels[0], _pinned), (charts[-1], labels[-1], replace))
        for curve in chart.series
    ]
    return replace(charts[-1], series=tuple(series), elements=elements)


def _pinned(style: Style) -> Style:
    return replace(style, dash="dotted") if style.width else replace(style, marker="diamond", alpha=0.5)


def _as_curves(title: str, result: Any) -> Chart | None:
    """Return the result as series, or None if that would change what it shows."""
    hv = load_holoviews()
    if isinstance(result, hv.NdOverlay):
        layers = [(", ".join(map(str, key)), layer) for key, layer in result.data.items()]
    else:
        layers = [(layer.label, layer) for layer in (result if isinstance(result, hv.Overlay) else [result])]
    if not 0 < len(layers) <= len(_COLOURS) or any(
        type(layer) not in (hv.Curve, hv.Scatter) for _, layer in layers
    ):
        return None
    parts = [*(layer for _, layer in layers), result]
    own_options = [part.opts.get(backend="bokeh", defaults=False).kwargs for part in parts]
    options = {name: value for own in own_options for name, value in own.items()}
    has_limits = any(axis.range != (None, None) for _, layer in layers for axis in layer.dimensions())
    if has_limits or options.keys() - _KNOWN_OPTIONS:
        return None
    x_label, y_label = (dimension.pprint_label for dimension in parts[0].dimensions()[:2])
    logarithmic = bool(options.get("logx")), bool(options.get("logy"))
    axes = Axes(str(options.get("xlabel", x_label)), str(options.get("ylabel", y_label)), *logarithmic)

    series = []
    for index, ((label, layer), own) in enumerate(zip(layers, own_options, strict=False)):
        x, y = (layer.dimension_values(axis) for axis in (0, 1))
        if len(x) != len(y):
            raise ValueError(f"A curve has {len(x)} values of x, but {len(y)} values of y.")
        style = _style(layer, {"color": _COLOURS[index]} | own)
        if style is None or not all(
            values.dtype.kind in "fiu" and np.isfinite(values).all() for values in (x, y)
        ):
            return None
        # A logarithmic axis cannot show zero, but every curve over time starts at t = 0.
        shown = ((x > 0) | (not axes.log_x)) & ((y > 0) | (not axes.log_y))
        if not shown.any():
            return None
        series.append(Series(label, x[shown].astype(float), y[shown].astype(float), style))
    return Chart(str(options.get("title", title)), "", tuple(series), axes)


def _style(layer: Any, options: dict[str, Any]) -> Style | None:
    colour, dash = options["color"], options.get("line_dash", "solid")
    width, alpha = options.get("line_width", 2.5), options.get("alpha", 1.0)
    is_css = isinstance(colour, str) and (colour in named.__all__ or re.fullmatch("#[0-9a-fA-F]{6}", colour))
    is_plain = is_css and isinstance(dash, str)
    if not (
        is_plain and dash in ("solid", "dashed", "dotted") and {type(width), type(alpha)} <= {int, float}
    ):
        return None
    is_scatter = isinstance(layer, load_holoviews().Scatter)
    return (
        Style(colour, "circle", width=0, alpha=alpha)
        if is_scatter
        else Style(colour, None, dash, width, alpha)
    )
