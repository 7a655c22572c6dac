"""Every download shows what the page shows, or the dialog says what it leaves out."""

import csv
import io
import re
import zipfile
import zlib
from urllib.parse import urlsplit

import meshio
import numpy as np
import pytest
from matplotlib.text import Text
from PIL import Image
from playwright.sync_api import expect

from fracviz.dashboard import links
from fracviz.dashboard.limits import Limits
from fracviz.dashboard.query import decode
from fracviz.dashboard.uploads import UploadStore
from fracviz.export import figures, formats
from fracviz.export.particles import Particles
from fracviz.export.request import ExportRequest
from fracviz.views.charts.studies import ChartContext

VIEWS = {
    "between two times": "problem=II&s=0.3&mu=0.01&level=3&t=0.34",
    "an enlarged chart": "problem=rotating&level=2&t=0.5&cards=convergence,active&full=active",
    "surface, zoom and mesh": "level=2&t=0.3&cards=state,control,split&surface=state&zoom=0.5,0,2&mesh=1",
    "a comparison": "s=0.4&level=2&pin.s=1&pin.level=2&t=0.666666667&cards=control,time",
    "particles": "problem=rotating&level=2&t=0.2&cards=particles,density,cost&lower=0.1&upper=0.1",
}
# The values of each field are taken from the call that draws them.
PAGE = """() => {
  const { stage } = fracviz, { time } = stage.clock, fields = {};
  for (const [name, card] of stage.board.cards) {
    for (const view of name === "particles" ? [] : (card.views ?? [])) {
      const [painter, method] = view.raster ? [view.raster, "paint"] : [view.relief, "shape"];
      painter[method] = (values, ...rest) => {
        (fields[name] ??= []).push([...values]);
        delete painter[method];
        return painter[method](values, ...rest);
      };
      view.show(view.subject);
      view.draw(time);
    }
  }
  const cards = [...stage.board.cards.values()];
  const curves = ({ series }) => series.map(({ label, x, y }) => ({ label, x: [...x], y: [...y] }));
  return {
    time, fields, look: stage.look, particles: stage.walks.pictures(time),
    step: Number(document.querySelector("#time .step").textContent.match(/\\d+/)),
    cards: cards.map(({ name }) => name),
    titles: cards.map(({ name }) => stage.listed.find((card) => card.name === name).title),
    charts: Object.fromEntries(cards.flatMap(({ name, shown }) => (shown ? [[name, curves(shown)]] : []))),
    runs: stage.scene.runs.map(({ facts, projection, activeShares }) => ({
      cost: Number(facts[0][1]), shares: activeShares.map((each) => [...each]),
      ...Object.fromEntries(["state", "control", "adjoint"].map((name) => [name, [...projection[name]]])),
    })),
  };
}"""


def close(found, wanted, tolerance=1e-5):
    np.testing.assert_allclose(
        np.ravel(found), np.ravel(wanted), rtol=0, atol=tolerance * np.abs(wanted).max() + 1e-12
    )


def read_page(screen):
    screen.settle()
    screen.next_frame()
    return screen.page.evaluate(PAGE)


def check_html(path, page, visit, option):
    screen = visit(path.as_uri(), offline=True)
    file = read_page(screen)
    screen.page.close()
    assert (file["time"], file["step"], file["cards"]) == (page["time"], page["step"], page["cards"])
    assert file["look"] | {"full": ""} == page["look"] | {"full": ""}
    assert [run["cost"] for run in file["runs"]] == pytest.approx(
        [run["cost"] for run in page["runs"]], rel=1e-3
    )
    for name, values in page["fields"].items():
        close(file["fields"][name], values, 1e-3)
    for name, curves in page["charts"].items():
        if "live" not in option or name in ("cost", "active", "time"):
            for found, wanted in zip(file["charts"][name], curves, strict=True):
                close(found["y"], wanted["y"], 1e-3)
    return page["cards"]


