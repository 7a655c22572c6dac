"""The room of a real server with two processes, a prefix and a passphrase."""

import asyncio
import json
import subprocess

import pytest

from fracviz.server.room.rules import MAX_REQUESTS_PER_MINUTE
from tests.support.client import Visitor
from tests.support.room import Phone, lead, presenter_link
from tests.support.server import FRACVIZ, WATCHED, Server

CLASSROOM = ("--classroom", "--address", "127.0.0.1")


@pytest.fixture(scope="module")
def room(private_disk_cache):
    flags = (*CLASSROOM, "--prefix", "heat", "--passphrase", "jumps", "--num-procs", "2")
    with Server(*flags, command=WATCHED, path="/heat/app") as server:
        yield server
        assert "Traceback" not in server.output, server.output


async def student(server):
    phone = Phone(server.url)
    await phone.log_in("jumps")
    return phone, await phone.join()


async def fresh_presenter(server, query):
    presenter = await lead(server, query)
    await student(server)
    await presenter.until(lambda: presenter.votes["students"])
    presenter.send("clear_room")
    await presenter.until(lambda: not presenter.votes["students"] and presenter.votes["question"])
    return presenter


def test_everything_is_behind_the_passphrase(room):
    async def run():
        phone = Phone(room.url)
        for route, target in [
            ("join", "./login?next=join"),
            ("room/view", "../login?next=join"),
            ("qr", "./login"),
        ]:
            assert (await phone.fetch(route)).headers["Location"] == target
        for route, body in [("status", None), ("state", None), ("vote", {}), ("attempt", {})]:
            assert (await phone.ask(route, body))["status"] == 401
        assert (await phone.log_in("jumps")).headers["Location"] == "./join"
        assert (await phone.fetch("join/")).headers["Location"] == "../join"
        page = (await phone.fetch("join")).body
        assert b"Join the class" in page
        assert (len(page) < 100_000, b"bokeh" in page.lower(), b" src=" in page) == (True, False, False)
        assert (await phone.fetch(f"qr?link=http://localhost:{room.port}/heat/join")).body.startswith(
            b"<?xml"
        )
        assert (await phone.fetch("qr?link=http://127.0.0.1:1/")).code == 400

    asyncio.run(run())


def test_votes_from_both_processes_are_counted_once_and_wake_the_phones(room):
    async def run():
        presenter = await fresh_presenter(room, "lesson=beat&level=2")
        phones = await asyncio.gather(*(student(room) for _ in range(30)))
        for choices in ([1] * 30, [1] * 5 + [2] * 25):
            await asyncio.gather(
                *(phone.vote(page, c) for (phone, page), c in zip(phones, choices, strict=True))
            )
        await presenter.until(lambda: presenter.votes["question"]["total"] == 30)
        waiting = [asyncio.create_task(phone.ask(f"state?seen={page['version']}")) for phone, page in phones]
        presenter.send("poll", command="reveal")
        assert {page["question"]["state"] for page in await asyncio.gather(*waiting)} == {"shown"}
        await presenter.until(lambda: presenter.votes["question"]["rounds"])
        assert presenter.votes["question"]["rounds"] == [{"number": 1, "counts": [5, 25, 0]}]
        presenter.close()

    asyncio.run(run())


def test_only_the_presenter_can_lead(room):
    async def run():
        presenter = await fresh_presenter(room, "lesson=beat&level=2")
        phone, page = await student(room)
        await phone.vote(page, 1)
        link = presenter_link(room)
        secret = link.partition("=")[2]
        for wrong in (link[:-1], link.partition("?")[0], link + "%C3%A9"):
            assert (await phone.fetch(wrong)).code == 403
        assert (await Phone(room.url).fetch(link + "&lesson=rate")).headers["Location"] == "./app?lesson=rate"
        assert secret.encode() not in (await presenter.browser.fetch("app")).body

        (name,) = (name for name in presenter.browser.cookies if name.endswith("presenter"))
        phone.cookies[name] = "0" * 64
        assert [(await phone.fetch(f"room/{table}.csv")).code for table in ("votes", "scores")] == [403, 403]
        # The second visitor is the presenter's browser, with a link that names a session which others know.
        for query, browser in [("lesson=beat&step=2", phone), ("bokeh-session-id=known", presenter.browser)]:
            visitor = await Visitor.open(f"{room.url}?level=1&{query}", browser.headers)
            for action, details in [("lead", {}), ("poll", {"command": "reveal"}), ("clear_room", {})]:
                visitor.send(action, **details)
                assert await visitor.message() == f"This page cannot do “{action}”."
            visitor.close()
        question = (await phone.ask("state"))["question"]
        assert (question["state"], question["mine"]) == ("open", 1)
        presenter.close()

    asyncio.run(run())


