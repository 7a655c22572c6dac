"""Reproduce every figure of section 7 of the paper, and write the data and a report."""

import base64
import json
import math
import os
from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import suppress
from dataclasses import asdict, dataclass, replace
from pathlib import Path

import numpy as np
from bokeh.palettes import Viridis11

from fracviz.export import figures, tables
from fracviz.runtime.checks import whole_number
from fracviz.runtime.files import atomic, check_writable
from fracviz.runtime.notices import warn
from fracviz.runtime.progress import Progress, silent
from fracviz.scenario import Scenario
from fracviz.solver import stages
from fracviz.solver.batch import each
from fracviz.solver.capacity import check_fits
from fracviz.solver.solution import ConvergenceWarning
from fracviz.study import NORMS, Study, convergence
from fracviz.study.split import Sharpness, Split
from fracviz.views.charts.chart import Chart, Style
from fracviz.views.charts.convergence import convergence_chart, error_series, graded_state_chart, guide
from fracviz.views.charts.notes import basis
from fracviz.views.layout import templates

_STUDIES_FOLDER = "studies"
_GRADED_STATE = "I-graded-state"


@dataclass(frozen=True)
class Experiment:
    """An experiment describes one convergence study of the paper."""

    name: str
    title: str
    scenario: Scenario
    finest: int
    refine: str = "both"
    against: str = "finest"  # The paper compares with the finest level.

    @property
    def levels(self) -> range:
        """Return the levels of the study. Level 1 is used only if it is needed to get three levels."""
        return range(min(2, self.finest - 2), self.finest + 1)


def experiments(finer: int = 0) -> list[Experiment]:
    """Return all experiments, with `finer` more levels than the default."""
    interval = [
        Experiment(f"1d-s0.{i}", f"1-D, s = 0.{i}", Scenario("1d", i / 10), 10 + finer) for i in range(1, 10)
    ]
    disc = [Experiment(f"I-s{s}", f"Problem I, s = {s}", Scenario("I", s), 6 + finer) for s in (0.25, 0.75)]
    disc += [
        Experiment(
            f"II-s{s}{end}",
            f"Problem II, s = {s}, against the {words}",
            Scenario("II", s),
            6 + finer,
            against=against,
        )
        for s in (0.25, 0.75)
        for against, end, words in (("finest", "", "finest level"), ("truth", "-truth", "true optimum"))
    ]
    graded = Experiment(
        "I-graded-s0.75", "Problem I, s = 0.75, graded with κ = 2", Scenario(grading=2), 5 + finer
    )
    # With τ = h² each finer level needs four times as many time steps, so `finer` adds no level here.
    small_steps = [
        Experiment(
            f"I-{name}-small-steps", f"Problem I, s = 0.75, {name}, τ = h²", run, 4 - (finer < 0), "parabolic"
        )
        for name, run in (("uniform", Scenario()), ("graded", Scenario(grading=2)))
    ]
    return [*interval, *disc, graded, *small_steps]


def reproduce(
    directory: str | os.PathLike[str],
    finer: int = 0,
    overwrite: bool = False,
    executor: Executor | None = None,
    progress: Progress = silent,
) -> Path:
    """Write the figures, tables and report into `directory`, and return the path of the report.

    Each finished study is saved in the directory, so a second call continues after an interruption.
    """
    directory, wanted = Path(directory), experiments(whole_number("finer", finer, -2, 2))
    for experiment in wanted:
        check_fits(replace(experiment.scenario, level=experiment.finest))
    directory.mkdir(parents=True, exist_ok=True)
    # If the folder of saved studies exists, the files come from an earlier call and may be replaced.
    if not (directory / _STUDIES_FOLDER).is_dir():
        names = ["1d-state", "1d-control", _GRADED_STATE, *(experiment.name for experiment in wanted)]
        for file in ["report.html", *(f"{name}.{kind}" for name in names for kind in ("png", "pdf", "csv"))]:
            check_writable(directory / file, overwrite)
        (directory / _STUDIES_FOLDER).mkdir()
    for path in (directory / "report.html", _study_path(directory, wanted[0])):
        check_writable(path, overwrite=True)

    studies = {experiment: study for experiment in wanted if (study := _load(directory, experiment))}
    for experiment in (experiment for experiment, study in studies.items() if not study.converged):
        warn(ConvergenceWarning(f"a solve of the stored study {experiment.name} did not converge"))
    missing = [experiment for experiment in wanted if experiment not in studies]
    calls = [(f"[{len(studies) + i + 1}/{len(wanted)}] {e.title}", (e,)) for i, e in enumerate(missing)]
    for index, study in each(_study, calls, executor, progress):
        studies[missing[index]] = study
        record = {"key": _key(missing[index]), "splits": [asdict(split) for split in study.splits]}
        with atomic(_study_path(directory, missing[index])) as partial:
            partial.write_text(json.dumps(record | tables.study_record(study)), encoding="utf-8")
    return _write_report(directory, {experiment: studies[experiment] for experiment in wanted}, progress)


