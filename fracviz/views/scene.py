"""A scene is all that the browser needs to animate: every frame, sent once."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from fracviz.problems.catalogue import PROBLEMS
from fracviz.solution import Solution
from fracviz.views import wording
from fracviz.views.fields import Animated, optimum

_EXACT_SAMPLES = 401


def scene(solution: Solution, notice: str = "") -> dict[str, Any]:
    """The content that `web/stage.js` shows. A notice is displayed over the picture."""
    fields = optimum(solution)
    return {
        "notice": " ".join(filter(None, [notice, wording.warning(solution)])),
        "note": PROBLEMS[solution.scenario.problem].note,
        "panels": [{"title": field.title, "limit": field.limit} for field in fields],
        "runs": [_run(solution, fields)],
    }


def _run(solution: Solution, fields: Sequence[Animated]) -> dict[str, Any]:
    scenario, mesh = solution.scenario, solution.mesh
    return {
        "label": "",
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
                "values": field.values,
                "on": field.on,
                "rows": len(field.values),
                "marksActive": field.marks_active,
            }
            for field in fields
        ],
        "active": solution.active,
        "activeShares": [solution.active_shares(-1), solution.active_shares(+1)],
        "projection": _projection(solution),
    }


def _projection(solution: Solution) -> dict[str, Any]:
    """The terms of z̄ = clip(−p̄/μ, a, b), for the cut."""
    scenario = solution.scenario
    bounds = [bound if np.isfinite(bound) else None for bound in (scenario.lower, scenario.upper)]
    return {
        "adjoint": solution.adjoint,
        "control": solution.control,
        "mu": scenario.mu,
        "bounds": bounds,
        "exact": _exact_control(solution),
    }


def _exact_control(solution: Solution) -> dict[str, Any] | None:
    """z̄ = clip(φ(t) · v(x, 0) · cos ℓθ) along the diameter at angle θ."""
    scenario = solution.scenario
    exact = scenario.data.exact
    if exact is None:
        return None
    points = np.zeros((_EXACT_SAMPLES, scenario.dim))
    points[:, 0] = -np.cos(np.linspace(0, np.pi, _EXACT_SAMPLES))  # Dense where v is steep.
    wave = exact.control.wave
    return {
        "places": points[:, 0],
        "shape": exact.v(points),
        "angularIndex": exact.v.load.ell,
        "wave": [wave.amplitude, wave.frequency, wave.phase],
    }
