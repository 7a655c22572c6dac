"""Slow links, passphrases and mistyped addresses. None may lose the link."""

import re
from urllib.parse import parse_qs, urlsplit

import pytest
import segno
from playwright.sync_api import expect

from fracviz import Scenario, Stroke
from fracviz.dashboard import links
from fracviz.problems.strokes import MAX_POINTS, MAX_STROKES
from fracviz.views.setting import Setting
from tests.support.meshes import gmsh_text, irregular
from tests.support.relay import Relay
from tests.support.screen import PHONE
from tests.support.server import WATCHED, Server, eventually

pytestmark = pytest.mark.slow

TWO_MEGABITS = 250_000


@pytest.fixture(scope="module")
def slow(private_disk_cache):
    """A relay, and the address behind it of a server that pings five times as often as it normally does."""
    with Relay() as relay, Server(*relay.flags, command=WATCHED, env={"PING_SECONDS": "4"}) as server:
        yield relay, relay.to(server), server
        assert "Traceback" not in server.output, server.output


def test_a_slow_phone_gets_a_large_picture_with_progress_and_can_upload(slow, visit, tmp_path):
    relay, url, _ = slow
    relay.rate, query = TWO_MEGABITS, "?problem=II&steps=250&chart=cost"  # 18 s, or over four pings.
    screen = visit(url + query, PHONE, wait=False)
    expect(screen("#progress")).to_contain_text(re.compile(r"Receiving the picture: \d\.\d of 4\.4 MB"))
    screen.shows(Scenario("II", steps=250))
    screen.settle()

    (tmp_path / "a.msh").write_bytes(gmsh_text(irregular()) + b"\n" * 2_000_000)
    screen("#picker").set_input_files(tmp_path / "a.msh")
    expect(screen("#progress")).to_contain_text("Sending the upload")
    screen.shows(Scenario("II", steps=250, domain=irregular()))
    assert screen.requests.count(url + query) == 1  # It never had to reload.


def test_a_move_replaces_a_picture_that_is_still_arriving(slow, visit):
    relay, url, _ = slow
    relay.rate = float("inf")
    screen = visit(url + "?level=1&chart=cost")
    relay.rate = TWO_MEGABITS
    screen("#more summary").click()
    screen.type("Time steps", "1000")
    screen.type("Mesh level", "4")
    expect(screen("#progress")).to_contain_text("of 17.6 MB")
    screen.type("Mesh level", "2")
    screen.shows(Scenario(level=2, steps=1000))
    assert 0 < sum(screen.frames) < 7e6


CLOSE_IN_PLACE_OF_READY = """const send = WebSocket.prototype.send;
WebSocket.prototype.send = function (data) {
  if (`${data}`.includes('"confirms"') && !sessionStorage.closed) this.close((sessionStorage.closed = 1000));
  else if (this.readyState === WebSocket.OPEN) send.call(this, data);
};"""


def test_the_link_survives_a_connection_lost_before_the_first_answer(server, visit):
    screen, url = visit("about:blank", wait=False), server.url + "?problem=II&s=0.41&level=2&t=0.3"
    screen.page.add_init_script(CLOSE_IN_PLACE_OF_READY)
    screen.page.goto(url)
    screen.shows(Scenario("II", 0.41, level=2))
    assert (screen.time, screen.requests.count(url)) == (0.3, 2)


def test_a_page_that_loads_too_slowly_for_its_session_still_gets_its_link(slow, visit):
    relay, url, server = slow
    relay.rate, screen, held = float("inf"), visit("about:blank", wait=False), []
    screen.page.route("**/bokeh.min.js*", lambda route: held.append(route))
    screen.page.goto(url + "?problem=custom&s=0.41&level=2&target=sin(x)+y", wait_until="commit")
    late = eventually(lambda: screen.page.wait_for_timeout(1) or held).pop()
    server.prints("page of s=0.41 freed")
    late.continue_()
    screen.shows(Scenario("custom", 0.41, level=2, target="sin(x)+y"))


