"""A figure does not depend on the user's Matplotlib settings, and shows the user's text as text."""

from dataclasses import replace

import matplotlib
import numpy as np
import pytest
from matplotlib.mathtext import MathTextParser
from matplotlib.text import Text

from fracviz import Scenario, solve
from fracviz.export import figures
from fracviz.export.formats import export
from fracviz.export.particles import Particles
from fracviz.export.relief import Relief

RUN = Scenario("custom", level=2, target="1", lower=0)


@pytest.mark.parametrize("formula", [r"$(r\le 0.5)$", "2+r^(1+t)", r"1+x^(2\cdot 1)", "1+tanh^2(x)"])
def test_a_formula_is_never_parsed_as_mathematics(tmp_path, count_calls, formula):
    saved, parsed = count_calls(figures, "save"), count_calls(MathTextParser, "parse")
    export(replace(RUN, upper=formula), tmp_path / "a.png", compare=RUN)
    texts = [text.get_text().replace(r"\$", "$") for text in saved[0][0].findobj(Text)]
    assert any(f"b = {formula}" in text for text in texts)
    assert [call[1] for call in parsed if "b = " in call[1]] == []


def test_the_users_settings_change_nothing_and_are_kept(tmp_path):
    (usual,) = export(RUN, tmp_path / "usual.png")
    settings = {
        "text.usetex": True,
        "font.family": ["serif"],
        "savefig.bbox": "tight",
        "figure.facecolor": "k",
    }
    with matplotlib.rc_context(settings):
        (styled,) = export(RUN, tmp_path / "styled.png")
        assert {name: matplotlib.rcParams[name] for name in settings} == settings
    assert styled.read_bytes() == usual.read_bytes()


def test_a_pdf_has_truetype_fonts(tmp_path):
    content = export(RUN, tmp_path / "a.pdf")[0].read_bytes()
    assert (b"/FontFile2" in content, b"/Type3" in content) == (True, False)


def test_a_solution_is_exported_as_it_is(tmp_path, count_calls):
    changed = replace(solve(RUN), control=solve(RUN).control / 2)
    with np.load(export(changed, tmp_path / "a.npz")[0]) as archive:
        np.testing.assert_array_equal(archive["control"], changed.control)
    drawn, pinned = count_calls(figures, "fields_figure"), solve(replace(RUN, s=0.5))
    for name in ("a.png", "a.html"):
        export(changed, tmp_path / name, compare=pinned)
    assert [list(call[0]) for call in drawn] == [[pinned, changed]] * 2
    assert solve(RUN) is not changed


@pytest.mark.parametrize(
    "run", [Scenario("rotating", level=2), Scenario("1d", level=2)], ids=["disc", "interval"]
)
def test_one_field_fills_the_middle_of_its_figure(tmp_path, count_calls, run):
    saved = count_calls(figures, "save")
    export(run, tmp_path / "a.png", cards=["control"])
    box = saved[0][0].axes[0].get_position()
    assert (box.x0 < 0.2, box.width > 0.6) == (True, True)


def test_a_surface_has_the_heights_of_its_field_and_a_round_rim():
    mesh = Scenario(level=2).mesh
    zoomed = Relief(mesh, np.array([0.5, 0]), 0.1).faces(mesh.points @ [2, 3], on_cells=False)
    np.testing.assert_allclose(zoomed[..., 2], zoomed[..., :2] @ [2, 3], atol=1e-12)
    assert np.linalg.norm(zoomed[..., :2] - [0.5, 0], axis=2).max() == pytest.approx(0.1, rel=0.05)

    # A plateau of height 1 on the upper half has walls and a border along the diameter.
    values = np.float64(mesh.centres[:, 1] > 0)
    faces = (relief := Relief(mesh, np.zeros(2), 1)).faces(values, on_cells=True)
    walls, border = relief.walls(faces, values), relief.lines(faces, False, np.int8(values))
    lengths = [np.linalg.norm(each[:, 1] - each[:, 0], axis=1) for each in (walls, border)]
    assert lengths[0] @ np.ptp(walls[..., 2], axis=1) == pytest.approx(2)
    assert lengths[1].sum() == pytest.approx(2)


@pytest.mark.parametrize(
    "message",
    [None, {"dots": [1, 2], "trails": [], "inside": 1}, {"dots": [0] * 200_001, "trails": [], "inside": 1}],
)
def test_unreadable_particles_are_refused(message):
    with pytest.raises(ValueError, match="particles"):
        Particles.read(message)
