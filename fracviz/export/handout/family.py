"""A family is a problem on a domain, less all that a handout's sliders and brush can change."""

import functools
from dataclasses import replace
from typing import Any

import numpy as np

from fracviz.forms.editing import as_custom
from fracviz.mesh.mesh import Mesh
from fracviz.problems.typed import Typed
from fracviz.scenario import Scenario
from fracviz.solver import stages
from fracviz.solver.capacity import size

FEW_TERMS = 8
_PROBE_UNKNOWNS, _PROBE_TIMES = 500, 48
_PLAIN = Scenario()


def normal(run: Scenario) -> Scenario:
    """The same discrete problem, by the one method that a browser has."""
    return replace(run, domain=run.region, optimiser="newton", operator="auto")


@functools.lru_cache(maxsize=256)
def family(run: Scenario) -> Scenario:
    """The family, as one of its members. Paint stays part of a target that takes no more of it."""
    formulas = {name: value for name in ("lower", "upper") if isinstance(value := getattr(run, name), str)}
    bounds: dict[str, Any] = {"lower": _PLAIN.lower, "upper": _PLAIN.upper} | formulas
    level = 0 if isinstance(run.domain, Mesh) and len(run.domain.interior) else 1
    bare = replace(normal(run), s=_PLAIN.s, mu=_PLAIN.mu, level=level, strokes=(), **bounds)
    return replace(bare, strokes=run.strokes) if run.strokes and not takes_paint(bare) else bare


def takes_paint(base: Scenario) -> bool:
    """Paint needs the target at every quadrature point, which is too much unless it has few terms."""
    target = base.data.target
    return isinstance(target, Typed) and not base.strokes and terms(target, base) <= FEW_TERMS


def canvas(base: Scenario) -> Scenario | None:
    """The family in which this one's target can be painted on, or the rotating target on its domain."""
    painted = family(as_custom(base)) if base.dim == 2 else None
    return painted if painted and takes_paint(painted) else None


@functools.lru_cache(maxsize=256)
def terms(field: Typed, base: Scenario) -> float:
    """How many products of a shape and a course in time make up a formula; infinity for many."""
    while size(base).unknowns < _PROBE_UNKNOWNS / 2**base.dim:
        base = replace(base, level=base.level + 1)
    points = stages.space(base).quadrature.points
    times = field.T * (np.arange(_PROBE_TIMES) * (5**0.5 - 1) / 2 % 1)
    sizes = np.linalg.svd(field.unchecked(points[:: -(-len(points) // 1000)], times), compute_uv=False)
    count = int((sizes > 1e-9 * sizes[0]).sum())
    return count if count <= FEW_TERMS else np.inf
