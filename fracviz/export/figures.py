"""Draw figures for slides and print with Matplotlib, without opening a window."""

import io
import math
import textwrap
from collections.abc import Callable, Sequence
from itertools import zip_longest
from pathlib import Path
from typing import IO, Any

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.patches import Patch
from PIL import Image

from fracviz.export import panels
from fracviz.export.matplotlib_setup import own_style, typeset
from fracviz.export.particles import Particles
from fracviz.runtime.progress import Progress
from fracviz.solver.solution import Solution
from fracviz.views import wording
from fracviz.views.charts.chart import Chart
from fracviz.views.charts.plotting import holoviews_lock, user_plots
from fracviz.views.charts.ticks import spaced
from fracviz.views.fields import Animated
from fracviz.views.scene import value_range
from fracviz.views.setting import DisplayOptions

_MARKERS = {"circle": "o", "square": "s", "triangle": "^", "diamond": "D", None: None}
_FONT_SIZE = 15
_CAPTION_SIZE, _LETTERS_PER_INCH = 13, 9.5
_WIDTHS = {1: 5.6, 2: 9.4, 3: 12.8}  # These are the widths of a figure in inches, by its number of columns.
_PLAIN_LOOK = DisplayOptions()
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


def chart_figure(chart: Chart, caption: Sequence[str] = ()) -> Figure:
    """Return a figure of the chart, with the paragraphs of `caption` above it and its note below it."""
    figure = _holoviews_figure(chart) if chart.needs_holoviews else _series_figure(chart)
    if caption:
        with own_style():
            figure.suptitle(typeset(_wrapped(caption, figure.get_figwidth())), fontsize=_CAPTION_SIZE)
    return figure


def _series_figure(chart: Chart) -> Figure:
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
    solutions: Sequence[Solution],
    rows: Sequence[Sequence[Animated | Particles]],
    look: DisplayOptions = _PLAIN_LOOK,
    names: Sequence[str] = (),
    titles: Sequence[str] = (),
) -> tuple[Figure, Callable[[float], None]]:
    """Return a figure with one row of fields for each run, and a function that sets its time.

    `names` has the card name of each column. A column is a surface if its name is in `look.surface`.
    `titles` is as in `Setting.titles`.
    """
    runs, columns = [solution.scenario for solution in solutions], max(map(len, rows))
    fields = [[field for field in row if isinstance(field, Animated)] for row in rows]
    width = _WIDTHS.get(columns, 3.2 * columns)
    warnings = dict.fromkeys(filter(None, map(wording.warning, solutions)))
    heading = _wrapped([wording.caption(runs, titles), *warnings], width)
    with own_style():
        height = 1.2 + 0.25 * heading.count("\n") + (3.4 if columns > 2 else 3.8) * len(rows)
        figure = Figure(figsize=(width, height + 0.35), layout=ConstrainedLayoutEngine(h_pad=0.09))
        grid, updates, is_hatched = figure.add_gridspec(len(rows), columns), [], False
        labels = wording.labels(runs, titles)
        for row, (solution, label) in enumerate(zip(solutions, labels, strict=True)):
            for column, (field, name) in enumerate(zip_longest(rows[row], names)):
                if isinstance(field, Particles):
                    axes = figure.add_subplot(grid[row, column])
                    panels.draw_particles(axes, solution, field, look)
                    title = f"Particles\n{field.share_inside:.0%} inside"
                else:
                    draw = _way_to_draw(solution, field, name in look.surface)
                    is_surface = draw is panels.draw_surface
                    axes = figure.add_subplot(grid[row, column], projection="3d" if is_surface else None)
                    updates.append(draw(axes, solution, field, value_range(field, fields), look))
                    is_hatched |= field.role == "control" and not is_surface
                    separator = " · " if len(field.caption) < 12 else "\n"
                    title = separator.join(filter(None, [field.title, field.caption]))
                axes.set_title(typeset(f"{title}\n{label}".strip()), fontsize=_FONT_SIZE + 1)
        if is_hatched:
            patches = [
                Patch(fill=False, hatch=hatch, label=f"active: {name}")
                for hatch, name in panels.HATCHES.values()
            ]
            figure.legend(
                handles=patches, loc="outside lower center", ncols=2, frameon=False, fontsize=_FONT_SIZE - 2
            )

    def set_time(t: float) -> None:
        moment = f"t = {wording.figure(t, 3)}, step {solutions[-1].step_at(t) + 1} of {runs[-1].step_count}"
        with own_style():
            figure.suptitle(typeset(f"{heading}\n{moment}"), fontsize=_CAPTION_SIZE)
            for update in updates:
                update(t)

    return figure, set_time


def write_gif(
    solutions: Sequence[Solution],
    rows: Sequence[Sequence[Animated | Particles]],
    path: Path,
    progress: Progress,
    **options: Any,
) -> None:
    """Write the animation as a GIF file, whose loop lasts as long as the loop on the page.

    The options are those of `fields_figure`.
    """
    figure, set_time = fields_figure(solutions, rows, **options)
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


def _way_to_draw(solution: Solution, field: Animated, wants_surface: bool) -> Callable[..., panels.Update]:
    """Choose a curve, a map or a surface. As on the page, a field with a logarithmic scale stays a map."""
    if solution.mesh.dim == 1:
        return panels.draw_curve
    return panels.draw_surface if wants_surface and not field.decades else panels.draw_map


def _wrapped(paragraphs: Sequence[str], inches: float) -> str:
    """Break a caption into lines that fit this width. A no-break space keeps "s = 0.5" on one line."""
    most, lines = int(_LETTERS_PER_INCH * inches), []
    for text in filter(None, paragraphs):
        # Lines of about equal length avoid a last line with one word.
        lines += textwrap.wrap(text, min(most, len(text) // math.ceil(len(text) / most) + 10))
    return "\n".join(lines).replace("\u00a0", " ")
