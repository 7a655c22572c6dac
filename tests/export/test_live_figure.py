"""What a live figure holds, and what its solver computes. Node runs the solver."""

import json
import re
import shlex
from dataclasses import replace
from urllib.parse import quote

import numpy as np
import pytest

from fracviz import Scenario, solve
from fracviz.cli.main import main
from fracviz.export import formats
from fracviz.export.embedding import DATA_URL_BYTES, iframe
from fracviz.export.formats import export
from fracviz.export.request import ExportRequest
from fracviz.problems.strokes import Stroke
from fracviz.views.setting import Setting
from tests.support.client import stored
from tests.support.handout import ask
from tests.support.meshes import irregular
from tests.support.server import ROOT

LONGEST_URL = 2 * 1024**2


@pytest.fixture
def figure(tmp_path):
    def write(run, *controls, **options):
        return export(
            run, tmp_path / "a.html", overwrite=True, live=True, figure=True, controls=controls, **options
        )[0]

    return write


def held(path):
    catalogue = json.loads(re.search(r'id="catalogue"[^>]*>([^<]*)<', path.read_text(encoding="utf-8"))[1])
    return [family["levels"] for family in catalogue["families"]]


def slider_values(path):
    return {each["key"]: [float(text) for text in each["texts"]] for each in stored(path)["sliders"]}


@pytest.mark.parametrize(
    ("controls", "cards", "levels"),
    [
        (["mu", "bounds"], ["control", "cut"], {"3": [0.33]}),
        (["level"], ["state"], {"1": [0.33], "2": [0.33], "3": [0.33]}),
        ([], ["convergence"], {"1": [0.33], "2": [0.33], "3": [0.33], "4": [0.33]}),
        (["s"], ["state"], {"3": sorted([0.33, *(step / 20 for step in range(1, 21))])}),
    ],
)
def test_it_holds_only_what_its_sliders_and_cards_need(figure, controls, cards, levels):
    (found,) = held(figure(Scenario("II", 0.33, level=3), *controls, cards=cards))
    assert found == levels | ({"4": [0.33]} if "level" in controls else {})


@pytest.mark.parametrize(("control", "most"), [("mu", 800_000), ("s", 1_600_000)])
def test_it_is_as_small_as_estimated_and_fits_into_a_data_url(figure, control, most):
    path = figure(run := Scenario("rotating", 0.35), control, cards=["control", "cut"])
    request = ExportRequest(Setting(run), live=True, figure=True, controls=[control])
    assert path.stat().st_size < most
    assert path.stat().st_size == pytest.approx(formats.estimate(request, ".html"), rel=0.1)
    # The largest file that we call small enough has the same scripts, and more base64.
    padding = 1.07 * (DATA_URL_BYTES - path.stat().st_size)
    assert (
        len(quote(path.read_bytes(), safe="").replace("-", "%2D").replace(".", "%2E")) + padding < LONGEST_URL
    )


@pytest.mark.parametrize(
    "base", [Scenario("II"), Scenario("rotating", 0.33, domain="l-shape", level=3), Scenario("1d")]
)
def test_every_value_of_s_agrees_with_python(figure, base):
    path = figure(base, "s", "mu")
    runs = [replace(base, s=s, mu=mu) for s in (0.05, 0.3, base.s, 0.8, 1) for mu in (1e-4, 0.1)]
    for run, found in zip(
        runs, ask(path, "solution", [f"s={run.s}&mu={run.mu}" for run in runs]), strict=True
    ):
        wanted = solve(run)
        assert found["converged"]
        assert found["cost"] == pytest.approx(wanted.cost, rel=1e-5 if run.s == base.s else 1e-4)
        assert np.linalg.norm(found["control"] - wanted.control.T.ravel()) < 1e-3 * np.linalg.norm(
            wanted.control
        )


@pytest.mark.parametrize(
    ("run", "pinned"),
    [
        (Scenario("custom", level=2, target="x", strokes=(Stroke(1, 0.3, ((0, 0),)),), steps=5), None),
        (Scenario("custom", level=2, target="exp(-9 (x - t)^2)", upper="1 - r^2"), Scenario("1d", 0.4)),
        (Scenario("rotating", domain=irregular(), optimiser="bfgs"), None),
        (Scenario("rotating", 0.5, level=2), Scenario("rotating", 0.62, level=2)),
    ],
    ids=["paint", "formulas", "own mesh", "comparison"],
)
def test_any_scenario_opens_with_the_results_of_python(figure, run, pinned):
    path = figure(run, "s", cards=["state", "cost", "convergence"], compare=pinned)
    (shown,) = ask(path, "picture", [""])
    costs = [float(each["facts"][0][1]) for each in shown["scene"]["runs"]]
    assert costs == pytest.approx([solve(each).cost for each in (pinned, run) if each], rel=1e-3)
    assert all(chart["series"] for chart in ask(path, "charts", [""])[0])


def test_a_slider_has_the_exported_value_and_stops_at_a_fixed_bound(figure):
    values = slider_values(figure(Scenario(mu=0.0123, lower=-np.inf, upper=0.3, level=1), "mu", "a"))
    assert (values["mu"][0], values["mu"][-1], 0.0123 in values["mu"]) == (1e-4, 10, True)
    assert (values["lower"][:2], values["lower"][-1]) == ([-np.inf, -2], 0.3)


@pytest.mark.parametrize(
    ("run", "options", "message"),
    [
        (Scenario(), {"controls": ["T"]}, "each of controls must be one of"),
        (Scenario("II", upper="1 - r^2"), {"controls": ["upper"]}, "is a formula"),
        (Scenario(level=6), {}, "use a lower level"),
        (Scenario("II"), {"cards": ["state-error"]}, "known solution"),
        (Scenario("custom", target=lambda x, y, t: x), {}, "a live figure"),
        (Scenario(), {"sliders": {"s": [0.5]}}, "use --controls"),
        (Scenario(), {"live": False, "controls": ["s"]}, "add both --live and --figure"),
    ],
)
def test_what_it_cannot_do_is_refused(tmp_path, run, options, message):
    with pytest.raises(ValueError, match=message):
        export(run, tmp_path / "a.html", **{"live": True, "figure": True} | options)
    assert list(tmp_path.iterdir()) == []


def test_the_text_to_paste_escapes_the_name_and_keeps_a_large_file_outside():
    request = ExportRequest(Setting(Scenario()), figure=True)
    small, large = (iframe(request, 'a "b" #1.html', size) for size in (1e6, 8e6))
    assert 'src="a%20%22b%22%20%231.html"' in small
    assert ("data-external" in small, 'data-external="1"' in large) == (False, True)


def test_the_sample_chapter_has_the_frames_that_its_commands_print(tmp_path, monkeypatch, capsys):
    chapter = (ROOT / "docs" / "notes" / "chapter.qmd").read_text(encoding="utf-8")
    monkeypatch.chdir(tmp_path)
    assert [main(shlex.split(line)) for line in re.findall(r"^    fracviz (.*)", chapter, re.MULTILINE)] == [
        0
    ] * 3
    printed = capsys.readouterr()
    assert re.findall("<iframe.*", printed.out) == re.findall("<iframe.*", chapter)
    assert "warning" not in printed.err
    assert "data-external" not in chapter

    shares = [solve(Scenario("rotating", 0.5, mu)).active_share for mu in (1, 0.1, 0.01)]
    assert 0 == shares[0] < shares[1] < shares[2]
    narrow, wide = (solve(Scenario("rotating", 0.5, 0.01, -bound, bound)) for bound in (0.5, 2))
    assert wide.cost_parts[0] < 0.7 * narrow.cost_parts[0]
