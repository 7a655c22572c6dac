"""A scene is all that the browser needs to animate: every frame, sent once."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from fracviz.runtime.progress import Progress, silent
from fracviz.solver import stages
from fracviz.solver.solution import Solution
from fracviz.views import truth, wording
from fracviz.views.fields import FIELD_SETS, Animated, Unavailable, optimum


def scene(
    solutions: Sequence[Solution], fields: str = "optimum", notice: str = "", progress: Progress = silent
) -> dict[str, Any]:
    """What `web/stage.js` shows for one run, or for a pinned run and the current one."""
    notices = [notice, *map(wording.warning, solutions)]
    try:
        rows = [FIELD_SETS[fields][1](solution, progress) for solution in solutions]
    except Unavailable as reason:
        rows = [optimum(solution) for solution in solutions]
        notices.append(str(reason))
    columns = list(zip(*rows, strict=False))  # A very coarse mesh has fewer eigenfunctions.
    labels = wording.labels([solution.scenario for solution in solutions])
    return {
        "notice": " ".join(dict.fromkeys(filter(None, notices))),
        "passing": bool(notice),  # Such a notice floats, so that the fields do not jump when it goes.
        "note": wording.note(solutions[-1].scenario),
        "panels": [_panel(column[0], rows) for column in columns],
        "runs": [_run(*run) for run in zip(solutions, rows, labels, strict=True)],
    }


def value_range(field: Animated, rows: Sequence[Sequence[Animated]]) -> tuple[float, float]:
    """The range to show, for all times and runs. It holds zero; a colour scale is made symmetric."""
    name = field.scale or field.title
    sharing = [other.values for row in rows for other in row if (other.scale or other.title) == name]
    low = min(values.min(initial=0) for values in sharing)
    high = max(values.max(initial=0) for values in sharing)
    reach = max(-low, high) / field.zoom
    return float(max(low, -reach)), float(min(high, reach))


def _panel(field: Animated, rows: Sequence[Sequence[Animated]]) -> dict[str, Any]:
    low, high = value_range(field, rows)
    return {"title": field.title, "range": [low, high], "limit": max(-low, high), "saturates": field.zoom > 1}


def _run(solution: Solution, fields: Sequence[Animated], label: str) -> dict[str, Any]:
    scenario, mesh = solution.scenario, solution.mesh
    return {
        "label": label,
        "truthKey": truth.key(scenario),
        "parameters": wording.parameters(scenario),
        "facts": wording.facts(solution),
        "mesh": {
            "key": mesh.digest,
            "dim": mesh.dim,
            "points": mesh.points,
            "cells": mesh.cells,
            "edges": mesh.facets,
            "boundary": mesh.boundary,
        },
        "duration": scenario.T,
        "steps": scenario.step_count,
        "fields": [
            {
                "values": f.values,
                "rows": len(f.values),
                "on": f.on,
                "role": f.role,
                "caption": f.caption,
                "overshoot": f.overshoot,
            }
            for f in fields
        ],
        "active": solution.active,
        "activeShares": [solution.active_shares(-1), solution.active_shares(+1)],
        # The terms of z̄ = clip(−p̄/μ, a, b), for the cut.
        "projection": {
            "adjoint": solution.adjoint,
            "control": solution.control,
            "mu": scenario.mu,
            "bounds": [
                bound.T if isinstance(bound, np.ndarray) else bound if np.isfinite(bound) else None
                for bound in stages.bounds(scenario)
            ],
            "exact": truth.known_control(scenario),
        },
    }
