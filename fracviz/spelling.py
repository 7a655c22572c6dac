"""Scenarios as text: one spelling of each field for links, command flags and typed values."""

import math
from collections.abc import Callable, Mapping
from dataclasses import fields, replace
from typing import Any

from fracviz.runtime.checks import quoted
from fracviz.scenario import Scenario

AUTO = "auto"


def read_number(name: str, text: str) -> float:
    """A number as people type it."""
    cleaned = text.strip().replace("−", "-").replace("∞", "inf")
    try:
        return float(cleaned.replace("_", "?"))
    except ValueError:
        hint = " (write decimals with a point, as in 0.5)" if "," in text else ""
        raise ValueError(f"{name} must be a number, not {quoted(text)}{hint}") from None


def _read_steps(name: str, text: str) -> float | None:
    return None if text.strip().lower() in ("", AUTO, "none") else read_number(name, text)


def _read_text(name: str, text: str) -> str:
    return text


_READERS: dict[str, Callable[[str, str], Any]] = {
    "problem": _read_text,
    "s": read_number,
    "mu": read_number,
    "lower": read_number,
    "upper": read_number,
    "level": read_number,
    "steps": _read_steps,
    "T": read_number,
    "domain": _read_text,
}

FIELDS = tuple(field.name for field in fields(Scenario))


def read(name: str, text: str) -> Any:
    """The value that `text` spells for a field. `Scenario` checks its range."""
    if name not in _READERS:
        raise ValueError(f"{quoted(name)} is not a setting; the settings are {', '.join(FIELDS)}")
    return _READERS[name](name, text)


def write(value: Any) -> str:
    """Text that `read` turns back into exactly this value."""
    if value is None:
        return AUTO
    if isinstance(value, float) and math.isfinite(value):
        return repr(value).removesuffix(".0")
    return str(value)


def differences(scenario: Scenario) -> dict[str, str]:
    """The fields that are not at their default, as text."""
    default = Scenario()
    values = {name: getattr(scenario, name) for name in FIELDS}
    return {name: write(value) for name, value in values.items() if value != getattr(default, name)}


def salvage(
    texts: Mapping[str, str], base: Scenario, check: Callable[[Scenario], None]
) -> tuple[Scenario, list[str]]:
    """`base` with every setting that can be read and passes `check`, and a message for each other."""
    scenario, complaints = base, {}
    waiting = dict(texts)
    # A setting may become valid only after another, as lower=0.7 does after upper=0.9.
    for _ in range(len(texts)):
        complaints = {}
        for name, text in waiting.items():
            try:
                candidate = replace(scenario, **{name: read(name, text)})
                check(candidate)
                scenario = candidate
            except ValueError as error:
                complaints[name] = str(error)
        if len(complaints) in (0, len(waiting)):
            break
        waiting = {name: waiting[name] for name in complaints}
    return scenario, list(complaints.values())
