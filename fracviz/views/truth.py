"""Prepare the true optimum for the page: its cost, and tables for its control along any cut.

`web/model/truth.js` reads the tables. Each table is a Tucker decomposition in angle, radius and time.
"""

import hashlib
import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from fracviz.problems.user_field import UserField
from fracviz.runtime.arrays import Floats, frozen
from fracviz.runtime.progress import Progress, silent
from fracviz.runtime.threads import blas
from fracviz.scenario import Scenario, check_scenario, python_fields
from fracviz.solver import solve, stages
from fracviz.study.truth.grids import polar_points
from fracviz.study.truth.optimum import Truth, continuous
from fracviz.study.truth.refining import CheckedTruth, refined
from fracviz.views.wording import figure

Table = dict[str, Any]

# The radii are dense near the boundary, where z̄ is steep.
_RADII = frozen(np.sin(np.linspace(0, np.pi / 2, 161)))
_TOLERANCE = 3e-4  # This bounds a table's root mean square error, relative to max |z̄|.
_MAX_VALUES = 150_000


def key(scenario: Scenario) -> str | None:
    """Return a key that runs with the same true optimum share. Only the disc and the interval have one."""
    # Two functions or two arrays can have the same repr.
    text = repr(continuous(scenario)) + "".join(str(hash(each)) for each in python_fields(scenario).values())
    return hashlib.sha256(text.encode()).hexdigest()[:16] if scenario.on_ball else None


def truths(runs: Sequence[Scenario], progress: Progress = silent) -> dict[str | None, dict[str, Any]]:
    """Return the true cost J as a text, and the true control, under the `key` of each run.

    The control is left out if the scene already has it, or if it is not accurate enough.
    """
    found: dict[str | None, dict[str, Any]] = {}
    for run in (run for run in runs if run.on_ball):
        is_current = check_scenario(run) is run  # Otherwise a function has changed since the solve.
        checked = refined([solve(run, progress)], progress=progress) if is_current else CheckedTruth()
        if truth := checked.trusted:
            cost, uncertainty = checked.cost(progress)
            digits = math.ceil(math.log10(cost / uncertainty)) if cost and uncertainty else 4
            found[key(run)] = {
                "cost": figure(cost, min(max(digits, 1), 4)),
                "control": _computed_control(truth),
            }
        else:
            found.setdefault(key(run), {"cost": "unknown"})
    return found


def known_control(scenario: Scenario) -> dict[str, Any] | None:
    """Return the table of z̄ = clip(φ(t) · v(r, 0) · cos ℓθ) if that is the exact solution, or else None.

    This is fast, because it needs no solve.
    """
    exact = scenario.data.exact
    if exact is None:
        return None
    order = exact.v.load.ell
    factors = [
        np.cos(order * np.radians(np.arange(360 if order else 1))),
        exact.v(polar_points(scenario.dim, _RADII, np.zeros(1))),
        exact.control.wave(np.linspace(0, scenario.T, math.ceil(64 * scenario.T) + 1)),
    ]
    unclipped = _table(np.ones((1, 1, 1)), [factor[:, None] for factor in factors])
    return _control("exact z̄", unclipped, [scenario.lower, scenario.upper])


def _computed_control(truth: Truth) -> dict[str, Any] | None:
    scenario, basis = truth.scenario, truth.basis

    def build(_: Progress) -> dict[str, Any] | None:
        angles, times = basis.angles(180), np.linspace(0, scenario.T, 65)
        points = polar_points(scenario.dim, _RADII * (1 - 1e-9), angles)
        tolerance = _TOLERANCE * (np.abs(truth.control_at(points[::7], times[::4])).max() or 1)
        radial = basis.polynomials(_RADII) * basis.weight(_RADII)[:, None]
        unclipped = _compressed(
            radial @ truth.adjoint.columns / -scenario.mu, tolerance, basis.harmonics(angles)
        )
        bounds = [
            _compressed(bound.unchecked(points, times).reshape(len(angles), len(_RADII), -1), tolerance)
            if isinstance(bound, UserField)
            else bound
            for bound in scenario.bounds
        ]
        return None if unclipped is None or None in bounds else _control("true z̄", unclipped, bounds)

    with blas.serial():
        return None if scenario.data.exact else stages.cache.get(("cuts", scenario, truth.resolution), build)


def _control(name: str, unclipped: Table, bounds: Sequence[object]) -> dict[str, Any]:
    finite = [None if bound in (-np.inf, np.inf) else bound for bound in bounds]
    return {"name": name, "radii": _RADII, "unclipped": unclipped, "bounds": finite}


def _compressed(values: Floats, tolerance: float, harmonics: Floats | None = None) -> Table | None:
    """Return a Tucker decomposition of values whose first axis is the angle or the harmonic.

    Return None if the table would be too large, for example for a jump that moves.
    """
    # The harmonics are orthonormal. So the squared coefficients add up to the mean square of the values times
    # about the measure of the sphere.
    allowed = tolerance**2 * values.size / (1 if harmonics is None else len(values) / 2)
    core, factors = values, []
    for _ in range(3):
        rows = core.reshape(len(core), -1)
        squares, vectors = np.linalg.eigh(rows @ rows.T)
        kept = np.cumsum(np.maximum(squares, 0)) > allowed / 3
        kept[-1] = True
        factors.append(vectors[:, kept])
        core = np.tensordot(core, factors[-1], (0, 0))
    if harmonics is not None:
        factors[0] = harmonics @ factors[0]
    return (
        _table(core, factors) if core.size + sum(factor.size for factor in factors) <= _MAX_VALUES else None
    )


def _table(core: Floats, factors: Sequence[Floats]) -> Table:
    return {
        "ranks": core.shape,
        "core": core,
        **dict(zip(("angles", "radii", "times"), factors, strict=True)),
    }
