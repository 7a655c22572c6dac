"""Draw figures for slides and print with Matplotlib, without opening a window."""

import io
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import IO, Any

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.collections import LineCollection
from matplotlib.colors import ListedColormap, LogNorm, Normalize
from matplotlib.figure import Figure
from matplotlib.patches import Patch, PathPatch
from matplotlib.path import Path as Outline
from PIL import Image

from fracviz.export.matplotlib_setup import own_style, typeset
from fracviz.mesh.mesh import Mesh
from fracviz.runtime.progress import Progress
from fracviz.solver.solution import Solution
from fracviz.views import wording
from fracviz.views.active_set import without_fixed_cells
from fracviz.views.charts.chart import BLUE, VERMILION, Chart
from fracviz.views.charts.plotting import holoviews_lock, user_plots
from fracviz.views.charts.ticks import spaced
from fracviz.views.fields import Animated
from fracviz.views.layout import PALETTE
from fracviz.views.scene import value_range

_MARKERS = {"circle": "o", "square": "s", "triangle": "^", "diamond": "D", None: None}
_HATCHES = {-1: ("..", "z̄ = a"), +1: ("//", "z̄ = b")}
_FONT_SIZE = 15
GIF_FRAMES = 48
_GIF_SECONDS = 6


def save(figure: Figure, target: Path | IO[bytes], kind: str, **options: Any) -> None:
    """Write a figure as "png", "svg", "pdf" or "webp"."""
    options.setdefault("dpi", 150)
    with own_style():
        # Matplotlib's PDF writer fails with an unrelated error on a full disk, so it writes to memory.
        figure.savefig(content := io.BytesIO(), format=kind, **options)
    write = Path(target).write_bytes if isinstance(target, str | Path) else target.write
    write(content.getvalue())


def chart_figure(chart: Chart) -> Figure:
    """Return a figure that shows the chart with its note below it."""
    if chart.needs_holoviews:
        return _holoviews_figure(chart)
    with own_style():
        figure = Figure(figsize=(9.6, 5.4), layout="constrained")
        axes, layout = figure.subplots(), chart.axes
        for series in chart.series:
            style = series.style
            options: dict[str, Any] = {
                "color": style.colour,
                "marker": _MARKERS[style.marker],
                "linestyle": style.dash,
                "alpha": style.alpha,
            }
            axes.plot(series.x, series.y, label=typeset(series.label), linewidth=0.8 * style.width, **options)
        if chart.series:
            axes.set(xscale="log" if layout.log_x else "linear", yscale="log" if layout.log_y else "linear")
            axes.set(xlim=chart.x_range, ylim=chart.y_range)
            legend = {
                "title": typeset(layout.legend),
                "title_fontsize": _FONT_SIZE - 2,
                "fontsize": _FONT_SIZE - 2,
            }
            if any(series.label for series in chart.series):
                axes.legend(loc="center left", bbox_to_anchor=(1, 0.5), frameon=False, **legend)
        for axis, ticks, max_ticks in zip((axes.xaxis, axes.yaxis), chart.ticks, (7, 14), strict=True):
            if ticks:
                axis.set_ticks(*zip(*spaced(ticks, max_ticks), strict=True))
                axis.set_ticks([], minor=True)
        axes.set_xlabel(typeset(layout.x_label), fontsize=_FONT_SIZE)
        axes.set_ylabel(typeset(layout.y_label), fontsize=_FONT_SIZE)
        axes.set_title(typeset(chart.title), fontsize=_FONT_SIZE + 2)
        axes.tick_params(which="both", labelsize=_FONT_SIZE - 2)
        axes.grid(alpha=0.3)
        figure.supxlabel(typeset(chart.note), fontsize=10, color="0.3", wrap=True)
        return figure


