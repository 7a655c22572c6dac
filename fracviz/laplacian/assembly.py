"""Assemble the dense stiffness matrix, or some of its rows, using all processor cores."""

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
    """Return the stiffness matrix A[i, j] = 𝒜(φᵢ, φⱼ) of (−Δ)ˢ, or some of its rows.

    The bilinear form is 𝒜(u, v) = (C/2) ∬ (u(x) − u(y)) (v(x) − v(y)) / |x − y|ⁿ⁺²ˢ dx dy, where x and y
    range over all of ℝⁿ. The matrix is computed as A = Jᵀ E J, which the module `jumps` explains.

    Parameters
    ----------
    mesh : Mesh
        A mesh of intervals or triangles.
    s : float
        The order of the operator, with 0 < s ≤ 1.
    rows : array of shape (R,), optional
        The sorted numbers of the rows to compute. The default is all rows.
    progress : callable, optional
        A function that receives progress reports.
    rules : Rules, optional
        The quadrature rules for pairs of edges. By default they are chosen to suit the mesh.
    images : array, optional
        If `rows` are the representatives of a `Symmetry`, passing its `images` halves the work.

    Returns
    -------
    array of shape (R, N)
        The rows, with the columns in the order of `mesh.interior`.

    Examples
    --------
    For s = 1, only neighbouring vertices are coupled. For s < 1, all vertices are coupled.

    >>> from fracviz.mesh.ball import interval
    >>> assemble(interval(1), s=1)[0].tolist()
    [4.0, -2.0, 0.0]
    >>> assemble(interval(1), s=0.5)[0].round(3).tolist()
    [0.883, -0.191, -0.117]
    """
    if is_classical(s):
        return gradient_matrix(mesh)[slice(None) if rows is None else rows].toarray()
    jumps = jump_matrix(mesh)
    count = jumps.shape[1]
    rows = np.arange(count) if rows is None else rows
    images = rows[None] if len(rows) == count else images
    # E is symmetric, so each pair of facets is computed only in the row of the facet with the higher rank.
    # This gives a matrix H (`half`) with A = H + Hᵀ.
    ranks = np.zeros(jumps.shape[0], np.int64) if images is None else _facet_ranks(mesh, images)
    by_rank = np.argsort(ranks, kind="stable")
    row_jumps, by_unknown = jumps[:, rows], jumps[by_rank].tocsc()
    facets = by_rank[np.diff(row_jumps.indptr)[by_rank] > 0]
    facet_kernel = FacetKernel(mesh, s, rules)

    def times_jumps(chunk: Indices) -> Floats:
        columns = by_rank[: np.count_nonzero(ranks <= ranks[chunk].max(initial=-1))]
        means = facet_kernel.block(chunk, columns, lower_half=True, ranks=ranks)
        return _times_sparse(means, by_unknown.indptr, by_unknown.indices, by_unknown.data)

    if mesh.dim == 2 and not is_loaded(edge_means):
        progress("preparing the compiled kernels (slow on the first start only)", 0.0)
        times_jumps(facets[:1])

    half = np.zeros((len(rows), count))
    tasks = np.split(facets, range(_FACETS_PER_TASK, len(facets), _FACETS_PER_TASK))
    for start in range(0, len(tasks), _TASKS_PER_BATCH):
        progress("assembling the operator", (start / len(tasks)) ** 2)
        batch = tasks[start : start + _TASKS_PER_BATCH]
        # The products are added in a fixed order, so that the result does not depend on thread timing.
        for chunk, product in zip(batch, spread(times_jumps, batch), strict=True):
            _add_rows(half, chunk, product, row_jumps.indptr, row_jumps.indices, row_jumps.data)
    matrix = 2 * half if images is None else _with_transpose(half, images)
    TinyHats(mesh, s, jumps, facet_kernel).mend(matrix, rows, np.arange(count))
    if mesh.dim == 1 and count:
        correct_far_entries(matrix, mesh, s, rows)
    return matrix


def _facet_ranks(mesh: Mesh, images: Indices) -> Indices:
    """Return a rank for each facet. Symmetric facets have the same rank, and few other facets do."""
    orbits = np.full(len(mesh.points), -1)
    orbits[mesh.interior[images]] = np.arange(images.shape[1])
    return orbits[mesh.facets].max(axis=1)


def _with_transpose(half: Floats, images: Indices) -> Floats:
    """Return the rows of H + Hᵀ that belong to the representatives.

    H is invariant under each symmetry g, so H[g r′, r] = H[r′, g⁻¹ r].
    """
    if len(images) == 1:
        return half + half.T
    columns = np.empty(half.shape[::-1])
    for element, image in enumerate(images):
        # Odd elements are reflections, which are their own inverses. Rotation k has the inverse −k.
        inverse = images[element if element % 2 else -element]
        columns[image] = half.take(inverse, axis=1) + half.take(image, axis=1).T
    return columns.T


@kernel
def _times_sparse(dense: Floats, starts: Indices, rows: Indices, values: Floats) -> Floats:
    """Multiply a dense matrix by a sparse matrix in CSC format with sorted indices.

    If the sparse matrix has more rows than the dense matrix has columns, the extra rows are ignored.
    """
    last, product = len(dense) - 1, np.empty((len(dense), len(starts) - 1))
    for i in range(0, len(dense), 4):  # Each sparse entry is read once and used for four rows.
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
    """Add J[facets]ᵀ · product to the matrix, where J is given in CSR format."""
    for i, facet in enumerate(facets):
        for entry in range(starts[facet], starts[facet + 1]):
            target, source, jump = matrix[unknowns[entry]], product[i], jumps[entry]
            for column in range(len(target)):
                target[column] += jump * source[column]
