"""Store the data of a problem as arrays, so that the browser does not have to evaluate formulas.

The script `web/solver/data.js` reads these arrays.
"""

from collections.abc import Callable, Collection, Mapping, Sequence
from contextlib import suppress
from dataclasses import asdict, replace
from typing import Any

import numpy as np
from numpy.polynomial import Polynomial
from scipy.sparse.linalg import splu
from scipy.special import jacobi

from fracviz.fem.quadrature import gauss
from fracviz.problems.exact import Exact
from fracviz.problems.fields import Field, Products
from fracviz.problems.jacobi import JacobiLoad, JacobiSolution
from fracviz.problems.user_field import UserField, drawn
from fracviz.runtime.arrays import Floats
from fracviz.runtime.progress import Progress
from fracviz.scenario import Scenario
from fracviz.solver import stages
from fracviz.solver.simulation import cell_values
from fracviz.study.truth.distance import cost
from fracviz.study.truth.optimum import known
from fracviz.views.wording import unresolved

_NEGLIGIBLE = 1e-7  # Smaller terms, relative to the largest one, would be lost in single precision.
_BALL_RADII, _BALL_ANGLES = 96, 48


def factored(columns: Mapping[int, Floats]) -> dict[str, Any]:
    """Compress space-time arrays with a truncated singular value decomposition.

    `columns` maps a number of time steps to an array, and all arrays have the same number of rows. Each array
    becomes a product of common spatial factors ("shapes") and its own time factors ("waves").
    """
    shapes, singular_values, time_factors = np.linalg.svd(np.hstack([*columns.values()]), full_matrices=False)
    kept = singular_values > _NEGLIGIBLE * singular_values[0]
    parts = np.split(
        singular_values[kept, None] * time_factors[kept],
        np.cumsum([a.shape[1] for a in columns.values()])[:-1],
        1,
    )
    return {
        "rows": len(shapes),
        "shapes": shapes[:, kept].T.astype(np.float32),
        "waves": dict(zip(columns, parts, strict=True)),
    }


def tabulated(
    runs: Sequence[Scenario], attempts: Collection[str], painted_on: bool, progress: Progress
) -> dict[str, Any]:
    """Return the data for runs of one family and one level, on each of their time grids."""
    grids = {run.step_count: run for run in runs}
    first = runs[0]
    space, data = stages.space(first), first.data
    points = space.quadrature.points

    def table(columns: Callable[[Scenario], Floats]) -> dict[str, Any]:
        return factored({steps: columns(run) for steps, run in grids.items()})

    def bound(field: float | UserField) -> dict[str, Any] | None:
        return table(lambda run: field.cell_means(space, run.times)) if isinstance(field, UserField) else None

    def attempt(formula: str) -> dict[str, Any]:
        return table(lambda run: cell_values(run, formula, "z", progress))

    for run in grids.values():
        stages.bounds(run, progress)  # This raises an error if the bounds cross.
    common = {
        "bounds": [bound(field) for field in first.bounds],
        "attempts": {formula: attempt(formula) for formula in attempts},
        "cautions": {steps: unresolved(run) for steps, run in grids.items()},
    }
    if manufactured(first):
        return common
    zeros = np.zeros((len(space.mesh.interior), 1))
    shown = None
    with suppress(ValueError):  # A target need not be finite at the vertices.
        shown = table(lambda run: drawn(data.target, space.mesh, run.times).T)
    return common | {
        "initial": _initial(data.initial, first),
        "source": table(
            lambda run: sum((stages.loads(run, f, progress) for f in data.sources), zeros * run.times[1:])
        ),
        "target": table(lambda run: stages.target(run, data.target, progress)[0]),
        "unreached": {steps: _projection_errors(run) for steps, run in grids.items()},
        "drawn": shown,
        "means": table(lambda run: data.target.step_means(points, run.times)) if painted_on else None,
    }


def _projection_errors(run: Scenario) -> Floats:
    """Return the squared L² distance of the target from the finite element space, for each time step.

    The browser cannot compute this small number accurately, because its eigenmodes are rounded.
    """
    loads, norms = stages.target(run, run.data.target)
    nodal = splu(stages.space(run).mass.tocsc()).solve(np.array(loads))
    return np.maximum(norms - np.einsum("nk,nk->k", loads, nodal), 0)


def _initial(field: Field, run: Scenario) -> Floats:
    stages.initial_loads(run, field)  # This raises an error if there is a pole between the points.
    return field.at(stages.space(run).quadrature.points, np.zeros(1)).astype(np.float32)


def manufactured(run: Scenario) -> Exact | None:
    """Return the exact solution from which the data are built, even if the run is on another domain."""
    return replace(run, domain="disc" if run.dim == 2 else "interval", level=1).data.exact


def described(exact: Exact, run: Scenario) -> dict[str, Any]:
    """Return the parts of a manufactured problem that do not depend on μ, the bounds or the mesh."""
    uncontrolled = replace(run, lower=0, upper=0)
    source, _ = exact.sources
    fields = {"state": exact.state, "adjoint": exact.adjoint, "source": source, "target": exact.target}
    return {name: _terms(field) for name, field in fields.items() if isinstance(field, Products)} | {
        "load": _shape(exact.u.load),
        "energy": exact.u.load.energy(),
        "tracking": cost(known(uncontrolled, uncontrolled.data.exact)) if uncontrolled.data.exact else None,
    }


def ball_rule(exact: Exact) -> dict[str, Floats]:
    """Return a quadrature rule on the unit ball for functions of v.

    In the plane the points cover only one sector, because these functions repeat with the angle.
    """
    load = exact.v.load
    nodes, weights = gauss(_BALL_RADII)
    radii, weights = np.sin(np.pi / 2 * nodes), np.pi / 2 * weights * np.cos(np.pi / 2 * nodes)
    if load.dim == 1:
        return {"points": np.outer([1, -1], radii), "weights": np.tile(weights, 2)}
    count = _BALL_ANGLES if load.ell else 1
    points = np.outer(np.exp(1j * np.pi * (np.arange(count) + 0.5) / (count * (load.ell or 1))), radii)
    return {"points": points.view(float), "weights": np.tile(2 * np.pi * radii * weights / count, count)}


def _terms(field: Products) -> list[dict[str, Any]]:
    return [{"wave": asdict(wave), "shape": _shape(shape)} for wave, shape in field.terms]


def _shape(shape: Any) -> dict[str, Any]:
    """Describe a function of the form rˡ cos(ℓθ) P(r²) (1 − r²)^power, where P is a polynomial."""
    is_solution = isinstance(shape, JacobiSolution)
    load: JacobiLoad = shape.load if is_solution else shape
    radial = Polynomial(jacobi(load.k, load.s, load.beta).coef[::-1])(Polynomial([-1, 2]))
    coefficients = np.asarray(radial.coef, float) * (1 if is_solution else load.factor)
    return {"ell": load.ell, "coefficients": coefficients.tolist(), "power": load.s if is_solution else 0.0}
