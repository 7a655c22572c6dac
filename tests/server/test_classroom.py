"""Test a real server with real websockets over the loopback interface."""

import asyncio
import signal
import subprocess
from urllib.parse import urlencode

import psutil
import pytest
from tornado.httpclient import HTTPClient, HTTPClientError

from fracviz import Scenario, Stroke, solve
from fracviz.dashboard import links
from fracviz.forms.scenario_file import dumps
from fracviz.problems.strokes import MAX_POINTS, MAX_STROKES
from fracviz.server import network
from fracviz.views.setting import Setting
from fracviz.views.wording import facts
from tests.support.client import Visitor
from tests.support.meshes import gmsh_text, irregular
from tests.support.relay import Relay
from tests.support.server import FRACVIZ, PANEL, ROOT, WATCHED, Server, eventually

LIMITS = "--max-level 5 --max-steps 300 --max-unknowns 4000 --max-upload-mb 1 --max-export-mb 3"


@pytest.fixture(scope="module")
def room(private_disk_cache):
    with Server(
        "--classroom",
        "--address",
        "127.0.0.1",
        "--prefix",
        "heat",
        *LIMITS.split(),
        command=WATCHED,
        path="/heat/app",
    ) as server:
        yield server


async def open_page(url, **options):
    visitor = await Visitor.open(url, **options)
    await visitor.until(lambda: visitor.parameters)
    return visitor


def listening(server):
    return {
        connection.laddr.ip
        for connection in server.process.net_connections()
        if connection.status == "LISTEN"
    }


def test_the_room_gets_a_link_and_a_code(room):
    room.prints(f"The room's link is http://localhost:{room.port}/heat/join\n█")
    page = HTTPClient().fetch(room.url).body.decode()
    assert '<figure id="room" data-code="join">' in page


@pytest.mark.slow
def test_a_classroom_listens_for_the_room_and_admits_its_own_origins_only():
    addresses = network.room_addresses()
    with Server("--classroom", command=WATCHED) as server:
        assert listening(server) == {"0.0.0.0"}
        server.prints(f"The room's link is http://{[*addresses, 'localhost'][0]}:{server.port}/join")

        async def visit():
            # Only the Origin header has the address. All connections use the loopback interface.
            for name in [*addresses, "localhost"]:
                (await Visitor.open(server.url, origin=f"http://{name}:{server.port}")).close()
            with pytest.raises(HTTPClientError, match="403"):
                await Visitor.open(server.url, origin=f"http://elsewhere.example:{server.port}")

        asyncio.run(visit())


def test_pages_share_work_but_not_settings_or_uploads(room):
    async def visit():
        pages = await asyncio.gather(
            *(open_page(room.url + "?problem=II&s=0.33&chart=cost") for _ in range(4))
        )
        assert room.output.count("solving II s=0.33 level=4") == 1
        pages[0].upload({"../mine.msh": gmsh_text(irregular())})
        pages[1].set("mu_slider", -2)
        await pages[0].until(lambda: pages[0].facts["Unknowns"] == "25")
        await pages[1].until(lambda: pages[1].parameters["Control cost μ"] == "0.01")
        assert pages[2].facts == dict(facts(solve(Scenario("II", 0.33))))
        assert len(pages[2].scenes) == 1
        other_visitor = await open_page(f"{room.url}?{pages[0].status['link']}")
        assert "uploaded mesh" in await other_visitor.message()
        assert (other_visitor.parameters["Domain"], other_visitor.kept) == ("Disc", [])

    asyncio.run(visit())


def test_limits_apply_to_every_kind_of_input(room):
    lesson = (
        b'format = "fracviz-lesson"\nversion = 1\ntitle = "t"\n[[steps]]\ntext = "t"\npinned = { level = 6 }'
    )

    async def visit():
        page = await open_page(room.url + "?level=6&problem=custom&target=x&chart=cost")
        assert "level may be at most 5" in await page.message()
        export = {"suffix": ".html", "look": {}}
        for act, refusal in [
            (lambda: page.set("level_slider", 7), "“Mesh level” may be at most 5"),
            (lambda: page.send("edit", name="steps", text="301"), "“Time steps” may be at most 300"),
            (lambda: page.send("edit", name="T", text="50"), "“Time steps” may be at most 300"),
            (lambda: page.send("edit", name="target", text="x+" * 300), "at most 400 characters"),
            (
                lambda: page.upload({"a.json": dumps(Scenario(level=6)).encode()}),
                "“Mesh level” may be at most 5",
            ),
            (lambda: page.upload({"a.toml": lesson}), "in step 1, level may be at most 5"),
            (lambda: page.upload({"a.msh": bytes(1_100_000)}), "may have 1 MB"),
            (lambda: page.upload({"a.msh": gmsh_text(irregular(70))}), "unknowns may be at most 4,000"),
            (lambda: page.upload({"a.inp": f"*INCLUDE, INPUT={ROOT / 'app.py'}".encode()}), "another file"),
            (
                lambda: page.send("export", **export, sliders={"level": "4 6"}),
                "“Mesh level” may be at most 5",
            ),
            (lambda: page.send("export", **export, sliders={"s": "0.1:0.9:17"}), "the server allows 3"),
        ]:
            act()
            assert refusal in await page.message()
        assert len(page.scenes) == 1

    asyncio.run(visit())


@pytest.mark.parametrize(
    ("s", "message"), [(0.11, "ran out of memory"), (0.12, "failed (ZeroDivisionError)")]
)
def test_a_failed_solve_harms_only_its_own_request(room, s, message):
    async def visit():
        page, other = [await open_page(room.url + "?chart=cost") for _ in range(2)]
        page.set("s_slider", s)
        assert message in await page.message()
        await page.until(lambda: page.idle)
        assert (page.parameters["Order s"], page.status["link"]) == ("0.75", "chart=cost")
        for visitor in (page, other):
            visitor.set("s_slider", 0.5)
            await visitor.until(lambda visitor=visitor: visitor.parameters["Order s"] == "0.5")
        assert not other.messages

    asyncio.run(visit())