def _study(experiment: Experiment, progress: Progress = silent) -> Study:
    return convergence(
        experiment.scenario, experiment.levels, experiment.refine, None, progress, experiment.against
    )


def _study_path(directory: Path, experiment: Experiment) -> Path:
    return directory / _STUDIES_FOLDER / f"{experiment.name}.json"


def _key(experiment: Experiment) -> str:
    return f"{experiment!r} {stages.source_digest()}"


def _load(directory: Path, experiment: Experiment) -> Study | None:
    """Return the study that an earlier call saved, or None if it is missing, damaged or from other code."""
    with suppress(OSError, ValueError, KeyError, TypeError):
        record = json.loads(_study_path(directory, experiment).read_text(encoding="utf-8"))
        if record["key"] == _key(experiment):
            columns = {
                name: np.array([row[name] for row in record["levels"]]) for name in record["levels"][0]
            }
            return Study(
                experiment.scenario,
                record["refine"],
                tuple(columns["level"].tolist()),
                columns["h"],
                columns["steps"],
                columns["unknowns"],
                {norm: columns[norm] for norm in NORMS},
                replace(experiment.scenario, **record["reference"])
                if record["against"] in ("finest", "successive")
                else None,
                record["converged"],
                record["against"],
                record["doubts"]
                and {norm: math.inf if d is None else d for norm, d in record["doubts"].items()},
                tuple(Split(each["parts"], Sharpness(**each["sharpness"])) for each in record["splits"]),
            )
    return None


def _charts(studies: dict[Experiment, Study]) -> Iterator[tuple[str, Chart, dict[Experiment, Study]]]:
    """Yield the name, the chart and the studies of each figure."""
    interval = {experiment: study for experiment, study in studies.items() if study.scenario.dim == 1}
    for norm in ("state", "control"):
        curves = []
        for study, colour in zip(interval.values(), Viridis11, strict=False):
            (curve,) = error_series(study, norm, f"s = {study.scenario.s}", Style(colour, "circle"))
            curves.append(replace(curve, label=f"{curve.label} ({study.expected_rate:.2g})"))
        curves += [guide(curves[0], 0.6, "slope 0.6"), guide(curves[-1], 1, "slope 1", below=True)]
        base_chart = convergence_chart(study, [norm], mark_level=False)
        axes = replace(base_chart.axes, legend="Slope (theory)")
        note = " ".join(basis(list(interval.values()), [norm]))
        yield (
            f"1d-{norm}",
            replace(
                base_chart, title=f"1-D: error of the {norm}", note=note, series=tuple(curves), axes=axes
            ),
            interval,
        )
    small_steps = {experiment: study for experiment, study in studies.items() if study.refine == "parabolic"}
    for experiment, study in studies.items():
        if experiment not in interval | small_steps:
            chart = convergence_chart(study, ("control", "state", "state_hs"), mark_level=False)
            yield experiment.name, replace(chart, title=experiment.title), {experiment: study}
    if small_steps:
        yield _GRADED_STATE, graded_state_chart(list(small_steps.values())), small_steps


def _write_report(directory: Path, studies: dict[Experiment, Study], progress: Progress) -> Path:
    entries = []
    for name, chart, shown in _charts(studies):
        progress(f"drawing {name}", 0.0)
        figure = figures.chart_figure(chart)
        for kind in ("png", "pdf"):
            with atomic(directory / f"{name}.{kind}") as partial:
                figures.save(figure, partial, kind)
        rows = [
            {"s": study.scenario.s}
            | ({"grading": study.scenario.grading} if name == _GRADED_STATE else {})
            | row
            for study in shown.values()
            for row in tables.study_file_rows(study)
        ]
        with atomic(directory / f"{name}.csv") as partial:
            tables.write_csv(rows, partial)
        picture = base64.b64encode((directory / f"{name}.png").read_bytes()).decode()
        cells = [(experiment.title, tables.study_cells(study)) for experiment, study in shown.items()]
        entries.append({"name": name, "title": chart.title, "picture": picture, "tables": cells})

    summary = [["Study", "Levels", *NORMS]]
    for experiment, study in studies.items():
        slopes = [
            f"{study.rates[n][-1]:.2f} ({study.expected_rates[n] or 0:.2g})".replace("(0)", "(none)")
            for n in NORMS
        ]
        title = experiment.title + ("" if study.converged else " (NOT CONVERGED)")
        summary.append([title, f"{study.levels[-2]}–{study.levels[-1]}", *slopes])
    with atomic(directory / "report.html") as partial:
        report = templates().get_template("export/web/report.html").render(summary=summary, figures=entries)
        partial.write_text(report, encoding="utf-8")
    return directory / "report.html"
