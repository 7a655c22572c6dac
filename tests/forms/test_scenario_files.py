import json
from pathlib import Path

import numpy as np
import pytest

from fracviz import Scenario, Stroke, load_scenario, save_scenario, solve
from fracviz.forms import spelling
from fracviz.forms.editing import changed
from fracviz.forms.scenario_file import dumps, loads
from tests.support.meshes import irregular

PAINTED = Scenario(
    "custom",
    1 / 3,
    1e-3,
    -np.inf,
    "1 + θ²",
    2,
    7,
    2.5,
    target="sin(πt)",
    strokes=[Stroke(-1, 0.2, [(0, 0.1), (0.5, -0.25)])],
)
FAMILY = Scenario(
    "exact", domain="interval", grading=1.5, optimiser="bfgs", operator="clustered", u_mode=(2, 1)
)
OWN_MESH = Scenario("II", domain=irregular(), placement="fit", level=1)


def document(scenario=None, **keys):
    return json.dumps(
        {"format": "fracviz-scenario", "version": 1, "scenario": scenario or {}} | keys
    ).encode()


@pytest.mark.parametrize("scenario", [Scenario(), PAINTED, FAMILY, OWN_MESH], ids=lambda run: run.problem)
def test_a_scenario_comes_back_whole(tmp_path, scenario):
    save_scenario(scenario, tmp_path / "a.json")
    assert load_scenario(tmp_path / "a.json") == scenario
    assert "Infinity" not in (tmp_path / "a.json").read_text(encoding="utf-8")
    with pytest.raises(FileExistsError):
        save_scenario(scenario, tmp_path / "a.json")


@pytest.mark.parametrize("scenario", [PAINTED, FAMILY], ids=lambda run: run.problem)
def test_every_field_comes_back_from_its_text(scenario):
    values = {
        name: value for name, value in vars(scenario).items() if name in spelling.FIELDS and value is not None
    }
    assert (
        Scenario(**{name: spelling.read(name, spelling.write(value)) for name, value in values.items()})
        == scenario
    )


def test_a_file_of_version_one_still_means_the_same():
    scenario = load_scenario(Path(__file__).parents[2] / "assets" / "painted.json")
    assert (scenario.problem, scenario.mu, [stroke.value for stroke in scenario.strokes]) == (
        "custom",
        0.02,
        [1, 1, -1],
    )
    assert solve(scenario).cost == pytest.approx(0.20564012, rel=1e-6)


def test_a_tool_may_have_rewritten_whole_numbers_with_a_point():
    assert loads(document({"level": 3.0}, version=1.0), "a.json") == Scenario(level=3)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_files_saved_on_windows(encoding):
    assert loads(dumps(PAINTED).replace("\n", "\r\n").encode(encoding), "a.json") == PAINTED


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (document(version=2), "version 2, and this fracviz reads up to version 1"),
        (document(version=1.5), '"version" must be'),
        (document(version="1"), '"version" must be'),
        (document(colour=1), "the key 'colour'"),
        (document({"sigma": 1}), "'sigma' is not a known setting"),
        (document({"s": "0,5"}), "decimals with a point"),
        (document({"s": [1]}), "s must be a number"),
        (document({"domain": "mesh.msh"}), "domain must be one of"),
        (document({"domain": {"file": "mesh.msh"}}), "exactly the keys points, cells"),
        (document({"problem": "custom", "strokes": [{"value": 1, "radius": 1, "path": 3}]}), "path must be"),
        (document({"s": 0.5}).replace(b'"s"', b'"s": 0.2, "s"'), "'s' is given twice"),
        (document()[:-3], "not valid JSON at line 1"),
        (b"[1]", '"format" must be'),
        (b"[" * 10**5, "nested too deeply"),
        ('{"format": "µ"}'.encode("cp1252"), "not UTF-8"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_file_names_the_cause(content, message):
    with pytest.raises(ValueError, match=f"cannot open a.json as a scenario: .*{message}"):
        loads(content, "a.json")


def test_a_new_problem_or_domain_drops_only_what_cannot_stay():
    assert changed(PAINTED, {"problem": "I"}) == Scenario("I", 1 / 3, 1e-3, level=2, steps=7, T=2.5)
    assert changed(Scenario(grading=2, level=3), {"domain": "square"}) == Scenario(domain="square", level=3)
    assert changed(Scenario(), {"domain": irregular()}).level == 0
    assert changed(OWN_MESH, {"problem": "1d"}) == Scenario("1d")


def test_lists_of_numbers():
    assert spelling.read_numbers("s", "0.1:0.3:3, 0.75 −1") == [0.1, 0.2, 0.3, 0.75, -1]
    with pytest.raises(ValueError, match="first:last:count"):
        spelling.read_numbers("s", "1:2")


def test_a_comma_that_may_be_a_decimal_comma_is_noticed():
    doubtful = ["0,5", "−1,5", "0,25 0,5", "0,25, 0,5", "0,25,0,5", "0,1:0,9:9", "1,5e-3"]
    clear = ["0.5", "0 5", "0, 5", "1,0.1", "0.25,1", "1,2,3", "-2,-1", "0:1:3"]
    assert [text for text in doubtful + clear if spelling.decimal_comma("upper", text)] == doubtful
