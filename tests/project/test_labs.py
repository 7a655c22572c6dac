"""The labs in docs/labs, run in a real kernel together with the answers to their exercises."""

import ast
import json
import re

import nbclient
import nbformat
import numpy as np
import pytest

import fracviz
from fracviz import dashboard
from tests.support.server import ROOT

LABS = dict(enumerate(sorted((ROOT / "docs" / "labs").glob("*.ipynb")), 1))
ANSWERS = (ROOT / "docs" / "labs" / "answers.md").read_text(encoding="utf-8").split("\n## Lab ")


def answers(lab):
    """Return the text and the code of each answer."""
    return re.findall(r"\*\*\d\.\*\*(.*?)```python\n(.*?)```", ANSWERS[lab], re.DOTALL)


def run(lab, *expressions):
    """Run a lab and its answers. Return the values that the expressions have at the end of the lab itself."""
    notebook = nbformat.read(LABS[lab], as_version=4)
    own = len(notebook.cells)
    values = f"import json; print(json.dumps([np.asarray(v).tolist() for v in [{', '.join(expressions)}]]))"
    notebook.cells += map(nbformat.v4.new_code_cell, [values, *(code for _, code in answers(lab))])
    nbclient.NotebookClient(notebook, timeout=300, kernel_name="python3").execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert [output.text for output in outputs if output.get("name") == "stderr"] == []
    assert any("<iframe" in output.get("data", {}).get("text/html", "") for output in outputs)
    printed = ["".join(output.get("text", "") for output in cell.outputs) for cell in notebook.cells[own:]]
    for (text, _), numbers in zip(answers(lab), printed[1:], strict=True):
        stated = numbers_in(text)
        assert numbers_in(numbers)
        # Rounding may change an iteration count or a last digit.
        assert [n for n in numbers_in(numbers) if not np.isclose(stated, n, rtol=0.02, atol=0).any()] == [], (
            text
        )
    return [np.array(value) for value in json.loads(printed[0])], outputs


def numbers_in(text):
    return [float(number) for number in re.findall(r"\d+(?:\.\d+)?(?:e-\d+)?", text)]


@pytest.mark.parametrize("lab", range(1, 6))
def test_a_lab_has_a_question_exercises_no_output_and_only_public_names(lab):
    cells = nbformat.read(LABS[lab], as_version=4).cells
    assert "**Question.**" in cells[0].source
    exercises = re.findall(r"^\d\. ", cells[-1].source.partition("## Exercises")[2], re.MULTILINE)
    assert len(exercises) == len(answers(lab)) == 3
    assert not any(cell.get("outputs") for cell in cells)
    code = [cell.source for cell in cells if cell.cell_type == "code"] + [code for _, code in answers(lab)]
    for node in ast.walk(ast.parse("\n".join(code))):
        if isinstance(node, ast.ImportFrom) and node.module.startswith("fracviz"):
            assert node.module == "fracviz.dashboard"
            assert {name.name for name in node.names} <= set(dashboard.__all__)
        if isinstance(node, ast.Attribute):
            assert not node.attr.startswith("_")
    used = set(re.findall(r"fracviz\.(solver\.\w+|\w+)", "\n".join(code)))
    assert used <= {*fracviz.__all__, "dashboard", "solver.cache"}


@pytest.mark.slow
def test_the_optimiser():
    (slopes, distance, counts), _ = run(1, "taylor_slopes", "distance", "counts")
    np.testing.assert_allclose(slopes, 2, atol=0.01)
    assert distance < 1e-5
    np.testing.assert_allclose(counts[:, 2], [33] * 3 + [210] * 3, rtol=0.05)
    assert (counts[:, 3] <= 6).all()
    assert (counts[:, 4] < counts[:, 2] / 2).all()


@pytest.mark.slow
def test_the_sparse_control():
    (table, mismatch), _ = run(2, "table", "mismatch")
    np.testing.assert_allclose(table[:, 1], [0, 0.35, 0.62, 0.85, 1], atol=0.01)
    assert (np.diff(table[:, 2]) > 0).all()
    assert mismatch < 1e-3


@pytest.mark.slow
def test_the_two_laplacians():
    (eigenvalues, exponents), _ = run(3, "eigenvalues", "exponents")
    np.testing.assert_allclose(eigenvalues[0, :2], [2.019, 2.407], atol=5e-4)
    assert (eigenvalues[:, 2] < 1).all()
    s, integral, spectral, _ = exponents.T
    np.testing.assert_allclose(integral, s, atol=0.01)
    np.testing.assert_allclose(spectral[s != 0.5], np.minimum(2 * s, 1)[s != 0.5], atol=0.02)


@pytest.mark.slow
def test_the_heater():
    moved = "slider.param.update(value=0.4) and explorer.wait().cost"
    (savings, positions, first, second), outputs = run(
        4, "[*savings.values()]", "positions", "solution.cost", moved
    )
    np.testing.assert_allclose(positions[savings.argmax(axis=1)], 0.4)
    assert (savings.max(axis=1).argmin(), savings[:, 0].argmax()) == (2, 2)
    for position, cost in ((-0.2, first), (0.4, second)):
        typed = {"target": "exp(-8 ((x - 0.4)^2 + y^2))", "upper": f"10 (hypot(x - ({position}), y) < 0.25)"}
        assert cost == pytest.approx(fracviz.solve(fracviz.Scenario("custom", 0.5, 0.001, 0, **typed)).cost)
    bars = [
        html for output in outputs if "<progress" in (html := output.get("data", {}).get("text/html", ""))[:9]
    ]
    assert [bar.split(" in ")[0] for bar in bars] == [
        '<progress max="1" value="1.000"></progress> finished'
    ] * 3


@pytest.mark.slow
def test_the_steering():
    (sizes, predicted, simulated), _ = run(5, "sizes", "predicted", "simulated")
    expected = [
        [1.29, 16.6, 74.2, 232],
        [1.35, 7.6, 25.3, 45.9],
        [0.69, 2.01, 3.24, 4.26],
        [0.22, 0.54, 0.7, 0.78],
    ]
    np.testing.assert_allclose(sizes, expected, rtol=0.011)
    assert simulated == pytest.approx(predicted, rel=0.01)
