import csv
from pathlib import Path
from xml.etree import ElementTree

import holoviews as hv
import meshio
import nbclient
import nbformat
import numpy as np
import pytest
from PIL import Image

from fracviz import Cancelled, InputWarning, Scenario, convergence, load_scenario, read_mesh, solve
from fracviz.cli.main import main
from fracviz.export import figures, formats
from fracviz.export.formats import export
from fracviz.export.request import ExportRequest
from fracviz.forms.scenario_file import loads
from fracviz.lessons.lesson import built_in
from fracviz.views.charts.studies import ChartContext
from fracviz.views.setting import Setting
from tests.support.client import stored

RUN = Scenario("rotating", level=2, steps=3)
LINE = Scenario("1d", level=3, steps=3)


def check_frame(solution, k, point_data, cell_data):
    for name in ("state", "adjoint"):
        np.testing.assert_array_equal(point_data[name], getattr(solution, name)[k])
    for name in ("control", "active"):
        np.testing.assert_array_equal(cell_data[name][0], getattr(solution, name)[max(k - 1, 0)])


@pytest.mark.parametrize("run", [RUN, LINE], ids=["2-D", "1-D"])
def test_time_series_can_be_read_back_unchanged(tmp_path, run):
    solution = solve(run)
    assert export(run, tmp_path / "a.xdmf") == [tmp_path / "a.xdmf", tmp_path / "a.h5"]
    with meshio.xdmf.TimeSeriesReader(tmp_path / "a.xdmf") as series:
        points, (cells,) = series.read_points_cells()
        np.testing.assert_array_equal(points[:, : run.dim], solution.mesh.points)
        np.testing.assert_array_equal(cells.data, solution.mesh.cells)
        assert series.num_steps == 4
        for k in range(4):
            time, *data = series.read_data(k)
            assert time == solution.times[k]
            check_frame(solution, k, *data)
    assert read_mesh(tmp_path / "a.xdmf") == solution.mesh

    export(run, tmp_path / "b.pvd")
    entries = list(ElementTree.parse(tmp_path / "b.pvd").iter("DataSet"))
    assert [float(entry.get("timestep")) for entry in entries] == solution.times.tolist()
    for k, entry in enumerate(entries):
        frame = meshio.read(tmp_path / entry.get("file"))
        check_frame(solution, k, frame.point_data, frame.cell_data)
        assert frame.field_data["TimeValue"] == solution.times[k]


@pytest.mark.parametrize(("t", "step", "share"), [(0, 0, 0), (0.4, 1, 0.2), (0.666666667, 1, 1), (7, 2, 1)])
def test_a_vtu_file_has_the_step_and_the_time_of_the_page(tmp_path, t, step, share):
    solution, frame = solve(RUN), meshio.read(export(RUN, tmp_path / "a.vtu", t=t)[0])
    assert (frame.field_data["TimeValue"], frame.field_data["step"]) == (min(t, 1), step + 1)
    np.testing.assert_array_equal(frame.cell_data["control"][0], solution.control[step])
    np.testing.assert_allclose(
        frame.point_data["state"], [1 - share, share] @ solution.state[step : step + 2], atol=1e-14
    )


def test_the_tables_keep_their_released_columns_and_follow_the_chart(tmp_path):
    def table(flags):
        assert (
            main(["export", str(tmp_path / "a.csv"), "--force", *f"--problem 1d --level 2 {flags}".split()])
            == 0
        )
        return list(csv.DictReader((tmp_path / "a.csv").read_text().splitlines()))

    steps = table("--part series --steps 10 --compare steps=3")
    assert ",".join(steps[0]).startswith(
        "t_start,t_end,tracking,effort,share_at_lower,share_at_upper,state_min,state_max,control_min,control_max,converged,"
    )
    assert [row["run"] for row in steps] == ["current"] * 10 + ["pinned"] * 3
    assert sum(float(row["cost_of_step"]) for row in steps[10:]) == pytest.approx(
        solve(Scenario("1d", level=2, steps=3)).cost
    )
    assert steps[-1]["scenario"] == "problem=1d; s=0.75; mu=0.1; level=2; steps=3"
    assert all(row["effort"] == row["effort_per_unit_time"] for row in steps)
    assert ",".join(table("")[0]).startswith(
        "level,h,unknowns,steps,tau,control,control_rate,state,state_rate,adjoint,adjoint_rate,state_hs,state_hs_rate,against,converged,"
    )
    for chart, studies in [
        ("space", {"space 1.0"}),
        ("grading", {"both 1.0", "both 2.0"}),
        ("graded-state", {"both 1.0", "both 2.0", "parabolic 1.0", "parabolic 2.0"}),
    ]:
        assert {f"{row['refine']} {row['grading']}" for row in table(f"--chart {chart}")} == studies


