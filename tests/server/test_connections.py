"""A class opens more connections than the 256 files that macOS allows a new process."""

import asyncio
import os
import socket
from contextlib import ExitStack

import pytest

from tests.support.client import Visitor, load_files
from tests.support.server import PANEL, WATCHED, Server

pytestmark = pytest.mark.skipif(os.name == "nt", reason="Windows has no such limit")


def is_served_after(server, browsers):
    async def visit():
        with ExitStack() as held:
            for _ in range(browsers):
                await load_files(server.url, held, seconds=8)
            page = await Visitor.open(server.url + "?level=1")
            await page.until(lambda: page.parameters)
        return page.parameters["Mesh level"] == "1"

    return asyncio.run(visit())


@pytest.mark.slow
@pytest.mark.parametrize("command", [WATCHED, PANEL], ids=["fracviz", "panel"])
def test_the_soft_limit_is_raised(command):
    with Server(command=command, ulimit="-Sn 256", env={"IDLE_SECONDS": "600"}) as server:
        assert is_served_after(server, 0)
        assert is_served_after(server, 50)
        assert "open files" not in server.output


def test_a_low_hard_limit_is_reported_and_the_class_is_still_served():
    with Server(command=WATCHED, ulimit="-n 256", env={"IDLE_SECONDS": "600"}) as server:
        server.prints("hard limit allows this server only 256 open files.*ulimit -Hn")
        assert is_served_after(server, 50)


@pytest.mark.slow
def test_idle_connections_are_closed_but_websockets_stay():
    with Server(command=WATCHED, env={"IDLE_SECONDS": "1"}) as server:

        async def visit():
            page = await Visitor.open(server.url + "?level=1")
            with socket.create_connection(("127.0.0.1", server.port), timeout=20) as idle:
                assert await asyncio.to_thread(idle.recv, 1) == b""
            page.set("level_slider", 2)
            await page.until(lambda: page.parameters.get("Mesh level") == "2")

        asyncio.run(visit())
