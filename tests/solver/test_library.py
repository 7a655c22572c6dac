"""The pieces from which a user builds a method: matrices, modes, inner products, results and progress."""

import pickle
from dataclasses import replace

import numpy as np
import pytest
import scipy.linalg
from scipy import sparse

import fracviz
from fracviz import Mesh, Scenario, convergence, eigenmodes, inner_product, norm, simulate, solve, sweep
from fracviz.export.formats import export
from fracviz.solver import cache, stages

RUN = Scenario("rotating", s=0.5, level=2)
ROD = Mesh(np.linspace(0, np.pi, 41), [[i, i + 1] for i in range(40)])
SQUARE = Scenario(domain="square", level=2).mesh


@pytest.mark.parametrize("mesh", [RUN.mesh, ROD, Scenario(domain="l-shape", level=2).mesh], ids=str)
@pytest.mark.parametrize("s", [0.3, 1])
def test_the_modes_solve_the_eigenproblem_of_the_two_matrices(mesh, s):
    A, M = fracviz.stiffness(mesh, s), fracviz.mass_matrix(mesh)
    assert sparse.issparse(M)
    values, modes = eigenmodes(mesh, s, 7)
    V = modes[:, mesh.interior].T
    np.testing.assert_allclose(values, scipy.linalg.eigvalsh(A, M.toarray())[:7], rtol=1e-6)
    np.testing.assert_allclose(A @ V, M @ V * values, atol=1e-6)
    np.testing.assert_allclose(V.T @ M @ V, np.eye(7), atol=1e-10)
    assert (V[:, 0] > 0).all()
    assert not modes[:, mesh.boundary].any()


def test_the_modes_belong_to_the_mesh_as_it_is():
    far = Mesh(1000 + ROD.points, ROD.cells)
    values, modes = eigenmodes(far, 1, 2)
    np.testing.assert_allclose(values, [1, 4], rtol=3e-3)
    np.testing.assert_allclose(modes[0], np.sqrt(2 / np.pi) * np.sin(ROD.points[:, 0]), atol=1e-3)


def test_the_stiffness_matrix_has_the_digits_that_deustotech_published():
    mesh = Mesh(np.linspace(-1, 1, 22), [[i, i + 1] for i in range(21)])
    published = [5.551728, -2.242487, -0.359689, -0.077115, -0.033148]
    np.testing.assert_allclose(fracviz.stiffness(mesh, 0.8)[0, :5], published, atol=1e-6)


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: eigenmodes(ROD, 0.5, 40), ValueError, "n must be a whole number from 1 to 39"),
        (lambda: eigenmodes(ROD, 2, 1), ValueError, "s must be a number"),
        (lambda: eigenmodes(Mesh([0, 1], [[0, 1]]), 1, 1), ValueError, "no interior vertex"),
        (lambda: eigenmodes(RUN, 0.5, 1), TypeError, r"not Scenario\. Pass its attribute \.mesh"),
        (lambda: fracviz.mass_matrix((ROD.points, ROD.cells)), TypeError, r"fracviz\.Mesh\(points, cells\)"),
        (lambda: norm(ROD, [0, 1], np.ones(7)), ValueError, r"u has the shape \(7,\)"),
        (
            lambda: norm(ROD, [0, 2, 1], np.ones(41)),
            ValueError,
            "times must increase, but 2 is followed by 1",
        ),
        (lambda: norm(ROD, 1, np.ones(41)), ValueError, "at least two numbers"),
        (lambda: solve(RUN, progress="yes"), TypeError, "progress must be True, False or a function"),
    ],
)
def test_bad_arguments_name_the_cause(call, error, message):
    with pytest.raises(error, match=message):
        call()


def test_modes_that_do_not_fit_in_memory_are_refused(monkeypatch):
    monkeypatch.setattr("fracviz.solver.matrices.machine_memory", lambda: 1000)
    with pytest.raises(ValueError, match=r"39 unknowns need about .* use a coarser mesh"):
        eigenmodes(ROD, 0.5, 1)