def test_python_warns_about_an_argument_without_effect(tmp_path):
    with pytest.warns(InputWarning, match="compare was ignored, because this kind of .npz file"):
        export(RUN, tmp_path / "a.npz", compare=LINE)


def test_arrays_tables_and_the_scenario(tmp_path):
    solution = solve(RUN)
    with np.load(export(RUN, tmp_path / "a.NPZ")[0]) as archive:
        np.testing.assert_array_equal(archive["control"], solution.control)
        assert loads(str(archive["scenario"]).encode(), "a") == RUN
    assert load_scenario(export(RUN, tmp_path / "a.json")[0]) == RUN
    steps = list(csv.DictReader(export(RUN, tmp_path / "a.csv", part="series")[0].read_text().splitlines()))
    assert sum(float(row["tracking"]) + float(row["effort"]) for row in steps) / 3 == pytest.approx(
        solution.cost
    )
    levels = list(csv.DictReader(export(Scenario(), tmp_path / "b.csv")[0].read_text().splitlines()))
    assert [float(row["control"]) for row in levels] == pytest.approx(convergence().errors["control"])
    assert (levels[0]["control_rate"], levels[0]["against"]) == ("", "exact")


@pytest.mark.parametrize(
    ("run", "options"),
    [(RUN, {"t": 0.2}), (LINE, {"compare": RUN}), (LINE, {"part": "convergence"}), (RUN, {"part": "series"})],
)
def test_figures_show_both_colours(tmp_path, monkeypatch, run, options):
    def without_colour_bars(figure, *more, save=figures.save):
        for axes in figure.axes:
            axes.set_visible(axes.get_label() != "<colorbar>")
        save(figure, *more)

    monkeypatch.setattr(figures, "save", without_colour_bars)
    pixels = np.array(Image.open(export(run, tmp_path / "a.png", **options)[0]).convert("RGB"), dtype=int)
    red_minus_blue = pixels[..., 0] - pixels[..., 2]
    assert pixels.shape[1] >= 1400
    assert min((red_minus_blue > 80).sum(), (red_minus_blue < -80).sum()) > 1000


def test_vector_figures_and_the_animation(tmp_path, monkeypatch):
    assert export(RUN, tmp_path / "a.pdf")[0].read_bytes().startswith(b"%PDF")
    assert ElementTree.parse(export(RUN, tmp_path / "a.svg")[0]).getroot().tag.endswith("svg")
    monkeypatch.setattr(figures, "GIF_FRAMES", 4)
    with Image.open(export(RUN, tmp_path / "a.gif")[0]) as animation:
        first = np.array(animation.convert("RGB"), dtype=int)
        animation.seek(2)
        assert animation.n_frames == 4
        assert (np.abs(np.array(animation.convert("RGB")) - first).max(axis=2) > 40).mean() > 0.05


def test_a_figure_of_an_attempt_and_of_the_heat_on_its_logarithmic_scale(tmp_path, count_calls):
    drawn = count_calls(figures, "save")
    flags = "--problem rotating --level 2 --cards attempt,density --attempt 9 --start=-0.5,0 --time 0"
    main(["export", str(tmp_path / "a.svg"), *flags.split()])
    attempt, heat = (axes.collections[0] for axes in drawn[0][0].axes if axes.get_label() != "<colorbar>")
    assert (attempt.get_array() == 0.5).all()
    assert solve(RUN).mesh.points[heat.get_array().argmax()] == pytest.approx([-0.5, 0], abs=1e-9)
    assert heat.norm(np.array([0.01, 0.1, 1])).tolist() == pytest.approx([0, 0.5, 1])


