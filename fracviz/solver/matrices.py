"""The stiffness matrix of a user's mesh, and its eigenvalues and eigenfunctions."""

from __future__ import annotations  # This keeps the signatures in `help` short.

from dataclasses import replace

import numpy as np

from fracviz.laplacian.assembly import assemble
from fracviz.laplacian.definite import check_dense
from fracviz.laplacian.rounding import lost_digits, may_lose_digits
from fracviz.mesh.conformity import check_conforming
from fracviz.mesh.mesh import Mesh, check_mesh
from fracviz.runtime.arrays import Floats, Indices
from fracviz.runtime.checks import whole_number
from fracviz.runtime.progress import Progress
from fracviz.runtime.progress_bar import reporting
from fracviz.scenario import Scenario
from fracviz.solver import cautions, stages
from fracviz.solver.capacity import machine_memory, size


def stiffness(mesh: Mesh, s: float) -> Floats:
    """Assemble the stiffness matrix of the fractional Laplacian (−Δ)ˢ for linear finite elements.

    For the hat functions φᵢ of the interior vertices in d dimensions, and for s < 1, the entries are

        A[i, j] = (C/2) ∬ (φᵢ(x) − φᵢ(y)) (φⱼ(x) − φⱼ(y)) / ‖x − y‖^(d + 2s) dx dy.

    Both integrals are over all of ℝᵈ, and C = 4ˢ s Γ(s + d/2) / (π^(d/2) Γ(1 − s)). For s = 1, the entries
    are ∫ ∇φᵢ · ∇φⱼ dx.

    Parameters
    ----------
    mesh : Mesh
        The mesh. It is used as it is, without moving or scaling.
    s : float
        The order, from 0.01 to 1.

    Returns
    -------
    array of shape (N, N)
        The dense symmetric matrix A. Its rows and columns are in the order of `mesh.interior`.

    Raises
    ------
    ValueError
        If s is out of range, or if the mesh has a fault such as hanging nodes or flat cells.

    Examples
    --------
    The ordinary Laplacian couples only neighbouring vertices. The fractional Laplacian couples all of them.

    >>> mesh = Mesh([0, 1, 2, 3, 4], [[0, 1], [1, 2], [2, 3], [3, 4]])
    >>> stiffness(mesh, 1)[0].round(2).tolist()
    [2.0, -1.0, 0.0]
    >>> stiffness(mesh, 0.5)[0].round(2).tolist()
    [0.88, -0.19, -0.12]
    """
    check_conforming(check_mesh(mesh))
    s = Scenario(s=s).s
    cautions.about_mesh(mesh)
    matrix = assemble(mesh, s)
    if may_lose_digits(mesh):
        try:
            check_dense(matrix)
        except np.linalg.LinAlgError as error:
            raise lost_digits(mesh, s) from error
    return matrix


def eigenmodes(mesh: Mesh, s: float, n: int, progress: Progress | bool = False) -> tuple[Floats, Floats]:
    """Compute the lowest eigenvalues of the fractional Laplacian (−Δ)ˢ, and their modes (eigenfunctions).

    They solve A v = λ M v, where A is `stiffness(mesh, s)` and M is `mass_matrix(mesh)`.

    Parameters
    ----------
    mesh : Mesh
        The mesh, with V vertices. It is used as it is, without moving or scaling.
    s : float
        The order, from 0.01 to 1.
    n : int
        The number of eigenvalues. There are `len(mesh.interior)` in total.
    progress : bool or callable, default False
        Pass True to see a progress bar, or a function as in `solve`.

    Returns
    -------
    eigenvalues : array of shape (n,)
        The eigenvalues in increasing order. A multiple eigenvalue is repeated.
    modes : array of shape (n, V)
        Row i holds mode i at all vertices, like a row of `Solution.state`. The modes are zero on the
        boundary and orthonormal in L²(Ω). The first mode is positive.

    Raises
    ------
    ValueError
        If s or n is out of range, or if the mesh has a fault or is too large.

    Examples
    --------
    On the disc, the second eigenvalue is double.

    >>> mesh = Scenario(level=4).mesh
    >>> eigenvalues, modes = eigenmodes(mesh, 0.5, 3)
    >>> eigenvalues.round(2).tolist(), modes.shape
    ([2.02, 3.47, 3.47], (3, 817))
    """
    run = Scenario(s=s, domain=check_mesh(mesh), placement="as-given", steps=1)
    if not len(mesh.interior):
        raise ValueError("the mesh has no interior vertex, so it has no eigenvalues; use mesh.refined()")
    n = whole_number("n", n, 1, len(mesh.interior))
    cautions.about_mesh(mesh)
    largest_block = max(block.size for block in stages.symmetry(run).blocks) / len(mesh.interior)
    if (
        needed := replace(size(run), largest_block=largest_block).memory("modal", "newton")
    ) > machine_memory():
        raise ValueError(
            f"the eigenmodes of {len(mesh.interior):,} unknowns need about {needed / 1e9:,.1f} GB, "
            f"and this machine allows {machine_memory() / 1e9:.1f} GB; use a coarser mesh"
        )
    with reporting(progress) as report:
        eigenvalues = stages.modes(run, report).eigenvalues
    lowest = np.argsort(eigenvalues, kind="stable")[:n]
    return eigenvalues[lowest], mode_shapes(run, lowest)


def mode_shapes(scenario: Scenario, indices: Indices) -> Floats:
    """Return the modes with these positions in `Modes.eigenvalues`, with shape (len(indices), V)."""
    modes, space = stages.modes(scenario), stages.space(scenario)
    amplitudes = np.zeros((len(modes.eigenvalues), len(indices)))
    amplitudes[indices, np.arange(len(indices))] = 1
    shapes = space.on_vertices(modes.nodal(amplitudes))
    # An asymmetric weight fixes the signs, so that the pictures do not flip when s changes.
    points = space.mesh.points - space.mesh.centres.mean(axis=0)
    weight = np.exp(points / np.abs(points).max() @ [3.0, 1.3][: space.mesh.dim])
    return shapes * np.where(shapes @ weight < 0, -1, 1)[:, None]