def check_arrays(path, page):
    """Return the cards whose numbers the file has."""
    run = page["runs"][-1]
    if path.suffix == ".vtu":
        mesh = meshio.read(path)
        assert (mesh.field_data["TimeValue"], mesh.field_data["step"]) == (page["time"], page["step"])
        arrays = mesh.point_data | mesh.cell_data
        for name in arrays.keys() & page["fields"].keys():
            close(arrays[name], page["fields"][name][-1])
        close(arrays["control"], np.reshape(run["control"], (len(run["shares"][0]), -1))[page["step"] - 1])
        assert np.any(arrays["active"]) == any(share[page["step"] - 1] for share in run["shares"])
        return ["state", "control", "adjoint"]
    if path.suffix == ".npz":
        arrays = dict(np.load(path))
    else:
        zipfile.ZipFile(path).extractall(folder := path.with_suffix(""))
        frames = [
            (each.point_data, each.cell_data) for each in map(meshio.read, sorted(folder.glob("*.vtu")))
        ]
        for index in folder.glob("*.xdmf"):
            with meshio.xdmf.TimeSeriesReader(index) as series:
                series.read_points_cells()
                frames = [series.read_data(k)[1:] for k in range(series.num_steps)]
        arrays = {name: [points[name] for points, _ in frames] for name in ("state", "adjoint")}
        arrays["control"] = [cells["control"] for _, cells in frames[1:]]
    for name in ("state", "control", "adjoint"):
        close(arrays[name], run[name])
    return ["state", "control", "adjoint"]


def check_table(path, page, option):
    rows = list(csv.DictReader(io.StringIO(path.read_text(encoding="utf-8"))))

    def column(name, run="current"):
        return [float(row[name]) for row in rows if row["run"] == run]

    names = ["pinned", "current"][-len(page["runs"]) :]
    assert {row["run"] for row in rows} == {*names}
    if "series" in option:
        for name, run in zip(names, page["runs"], strict=True):
            assert sum(column("cost_of_step", name)) == pytest.approx(run["cost"], rel=1e-3)
            close([column("share_at_lower", name), column("share_at_upper", name)], run["shares"])
        if "cost" in page["charts"]:
            close(column("tracking_per_unit_time"), page["charts"]["cost"][0]["y"][::2])
        return ["cost", "active"]
    studies = [name for name in page["charts"] if name in ("convergence", "split", "time")]
    for name in studies:
        curves = page["charts"][name]
        close(column("tau" if name == "time" else "h"), curves[0]["x"])
        for index, key in enumerate(
            ["control_part_steps", "control_part_boundary"] if name == "split" else ["control", "state"]
        ):
            close(column(key), curves[index]["y"])
    return studies


def texts_of(svg):
    return re.findall(rb"<!-- (.*?) -->", svg)


def numbers_of(path):
    """The numbers in the drawing commands of a PDF file, or the pixels of the first and the last frame."""
    if path.suffix == ".pdf":
        commands = zlib.decompressobj().decompress(path.read_bytes().partition(b"stream\n")[2])
        return np.array(re.findall(rb"-?\d+\.?\d*", commands), float)
    with Image.open(path) as image:
        return np.array([image.seek(k) or image.convert("RGB") for k in (0, image.n_frames - 1)], float)


def assert_same_picture(path, other):
    """Two processes may differ by the solver's tolerance, which can change the rounding of a few pixels."""
    if path.suffix == ".svg":
        assert texts_of(path.read_bytes()) == texts_of(other.read_bytes())
        return
    differences = np.abs(numbers_of(path) - numbers_of(other))
    assert differences.size > 500
    assert differences.max() < 0.01 if path.suffix == ".pdf" else (differences > 30).mean() < 2e-4


def drawn_here(request, path):
    """Write the same picture in this process, and return its figure at the time of the request."""
    made, fields_figure, chart_figure = [], figures.fields_figure, figures.chart_figure
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(figures, "GIF_FRAMES", 2)
        patch.setattr(figures, "fields_figure", lambda *a, **k: made.extend(fields_figure(*a, **k)) or made)
        patch.setattr(figures, "chart_figure", lambda *a: made.append(chart_figure(*a)) or made[0])
        formats.write(request, path, True, ChartContext())
    for set_time in made[1:]:
        set_time(request.still_time)
    return made[0]


def check_picture(path, page, request):
    """The download must equal a figure that is drawn here, whose artists must have the page's numbers."""
    figure = drawn_here(request, own := path.with_stem("own"))
    assert_same_picture(path, own)

    run, words = request.setting.scenario, " ".join(text.get_text() for text in figure.findobj(Text))
    assert all(value in words for value in (f"s = {run.s:g}", f"μ = {run.mu:g}", "Disc"))
    if request.part:
        for curves in page["charts"].values():
            for line, curve in zip(figure.axes[0].lines, curves, strict=True):
                close(line.get_ydata(), curve["y"])
        return list(page["charts"])
    assert f"step {page['step']} of" in words
    panels = [axes for axes in figure.axes if axes.get_label() != "<colorbar>"]
    names = [
        name
        for name in page["cards"]
        if name in page["fields"] or (name == "particles" and request.particles)
    ]
    for index, axes in enumerate(panels if names else []):
        row, name = index // len(names), names[index % len(names)]
        if name == "particles":
            dots = np.reshape(page["particles"][row]["dots"], (-1, 3))
            close(axes.collections[1].get_offsets(), dots[dots[:, 2] == 1, :2])
            assert f"{page['particles'][row]['inside']:.0%} inside" in words
        elif name in page["look"]["surface"]:
            assert axes.name == "3d"
        else:
            drawn = axes.collections[0]
            close(drawn.get_array(), np.maximum(page["fields"][name][row], drawn.norm.vmin))
            assert any(each.get_label() == "mesh" for each in axes.collections) == page["look"]["mesh"]
            assert axes.get_xlim() == pytest.approx((0, 1) if page["look"]["zoom"] else (-1, 1), abs=0.03)
    return names


