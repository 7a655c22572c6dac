"""Reject a mesh whose cells differ so much in size that rounding errors make the operator inaccurate."""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from fracviz.fem.space import mass_matrix
from fracviz.laplacian.clustering import compressed
from fracviz.laplacian.operator import Operator
from fracviz.mesh.mesh import DROP_FLAT, Mesh
from fracviz.runtime.arrays import Floats
from fracviz.runtime.progress import Progress

# These limits apply to the diameter of the mesh divided by the width of its narrowest cell.
_SAFE_RATIO = 1e5
_LARGEST_RATIO = 1e12
# These limit the relative error of a time step: its component along the state, its L² norm, and its largest
# value at a vertex. The relative error of the cost J is up to ten times the first of these errors.
_TOLERANCES = (5e-6, 2e-5, 1e-3)
_SCALE = 1.1  # This is not a power of two, so that scaling the mesh changes every rounding error.


def lowest_eigenvalue(mesh: Mesh, s: float) -> float:
    """Estimate the order of magnitude of the smallest eigenvalue from the volume of the domain."""
    return float(mesh.volumes.sum() ** (-2 * s / mesh.dim))


@contextmanager
def refusing_lost_digits(mesh: Mesh, s: float) -> Iterator[None]:
    """Raise the error from `lost_digits` if rounding errors make the mesh unusable.

    A mesh with extremely narrow cells is rejected at once. For a mesh that may lose digits, a `LinAlgError`
    from the `with` block is replaced by that error.
    """
    if _ratios(mesh).max() > _LARGEST_RATIO:
        raise lost_digits(mesh, s)
    try:
        yield
    except np.linalg.LinAlgError as error:
        if not may_lose_digits(mesh):
            raise
        raise lost_digits(mesh, s) from error


def lost_digits(mesh: Mesh, s: float) -> ValueError:
    """Return the error that names the narrowest cell, and says what to do."""
    ratios = _ratios(mesh)
    narrowest = int(ratios.argmax())
    message = (
        f"the cells differ too much in size for double precision at s = {s:g}: the ratio of the mesh's "
        f"diameter to the width of {mesh.describe_cell(narrowest)} is {ratios.max():.1e}; "
        "make the narrowest cells wider, and let the sizes change gradually"
    )
    if mesh.can_drop(narrowest):
        message = (
            f"{mesh.describe_cell(narrowest)} is nearly flat. {DROP_FLAT}. As the mesh is now, {message}"
        )
    return ValueError(message)


def may_lose_digits(mesh: Mesh) -> bool:
    """Return whether the cells differ so much in size that the operator needs `check_digits`."""
    return bool(_ratios(mesh).max() > _SAFE_RATIO)


def check_digits(operator: Operator, mesh: Mesh, s: float, progress: Progress) -> None:
    """Raise a `LinAlgError` unless the L² projection of 1 and one long time step from it are accurate.

    The loss of accuracy depends on s, on where the small cells are and on how fast the cell sizes grow. We
    therefore measure it. A scaled copy of the mesh gives a matrix with different rounding errors. The
    residual of the time step with that matrix gives an estimate of the error.
    """
    mass, tau = mass_matrix(mesh), 1 / lowest_eigenvalue(mesh, s)
    scaled_matrix = compressed(Mesh(_SCALE * mesh.points, mesh.cells), s, progress)

    def step(loads: Floats) -> Floats:
        forcing = operator.forcing(loads[:, None] / tau)
        return operator.nodal(operator.march(forcing, tau, False, progress))[:, 0]

    loads = mass @ np.ones(len(mesh.interior))
    one, x = operator.nodal(operator.project(operator.forcing(loads[:, None]))), step(loads)
    error = step(loads - mass @ x - tau * _SCALE ** (2 * s - mesh.dim) * (scaled_matrix @ x))
    squared = x @ mass @ x
    nodal = np.abs(error).max() / np.abs(x).max() + np.abs(one - 1).max()
    errors = np.array([abs(error @ mass @ x) / squared, np.sqrt(error @ mass @ error / squared), nodal])
    if not (errors <= _TOLERANCES).all():
        raise np.linalg.LinAlgError(f"the errors {errors} of a time step exceed the limits {_TOLERANCES}")


def _ratios(mesh: Mesh) -> Floats:
    widths = mesh.dim * mesh.volumes / mesh.diameters ** (mesh.dim - 1)
    return np.linalg.norm(np.ptp(mesh.points[mesh.boundary], axis=(0, 1))) / widths
