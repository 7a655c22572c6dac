import re

import pytest
from playwright.sync_api import expect

from fracviz import Mesh, Scenario
from fracviz.dashboard.uploads import mesh_token
from fracviz.lessons.lesson import built_in
from fracviz.mesh.tidy import tidy
from tests.support.meshes import gmsh_text, irregular, slit, write
from tests.support.relay import Relay
from tests.support.server import Server, eventually

FAR = Mesh(irregular().points * 250 + 4000, irregular().cells)


def saved(download, directory):
    download.save_as(directory / download.suggested_filename)
    return directory / download.suggested_filename


def test_an_upload_and_refused_uploads(server, visit, tmp_path):
    screen = visit(server.url + "?problem=rotating")
    screen("#more summary").click()
    screen.choose("Domain", "L-shape")
    expect(screen("#problem-note")).to_contain_text("because this domain has corners")
    write(tmp_path / "a.xdmf", FAR.points, {"triangle": FAR.cells})
    screen.pick("Upload a mesh…", tmp_path / "a.h5", tmp_path / "a.xdmf")
    screen.shows(Scenario("rotating", domain=FAR))
    screen.says("To leave it as given, change “Placement”.")
    expect(screen("#problem-note")).to_contain_text(
        "moved from (4000, 4000) to the origin and its lengths divided by 353.6"
    )

    (tmp_path / "cut.msh").write_bytes(gmsh_text(FAR)[:900])
    (tmp_path / "big.msh").write_bytes(bytes(21_000_000))
    for name, message in [
        ("cut.msh", "truncated"),
        ("big.msh", "may have 10 MB"),
        ("a.xdmf", "another file"),
    ]:
        screen.pick("Upload a mesh…", tmp_path / name)
        screen.says(message)
    screen.type("Mesh level", "1")
    screen.shows(Scenario("rotating", domain=FAR, level=1))


@pytest.mark.slow
def test_saving_the_scenario_does_not_drop_a_running_export(server, visit):
    screen, files = visit(server.url + "?level=1&chart=cost"), []
    screen.page.on("download", lambda download: files.append(download))
    screen.button("Share…").click()
    screen("#format").select_option(".gif")
    screen.button("Download").click()
    screen.button("Share…").click()
    screen.button("Save the scenario").click()
    screen.button("Share…").click()
    screen("#format").select_option(".npz")
    screen.button("Download").click()
    expect(screen("#progress")).to_contain_text("1 more file is waiting")
    eventually(lambda: screen.page.wait_for_timeout(50) or len(files) == 3, 90)
    starts = {file.suggested_filename: file.path().read_bytes()[:4] for file in files}
    assert starts == {"fracviz.json": b"{\n  ", "fracviz.gif": b"GIF8", "fracviz.npz": b"PK\3\4"}


@pytest.mark.slow
def test_an_export_that_a_lost_connection_ends_is_reported(visit):
    with Relay() as relay, Server(*relay.flags) as server:
        screen = visit(relay.to(server) + "?level=1&chart=cost")
        screen.button("Share…").click()
        screen("#format").select_option(".gif")
        screen.button("Download").click()
        expect(screen("#progress")).to_contain_text("Drawing the frames")
        relay.cut()
        screen.says("lost before your file arrived")
        screen.shows(Scenario(level=1))
        screen.says("start the export again")
        screen.page.goto("about:blank")
    screen.errors = [error for error in screen.errors if not re.search("ERR_|WebSocket|connection", error)]


def test_the_snapshot_plays_with_the_network_blocked(server, visit, tmp_path):
    path = saved(visit(server.url + "?s=0.25&mu=0.05", plays=True).export(), tmp_path)
    screen = visit(path.as_uri(), plays=True, offline=True)
    screen.shows(Scenario(s=0.25, mu=0.05))
    pictures = set()
    eventually(lambda: pictures.add(screen.pixels()) or len(pictures) >= 3)
    expect(screen("#parameters")).to_contain_text("Order s0.25Control cost μ0.05")
    expect(screen(".chart .legend")).to_contain_text("theory: 0.75")
    expect(screen(".cut .legend")).to_contain_text("exact z̄")
    screen.pause_at(0.1)
    assert "0.5, at the upper bound" in screen.value_under_pointer(1)[0]
    assert (screen.requests, screen.overflow()) == ([path.as_uri()], [0, 0])


@pytest.mark.slow
def test_an_offline_comparison_with_sliders(server, visit, tmp_path):
    page = visit(server.url + "?problem=II&level=2&pin.problem=II&pin.level=2&chart=cost&t=0.3")
    page.button("Share…").click()
    page("#format").select_option(".html")
    page.box("Values of s").fill("0.25 2")
    expect(page("#estimate")).to_contain_text("s must be")
    expect(page.button("Download")).to_be_disabled()
    page.box("Values of s").fill("0.25:0.75:3")
    page.box("Values of level").fill("2 3")
    expect(page("#estimate")).to_contain_text("MB, 6 scenes")
    screen, pinned = (
        visit(saved(page.download("Download"), tmp_path).as_uri(), offline=True),
        Scenario("II", level=2),
    )
    screen.shows(pinned, pinned)
    screen.slider("Order s").press("ArrowLeft")
    screen.slider("Mesh level").press("ArrowRight")
    screen.shows(pinned, Scenario("II", 0.5, level=3))
    assert screen.time == 0.3


@pytest.mark.slow
def test_an_offline_lesson(server, visit, device, tmp_path):
    page = visit(server.url + "?lesson=projection")
    screen = visit(saved(page.export(whole_lesson=True), tmp_path).as_uri(), device, offline=True)
    screen("#lesson-question button").first.click()
    for step in built_in()["projection"].steps[1:]:
        screen.button("Next").click()
        screen.shows(*step.setting.runs)
    screen.button("Back").click()
    expect(screen("#lesson-text")).to_contain_text("Your prediction was wrong")
    expect(screen(".surface")).to_have_count(1)
    assert screen.picture_sizes()[0] > 200
    assert screen.illegible() == []


@pytest.mark.slow
def test_a_slit_is_welded_with_a_word_and_can_be_kept(server, visit, tmp_path):
    (tmp_path / "slit.msh").write_bytes(gmsh_text(slit()))
    screen, welded = (
        visit(server.url + "?problem=II&chart=cost"),
        tidy(slit().points, {"triangle": slit().cells}),
    )
    screen("#more summary").click()
    screen.pick("Upload a mesh…", tmp_path / "slit.msh")
    screen.says("slit.msh: 2 doubled points were welded")
    screen.shows(Scenario("II", domain=welded))
    screen.type("Mesh level", "1")
    screen.shows(Scenario("II", domain=welded, level=1))
    screen.page.get_by_label("Keep the doubled points").check()
    screen.shows(Scenario("II", domain=slit(), level=1))
    expect(screen("#problem-note")).to_contain_text("a slit, on which u = 0")

    screen.page.wait_for_url(f"**domain={mesh_token(slit())}*")
    screen.page.reload()
    screen.shows(Scenario("II", domain=slit(), level=1))
    screen("#more summary").click()
    expect(screen("#mesh-changes")).to_have_text("2 doubled points were kept apart.")
    screen.page.get_by_label("Keep the doubled points").uncheck()
    screen.shows(Scenario("II", domain=welded, level=1))
    screen.choose("Domain", "Disc")
    expect(screen("#doubled")).to_be_hidden()
