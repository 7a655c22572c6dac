"""A problem's data as arrays, so that the browser needs no formula. `web/solver/data.js` reads them."""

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
from fracviz.problems.typed import Typed
from fracviz.runtime.arrays import Floats
from fracviz.runtime.progress import Progress
from fracviz.scenario import Scenario
from fracviz.solver import stages
from fracviz.solver.simulation import cell_values
from fracviz.study.truth.distance import cost
from fracviz.study.truth.optimum import known
from fracviz.views.fields import drawn
from fracviz.views.wording import unresolved

_NEGLIGIBLE = 1e-7  # Of a term beside the greatest, as single precision has it.
_BALL_RADII, _BALL_ANGLES = 96, 48


def factored(columns: Mapping[int, Floats]) -> dict[str, Any]:
    """Arrays with the same rows, by the number of steps, as shapes that they share times their own waves."""
    shapes, sizes, waves = np.linalg.svd(np.hstack([*columns.values()]), full_matrices=False)
    kept = sizes > _NEGLIGIBLE * sizes[0]
    parts = np.split(
        sizes[kept, None] * waves[kept], np.cumsum([a.shape[1] for a in columns.values()])[:-1], 1
    )
    return {
        "rows": len(shapes),
        "shapes": shapes[:, kept].T.astype(np.float32),
        "waves": dict(zip(columns, parts, strict=True)),
    }


def tabulated(
    runs: Sequence[Scenario], attempts: Collection[str], painted_on: bool, progress: Progress
) -> dict[str, Any]:
    """The data of runs of one family and level, on each of their time grids."""
    grids = {run.step_count: run for run in runs}
    first = runs[0]
    space, data = stages.space(first), first.data
    points = space.quadrature.points

    def table(columns: Callable[[Scenario], Floats]) -> dict[str, Any]:
        return factored({steps: columns(run) for steps, run in grids.items()})

    def bound(field: float | Typed) -> dict[str, Any] | None:
        return table(lambda run: field.cell_means(space, run.times)) if isinstance(field, Typed) else None

    def attempt(formula: str) -> dict[str, Any]:
        return table(lambda run: cell_values(run, formula, "z", progress))

    for run in grids.values():
        stages.bounds(run, progress)  # Refuses those that cross.
    found = {
        "bounds": [bound(field) for field in first.bounds],
        "attempts": {formula: attempt(formula) for formula in attempts},
        "cautions": {steps: unresolved(run) for steps, run in grids.items()},
    }
    if manufactured(first):
        return found
    nothing = np.zeros((len(space.mesh.interior), 1))
    shown = None
    with suppress(ValueError):  # A target need not be finite at the vertices.
        shown = table(lambda run: drawn(data.target, space.mesh, run.times).T)
    return found | {
        "initial": _initial(data.initial, first),
        "source": table(
            lambda run: sum((stages.loads(run, f, progress) for f in data.sources), nothing * run.times[1:])
        ),
        "target": table(lambda run: stages.target(run, data.target, progress)[0]),
        "unreached": {steps: _unreached(run) for steps, run in grids.items()},
        "drawn": shown,
        "means": table(lambda run: data.target.step_means(points, run.times)) if painted_on else None,
    }


def _unreached(run: Scenario) -> Floats:
    """(K,) the square of the target's distance from the linear elements. Rounded modes would lose it."""
    loads, norms = stages.target(run, run.data.target)
    nodal = splu(stages.space(run).mass.tocsc()).solve(np.array(loads))
    return np.maximum(norms - np.einsum("nk,nk->k", loads, nodal), 0)


def _initial(field: Field, run: Scenario) -> Floats:
    stages.initial_loads(run, field)  # Refuses a pole between the points.
    return field.at(stages.space(run).quadrature.points, np.zeros(1)).astype(np.float32)


def manufactured(run: Scenario) -> Exact | None:
    """The solution that the data are built from, on whatever domain they are used."""
    return replace(run, domain="disc" if run.dim == 2 else "interval", level=1).data.exact


def described(exact: Exact, run: Scenario) -> dict[str, Any]:
    """The parts of a manufactured problem that μ and the bounds leave alone. They need no mesh."""
    idle = replace(run, lower=0, upper=0)
    source, _ = exact.sources
    fields = {"state": exact.state, "adjoint": exact.adjoint, "source": source, "target": exact.target}
    return {name: _terms(field) for name, field in fields.items() if isinstance(field, Products)} | {
        "load": _shape(exact.u.load),
        "energy": exact.u.load.energy(),
        "tracking": cost(known(idle, idle.data.exact)) if idle.data.exact else None,
    }


def ball_rule(exact: Exact) -> dict[str, Floats]:
    """A rule on the whole ball for functions of v, which repeat from one lobe to the next."""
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
    """rˡ cos ℓθ times a polynomial in r², times a power of 1 − r²."""
    solves = isinstance(shape, JacobiSolution)
    load: JacobiLoad = shape.load if solves else shape
    radial = Polynomial(jacobi(load.k, load.s, load.beta).coef[::-1])(Polynomial([-1, 2]))
    coefficients = np.asarray(radial.coef, float) * (1 if solves else load.factor)
    return {"ell": load.ell, "coefficients": coefficients.tolist(), "power": load.s * solves}
