"""Checks of single values, whose messages name the field and what it allows."""

from collections.abc import Sequence
from numbers import Real
from typing import Any

import numpy as np

_QUOTED = 40


def quoted(value: object) -> str:
    """A value as a message shows it: short, whatever was sent."""
    if isinstance(value, np.generic):
        value = value.item()
    text = f"{value:.10g}" if isinstance(value, float) else repr(value)
    return text if len(text) <= _QUOTED else text[:_QUOTED] + "…"


def number(name: str, value: Any, low: float, high: float, alternative: str = "") -> float:
    """`value` as a float from `low` to `high`."""
    if not _within(value, low, high):
        raise ValueError(
            f"{name} must be a number from {low:g} to {high:g}{alternative}, not {quoted(value)}"
        )
    return float(value) + 0.0  # Turns −0.0 into 0.0.


def whole_number(name: str, value: Any, low: int, high: int) -> int:
    """`value` as an int from `low` to `high`."""
    if not _within(value, low, high) or value != int(value):
        raise ValueError(f"{name} must be a whole number from {low} to {high}, not {quoted(value)}")
    return int(value)


def choice(name: str, value: Any, allowed: Sequence[str]) -> str:
    """The one of `allowed` that `value` spells, in either case."""
    for option in allowed:
        if isinstance(value, str) and value.strip().lower() == option.lower():
            return option
    raise ValueError(f"{name} must be one of {', '.join(map(repr, allowed))}, not {quoted(value)}")


def _within(value: Any, low: float, high: float) -> bool:
    is_number = isinstance(value, Real) and not isinstance(value, bool)
    return is_number and bool(low <= value <= high)
