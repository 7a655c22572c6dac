"""Arrays of values on a mesh and a time grid, and their integrals."""

from __future__ import annotations  # This keeps the signatures in `help` short.

import math
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from fracviz.mesh.mesh import Mesh, check_mesh
from fracviz.runtime.arrays import Floats
from fracviz.runtime.checks import check_entries, real_array

_LARGEST = float(np.finfo(np.float32).max)  # The browser stores values in single precision.


@dataclass(frozen=True, eq=False)
class MeshValues:
    """A function of space and time, given by its values on the vertices or on the cells of a mesh.

    With K time steps, K + 1 rows are joined linearly in time, K rows are constant on each time step, and one
    row is constant at all times.
    """

    rows: Floats
    on: Literal["vertices", "cells"]

    def step_means(self, steps: int) -> Floats:
        """Return the mean over each time step, with one row for each step."""
        rows = self.rows
        return (
            (rows[1:] + rows[:-1]) / 2 if len(rows) > steps else np.broadcast_to(rows, (steps, rows.shape[1]))
        )


def mesh_values(name: str, array: ArrayLike, mesh: Mesh, steps: int, largest: float = _LARGEST) -> MeshValues:
    """Check an array of a user, and find out from its shape what it means. Messages call it `name`.

    If `steps` is 0, the array must not depend on time.
    """
    values = real_array(name, array)
    rows = np.atleast_2d(values)
    vertices, cells, unknowns = len(mesh.points), len(mesh.cells), len(mesh.interior)

    def fits(shape: tuple[int, ...]) -> bool:
        return (
            len(shape) == 2
            and shape[0] in (1, steps or 1, steps + 1)
            and shape[1] in (vertices, cells, unknowns)
        )

    if not values.ndim or not fits(rows.shape):
        over_time = f", in one row, in {steps} rows for the time steps or in {steps + 1} rows for the times"
        raise ValueError(
            f"{name} has the shape {values.shape}, which does not fit the mesh. It needs a value for each "
            f"of the {vertices} vertices or for each of the {cells} cells{over_time if steps else ''}"
            + (". Transpose it with .T" if fits(rows.shape[::-1]) else "")
        )
    check_entries(name, values, largest)
    # A few meshes have as many cells as vertices. Then an array with the shape of a control is on the cells.
    if rows.shape[1] == cells and (cells != vertices or len(values) == steps):
        return MeshValues(rows, "cells")
    if rows.shape[1] != vertices:
        rows, inner = np.zeros((len(rows), vertices)), rows
        rows[:, mesh.interior] = inner
    return MeshValues(rows, "vertices")


def steps_at(times: Floats, t: float | Floats) -> Any:
    """Return the k with tₖ < t ≤ tₖ₊₁ for each t. A rounding error above tₖ₊₁ still gives k."""
    return np.searchsorted(
        times[1:-1], t - 1e-6 * times[1]
    )  # `stepOf` in the browser has the same tolerance.


def checked_times(times: ArrayLike) -> Floats:
    """Return a user's time grid as an array, or raise a `ValueError`."""
    grid = real_array("times", times)
    if grid.ndim != 1 or len(grid) < 2:
        raise ValueError(f"times must be a list of at least two numbers, but has the shape {grid.shape}")
    check_entries("times", grid, _LARGEST)
    if not (rises := grid[1:] > grid[:-1]).all():
        k = int(rises.argmin())
        raise ValueError(f"times must increase, but {grid[k]:g} is followed by {grid[k + 1]:g}")
    return grid