def test_the_inner_product_is_exact_for_every_kind_of_array():
    times = np.array([0, 0.3, 1])
    x, right = SQUARE.points[:, 0], 1.0 * (SQUARE.centres[:, 0] > 0)
    early = np.outer([1, 0], right)
    assert SQUARE.volumes @ (SQUARE.centres[:, 0] * right) == pytest.approx(1)
    for u, v, integral in [
        (np.outer(times, x), np.outer(times, x), 4 / 9),
        (np.outer(times, x), x, 2 / 3),
        (np.outer(times, x), early, 0.045),
        (early, right, 0.6),
        (early, 2, 1.2),
        (np.outer(times, right), np.outer(1 - times, x), 1 / 6),
    ]:
        assert inner_product(SQUARE, times, u, v) == pytest.approx(integral)
        assert inner_product(SQUARE, times, v, u) == pytest.approx(integral)
    assert norm(SQUARE, times, np.outer(times, x)) == pytest.approx(2 / 3)


def test_the_public_pieces_rebuild_the_solvers_time_stepping(rng):
    mesh, control, source = RUN.mesh, rng.normal(size=(4, 96)), rng.normal(size=61)
    A, M, U = fracviz.stiffness(mesh, RUN.s), fracviz.mass_matrix(mesh), np.zeros(37)
    for F in fracviz.load_vector(mesh, control) + fracviz.load_vector(mesh, source):
        U = np.linalg.solve(M + A / 4, M @ U + F / 4)
    final = simulate(replace(RUN, problem="custom", source=source), control, clip=False).state[-1]
    np.testing.assert_allclose(U, final[mesh.interior], atol=1e-7)
    assert norm(mesh, None, final) == pytest.approx(np.sqrt(U @ M @ U))
    assert simulate(RUN, control[0]).cost == simulate(RUN, control[[0] * 4]).cost


def test_the_adjoint_is_the_adjoint_in_this_inner_product(rng):
    empty, z, y = replace(RUN, problem="custom"), rng.normal(size=(4, 96)), rng.normal(size=(4, 61))
    state = simulate(empty, z, clip=False).state[1:]
    adjoint = simulate(replace(empty, target=-y), 0).adjoint[:-1]
    assert inner_product(RUN.mesh, RUN.times, state, y) == pytest.approx(
        inner_product(RUN.mesh, RUN.times, z, adjoint)
    )


def test_a_result_offers_its_target_and_its_bounds():
    (x, y), t = RUN.mesh.points.T, np.pi * RUN.times[:, None]
    for run in (RUN, replace(RUN, problem="custom", target="x cos(pi t) + y sin(pi t)")):
        for result in (solve(run), simulate(run, 0)):
            np.testing.assert_allclose(result.target, x * np.cos(t) + y * np.sin(t), atol=1e-14)
            np.testing.assert_array_equal(result.bounds, [np.full((4, 96), -0.5), np.full((4, 96), 0.5)])
    assert solve(RUN).exact is None
    inside = solve(replace(RUN, problem="custom", target="r < 1")).target
    np.testing.assert_array_equal(inside, np.ones((5, 61)))


def test_the_exact_solution_is_that_of_the_paper():
    solution = solve(Scenario("I", s=0.25, level=2))
    mesh, t, exact = solution.mesh, solution.times[:, None], solution.exact
    weight = np.maximum(1 - (mesh.points**2).sum(axis=1), 0).round(12) ** 0.25
    np.testing.assert_allclose(exact.state, np.cos(t) * mesh.points[:, 0] * weight, atol=1e-10)
    np.testing.assert_allclose(exact.adjoint, -0.1 * np.sin(1 - t) * weight, atol=1e-10)
    free = np.sin(1 - (t[1:] + t[:-1]) / 2) * (1 - (mesh.centres**2).sum(axis=1)) ** 0.25
    np.testing.assert_allclose(exact.control, np.minimum(free, 0.5))


