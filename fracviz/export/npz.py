"""Write a solution as an .npz file for NumPy, and read it back. The file never holds a pickle.

docs/files.md describes the format. A file without a version comes from an earlier release, and has the same
arrays as version 1, apart from the optimiser's history and the errors.
"""

import io
import os
import zipfile
import zlib
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from fracviz.forms import scenario_file
from fracviz.forms.documents import check_header
from fracviz.mesh.mesh import Mesh
from fracviz.problems.user_field import vertex_values
from fracviz.runtime.arrays import Floats
from fracviz.runtime.files import atomic
from fracviz.runtime.notices import InputWarning, collected, warn
from fracviz.scenario import MAY_BE_FORMULAS, python_fields
from fracviz.solver import stages
from fracviz.solver.solution import Errors, Solution
from fracviz.study import NORMS

FORMAT = "fracviz-solution"
VERSION = 1

_ARRAYS = ("times", "state", "adjoint", "control", "active", "tracking", "effort")
_SAMPLED = (
    "The file cannot hold {} as it was given. Only the values on this mesh and at these times are saved. "
    "The results are saved exactly. If you solve the loaded scenario again, the results can differ, "
    "especially if the data have jumps or narrow peaks."
)
_NO_DATA = {"target": None, "source": None, "initial": None, "lower": -np.inf, "upper": np.inf}


def write_npz(solution: Solution, path: Path) -> None:
    """Write each array of the solution under its own name, and add the text of the scenario file."""
    mesh, scenario = solution.mesh, solution.scenario
    arrays: dict[str, Any] = {"format": FORMAT, "version": VERSION}
    arrays |= {"points": mesh.points, "cells": mesh.cells, "interior": mesh.interior}
    arrays |= {
        name: getattr(solution, name) for name in (*_ARRAYS, "cost", "converged", "residuals", "sweeps")
    }
    if solution.errors:
        arrays["errors"] = [solution.errors[norm] for norm in NORMS]
    own = python_fields(scenario)
    arrays |= {f"scenario_{name}": _as_array(solution, name) for name in own}
    rest: dict[str, Any] = {name: _NO_DATA[name] for name in own}
    np.savez_compressed(
        archive := io.BytesIO(), scenario=scenario_file.dumps(replace(scenario, **rest)), **arrays
    )
    with atomic(path) as partial:
        partial.write_bytes(archive.getvalue())


def _as_array(solution: Solution, name: str) -> Floats:
    """Return the values of a field that holds a function or an array, on the mesh of the solution."""
    scenario, mesh, times = solution.scenario, solution.mesh, solution.times
    given = getattr(scenario, name)
    field = given.field(name, scenario.T)
    if field.is_resolved(mesh, times):
        return np.asarray(given)
    warn(InputWarning(_SAMPLED.format(name)))
    if name in ("lower", "upper"):
        return solution.bounds[name == "upper"]
    if name == "target" and not scenario.strokes:
        return solution.target
    return vertex_values(field, mesh, times[:1] if name == "initial" else times)


def load_solution(path: str | os.PathLike[str]) -> Solution:
    """Read a solution from an .npz file that fracviz has exported.

    The optimiser does not run again, and nothing in the file is run as Python. If the scenario had a Python
    function, the loaded scenario has an array of its values in its place.

    Parameters
    ----------
    path : str or path-like
        The file to read. To write such a file, call `solution.save("result.npz")`.

    Returns
    -------
    Solution
        The stored solution. Files from earlier releases do not hold the optimiser's history, so `residuals`
        is then empty and `sweeps` is 0.

    Raises
    ------
    ValueError
        If the file is damaged or is not such an export. The message gives the reason.
    OSError
        If the file cannot be read.

    Examples
    --------
    >>> from tempfile import TemporaryDirectory
    >>> from fracviz import Scenario, solve
    >>> solution = solve(Scenario(level=2))
    >>> with TemporaryDirectory() as folder:
    ...     solution.save(f"{folder}/result.npz")
    ...     load_solution(f"{folder}/result.npz").cost == solution.cost
    True
    """
    content = Path(path).read_bytes()
    try:
        return _solution(_read_arrays(content))
    except ValueError as error:
        raise ValueError(f"cannot open {Path(path).name} as a solution: {error}") from None


