"""Scenario fields as text: one spelling of each for links, command flags and typed values."""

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
    """A number as people type it."""
    cleaned = re.sub(r"∞|\\infty|(?:np|numpy|math)\.inf", "inf", text.strip().replace("−", "-"))
    try:
        return float(cleaned.replace("_", "?"))
    except ValueError:
        hint = " (write decimals with a point, as in 0.5)" if "," in text else ""
        raise ValueError(f"{name} must be a number, not {quoted(text)}{hint}") from None


def read_numbers(name: str, text: str) -> list[float]:
    """Numbers between commas or spaces; "0.1:0.9:9" stands for nine from 0.1 to 0.9."""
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
    """One of `name`, as value_radius_x_y_x_y…."""
    numbers = [read_number(f"each entry of {name}", entry) for entry in text.split("_")]
    if len(numbers) < 4 or len(numbers) % 2:
        raise ValueError(f"each of {name} must be value_radius_x_y…, not {quoted(text)}")
    return Stroke(numbers[0], numbers[1], tuple(zip(numbers[2::2], numbers[3::2], strict=True)))


def _read_strokes(name: str, text: str) -> tuple[Stroke, ...]:
    """Strokes are separated by "~"; a link needs no escape for that."""
    return tuple(read_stroke(name, stroke) for stroke in text.split("~") if stroke)


_READERS: dict[str, Callable[[str, str], Any]] = {
    "number": read_number,
    "integer": _read_integer,
    "bound": _read_bound,
    "pair": _read_mode,
    "strokes": _read_strokes,
}


def read(name: str, text: str) -> Any:
    """The value that `text` spells for a field. `Scenario` checks what it allows."""
    check_field(name)
    kind = PARAMETERS[name].kind
    return _READERS[kind](name, text) if kind in _READERS else text


def stored_formula(name: str, text: str) -> str:
    """A formula from a file or link of any release. Where it had to be mended, an `InputWarning` says so."""
    mended = with_products_spelled_out(text)
    if mended != text:
        warn(InputWarning(f"The {name} {quoted(text)} was read as a product, {quoted(mended)}."))
    return mended


def check_field(name: str) -> None:
    """Raise a `ValueError` unless a scenario has this field."""
    if name not in FIELDS:
        raise ValueError(f"{quoted(name)} is not a known setting; the settings are {', '.join(FIELDS)}")


def write(value: Any) -> str:
    """Text that `read` turns back into exactly this value. A `Mesh` has no such text."""
    if value is None:
        return AUTO
    if isinstance(value, float) and math.isfinite(value):
        return repr(value).removesuffix(".0")
    if isinstance(value, Stroke):
        return "_".join(map(write, [value.value, value.radius, *(x for point in value.path for x in point)]))
    if isinstance(value, tuple):
        return ("~" if all(isinstance(item, Stroke) for item in value) else ",").join(map(write, value))
    return str(value)
