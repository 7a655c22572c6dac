"""Draw the still picture that an HTML file shows when its scripts cannot run."""

import base64
import io
from collections.abc import Sequence
from typing import Any

from fracviz.solver.solution import Solution
from fracviz.views.additions import UserFunctionError
from fracviz.views.fields import MEMBERS, Unavailable, named
from fracviz.views.setting import Setting

_DOTS_PER_INCH = 80


def still(solutions: Sequence[Solution], setting: Setting, t: float | None = None) -> str:
    """Return a picture of the setting's fields as a data URL. The default time is T/4."""
    from fracviz.export import figures  # Matplotlib is slow to import.

    pairs = list(zip(solutions, setting.plays, strict=True))
    names = setting.view.named("field")
    try:
        rows = [
            [*named(names, solution, play=play, additions=setting.additions).values()]
            for solution, play in pairs
        ]
    except (Unavailable, UserFunctionError):
        rows = [[]]
    if not all(rows):
        rows = [[*named(MEMBERS["optimum"], solution).values()] for solution in solutions]
    figure, set_time = figures.fields_figure(solutions, rows, titles=setting.titles)
    end = max(solution.scenario.T for solution in solutions)
    set_time(end / 4 if t is None else min(t, end))
    return as_data_url(figure)


def as_data_url(figure: Any) -> str:
    """Return a Matplotlib figure as a small picture that an HTML file can hold."""
    from fracviz.export import figures

    figures.save(figure, picture := io.BytesIO(), "webp", dpi=_DOTS_PER_INCH, bbox_inches="tight")
    return f"data:image/webp;base64,{base64.b64encode(picture.getvalue()).decode()}"
