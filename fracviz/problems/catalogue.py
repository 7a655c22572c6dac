"""The problems by name."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Protocol

import numpy as np

from fracviz.problems.exact import Exact
from fracviz.problems.fields import Field, Products, Source, Wave
from fracviz.problems.jacobi import JacobiLoad, JacobiSolution
from fracviz.problems.strokes import Stroke
from fracviz.problems.typed import Typed
from fracviz.runtime.arrays import Floats


class Settings(Protocol):
    """What the data of a problem depend on. A `Scenario` has it all."""

    @property
    def s(self) -> float: ...
    @property
    def mu(self) -> float: ...
    @property
    def lower(self) -> float | str: ...
    @property
    def upper(self) -> float | str: ...
    @property
    def T(self) -> float: ...
    @property
    def dim(self) -> int: ...
    @property
    def on_ball(self) -> bool: ...
    @property
    def u_mode(self) -> tuple[int, int] | None: ...
    @property
    def v_mode(self) -> tuple[int, int] | None: ...
    @property
    def target(self) -> str | None: ...
    @property
    def source(self) -> str | None: ...
    @property
    def initial(self) -> str | None: ...
    @property
    def strokes(self) -> tuple[Stroke, ...]: ...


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
    data: Callable[[Settings], Data]
    manufactured: bool = False  # Whether the data are built from a chosen solution.
    own_fields: tuple[str, ...] = ()  # Fields of `Scenario` that no other problem reads.
    as_formulas: Mapping[str, str] = field(default_factory=dict)  # The same data for problem "custom".


def _manufactured(scenario: Settings, u_mode: tuple[int, int], v_mode: tuple[int, int]) -> Data:
    u, v = (JacobiSolution(JacobiLoad(scenario.dim, scenario.s, *mode)) for mode in (u_mode, v_mode))
    exact = Exact(u, v, scenario.mu, float(scenario.lower), float(scenario.upper), scenario.T)
    data = Data(exact.sources, exact.target, exact.state)
    return replace(data, exact=exact) if scenario.on_ball else data


def _custom(scenario: Settings) -> Data:
    source = Typed("source", scenario.source or "0", scenario.T)
    target = Typed("target", scenario.target or "0", scenario.T, scenario.strokes)
    return Data(
        (source,) if scenario.source else (), target, Typed("initial", scenario.initial or "0", scenario.T)
    )


def _one(points: Floats) -> Floats:
    return np.ones(len(points))


def _dome(points: Floats) -> Floats:
    return 1 - (points**2).sum(axis=1)


def _x(points: Floats) -> Floats:
    return points[:, 0]


def _y(points: Floats) -> Floats:
    return points[:, 1] if points.shape[1] == 2 else np.zeros(len(points))


_DOME = Products(((Wave(), _dome),))
_SECOND = Data((Products(((Wave(), _one),)),), _DOME, _DOME)
_ROTATING = Data((), Products(((Wave(1, np.pi), _x), (Wave(1, np.pi, np.pi / 2), _y))), Products())

_COMPENSATED = "Only z̄ answers to μ and the bounds: f compensates, so ū and p̄ stay put."

DEFAULT_MODES = {"u_mode": (1, 0), "v_mode": (0, 1)}

PROBLEMS = {
    "I": Problem(
        "Problem I", _COMPENSATED, lambda run: _manufactured(run, (0, 1), (0, 0)), manufactured=True
    ),
    "II": Problem(
        "Problem II",
        "The target is (1 − r²) cos t, and the source f = cos t heats everywhere.",
        lambda run: _SECOND,
        as_formulas={"target": "cos(t) (1 - r^2)", "source": "cos(t)", "initial": "1 - r^2"},
    ),
    "rotating": Problem(
        "A rotating target",
        "The target x cos πt + y sin πt turns, and the control chases it from rest.",
        lambda run: _ROTATING,
        as_formulas={"target": "x cos(pi t) + y sin(pi t)"},
    ),
    "1d": Problem(
        "On the interval", _COMPENSATED, lambda run: _manufactured(run, (0, 0), (0, 0)), manufactured=True
    ),
    "exact": Problem(
        "The exact family",
        _COMPENSATED,
        lambda run: _manufactured(
            run, run.u_mode or DEFAULT_MODES["u_mode"], run.v_mode or DEFAULT_MODES["v_mode"]
        ),
        manufactured=True,
        own_fields=("u_mode", "v_mode"),
    ),
    "custom": Problem("Your own problem", "", _custom, own_fields=("target", "source", "initial", "strokes")),
}