def test_a_simulation_plots_as_a_solution_does():
    solution = solve(RUN)
    simulation = simulate(RUN, solution.control)
    np.testing.assert_array_equal(simulation.active, solution.active)
    for name in ("state", "control", "adjoint", "target", "active"):
        ours, theirs = (each.plot(name, 0.5).dimension_values(3) for each in (simulation, solution))
        np.testing.assert_allclose(ours, theirs, atol=1e-9)
    np.testing.assert_array_equal(simulation.plot("gradient", 0.5)["gradient"], simulation.gradient[1])
    np.testing.assert_allclose(simulation.curves().get(0)["y"], solution.curves().get(0)["y"])
    assert "z̄" not in simulation.plot("control").label


def test_a_simulation_keeps_its_values_whatever_happens_later(cold):
    control = np.full((4, 96), 0.3)
    simulation = simulate(RUN, control, clip=False)
    control[:] = 0
    cache.clear()
    for each in (pickle.loads(pickle.dumps(simulation)), simulation):
        np.testing.assert_array_equal(each.control, 0.3)
        np.testing.assert_array_equal(each.state, simulate(RUN, 0.3).state)
        assert not any(array.flags.writeable for array in (each.state, each.adjoint, each.gradient))


def test_a_repeated_simulation_prepares_once_for_each_operator(cold, count_calls):
    calls = count_calls(stages, "initial_loads")
    first = simulate(RUN, 0.2)
    simulate(RUN, 0.1)
    assert len(calls) == 1
    flipped = pickle.loads(pickle.dumps(stages.operator(RUN)))
    flipped.vectors = [-vectors for vectors in flipped.vectors]
    cache.put(stages.operator_key(RUN), flipped)
    assert simulate(RUN, 0.2).cost == pytest.approx(first.cost)


def test_a_study_and_a_sweep_give_tables():
    study = convergence(Scenario(), [1, 2, 3])
    table = study.to_dataframe()
    assert table["level"].tolist() == [1, 2, 3]
    np.testing.assert_array_equal(table["state"], study.errors["state"])
    np.testing.assert_array_equal(table["control_rate"], [np.nan, *study.rates["control"]])
    assert np.isnan(convergence(Scenario(), [1]).to_dataframe()["control_rate"]).all()

    solutions = pickle.loads(pickle.dumps(sweep(Scenario(level=1), problem=["I", "II"], mu=[1, 0.1])))
    table = solutions.to_dataframe()
    assert isinstance(solutions, list)
    assert table[["problem", "mu"]].values.tolist() == [["I", 1], ["I", 0.1], ["II", 1], ["II", 0.1]]
    np.testing.assert_allclose(
        table["tracking_cost"] + table["control_cost"], [each.cost for each in solutions]
    )
    np.testing.assert_array_equal(table["control_error"][1:3], [solutions[1].errors["control"], np.nan])
    assert "<td>x&lt;y</td>" in sweep(Scenario("custom", level=2), target=["x<y"])._repr_html_()


@pytest.mark.parametrize(
    "work",
    [
        lambda **more: solve(RUN, **more),
        lambda **more: simulate(RUN, 0, **more),
        lambda **more: sweep(RUN, mu=[1, 2], **more),
        lambda **more: convergence(RUN, [1, 2], **more),
        lambda **more: eigenmodes(ROD, 0.5, 1, **more),
        lambda **more: export(RUN, "a.npz", overwrite=True, **more),
    ],
)
def test_progress_true_shows_one_bar_on_standard_error(work, cold, capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    work(progress=True)
    out, bar = capsys.readouterr()
    assert (out, bar.count("\n")) == ("", 1)
    assert bar.split("\r")[-1].startswith("100%")
    assert len({line.partition("| ")[2].strip() for line in bar.split("\r")} - {""}) >= 3
    work(progress=False)
    assert capsys.readouterr() == ("", "")


def test_the_bar_of_a_failed_solve_does_not_say_finished(capsys):
    with pytest.raises(ValueError, match="not finite"):
        solve(Scenario("custom", level=1, target="log(x)"), progress=True)
    assert capsys.readouterr().err.split("\r")[-1].strip().endswith("stopped")
