"""Test that flat triangles, which SciPy's Delaunay makes on a rotated grid, never cause a wrong result."""

import json
import pickle
import time

import numpy as np
import pytest
from scipy.spatial import Delaunay

from fracviz import InputWarning, Mesh, Scenario, load_scenario, read_mesh, save_scenario, solve, stiffness
from tests.support.meshes import irregular, write

pytestmark = pytest.mark.filterwarnings("ignore::fracviz.InputWarning")


def grid(count, degrees=0.0):
    line, angle = np.linspace(-0.7, 0.7, count), np.radians(degrees)
    rotation = [[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]]
    return np.array([(x, y) for x in line for y in line]) @ rotation


def with_one_sliver(height):
    points = grid(5)
    points[2, 0] += height
    cells = [c for k in range(20) if k % 5 < 4 for c in ((k, k + 5, k + 6), (k, k + 6, k + 1))]
    return points, np.array([*cells, (1, 2, 3)])


def rotated(count):
    points = grid(count, 10).astype("float32")
    return points, Delaunay(points).simplices


def cost(mesh, s, **more):
    return solve(Scenario("II", s, domain=mesh, steps=4, **more)).cost


@pytest.mark.parametrize(
    ("arrays", "s", "count"), [(with_one_sliver(1e-9), 0.1, 5), (rotated(4), 0.25, 4), (rotated(9), 0.75, 9)]
)
def test_flat_cells_are_named_at_once_and_the_advice_works(arrays, s, count):
    message = r"cell \d+ near \(.*\),? (is|are) flat\. .*Mesh\(points, cells, drop_flat=True\)"
    with pytest.warns(InputWarning, match=message):
        mesh = Mesh(*arrays)
    for use in (cost, stiffness, lambda *run: cost(*run, operator="clustered", level=1)):
        with pytest.raises(ValueError, match=message):
            use(mesh, s)
    repaired = Mesh(*arrays, drop_flat=True)
    assert (len(repaired.cells), len(repaired.interior)) == (2 * (count - 1) ** 2, (count - 2) ** 2)
    assert repaired.volumes.sum() == pytest.approx(1.4**2)
    assert np.linalg.eigvalsh(stiffness(repaired, s))[0] > 0.01


def test_a_thin_cell_that_was_solved_correctly_still_is():
    with pytest.warns(InputWarning, match=r"cell 32 .* is nearly flat.*drop_flat=True"):
        assert cost(Mesh(*with_one_sliver(1e-5)), 0.1) == pytest.approx(0.03580, abs=5e-6)


def test_a_flat_cell_inside_the_domain_gets_other_advice():
    points = [(-1, 0), (1, 0), (0, 1), (0, -1), (0, 1e-8)]
    mesh = Mesh(points, [(0, 1, 4), (0, 4, 2), (4, 1, 2), (0, 3, 1)], drop_flat=True)
    with pytest.raises(ValueError, match=r"cell 0 near .* is flat\. Move a corner"):
        stiffness(mesh, 0.5)


@pytest.mark.parametrize("gap", [1e-13, 1e-10, 1e-7])
def test_points_that_almost_coincide_are_joined_by_the_same_advice(gap):
    mesh = irregular()
    points = np.vstack([mesh.points, mesh.points[24] + [gap, gap / 3]])
    cells = Delaunay(points).simplices
    with pytest.raises(ValueError, match="drop_flat=True"):
        cost(Mesh(points, cells), 0.25)
    assert cost(Mesh(points, cells, drop_flat=True), 0.25) == pytest.approx(cost(mesh, 0.25), rel=1e-5)


def test_stored_meshes_with_flat_cells_still_open(tmp_path):
    points, cells = rotated(4)
    wanted = Mesh(points, cells, drop_flat=True)
    domain = {"points": points.tolist(), "cells": cells.tolist()}
    document = {"format": "fracviz-scenario", "version": 1, "scenario": {"domain": domain, "s": 0.3}}
    (tmp_path / "a.json").write_text(json.dumps(document))
    words = f"{len(cells) - 18} flat cells were dropped"
    with pytest.warns(InputWarning, match=words):
        assert load_scenario(tmp_path / "a.json") == Scenario(s=0.3, domain=wanted)
    with pytest.warns(InputWarning, match=words):
        assert read_mesh(write(tmp_path / "a.vtu", points, {"triangle": cells})) == wanted

    class AsReleased:
        def __reduce__(self):
            return Mesh, (points.astype(float), cells.astype(np.int64))

    np.testing.assert_array_equal(pickle.loads(pickle.dumps(AsReleased())).cells, cells)


def test_files_with_nearly_flat_cells_open_whole_with_a_warning(tmp_path):
    mesh = Mesh(*with_one_sliver(1e-4))
    save_scenario(Scenario(domain=mesh), tmp_path / "a.json")
    write(tmp_path / "a.vtu", mesh.points, {"triangle": mesh.cells})
    for read in (lambda: load_scenario(tmp_path / "a.json").domain, lambda: read_mesh(tmp_path / "a.vtu")):
        with pytest.warns(InputWarning, match=r"nearly flat.*Mesh\(mesh.points, mesh.cells, drop_flat=True"):
            assert read() == mesh


def random_points(rng, kind):
    if kind == "cloud":
        return rng.uniform(-1, 1, (rng.integers(10, 120), 2))
    points = grid(rng.integers(3, 13), rng.uniform(0, 90)) * [1, rng.uniform(0.3, 1)]
    if kind == "near twins":
        return np.vstack([points, points[len(points) // 2] + 10 ** rng.uniform(-11, -2, 2)])
    if kind == "decimals":
        return points.round(rng.integers(2, 13))
    return (points + rng.normal(size=2) * 10 ** rng.uniform(-2, 3)).astype(
        "float32" if kind == "single" else float
    )


@pytest.mark.parametrize("kind", ["single", "double", "decimals", "near twins", "cloud"])
def test_every_delaunay_mesh_is_positive_definite_or_is_refused_with_advice(kind):
    stiffness(Mesh(*with_one_sliver(0.1)), 0.5)  # This compiles the kernels.
    rng, solved = np.random.default_rng(2026), 0
    for _ in range(40):
        points, s = random_points(rng, kind), rng.uniform(0.05, 0.99)
        cells = Delaunay(points).simplices
        for drop_flat in (False, True):
            start = time.process_time()  # This is processor time, so other programs do not count.
            try:
                matrix = stiffness(Mesh(points, cells, drop_flat=drop_flat), s)
            except ValueError as error:
                refusal, seconds = str(error), time.process_time() - start
            else:
                scales = np.sqrt(matrix.diagonal())
                assert np.linalg.eigvalsh(matrix / scales / scales[:, None])[0] > 0
                solved += 1
                break
            assert seconds < 1
            assert not drop_flat, refusal
            assert "drop_flat=True" in refusal
    assert solved == 40
