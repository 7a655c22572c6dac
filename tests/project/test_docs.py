import re
import shlex
import subprocess
import sys
from dataclasses import fields

import pytest

import fracviz
from fracviz import Scenario, dashboard
from fracviz.cli.arguments import parser
from fracviz.dashboard.limits import CLASSROOM, Limits
from fracviz.forms import scenario_file
from fracviz.lessons import lesson
from fracviz.mesh.domains import DOMAINS
from fracviz.problems.catalogue import PROBLEMS
from fracviz.views.cards import CARDS
from fracviz.views.fields import FIELD_SETS
from fracviz.views.setting import DISPLAY_KEYS, VIEW_KEYS
from tests.support.server import ROOT

PAGES = {path: path.read_text(encoding="utf-8") for path in [ROOT / "README.md", *ROOT.glob("docs/**/*.md")]}


def page(name):
    return PAGES[ROOT / "docs" / f"{name}.md"]


def example(name, language):
    return re.search(f"```{language}\n(.*?)```", page(name), re.DOTALL)[1]


def test_links_lead_somewhere_and_every_page_is_linked():
    targets = set()
    for path, text in PAGES.items():
        for file, heading in re.findall(r"\]\(([^)#:]*)#?([\w-]*)\)", text):
            target = (path.parent / file).resolve() if file else path
            assert target.exists(), (path.name, file)
            if heading:
                headings = re.findall(r"^#+ (.*)", PAGES[target], re.MULTILINE)
                assert heading in [title.lower().replace(" ", "-") for title in headings], (file, heading)
            targets.add(target)
    assert set(PAGES) - targets <= {ROOT / "README.md", ROOT / "docs" / "index.md"}


def test_the_examples_work(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    for name in ("python", "export"):
        exec(example(name, "python"), {})
    assert capsys.readouterr().out.endswith("0.75\n")
    assert sorted(path.name for path in tmp_path.iterdir()) == ["fields.pdf", "sliders.html"]
    assert scenario_file.loads(example("files", "json").encode(), "a").upper == float("inf")
    assert lesson.loads(example("write-a-lesson", "toml").encode(), "a").steps[1].setting.pinned.lower == -0.5


def test_the_examples_of_a_users_own_method_and_data_work(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("python", "python-data"):
        names = {}
        for code in re.findall("```python\n(.*?)```", page(name), re.DOTALL):
            exec(code, names)
    assert (tmp_path / "mine.html").exists()
    assert names["solution"].cost_parts[0] < names["solution"].cost < 1e-3


@pytest.mark.slow
def test_the_manual_builds_as_a_site_with_every_public_name(tmp_path):
    command = [
        sys.executable,
        "-m",
        "sphinx",
        "--fail-on-warning",
        "--quiet",
        ROOT / "docs",
        tmp_path / "site",
    ]
    done = subprocess.run(command, capture_output=True, text=True, timeout=500)
    assert done.returncode == 0, done.stderr
    reference = "".join(path.read_text(encoding="utf-8") for path in (tmp_path / "site").glob("api*.html"))
    names = [f"{module.__name__}.{name}" for module in (fracviz, dashboard) for name in module.__all__]
    names += ["fracviz.Solution.target", "fracviz.Simulation.plot", "fracviz.export.formats.export"]
    assert [name for name in names if f'id="{name}"' not in reference] == []
    assert "Taylor" in (tmp_path / "site" / "labs" / "1-optimiser.html").read_text(encoding="utf-8")


def test_the_commands_parse():
    lines = [line for text in PAGES.values() for line in re.findall(r"^    fracviz (.*)", text, re.MULTILINE)]
    commands = {parser().parse_args(shlex.split(line)).command for line in lines}
    assert commands == {"serve", "solve", "convergence", "export", "reproduce", "cache"}


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("python", [field.name for field in fields(Scenario)]),
        ("method", PROBLEMS),
        ("meshes", DOMAINS),
        ("page", [*FIELD_SETS, *CARDS, *VIEW_KEYS, *(key.replace("mesh", "mesh=1") for key in DISPLAY_KEYS)]),
        ("teaching", lesson.built_in()),
    ],
)
def test_every_name_is_documented(name, words):
    assert [word for word in words if f"`{word}`" not in page(name)] == []


def test_the_limits_are_as_documented():
    for limit in fields(Limits):
        flag = "--" + limit.name.replace("_", "-")
        assert f"| `{flag}` | {limit.default:,} | {getattr(CLASSROOM, limit.name):,} |" in page("classroom")
