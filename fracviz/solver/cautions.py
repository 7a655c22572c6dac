"""Warn a user of the library about input that is solved, but perhaps not as it was meant.

The page and the commands say the same things in their own places, and so they use `silenced`.
"""

from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar

import numpy as np

from fracviz.formula.cautions import caution
from fracviz.mesh.locate import locate
from fracviz.mesh.mesh import Mesh
from fracviz.runtime.context import set_to
from fracviz.runtime.notices import InputWarning, warn
from fracviz.scenario import MAY_BE_FORMULAS, Scenario
from fracviz.solver.unresolved import FIELD_WORDS, unresolved

_silent = ContextVar("silent", default=False)


def silenced() -> AbstractContextManager[None]:
    """Give none of this module's warnings in the calling thread."""
    return set_to(_silent, True)


@contextmanager
def about(*runs: Scenario) -> Iterator[None]:
    """Give each warning about these runs once. The solves inside the block add none of their own."""
    if _silent.get():
        yield
        return
    _warn_once([sentence for run in runs for sentence in (*_on_the_mesh(run), *_on_formulas(run))])
    with silenced():
        yield
    _warn_once([sentence for run in runs for sentence in unresolved(run)])  # This needs valid data.


def about_mesh(mesh: Mesh) -> None:
    """Warn about doubled points, points that the cells leave out, and cells that are nearly flat."""
    _warn_once(_on_cells_and_points(mesh))


def about_control(formula: str, scenario: Scenario) -> None:
    """Warn about a control's formula that may have been meant in another way."""
    if said := caution(formula, scenario.dim):
        _warn_once([f"In the control: {said}"])


def _warn_once(sentences: list[str]) -> None:
    if not _silent.get():
        for sentence in dict.fromkeys(sentences):
            warn(InputWarning(sentence))


def _on_the_mesh(run: Scenario) -> list[str]:
    if not isinstance(run.domain, Mesh):
        return []
    sentences = _on_cells_and_points(run.domain)
    if run.moved and run.placement == "auto":
        sentences.append(
            f'{run.moved.description} To solve on the mesh as it is, pass placement="as-given" to Scenario. '
            'To accept the change, pass placement="fit".'
        )
    return sentences


def _on_cells_and_points(mesh: Mesh) -> list[str]:
    if mesh.flatness_fault:  # The solve refuses it.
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
        if ignored := np.count_nonzero(weights.max(axis=1) < 0.999):  # A copy of a vertex is no loss.
            sentences.append(
                f"The cells leave out {ignored:,} of the {len(mesh.points):,} points, although these lie in "
                "the domain. The mesh may be coarser than you intend. SciPy's Delaunay leaves out points "
                "that are far from the origin, so subtract their mean before you call it."
            )
    return sentences


def _on_formulas(run: Scenario) -> list[str]:
    texts = {name: text for name in MAY_BE_FORMULAS if isinstance(text := getattr(run, name), str)}
    return [
        f"In the {FIELD_WORDS[name]}: {said}"
        for name, text in texts.items()
        if (said := caution(text, run.dim))
    ]
