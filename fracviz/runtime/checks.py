"""Check single values. Each error message names the field and the values that it allows."""

import math
from collections.abc import Sequence
from numbers import Real
from typing import Any

import numpy as np

from fracviz.runtime.arrays import Floats

_MAX_QUOTED_LENGTH = 40
_HUGE = 1e30  # This is above every limit. A much larger int could not be converted to a float.


class UnusableFormula(ValueError):
    """Raised if the values of a formula, a function or an array cannot be used."""

    def __init__(self, message: str, **fields: object) -> None:
        super().__init__(message)
        self.fields = fields  # This maps each field that is at fault to its value.


def quoted(value: object) -> str:
    """Format a value for an error message, and shorten it if it is long."""
    if isinstance(value, np.generic):
        value = value.item()
    text = f"{value:.10g}" if isinstance(value, float) else repr(value)
    return text if len(text) <= _MAX_QUOTED_LENGTH else text[:_MAX_QUOTED_LENGTH] + "…"


def figure(value: float, digits: int = 4) -> str:
    """Format a number with a Unicode minus sign, and with ∞ for infinity."""
    return f"{value:.{digits}g}".replace("-", "−").replace("inf", "∞")


def number(name: str, value: Any, low: float, high: float, alternative: str = "") -> float:
    """Return `value` as a float from `low` to `high`. A rounding error beyond either limit is corrected."""
    if not _within(value, low, high):
        raise ValueError(
            f"{name} must be a number from {low:g} to {high:g}{alternative}, not {quoted(value)}"
        )
    return float(min(max(float(value), low), high)) + 0.0  # Adding 0.0 turns −0.0 into 0.0.


def whole_number(name: str, value: Any, low: int, high: int) -> int:
    """Return `value` as an int from `low` to `high`. A rounding error, as in 0.3 / 0.1, is corrected."""
    if not _within(value, low, high) or not is_close(float(value), round(float(value))):
        raise ValueError(f"{name} must be a whole number from {low} to {high}, not {quoted(value)}")
    return min(max(round(float(value)), low), high)


def is_number(value: object) -> bool:
    """Return whether the value is one real number of Python or NumPy. True and False do not count."""
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value.item()
    return isinstance(value, Real) and not isinstance(value, bool)


def is_close(value: float, other: float) -> bool:
    """Return whether two numbers differ only by rounding, in single or double precision."""
    return math.isclose(value, other, rel_tol=1e-7, abs_tol=1e-15)


def real_array(name: str, value: Any) -> Floats:
    """Return `value` as an array of floats, without a copy if possible. A masked entry becomes NaN."""
    try:
        values = np.asanyarray(value)
    except ValueError:
        raise ValueError(f"{name} must be an array of real numbers, but its rows differ in length") from None
    if values.dtype.kind not in "biuf":
        found = f"values of type {values.dtype}" if values.ndim else quoted(value)
        raise ValueError(f"{name} must be an array of real numbers, not {found}")
    if isinstance(values, np.ma.MaskedArray):
        values = np.ma.filled(values.astype(float), np.nan)
    return np.asarray(values, np.float64)


def check_entries(name: str, values: Floats, largest: float) -> None:
    """Raise a `ValueError` that names the first entry that is not finite or is too large."""
    if not -largest <= values.min(initial=0) <= values.max(initial=0) <= largest:
        index = np.argwhere(~(np.abs(values) <= largest))[0]
        raise ValueError(
            f"{name} must be finite and at most {largest:.3g} in size, "
            f"but {name if name.isidentifier() else 'its entry '}{index.tolist()} is {values[tuple(index)]:g}"
        )


def choice(name: str, value: Any, allowed: Sequence[str]) -> str:
    """Return the entry of `allowed` that matches `value`. Upper and lower case count as equal."""
    for option in allowed:
        if isinstance(value, str) and value.strip().lower() == option.lower():
            return option
    raise ValueError(f"{name} must be one of {', '.join(map(repr, allowed))}, not {quoted(value)}")


def _within(value: Any, low: float, high: float) -> bool:
    if not is_number(value) or abs(value) > _HUGE:
        return False
    exact = float(value)
    return low <= exact <= high or is_close(exact, low) or is_close(exact, high)
