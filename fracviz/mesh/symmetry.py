"""Find the dihedral symmetry of a mesh, and a basis that makes invariant matrices block diagonal."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse
from scipy.spatial import KDTree

from fracviz.mesh.mesh import Mesh
from fracviz.runtime.arrays import Floats, Indices, frozen

_ROTATION_ORDERS = (6, 4, 2, 1)  # These belong to a hexagon, a square, a rectangle and a single mirror.
_TOLERANCE = 1e-14  # Two points count as equal if their relative distance is at most this.


@dataclass(frozen=True)
class Block:
    """The subspace that belongs to one irreducible representation of the symmetry group."""

    size: int
    copies: int  # The block occurs this many times. This is the dimension of the representation.
    basis: sparse.csr_array  # The shape is (N, size · copies). Column j · copies + i is vector j of copy i.
    orbits: Indices  # Vector j is zero outside the orbit orbits[j].
    # Entry (j, i) is vector j of copy i at the representative of its orbit, times (orbit size / copies).
    leads: Floats


@dataclass(frozen=True)
class Symmetry:
    """The orbits of the unknowns, and the blocks. Together, the blocks' bases form an orthonormal basis."""

    representatives: Indices  # This lists one unknown from each of the R orbits.
    blocks: tuple[Block, ...]
    # Row 2k + f holds the images of the representatives after f reflections and then k rotations.
    images: Indices | None = None

    @property
    def basis(self) -> sparse.csr_array:
        """The (N, N) matrix whose columns are the basis vectors of all blocks."""
        return sparse.hstack([block.basis for block in self.blocks], format="csr")

    def reduce(self, rows: Floats | sparse.csr_array, block: Block) -> Floats:
        """Return one block of a symmetric, invariant matrix, given the (R, N) rows of the representatives.

        These rows are enough because, after summing over the copies, all vertices of an orbit contribute the
        same amount to an entry.
        """
        single_block = len(self.blocks) == 1
        product: Any = rows if single_block else rows @ block.basis
        product = product.toarray() if sparse.issparse(product) else product
        if single_block:
            return product
        columns = product.T.reshape(block.size, block.copies, -1)
        total = np.zeros((block.size, block.size))
        for copy in range(block.copies):
            total += columns[:, copy].take(block.orbits, axis=1) * block.leads[:, copy]
        return total


def no_symmetry(mesh: Mesh) -> Symmetry:
    """Return the trivial symmetry, which has a single block."""
    count = len(mesh.interior)
    every = frozen(np.arange(count))
    return Symmetry(
        every, (Block(count, 1, sparse.eye_array(count, format="csr"), every, np.ones((count, 1))),)
    )


def find_symmetry(mesh: Mesh) -> Symmetry:
    """Return the largest dihedral symmetry of the mesh about the origin that includes the mirror x → −x."""
    tree = KDTree(mesh.points)
    reflection = _permutation(mesh, tree, np.diag([-1.0, 1.0][: mesh.dim]))
    if reflection is None:
        return no_symmetry(mesh)
    for order in _ROTATION_ORDERS if mesh.dim == 2 else (1,):
        rotation = _permutation(mesh, tree, _rotation(2 * np.pi / order)[: mesh.dim, : mesh.dim])
        if rotation is not None:
            return _decompose(rotation, reflection, order)
    return no_symmetry(mesh)


def _rotation(angle: float) -> Floats:
    return np.array([[np.cos(angle), -np.sin(angle)], [np.sin(angle), np.cos(angle)]])


def _permutation(mesh: Mesh, tree: KDTree, motion: Floats) -> Indices | None:
    """Return the image of each unknown under the motion, or None if the motion changes the mesh."""
    distances, images = tree.query(mesh.points @ motion.T)
    if distances.max() > _TOLERANCE * np.abs(mesh.points).max():
        return None
    if not np.array_equal(_sorted_cells(images[mesh.cells]), _sorted_cells(mesh.cells)):
        return None
    return np.searchsorted(mesh.interior, images[mesh.interior])


def _sorted_cells(cells: Indices) -> Indices:
    cells = np.sort(cells, axis=1)
    return cells[np.lexsort(cells.T)]


def _representations(order: int) -> list[tuple[Floats, Floats]]:
    """Return the rotation and reflection matrices of each irreducible representation, largest first."""
    two_dimensional = [
        (_rotation(2 * np.pi * m / order), np.diag([-1.0, 1.0])) for m in range(1, (order + 1) // 2)
    ]
    rotation_signs = (1.0,) if order % 2 else (1.0, -1.0)
    return two_dimensional + [(np.array([[t]]), np.array([[f]])) for t in rotation_signs for f in (1.0, -1.0)]


def _decompose(rotation: Indices, reflection: Indices, order: int) -> Symmetry:
    count = len(rotation)
    elements = [np.arange(count), reflection]
    while len(elements) < 2 * order:
        elements.append(rotation[elements[-2]])
    representatives, orbit_sizes = np.unique(np.min(elements, axis=0), return_counts=True)
    images = np.array(elements)[:, representatives]  # (G, R)

    blocks = []
    for rotation_matrix, reflection_matrix in _representations(order):
        copies = len(rotation_matrix)
        matrices = [np.eye(copies), reflection_matrix]
        while len(matrices) < 2 * order:
            matrices.append(rotation_matrix @ matrices[-2])
        # An orbit gives one basis vector for each direction that its stabiliser leaves fixed.
        stabiliser_sums = np.einsum("gr,gij->rij", images == representatives, matrices)
        fixed, directions = np.linalg.eigh(stabiliser_sums)
        orbit, which = np.nonzero(fixed > 0.5)
        if not len(orbit):
            continue
        chosen = directions[orbit, :, which]
        chosen *= np.sign(chosen @ [1, 0.3][:copies])[:, None]  # Cached modes rely on these signs.
        values = np.einsum("gij,nj->gni", matrices, chosen)
        values *= np.sqrt(copies * orbit_sizes[orbit])[:, None] / (2 * order)
        rows = np.repeat(images[:, orbit], copies, axis=1)
        columns = np.broadcast_to(np.arange(rows.shape[1]), rows.shape)
        basis = sparse.csr_array((values.ravel(), (rows.ravel(), columns.ravel())), (count, rows.shape[1]))
        leads = chosen * np.sqrt(orbit_sizes[orbit] / copies)[:, None]
        blocks.append(Block(len(orbit), copies, basis, orbit, leads))
    return Symmetry(frozen(representatives), tuple(blocks), frozen(images))
