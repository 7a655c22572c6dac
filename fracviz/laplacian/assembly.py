"""Dense assembly of the stiffness matrix, or of some of its rows, on all cores."""

import numpy as np

from fracviz.laplacian.classical import gradient_matrix, is_classical
from fracviz.laplacian.edge_integrals import Rules, edge_means
from fracviz.laplacian.interval import mend_far_entries
from fracviz.laplacian.jumps import FacetKernel, jump_matrix
from fracviz.laplacian.tiny_hats import TinyHats
from fracviz.mesh.mesh import Mesh
from fracviz.runtime.arrays import Floats, Indices
from fracviz.runtime.jit import is_loaded, kernel
from fracviz.runtime.progress import Progress, silent
from fracviz.runtime.threads import CORES, spread

_FACETS_PER_TASK = 32
_TASKS_PER_BATCH = 8 * CORES


def assemble(
    mesh: Mesh, s: float, rows: Indices | None = None, progress: Progress = silent, rules: Rules | None = None
) -> Floats:
    """(R, N) the rows of A[i, j] = 𝒜(φᵢ, φⱼ) for the sorted unknowns `rows`; by default all."""
    if is_classical(s):
        return gradient_matrix(mesh)[slice(None) if rows is None else rows].toarray()
    jumps = jump_matrix(mesh)
    count = jumps.shape[1]
    whole = rows is None or len(rows) == count
    row_jumps = jumps if whole else jumps[:, rows]
    by_unknown = jumps.tocsc()
    facets = np.flatnonzero(np.diff(row_jumps.indptr))
    columns = np.arange(jumps.shape[0])
    facet_kernel = FacetKernel(mesh, s, rules)

    def times_jumps(some: Indices) -> Floats:
        means = facet_kernel.block(some, columns, lower_half=whole)
        return _times_sparse(means, by_unknown.indptr, by_unknown.indices, by_unknown.data)

    if mesh.dim == 2 and not is_loaded(edge_means):
        progress("preparing the compiled kernels (slow on the first start only)", 0.0)
        times_jumps(facets[:1])

    matrix = np.zeros((row_jumps.shape[1], count))
    tasks = np.split(facets, range(_FACETS_PER_TASK, len(facets), _FACETS_PER_TASK))
    for start in range(0, len(tasks), _TASKS_PER_BATCH):
        progress("assembling the operator", start / len(tasks))
        batch = tasks[start : start + _TASKS_PER_BATCH]
        # Added in a fixed order, so that the result does not depend on the threads' timing.
        for some, product in zip(batch, spread(times_jumps, batch), strict=True):
            _add_rows(matrix, some, product, row_jumps.indptr, row_jumps.indices, row_jumps.data)
    if whole:
        matrix = matrix + matrix.T
    rows = np.arange(count) if rows is None else rows
    TinyHats(mesh, s, jumps, facet_kernel).mend(matrix, rows, np.arange(count))
    if mesh.dim == 1 and count:
        mend_far_entries(matrix, mesh, s, rows)
    return matrix


@kernel
def _times_sparse(dense: Floats, starts: Indices, rows: Indices, values: Floats) -> Floats:
    """The product of a dense matrix and one in compressed columns."""
    product = np.empty((len(dense), len(starts) - 1))
    for i in range(len(dense)):
        for column in range(len(starts) - 1):
            total = 0.0
            for entry in range(np.uint64(starts[column]), np.uint64(starts[column + 1])):
                total += values[entry] * dense[i, np.uint64(rows[entry])]
            product[i, column] = total
    return product


@kernel
def _add_rows(
    matrix: Floats, facets: Indices, product: Floats, starts: Indices, unknowns: Indices, jumps: Floats
) -> None:
    """Add J[facets]ᵀ · product to the matrix, with J in compressed rows."""
    for i, facet in enumerate(facets):
        for entry in range(starts[facet], starts[facet + 1]):
            target, source, jump = matrix[unknowns[entry]], product[i], jumps[entry]
            for column in range(len(target)):
                target[column] += jump * source[column]
