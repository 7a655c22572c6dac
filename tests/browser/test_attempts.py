"""A student never loses an attempt, on the served page or in a handout."""

import re
from pathlib import Path

import pytest
from playwright.sync_api import expect

from tests.support.client import stored
from tests.support.meshes import gmsh_text, irregular
from tests.support.screen import PHONE

pytestmark = pytest.mark.slow

SHORT_PHONE = PHONE | {"viewport": {"width": 390, "height": 664}}


def check_that_the_attempt_stays(screen):
    score = screen(".gauge output")
    screen.stroke((0.6, 0.3), (0.7, 0.5))
    expect(score).not_to_have_text("0")
    points = score.inner_text()

    screen.type("Order s", "0.95")
    expect(score).not_to_have_text(points)
    screen.reset()
    expect(score).to_have_text(points)

    screen.button("Next").click()
    expect(score).to_have_text("70.7")
    expect(screen.page).to_have_url(re.compile("step=2"))
    screen.page.reload()
    expect(score).to_have_text("70.7")
    screen.button("Back").click()
    expect(score).to_have_text(points)

    screen.reset("Return to the first screen")
    expect(screen("#lesson")).to_be_hidden()
    screen.page.go_back()
    expect(score).to_have_text(points)

    # A step with an attempt of its own returns to it, and Undo brings back the student's one.
    screen.button("Next").click()
    expect(score).to_have_text("70.7")
    screen.button("Improve").click()
    expect(score).not_to_have_text("70.7")
    improved = score.inner_text()
    screen.reset()
    expect(score).to_have_text("70.7")
    screen.button("Undo the move").click()
    expect(score).to_have_text(improved)


def test_the_page_keeps_the_attempt(server, visit):
    check_that_the_attempt_stays(visit(server.url + "?lesson=beat"))


def test_the_handout_keeps_the_attempt_and_its_saved_copy_hands_in_a_link(classroom, handout, visit):
    screen = visit(handout.as_uri() + "#lesson=beat")
    check_that_the_attempt_stays(screen)
    screen.button("Hand in…").click()
    expect(screen.box("Link to your attempt")).to_have_value(re.compile("#lesson=beat.*moves=i1"))
    assert screen.hosts == set()


def test_the_link_waits_for_the_last_move(server, visit):
    screen = visit(server.url + "?problem=rotating&level=2&attempt=x")
    # The two clicks are in one task, so the server cannot answer between them.
    offered = screen.page.evaluate("""() => {
      for (const part of ["[data-move=improve]", "#hand-in"]) document.querySelector(part).click();
      return document.querySelector("#attempt-link").checkVisibility();
    }""")
    assert not offered
    expect(screen("#handing-in .primary:visible")).to_have_text(["Copy link"])
    assert "attempt=x&moves=i1" in screen.box("Link to your attempt").input_value()


def test_an_attempt_on_an_uploaded_mesh_is_handed_in_as_a_file(server, visit, tmp_path):
    (mesh := tmp_path / "own.msh").write_bytes(gmsh_text(irregular()))
    screen = visit(server.url + "?problem=rotating&attempt=0")
    screen("#picker").set_input_files(mesh)
    expect(screen.page).to_have_url(re.compile("domain=upload"))
    screen.button("Improve").click()
    expect(screen(".gauge")).to_contain_text("with Improve")
    screen.button("Hand in…").click()
    content = stored(Path(screen.download("Save the attempt").path()))
    assert f"'points': {float(screen('.gauge output').inner_text())}" in str(content)


@pytest.mark.parametrize("query", ["lesson=beat", "problem=rotating&attempt=0"])
def test_a_short_phone_shows_the_state_and_hand_in(server, visit, query):
    screen = visit(f"{server.url}?{query}", SHORT_PHONE)
    screen.settle()
    tools = screen("#game").bounding_box()["y"]
    for name in ("attempt", "target", "attempt-state", "score"):
        box = screen.card(name).bounding_box()
        assert box["y"] + box["height"] <= tools, name
    expect(screen.button("Hand in…")).to_be_in_viewport(ratio=1)
    assert screen.picture_sizes()[0] >= 145
