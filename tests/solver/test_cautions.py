"""The library warns wherever the page or a command does."""

import pickle
import warnings
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest

from fracviz import (
    InputWarning,
    Mesh,
    Scenario,
    convergence,
    read_mesh,
    save_scenario,
    simulate,
    solve,
    stiffness,
    sweep,
)
from fracviz.cli.main import main
from fracviz.export.formats import export
from tests.support.meshes import irregular, write

ROD = Mesh(np.linspace(0, np.pi, 33), [[i, i + 1] for i in range(32)])


def polar_grid(inner=0.3):
    """Return a polar mesh with points at both θ = 0 and θ = 2π, which differ only by rounding."""
    r, angle = np.meshgrid(np.linspace(inner, 1, 5), np.linspace(0, 2 * np.pi, 13), indexing="ij")
    cells = [c for k in range(52) if k % 13 < 12 for c in ([k, k + 13, k + 14], [k, k + 14, k + 1])]
    return np.column_stack([(r * np.cos(angle)).ravel(), (r * np.sin(angle)).ravel()]), cells


def warned(call, *arguments, **options):
    """Return the result and the warnings' texts. Each warning must point at this file."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", InputWarning)
        result = call(*arguments, **options)
    assert {(each.category, each.filename) for each in caught} <= {(InputWarning, __file__)}
    return result, [str(each.message) for each in caught]


def test_a_moved_mesh_warns_and_the_advice_gives_the_right_value():
    run = Scenario("custom", 1, domain=ROD, initial="sin(x)", lower=0, upper=0, steps=200)
    for _ in range(2):  # The second solve comes from the cache.
        _, (message,) = warned(solve, run)
        assert 'placement="as-given"' in message
    solution, messages = warned(solve, replace(run, placement="as-given"))
    assert (solution.state[-1].max(), messages) == (pytest.approx(0.3688, abs=5e-5), [])
    assert warned(solve, replace(run, placement="fit"))[1] == []


def test_doubled_points_warn_and_can_be_welded_or_kept():
    def cost(mesh):
        return solve(Scenario("custom", domain=mesh, target="1", mu=0.01, lower=-np.inf, upper=np.inf)).cost

    ring = Mesh(*polar_grid())
    for call, arguments in ((cost, ()), (stiffness, (0.5,))):
        _, (message,) = warned(call, ring, *arguments)
        assert "mesh.welded()" in message
    assert warned(cost, ring.welded()) == (pytest.approx(0.7780, abs=5e-5), [])
    kept = pickle.loads(pickle.dumps(Mesh(*polar_grid(), keep_doubled=True)))
    assert warned(cost, kept) == (pytest.approx(0.8526, abs=5e-5), [])
    assert warned(stiffness, kept.refined(), 0.5)[1] == []


def test_a_polar_grid_with_its_centre_becomes_a_whole_disc():
    disc = Mesh(*polar_grid(inner=0), drop_flat=True).welded()
    assert (len(disc.interior), len(disc.boundary), disc.volumes.sum()) == (37, 12, pytest.approx(3))
    assert warned(solve, Scenario("II", domain=disc))[1] == []


@pytest.mark.parametrize(
    ("run", "words"),
    [
        (Scenario("II", domain=ROD, steps=2), "was moved"),
        (Scenario("custom", level=2, target="1 - |x|^2"), "In the target: |x| is the modulus"),
        (Scenario("custom", level=2, target="x>0 ^ y>0"), "For an exclusive or, add brackets"),
        (Scenario("custom", level=2, source="sin(100 t)", steps=4), "The source varies within a step (0.25)"),
    ],
    ids=["moved", "modulus", "caret", "unresolved"],
)
def test_every_way_to_solve_warns_once(run, words, tmp_path):
    with ThreadPoolExecutor(2) as pool:
        for call, arguments, options in [
            (solve, (), {}),
            (simulate, (0,), {}),
            (sweep, (), {"mu": [0.1, 1]}),
            (sweep, (pool,), {"mu": [0.1, 1]}),
            (convergence, ([1, 2], "space"), {}),
            (export, (tmp_path / "a.npz",), {}),
        ]:
            _, messages = warned(call, run, *arguments, **options)
            assert [words in sentence for sentence in messages] == [True], (call, messages)


def test_a_doubtful_control_warns_and_ordinary_input_does_not():
    _, (message,) = warned(simulate, Scenario(level=2), "1 - |x|")
    assert message.startswith("In the control: |x| is the modulus")
    for run in (Scenario(level=2), Scenario("custom", target="(r<0.5) t"), Scenario(domain=irregular())):
        assert warned(solve, run)[1] == []


def test_points_that_the_cells_leave_out_warn_only_inside_the_domain():
    mesh = irregular(3)
    _, (message,) = warned(stiffness, Mesh([*mesh.points, (0.3, 0.4), (5, 5)], mesh.cells), 0.5)
    assert message.startswith("The cells leave out 1 of the 11 points")
    assert warned(stiffness, Mesh([*mesh.points, mesh.points[4], (5, 5)], mesh.cells), 0.5)[1] == []


def test_reading_a_file_warns_if_the_mesh_is_turned(tmp_path):
    mesh = irregular(3)
    path = write(tmp_path / "a.vtu", mesh.points[:, [0, 1, 1]], {"triangle": mesh.cells})
    assert warned(read_mesh, path)[1] == ["a.vtu: It was centred and turned into the xy-plane."]


def test_the_commands_say_each_thing_once_in_their_own_words(tmp_path, capsys):
    points, cells = polar_grid()
    run = Scenario("custom", domain=Mesh(5 * points, cells), source="sin(100 t)", steps=4)
    save_scenario(run, tmp_path / "a.json")
    compared = ["export", str(tmp_path / "a.png"), "--compare", "s=0.5"]
    for command in (["solve", "--json"], ["export", str(tmp_path / "a.npz")], compared):
        assert main([*command, "--scenario", str(tmp_path / "a.json")]) == 0
        err = capsys.readouterr().err
        assert [err.count(words) for words in ("as-given", "slit", "varies within a step")] == [1, 1, 1]