def inner_product(mesh: Mesh, times: ArrayLike | None, u: ArrayLike, v: ArrayLike) -> float:
    """Compute the inner product (u, v) = ∫∫ u v dx dt of L²(Q), where Q = Ω × (0, T).

    The integral is exact. Values on the vertices are linear on each cell, and values on the cells are
    constant on each cell. With K time steps, an array with K rows is constant on each time step, and an
    array with K + 1 rows is linear on each time step. A single row is constant in time.

    The solver treats the state and the adjoint as constant on each time step. To get the products that the
    solver uses, pass `state[1:]` and `adjoint[:-1]`.

    Parameters
    ----------
    mesh : Mesh
        The mesh, with V vertices and C cells.
    times : array of shape (K + 1,), or None
        The times, in increasing order. With None, the integral is only over Ω, and each array is one row.
    u, v : array or float
        An array has 1, K or K + 1 rows, and V or C columns. It may also have one column for each vertex in
        `mesh.interior`, and is then zero on the boundary.

    Returns
    -------
    float
        The inner product. For two controls it is the sum of τ · area(cell) · u · v over all cells and steps.

    Raises
    ------
    ValueError
        If an array has the wrong shape or a value that is not finite.

    Examples
    --------
    The gradient of `simulate` belongs to this inner product. The cost is quadratic, so a central difference
    gives its derivative exactly.

    >>> from fracviz import Scenario, simulate
    >>> scenario = Scenario("rotating", level=2)
    >>> d = np.random.default_rng(0).uniform(-0.1, 0.1, (4, 96))
    >>> slope = inner_product(scenario.mesh, scenario.times, simulate(scenario, 0).gradient, d)
    >>> math.isclose(slope, (simulate(scenario, d).cost - simulate(scenario, -d).cost) / 2)
    True
    """
    lengths = np.ones(1) if times is None else np.diff(checked_times(times))
    steps = 0 if times is None else len(lengths)
    first = mesh_values("u", _as_row("u", u, check_mesh(mesh)), mesh, steps)
    second = first if v is u else mesh_values("v", _as_row("v", v, mesh), mesh, steps)

    def in_space(a: Floats, b: Floats) -> Floats:
        if first.on == second.on == "vertices":
            a, b, corners = a[:, mesh.cells], b[:, mesh.cells], mesh.dim + 1
            return ((a * b).sum(2) + a.sum(2) * b.sum(2)) @ mesh.volumes / (corners * (corners + 1))
        a = a if first.on == "cells" else a[:, mesh.cells].mean(axis=2)
        b = b if second.on == "cells" else b[:, mesh.cells].mean(axis=2)
        return (a * b) @ mesh.volumes

    products = in_space(first.step_means(len(lengths)), second.step_means(len(lengths)))
    if steps and len(first.rows) == len(second.rows) == steps + 1:
        products += in_space(np.diff(first.rows, axis=0), np.diff(second.rows, axis=0)) / 12
    return float(lengths @ products)


def norm(mesh: Mesh, times: ArrayLike | None, u: ArrayLike) -> float:
    """Compute the norm ‖u‖ of L²(Q), which is the square root of `inner_product(mesh, times, u, u)`.

    Parameters
    ----------
    mesh : Mesh
        The mesh.
    times : array of shape (K + 1,), or None
        The times, in increasing order. With None, the integral is only over Ω, and each array is one row.
    u : array
        Values on the vertices or on the cells, as in `inner_product`.

    Returns
    -------
    float
        The norm.

    Examples
    --------
    The control cost of a solution is (μ/2)‖Z‖².

    >>> from fracviz import Scenario, solve
    >>> solution = solve(Scenario(mu=0.1, level=2))
    >>> size = norm(solution.mesh, solution.times, solution.control)
    >>> math.isclose(0.1 / 2 * size**2, solution.cost_parts[1])
    True
    """
    return math.sqrt(inner_product(mesh, times, u, u))


def load_vector(mesh: Mesh, f: ArrayLike) -> Floats:
    """Compute the load vector F[i] = ∫ f φᵢ dx, where φᵢ is the hat function of the interior vertex i.

    Parameters
    ----------
    mesh : Mesh
        The mesh, with V vertices, C cells and N interior vertices.
    f : float, or array of shape (V,) or (C,)
        A constant, or values on the vertices or on the cells. A 2-D array gives one result for each row.

    Returns
    -------
    array of shape (N,), or (rows, N)
        The integrals, in the order of `mesh.interior`, like the rows of `stiffness`.

    Examples
    --------
    Solve −u″ = 1 on (−1, 1). The solution is (1 − x²)/2.

    >>> from fracviz import Scenario, stiffness
    >>> mesh = Scenario(domain="interval", level=1).mesh
    >>> np.linalg.solve(stiffness(mesh, 1), load_vector(mesh, 1)).round(6).tolist()
    [0.375, 0.5, 0.375]
    """
    array, corners = _as_row("f", f, check_mesh(mesh)), mesh.dim + 1
    values = mesh_values("f", array, mesh, len(array) if array.ndim == 2 else 0)
    if values.on == "cells":
        means = np.repeat(values.rows[:, :, None], corners, axis=2)
    else:  # This is the mean of f on a cell, weighted by the hat function of each corner.
        at_corners = values.rows[:, mesh.cells]
        means = (at_corners + at_corners.sum(axis=2, keepdims=True)) / (corners + 1)
    parts = means * mesh.volumes[:, None] / corners
    loads = np.array([np.bincount(mesh.cells.ravel(), row.ravel())[mesh.interior] for row in parts], float)
    return loads if array.ndim == 2 else loads[0]


def _as_row(name: str, given: ArrayLike, mesh: Mesh) -> Floats:
    """Return an array as it is, and a number as the same value at every vertex."""
    values = real_array(name, given)
    return values if values.ndim else np.full(len(mesh.points), values)
