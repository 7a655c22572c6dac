"""Turn results into rows of plain values, for CSV files, JSON output and printed tables."""

import csv
import math
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from fracviz.forms.editing import differences
from fracviz.forms.scenario_file import to_record
from fracviz.scenario import Scenario
from fracviz.solver.solution import Solution
from fracviz.study import NORMS, Study
from fracviz.views.active_set import without_fixed_cells
from fracviz.views.charts.studies import ChartContext, chart_studies
from fracviz.views.wording import value_of

Row = dict[str, Any]


def study_rows(study: Study) -> list[Row]:
    """Return one row for each level. A rate compares with the previous level, and is None if undefined."""
    rows, rates = [], study.rates
    for i, level in enumerate(study.levels):
        row: Row = {"level": level, "h": study.h[i].item(), "unknowns": study.unknowns[i].item()}
        row |= {"steps": study.steps[i].item(), "tau": study.tau[i].item()}
        for norm in NORMS:
            rate = rates[norm][i - 1].item() if i else math.nan
            row |= {norm: study.errors[norm][i].item(), f"{norm}_rate": None if math.isnan(rate) else rate}
        rows.append(row)
    return rows


def study_file_rows(study: Study) -> list[Row]:
    """Return `study_rows` with two more columns: the reference, and whether all solves converged."""
    against = [study.against] * len(study.levels)
    if study.reference:
        later = [study.run(i) for i in range(1, len(against))] if study.against == "successive" else []
        runs = later + [study.reference] * (len(against) - len(later))
        against = [f"level {run.level} with {run.step_count} steps" for run in runs]
    rows = zip(study_rows(study), against, strict=True)
    return [row | {"against": each, "converged": study.converged} for row, each in rows]


def chart_rows(chart: str, scenario: Scenario, context: ChartContext) -> list[Row]:
    """Return `study_file_rows` for each study of a chart, with columns that tell the studies apart."""
    rows = []
    for study in chart_studies(chart, scenario, context):
        for index, row in enumerate(study_file_rows(study)):
            parts = study.splits[index].parts["control"] if chart == "split" else {}
            row |= {"refine": study.refine, "grading": study.scenario.grading}
            rows.append(row | {f"control_part_{part}": math.sqrt(square) for part, square in parts.items()})
    return rows


def compared_rows(runs: Sequence[Scenario], rows_of: Callable[[Scenario], list[Row]]) -> list[Row]:
    """Return the rows of the current run and then those of a pinned run, with two columns that tell which."""
    rows = []
    for name, run in zip(("current", "pinned"), reversed(runs), strict=False):
        # The text starts with "problem=", so a spreadsheet never takes a user's formula for one of its own.
        fields = dict.fromkeys(["problem", "s", "mu", *differences(run)])
        text = "; ".join(f"{field}={value_of(run, field)}" for field in fields).replace("−", "-")
        rows += [row | {"run": name, "scenario": text} for row in rows_of(run)]
    return rows


def series_rows(solution: Solution) -> list[Row]:
    """Return one row for each time step.

    The columns "tracking" and "effort" are costs per unit time. They keep these names for existing programs,
    and the later columns repeat them under names that say so.
    """
    solution = without_fixed_cells(solution)
    columns = {
        "t_start": solution.times[:-1],
        "t_end": solution.times[1:],
        "tracking": solution.tracking,
        "effort": solution.effort,
        "share_at_lower": solution.active_shares(-1),
        "share_at_upper": solution.active_shares(+1),
        "state_min": solution.state[1:].min(axis=1),
        "state_max": solution.state[1:].max(axis=1),
        "control_min": solution.control.min(axis=1),
        "control_max": solution.control.max(axis=1),
        "converged": np.full(len(solution.control), solution.converged),
        "tracking_per_unit_time": solution.tracking,
        "effort_per_unit_time": solution.effort,
        "cost_of_step": np.diff(solution.times) * (solution.tracking + solution.effort),
    }
    return [
        {name: values[k].item() for name, values in columns.items()} for k in range(len(solution.control))
    ]


def sweep_row(solution: Solution, varied: Sequence[str]) -> Row:
    """Return the row of a solution in the table of a sweep, which has varied these fields."""
    return {name: getattr(solution.scenario, name) for name in varied} | {
        "cost": solution.cost,
        "tracking_cost": solution.cost_parts[0],
        "control_cost": solution.cost_parts[1],
        "active_share": solution.active_share,
        "iterations": len(solution.residuals) - 1,
        "converged": solution.converged,
        **{f"{norm}_error": error for norm, error in (solution.errors or {}).items()},
    }


def solution_record(solution: Solution) -> Row:
    """Return the scenario and the main results of a solution, for JSON output."""
    return {
        "scenario": to_record(solution.scenario),
        "unknowns": len(solution.mesh.interior),
        "cells": len(solution.mesh.cells),
        "steps": len(solution.control),
        "cost": solution.cost,
        "active_share": solution.active_share,
        "errors": solution.errors,
        "converged": solution.converged,
        "iterations": len(solution.residuals) - 1,
        "residual": solution.residuals[-1],
    }


def study_record(study: Study) -> Row:
    """Return the whole study, for JSON output.

    "reference" is None only if the errors are measured against an exact solution. If they are measured
    against the true optimum, the level of the reference is None.
    """
    run = study.reference
    reference = {"level": run and run.level, "steps": run and run.step_count}
    return {
        "scenario": to_record(study.scenario),
        "refine": study.refine,
        "expected_rate": study.expected_rate,
        "expected_rates": study.expected_rates,
        "reference": reference if run or not study.scenario.data.exact else None,
        "against": study.against,
        "doubts": study.doubts
        and {norm: doubt if math.isfinite(doubt) else None for norm, doubt in study.doubts.items()},
        "converged": study.converged,
        "levels": study_rows(study),
    }


def write_csv(rows: Sequence[Row], path: Path) -> None:
    """Write the rows to a CSV file, without rounding the numbers."""
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, list(rows[0]))
        writer.writeheader()
        writer.writerows(rows)


def study_cells(study: Study) -> list[list[str]]:
    """Return the cells of the printed table: a header, a row for each level, and the predicted rates."""
    rows: list[list[Any]] = [
        ["level", "h", "unknowns", "steps"],
        *[[] for _ in study.levels],
        ["theory", "", "", ""],
    ]
    for cells, row in zip(rows[1:-1], study_rows(study), strict=True):
        cells += [row["level"], f"{row['h']:.4g}", row["unknowns"], row["steps"]]
        for norm in NORMS:
            cells += [f"{row[norm]:.3e}", _rate(row[f"{norm}_rate"])]
    for norm in NORMS:
        rows[0] += [norm, "rate"]
        rows[-1] += ["", _rate(study.expected_rates[norm])]
    return [[str(cell) for cell in row] for row in rows]


def aligned(cells: Sequence[Sequence[str]], right: bool = True) -> str:
    """Return the cells as text in aligned columns."""
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    pad = str.rjust if right else str.ljust
    return "\n".join("  ".join(map(pad, row, widths)).rstrip() for row in cells)


def _rate(rate: float | None) -> str:
    return "-" if rate is None else f"{rate:.2f}"
