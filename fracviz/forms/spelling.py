"""Convert scenario fields to and from text. Links, command flags and input boxes all use this notation."""

import math
import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import fields
from typing import Any

from fracviz.formula.stored import with_products_spelled_out
from fracviz.parameters import PARAMETERS
from fracviz.problems.strokes import Stroke
from fracviz.runtime.checks import quoted, whole_number
from fracviz.runtime.notices import InputWarning, warn
from fracviz.scenario import Scenario

AUTO = "auto"
FIELDS = tuple(field.name for field in fields(Scenario))


def read_number(name: str, text: str) -> float:
    """Read a number. A Unicode minus sign and the usual ways to write infinity are accepted."""
    cleaned = re.sub(r"∞|\\infty|(?:np|numpy|math)\.inf", "inf", text.strip().replace("−", "-"))
    try:
        return float(cleaned.replace("_", "?"))
    except ValueError:
        hint = (
            " (write decimals with a point, as in 0.5)" if "," in text else " (write it as in 0.75 or 1e-2)"
        )
        raise ValueError(f"{name} must be a number, not {quoted(text)}{hint}") from None


def read_numbers(name: str, text: str) -> list[float]:
    """Read numbers that are separated by commas or spaces. "0.1:0.9:9" means nine numbers from 0.1 to 0.9."""
    numbers = []
    for item in re.split(r"[,;\s]+", text.strip(" ,;")):
        parts = [read_number(name, part) for part in item.split(":")]
        if len(parts) not in (1, 3):
            raise ValueError(f"a range of {name} must be first:last:count, not {quoted(item)}")
        if len(parts) == 3:
            first, last, gaps = parts[0], parts[1], whole_number(f"the count of {name}", parts[2], 2, 200) - 1
            parts = [float(f"{round(first + (last - first) * i / gaps, 12):.10g}") for i in range(gaps + 1)]
        numbers += parts
    return numbers


def decimal_comma(name: str, text: str) -> str:
    """Return a message if a comma in a list of numbers may be a decimal comma, or else an empty text.

    >>> decimal_comma("upper", "0,5")
    'The list for upper has 0,5, which can be read in two ways. Write 0.5 for one number, or 0 5 for two.'
    >>> decimal_comma("mu", "1,0.1,0.01"), decimal_comma("level", "3,4")
    ('', '')
    """
    items = [item.strip(",") for item in re.split(r"[;:\s]+", text)] if name != "level" else []
    for item in items:
        if match := re.fullmatch(r"([-−+]?\d+),(\d+)(?:[eE][-−+]\d+)?(?:,[-−]?0,\d+)*", item):
            whole, rest = match.groups()
            advice = f"Write {whole}.{rest} for one number, or {whole} {rest} for two"
            return f"The list for {name} has {whole},{rest}, which can be read in two ways. {advice}."
    return ""


def _read_integer(name: str, text: str) -> float | None:
    return None if text.strip().lower() in ("", AUTO, "none") else read_number(name, text)


def _read_bound(name: str, text: str) -> float | str:
    with suppress(ValueError):
        return read_number(name, text)
    return text


def _read_mode(name: str, text: str) -> tuple[int, ...] | None:
    if text.strip().lower() in ("", AUTO):
        return None
    match = re.fullmatch(r"\s*[(\[]?\s*(\d{1,3})\s*[,; ]\s*(\d{1,3})\s*[)\]]?\s*", text)
    if not match:
        raise ValueError(f"{name} must be two whole numbers k, ℓ such as 0,1, not {quoted(text)}")
    return tuple(map(int, match.groups()))


def read_stroke(name: str, text: str) -> Stroke:
    """Read one stroke in the form value_radius_x_y_x_y…. Error messages refer to the field as `name`."""
    numbers = [read_number(f"each entry of {name}", entry) for entry in text.split("_")]
    if len(numbers) < 4 or len(numbers) % 2:
        raise ValueError(f"each of {name} must be value_radius_x_y…, not {quoted(text)}")
    return Stroke(numbers[0], numbers[1], tuple(zip(numbers[2::2], numbers[3::2], strict=True)))


def _read_strokes(name: str, text: str) -> tuple[Stroke, ...]:
    """Read strokes that are separated by "~", a character that needs no escaping in a link."""
    return tuple(read_stroke(name, stroke) for stroke in text.split("~") if stroke)


_READERS: dict[str, Callable[[str, str], Any]] = {
    "number": read_number,
    "integer": _read_integer,
    "bound": _read_bound,
    "pair": _read_mode,
    "strokes": _read_strokes,
}


def read(name: str, text: str) -> Any:
    """Convert text to the value of a field. `Scenario` checks later whether the value is allowed."""
    check_field(name)
    kind = PARAMETERS[name].kind
    return _READERS[kind](name, text) if kind in _READERS else text


def stored_formula(name: str, text: str) -> str:
    """Return a formula from a file or link in today's notation. Give an `InputWarning` if it was changed."""
    updated = with_products_spelled_out(text)
    if updated != text:
        warn(InputWarning(f"The {name} {quoted(text)} was read as a product, {quoted(updated)}."))
    return updated


def check_field(name: str) -> None:
    """Raise a `ValueError` unless a scenario has this field."""
    if name not in FIELDS:
        raise ValueError(f"{quoted(name)} is not a known setting; the settings are {', '.join(FIELDS)}")


def write(value: Any) -> str:
    """Return text that `read` converts back to exactly this value. A `Mesh` cannot be written as text."""
    if value is None:
        return AUTO
    if isinstance(value, float) and math.isfinite(value):
        return repr(value).removesuffix(".0")
    if isinstance(value, Stroke):
        return "_".join(map(write, [value.value, value.radius, *(x for point in value.path for x in point)]))
    if isinstance(value, tuple):
        return ("~" if all(isinstance(item, Stroke) for item in value) else ",").join(map(write, value))
    return str(value)
