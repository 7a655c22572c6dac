"""Cells smaller than 1e-4 hardly affect the solution, so further refinement must not change the results."""

import numpy as np
import pytest

from fracviz import Mesh, Scenario, solve, stiffness
from fracviz.fem.comparison import interpolation
from fracviz.laplacian import eigen
from fracviz.solver import stages


def radii(smallest, growth=2.0):
    return growth ** -np.arange(round(-np.log(smallest) / np.log(growth)), -1, -1.0)


def chain(x):
    order = np.argsort(x)
    return Mesh(x, np.column_stack([order[:-1], order[1:]]))


def line(smallest, centre=0.1, growth=2.0):
    """Return a mesh of (−1, 1) that is refined toward vertex 0. The meshes below are also refined there."""
    r = radii(smallest, growth)
    return chain(centre + np.concatenate([[0], -(1 + centre) * r, (1 - centre) * r]))


def symmetric_line(smallest):
    return line(smallest, 0.0)


def long_line(smallest):
    """Return a mesh with so many unknowns that the solver does not use its methods for small matrices."""
    return line(smallest, growth=1.08)


def two_points(smallest):
    half = line(smallest).points[:, 0] / 2
    return chain(np.concatenate([half + 0.5, half[half < half.max()] - 0.5]))


def rings(smallest, centre=0.1 + 0.07j, sides=6):
    z = np.append(0, radii(smallest)[:, None] * np.exp(2j * np.pi * np.arange(6) / 6)) + centre
    here = np.arange(1, len(z)).reshape(-1, 6)
    here, beside = here[:, :sides], np.roll(here, -1, axis=1)[:, :sides]
    middle = here[:-1], beside[:-1], here[1:], beside[1:]
    kinds = [(0 * here[0], here[0], beside[0]), middle[:3], middle[1:]]
    cells = np.concatenate([np.stack(corners, axis=-1).reshape(-1, 3) for corners in kinds])
    return Mesh(np.column_stack([z.real, z.imag]), cells)


def symmetric_rings(smallest):
    return rings(smallest, 0)


def corner(smallest):
    return rings(smallest, sides=4)


def run(mesh, s, operator="modal"):
    return Scenario("II", s=s, domain=mesh, steps=2, operator=operator)


def cost(solution):
    return (solution.tracking + solution.effort).sum()


@pytest.mark.parametrize(
    ("make", "smallest", "s", "operator"),
    [
        *[
            (make, 2e-9, s, "modal")
            for make in (line, symmetric_line, rings, symmetric_rings)
            for s in (0.05, 0.95)
        ],
        (long_line, 1e-7, 0.95, "modal"),
        (corner, 2e-9, 0.95, "modal"),
        (line, 2e-9, 0.05, "clustered"),
        (two_points, 1e-8, 0.75, "clustered"),
        (rings, 2e-9, 0.05, "clustered"),
    ],
)
def test_the_solution_converges_under_local_refinement(make, smallest, s, operator):
    coarse_result, fine_result = solve(run(make(1e-5), s)), solve(run(make(smallest), s, operator))
    assert fine_result.converged
    assert cost(fine_result) == pytest.approx(cost(coarse_result), rel=2e-5)
    if make is not corner:  # At a corner, each refinement makes the state fall to zero more steeply.
        tiny = np.linalg.norm(fine_result.mesh.points - fine_result.mesh.points[0], axis=1) < 1e-5
        assert np.abs(fine_result.state[:, tiny] - coarse_result.state[:, :1]).max() < 1e-4


@pytest.mark.parametrize("make", [line, rings])
def test_the_lowest_eigenvalues_converge_under_local_refinement(make):
    coarse_result, fine_result = (
        np.sort(stages.modes(run(make(h), 0.95)).eigenvalues)[:4] for h in (1e-4, 2e-9)
    )
    np.testing.assert_allclose(fine_result, coarse_result, rtol=2e-5)


def test_both_ends_of_a_wide_spectrum_keep_their_digits():
    scales = np.logspace(0, -9, 20)[7 * np.arange(20) % 20]
    A = 2 * np.eye(20) - np.eye(20, k=1) - np.eye(20, k=-1)
    values, _ = eigen.eigenpairs(A.copy(), np.diag(scales**2))
    assert np.log(values).sum() == pytest.approx(np.log(21 / np.prod(scales**2)), abs=1e-5)
    assert (1 / values).sum() == pytest.approx(np.linalg.inv(A).diagonal() @ scales**2, rel=1e-6)


def test_rows_of_tiny_hats_are_those_of_a_finer_mesh_restricted():
    coarse = line(1e-9)
    A, P = stiffness(coarse, 0.05), interpolation(coarse, coarse.refined())
    assert (np.abs(P.T @ stiffness(coarse.refined(), 0.05) @ P - A) / A.diagonal()).max() < 1e-5


@pytest.mark.parametrize("operator", ["modal", "clustered"])
@pytest.mark.parametrize(
    ("mesh", "s"),
    [
        (line(1e-14), 0.5),
        (long_line(5e-11), 0.95),
        (chain(np.append(np.linspace(-1, 1, 17), [0.1, 0.1 + 1e-9, -0.3, -0.3 + 1e-9])), 0.05),
    ],
    ids=["extreme ratio", "many tiny cells", "abrupt"],
)
def test_a_mesh_with_large_rounding_errors_is_refused(mesh, s, operator):
    with pytest.raises(ValueError, match=r"ratio of the mesh's diameter .* make the narrowest cells wider"):
        solve(run(mesh, s, operator))


def test_a_thin_triangle_is_accepted_until_rounding_errors_are_too_large():
    def cost(width):
        points = [(-1, -1), (1, -1), (1, 1), (-1, 1), (0, 0), (0, -width)]
        cells = [(0, 1, 5), (0, 5, 4), (1, 4, 5), (1, 2, 4), (2, 3, 4), (3, 0, 4)]
        return solve(Scenario("II", 0.5, domain=Mesh(points, cells), steps=4)).cost

    assert cost(3e-6) == pytest.approx(cost(1e-4), rel=1e-6)
    with pytest.raises(ValueError, match="make the narrowest cells wider"):
        cost(1e-7)


def test_a_tiny_cell_beside_a_large_one_is_not_taken_for_an_overlap():
    meshes = Mesh([-1, 0, 1e-10, 1], [(0, 1), (1, 2), (2, 3)]), Mesh([-1, 0, 1], [(0, 1), (1, 2)])
    split, whole = (solve(Scenario("II", 0.95, domain=mesh, steps=4)).cost for mesh in meshes)
    assert split == pytest.approx(whole, rel=1e-4)
