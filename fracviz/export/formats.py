"""Write results in the format that the suffix of the file name selects."""

import os
from collections.abc import Mapping, Sequence
from concurrent.futures import Executor
from pathlib import Path
from typing import Any

from fracviz.export import npz, snapshot, tables
from fracviz.export.contents import ARRAYS, PICTURES, shown_cards, unused_options
from fracviz.export.handout.figure import live_figure, plan_figure
from fracviz.export.handout.page import handout, planned
from fracviz.export.handout.plan import Plan
from fracviz.export.request import ExportRequest, default_controls
from fracviz.forms.scenario_file import dumps, refuse_python_data
from fracviz.runtime.files import atomic, check_writable
from fracviz.runtime.notices import InputWarning, warn
from fracviz.runtime.progress import Progress
from fracviz.runtime.progress_bar import reporting
from fracviz.scenario import Scenario, check_scenario
from fracviz.solver import cautions, solve
from fracviz.solver.capacity import check_fits, size
from fracviz.solver.solution import Solution
from fracviz.solver.solving import given
from fracviz.views.cards import CARDS, MAX_CARDS, names
from fracviz.views.charts.studies import ChartContext
from fracviz.views.setting import DisplayOptions, Setting

_GIF_BYTES = 3e6
SUFFIXES = (".html", *ARRAYS, ".csv", *PICTURES, ".gif", ".json")
_ARGUMENTS = {"time": "t", "scheduler": "executor"}  # These arguments of `export` differ from the flags.
_PARTS = {".csv": ("convergence", "series"), **dict.fromkeys(PICTURES, ("fields", "series", "convergence"))}


def export(
    scenario: Scenario | Solution,
    path: str | os.PathLike[str],
    *,
    overwrite: bool = False,
    t: float | None = None,
    part: str | None = None,
    sliders: Mapping[str, Sequence[Any]] | None = None,
    compare: Scenario | Solution | None = None,
    executor: Executor | None = None,
    progress: Progress | bool = False,
    live: bool = False,
    figure: bool = False,
    controls: Sequence[str] | None = None,
    cards: Sequence[str] = (),
) -> list[Path]:
    """Write the results of a scenario to a file, and solve the scenario first if necessary.

    Parameters
    ----------
    scenario : Scenario or Solution
        The run to export. A `Solution` is written as it is, and is not solved again.
    path : str or path-like
        The file to write. Its suffix selects the format: ``.html`` for an interactive page; ``.png``,
        ``.svg`` or ``.pdf`` for a figure; ``.gif`` for an animation; ``.xdmf``, ``.pvd`` or ``.vtu`` for
        ParaView; ``.npz`` for NumPy; ``.csv`` for a table; or ``.json`` for the scenario itself.
    overwrite : bool, default False
        Whether to replace existing files.
    t : float, optional
        The time that a figure or a VTU file shows. The default is T/4. If `t` is given, an HTML file opens
        paused at this time.
    part : {"fields", "series", "convergence"}, optional
        What a figure or a CSV file contains: the fields at time `t`, the cost over time, or the convergence
        study. The default is "fields" for a figure and "convergence" for a CSV file. A CSV file cannot
        contain the fields.
    sliders : mapping of str to sequence of numbers, optional
        The sliders of an HTML snapshot, such as ``{"s": [0.25, 0.75]}``. The keys may be "s", "mu",
        "lower", "upper" and "level". Every combination of values is solved, and there may be at most 120.
    compare : Scenario or Solution, optional
        A second run, which figures, animations, HTML files and CSV files show together with the first.
    executor : concurrent.futures.Executor, optional
        The executor that computes the scenes of a snapshot. By default they are computed in this process.
    progress : bool or callable, default False
        Pass True to see a progress bar, or a function as in `fracviz.solve`.
    live : bool, default False
        Whether an HTML file solves in the browser, instead of replaying stored results as a snapshot does.
        A live file cannot be combined with `sliders`.
    figure : bool, default False
        Whether an HTML file is a small figure for web notes. It has only its cards, its sliders, the clock
        and a caption.
    controls : sequence of str, optional
        The sliders of a live figure, from "s", "mu", "lower", "upper" and "level". The default is ``["mu"]``,
        or ``["s"]`` for particles and eigenfunctions.
    cards : sequence of str, optional
        The cards to show, such as ``["control", "cut"]``. By default a figure shows the state, the control
        and the adjoint.

    Returns
    -------
    list of pathlib.Path
        The files that were written. The first is `path`. An XDMF file is followed by its HDF5 file, and a
        PVD file by its VTU files.

    Raises
    ------
    TypeError
        If `scenario` or `compare` is neither a `Scenario` nor a `Solution`.
    ValueError
        If the suffix is unknown, an option is invalid or does not suit the format, or a run is too large.
    FileExistsError
        If one of the files exists and `overwrite` is false.
    OSError
        If a file cannot be written. An existing file then stays unchanged.

    Examples
    --------
    >>> import tempfile
    >>> from pathlib import Path
    >>> from fracviz import Scenario
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     paths = export(Scenario(level=1), Path(folder, "cost.csv"), part="series")
    >>> [path.name for path in paths]
    ['cost.csv']
    """
    solutions = [each for each in (compare, scenario) if isinstance(each, Solution)]
    setting = Setting(
        _scenario_of(scenario, "scenario"),
        None if compare is None else _scenario_of(compare, "compare"),
        cards=names("cards", cards, tuple(CARDS), MAX_CARDS),
    )
    if controls is None:
        controls = default_controls(setting) if live and figure else ()
    request = ExportRequest(setting, DisplayOptions(t), sliders or {}, None, part, live, figure, controls)
    suffix = Path(path).suffix.lower()
    with given(*solutions), cautions.about(*solved_runs(request, suffix)), reporting(progress) as report:
        paths = write(request, Path(path), overwrite, ChartContext(report), executor)
    values = {"time": t, "compare": compare, "cards": cards or None, "scheduler": executor}
    options = [name for name, value in values.items() if value is not None]
    for name, reason in unused_options(request, suffix, options).items():
        warn(InputWarning(f"The argument {_ARGUMENTS.get(name, name)} was ignored, because {reason}."))
    return paths


