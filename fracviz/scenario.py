"""The description of one run. Widgets, links, command flags and files all read and write a `Scenario`."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from os import PathLike
from typing import Any

import numpy as np

from fracviz.formula.parser import parse
from fracviz.mesh.domains import DOMAINS, cached_mesh
from fracviz.mesh.mesh import FROM_ARRAYS, Mesh
from fracviz.mesh.placement import Placement, placement
from fracviz.parameters import MAX_LEVEL as MAX_LEVEL
from fracviz.parameters import PARAMETERS, of_kind
from fracviz.problems.arrays import UserArray
from fracviz.problems.catalogue import PROBLEMS, Data, PythonData, user_field
from fracviz.problems.functions import UserFunction
from fracviz.problems.strokes import Stroke, checked_strokes
from fracviz.problems.user_field import LARGEST, UserField
from fracviz.runtime.arrays import Floats, frozen
from fracviz.runtime.checks import choice, is_close, is_number, number, quoted, whole_number

OPTIMISERS, OPERATORS = (tuple(PARAMETERS[name].choices) for name in ("optimiser", "operator"))
FORMULAS = of_kind("formula")
MAY_BE_FORMULAS = of_kind("formula", "bound")
MAX_MODE = 8
# The page limits s and μ to the ranges of their sliders. A scenario allows wider ranges.
RANGES = {name: (slider.start, slider.end) for name in ("s", "mu") if (slider := PARAMETERS[name].slider)}

_FROM_A_FILE = "To use a mesh file, upload it on the page, or call fracviz.read_mesh(path)."

DEFAULT_LEVEL = PARAMETERS["level"].default


@dataclass(frozen=True)
class Scenario:
    """An optimal control problem, together with the settings for solving it.

    On Q = Ω × (0, T), the problem is to minimise

        J = ½‖u − u_d‖² + (μ/2)‖z‖²    subject to    ∂ₜu + (−Δ)ˢu = f + z,   u(0) = u₀,   a ≤ z ≤ b.

    The state u is zero outside Ω, and the norms are those of L²(Q). A scenario is immutable and hashable.
    Use `dataclasses.replace` to make a copy with other values.

    The target, the source, the initial state and the bounds can each be given in three ways:

    - A formula is a text, such as "x sin(pi t)".
    - A function is called as `f(x, y, t)` with NumPy arrays, and returns the value at each point. On a 1-D
      domain it is called as `f(x, t)`. The initial state has no argument t.
    - An array has a column for each vertex or for each cell of `scenario.mesh`. With K time steps, it has K
      rows (constant on each step), K + 1 rows (linear between the times) or one row (constant in time).

    Links and scenario files can hold formulas, but they cannot hold functions or arrays.

    Parameters
    ----------
    problem : str, default "I"
        The choice of f, u_d and u₀. The problems "I", "1d" and "exact" have a known solution on the disc and
        the interval. "II" and "rotating" have fixed data. "custom" uses the data that you give.
    s : float, default 0.75
        The order of the fractional Laplacian, from 0.01 to 1. The order 1 gives the ordinary Laplacian.
    mu : float, default 0.1
        The control cost μ, from 1e-8 to 1e8.
    lower : float, str, function or array, default -0.5
        The lower bound a. It is a number of size at most 1e12, or -inf for no bound. The problems "II",
        "rotating" and "custom" also allow a formula such as "-t/4", a function or an array.
    upper : float, str, function or array, default 0.5
        The upper bound b, with b ≥ a. It is given like `lower`, with inf for no bound.
    level : int, optional
        The mesh level, from 1 to 12, with the default 4. Each level halves the mesh size h. If the domain is
        a `Mesh`, the level is the number of refinements, from 0 to 12, with the default 0.
    steps : int, optional
        The number K of time steps, from 1 to 100,000. By default K = ⌈T / h^γ⌉, with γ = min{1, s + ½}.
    T : float, default 1.0
        The final time, from 0.001 to 100.
    domain : str or Mesh, default "disc"
        The domain Ω: "disc", "interval", "square", "l-shape", "annulus", "two-discs" or a `Mesh`. The
        problem "1d" is always solved on the interval.
    placement : str, default "auto"
        Whether a `Mesh` is moved and scaled to fit into the unit ball. "fit" always does this, and
        "as-given" never does. "auto" does it if the mesh is very small or reaches far from the origin.
    grading : float, default 1.0
        The mesh grading κ, from 1 to 2. A value above 1 makes the cells smaller toward the boundary, and is
        allowed only on the disc and the interval.
    optimiser : str, default "newton"
        The optimisation method: "newton" or "bfgs".
    operator : str, default "auto"
        How (−Δ)ˢ is represented. "modal" uses its eigenvectors, and "clustered" uses a compressed matrix
        that suits large meshes. "auto" chooses by the size of the mesh and the available memory.
    u_mode : pair of int, optional
        The shape (k, ℓ) of the exact state in the problem "exact". The state has k rings on which it is
        zero, and it varies with the angle like cos ℓθ. By default (1, 0) is used. Both numbers are from
        0 to 8. On the interval, ℓ must be 0 or 1.
    v_mode : pair of int, optional
        The shape (k, ℓ) of the exact adjoint, with the same limits as `u_mode`. By default (0, 1) is used.
    target : str, function or array, optional
        The target u_d in the problem "custom". By default u_d = 0.
    source : str, function or array, optional
        The source f in the problem "custom". By default f = 0.
    initial : str, function or array, optional
        The initial state u₀ in the problem "custom". By default u₀ = 0.
    strokes : sequence of Stroke, default ()
        Brush strokes that are painted over the target in the problem "custom". At most 60 strokes are
        allowed, with 600 points in total.

    Raises
    ------
    ValueError
        If a value or a combination of values is not allowed. The message names the field.

    Examples
    --------
    >>> scenario = Scenario(s=0.25, level=5)
    >>> scenario.h, scenario.expected_rate, scenario.step_count
    (0.03125, 0.75, 14)
    >>> Scenario("custom", domain="interval", target="x sin(pi t)").dim
    1
    >>> scenario = Scenario("custom", level=2, target=lambda x, y, t: x * np.sin(np.pi * t))
    >>> scenario.mesh, scenario.times.tolist()
    (<Mesh in 2-D: 96 cells, 37 unknowns>, [0.0, 0.25, 0.5, 0.75, 1.0])
    >>> Scenario(mu=0)
    Traceback (most recent call last):
    ValueError: mu must be a number from 1e-08 to 1e+08, not 0
    """

    problem: str = PARAMETERS["problem"].default
    s: float = PARAMETERS["s"].default
    mu: float = PARAMETERS["mu"].default
    lower: Any = PARAMETERS["lower"].default
    upper: Any = PARAMETERS["upper"].default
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
    target: Any = PARAMETERS["target"].default
    source: Any = PARAMETERS["source"].default
    initial: Any = PARAMETERS["initial"].default
    strokes: tuple[Stroke, ...] = PARAMETERS["strokes"].default

    def __post_init__(self) -> None:
        own_mesh = isinstance(self.domain, Mesh)
        level = (0 if own_mesh else 4) if self.level is None else self.level
        object.__setattr__(self, "level", whole_number("level", level, 0 if own_mesh else 1, MAX_LEVEL))
        for name in PARAMETERS:
            object.__setattr__(self, name, _checked(name, getattr(self, name)))
        self._check_combination()
        for name in MAY_BE_FORMULAS:
            if _is_python(value := getattr(self, name)):
                object.__setattr__(self, name, python_data(self, name, value))

    def _check_combination(self) -> None:
        problem, lower, upper = PROBLEMS[self.problem], self.lower, self.upper
        for name, other in PROBLEMS.items():
            for field in other.own_fields:
                value = getattr(self, field)
                if other is not problem and value is not None and (field != "strokes" or value):
                    raise ValueError(
                        f"{field} belongs to {_titles('problem', name)}, "
                        f"but the chosen problem is {_titles('problem', self.problem)}"
                    )
        if self.has_varying_bounds:
            if problem.manufactured:
                field = "upper" if isinstance(lower, float) else "lower"
                kind = "a formula" if isinstance(getattr(self, field), str) else "a function or an array"
                allowed = [name for name, other in PROBLEMS.items() if not other.manufactured]
                raise ValueError(
                    f"{field} must be a number in {_titles('problem', self.problem)}; "
                    f"to use {kind} as a bound, choose {_titles('problem', *allowed)}"
                )
        elif lower > upper:
            if not is_close(lower, upper):
                raise ValueError(
                    f"lower must not exceed upper, but lower is {quoted(lower)} and upper is {quoted(upper)}"
                )
            object.__setattr__(self, "lower", upper)
        if self.problem == "1d" and self.region != "interval":
            raise ValueError(
                f"domain must be {_titles('domain', 'interval')} in the problem {_titles('problem', '1d')}"
            )
        if self.grading != 1 and not self.on_ball:
            raise ValueError(
                f"grading must be 1 unless the domain is {_titles('domain', 'disc', 'interval')}"
            )
        for field in ("u_mode", "v_mode"):
            if self.dim == 1 and (getattr(self, field) or (0, 0))[1] > 1:
                raise ValueError(
                    f"{field} must have ℓ = 0 or 1 on a 1-D domain such as {_titles('domain', 'interval')}"
                )

    @property
    def region(self) -> str | Mesh:
        """The domain that is actually used. The problem "1d" replaces the default disc by the interval."""
        return "interval" if self.problem == "1d" and self.domain == "disc" else self.domain

    @cached_property
    def moved(self) -> Placement | None:
        """The map that moves and scales a `Mesh` before the solve, or None if the domain is used as it is."""
        return placement(self.domain, self.placement) if isinstance(self.domain, Mesh) else None

    @property
    def dim(self) -> int:
        """The dimension of the domain, which is 1 or 2."""
        return self.region.dim if isinstance(self.region, Mesh) else DOMAINS[self.region].dim

    @property
    def on_ball(self) -> bool:
        """Whether the domain is the unit disc or the interval (−1, 1), where exact solutions are known."""
        return self.region in ("disc", "interval")

    @property
    def smooth(self) -> bool:
        """Whether the domain has no corners. The paper's error estimate assumes this."""
        return self.dim == 1 if isinstance(self.region, Mesh) else DOMAINS[self.region].smooth

    @property
    def h(self) -> float:
        """The mesh size h = 2^−level. For a `Mesh`, it is multiplied by the longest edge after scaling."""
        coarsest = float(self.domain.diameters.max()) if isinstance(self.domain, Mesh) else 1.0
        return coarsest / (self.moved.radius if self.moved else 1.0) / 2.0**self.level

    @property
    def expected_rate(self) -> float:
        """The rate γ = min{1, s + ½} at which the control's error falls with h, by the paper's theorem."""
        return min(1.0, self.s + 0.5)

    @property
    def step_count(self) -> int:
        """The number K of time steps. It is `steps` if that is given, and ⌈T / h^γ⌉ otherwise."""
        return self.steps or math.ceil(self.T * self.h**-self.expected_rate - 1e-9) or 1

    @property
    def times(self) -> Floats:
        """The times tₖ = kT / K for k = 0, …, K, as an array of shape (K + 1,)."""
        return frozen(np.linspace(0, self.T, self.step_count + 1))

    @property
    def mesh(self) -> Mesh:
        """The mesh of the run, after any scaling and refinement. Getting it needs no solve."""
        return cached_mesh(self.region, self.moved, self.level, self.grading)

    @property
    def has_varying_bounds(self) -> bool:
        """Whether a bound is a formula, a function or an array."""
        return not (isinstance(self.lower, float) and isinstance(self.upper, float))

    @property
    def bounds(self) -> list[float | UserField]:
        """The lower and the upper bound. Each is a number, or a field that is ready to be evaluated."""
        given = {"lower": self.lower, "upper": self.upper}
        return [
            value if isinstance(value, float) else user_field(name, value, self.T)
            for name, value in given.items()
        ]

    @property
    def is_empty(self) -> bool:
        """Whether the problem is "custom" and has no target, source, initial state or strokes yet."""
        return self.problem == "custom" and not any(
            getattr(self, name) for name in PROBLEMS["custom"].own_fields
        )

    @property
    def data(self) -> Data:
        """The source f, the target u_d, the initial state u₀, and the exact solution if it is known."""
        return PROBLEMS[self.problem].data(self)


