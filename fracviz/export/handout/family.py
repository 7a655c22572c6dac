"""Group scenarios into families.

Two scenarios are in the same family if they differ only in what the reader of a handout can change: s, μ,
constant bounds, the level and the painted strokes.
"""

import functools
from dataclasses import replace
from typing import Any

import numpy as np

from fracviz.forms.editing import as_custom
from fracviz.mesh.mesh import Mesh
from fracviz.problems.user_field import UserField
from fracviz.scenario import Scenario
from fracviz.solver import stages
from fracviz.solver.capacity import size

FEW_TERMS = 8
_SAMPLE_UNKNOWNS, _SAMPLE_TIMES = 500, 48
_DEFAULT = Scenario()


def normal(run: Scenario) -> Scenario:
    """Return the same discrete problem with the optimiser and the operator that the browser supports."""
    return replace(run, domain=run.region, optimiser="newton", operator="auto")


@functools.lru_cache(maxsize=256)
def family(run: Scenario) -> Scenario:
    """Return the scenario that represents the family of this run.

    If the reader cannot paint on the target, the existing strokes stay part of the family.
    """
    formulas = {name: value for name in ("lower", "upper") if isinstance(value := getattr(run, name), str)}
    bounds: dict[str, Any] = {"lower": _DEFAULT.lower, "upper": _DEFAULT.upper} | formulas
    level = 0 if isinstance(run.domain, Mesh) and len(run.domain.interior) else 1
    base_run = replace(normal(run), s=_DEFAULT.s, mu=_DEFAULT.mu, level=level, strokes=(), **bounds)
    return replace(base_run, strokes=run.strokes) if run.strokes and not takes_paint(base_run) else base_run


def takes_paint(base: Scenario) -> bool:
    """Return whether the reader can paint on the target.

    Painting needs the target at every quadrature point. These values fit into the file only if the target is
    a sum of a few products f(x) g(t).
    """
    target = base.data.target
    return isinstance(target, UserField) and not base.strokes and terms(target, base) <= FEW_TERMS


def canvas(base: Scenario) -> Scenario | None:
    """Return the family that is used when the reader paints on this one, or None if there is none.

    It has the same target if that target has a formula. Otherwise it has the rotating target on the same
    domain.
    """
    painted = family(as_custom(base)) if base.dim == 2 else None
    return painted if painted and takes_paint(painted) else None


@functools.lru_cache(maxsize=256)
def terms(field: UserField, base: Scenario) -> float:
    """Return how many products f(x) g(t) add up to the formula, or infinity if more than `FEW_TERMS` do."""
    while size(base).unknowns < _SAMPLE_UNKNOWNS / 2**base.dim:
        base = replace(base, level=base.level + 1)
    points = stages.space(base).quadrature.points
    times = field.T * (np.arange(_SAMPLE_TIMES) * (5**0.5 - 1) / 2 % 1)
    singular_values = np.linalg.svd(
        field.unchecked(points[:: -(-len(points) // 1000)], times), compute_uv=False
    )
    count = int((singular_values > 1e-9 * singular_values[0]).sum())
    return count if count <= FEW_TERMS else np.inf