@pytest.mark.slow
def test_endless_work_does_not_block_other_pages_and_stops_when_its_page_closes(room):
    async def visit():
        stuck = await Visitor.open(room.url + "?s=0.13&level=5")
        await stuck.until(lambda: stuck.scene and stuck.status["drawing"]["label"])
        assert stuck.scene["notice"] == "Preview at level 4, while level 5 is computed"
        page = await open_page(room.url + "?s=0.44")
        await page.until(lambda: page.idle)
        assert "endless work stopped" not in room.output
        stuck.close()

    asyncio.run(visit())
    room.prints("endless work stopped")
    room.prints("page of s=0.13 freed")


def test_the_longest_link_opens(room):
    path = [(-0.11 - i / 100, -0.33) for i in range(MAX_POINTS // MAX_STROKES)]
    run = Scenario("custom", level=2, target="θ+" * 119 + "θ", strokes=[Stroke(-1, 0.25, path)] * MAX_STROKES)

    async def visit():
        page = await open_page(f"{room.url}?{links.write(Setting(run, run, chart='cost'), None)}")
        assert (page.parameters["Painted strokes"], len(page.scene["runs"]), page.messages) == ("60", 2, [])

    asyncio.run(visit())


def test_a_passphrase_guards_the_page_and_the_default_is_this_computer_only():
    with Server(env={"FRACVIZ_PASSPHRASE": "open sesame"}) as server:
        assert listening(server) == {"127.0.0.1"}

        def log_in(password):
            body = urlencode({"username": "class", "password": password})
            reply = HTTPClient().fetch(
                server.url[:-3] + "login", method="POST", body=body, follow_redirects=False, raise_error=False
            )
            return "; ".join(cookie.split(";")[0] for cookie in reply.headers.get_list("Set-Cookie"))

        form = HTTPClient().fetch(server.url, headers={"Cookie": log_in("wrong")}).body.decode()
        assert "passphrase" in form
        assert "http" not in form
        cookies = log_in("open sesame")
        assert (
            asyncio.run(open_page(server.url, headers={"Cookie": cookies})).parameters["Problem"]
            == "Problem I"
        )

        taken = subprocess.run(
            [*FRACVIZ, "--port", str(server.port)], capture_output=True, text=True, timeout=60
        )
        assert (taken.returncode, "choose another with --port" in taken.stderr) == (2, True)


@pytest.mark.slow
def test_several_processes_share_the_disk_cache_and_ctrl_c_stops_them_mid_solve(tmp_path):
    with Server("--num-procs", "2", command=WATCHED, env={"FRACVIZ_CACHE_DIR": str(tmp_path)}) as server:

        async def visit():
            # While one process is suspended, the other one must serve the visitor.
            for paused in children:
                paused.suspend()
                page = await open_page(server.url + "?s=0.37&level=5&chart=cost")
                paused.resume()
            page.set("s_slider", 0.13)
            await page.until(lambda: page.scene["notice"])

        server.prints("fracviz is at")
        eventually(lambda: len(server.process.children()) == 2)
        children = server.process.children()
        asyncio.run(visit())
        assert server.output.count("solving I s=0.37 level=5") == 2
        assert server.output.count("decomposing s=0.37 unknowns=2977") == 1
        server.process.send_signal(signal.SIGINT)
        assert server.process.wait(10) == 0
        _, left = psutil.wait_procs(children, timeout=2)
        assert all(child.status() == psutil.STATUS_ZOMBIE for child in left)


@pytest.mark.slow
def test_ctrl_c_does_not_wait_for_work_that_cannot_be_cancelled():
    with Server(command=WATCHED) as server:
        HTTPClient().fetch(server.url + "?s=0.14")
        server.prints("helper is busy")
        server.process.send_signal(signal.SIGINT)
        assert server.process.wait(30) == 0


@pytest.mark.slow
def test_a_page_that_stops_answering_pings_is_dropped():
    with Relay() as relay, Server(*relay.flags, command=WATCHED, env={"PING_SECONDS": "1"}) as server:

        async def visit():
            phone = await Visitor.open(relay.to(server) + "?s=0.13&level=5")
            await phone.until(lambda: phone.scene)
            await asyncio.sleep(2.5)  # The phone answers two pings in this time.
            assert "endless work stopped" not in server.output
            relay.silent = True
            await asyncio.to_thread(server.prints, "endless work stopped")

        asyncio.run(visit())


@pytest.mark.slow
def test_the_host_chooses_the_rooms_address_and_a_pipe_gets_no_broken_code():
    flags = "--classroom", "--address", "127.0.0.1", "--room-address", "Laptop.example"
    with Server(*flags, command=WATCHED, env={"PYTHONIOENCODING": "cp1252"}) as server:
        server.prints(f"link is http://laptop.example:{server.port}/join\nThis output has no characters")
        assert "?" not in server.output.replace("presenter?secret", "")
        assert (
            f'data-base="http://laptop.example:{server.port}/app"'
            in HTTPClient().fetch(server.url).body.decode()
        )
        # Only the Origin header has the host name. The connection uses the loopback interface.
        assert asyncio.run(open_page(server.url, origin=f"http://laptop.example:{server.port}")).parameters


@pytest.mark.slow
def test_the_development_server_starts_cleanly_and_draws():
    with Server("--dev", command=PANEL) as server:
        assert asyncio.run(open_page(server.url + "?s=0.3&level=2")).parameters["Order s"] == "0.3"
        assert "Traceback" not in server.output
