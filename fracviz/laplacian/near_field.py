"""The entries of A between leaves that are close together, stored as dense blocks from the jump formula."""

from typing import NamedTuple

import numpy as np

from fracviz.laplacian.cluster_tree import ClusterTree
from fracviz.laplacian.jumps import FacetKernel, jump_matrix
from fracviz.laplacian.tiny_hats import TinyHats
from fracviz.mesh.mesh import Mesh
from fracviz.runtime.arrays import Floats, Indices
from fracviz.runtime.jit import kernel
from fracviz.runtime.progress import Progress
from fracviz.runtime.threads import spread


class NearField(NamedTuple):
    """The near part of A. The unknowns are in the order of the tree, which has L leaves.

    Each leaf stores its rows, with the columns of the leaf itself and of the near leaves that come after it.
    The diagonal block is halved, so that the stored entries plus their transpose give the near part of A.
    """

    leaf_starts: Indices  # (L + 1,)
    column_starts: Indices  # (L + 1,) the position in `columns` at which each leaf starts.
    columns: Indices  # The column numbers increase within each leaf.
    value_starts: Indices  # (L + 1,) the position in `values` at which each leaf starts.
    values: Floats  # The block of each leaf is stored row by row.


def near_field(mesh: Mesh, s: float, tree: ClusterTree, pairs: Indices, progress: Progress) -> NearField:
    """Assemble the near blocks, using all processor cores."""
    starts, leaves = tree.leaf_starts, range(tree.first_leaf + 1)
    partners = np.split(pairs[:, 1], np.searchsorted(pairs[:, 0], leaves[1:]))
    columns = [np.concatenate([np.arange(starts[b], starts[b + 1]) for b in near]) for near in partners]
    widths = np.array([len(leaf_columns) for leaf_columns in columns])
    value_starts = np.cumsum([0, *(np.diff(starts) * widths)])
    values = np.empty(value_starts[-1])
    by_facet, facet_kernel = jump_matrix(mesh), FacetKernel(mesh, s)
    jumps, tiny_hats = by_facet.T.tocsr()[tree.order], TinyHats(mesh, s, by_facet, facet_kernel)

    def assemble_leaf(leaf: int) -> None:
        left, right = jumps[starts[leaf] : starts[leaf + 1]], jumps[columns[leaf]]
        row_facets, column_facets = np.unique(left.indices), np.unique(right.indices)
        block = (
            left[:, row_facets] @ facet_kernel.block(row_facets, column_facets) @ right[:, column_facets].T
        )
        tiny_hats.mend(block, tree.order[starts[leaf] : starts[leaf + 1]], tree.order[columns[leaf]])
        block[:, : len(block)] /= 2
        values[value_starts[leaf] : value_starts[leaf + 1]] = block.ravel()

    spread(assemble_leaf, leaves, lambda share: progress("assembling the near field", share))
    return NearField(starts, np.cumsum([0, *widths]), np.concatenate(columns), value_starts, values)


@kernel
def near_product(near: NearField, x: Floats, part: int = 0, parts: int = 1) -> Floats:
    """Multiply the near part of A by x. Each stored entry is read once and used as A[i, j] and A[j, i].

    The work can be split into `parts` calls, whose results add up to the product.
    """
    y = np.zeros_like(x)
    for leaf in range(part, len(near.leaf_starts) - 1, parts):
        columns = near.columns[near.column_starts[leaf] : near.column_starts[leaf + 1]]
        gathered, transposed, start = x[columns], np.zeros(len(columns), x.dtype), near.value_starts[leaf]
        for i in range(near.leaf_starts[leaf], near.leaf_starts[leaf + 1]):
            row, total, value = near.values[start : start + len(columns)], x.dtype.type(0), x[i]
            for j in range(len(columns)):
                total += row[j] * gathered[j]
                transposed[j] += row[j] * value
            y[i] += total
            start += len(columns)
        for j, column in enumerate(columns):
            y[column] += transposed[j]
    return y


@kernel
def near_entries(near: NearField, rows: Indices, columns: Indices) -> Floats:
    """Return A[i, j] for pairs of unknowns whose hat functions overlap. Such pairs are always near."""
    entries = np.empty(len(rows))
    for entry in range(len(rows)):
        i, j = min(rows[entry], columns[entry]), max(rows[entry], columns[entry])
        leaf = np.searchsorted(near.leaf_starts, i, side="right") - 1
        stored = near.columns[near.column_starts[leaf] : near.column_starts[leaf + 1]]
        position = (
            near.value_starts[leaf] + (i - near.leaf_starts[leaf]) * len(stored) + np.searchsorted(stored, j)
        )
        entries[entry] = near.values[position] * (2 if j < near.leaf_starts[leaf + 1] else 1)
    return entries
