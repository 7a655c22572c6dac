"""The single description of a run. Widgets, links, command flags and files are views of it."""

import math
from dataclasses import dataclass
from functools import cached_property
from os import PathLike
from typing import Any

import numpy as np

from fracviz.formula.parser import parse
from fracviz.mesh.domains import DOMAINS
from fracviz.mesh.mesh import FROM_ARRAYS, Mesh
from fracviz.mesh.placement import Placement, placement
from fracviz.parameters import MAX_LEVEL as MAX_LEVEL
from fracviz.parameters import PARAMETERS, of_kind
from fracviz.problems.catalogue import PROBLEMS, Data
from fracviz.problems.strokes import Stroke, checked_strokes
from fracviz.problems.typed import LARGEST, Typed
from fracviz.runtime.arrays import Floats, frozen
from fracviz.runtime.checks import choice, is_close, is_number, number, quoted, whole_number

OPTIMISERS, OPERATORS = (tuple(PARAMETERS[name].choices) for name in ("optimiser", "operator"))
FORMULAS = of_kind("formula")
MAY_BE_FORMULAS = of_kind("formula", "bound")
MAX_MODE = 8
# A page offers s and μ only as far as their sliders go. A scenario may go beyond that.
RANGES = {name: (slider.start, slider.end) for name in ("s", "mu") if (slider := PARAMETERS[name].slider)}

_FROM_A_FILE = "To use a mesh file, upload it on the page, or call fracviz.read_mesh(path)."

DEFAULT_LEVEL = PARAMETERS["level"].default


@dataclass(frozen=True)
class Scenario:
    """Minimise ½‖u − u_d‖² + (μ/2)‖z‖² subject to ∂ₜu + (−Δ)ˢu = f + z and lower ≤ z ≤ upper.

    Frozen, hashable and validated: bad input raises a `ValueError` that names the field.
    docs/python.md lists the fields and what each allows.

    >>> Scenario(s=0.25, level=5).step_count
    14
    >>> Scenario(mu=0)
    Traceback (most recent call last):
    ValueError: mu must be a number from 1e-08 to 1e+08, not 0
    """

    problem: str = PARAMETERS["problem"].default
    s: float = PARAMETERS["s"].default
    mu: float = PARAMETERS["mu"].default
    lower: float | str = PARAMETERS["lower"].default
    upper: float | str = PARAMETERS["upper"].default
    level: int = DEFAULT_LEVEL
    steps: int | None = PARAMETERS["steps"].default
    T: float = PARAMETERS["T"].default
    domain: str | Mesh = PARAMETERS["domain"].default
    placement: str = PARAMETERS["placement"].default
    grading: float = PARAMETERS["grading"].default
    optimiser: str = PARAMETERS["optimiser"].default
    operator: str = PARAMETERS["operator"].default
    u_mode: tuple[int, int] | None = PARAMETERS["u_mode"].default
    v_mode: tuple[int, int] | None = PARAMETERS["v_mode"].default
    target: str | None = PARAMETERS["target"].default
    source: str | None = PARAMETERS["source"].default
    initial: str | None = PARAMETERS["initial"].default
    strokes: tuple[Stroke, ...] = PARAMETERS["strokes"].default

    def __post_init__(self) -> None:
        own_mesh = isinstance(self.domain, Mesh)
        level = (0 if own_mesh else 4) if self.level is None else self.level
        object.__setattr__(self, "level", whole_number("level", level, 0 if own_mesh else 1, MAX_LEVEL))
        for name in PARAMETERS:
            object.__setattr__(self, name, _checked(name, getattr(self, name)))
        self._check_combination()

    def _check_combination(self) -> None:
        problem, lower, upper = PROBLEMS[self.problem], self.lower, self.upper
        for name, other in PROBLEMS.items():
            for field in other.own_fields:
                if getattr(self, field) and other is not problem:
                    raise ValueError(f"{field} belongs to problem {name!r}, but problem is {self.problem!r}")
        if isinstance(lower, str) or isinstance(upper, str):
            if problem.manufactured:
                field = "lower" if isinstance(lower, str) else "upper"
                raise ValueError(
                    f"{field} must be a number in problem {self.problem!r}; formulas need 'custom'"
                )
        elif lower > upper:
            if not is_close(lower, upper):
                raise ValueError(
                    f"lower must not exceed upper, but lower is {quoted(lower)} and upper is {quoted(upper)}"
                )
            object.__setattr__(self, "lower", upper)
        if self.problem == "1d" and self.region != "interval":
            raise ValueError("domain must be 'interval' in problem '1d'")
        if self.grading != 1 and not self.on_ball:
            raise ValueError("grading must be 1 on any domain but the disc and the interval")
        for field in ("u_mode", "v_mode"):
            if self.dim == 1 and (getattr(self, field) or (0, 0))[1] > 1:
                raise ValueError(f"{field} must have ℓ = 0 or 1 on the interval")

    @property
    def region(self) -> str | Mesh:
        """The domain in effect: for problem "1d" the default disc is the 1-D one, the interval."""
        return "interval" if self.problem == "1d" and self.domain == "disc" else self.domain

    @cached_property
    def moved(self) -> Placement | None:
        """How a `Mesh` is moved and scaled before solving; None if the domain is used as it is."""
        return placement(self.domain, self.placement) if isinstance(self.domain, Mesh) else None

    @property
    def dim(self) -> int:
        """The dimension of the domain."""
        return self.region.dim if isinstance(self.region, Mesh) else DOMAINS[self.region].dim

    @property
    def on_ball(self) -> bool:
        """Whether the domain is the unit ball, where the exact solutions live."""
        return self.region in ("disc", "interval")

    @property
    def smooth(self) -> bool:
        """Whether the domain has no corners, as the error estimate needs."""
        return self.dim == 1 if isinstance(self.region, Mesh) else DOMAINS[self.region].smooth

    @property
    def h(self) -> float:
        """The mesh size: 2^−level, times the longest edge of a `Mesh`."""
        coarsest = float(self.domain.diameters.max()) if isinstance(self.domain, Mesh) else 1.0
        return coarsest / (self.moved.radius if self.moved else 1.0) / 2.0**self.level

    @property
    def expected_rate(self) -> float:
        """γ = min{1, s + ½}, the theorem's rate for the control."""
        return min(1.0, self.s + 0.5)

    @property
    def step_count(self) -> int:
        """K: `steps`, or else ⌈T / h^γ⌉."""
        return self.steps or math.ceil(self.T * self.h**-self.expected_rate - 1e-9) or 1

    @property
    def times(self) -> Floats:
        """(K + 1,) the ends of the steps."""
        return frozen(np.linspace(0, self.T, self.step_count + 1))

    @property
    def bounds(self) -> list[float | Typed]:
        """The lower and the upper bound, each a number or a field."""
        given = {"lower": self.lower, "upper": self.upper}
        return [
            Typed(name, value, self.T) if isinstance(value, str) else value for name, value in given.items()
        ]

    @property
    def is_empty(self) -> bool:
        """Whether it is a problem of one's own that has no data yet."""
        return self.problem == "custom" and not any(
            getattr(self, name) for name in PROBLEMS["custom"].own_fields
        )

    @property
    def data(self) -> Data:
        """f, u_d, u₀ and the exact solution."""
        return PROBLEMS[self.problem].data(self)


