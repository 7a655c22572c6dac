"""Warn a user of the library about input that can be solved but may not be what the user meant.

The page and the commands show the same warnings in their own way, so they turn these off with `silenced`.
"""

from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar

import numpy as np

from fracviz.formula.cautions import caution
from fracviz.mesh.locate import locate
from fracviz.mesh.mesh import Mesh
from fracviz.problems.functions import UserFunction
from fracviz.runtime.context import set_to
from fracviz.runtime.notices import InputWarning, warn
from fracviz.scenario import MAY_BE_FORMULAS, Scenario
from fracviz.solver.capacity import check_fits
from fracviz.solver.unresolved import FIELD_WORDS, unresolved

_silent = ContextVar("silent", default=False)


def silenced() -> AbstractContextManager[None]:
    """Turn off this module's warnings in the calling thread."""
    return set_to(_silent, True)


@contextmanager
def about(*runs: Scenario) -> Iterator[None]:
    """Give each warning about these runs once. The solves inside the block do not repeat the warnings."""
    if _silent.get():
        yield
        return
    warn_once([sentence for run in runs for sentence in _before_solving(run)])
    with silenced():
        yield
    # This check comes last because it needs valid data, and the solve checks the data.
    warn_once([sentence for run in runs for sentence in unresolved(run)])


def about_mesh(mesh: Mesh) -> None:
    """Warn about doubled points, points that the cells leave out, and cells that are nearly flat."""
    warn_once(_mesh_warnings(mesh))


def about_control(formula: str, scenario: Scenario) -> None:
    """Warn if the formula of a control could be read in more than one way."""
    if message := caution(formula, scenario.dim):
        warn_once([f"In the control: {message}"])


def about_swept_data(name: str, given: object, runs: Sequence[Scenario]) -> None:
    """Warn about two common mistakes in the functions or arrays that a sweep gets for one field."""
    functions = {value for run in runs if isinstance(value := getattr(run, name), UserFunction)}
    if len({function.samples for function in functions}) < len(functions):
        warn_once(
            [
                f"Some of the functions for {name} seem to be the same. If a loop made them, they all use "
                "the last value of its variable. To keep each value, write lambda x, y, t, c=c: …"
            ]
        )
    if isinstance(given, np.ndarray) and given.ndim == 1 and runs:
        check_fits(runs[0])
        if len(given) in (len(runs[0].mesh.points), len(runs[0].mesh.cells)):
            warn_once([f"Each number in {name} gets its own run. To give one array, write {name}=[array]."])


def warnings_of(run: Scenario) -> list[str]:
    """Return all warnings that `about` gives for a run with valid data."""
    return _before_solving(run) + unresolved(run)


def warn_once(sentences: list[str]) -> None:
    """Give an `InputWarning` for each distinct sentence, unless the warnings are turned off."""
    if not _silent.get():
        for sentence in dict.fromkeys(sentences):
            warn(InputWarning(sentence))


def _before_solving(run: Scenario) -> list[str]:
    return _domain_warnings(run) + _formula_warnings(run)


def _domain_warnings(run: Scenario) -> list[str]:
    if not isinstance(run.domain, Mesh):
        return []
    sentences = _mesh_warnings(run.domain)
    if run.moved and run.placement == "auto":
        sentences.append(
            f'{run.moved.description} To solve on the mesh as it is, pass placement="as-given" to Scenario. '
            'To accept the change, pass placement="fit".'
        )
    return sentences


def _mesh_warnings(mesh: Mesh) -> list[str]:
    if mesh.flatness_error:  # The solve refuses such a mesh, so no warning is needed.
        return []
    sentences = []
    if mesh.has_slit and not mesh.keeps_doubled:
        sentences.append(
            "The mesh has doubled points. They form a slit, which is part of the boundary, so u = 0 there. "
            "To weld the points, use mesh.welded(). If you want the slit, pass keep_doubled=True to Mesh."
        )
    if mesh.flatness_caution:
        sentences.append(mesh.flatness_caution)
    if len(unused := np.delete(mesh.points, mesh.cells.ravel(), axis=0)):
        weights = locate(mesh, unused)[2]
        # An unused point that coincides with a vertex does no harm.
        if ignored := np.count_nonzero(weights.max(axis=1) < 0.999):
            sentences.append(
                f"The cells leave out {ignored:,} of the {len(mesh.points):,} points, although these lie in "
                "the domain. The mesh may be coarser than you intend. SciPy's Delaunay leaves out points "
                "that are far from the origin, so subtract their mean before you call it."
            )
    return sentences


def _formula_warnings(run: Scenario) -> list[str]:
    texts = {name: text for name in MAY_BE_FORMULAS if isinstance(text := getattr(run, name), str)}
    return [
        f"In the {FIELD_WORDS[name]}: {message}"
        for name, text in texts.items()
        if (message := caution(text, run.dim))
    ]