@pytest.mark.slow
@pytest.mark.parametrize("query", VIEWS.values(), ids=VIEWS)
def test_every_format_has_the_numbers_of_the_page(server, visit, tmp_path, query):
    screen = visit(f"{server.url}?{query}", {"viewport": {"width": 1500, "height": 950}})
    screen.page.set_default_timeout(200_000)
    page = read_page(screen)
    opened = links.read(decode(urlsplit(screen.page.url).query), Limits(), UploadStore())
    options = screen("#format option").evaluate_all("(options) => options.map(({ value }) => value)")
    for option in options:
        suffix, *words = option.split()
        screen.button("Share…").click()
        screen("#format").select_option(option)
        expect(screen("#estimate")).to_contain_text("Size")
        said = screen("#export-remarks").text_content()
        download = screen.download("Download")
        download.save_as(path := tmp_path / download.suggested_filename)
        screen("#share").evaluate("(dialog) => dialog.close()")

        if suffix == ".html":
            held = check_html(path, page, visit, option)
            assert f'src="{path.name}"' in screen("#iframe-text").input_value()
            assert ("coarser levels" in said) == (
                "live" in words
                and bool({"convergence", "split"} & {*opened.setting.view.cards})
                and ("figure" not in words or "active" not in page["cards"])
            )
        elif suffix == ".csv":
            held = check_table(path, page, option)
        elif suffix in (".png", ".svg", ".pdf", ".gif"):
            particles = tuple(map(Particles.read, page["particles"] if suffix != ".gif" else []))
            request = ExportRequest(
                opened.setting, opened.look, part=next(iter(words), None), particles=particles
            )
            held = check_picture(path, page, request)
        else:
            held = check_arrays(path, page)
            assert ("leaves out the pinned run" in said) == (len(page["runs"]) == 2)
        left_out = said.partition("leaves out")[2]
        for name, title in zip(page["cards"], page["titles"], strict=True):
            assert (f"“{title}”" in left_out) == (name not in held), (option, name, said)


def test_the_dialog_offers_each_chart_in_view(server, visit):
    screen = visit(server.url + "?level=1&cards=cost,active,state")
    screen.button("Share…").click()
    screen.choose("Format", "Figure of the chart (SVG)")
    expect(screen("#export-remarks")).to_contain_text("shows the card “Cost over time”")
    screen.choose("Chart to export", "Active set over time")
    expect(screen("#export-remarks")).to_contain_text("shows the card “Active set over time”")
    download = screen.download("Download")
    assert download.suggested_filename == "fracviz-active.svg"
    assert b"The active set over time" in texts_of(download.path().read_bytes())


def test_the_dialog_makes_a_live_figure_and_asks_about_a_decimal_comma(server, visit, device, tmp_path):
    screen = visit(server.url + "?level=2&problem=II&cards=control,cut,state", device)
    screen.button("Share…").click()
    screen.choose("Format", "Snapshot figure for web notes (HTML)")
    screen.box("Values of b").fill("0,5")
    expect(screen("#estimate")).to_contain_text("Write 0.5 for one number, or 0 5 for two")
    expect(screen.button("Download")).to_be_disabled()

    screen.choose("Format", "Live figure for web notes (HTML)")
    for name in ("Control z̄", "Along a cut", "State ū"):
        screen("#figure-cards").get_by_label(name).uncheck()
    expect(screen("#estimate")).to_have_text("Choose at least one card for the figure.")
    screen("#figure-cards").get_by_label("State ū").check()
    screen("#figure-controls").get_by_label("Order s").check()
    expect(screen.box("Text to paste into your notes")).to_have_value(
        re.compile('^<iframe src="fracviz-figure-state.html" title="Interactive figure: State ū"')
    )
    screen.download("Download").save_as(tmp_path / "a.html")
    figure = visit((tmp_path / "a.html").as_uri())
    assert (figure.cards, figure("#sliders .name").all_text_contents()) == (
        ["state"],
        ["Order s", "Control cost μ"],
    )
