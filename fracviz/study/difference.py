"""The distance between two solutions, for problems with no exact one."""

import numpy as np

from fracviz.fem.comparison import Overlap, common_steps, interpolation
from fracviz.runtime.progress import Progress, silent
from fracviz.runtime.threads import blas
from fracviz.solver import stages
from fracviz.solver.solution import Errors, Solution


def difference(coarse: Solution, fine: Solution, progress: Progress = silent) -> Errors:
    """The norms of `Solution.errors`, with `fine` in place of the exact solution."""
    key = ("difference", coarse.scenario, fine.scenario)
    return stages.cache.get(key, lambda report: _difference(coarse, fine, report), progress)


def _difference(coarse: Solution, fine: Solution, progress: Progress) -> Errors:
    progress("comparing the levels", 0.0)
    space, operator = stages.space(fine.scenario), stages.operator(fine.scenario, progress)
    overlap, onto_fine = stages.cache.get(
        ("overlap", coarse.mesh, fine.mesh),
        lambda _: (Overlap(coarse.mesh, fine.mesh, space.quadrature), interpolation(coarse.mesh, fine.mesh)),
    )
    i, j, lengths = common_steps(coarse.times, fine.times)
    with blas.serial():
        # The Hˢ norm needs one operator, so there the coarse state is interpolated on the fine mesh.
        gap = (
            onto_fine @ coarse.state[i + 1].T[coarse.mesh.interior] - fine.state[j + 1].T[fine.mesh.interior]
        )
        gap = operator.project(operator.forcing(space.mass @ gap))
        squares = {
            "control": overlap.cell_distances(coarse.control[i], fine.control[j]),
            "state": overlap.vertex_distances(coarse.state[i + 1], fine.state[j + 1]),
            "adjoint": overlap.vertex_distances(coarse.adjoint[i], fine.adjoint[j]),
            "state_hs": np.einsum("nk,nk->k", gap, operator.stiffness(gap)),
        }
        return Errors({name: float(np.sqrt(lengths @ values)) for name, values in squares.items()})