def _holoviews_figure(chart: Chart) -> Figure:
    """Let HoloViews draw a user's objects, with the runs side by side."""
    with holoviews_lock, own_style():
        import holoviews.plotting.mpl

        figure = Figure(figsize=(7.2, 5.4), layout="constrained")
        FigureCanvasAgg(figure)
        panels = figure.subplots(1, len(plots := user_plots(chart)), squeeze=False)[0]
        for (label, element), axes in zip(plots, panels, strict=True):
            try:
                renderer = holoviews.plotting.mpl.MPLRenderer.instance()
                plot = renderer.get_plot(element, fig=figure, axis=axes, fontscale=1.8, aspect="auto")
                if element.opts.get(backend="bokeh").kwargs.get("colorbar"):
                    figure.colorbar(plot.handles["artist"], ax=axes).ax.tick_params(labelsize=_FONT_SIZE)
            except Exception as error:
                raise ValueError(
                    f"Matplotlib could not draw “{chart.title}” for this file. {error}"
                ) from error
            axes.set_title(typeset(label), fontsize=_FONT_SIZE)
        return figure


def fields_figure(
    solutions: Sequence[Solution], rows: Sequence[Sequence[Animated]]
) -> tuple[Figure, Callable[[float], None]]:
    """Return a figure with one row of fields for each run, and a function that sets its time."""
    with own_style():
        figure = Figure(figsize=(12.8, 1.2 + 3.4 * len(rows)), layout="constrained")
        grid = figure.subplots(len(rows), max(map(len, rows)), squeeze=False)
        labels = wording.labels([solution.scenario for solution in solutions])
        updaters = []
        for solution, fields, label, axes_row in zip(solutions, rows, labels, grid, strict=True):
            for field, axes in zip(fields, axes_row, strict=False):
                title = (" · " if len(field.caption) < 12 else "\n").join(
                    filter(None, [field.title, field.caption])
                )
                axes.set_title(typeset(f"{title}\n{label}".strip()), fontsize=_FONT_SIZE + 1)
                draw = _draw_map if solution.mesh.dim == 2 else _draw_curve
                updaters.append(draw(axes, solution, field, max(map(abs, value_range(field, rows))) or 1.0))
        if any(field.role == "control" for field in rows[-1]):
            patches = [
                Patch(fill=False, hatch=hatch, label=f"active: {name}") for hatch, name in _HATCHES.values()
            ]
            figure.legend(
                handles=patches, loc="outside lower center", ncols=2, frameon=False, fontsize=_FONT_SIZE - 2
            )
    heading = ",  ".join(wording.phrase(solutions[-1].scenario, name) for name in [*wording.NAMES][:7])
    warning = " ".join(dict.fromkeys(filter(None, map(wording.warning, solutions))))

    def set_time(t: float) -> None:
        with own_style():
            figure.suptitle(typeset(f"t = {t:.2f}     {heading}\n{warning}".strip()), fontsize=_FONT_SIZE - 1)
            for update in updaters:
                update(t)

    return figure, set_time


def write_gif(
    solutions: Sequence[Solution], rows: Sequence[Sequence[Animated]], path: Path, progress: Progress
) -> None:
    """Write the animation as a GIF file, whose loop lasts as long as the loop on the page."""
    figure, set_time = fields_figure(solutions, rows)
    figure.set_dpi(80)
    canvas, frames = FigureCanvasAgg(figure), []
    for index, t in enumerate(np.linspace(0, max(solution.scenario.T for solution in solutions), GIF_FRAMES)):
        progress("drawing the frames", index / GIF_FRAMES)
        set_time(t)
        with own_style():
            canvas.draw()
            figure.set_layout_engine("none")  # Keep the layout of the first frame for all frames.
        frames.append(Image.fromarray(np.array(canvas.buffer_rgba())).convert("RGB"))
    duration = 1000 * _GIF_SECONDS / GIF_FRAMES
    frames[0].save(path, "GIF", save_all=True, append_images=frames[1:], duration=duration, loop=0)


