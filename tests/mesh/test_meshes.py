import pickle

import numpy as np
import pytest

from fracviz import Mesh, Scenario
from fracviz.fem.quadrature import quadrature
from fracviz.fem.space import mass_matrix
from fracviz.mesh.ball import disc, interval
from fracviz.mesh.conformity import check_conforming
from fracviz.mesh.domains import DOMAINS
from fracviz.mesh.symmetry import find_symmetry
from fracviz.solver import stages
from fracviz.solver.capacity import size
from tests.support.meshes import irregular

TRIANGLE = [[0, 0], [1, 0], [0, 1]]


def test_the_disc_is_the_reference_mesh(stiffness_cases):
    case = stiffness_cases[0]
    np.testing.assert_allclose(disc(2).points, case["points"], atol=1e-14)
    assert set(map(frozenset, disc(2).cells.tolist())) == set(map(frozenset, case["cells"]))


@pytest.mark.parametrize(
    ("name", "measure"),
    [
        ("disc", np.pi),
        ("interval", 2),
        ("square", 4),
        ("l-shape", 3),
        ("annulus", 8 * np.pi / 9),
        ("two-discs", 0.405 * np.pi),
    ],
)
def test_domains_conform_and_have_their_measure(name, measure):
    mesh = DOMAINS[name].mesh(4, 1.0)
    check_conforming(mesh)
    assert mesh.volumes.sum() == pytest.approx(measure, rel=4e-3)
    largest = max(block.size for block in find_symmetry(mesh).blocks)
    assert largest / len(mesh.interior) == pytest.approx(DOMAINS[name].largest_block, rel=0.1)


@pytest.mark.parametrize("level", [1, 3])
@pytest.mark.parametrize(
    "fields",
    [*({"domain": name} for name in DOMAINS), {"grading": 1.5}, {"grading": 2}, {"domain": irregular()}],
)
def test_sizes_are_known_without_building_the_mesh(fields, level):
    scenario = Scenario(level=level, **fields)
    mesh = stages.space(scenario).mesh
    assert (size(scenario).unknowns, size(scenario).cells) == (len(mesh.interior), len(mesh.cells))


@pytest.mark.parametrize("grading", [1.2, 1.5, 2])
@pytest.mark.parametrize("level", [3, 5])
def test_graded_discs_are_as_the_paper_defines_them(level, grading):
    mesh, h = disc(level, grading), 2.0**-level
    check_conforming(mesh)
    distance = 1 - np.linalg.norm(mesh.points[mesh.cells], axis=2).max(axis=1)
    prescribed = np.where(distance < 1e-12, h**grading, h * np.abs(distance) ** (1 - 1 / grading))
    assert (mesh.diameters / prescribed).min() > 0.9
    assert (mesh.diameters / prescribed).max() < 5
    assert (mesh.diameters**2 / mesh.volumes).max() < 6
    assert [block.copies for block in find_symmetry(mesh).blocks] == [2, 2, 1, 1, 1, 1]


@pytest.mark.parametrize(
    "mesh", [disc(1), disc(3), interval(3), DOMAINS["square"].mesh(2, 1), irregular()], ids=repr
)
def test_the_symmetry_basis_is_orthonormal_and_splits_the_mass_matrix(mesh):
    symmetry, M = find_symmetry(mesh), mass_matrix(mesh)
    whole = np.hstack([block.basis.toarray() for block in symmetry.blocks])
    np.testing.assert_allclose(whole @ whole.T, np.eye(len(mesh.interior)), atol=1e-14)
    rebuilt = sum(
        b.basis @ np.kron(symmetry.reduce(M[symmetry.representatives], b), np.eye(b.copies)) @ b.basis.T
        for b in symmetry.blocks
    )
    np.testing.assert_allclose(rebuilt, M.toarray(), atol=1e-15)


def test_a_nearly_symmetric_mesh_is_not_taken_for_symmetric():
    points = disc(2).points.copy()
    points[8, 0] += 1e-10
    assert len(find_symmetry(Mesh(points, disc(2).cells)).blocks) == 1


def test_quadrature_is_exact_for_quartics_and_resolves_the_boundary_layer():
    rule = quadrature(irregular())
    x, y = rule.points.T
    assert rule.weights @ (x**2 * y**2 + y**4 + x**3) == pytest.approx(4 / 9 + 4 / 5, rel=1e-13)
    assert rule.weights @ (1 - x) ** 0.25 == pytest.approx(2 * 2**1.25 / 1.25, rel=2e-5)


def test_a_mesh_is_an_immutable_value():
    mesh = disc(1)
    copy = pickle.loads(pickle.dumps(mesh))
    assert copy == mesh != disc(2)
    assert hash(copy) == hash(mesh)
    with pytest.raises(ValueError, match="read-only"):
        copy.points[0] = 1


@pytest.mark.parametrize(
    ("points", "cells", "cause"),
    [
        (np.eye(3), [[0, 1, 2]], "points must have shape"),
        ("abc", [[0, 1, 2]], "points must be an array"),
        ([[0, 0], [1, 0], [0, np.nan]], [[0, 1, 2]], "point 2"),
        (TRIANGLE, [[0, 1, 3]], "from 0 to 2"),
        (TRIANGLE, [[0, 1]], r"shape \(C, 3\)"),
        (TRIANGLE, [[0, 1, 1.5]], "whole numbers"),
        ([[0, 0], [1, 0], [2, 0]], [[0, 1, 2]], "degenerate"),
        ([*TRIANGLE, [1, 1], [0, -1]], [[0, 1, 2], [0, 1, 3], [0, 1, 4]], "more than two cells"),
    ],
)
def test_bad_arrays_are_named(points, cells, cause):
    with pytest.raises(ValueError, match=cause):
        Mesh(points, cells)
