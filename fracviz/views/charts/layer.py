"""Plot the boundary layer, and fit its slope only if the mesh resolves it."""

from collections.abc import Iterator, Sequence

import numpy as np

from fracviz.runtime.arrays import Floats
from fracviz.runtime.progress import Progress
from fracviz.scenario import Scenario
from fracviz.solver import derived, solve
from fracviz.solver.solution import Solution
from fracviz.study.truth.grids import polar_points
from fracviz.study.truth.refining import refined
from fracviz.views.charts.chart import BLUE, GREEN, Axes, Chart, Series, Style
from fracviz.views.charts.convergence import guide
from fracviz.views.charts.notes import slope
from fracviz.views.charts.studies import ChartContext
from fracviz.views.wording import figure

_DRAWN_DEPTH, _LAYER_DEPTH = 0.3, 0.05
_TRUE_MIN_DISTANCE = 0.005
# The fit skips the first vertices. They overshoot, because linear elements approximate distˢ poorly.
_SKIPPED = 2
# In a fit, the ratio of the largest to the smallest distance must lie between these values.
_SPANS = (2.5, 8)
_SLOPE_TOLERANCE = 0.1  # The slopes of the two halves of a fit may differ by this fraction.


def boundary_layer(runs: Sequence[Scenario], context: ChartContext) -> Iterator[Chart]:
    """Yield the chart of the state's and the adjoint's size against the distance to the boundary."""
    solution = solve(runs[-1], context.progress)
    scenario, middle = solution.scenario, len(solution.control) // 2
    series, unfitted, fit_range = [], [], (0.0, 0.0)
    for name, rows, style in (
        ("state", solution.state, Style(BLUE, "square")),
        ("adjoint", solution.adjoint, Style(GREEN, "triangle")),
    ):
        distances, sizes = derived.boundary_layer(scenario, rows[middle])
        near = (distances <= max(_DRAWN_DEPTH, distances[0])) & (sizes > 0)
        x, y = distances[near], sizes[near]
        if fit := layer_slope(x, y):
            series.append(Series(f"{name}: {slope(fit[0])}", x, y, style))
            fit_range = fit[1:]
        elif len(x):
            series.append(Series(name, x, y, style))
            unfitted.append(name)
    if not series:
        yield Chart("The boundary layer", "The state and the adjoint are zero, so they have no layer.")
        return
    lines = [f"The plot shows the largest values at each distance, at t = {solution.times[middle]:.2g}."]
    if len(unfitted) < len(series):
        lines.append(
            f"The slopes use the distances {figure(fit_range[0], 2)} to {figure(fit_range[1], 2)}, "
            "because the nearest vertices overshoot."
        )
    if unfitted:
        remedies = ["a finer level"]
        if scenario.on_ball and scenario.grading < 2:
            remedies.append("more grading")
        if scenario.dim == 2:
            remedies.append("the interval")
        lines.append(
            f"The mesh is too coarse near the boundary to give a slope for {' or '.join(unfitted)}. "
            f"Try {', or '.join(remedies)}."
        )
    true = _true_layers(solution, middle, context.progress) if unfitted else []
    series += [*true, guide((true or series)[0], scenario.s, f"theory: {figure(scenario.s)}")]
    yield Chart(
        "The boundary layer",
        " ".join(lines),
        tuple(series),
        Axes("distance d to the boundary", "absolute value", True, True, "Slope" if any(fit_range) else ""),
    )


def _true_layers(solution: Solution, row: int, progress: Progress) -> list[Series]:
    """Return the boundary layers of the true state and adjoint.

    No slope is fitted to them, because the factor distˢ is built into the basis of the true optimum.
    """
    truth = refined([solution], progress=progress).trusted if solution.scenario.on_ball else None
    if truth is None:
        return []
    distances, time = np.geomspace(_TRUE_MIN_DISTANCE, _DRAWN_DEPTH, 30), solution.times[row : row + 1]
    points = polar_points(solution.mesh.dim, 1 - distances, truth.basis.angles(72))
    sizes = [
        np.abs(at(points, time)).reshape(-1, len(distances)).max(axis=0)
        for at in (truth.state_at, truth.adjoint_at)
    ]
    return [
        Series(f"true {name}", distances, size, Style(colour, dash="dotted"))
        for name, size, colour in zip(("state", "adjoint"), sizes, (BLUE, GREEN), strict=True)
        if size.all()
    ]


def layer_slope(distances: Floats, sizes: Floats) -> tuple[float, float, float] | None:
    """Return the slope of log(size) against log(distance), and the first and last distance of the fit.

    Return None if too few points are near the boundary, or if they do not lie on a line.
    """
    x, y = distances[_SKIPPED:], sizes[_SKIPPED:]
    inside = x <= min(_LAYER_DEPTH, _SPANS[1] * x.min(initial=1))
    x, y = np.log(x[inside]), np.log(y[inside])
    if len(x) < 4 or np.ptp(x) < np.log(_SPANS[0]):
        return None
    half = len(x) // 2
    whole, inner, outer = (
        np.polyfit(x[some], y[some], 1)[0] for some in (slice(None), slice(half + 1), slice(half, None))
    )
    return (
        (float(whole), float(np.exp(x[0])), float(np.exp(x[-1])))
        if abs(inner - outer) <= _SLOPE_TOLERANCE * whole
        else None
    )
