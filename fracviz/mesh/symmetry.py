"""The dihedral symmetry of a mesh, and the basis in which invariant matrices are block diagonal."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse
from scipy.spatial import KDTree

from fracviz.mesh.mesh import Mesh
from fracviz.runtime.arrays import Floats, Indices, frozen

_TURNS = (6, 4, 2, 1)  # Hexagon, square, rectangle, one mirror.
_MATCH = 1e-14  # Relative distance at which an image counts as the same point.


@dataclass(frozen=True)
class Block:
    """The part of the space that belongs to one irreducible representation."""

    size: int
    copies: int  # The representation's dimension: the block occurs this many times.
    basis: sparse.csr_array  # (N, size · copies); column j · copies + i is vector j of copy i.
    orbits: Indices  # (size,) the orbit on which each vector lives.
    leads: Floats  # (size, copies) its value at that orbit's representative, times the orbit's size / copies.


@dataclass(frozen=True)
class Symmetry:
    """Orbits of the unknowns, and blocks whose bases together are orthonormal and complete."""

    representatives: Indices  # (R,) one unknown of each orbit.
    blocks: tuple[Block, ...]
    images: Indices | None = None  # (G, R) of the representatives; element 2k + f is k turns after f flips.

    @property
    def basis(self) -> sparse.csr_array:
        """(N, N) the blocks' bases side by side."""
        return sparse.hstack([block.basis for block in self.blocks], format="csr")

    def reduce(self, rows: Floats | sparse.csr_array, block: Block) -> Floats:
        """One block of a symmetric, invariant matrix, from the (R, N) rows of the representatives alone.

        Summed over the copies, each vertex of an orbit contributes the same to an entry.
        """
        whole = len(self.blocks) == 1
        product: Any = rows if whole else rows @ block.basis
        product = product.toarray() if sparse.issparse(product) else product
        if whole:
            return product
        columns = product.T.reshape(block.size, block.copies, -1)
        total = np.zeros((block.size, block.size))
        for copy in range(block.copies):
            total += columns[:, copy].take(block.orbits, axis=1) * block.leads[:, copy]
        return total


def no_symmetry(mesh: Mesh) -> Symmetry:
    """The trivial group, which gives one block."""
    count = len(mesh.interior)
    every = frozen(np.arange(count))
    return Symmetry(
        every, (Block(count, 1, sparse.eye_array(count, format="csr"), every, np.ones((count, 1))),)
    )


def find_symmetry(mesh: Mesh) -> Symmetry:
    """The largest dihedral group about the origin, with the mirror x → −x, that keeps the mesh."""
    tree = KDTree(mesh.points)
    flip = _permutation(mesh, tree, np.diag([-1.0, 1.0][: mesh.dim]))
    if flip is None:
        return no_symmetry(mesh)
    for turns in _TURNS if mesh.dim == 2 else (1,):
        turn = _permutation(mesh, tree, _rotation(2 * np.pi / turns)[: mesh.dim, : mesh.dim])
        if turn is not None:
            return _decompose(turn, flip, turns)
    return no_symmetry(mesh)


def _rotation(angle: float) -> Floats:
    return np.array([[np.cos(angle), -np.sin(angle)], [np.sin(angle), np.cos(angle)]])


def _permutation(mesh: Mesh, tree: KDTree, motion: Floats) -> Indices | None:
    """Where the motion takes each unknown, or None if it does not map the mesh onto itself."""
    distances, images = tree.query(mesh.points @ motion.T)
    if distances.max() > _MATCH * np.abs(mesh.points).max():
        return None
    if not np.array_equal(_in_order(images[mesh.cells]), _in_order(mesh.cells)):
        return None
    return np.searchsorted(mesh.interior, images[mesh.interior])


def _in_order(cells: Indices) -> Indices:
    cells = np.sort(cells, axis=1)
    return cells[np.lexsort(cells.T)]


def _representations(turns: int) -> list[tuple[Floats, Floats]]:
    """Each irreducible representation by its matrices for the turn and the flip, largest first."""
    planes = [(_rotation(2 * np.pi * m / turns), np.diag([-1.0, 1.0])) for m in range(1, (turns + 1) // 2)]
    turn_signs = (1.0,) if turns % 2 else (1.0, -1.0)
    return planes + [(np.array([[t]]), np.array([[f]])) for t in turn_signs for f in (1.0, -1.0)]


def _decompose(turn: Indices, flip: Indices, turns: int) -> Symmetry:
    count = len(turn)
    elements = [np.arange(count), flip]
    while len(elements) < 2 * turns:
        elements.append(turn[elements[-2]])
    representatives, orbit_sizes = np.unique(np.min(elements, axis=0), return_counts=True)
    images = np.array(elements)[:, representatives]  # (G, R)

    blocks = []
    for turn_matrix, flip_matrix in _representations(turns):
        copies = len(turn_matrix)
        matrices = [np.eye(copies), flip_matrix]
        while len(matrices) < 2 * turns:
            matrices.append(turn_matrix @ matrices[-2])
        # An orbit gives one basis vector for each direction that its stabiliser leaves fixed.
        stabiliser_sums = np.einsum("gr,gij->rij", images == representatives, matrices)
        fixed, directions = np.linalg.eigh(stabiliser_sums)
        orbit, which = np.nonzero(fixed > 0.5)
        if not len(orbit):
            continue
        chosen = directions[orbit, :, which]
        chosen *= np.sign(chosen @ [1, 0.3][:copies])[:, None]  # Stored modes rely on the same signs.
        values = np.einsum("gij,nj->gni", matrices, chosen)
        values *= np.sqrt(copies * orbit_sizes[orbit])[:, None] / (2 * turns)
        rows = np.repeat(images[:, orbit], copies, axis=1)
        columns = np.broadcast_to(np.arange(rows.shape[1]), rows.shape)
        basis = sparse.csr_array((values.ravel(), (rows.ravel(), columns.ravel())), (count, rows.shape[1]))
        leads = chosen * np.sqrt(orbit_sizes[orbit] / copies)[:, None]
        blocks.append(Block(len(orbit), copies, basis, orbit, leads))
    return Symmetry(frozen(representatives), tuple(blocks), frozen(images))