def check_scenario(scenario: object, name: str = "scenario") -> Scenario:
    """Return the argument if it is a `Scenario`, and raise a `TypeError` otherwise.

    If one of its functions now gives other values, return a copy that does not share the cached results.
    """
    if not isinstance(scenario, Scenario):
        has_one = isinstance(getattr(scenario, "scenario", None), Scenario)
        advice = "; pass its attribute .scenario" if has_one else ""
        raise TypeError(f"{name} must be a Scenario, not {type(scenario).__name__}{advice}")
    changed: dict[str, Any] = {
        field: value.function
        for field, value in python_fields(scenario).items()
        if isinstance(value, UserFunction) and value.has_changed()
    }
    return replace(scenario, **changed) if changed else scenario


def python_fields(scenario: Scenario) -> dict[str, PythonData]:
    """Return the fields that hold a function or an array."""
    return {
        name: value for name in MAY_BE_FORMULAS if isinstance(value := getattr(scenario, name), PythonData)
    }


def python_data(scenario: Scenario, name: str, value: Any) -> PythonData:
    """Check a function or an array for the domain and the times of a scenario. Messages call it `name`."""
    domain = scenario.region, scenario.moved
    if isinstance(value, UserArray):
        is_steady = len(value.values.rows) == 1
        if value.domain != domain or not (is_steady or value.times[-1] == scenario.T):
            raise ValueError(
                f"{name} is an array for another domain or final time T. Give a new array or a function"
            )
        if is_steady or name != "initial":
            return value
    if not callable(value):
        return UserArray(name, value, scenario.mesh, scenario.times, domain)
    if isinstance(value, UserFunction):
        if (value.name, value.dim) == (name, scenario.dim):
            return value
        value = value.function
    region = scenario.region
    coarse = cached_mesh(region, scenario.moved, 0 if isinstance(region, Mesh) else 3, 1.0)
    return UserFunction(name, value, coarse, scenario.T)


