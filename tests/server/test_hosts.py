"""`fracviz serve` accepts only its own host names. All requests here use the loopback interface."""

import asyncio

import pytest
from tornado.httpclient import HTTPClient, HTTPClientError, HTTPRequest
from tornado.websocket import websocket_connect

from tests.support.client import Visitor
from tests.support.server import Server


@pytest.fixture(scope="module")
def proxied(private_disk_cache):
    """Start a server with the manual's flags for a proxy. Its origins include capitals and a wildcard."""
    origins = [f"--allow-websocket-origin={name}" for name in ("Teaching.Example.org", "*.lab.example:8443")]
    with Server("--prefix", "heat", *origins, path="/heat/app") as server:
        yield server


@pytest.mark.parametrize(
    "host",
    [
        "elsewhere.example:{}",
        "localhost.elsewhere.example",
        "teaching.example.org.example",
        "a.b.lab.example",
    ],
)
def test_a_foreign_host_gets_no_page_and_no_websocket(proxied, host):
    headers = {"Host": host.format(proxied.port)}
    for path in ("app", "", "static/js/bokeh.min.js"):
        answer = HTTPClient().fetch(
            proxied.url.removesuffix("app") + path, headers=headers, raise_error=False
        )
        assert answer.code == 403
        assert f"--allow-websocket-origin {headers['Host']}" in answer.body.decode()

    async def connect():
        (page := await Visitor.open(proxied.url)).close()
        origin = {"Origin": f"http://{headers['Host']}"}
        request = HTTPRequest(f"ws{proxied.url[4:]}/ws", headers=headers | origin)
        await websocket_connect(request, subprotocols=["bokeh", page.token])

    with pytest.raises(HTTPClientError, match="403"):
        asyncio.run(connect())


@pytest.mark.parametrize(
    ("host", "origin"),
    [
        ("teaching.example.org", "https://teaching.example.org"),
        ("TEACHING.example.org", "https://teaching.example.org"),
        ("127.0.0.1:{}", "https://teaching.example.org"),  # This proxy does not pass the Host header on.
        ("one.lab.example:8443", "https://one.lab.example:8443"),
        ("localhost:{}", "http://localhost:{}"),
    ],
)
def test_known_names_get_the_page(proxied, host, origin):
    async def visit():
        headers = {"Host": host.format(proxied.port)}
        page = await Visitor.open(proxied.url + "?level=1", headers, origin.format(proxied.port))
        await page.until(lambda: page.parameters)
        return page.parameters["Mesh level"]

    assert asyncio.run(visit()) == "1"
