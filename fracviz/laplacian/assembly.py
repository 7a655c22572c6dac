"""Dense assembly of the stiffness matrix, or of some of its rows, on all cores."""

import numpy as np

from fracviz.laplacian.classical import gradient_matrix, is_classical
from fracviz.laplacian.edge_integrals import Rules, edge_means
from fracviz.laplacian.interval import correct_far_entries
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
    mesh: Mesh,
    s: float,
    rows: Indices | None = None,
    progress: Progress = silent,
    rules: Rules | None = None,
    images: Indices | None = None,
) -> Floats:
    """(R, N) the rows of A[i, j] = 𝒜(φᵢ, φⱼ) for the sorted unknowns `rows`; by default all.

    If they are the representatives of a `Symmetry`, its `images` spare half of the work.
    """
    if is_classical(s):
        return gradient_matrix(mesh)[slice(None) if rows is None else rows].toarray()
    jumps = jump_matrix(mesh)
    count = jumps.shape[1]
    rows = np.arange(count) if rows is None else rows
    images = rows[None] if len(rows) == count else images
    # Of two facets, the one of higher rank takes their pair. That gives B, where A = B + Bᵀ.
    ranks = np.zeros(jumps.shape[0], np.int64) if images is None else _facet_ranks(mesh, images)
    by_rank = np.argsort(ranks, kind="stable")
    row_jumps, by_unknown = jumps[:, rows], jumps[by_rank].tocsc()
    facets = by_rank[np.diff(row_jumps.indptr)[by_rank] > 0]
    facet_kernel = FacetKernel(mesh, s, rules)

    def times_jumps(some: Indices) -> Floats:
        columns = by_rank[: np.count_nonzero(ranks <= ranks[some].max(initial=-1))]
        means = facet_kernel.block(some, columns, lower_half=True, ranks=ranks)
        return _times_sparse(means, by_unknown.indptr, by_unknown.indices, by_unknown.data)

    if mesh.dim == 2 and not is_loaded(edge_means):
        progress("preparing the compiled kernels (slow on the first start only)", 0.0)
        times_jumps(facets[:1])

    half = np.zeros((len(rows), count))
    tasks = np.split(facets, range(_FACETS_PER_TASK, len(facets), _FACETS_PER_TASK))
    for start in range(0, len(tasks), _TASKS_PER_BATCH):
        progress("assembling the operator", (start / len(tasks)) ** 2)
        batch = tasks[start : start + _TASKS_PER_BATCH]
        # Added in a fixed order, so that the result does not depend on the threads' timing.
        for some, product in zip(batch, spread(times_jumps, batch), strict=True):
            _add_rows(half, some, product, row_jumps.indptr, row_jumps.indices, row_jumps.data)
    matrix = 2 * half if images is None else _with_transpose(half, images)
    TinyHats(mesh, s, jumps, facet_kernel).mend(matrix, rows, np.arange(count))
    if mesh.dim == 1 and count:
        correct_far_entries(matrix, mesh, s, rows)
    return matrix


def _facet_ranks(mesh: Mesh, images: Indices) -> Indices:
    """(E,) numbers that the symmetries keep, and that few facets share."""
    orbits = np.full(len(mesh.points), -1)
    orbits[mesh.interior[images]] = np.arange(images.shape[1])
    return orbits[mesh.facets].max(axis=1)


def _with_transpose(half: Floats, images: Indices) -> Floats:
    """The representatives' rows of B + Bᵀ. B is invariant, so B[g r′, r] = B[r′, g⁻¹ r]."""
    if len(images) == 1:
        return half + half.T
    columns = np.empty(half.shape[::-1])
    for element, image in enumerate(images):
        # A flip is its own inverse, and that of a turn is counted from the end.
        inverse = images[element if element % 2 else -element]
        columns[image] = half.take(inverse, axis=1) + half.take(image, axis=1).T
    return columns.T


@kernel
def _times_sparse(dense: Floats, starts: Indices, rows: Indices, values: Floats) -> Floats:
    """The product of a dense matrix and one in sorted compressed columns, whose further rows meet zeros."""
    last, product = len(dense) - 1, np.empty((len(dense), len(starts) - 1))
    for i in range(0, len(dense), 4):  # Four rows share the reading of each entry.
        j, k, m = min(i + 1, last), min(i + 2, last), min(i + 3, last)
        for column in range(len(starts) - 1):
            a = b = c = d = 0.0
            for entry in range(np.uint64(starts[column]), np.uint64(starts[column + 1])):
                if rows[entry] >= dense.shape[1]:
                    break
                row, value = np.uint64(rows[entry]), values[entry]
                a, b = a + value * dense[i, row], b + value * dense[j, row]
                c, d = c + value * dense[k, row], d + value * dense[m, row]
            product[i, column], product[j, column], product[k, column], product[m, column] = a, b, c, d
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