def _read_arrays(content: bytes) -> dict[str, Any]:
    if not content.startswith(b"PK"):
        is_scenario = scenario_file.FORMAT.encode() in content[:200]
        raise ValueError(
            "it is a scenario file; use load_scenario" if is_scenario else "it is not an .npz file"
        )
    try:
        with np.load(io.BytesIO(content), allow_pickle=False) as archive:
            return {name: np.asarray(archive[name]) for name in archive.files}
    except (
        ValueError,
        OSError,
        EOFError,
        RuntimeError,
        MemoryError,
        zipfile.BadZipFile,
        zlib.error,
    ) as error:
        if "allow_pickle" in str(error):
            raise ValueError("it holds pickled Python objects, which fracviz never loads") from None
        raise ValueError("it is damaged or incomplete; copy or export it again") from error


def _solution(arrays: dict[str, Any]) -> Solution:
    def entry(name: str, kinds: str, *shape: int | None) -> Any:
        """Return an array after checking its type and its shape. None allows any length."""
        if name not in arrays:
            raise ValueError(f'it has no array "{name}", so it is not an export of fracviz')
        found = arrays[name]
        fits = found.ndim == len(shape) and all(
            n in (None, m) for n, m in zip(shape, found.shape, strict=True)
        )
        if not fits or found.dtype.kind not in kinds:
            raise ValueError(f'its array "{name}" has the wrong shape {found.shape} or type {found.dtype}')
        return found.astype(float) if kinds == "f" else found

    is_versioned = "version" in arrays or "format" in arrays
    if is_versioned:
        header = {"format": entry("format", "U").item(), "version": entry("version", "iuf").item()}
        check_header(header, FORMAT, VERSION, [])
    scenario = scenario_file.loads(entry("scenario", "U").item().encode(), 'its entry "scenario"')
    own = {name: arrays[key] for name in MAY_BE_FORMULAS if (key := f"scenario_{name}") in arrays}
    scenario = replace(scenario, **own)
    with collected():  # The scenario has already given any warning about flat cells.
        mesh = Mesh(entry("points", "f", None, scenario.dim), entry("cells", "iu", None, scenario.dim + 1))
    steps, vertices, cells = scenario.step_count, len(mesh.points), len(mesh.cells)
    solution = Solution(
        scenario=scenario,
        mesh=mesh,
        times=entry("times", "f", steps + 1),
        state=entry("state", "f", steps + 1, vertices),
        adjoint=entry("adjoint", "f", steps + 1, vertices),
        control=entry("control", "f", steps, cells),
        active=entry("active", "i", steps, cells).astype(np.int8),
        tracking=entry("tracking", "f", steps),
        effort=entry("effort", "f", steps),
        errors=None,
        converged=entry("converged", "b").item(),
        residuals=tuple(entry("residuals", "f", None).tolist()) if is_versioned else (),
        sweeps=entry("sweeps", "iu").item() if is_versioned else 0,
    )
    if "errors" in arrays:
        return replace(
            solution, errors=Errors(zip(NORMS, entry("errors", "f", len(NORMS)).tolist(), strict=True))
        )
    return replace(solution, errors=_measured_errors(solution))


def _measured_errors(solution: Solution) -> Errors | None:
    """Measure the errors of a solution from a file that does not hold them."""
    scenario, inner = solution.scenario, solution.mesh.interior
    if (exact := scenario.data.exact) is None:
        return None
    if not np.array_equal(solution.mesh.cells, scenario.mesh.cells):
        raise ValueError("its mesh is not the mesh of its scenario")
    state, adjoint = solution.state[1:, inner].T, solution.adjoint[:-1, inner].T
    control, energies = np.ascontiguousarray(solution.control.T), stages.energies(scenario, state)
    return Errors(exact.errors(stages.space(scenario), solution.times, state, adjoint, control, energies))
