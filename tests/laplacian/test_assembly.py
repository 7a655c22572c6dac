from decimal import Decimal, localcontext

import numba
import numpy as np
import pytest
from scipy.linalg import eigvalsh
from scipy.special import gamma

from fracviz import Mesh, Scenario, stiffness
from fracviz.fem.comparison import interpolation
from fracviz.fem.space import Space, mass_matrix
from fracviz.laplacian.assembly import assemble
from fracviz.laplacian.edge_integrals import _power, power_table, rules
from fracviz.laplacian.eigen import eigenpairs
from fracviz.laplacian.modes import Modes, decompose
from fracviz.mesh.ball import disc, interval
from fracviz.mesh.domains import DOMAINS
from fracviz.mesh.symmetry import find_symmetry, no_symmetry
from fracviz.solver import stages
from tests.support.meshes import irregular, renumbered

THIN = Mesh(irregular().points * [1, 0.01], irregular().cells)


@pytest.mark.parametrize("s", ["0.25", "0.75"])
@pytest.mark.parametrize("index", [0, 1])
def test_matrices_match_the_reference(stiffness_cases, index, s):
    case = stiffness_cases[index]
    mesh, expected = Mesh(case["points"], case["cells"]), np.array(case["stiffness"][s])
    assert mesh.interior.tolist() == case["interior"]
    assert np.abs(stiffness(mesh, float(s)) - expected).max() < 1e-7 * np.abs(expected).max()


@pytest.mark.parametrize("exponent", [0.01, 0.5, 0.99])
def test_the_power_function(rng, exponent):
    x, table = 2.0 ** rng.uniform(-120, 1, 500), power_table(exponent)
    compiled = numba.njit(_power)
    np.testing.assert_allclose([compiled(value, table) for value in x], x**exponent, rtol=3e-14)


@pytest.mark.parametrize("s", [0.05, 0.95])
@pytest.mark.parametrize("mesh", [disc(4), disc(3, 2), THIN], ids=["uniform", "graded", "thin"])
def test_the_quadrature_is_as_good_as_a_high_order_one(mesh, s):
    fine = assemble(mesh, s, rules=rules((6, 8, 16), 1e-15))
    assert np.abs(eigvalsh(assemble(mesh, s), fine) - 1).max() < 1e-6


@pytest.mark.parametrize("mesh", [irregular(), interval(3, 1.5)], ids=repr)
def test_scaling_and_translation(mesh):
    moved, expected = (
        Mesh(300 * mesh.points + 1000, mesh.cells),
        300 ** (mesh.dim - 0.6) * stiffness(mesh, 0.3),
    )
    np.testing.assert_allclose(stiffness(moved, 0.3), expected, atol=1e-9 * expected.max())


def test_the_coarse_matrix_is_the_fine_one_restricted():
    coarse = irregular(5)
    P = interpolation(coarse, coarse.refined())
    np.testing.assert_allclose(P.T @ stiffness(coarse.refined(), 0.4) @ P, stiffness(coarse, 0.4), atol=1e-9)


def test_far_entries_of_a_graded_interval_keep_their_digits():
    mesh, s = interval(10, 1.7), 0.05
    x = [Decimal(value) for value in mesh.points[:, 0]]
    with localcontext(prec=60):

        def jumps(i):
            left, right = 1 / (x[i] - x[i - 1]), 1 / (x[i + 1] - x[i])
            return zip(x[i - 1 : i + 2], (left, -left - right, right), strict=True)

        total = sum(
            a * b * abs(p - q) ** (3 - 2 * Decimal(s)) for p, a in jumps(1) for q, b in jumps(len(x) - 2)
        )
    constant = gamma(s + 0.5) / (4 ** (1 - s) * np.sqrt(np.pi) * gamma(2 - s) * (3 - 2 * s) * (1 - 2 * s))
    assert stiffness(mesh, s)[0, -1] == pytest.approx(constant * float(total), rel=1e-9, abs=0)


@pytest.mark.parametrize(
    "mesh", [disc(3), disc(2, 2), interval(4), DOMAINS["two-discs"].mesh(3, 1)], ids=repr
)
def test_blocks_and_the_whole_agree_to_rounding(mesh, rng):
    space, loads, results = Space(mesh), rng.standard_normal((len(mesh.interior), 3)), []
    for symmetry in (find_symmetry(mesh), no_symmetry(mesh)):
        modes = Modes(symmetry, decompose(space, symmetry, 0.6))
        results.append(
            (np.sort(modes.eigenvalues), modes.nodal(modes.march(modes.forcing(loads), 0.1, False, None)))
        )
    np.testing.assert_allclose(results[0][0], results[1][0], rtol=1e-11)
    np.testing.assert_allclose(results[0][1], results[1][1], atol=1e-11 * np.abs(results[1][1]).max())


@pytest.mark.parametrize("s", ["0.1", "0.25", "0.5", "0.75", "0.9"])
@pytest.mark.parametrize(("domain", "levels", "gap"), [("disc", (3, 4), 0.012), ("interval", (7, 8), 0.001)])
def test_eigenvalues_fall_toward_the_reference(reference, domain, levels, gap, s):
    exact = np.array(reference["eigenvalues"][domain][s])
    found = [
        np.sort(stages.modes(Scenario(s=float(s), domain=domain, level=level)).eigenvalues)
        for level in levels
    ]
    coarse, fine = (values[[0, 1, 3] if domain == "disc" else [0, 1]] / exact - 1 for values in found)
    assert (fine > 0).all()
    assert (fine < gap).all()
    assert (fine < 0.56 * coarse).all()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("domain", "level"), [("disc", 2), ("l-shape", 4), ("two-discs", 5), ("interval", 8)]
)
def test_eigenpairs_in_any_numbering_are_those_of_scipy(rng, domain, level):
    mesh = renumbered(DOMAINS[domain].mesh(level, 1.0), rng)
    A, M = assemble(mesh, 0.4), mass_matrix(mesh).toarray()
    values, vectors = eigenpairs(A.copy(), M.copy())
    np.testing.assert_allclose(values, eigvalsh(A, M), rtol=1e-11)
    np.testing.assert_allclose(vectors @ M @ vectors.T, np.eye(len(A)), atol=1e-12)
    np.testing.assert_allclose(vectors @ A @ vectors.T, np.diag(values), atol=1e-10)


@pytest.mark.parametrize(
    "mesh", [disc(3), disc(2, 2), interval(4, 2), *(DOMAINS[name].mesh(3, 1) for name in DOMAINS)], ids=repr
)
def test_half_of_the_pairs_give_the_representatives_rows(mesh):
    symmetry, whole = find_symmetry(mesh), stiffness(mesh, 0.3)
    for images in (symmetry.images, None):
        rows = assemble(mesh, 0.3, symmetry.representatives, images=images)
        np.testing.assert_allclose(rows, whole[symmetry.representatives], atol=1e-9 * whole.max())