def test_a_tab_knows_when_another_one_leads_and_takes_over_when_that_closes(room):
    async def run():
        first = await fresh_presenter(room, "lesson=beat&level=2")
        phone, page = await student(room)
        await phone.vote(page, 2)
        second = await lead(room, "level=1")
        await first.until(lambda: first.votes["is_elsewhere"])
        page = await phone.ask("state")
        assert page["question"] is None
        second.close()
        while not (page := await phone.ask(f"state?seen={page['version']}"))["question"]:
            pass
        assert (page["question"]["state"], page["question"]["mine"]) == ("open", 2)
        first.close()

    asyncio.run(asyncio.wait_for(run(), 100))


def test_students_get_the_presenters_view_but_not_the_presenters_attempt(room):
    async def run():
        phone, _ = await student(room)

        async def leads_to(route, target):
            async with asyncio.timeout(30):
                while (await phone.fetch(route)).headers["Location"] != target:
                    await asyncio.sleep(0.05)

        presenter = await lead(room, "problem=II&level=1&chart=cost")
        presenter.send("lead", look="t=0.5")
        await leads_to("room/view", "../app?problem=II&level=1&chart=cost&t=0.5")
        await leads_to("room/handout", "../handout")
        presenter.send("activity", name="game")
        for move in ("improve", "reveal"):
            presenter.send("move", move=move)
        presenter.set("s_slider", 0.5)
        game = "problem=II&s=0.5&level=1&cards=attempt,target,attempt-state,state,score&lead=attempt&t=0.125"
        await leads_to("room/view", f"../app?{game}")
        await leads_to("room/handout", f"../handout#{game}")

        # An attempt with other settings does not change the class's problem while it is on show.
        assert (await phone.hand_in("Ada", "problem=II&level=2&attempt=x"))["differs"]
        await presenter.until(lambda: presenter.scores)
        presenter.send("show_attempt", number=presenter.scores[0]["attempts"][0]["id"])
        await presenter.until(lambda: presenter.status["shown_attempt"])
        assert not (await phone.hand_in("Ada", game + "&attempt=y"))["differs"]
        table = (await presenter.browser.fetch("room/scores.csv")).body.decode()
        assert f"{room.url}?problem=II&level=2&cards=attempt,control,target,score&attempt=x" in table
        presenter.send("close_attempt")
        await presenter.until(lambda: presenter.status["link"].endswith("moves=i1"))
        presenter.send("lesson", name="beat", step=1)
        beat = "problem=rotating&s=0.4&mu=0.02&lower=-2&upper=2&steps=16&cards" + game.partition("&cards")[2]
        await leads_to("room/view", f"../app?{beat}")
        presenter.close()

    asyncio.run(run())


@pytest.mark.parametrize(
    ("body", "status", "words"),
    [
        (b"{", 400, "JSON object"),
        (b"[" * 100_000, 400, "JSON object"),
        (b"\xff\xfe\xfd", 400, "JSON object"),
        ({"round": 1}, 400, "“choice”"),
        ({"round": True, "choice": 1}, 400, "“round”"),
        ({"round": 10**30, "choice": 1}, 400, "“round”"),
        ({"round": 10**6, "choice": 1}, 409, "had already ended"),
        (b" " * 400_000, 413, "at most 300,000 bytes"),
    ],
    ids=range(8),
)
def test_a_bad_request_gets_a_message(room, body, status, words):
    async def run():
        phone, _ = await student(room)
        return await phone.ask("vote", body)

    answer = asyncio.run(run())
    assert (answer["status"], words in answer["message"]) == (status, True), answer


def test_a_room_without_a_presenter_a_cookie_or_patience(private_disk_cache):
    async def run(server):
        phone = Phone(server.url)
        assert "allow cookies" in (await phone.ask("state"))["message"]
        assert not (await phone.join())["led"]
        assert "No presenter" in (await phone.hand_in("Ada", "attempt=x"))["message"]
        assert (await phone.fetch("room/vote", json.dumps({}), "text/plain")).code == 415
        statuses = [(await phone.ask("state"))["status"] for _ in range(2 * MAX_REQUESTS_PER_MINUTE + 1)]
        assert set(statuses) == {200, 429}
        assert (await Phone(server.url).join())["status"] == 200

    with Server(*CLASSROOM, command=WATCHED) as server:
        asyncio.run(run(server))
        server.prints(r"kept in \S+room.sqlite\nTo delete them")


def test_an_unusable_file_stops_the_server_only_if_the_user_chose_it(private_disk_cache, tmp_path):
    (notes := tmp_path / "notes.txt").write_text("These are my notes. " * 20)
    for flags, words in [(CLASSROOM, "file is not a database"), ((), "only together with --classroom")]:
        ended = subprocess.run(
            [*FRACVIZ, *flags, "--room-file", notes], capture_output=True, text=True, timeout=120
        )
        assert (ended.returncode, words in ended.stderr) == (2, True), ended.stderr
    no_folder = {"FRACVIZ_ROOM_FILE": "", "XDG_DATA_HOME": str(notes), "HOME": str(notes)}
    with Server(*CLASSROOM, command=WATCHED, env=no_folder) as server:
        server.prints(r"there will be no votes and no scores(.|\n)*The room's link is \S+/app\n")