def _scenario_of(value: Scenario | Solution, name: str) -> Scenario:
    return value.scenario if isinstance(value, Solution) else check_scenario(value, name)


def solved_runs(request: ExportRequest, suffix: str) -> list[Scenario]:
    """Return the runs whose results the file shows. A live file solves in the browser, and has none."""
    return [] if suffix == ".json" or request.live else request.runs


def check(request: ExportRequest, suffix: str) -> None:
    """Raise a `ValueError` if the format cannot hold the request, or a run is too large."""
    if suffix not in SUFFIXES:
        raise ValueError(f"the suffix must be one of {', '.join(SUFFIXES)}, not {suffix!r}")
    if suffix != ".html" and (request.sliders or request.lesson):
        raise ValueError("only an .html file can hold sliders or a lesson")
    if suffix != ".html" and request.live:
        raise ValueError("only an .html file can be a live handout")
    if suffix != ".html" and request.figure:
        raise ValueError("only an .html file can be a figure for web notes")
    if request.part and request.part not in _PARTS.get(suffix, ()):
        raise ValueError(
            f"a {suffix} file has no part {request.part!r}. A .csv file has the parts series and "
            "convergence. A figure has the parts fields, series and convergence."
        )
    for run in request.runs if request.live else []:
        kind = "a live figure" if request.figure else "a live handout"
        refuse_python_data(run, kind, "To show the results, export a snapshot.")
    settings = request.settings if request.lesson or not request.live else [_plan(request).opening]
    for setting in settings if suffix != ".json" else []:
        for run in setting.runs:
            check_fits(run)


def _plan(request: ExportRequest) -> Plan:
    return plan_figure(request) if request.figure else planned(request)


def estimate(request: ExportRequest, suffix: str) -> float:
    """Estimate the size of the output in bytes."""
    if suffix == ".html":
        return _plan(request).size if request.live else snapshot.estimate(request)
    if suffix == ".gif":
        return _GIF_BYTES * len(request.setting.runs)
    counts = size(request.setting.scenario)
    times = 1 if suffix == ".vtu" else counts.steps + 1
    return (times + 2) * (16 * counts.unknowns + 12 * counts.cells) if suffix in ARRAYS else 5e5


def describe(request: ExportRequest, suffix: str) -> str:
    """Return the estimated size as text for the user."""
    count, megabytes = len(request.settings), estimate(request, suffix) / 1e6
    amount = f"about {megabytes:.1f} MB" if megabytes > 0.5 else "under 1 MB"
    if request.live:
        return f"{amount}. {_plan(request).remark}".strip(" .")
    return f"{amount}, {count} scenes" if count > 1 else amount


def write(
    request: ExportRequest,
    path: Path,
    overwrite: bool,
    context: ChartContext,
    executor: Executor | None = None,
) -> list[Path]:
    """Write the files, each atomically, after checking that all of them may be written."""
    suffix, scenario = path.suffix.lower(), request.setting.scenario
    check(request, suffix)
    if suffix in ARRAYS:
        return _write_arrays(request, path, overwrite, context.progress)
    check_writable(path, overwrite)
    with atomic(path) as partial:
        if request.live:
            partial.write_bytes((live_figure if request.figure else handout)(request, context).encode())
        elif suffix == ".html":
            partial.write_text(snapshot.snapshot(request, context, executor), encoding="utf-8")
        elif suffix == ".json":
            partial.write_text(dumps(scenario), encoding="utf-8")
        elif suffix == ".csv":
            _write_table(request, partial, context)
        else:
            from fracviz.export.pictures import write_picture  # Matplotlib is slow to import.

            write_picture(request, partial, context)
    return [path]


def _write_arrays(request: ExportRequest, path: Path, overwrite: bool, progress: Progress) -> list[Path]:
    from fracviz.export import arrays  # meshio and h5py are slow to import and seldom needed.

    suffix, scenario = path.suffix.lower(), request.setting.scenario
    companions = {".xdmf": [arrays.xdmf_store(path)], ".pvd": arrays.pvd_frames(path, scenario.step_count)}
    paths = [path, *companions.get(suffix, [])]
    for file in paths:
        check_writable(file, overwrite)
    solution = solve(scenario, progress)
    if suffix == ".vtu":
        arrays.write_vtu(solution, path, request.still_time)
    else:
        writers = {".xdmf": arrays.write_xdmf, ".pvd": arrays.write_pvd, ".npz": npz.write_npz}
        writers[suffix](solution, path)
    return paths


def _write_table(request: ExportRequest, path: Path, context: ChartContext) -> None:
    def rows_of(run: Scenario) -> list[tables.Row]:
        if request.part == "series":
            return tables.series_rows(solve(run, context.progress))
        return tables.chart_rows(shown_cards(request, ".csv")[0], run, context)

    tables.write_csv(tables.compared_rows(request.setting.runs, rows_of), path)