@pytest.fixture(scope="module")
def guarded(private_disk_cache):
    with Server("--prefix", "heat", "--passphrase", "heat jumps", path="/heat") as server:
        yield server


PATH = [(-0.11 - i / 100, -0.33) for i in range(MAX_POINTS // MAX_STROKES)]
PAINTED = Scenario("custom", level=2, target="θ+" * 119 + "θ", strokes=[Stroke(-1, 0.25, PATH)] * MAX_STROKES)
TYPED = "?problem=custom&level=2&target=(x>0)&&(y>0)&source=1+x&chart=cost"
TYPED_RUNS = [Scenario("custom", level=2, target="(x>0)(y>0)", source="1+x")]


@pytest.mark.parametrize(
    ("address", "runs"),
    [
        ("/app?" + links.write(Setting(PAINTED, PAINTED, chart="cost"), None), [PAINTED, PAINTED]),
        ("/app/" + TYPED, TYPED_RUNS),
        (TYPED, TYPED_RUNS),
    ],
    ids=["longest", "slash", "prefix alone"],
)
def test_the_link_survives_wrong_passphrases(guarded, visit, address, runs):
    screen = visit(guarded.url + address, wait=False)
    for attempt in ("heat", "Heat jumps", "heat jumps "):
        screen.log_in(attempt)
        if attempt != "heat jumps ":
            expect(screen("[role=alert]")).to_have_text("That is not the passphrase.")
    screen.shows(*runs)
    assert urlsplit(screen.page.url).path == "/heat/app"
    screen.page.goto(guarded.url + "/logout")
    screen.page.goto(guarded.url + "/app")
    expect(screen("#passphrase")).to_be_visible()


def test_the_login_leads_nowhere_but_to_the_page(guarded, visit):
    screen = visit(guarded.url + "/login?next=//127.0.0.1:1/elsewhere%3Flevel%3D1", wait=False)
    screen.log_in("heat jumps")
    screen.shows(Scenario(level=1))
    assert screen.page.url.startswith(guarded.url + "/app?level=1")


def test_a_trailing_slash_and_a_hand_typed_sum(server, visit):
    screen = visit(server.url + "/?problem=custom&level=2&target=x^2+y^2&source=1+x&chart=cost")
    screen.shows(Scenario("custom", level=2, target="x^2+y^2", source="1+x"))
    expect(screen("#message")).to_be_hidden()
    screen = visit(server.url + "?problem=custom&target=2+x&level=2&chart=cost")
    screen.says("target was read as '2 + x'; write * for a product")
    screen.shows(Scenario("custom", level=2, target="2+x"))


def test_the_host_can_show_the_room_another_address(visit):
    # These addresses are only displayed.
    with Server(
        "--classroom", command=WATCHED, env={"ADAPTERS": "127.0.0.2=Wi-Fi 127.0.0.3=Tailscale"}
    ) as server:
        screen = visit(server.url + "?level=1")
        screen.button("Share…").click()
        code = screen("#room img").get_attribute("src")
        screen("#room-choice select").select_option(label="127.0.0.3 (Tailscale)")
        expect(screen("#room figcaption")).to_have_text(f"http://127.0.0.3:{server.port}/join")
        expect(screen("#room-handout figcaption")).to_have_text(f"http://127.0.0.3:{server.port}/handout")
        assert screen("#link").input_value().startswith(f"http://127.0.0.3:{server.port}/app?level=1")
        assert screen("#room img").get_attribute("src") != code
        for name, page in [("room", "join"), ("room-view", "app?level=1"), ("room-handout", "handout")]:
            source = screen(f"#{name} img").evaluate("(image) => image.src")
            (link,) = parse_qs(urlsplit(source).query)["link"]
            assert link.partition("&t=")[0] == f"http://127.0.0.3:{server.port}/{page}"
            drawn, wanted = screen.page.request.get(source).text(), segno.make(link, micro=False)
            assert wanted.svg_inline(light="white", omitsize=True).partition("<path")[2] in drawn
        screen.page.goto("about:blank")
