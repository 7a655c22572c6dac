"""Data that are given as Python functions."""

import inspect
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache, partial
from typing import Any

import numpy as np

from fracviz.mesh.mesh import Mesh
from fracviz.problems.strokes import Stroke
from fracviz.problems.time_rule import TimeRule, adapted_rule, plain_rule
from fracviz.problems.user_field import NotFinite, UserField, probe_points
from fracviz.runtime.arrays import Floats, frozen
from fracviz.runtime.checks import UnusableFormula, is_number, quoted, real_array
from fracviz.runtime.threads import blas

_SAMPLES = 2048  # A function is sampled at this many random points of Q, to notice if it has changed.
_TRIAL_POINTS, _TRIAL_TIMES = 7, 5
_MEANINGS = {"x": "x", "y": "y", "t": "t", "time": "t"}  # These names of parameters tell what they expect.
_SEARCH_TIMES, _EXTRA_PROBES = 7, 8


class UserFunction:
    """A Python function in a `Scenario`. It can be called like the function itself.

    A function may read a variable that changes later, which is common in a notebook. So two of these objects
    are equal, and share cached results, only if they hold the same function and it gave the same samples.
    """

    kind, description = "function", "a Python function"
    # Without a __dict__, the cache does not search the user's objects for arrays when it measures its size.
    __slots__ = (
        "_arguments",
        "_broadcasts",
        "_label",
        "_points",
        "_times",
        "depends_on_time",
        "dim",
        "function",
        "name",
        "samples",
    )

    def __init__(self, name: str, function: Callable[..., Any], mesh: Mesh, T: float) -> None:
        self.name, self.function, self.dim = name, function, mesh.dim
        self._arguments = [*"xy"[: mesh.dim], *([] if name == "initial" else ["t"])]
        self._check_signature()
        self._label = _label(function)
        self._points, fractions = _sample_points(mesh)
        self._times = T * fractions
        with blas.serial():
            self.samples = self._sample().tobytes()
        self._check_pointwise()
        self._broadcasts, self.depends_on_time = self._try_broadcasting()

    def __call__(self, *arguments: Any) -> Any:
        return self.function(*arguments)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, UserFunction) and self._key == other._key

    def __hash__(self) -> int:
        return hash(self._key)

    def __repr__(self) -> str:
        return f"<function {self._label}>"

    @property
    def _key(self) -> tuple[object, ...]:
        # The id stays unique, because this object keeps the function alive. A method is a new object each
        # time it is looked up, so it is identified by its two parts.
        function = self.function
        parts = (function.__self__, function.__func__) if inspect.ismethod(function) else (function,)
        return *map(id, parts), self.name, self.samples

    def has_changed(self) -> bool:
        """Return whether the function now gives other values than it did at first."""
        if self._sample().tobytes() == self.samples:
            return False
        with blas.serial():  # The number of threads changes the rounding errors of a matrix product.
            now, before = self._sample(), np.frombuffer(self.samples)
        rounding = 1e-13 * np.abs(before[np.isfinite(before)]).max(initial=0)
        return not np.allclose(now, before, rtol=0, atol=rounding, equal_nan=True)

    def field(self, name: str, T: float, strokes: tuple[Stroke, ...] = ()) -> "FunctionField":
        """Return the field that the solver integrates."""
        return FunctionField(name, self, T, strokes)

    def values(self, points: Floats, times: Floats) -> Floats:
        """Return the values at all combinations of points and times, with shape (P, len(times))."""
        # With a column of points and a row of times, a term such as cos(t) is computed once for each time.
        if self._broadcasts and (values := self._broadcast(points, times)) is not None:
            return np.broadcast_to(values, (len(points), len(times)))
        return self._at_all_pairs(points, times)

    def _at_all_pairs(self, points: Floats, times: Floats) -> Floats:
        """Return the result of `values`, from a call whose arguments all have the same shape."""
        values = self._pointwise(np.repeat(points, len(times), 0), np.tile(times, len(points)))
        return values.reshape(len(points), len(times))

    def _sample(self) -> Floats:
        return self._pointwise(self._points, self._times)

    def _call(self, *coordinates: Any) -> Any:
        """Call the function on copies of x, y and t, because it might change its arguments."""
        with np.errstate(all="ignore"):
            return self.function(*(each.copy() for each in coordinates[: len(self._arguments)]))

    def _pointwise(self, points: Floats, times: Floats) -> Floats:
        """Return the value at each point and its own time. Raise an error that names any fault."""
        try:
            result = self._call(*points.T, times)
        except Exception as error:
            raise self.error(self._explain(error, points[0], times[0])) from error
        if result is None:
            raise self.error("returned None. It needs a return statement")
        try:
            values = real_array(f"the result of the function for {self.name}", result)
        except ValueError as error:
            raise UnusableFormula(str(error), **{self.name: self}) from None
        if values.shape not in ((), times.shape):
            raise self.error(
                f"returned the shape {values.shape} for arguments of the shape {times.shape}. "
                "It must return one value for each point"
            )
        return np.broadcast_to(values, times.shape)

    def _broadcast(self, points: Floats, times: Floats) -> Floats | None:
        """Return the result for a column of points and a row of times, or None if that call does not work."""
        try:
            values = real_array(self.name, self._call(*points.T[:, :, None], times[None]))
        except Exception:
            return None
        shapes = [(), *((rows, columns) for rows in (1, len(points)) for columns in (1, len(times)))]
        return values if values.shape in shapes else None

    def _check_signature(self) -> None:
        """Refuse a function that cannot take the arguments, or that would take them for something else."""
        wanted = f"must take the arguments ({', '.join(self._arguments)}) on a {self.dim}-D domain"
        try:
            signature = inspect.signature(self.function)
        except ValueError:  # Some built-in functions have no signature.
            return
        try:
            received = signature.bind(*self._arguments).arguments
        except TypeError:
            raise self.error(wanted) from None
        for name, argument in received.items():
            is_optional = signature.parameters[name].default is not inspect.Parameter.empty
            if (is_optional or name in _MEANINGS) and _MEANINGS.get(name) != argument:
                raise self.error(
                    f"{wanted}, but its parameter “{name}” would receive {argument}. "
                    f"Wrap it in a new function, as in lambda {', '.join(self._arguments)}: …"
                )

    def _explain(self, error: Exception, point: Floats, time: float) -> str:
        """Say why a call on arrays has failed."""
        if "bitwise_xor" in str(error):
            return "uses the operator ^ on numbers. In Python, write a power as x**2"
        try:
            self._call(*point, np.float64(time))
        except Exception:
            return f"failed with {type(error).__name__}: {str(error)[:300]}"
        return (
            "works for single numbers, but it must work for arrays. Use NumPy's functions, such as np.sin "
            "in place of math.sin and np.where in place of if, or pass np.vectorize(f, otypes=[float])"
        )

    def _check_pointwise(self) -> None:
        """Refuse a function whose value at a point depends on the other points, or on chance."""
        samples = np.frombuffer(self.samples)
        # With this fault, a small heater is often zero at all samples. So check more points in that case.
        count = 512 if (samples == samples[0]).all() else 16
        alone = [self._pointwise(self._points[i : i + 1], self._times[i : i + 1]) for i in range(count)]
        if not _agree(np.concatenate(alone), samples[:count]):
            raise self.error(
                "gave two different values at the same point. Each value must depend only on its own point, "
                "so use np.hypot and np.maximum in place of np.linalg.norm and max. "
                "For random data, pass an array"
            )

    def _try_broadcasting(self) -> tuple[bool, bool]:
        """Return whether `_broadcast` gives the right values, and whether they may depend on time."""
        points, times = self._points[:_TRIAL_POINTS], self._times[:_TRIAL_TIMES]
        right = self._at_all_pairs(points, times)
        values = self._broadcast(points, times)
        if values is None or not _agree(values, right):
            return False, "t" in self._arguments
        return True, values.shape[1:] == (len(times),)

    def error(self, fault: str) -> UnusableFormula:
        """Return an error that names the field."""
        return UnusableFormula(f"the function for {self.name} {fault}", **{self.name: self})


