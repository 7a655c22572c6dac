"""Collect the spaces, eigenmodes and data that the browser's solver needs.

The script `web/solver/stored.js` reads them.
"""

import base64
import zlib
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np

from fracviz.export.handout import tables
from fracviz.export.handout.plan import Plan
from fracviz.fem.space import Space
from fracviz.mesh.locate import locate
from fracviz.mesh.mesh import Mesh
from fracviz.runtime.arrays import Floats, Indices
from fracviz.runtime.progress import Progress, prefixed
from fracviz.scenario import Scenario
from fracviz.solver import derived, spreading, stages
from fracviz.views.packet import pack
from fracviz.views.scene import mesh_content

# An entry of an eigenvector has this many bits, by dimension. The interval needs more bits, because its
# discretisation errors are smaller.
_BITS = {1: 24, 2: 21}
# `_chained_modes` rounds a coefficient to a multiple of at most this number.
_COEFFICIENT_UNIT = 3.5e-4
_COEFFICIENT_MIDDLE = 0x808080  # With this offset, a small coefficient changes only the lowest byte.


def solver_data(plan: Plan, attempts: Mapping[Scenario, Sequence[str]], progress: Progress) -> dict[str, Any]:
    """Return the data of each family by level. Spaces and eigenmodes are stored once for each mesh."""
    spaces: dict[str, Any] = {}
    families: list[dict[str, Any]] = []
    for base, levels in plan.held.items():
        report = prefixed(progress, f"Problem {len(families) + 1} of {len(plan.held)}")
        painted_on, by_level = base in plan.paintable, {}
        for level, orders in levels.items():
            runs = [replace(base, level=level, s=s) for s in sorted(orders)]
            key = stages.space(runs[0]).mesh.digest
            if key not in spaces:
                spaces[key] = _space(runs[0], level > base.level) | {"modes": {}}
            missing = [run for run in runs if order_key(run.s) not in spaces[key]["modes"]]
            if missing and plan.chains_modes(base):
                spaces[key]["modes"] |= _chained_modes(missing, plan.opening.scenario.s, report)
            else:
                spaces[key]["modes"] |= {order_key(run.s): _modes(run, report) for run in missing}
            by_level[level] = {
                "space": key,
                **tables.tabulated(runs, attempts.get(base, ()), painted_on, report),
            }
        families.append({"levels": by_level, **_manufactured(base, set().union(*levels.values()))})
    return {"spaces": spaces, "families": families}


def order_key(s: float) -> str:
    """Return s as the string that JavaScript would print."""
    return repr(s).removesuffix(".0")


def compressed(content: Any) -> str:
    """Pack the content, compress it and encode it in base64.

    The bytes are first grouped by their position in each 4-byte word, which halves the compressed size.
    """
    planes = np.frombuffer(pack(content, doubles=True), np.uint8).reshape(-1, 4).T
    return base64.b64encode(zlib.compress(planes.tobytes())).decode()


def _manufactured(base: Scenario, orders: set[float]) -> dict[str, Any]:
    if not (exact := tables.manufactured(base)):
        return {"exact": None, "ball": None}
    runs = [replace(base, s=s) for s in orders]
    return {
        "exact": {order_key(run.s): tables.described(tables.manufactured(run) or exact, run) for run in runs},
        "ball": tables.ball_rule(exact),
    }


def _space(run: Scenario, has_coarser: bool) -> dict[str, Any]:
    space, symmetry = stages.space(run), stages.symmetry(run)
    mesh, rule, basis = space.mesh, space.quadrature, symmetry.basis
    distances, bands = derived.depths(mesh)
    return {
        "mesh": mesh_content(mesh),
        "inner": mesh.inner_points,
        "interior": mesh.interior,
        "volumes": mesh.volumes,
        "basis": {"starts": basis.indptr, "columns": basis.indices, "values": basis.data.round(14)},
        "blocks": [(block.size, block.copies) for block in symmetry.blocks],
        "rule": {
            "cells": rule.cells,
            "corners": rule.barycentric,
            "shares": (rule.weights / mesh.volumes[rule.cells]).round(13),
        },
        "deepest": spreading.deepest(space),
        "depths": distances.astype(np.float32),
        "bands": bands.astype(int),
        "coarser": _coarser(stages.space(replace(run, level=run.level - 1)).mesh, space)
        if has_coarser
        else None,
    }


def _coarser(coarse: Mesh, fine: Space) -> dict[str, Indices]:
    """Return the coarse cell that contains each quadrature point and each vertex, or −1 if none does."""

    def cells_at(points: Floats) -> Indices:
        found, cells, _ = locate(coarse, points)
        at = np.full(len(points), -1)
        at[found] = cells
        return at

    return {"points": cells_at(fine.quadrature.points), "vertices": cells_at(fine.mesh.points)}


def _modes(run: Scenario, progress: Progress) -> dict[str, Any]:
    """Return the eigenmodes, with each eigenvector quantised to non-negative integers.

    An entry of an eigenvector is (integer − middle) × unit, where each eigenvector has its own unit.
    """
    progress("finding the eigenmodes", 0.0)
    modes = stages.modes(run, progress)
    middle = 2 ** (_BITS[run.dim] - 1)
    units = [np.abs(vectors).max(axis=1) / (middle - 1) for vectors in modes.vectors]
    entries = [np.rint(v / unit[:, None]).ravel() for v, unit in zip(modes.vectors, units, strict=True)]
    return {
        "eigenvalues": modes.eigenvalues,
        "units": np.concatenate(units),
        "middle": middle,
        "entries": np.concatenate(entries).astype(np.int32) + middle,
    }


def _chained_modes(runs: Sequence[Scenario], first: float, progress: Progress) -> dict[str, Any]:
    """Return the eigenmodes for rising values of s, in about a third of the space that `_modes` needs.

    Only the value nearest to `first` is stored in full. Going outwards from it, each further value is stored
    as coefficients in the eigenvectors of the previous one. Most of these coefficients are tiny. They refer
    to the rounded vectors that the browser has, so the rounding errors do not add up.
    """
    start = min(range(len(runs)), key=lambda index: abs(runs[index].s - first))
    stored = {order_key(runs[start].s): _modes(runs[start], progress)}
    # Smooth functions consist mostly of the first modes, so their rows and columns get more digits.
    units = [
        _COEFFICIENT_UNIT * np.linspace(1 / len(v), 1, len(v)) for v in stages.modes(runs[start]).vectors
    ]
    steps = [np.minimum.outer(unit, unit) for unit in units]
    for chain in (runs[start:], runs[start::-1]):
        known = stages.modes(runs[start]).vectors
        for previous, run in pairwise(chain):
            progress("finding the eigenmodes", len(stored) / len(runs))
            modes = stages.modes(run, progress)
            entries = [
                np.rint(np.linalg.solve(old.T, new.T).T / step)
                for new, old, step in zip(modes.vectors, known, steps, strict=True)
            ]
            known = [(each * step) @ old for each, old, step in zip(entries, known, steps, strict=True)]
            stored[order_key(run.s)] = {
                "from": order_key(previous.s),
                "eigenvalues": modes.eigenvalues,
                "units": np.concatenate(units),
                "middle": _COEFFICIENT_MIDDLE,
                "entries": np.concatenate(entries, axis=None).astype(np.int32) + _COEFFICIENT_MIDDLE,
            }
    return stored
