"""Read and write scenario files. They hold a whole scenario as JSON, including strokes and a user's mesh."""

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
from fracviz.scenario import MAY_BE_FORMULAS, Scenario, check_scenario, python_fields

FORMAT = "fracviz-scenario"
VERSION = 1


def save_scenario(scenario: Scenario, path: str | os.PathLike[str], overwrite: bool = False) -> None:
    """Write a scenario to a JSON file, which `load_scenario`, the page and the commands can read.

    Parameters
    ----------
    scenario : Scenario
        The scenario to save. Its painted strokes and its `Mesh`, if it has them, are saved too.
    path : str or path-like
        The file to write. Its directory must exist.
    overwrite : bool, default False
        Whether to replace an existing file.

    Raises
    ------
    ValueError
        If the scenario has a Python function or an array. A scenario file can hold only formulas.
    FileExistsError
        If the file exists and `overwrite` is False.
    OSError
        If the file cannot be written. No partial file is left behind.

    Examples
    --------
    >>> from tempfile import TemporaryDirectory
    >>> scenario = Scenario("custom", s=0.5, target="x sin(pi t)")
    >>> with TemporaryDirectory() as folder:
    ...     save_scenario(scenario, f"{folder}/wave.json")
    ...     load_scenario(f"{folder}/wave.json") == scenario
    True
    """
    check_scenario(scenario)
    check_writable(Path(path), overwrite)
    with atomic(Path(path)) as partial:
        partial.write_text(dumps(scenario), encoding="utf-8")


def load_scenario(path: str | os.PathLike[str]) -> Scenario:
    """Read a scenario from a JSON file.

    Parameters
    ----------
    path : str or path-like
        The file to read.

    Returns
    -------
    Scenario
        The stored scenario. A field that the file leaves out has its default value.

    Raises
    ------
    ValueError
        If the file is not a valid scenario file. The message gives the reason.
    OSError
        If the file cannot be read.

    Examples
    --------
    >>> from tempfile import TemporaryDirectory
    >>> text = '{"format": "fracviz-scenario", "version": 1, "scenario": {"s": 0.25}}'
    >>> with TemporaryDirectory() as folder:
    ...     path = Path(folder, "short.json")
    ...     _ = path.write_text(text)
    ...     load_scenario(path) == Scenario(s=0.25)
    True
    """
    return loads(Path(path).read_bytes(), Path(path).name)


def dumps(scenario: Scenario) -> str:
    """Return the text of a scenario file.

    Every field is written, so that the file keeps its meaning if a default changes later.
    """
    values = to_record(scenario)
    lines = ",\n".join(
        f'    "{name}": {json.dumps(value, ensure_ascii=False)}' for name, value in values.items()
    )
    return f'{{\n  "format": "{FORMAT}",\n  "version": {VERSION},\n  "scenario": {{\n{lines}\n  }}\n}}\n'


def loads(content: bytes, name: str) -> Scenario:
    """Return the scenario in a file's content. Error messages refer to the file as `name`."""
    try:
        if content.startswith(b"PK\x03\x04"):
            raise ValueError("it is an archive. To read an .npz export, call fracviz.load_solution")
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
    """Convert JSON or TOML data to the values of scenario fields.

    Strings are read in the same way as in a link, so a domain is never taken as the name of a file.
    """
    if not isinstance(record, dict):
        raise ValueError(f'"scenario" must be a table of settings, not {quoted(record)}')
    values = {}
    for name, value in record.items():
        spelling.check_field(name)
        if isinstance(value, str):
            value = spelling.read(
                name, spelling.stored_formula(name, value) if name in MAY_BE_FORMULAS else value
            )
        elif name in MAY_BE_FORMULAS and isinstance(value, list):
            raise ValueError(f"{name} must be a number or a formula in quotation marks, not {quoted(value)}")
        elif name == "domain" and isinstance(value, dict):
            value = _stored_mesh(**_with_keys(value, "domain", "points", "cells"))
        elif name == "strokes" and isinstance(value, list):
            value = [Stroke(**_with_keys(stroke, "a stroke", "value", "radius", "path")) for stroke in value]
        values[name] = value
    return values


def to_record(scenario: Scenario) -> dict[str, Any]:
    """Return all fields of a scenario as data that JSON can store."""
    refuse_python_data(scenario, "a scenario file", "To keep the results, export an .npz file.")
    return {name: _plain(getattr(scenario, name)) for name in spelling.FIELDS}


def refuse_python_data(scenario: Scenario, holder: str, alternative: str) -> None:
    """Raise a `ValueError` if the scenario has a function or an array, which `holder` cannot store."""
    for name, value in python_fields(scenario).items():
        raise ValueError(
            f"{name} is {value.description}, which {holder} cannot hold. Write it as a formula. {alternative}"
        )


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
