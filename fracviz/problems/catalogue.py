"""The problems by name."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from fracviz.problems.exact import Exact
from fracviz.problems.fields import Field, Products, Source, Wave
from fracviz.problems.jacobi import JacobiLoad, JacobiSolution
from fracviz.runtime.arrays import Floats

if TYPE_CHECKING:
    from fracviz.scenario import Scenario


@dataclass(frozen=True)
class Data:
    """f as a sum of sources, u_d, u₀ (a field taken at t = 0), and the solution if it is known."""

    sources: tuple[Source, ...]
    target: Field
    initial: Field
    exact: Exact | None = None


@dataclass(frozen=True)
class Problem:
    """A named problem: what to call it, what a student should know of it, and its data."""

    title: str
    note: str
    data: Callable[["Scenario"], Data]


def _manufactured(scenario: "Scenario", u_mode: tuple[int, int], v_mode: tuple[int, int]) -> Data:
    u, v = (JacobiSolution(JacobiLoad(scenario.dim, scenario.s, *mode)) for mode in (u_mode, v_mode))
    exact = Exact(u, v, scenario.mu, scenario.lower, scenario.upper, scenario.T)
    data = Data(exact.sources, exact.target, exact.state)
    return replace(data, exact=exact) if scenario.on_ball else data


def _one(points: Floats) -> Floats:
    return np.ones(len(points))


def _dome(points: Floats) -> Floats:
    values: Floats = 1 - (points**2).sum(axis=1)
    return values


def _x(points: Floats) -> Floats:
    return points[:, 0]


def _y(points: Floats) -> Floats:
    return points[:, 1] if points.shape[1] == 2 else np.zeros(len(points))


_DOME = Products(((Wave(), _dome),))
_SECOND = Data((Products(((Wave(), _one),)),), _DOME, _DOME)
_ROTATING = Data((), Products(((Wave(1, np.pi), _x), (Wave(1, np.pi, np.pi / 2), _y))), Products())

_COMPENSATED = "Only z̄ answers to μ and the bounds: f compensates, so ū and p̄ stay put."

PROBLEMS = {
    "I": Problem("Problem I: exact solution", _COMPENSATED, lambda run: _manufactured(run, (0, 1), (0, 0))),
    "II": Problem(
        "Problem II: a heated dome",
        "The target is (1 − r²) cos t, and the source f = cos t heats everywhere.",
        lambda run: _SECOND,
    ),
    "rotating": Problem(
        "A rotating target",
        "The target x cos πt + y sin πt turns, and the control chases it from rest.",
        lambda run: _ROTATING,
    ),
}
