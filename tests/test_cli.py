import csv
import io
import json
import sys

import pytest
from distributed import Client, LocalCluster

from fracviz import Scenario, convergence, save_scenario, solve
from fracviz.cli.arguments import SCENARIO_FLAGS
from fracviz.cli.encoding import as_shown
from fracviz.cli.main import main
from fracviz.control import newton
from fracviz.export import reproduce
from fracviz.forms.spelling import FIELDS
from fracviz.problems.strokes import Stroke
from fracviz.solver import stages
from tests.support.meshes import gmsh_text, irregular, slit


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def command(line, status=0):
        assert main(line.split()) == status
        out, err = capsys.readouterr()
        return err if status == 2 else out

    return command


def test_every_field_is_a_flag(run):
    assert set(FIELDS) == set(SCENARIO_FLAGS)
    painted = Scenario("custom", level=2, strokes=(Stroke(-1, 0.3, ((0, 0.5),)),))
    record = json.loads(run("solve --problem custom --level 2 --strokes -1_0.3_0_0.5 --json"))
    assert record["cost"] == pytest.approx(solve(painted).cost)


@pytest.mark.parametrize(
    ("flags", "warned"),
    [
        ("a.npz --time 0 --compare s=1 --cards state", ["--cards is", "--compare is", "--time is"]),
        ("a.json --scheduler nowhere --show-mesh", ["--scheduler is", "--show-mesh is"]),
        ("a.png --chart cost --surface target --attempt x", ["--attempt is", "--chart is", "--surface is"]),
        ("a.png --cards state,particles --fields misfit", ["--fields is", "leaves out the card “Particles”"]),
        ("a.csv --part series --chart time --compare s=1", ["--chart is"]),
        ("a.html --figure --chart cost --start 0,0 --cut state", ["--chart is", "--cut is", "--start is"]),
        ("a.vtu --time 5", ["shows t = 1."]),
        ("a.html --lesson projection --s 0.3", ["--s is", "--level is"]),
        ("a.html --cards state --slider upper=0,5", ["Write 0.5 for one number"]),
        ("a.html --cards state,cut --lead cut --angle 30 --time 0 --zoom 0,0,2 --slider mu=1,0.1", []),
    ],
)
def test_export_warns_about_each_flag_without_effect(tmp_path, monkeypatch, capsys, flags, warned):
    monkeypatch.chdir(tmp_path)
    assert main(f"export {flags} --level 1".split()) == 0
    warnings = [line for line in capsys.readouterr().err.splitlines() if "warning" in line]
    assert [words in line for words, line in zip(warned, warnings, strict=True)] == [True] * len(warned)


def test_solve_prints_a_table_or_json(run):
    expected = solve(Scenario(s=0.25, lower=-float("inf"), upper=-1e-3, level=2))
    line = "solve --s 0.25 --lower -inf --upper -1e-3 --level 2"
    assert f"{expected.errors['control']:.3e}" in run(line)
    record = json.loads(run(line + " --json"))
    assert (record["cost"], record["errors"], record["scenario"]["lower"]) == (
        expected.cost,
        expected.errors,
        "-inf",
    )


def test_convergence_prints_a_table_or_json(run):
    assert run("convergence --levels 2-4").splitlines()[3].split()[:6] == [
        "4",
        "0.0625",
        "721",
        "16",
        "2.936e-02",
        "0.97",
    ]
    record = json.loads(run("convergence --problem II --lower 0 --upper 0 --levels 1 2 3 --json"))
    assert (record["against"], record["reference"]) == ("truth", {"level": None, "steps": None})
    assert [row["control_rate"] for row in record["levels"]] == [None, None, None]
    finest = json.loads(
        run("convergence --problem II --lower 0 --upper 0 --levels 1 2 3 --json --against finest")
    )
    assert finest["reference"]["level"] == 3
    assert [row["control_rate"] for row in finest["levels"]] == [None, None]
    assert (finest.keys(), finest["levels"][0].keys()) == (record.keys(), record["levels"][0].keys())