def _draw_map(axes: Any, solution: Solution, field: Animated, limit: float) -> Callable[[float], None]:
    mesh = solution.mesh
    minimum = limit / 10**field.decades if field.decades else -np.inf
    colours = {
        "cmap": ListedColormap(PALETTE[len(PALETTE) // 2 if field.decades else 0 :]),
        "norm": LogNorm(minimum, limit) if field.decades else Normalize(-limit, limit),
        "rasterized": True,
    }
    if field.on == "cells":
        image = axes.tripcolor(*mesh.points.T, mesh.cells, facecolors=field.values[0], **colours)
    else:
        image = axes.tripcolor(*mesh.points.T, mesh.cells, field.values[0], shading="gouraud", **colours)
    outline = np.pad(mesh.points[mesh.boundary], ((0, 0), (0, 1), (0, 0)), constant_values=np.nan)
    axes.plot(*outline.reshape(-1, 2).T, color="0.4", linewidth=1.2)
    axes.set_aspect("equal")
    axes.axis("off")
    colour_bar = axes.figure.colorbar(
        image, ax=axes, shrink=0.8, extend="both" if field.zoom > 1 or field.decades else "neither"
    )
    colour_bar.ax.tick_params(labelsize=_FONT_SIZE - 3)
    corners = mesh.points[mesh.cells[:, [0, 1, 2, 0]]]
    border = axes.add_collection(LineCollection([], colors="0.1", linewidths=1.3, label="active set"))
    active_sets = without_fixed_cells(solution).active

    def update(t: float) -> None:
        image.set_array(np.maximum(field.at(solution, t), minimum))
        if field.role == "control":
            active = active_sets[solution.step_at(t)]
            _hatch(axes, corners, active)
            border.set_segments(mesh.points[active_border(mesh, active)])

    return update


def _draw_curve(axes: Any, solution: Solution, field: Animated, limit: float) -> Callable[[float], None]:
    mesh = solution.mesh
    cells = np.argsort(mesh.points[mesh.cells, 0].sum(axis=1))
    ends = np.take_along_axis(mesh.cells, np.argsort(mesh.points[mesh.cells, 0], axis=1), axis=1)
    x = mesh.points[ends[cells].ravel(), 0]
    (line,) = axes.plot(x, 0 * x, color=VERMILION if field.on == "cells" else BLUE, linewidth=2.5)
    axes.set(ylim=(-1.1 * limit, 1.1 * limit), xlabel="x")
    axes.tick_params(labelsize=_FONT_SIZE - 3)
    axes.grid(alpha=0.3)
    border = axes.add_collection(LineCollection([], colors="0.1", linewidths=1.3, label="active set"))
    active_sets = without_fixed_cells(solution).active

    def update(t: float) -> None:
        values = field.at(solution, t)
        line.set_ydata(np.repeat(values[cells], 2) if field.on == "cells" else values[ends[cells].ravel()])
        if field.role == "control":
            heights = np.outer(values, [0, 0, 1, 1, 0])
            columns = np.stack([mesh.points[ends[:, [0, 1, 1, 0, 0]], 0], heights], axis=2)
            active = active_sets[solution.step_at(t)]
            _hatch(axes, columns, active)
            places = mesh.points[active_border(mesh, active).ravel(), 0]
            tops = np.interp(places, x[::2] / 2 + x[1::2] / 2, values[cells])
            border.set_segments([[(place, 0), (place, top)] for place, top in zip(places, tops, strict=True)])

    return update


def active_border(mesh: Mesh, active: Any) -> Any:
    """Return the facets that form the boundary of the lower or the upper active set."""
    counts = [
        np.bincount(mesh.cell_facets[active == side].ravel(), minlength=len(mesh.facets)) for side in _HATCHES
    ]
    return mesh.facets[(counts[0] == 1) | (counts[1] == 1)]


def _hatch(axes: Any, shapes: Any, active: Any) -> None:
    """Replace the hatching of the active sets. `shapes` has one closed polygon for each cell."""
    for patch in list(axes.patches):
        patch.remove()
    for side, (hatch, _) in _HATCHES.items():
        if (active == side).any():
            outline = Outline.make_compound_path_from_polys(shapes[active == side, :-1])
            axes.add_artist(PathPatch(outline, fill=False, hatch=hatch, edgecolor="0.1", linewidth=0))