def _is_python(value: Any) -> bool:
    """Return whether a value is meant as a function or an array."""
    is_array = isinstance(value, list | tuple) or hasattr(value, "__array__")
    return callable(value) or (is_array and not isinstance(value, np.generic) and not is_number(value))


def _checked(name: str, value: Any) -> Any:
    parameter = PARAMETERS[name]
    if name in MAY_BE_FORMULAS and _is_python(value):
        return value  # It is checked later, when the domain is known.
    match parameter.kind:
        case "choice":
            return _domain(value) if name == "domain" else _choice(name, value)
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


def _titles(field: str, *names: str) -> str:
    """List choices by their menu title and their name, because messages appear on the page and in Python."""
    *first, last = (f"“{PARAMETERS[field].choices[name]}” ({name!r})" for name in names)
    return f"{', '.join(first)} or {last}" if first else last


def _choice(field: str, value: Any) -> str:
    names = tuple(PARAMETERS[field].choices)
    try:
        return choice(field, value, names)
    except ValueError:
        raise ValueError(f"{field} must be one of {_titles(field, *names)}, not {quoted(value)}") from None


def _domain(value: Any) -> str | Mesh:
    if isinstance(value, Mesh):
        return value
    try:
        return _choice("domain", value)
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
        raise ValueError(
            f"{name} must be a formula such as 'sin(pi t) x', a function or an array, not {quoted(value)}"
        )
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