def test_the_commands_name_causes_and_unresolved_data(run):
    assert "leaves its bound only in the last 0.009 time units" in run("convergence --mu 0.001 --levels 4-5")
    assert "source varies within a step" in run("solve --problem custom --source sin(100t) --level 2")


def test_flags_override_a_scenario_file_and_a_domain_may_be_a_file(run, tmp_path):
    save_scenario(Scenario("custom", 0.3, target="-x^2"), tmp_path / "a.json")
    (tmp_path / "a.msh").write_bytes(gmsh_text(irregular()))
    expected = solve(Scenario("custom", 0.3, target="-x^2", source="-y", domain=irregular()))
    assert (
        json.loads(run("solve --scenario a.json --domain a.msh --source -y --json"))["cost"] == expected.cost
    )


def test_export_replaces_only_with_force(run):
    line = "export a.html --problem 1d --slider mu=0.1,1 --compare s=0.25"
    assert "Wrote a.html" in run(line)
    assert "--force" in run(line, 2)
    assert "Wrote a.html" in run(line + " --force")


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("solve --s 0,5", "decimals with a point"),
        ("solve --level 12", "GB"),
        ("solve --domain a.msh", "no such file"),
        ("solve --domain circle", "domain must be one of"),
        ("solve --scenario a.json", "a.json"),
        ("convergence --levels 5-2", "rising range"),
        ("export a/b.html", "does not exist"),
        ("export a.html --slider s", "NAME=VALUE"),
        ("export a.html --lesson none", "lesson must be"),
        ("serve --room-address 192.168.1.300", "room-address must be"),
        ("solve --upper=", "or inf for no bound"),
        ("serve --max-level 0", "max_level must be"),
    ],
)
def test_bad_input_gives_one_clear_line(run, line, message):
    assert message in run(line, 2).splitlines()[-1]


@pytest.mark.usefixtures("cold")
def test_an_unconverged_solve_is_reported_and_has_its_own_exit_status(run, monkeypatch):
    monkeypatch.setattr(newton, "MAX_ITERATIONS", 1)
    assert "NO, residual" in run("solve --level 2", 3)


@pytest.mark.usefixtures("cold")
def test_warming_and_clearing_the_cache(run, tmp_path, monkeypatch, count_calls):
    monkeypatch.setenv("FRACVIZ_CACHE_DIR", str(tmp_path))
    assert "holds 2 " in run("cache warm --s 0.3 0.6 --level 5")
    stages.cache.clear()
    decompositions = count_calls(stages, "decompose")
    stages.modes(Scenario(s=0.3, level=5))
    assert not decompositions
    assert "holds 0 " in run("cache clear")
    monkeypatch.setenv("FRACVIZ_CACHE_MB", "1")
    assert "not kept" in run("cache warm --level 5", 2)


@pytest.mark.slow
def test_reproduce_writes_every_figure_and_resumes(run, tmp_path, monkeypatch):
    started = []

    def interrupted(scenario, *more):
        started.append(scenario)
        if len(started) == 11:
            raise KeyboardInterrupt
        return convergence(scenario, *more)

    monkeypatch.setattr(reproduce, "convergence", interrupted)
    run("reproduce out --finer -2", 130)
    (tmp_path / "out" / "studies" / "1d-s0.1.json").write_text("{")
    assert "report.html" in run("reproduce out --finer -2")
    assert len(started) == 11 + 9  # The second call runs the damaged study and eight unfinished ones.

    names = ["1d-state", "1d-control", "I-s0.25", "I-s0.75", "II-s0.25", "II-s0.75", "I-graded-s0.75"]
    names += ["II-s0.25-truth", "II-s0.75-truth", "I-graded-state"]
    files = {f"{name}.{kind}" for name in names for kind in ("png", "pdf", "csv")}
    assert {path.name for path in (tmp_path / "out").iterdir()} == files | {"report.html", "studies"}
    assert (tmp_path / "out" / "report.html").read_text(encoding="utf-8").count("data:image/png") == 10
    both_ways = [(tmp_path / "out" / f"II-s0.25{end}.csv").read_text().splitlines() for end in ("", "-truth")]
    finest, true = ([*csv.DictReader(lines)][1] for lines in both_ways)
    assert (finest["against"], true["against"]) == ("level 4 with 8 steps", "truth")
    assert float(true["control"]) == pytest.approx(0.1665, rel=0.02)
    rows = list(csv.DictReader((tmp_path / "out" / "I-s0.25.csv").read_text().splitlines()))
    assert [float(row["control"]) for row in rows] == pytest.approx([0.1818, 0.1217, 0.0783], rel=0.01)
    assert (
        len(
            {row["s"] for row in csv.DictReader((tmp_path / "out" / "1d-state.csv").read_text().splitlines())}
        )
        == 9
    )