def check_scenario(scenario: object, name: str = "scenario") -> Scenario:
    """Return the argument if it is a `Scenario`, and else raise a `TypeError`."""
    if not isinstance(scenario, Scenario):
        has_one = isinstance(getattr(scenario, "scenario", None), Scenario)
        cure = "; pass its attribute .scenario" if has_one else ""
        raise TypeError(f"{name} must be a Scenario, not {type(scenario).__name__}{cure}")
    return scenario


def _checked(name: str, value: Any) -> Any:
    parameter = PARAMETERS[name]
    match parameter.kind:
        case "choice":
            return _domain(value) if name == "domain" else choice(name, value, tuple(parameter.choices))
        case "number":
            return number(name, value, *parameter.range)
        case "integer":
            return None if value is None else whole_number(name, value, *parameter.range)
        case "bound":
            return _bound(name, value, -math.inf if name == "lower" else math.inf)
        case "pair":
            return _mode(name, value)
        case "formula":
            return _formula(name, value)
        case "strokes":
            return checked_strokes(value)


def _domain(value: Any) -> str | Mesh:
    if isinstance(value, Mesh):
        return value
    try:
        return choice("domain", value, tuple(DOMAINS))
    except ValueError as error:
        if isinstance(value, str) and "." not in value:
            raise
        is_path = isinstance(value, str | PathLike)
        raise ValueError(f"{error}. {_FROM_A_FILE if is_path else FROM_ARRAYS}") from None


def _bound(name: str, value: Any, absent: float) -> float | str:
    if isinstance(value, str):
        if not value.strip():
            raise ValueError(f"{name} must be a number or a formula, or {absent} for no bound")
        formula = parse(value.strip(), name)
        if not formula.is_constant:
            return value.strip()
        value = float(formula.evaluate({}))
    if isinstance(value, float | np.floating) and value == absent:
        return absent
    return number(name, value, -LARGEST, LARGEST, f", {absent} or a formula")


def _formula(name: str, value: Any) -> str | None:
    if is_number(value):
        value = repr(number(name, value, -LARGEST, LARGEST))
    if value is not None and not isinstance(value, str):
        raise ValueError(f"{name} must be a formula as text, such as 'sin(pi t) x', not {quoted(value)}")
    if value is None or not value.strip():
        return None
    parse(value.strip(), name)
    return value.strip()


def _mode(name: str, value: Any) -> tuple[int, int] | None:
    if value is None:
        return None
    if isinstance(value, np.ndarray):
        value = value.tolist()
    if not isinstance(value, list | tuple) or len(value) != 2:
        raise ValueError(f"{name} must be a pair (k, ℓ) of whole numbers, not {quoted(value)}")
    k, ell = value
    return whole_number(f"k of {name}", k, 0, MAX_MODE), whole_number(f"ℓ of {name}", ell, 0, MAX_MODE)
