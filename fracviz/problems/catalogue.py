"""The problems by name."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Protocol

import numpy as np

from fracviz.formula.plain import written
from fracviz.problems.arrays import UserArray
from fracviz.problems.exact import Exact
from fracviz.problems.fields import Field, Products, Source, Wave
from fracviz.problems.functions import UserFunction
from fracviz.problems.jacobi import JacobiLoad, JacobiSolution
from fracviz.problems.strokes import Stroke
from fracviz.problems.typed import Typed
from fracviz.problems.user_field import UserField
from fracviz.runtime.arrays import Floats

PythonData = UserFunction | UserArray
"""Data that exist only in Python, and that no link and no scenario file can hold."""

Definition = str | PythonData
"""The ways in which a user can give a function of space and time."""


def user_field(name: str, given: Definition, T: float, strokes: tuple[Stroke, ...] = ()) -> UserField:
    """Return the field for a formula, a function or an array."""
    return Typed(name, given, T, strokes) if isinstance(given, str) else given.field(name, T, strokes)


def described(given: Definition) -> str:
    """Return a formula as the page writes it, or say which kind of Python data is given."""
    return written(given) if isinstance(given, str) else given.description


class Settings(Protocol):
    """The fields of a `Scenario` that the data of a problem depend on."""

    @property
    def s(self) -> float: ...
    @property
    def mu(self) -> float: ...
    @property
    def lower(self) -> Any: ...
    @property
    def upper(self) -> Any: ...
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
    def target(self) -> Any: ...
    @property
    def source(self) -> Any: ...
    @property
    def initial(self) -> Any: ...
    @property
    def strokes(self) -> tuple[Stroke, ...]: ...


@dataclass(frozen=True)
class Data:
    """A problem's data: the terms of the source f, the target u_d, u₀, and the exact solution if known."""

    sources: tuple[Source, ...]
    target: Field
    initial: Field
    exact: Exact | None = None


@dataclass(frozen=True)
class Problem:
    """A built-in problem. The menu, the flags, the links and the Equations card all read it."""

    title: str
    note: str  # What a student should know about it. The page shows this under the menu.
    data: Callable[[Settings], Data]
    equations: Callable[[Settings], str]  # The data in words, for the Equations card.
    manufactured: bool = False  # Whether the data are built from a chosen solution.
    own_fields: tuple[str, ...] = ()  # Fields of `Scenario` that no other problem reads.
    as_formulas: Mapping[str, str] = field(default_factory=dict)  # The same data for problem "custom".

    @classmethod
    def from_formulas(cls, title: str, note: str, **formulas: Any) -> "Problem":
        """Return the problem with these formulas for `target`, `source` and `initial`. Any other is zero."""
        return cls(
            title,
            note,
            lambda run: _typed(run.T, **formulas),
            lambda run: _typed_equations(**formulas),
            as_formulas=formulas,
        )


def _manufactured(scenario: Settings, u_mode: tuple[int, int], v_mode: tuple[int, int]) -> Data:
    u, v = (JacobiSolution(JacobiLoad(scenario.dim, scenario.s, *mode)) for mode in (u_mode, v_mode))
    exact = Exact(u, v, scenario.mu, float(scenario.lower), float(scenario.upper), scenario.T)
    data = Data(exact.sources, exact.target, exact.state)
    return replace(data, exact=exact) if scenario.on_ball else data


def _manufactured_equations(scenario: Settings, state: str, adjoint: str) -> str:
    return (
        f"u_d, f and u₀ are built so that, on the {'disc' if scenario.dim == 2 else 'interval'}, "
        f"ū = {state} cos t and p̄ = −0.1 {adjoint} sin(T − t)."
    )


def _modes(scenario: Settings) -> tuple[tuple[int, int], tuple[int, int]]:
    return scenario.u_mode or DEFAULT_MODES["u_mode"], scenario.v_mode or DEFAULT_MODES["v_mode"]


def _family_equations(scenario: Settings) -> str:
    return _manufactured_equations(scenario, *(f"w{mode}" for mode in _modes(scenario))) + (
        " Here w(k, ℓ) = (1 − r²)ˢ r^ℓ cos ℓθ times the Jacobi polynomial of degree k in 2r² − 1, "
        "and in p̄ it is scaled to a peak of 1."
    )


_Given = Definition | None


def _typed(
    T: float,
    target: _Given = None,
    source: _Given = None,
    initial: _Given = None,
    strokes: tuple[Stroke, ...] = (),
) -> Data:
    sources = (user_field("source", source, T),) if source else ()
    return Data(
        sources, user_field("target", target or "0", T, strokes), user_field("initial", initial or "0", T)
    )


def _typed_equations(
    target: _Given = None, source: _Given = None, initial: _Given = None, strokes: object = ()
) -> str:
    wanted, given, start = (described(each or "0") for each in (target, source, initial))
    return f"u_d = {wanted}{' with painted strokes' if strokes else ''},  f = {given},  u₀ = {start}."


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

_KNOWN_SOLUTION = (
    "This test problem is built to have a known solution. Here, μ and the bounds change only the control."
)

DEFAULT_MODES = {"u_mode": (1, 0), "v_mode": (0, 1)}

PROBLEMS = {
    "I": Problem(
        "Problem I",
        _KNOWN_SOLUTION,
        lambda run: _manufactured(run, (0, 1), (0, 0)),
        lambda run: _manufactured_equations(run, "x (1 − r²)ˢ", "(1 − r²)ˢ"),
        manufactured=True,
    ),
    "II": Problem(
        "Problem II",
        "The target is (1 − r²) cos t. A given source f = cos t heats the whole domain.",
        lambda run: _SECOND,
        lambda run: "u_d = (1 − r²) cos t,  f = cos t,  u₀ = 1 − r².",
        as_formulas={"target": "cos(t) (1 - r^2)", "source": "cos(t)", "initial": "1 - r^2"},
    ),
    "rotating": Problem(
        "A rotating target",
        "The target x cos πt + y sin πt turns. The state starts at zero and must follow it.",
        lambda run: _ROTATING,
        lambda run: "u_d = x cos πt + y sin πt,  f = 0,  u₀ = 0.",
        as_formulas={"target": "x cos(pi t) + y sin(pi t)"},
    ),
    "1d": Problem(
        "On the interval",
        _KNOWN_SOLUTION,
        lambda run: _manufactured(run, (0, 0), (0, 0)),
        lambda run: _manufactured_equations(run, "(1 − r²)ˢ", "(1 − r²)ˢ"),
        manufactured=True,
    ),
    "exact": Problem(
        "The exact family",
        _KNOWN_SOLUTION,
        lambda run: _manufactured(run, *_modes(run)),
        _family_equations,
        manufactured=True,
        own_fields=("u_mode", "v_mode"),
    ),
    "custom": Problem(
        "Your own problem",
        "",
        lambda run: _typed(run.T, run.target, run.source, run.initial, run.strokes),
        lambda run: _typed_equations(run.target, run.source, run.initial, run.strokes),
        own_fields=("target", "source", "initial", "strokes"),
    ),
}