def test_reproduce_leaves_files_that_are_not_its_own(run, tmp_path):
    (tmp_path / "report.html").write_text("mine")
    assert "report.html exists" in run("reproduce .", 2)


def test_every_command_says_how_it_read_a_formula(run, capsys):
    flags = r"--problem custom --level 1 --target x(1)^2+x(2)^2 --upper \frac{r}{2}"
    assert run(f"solve {flags}").startswith("Target is read as x^2 + y^2\nUpper bound b is read as r/2\n")
    for line in ("solve --json", "convergence --levels 1-2", "export a.json --compare target=2xy"):
        assert main(f"{line} {flags}".split()) == 0
        out, err = capsys.readouterr()
        assert "Target is read as x^2 + y^2" in err
        assert "is read as" not in out
    assert "Pinned: Target is read as 2*x*y" in err


def test_welding_is_reported_and_can_be_turned_off(run, tmp_path):
    (tmp_path / "crack").write_bytes(gmsh_text(slit()))
    line = "solve --problem II --domain crack"
    welded, kept = run(line), run(line + " --keep-doubled")
    assert "2 doubled points were welded, which closes any slit there. To keep them, add --keep" in welded
    assert "2 doubled points were kept apart" in kept
    assert [text.split("Unknowns")[1].split()[0] for text in (welded, kept)] == ["9", "7"]


@pytest.mark.parametrize("encoding", ["cp1252", "cp437", "ascii"])
def test_symbols_are_spelled_out_if_the_encoding_lacks_them(monkeypatch, encoding):
    monkeypatch.setattr(sys, "stdout", stream := io.TextIOWrapper(io.BytesIO(), encoding))
    assert main(["solve", "--level", "2", "--grading", "2", "--upper", "inf"]) == 0
    text = stream.buffer.getvalue().decode(encoding)
    assert "Control cost mu  0.1\nLower bound a    -0.5\n" in text
    assert "Grading kappa    2\n" in text
    assert as_shown([["z̄"]]) == [["z_bar"]]
    assert not {"?", "\\"} & set(text)


@pytest.mark.slow
@pytest.mark.parametrize(
    "line", ["convergence --levels 2-3", "export a.html --level 2", "reproduce out --finer -2"]
)
def test_a_solve_that_fails_to_converge_on_a_cluster_has_its_status(run, monkeypatch, failing_cluster, line):
    monkeypatch.setattr(reproduce, "experiments", lambda finer, all=reproduce.experiments: all(finer)[:1])
    run(f"{line} --scheduler {failing_cluster}", 3)
    if line.startswith("reproduce"):
        run(line, 3)  # This call reads the saved study.


@pytest.fixture(scope="module")
def failing_cluster(private_disk_cache):
    options = {"n_workers": 1, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    with LocalCluster(**options) as cluster:
        with Client(cluster) as client:
            client.run(exec, "from fracviz.control import newton; newton.MAX_ITERATIONS = 1")
        yield cluster.scheduler_address
