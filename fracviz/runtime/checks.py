"""Checks of single values, whose messages name the field and what it allows."""

import math
from collections.abc import Sequence
from numbers import Real
from typing import Any

import numpy as np

_QUOTED = 40
_HUGE = 1e30  # Beyond every limit. A much larger int could not become a float.


class UnusableFormula(ValueError):
    """A formula that can be read, but has no usable values. This shows only during a solve."""

    def __init__(self, message: str, **fields: object) -> None:
        super().__init__(message)
        self.fields = fields  # The fields that are at fault, with their values.


def quoted(value: object) -> str:
    """A value as a message shows it: short, whatever was sent."""
    if isinstance(value, np.generic):
        value = value.item()
    text = f"{value:.10g}" if isinstance(value, float) else repr(value)
    return text if len(text) <= _QUOTED else text[:_QUOTED] + "…"


def figure(value: float, digits: int = 4) -> str:
    """A number with a true minus sign."""
    return f"{value:.{digits}g}".replace("-", "−").replace("inf", "∞")


def number(name: str, value: Any, low: float, high: float, alternative: str = "") -> float:
    """`value` as a float from `low` to `high`. A value that misses an end by rounding becomes that end."""
    if not _within(value, low, high):
        raise ValueError(
            f"{name} must be a number from {low:g} to {high:g}{alternative}, not {quoted(value)}"
        )
    return float(min(max(float(value), low), high)) + 0.0  # Turns −0.0 into 0.0.


def whole_number(name: str, value: Any, low: int, high: int) -> int:
    """`value` as an int from `low` to `high`. It may miss a whole number by rounding, as 0.3 / 0.1 does."""
    if not _within(value, low, high) or not is_close(float(value), round(float(value))):
        raise ValueError(f"{name} must be a whole number from {low} to {high}, not {quoted(value)}")
    return min(max(round(float(value)), low), high)


def is_number(value: object) -> bool:
    """Whether this is a single real number of Python or NumPy. True and False are not."""
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value.item()
    return isinstance(value, Real) and not isinstance(value, bool)


def is_close(value: float, other: float) -> bool:
    """Whether two numbers differ only by rounding, in single or double precision."""
    return math.isclose(value, other, rel_tol=1e-7, abs_tol=1e-15)


def choice(name: str, value: Any, allowed: Sequence[str]) -> str:
    """The one of `allowed` that `value` spells, in either case."""
    for option in allowed:
        if isinstance(value, str) and value.strip().lower() == option.lower():
            return option
    raise ValueError(f"{name} must be one of {', '.join(map(repr, allowed))}, not {quoted(value)}")


def _within(value: Any, low: float, high: float) -> bool:
    if not is_number(value) or abs(value) > _HUGE:
        return False
    exact = float(value)
    return low <= exact <= high or is_close(exact, low) or is_close(exact, high)