@pytest.mark.slow
@pytest.mark.parametrize(
    ("wanted", "max_bytes"),
    [
        (ExportRequest(Setting(Scenario())), 5e6),
        (ExportRequest(Setting(Scenario()), sliders={"s": np.arange(1, 10) / 10}), 10e6),
        (ExportRequest(Setting(Scenario()), lesson=built_in()["adjoint"]), 5e6),
        (ExportRequest(Setting(Scenario()), lesson=built_in()["jumps"]), 5e6),
        (ExportRequest(Setting(Scenario()), lesson=built_in()["beat"]), 5e6),
    ],
    ids=["one", "nine", "lesson", "particles", "game"],
)
def test_snapshots_are_small_and_as_estimated(tmp_path, wanted, max_bytes):
    (path,) = formats.write(wanted, tmp_path / "a.html", False, ChartContext())
    assert path.stat().st_size < max_bytes
    assert path.stat().st_size == pytest.approx(formats.estimate(wanted, ".html"), rel=0.15)
    assert len(stored(path)["frames"]) == len(wanted.settings)


@pytest.mark.parametrize(
    ("name", "existing"), [("a.html", "a.html"), ("a.xdmf", "a.h5"), ("a.pvd", "a_0002.vtu")]
)
def test_a_file_is_replaced_only_when_asked(tmp_path, name, existing):
    (tmp_path / existing).write_text("mine")
    with pytest.raises(FileExistsError, match=existing):
        export(RUN, tmp_path / name)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]
    export(RUN, tmp_path / name, overwrite=True)
    assert (tmp_path / existing).stat().st_size > 100


def test_an_interrupted_export_leaves_the_old_file_and_nothing_else(tmp_path, monkeypatch):
    def stop(figure, path, kind):
        path.write_text("half")
        raise Cancelled

    monkeypatch.setattr(figures, "save", stop)
    (tmp_path / "a.png").write_text("mine")
    with pytest.raises(Cancelled):
        export(RUN, tmp_path / "a.png", overwrite=True)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("a.doc", {}, "suffix must be one of"),
        ("a.png", {"sliders": {"s": [0.5]}}, "only an .html"),
        ("a.npz", {"part": "series"}, "no part 'series'"),
        ("a.html", {"sliders": {"T": [1]}}, "slider must be one of"),
        ("a.html", {"sliders": {"s": [0.5, 2]}}, "s must be"),
        ("a.html", {"sliders": {"s": []}}, "combinations"),
    ],
)
def test_invalid_requests_are_refused(tmp_path, name, options, message):
    with pytest.raises(ValueError, match=message):
        export(RUN, tmp_path / name, **options)


def test_holoviews_objects_hold_the_values_and_compose():
    solution, study = solve(RUN), convergence(Scenario(), [1, 2])
    state, control = solution.plot("state", 1 / 3), solution.plot("control", 0.5)
    assert isinstance(state, hv.TriMesh)
    np.testing.assert_allclose(state.nodes["state"], solution.state[1])
    np.testing.assert_array_equal(control["control"], solution.control[1])
    np.testing.assert_array_equal(study.plot(["state"]).get(0)["y"], study.errors["state"])
    layout = state + control + solution.curves() + study.plot() + solve(LINE).plot("active")
    assert len(hv.render(layout, backend="bokeh").children) == 5


@pytest.mark.slow
def test_the_example_notebook_runs_and_displays():
    notebook = nbformat.read(Path(__file__).parents[2] / "docs" / "example.ipynb", as_version=4)
    nbclient.NotebookClient(notebook, timeout=300, kernel_name="python3").execute()
    shown = "".join(
        out.get("data", {}).get("text/html", "") for cell in notebook.cells for out in cell.get("outputs", [])
    )
    assert "<iframe" in shown
    assert "<th>unknowns</th>" in shown


@pytest.mark.parametrize("stem", ["Übung", " 熱"])
def test_an_xdmf_reference_begins_with_a_character_that_vtk_keeps(tmp_path, stem):
    path, _ = export(RUN, tmp_path / f"{stem}.xdmf")
    assert {item.text.split(":")[0] for item in ElementTree.parse(path).iter("DataItem")} == {f"./{stem}.h5"}
    assert read_mesh(path, confined=True) == solve(RUN).mesh
