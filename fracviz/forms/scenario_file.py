"""Scenario files: JSON that holds a whole scenario, a painted target and a user's mesh included."""

import json
import math
import os
from dataclasses import asdict
from pathlib import Path
from typing import Any

from fracviz.forms import spelling
from fracviz.forms.documents import check_header, decode
from fracviz.mesh.mesh import Mesh, solvable
from fracviz.problems.strokes import Stroke
from fracviz.runtime.checks import quoted
from fracviz.runtime.files import atomic, check_writable
from fracviz.runtime.notices import InputWarning, warn
from fracviz.scenario import MAY_BE_FORMULAS, Scenario, check_scenario

FORMAT = "fracviz-scenario"
VERSION = 1


def save_scenario(scenario: Scenario, path: str | os.PathLike[str], overwrite: bool = False) -> None:
    """Write a scenario file. An existing file is replaced only with `overwrite`."""
    check_scenario(scenario)
    check_writable(Path(path), overwrite)
    with atomic(Path(path)) as partial:
        partial.write_text(dumps(scenario), encoding="utf-8")


def load_scenario(path: str | os.PathLike[str]) -> Scenario:
    """Read a scenario file. A bad one raises a `ValueError` that names the cause."""
    return loads(Path(path).read_bytes(), Path(path).name)


def dumps(scenario: Scenario) -> str:
    """The file's text. Every field is written, so that no later change of a default alters it."""
    values = to_record(scenario)
    lines = ",\n".join(
        f'    "{name}": {json.dumps(value, ensure_ascii=False)}' for name, value in values.items()
    )
    return f'{{\n  "format": "{FORMAT}",\n  "version": {VERSION},\n  "scenario": {{\n{lines}\n  }}\n}}\n'


def loads(content: bytes, name: str) -> Scenario:
    """The scenario in a file's content."""
    try:
        document = json.loads(decode(content), object_pairs_hook=_without_repeats)
        check_header(document, FORMAT, VERSION, ["scenario"])
        return Scenario(**read_record(document.get("scenario")))
    except json.JSONDecodeError as error:
        reason = f"it is not valid JSON at line {error.lineno}, column {error.colno} ({error.msg})"
    except RecursionError:
        reason = "it is nested too deeply"
    except ValueError as error:
        reason = str(error)
    raise ValueError(f"cannot open {name} as a scenario: {reason}")


def read_record(record: Any) -> dict[str, Any]:
    """Scenario fields from plain data. Text is read as in a link, so a domain never names a file."""
    if not isinstance(record, dict):
        raise ValueError(f'"scenario" must be a table of settings, not {quoted(record)}')
    values = {}
    for name, value in record.items():
        spelling.check_field(name)
        if isinstance(value, str):
            value = spelling.read(
                name, spelling.stored_formula(name, value) if name in MAY_BE_FORMULAS else value
            )
        elif name == "domain" and isinstance(value, dict):
            value = _stored_mesh(**_with_keys(value, "domain", "points", "cells"))
        elif name == "strokes" and isinstance(value, list):
            value = [Stroke(**_with_keys(stroke, "a stroke", "value", "radius", "path")) for stroke in value]
        values[name] = value
    return values


def to_record(scenario: Scenario) -> dict[str, Any]:
    """Every field as plain data."""
    return {name: _plain(getattr(scenario, name)) for name in spelling.FIELDS}


def _stored_mesh(points: Any, cells: Any) -> Mesh:
    """Return a stored mesh. Its flat cells are dropped, so that the scenario can still be solved."""
    mesh, dropped = solvable(points, cells)
    if dropped:
        cause = "1 flat cell was" if dropped == 1 else f"{dropped:,} flat cells were"
        warn(InputWarning(f"{cause} dropped from the stored mesh, because flat cells give wrong results."))
    if mesh.flatness_caution:
        warn(InputWarning(mesh.flatness_caution))
    return mesh


def _plain(value: Any) -> Any:
    if isinstance(value, Mesh):
        return {"points": value.points.tolist(), "cells": value.cells.tolist()}
    if isinstance(value, tuple):
        return [asdict(item) if isinstance(item, Stroke) else item for item in value]
    return str(value) if isinstance(value, float) and math.isinf(value) else value


def _with_keys(table: Any, what: str, *keys: str) -> dict[str, Any]:
    if not isinstance(table, dict) or set(table) != set(keys):
        found = quoted(list(table) if isinstance(table, dict) else table)
        raise ValueError(f"{what} must have exactly the keys {', '.join(keys)}, not {found}")
    return table


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    table: dict[str, Any] = {}
    for key, value in pairs:
        if key in table:
            raise ValueError(f"the key {quoted(key)} is given twice")
        table[key] = value
    return table