@dataclass(frozen=True)
class FunctionField(UserField):
    """A field that is given by a Python function."""

    name: str
    function: UserFunction
    T: float
    strokes: tuple[Stroke, ...] = ()

    def time_rule(self, points: Floats, times: Floats) -> TimeRule:
        if not self.function.depends_on_time:
            return plain_rule(times, 1)
        # A few evenly spread points could miss a small heater. So add the points where the values vary most.
        coarse = self.unchecked(points, np.linspace(times[0], times[-1], 2 * _SEARCH_TIMES + 1)[1::2])
        variation = np.abs(coarse - coarse[:, :1]) @ np.ones(_SEARCH_TIMES)
        probes = np.vstack([probe_points(points), points[np.argsort(variation)[-_EXTRA_PROBES:]]])
        return adapted_rule(lambda nodes: [self._evaluate(probes, nodes)], times)

    def _evaluate(self, points: Floats, times: Floats) -> Floats:
        return self.function.values(points, times)

    def _finite_values(self, points: Floats, times: Floats) -> Floats:
        values = super()._finite_values(points, times)
        if self.function.has_changed():  # The new values must not be cached under the key of the old ones.
            raise self.function.error("reads a variable that has changed since the solve began. Solve again")
        return values

    def _not_finite(self, message: str, point: Floats, time: float) -> NotFinite:
        advice = (
            ". Where you want no bound, return a large number such as 1e6"
            if self.name in ("lower", "upper")
            else ""
        )
        return NotFinite(f"the function for {message}{advice}", **{self.name: self.function})


def _label(function: Callable[..., Any]) -> str:
    """Return the name of a function, with its stored numbers, which tell similar functions apart."""
    values: dict[str, Any] = dict(function.keywords) if isinstance(function, partial) else {}
    if inspect.isfunction(function):
        with suppress(ValueError):  # A variable of the enclosing function may have no value yet.
            cells = zip(function.__code__.co_freevars, function.__closure__ or (), strict=True)
            values = {name: cell.cell_contents for name, cell in cells}
        values |= {name: each.default for name, each in inspect.signature(function).parameters.items()}
    numbers = ", ".join(f"{name}={quoted(value)}" for name, value in values.items() if is_number(value))
    name = getattr(getattr(function, "func", function), "__name__", type(function).__name__).strip("<>")
    return f"{name} with {numbers}" if numbers else name


@lru_cache(maxsize=8)
def _sample_points(mesh: Mesh) -> tuple[Floats, Floats]:
    """Return random points in the mesh and random numbers from 0 to 1. They are the same in every process."""
    random = np.random.default_rng(0)
    cells = random.choice(mesh.cells, _SAMPLES, p=mesh.volumes / mesh.volumes.sum())
    weights = random.dirichlet(np.ones(mesh.dim + 1), _SAMPLES)
    return frozen(np.einsum("pi,pid->pd", weights, mesh.points[cells])), frozen(random.random(_SAMPLES))


def _agree(values: Floats, others: Floats) -> bool:
    return np.allclose(values, others, rtol=1e-6, atol=1e-12, equal_nan=True)
