"""Measure the distance between two discrete solutions, for problems that have no exact solution."""

import numpy as np
from scipy import sparse

from fracviz.fem.comparison import Overlap, common_steps, interpolation
from fracviz.runtime.progress import Progress, silent
from fracviz.runtime.threads import blas
from fracviz.solver import stages
from fracviz.solver.solution import Errors, Solution
from fracviz.study.lines import Lines
from fracviz.study.split import ControlGap, Split, batches


def difference(coarse: Solution, fine: Solution, progress: Progress = silent) -> Errors:
    """Return the same norms as `Solution.errors`, with `fine` in place of the exact solution."""
    key = ("difference", coarse.scenario, fine.scenario)
    return stages.cache.get(key, lambda report: _difference(coarse, fine, report), progress)


def split(coarse: Solution, fine: Solution, progress: Progress = silent) -> Split:
    """Split `difference` into its parts.

    The state and the adjoint have only two parts: the error from the time steps, and the rest.
    """

    def build(report: Progress) -> Split:
        whole, areas = difference(coarse, fine, report), _overlap(coarse, fine)[0].areas
        space = stages.space(fine.scenario)
        control = Lines.stairs(fine.times, fine.control.T)
        gap = ControlGap(coarse.control, coarse.times, control)
        for some in batches(areas.nnz, gap.pieces):
            report("comparing the levels", some.start / areas.nnz)
            gap.add(control.columns[areas.col[some]], np.empty(0), areas.data[some], areas.row[some])
        by_part, sharpness = gap.parts(coarse)

        i, j, lengths = common_steps(coarse.times, fine.times)
        state, adjoint = (rows.T[fine.mesh.interior] for rows in (fine.state[1:], fine.adjoint[:-1]))
        state, adjoint = (
            u[:, j] - Lines.stairs(fine.times, u).means(coarse.times)[:, i] for u in (state, adjoint)
        )
        with blas.serial():
            squares = [np.einsum("nk,nk->k", u, space.mass @ u) for u in (state, adjoint)]
            squares.append(stages.energies(fine.scenario, state, report))
        steps = {norm: float(lengths @ each) for norm, each in zip(list(whole)[1:], squares, strict=True)}
        parts = {
            norm: {"steps": part, "cells": max(whole[norm] ** 2 - part, 0)} for norm, part in steps.items()
        }
        return Split({"control": by_part, **parts}, sharpness)

    return stages.cache.get(("split", coarse.scenario, fine.scenario), build, progress)


def _overlap(coarse: Solution, fine: Solution) -> tuple[Overlap, sparse.csr_array]:
    rule = stages.space(fine.scenario).quadrature
    return stages.cache.get(
        ("overlap", coarse.mesh, fine.mesh),
        lambda _: (Overlap(coarse.mesh, fine.mesh, rule), interpolation(coarse.mesh, fine.mesh)),
    )


def _difference(coarse: Solution, fine: Solution, progress: Progress) -> Errors:
    progress("comparing the levels", 0.0)
    overlap, onto_fine = _overlap(coarse, fine)
    i, j, lengths = common_steps(coarse.times, fine.times)
    with blas.serial():
        # The Hˢ norm needs both states on one mesh, so the coarse state is interpolated on the fine mesh.
        gap = (
            onto_fine @ coarse.state[i + 1].T[coarse.mesh.interior] - fine.state[j + 1].T[fine.mesh.interior]
        )
        squares = {
            "control": overlap.cell_distances(coarse.control[i], fine.control[j]),
            "state": overlap.vertex_distances(coarse.state[i + 1], fine.state[j + 1]),
            "adjoint": overlap.vertex_distances(coarse.adjoint[i], fine.adjoint[j]),
            "state_hs": stages.energies(fine.scenario, gap, progress),
        }
        return Errors({name: float(np.sqrt(lengths @ values)) for name, values in squares.items()})
