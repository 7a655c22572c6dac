"""Input that is typical of NumPy users gives the right value, or a message that says how to correct it."""

import numpy as np
import pytest

from fracviz import Mesh, Scenario, Stroke, convergence, save_scenario, solve, stiffness, sweep
from fracviz.formula.parser import parse
from fracviz.formula.plain import plain
from tests.support.meshes import in_space, irregular

MESH = irregular(3)


def test_a_single_value_in_a_sweep_holds_for_every_run():
    runs = sweep(Scenario(level=2), problem="II", mu=[1, 0.1])
    assert [run.scenario.problem for run in runs] == ["II", "II"]
    assert [run.cost for run in runs] == pytest.approx([0.04249, 0.02981], abs=5e-6)


@pytest.mark.parametrize(
    ("problem", "name", "value"),
    [
        ("custom", "target", "xy"),
        ("custom", "strokes", (Stroke(1, 0.25, [(0, 0)]),)),
        ("exact", "u_mode", (1, 2)),
        ("II", "domain", MESH),
        ("II", "steps", None),
        ("II", "s", np.float64(0.5)),
    ],
)
def test_a_sweep_does_not_split_one_value(problem, name, value):
    for given in (value, [value]):
        (run,) = sweep(Scenario(problem, level=1), **{name: given})
        assert getattr(run.scenario, name) == value


def test_values_within_rounding_are_accepted():
    assert [run.scenario.s for run in sweep(Scenario(level=1), s=np.arange(0.1, 1.01, 0.3))][-1] == 1
    assert Scenario(steps=0.3 / 0.1).steps == 3
    assert Scenario(s=np.float32(0.01), level=np.array(2)) == Scenario(s=0.01, level=2)
    assert Scenario(lower=0.1 + 0.2, upper=0.3) == Scenario(lower=0.3, upper=0.3)
    assert Scenario("custom", target=np.float32(1), source=np.int64(2)) == Scenario(
        "custom", target=1, source=2
    )
    assert Scenario("exact", u_mode=np.array([1, 2])).u_mode == (1, 2)


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"s": 1.0000002}, "to 1, not 1.0000002"),
        ({"steps": 2.999999}, "not 2.999999"),
        ({"lower": 0.3000001, "upper": 0.3}, "lower is 0.3000001 and upper is 0.3"),
        ({"mu": 0}, "not 0"),
        ({"steps": 10**400}, "not 1000"),
    ],
)
def test_a_refusal_shows_the_digits_that_matter(fields, words):
    with pytest.raises(ValueError, match=words):
        Scenario(**fields)


def test_a_caret_between_comparisons_is_numpys_exclusive_or():
    assert solve(Scenario("custom", level=2, target="(x>0)^(y>0)")).cost == pytest.approx(0.6767, abs=5e-5)


def test_exclusive_or_binds_as_in_numpy():
    x, y, t = np.meshgrid(*[[-1.0, 1.0]] * 3)
    a, b, c = x > 0, y > 0, t > 0
    for text, wanted in {
        "A^B^C": a ^ b ^ c,
        "A&B^C": a & b ^ c,
        "A^B&C": a ^ b & c,
        "A*B^C": a * b ^ c,
        "(A^B)&C": (a ^ b) & c,
        "A&(B^C)": a & (b ^ c),
        "A|B^C": a | b ^ c,
        "~A^B": ~a ^ b,
        "A&B^C&A": a & b ^ c & a,
        "np.logical_xor(A,B)": a ^ b,
        "3 A^B": 3 * (a ^ b),
        "A**B": (1.0 * a) ** b,
        "A^2": a,
    }.items():
        tree = parse(text.replace("A", "(x>0)").replace("B", "(y>0)").replace("C", "(t>0)"))
        np.testing.assert_array_equal(tree.evaluate({"x": x, "y": y, "t": t}), wanted, text)
        assert parse(plain(tree)) == tree


def test_a_value_hidden_by_a_factor_gets_where_as_advice():
    def solved(target):
        return solve(Scenario("custom", level=2, target=target))

    with pytest.raises(ValueError, match=r"not finite at .* where\(r<0.5, \.\.\., 0\)"):
        solved("(r<0.5)*sqrt(0.25-r^2)")
    assert solved("where(r<0.5, sqrt(0.25-r^2), 0)").cost == pytest.approx(
        solved("sqrt(max(0.25-r^2, 0))").cost
    )
    with pytest.raises(ValueError, match=r"not finite at x = [^w]*$"):  # Here `where` would not help.
        solved("(t<2)*sqrt(0.25-r^2)")


def test_coordinates_that_are_zero_are_dropped():
    assert Mesh(in_space(MESH.points), MESH.cells) == MESH
    line, cells = np.linspace(0, 1, 4), [[0, 1], [1, 2], [2, 3]]
    assert Mesh(in_space(line[:, None]), cells) == Mesh(line, cells)


@pytest.mark.parametrize(
    ("call", "advice"),
    [
        (lambda: Mesh(MESH.points.T, MESH.cells.T), r"pass points\.T and cells\.T"),
        (lambda: Mesh(in_space(MESH.points).T, MESH.cells), r"pass points\.T$"),
        (lambda: Mesh(MESH.points, MESH.cells.T), r"pass cells\.T"),
        (lambda: Mesh(MESH.points, MESH.cells + 1), "pass cells - 1"),
        (lambda: Mesh(MESH.points, MESH.cells * 1.0), r"cells\.astype\(int\)"),
        (lambda: Mesh(in_space(MESH.points) + 1, MESH.cells), r"points\[:, :2\]"),
        (lambda: stiffness((MESH.points, MESH.cells), 0.5), r"fracviz\.Mesh\(points, cells\)"),
        (lambda: Scenario(domain=(MESH.points, MESH.cells)), r"fracviz\.Mesh\(points, cells\)"),
        (lambda: Scenario(domain="a.msh"), r"fracviz\.read_mesh"),
        (lambda: convergence("II"), "must be a Scenario, not str"),
        (lambda: sweep(solve(Scenario(level=1)), mu=[1]), r"pass its attribute \.scenario"),
        (lambda: save_scenario(solve(Scenario(level=1)), "a.json"), r"pass its attribute \.scenario"),
    ],
)
def test_a_wrong_argument_gets_advice(call, advice):
    with pytest.raises((ValueError, TypeError), match=advice):
        call()
