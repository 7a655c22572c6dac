"""A visitor without a browser: it speaks Bokeh's protocol over a real websocket."""

import asyncio
import base64
import json
import re
import struct
import time
from contextlib import closing
from http.client import HTTPConnection
from itertools import count
from urllib.parse import urlsplit

import numpy as np
from tornado.httpclient import AsyncHTTPClient, HTTPRequest
from tornado.websocket import websocket_connect


def unpack(packet):
    """The inverse of `fracviz.views.packet.pack`."""
    (length,) = struct.unpack_from("<I", packet)

    def revive(table):
        if "$array" not in table:
            return table
        kind, offset, size = table["$array"]
        return np.frombuffer(packet, "<" + kind, size, 4 + length + offset)

    return json.loads(packet[4 : 4 + length], object_hook=revive)


def _plain(value, buffers):
    if isinstance(value, list):
        return [_plain(item, buffers) for item in value]
    if isinstance(value, dict) and value.get("type") == "map":
        return {key: _plain(item, buffers) for key, item in value.get("entries", [])}
    if isinstance(value, dict) and value.get("type") == "bytes":
        data = value["data"]
        return base64.b64decode(data) if isinstance(data, str) else buffers[data["id"]]
    return value


def _named_models(value):
    """Yield each model's id under its name and its tags. Earlier releases gave their sliders names."""
    if isinstance(value, dict) and "attributes" in value:
        attributes = value["attributes"]
        names = [attributes.get("name"), *attributes.get("tags", [])]
        yield from ((name, value["id"]) for name in names if isinstance(name, str))
    for inner in value.values() if isinstance(value, dict) else value if isinstance(value, list) else []:
        yield from _named_models(inner)


def _encoded(value):
    if isinstance(value, dict):
        return {"type": "map", "entries": [[key, _encoded(item)] for key, item in value.items()]}
    return [_encoded(item) for item in value] if isinstance(value, list) else value


async def load_files(url, held, seconds=60):
    """Fetch a file on six connections, as a browser does, and leave them open until `held` closes."""

    def load(connection):
        connection.request("GET", parts.path.removesuffix("app") + "static/extensions/panel/css/loading.css")
        answer = connection.getresponse()
        assert (answer.status, bool(answer.read())) == (200, True)

    parts = urlsplit(url)
    for _ in range(6):
        connection = held.enter_context(closing(HTTPConnection(parts.netloc, timeout=seconds)))
        await asyncio.to_thread(load, connection)


class Visitor:
    def __init__(self):
        self.status, self.scene, self.chart, self.download, self.kept = {}, None, None, None, []
        self.truth, self.downloads = None, []
        self.votes = self.scores = None  # Only a presenter gets these.
        self.scenes = []  # (time of arrival, notice, parameters)
        self.messages = []
        self.dropped = False
        self._changed = asyncio.Event()
        self._ids = count()

    @classmethod
    async def open(cls, url, headers=None, origin=None):
        async with asyncio.timeout(120):
            return await cls._open(url, headers, origin)

    @classmethod
    async def _open(cls, url, headers, origin):
        self, parts = cls(), urlsplit(url)
        page = await AsyncHTTPClient(max_clients=100).fetch(url, headers=headers, request_timeout=120)
        self.token = re.search(r'"token":\s*"([^"]+)"', page.body.decode())[1]
        headers = {"Origin": origin or f"http://{parts.netloc}", **(headers or {})}
        request = HTTPRequest(f"ws://{parts.netloc}{parts.path}/ws", headers=headers, request_timeout=120)
        self._socket = await websocket_connect(
            request, subprotocols=["bokeh", self.token], max_message_size=2**28
        )
        await self._read()
        self._write("PULL-DOC-REQ", {})
        while "doc" not in (content := (await self._read())[0]):
            pass
        self._models = dict(_named_models(content["doc"]["roots"]))
        self._listener = asyncio.create_task(self._listen())
        self._event("document_ready", [])
        self.send("ready")
        return self

    def set(self, widget, value):
        """Change a widget, by its name, such as s_slider."""
        event = {"kind": "ModelChanged", "model": {"id": self._models[widget]}, "attr": "value", "new": value}
        self._write("PATCH-DOC", {"events": [event]})

    def send(self, action, **details):
        data = _encoded({"action": action, **details})
        self._event(
            "data_event",
            [["data", data], ["model", {"id": self._models.get("dashboard") or self._models["bridge"]}]],
        )

    def upload(self, files):
        self.send("upload", files={name: base64.b64encode(data).decode() for name, data in files.items()})

    @property
    def parameters(self):
        """Of the run on show; a preview does not count."""
        drawn = self.scene and not self.scene["notice"].startswith("Preview")
        return dict(self.scene["runs"][-1]["parameters"]) if drawn else {}

    @property
    def facts(self):
        return dict(self.scene["runs"][-1]["facts"])

    @property
    def idle(self):
        return bool(self.status) and not any(
            self.status.get(topic) for topic in ("drawing", "exporting", "reading")
        )

    async def until(self, condition, timeout=60):
        async with asyncio.timeout(timeout):
            while not condition():
                if self.dropped:
                    raise ConnectionError("the server closed the connection")
                self._changed.clear()
                await self._changed.wait()

    async def message(self):
        """The next message that the page shows."""
        await self.until(lambda: self.messages)
        return self.messages.pop(0)

    def close(self):
        self._listener.cancel()
        self._socket.close()

    def _event(self, name, entries):
        message = {"type": "event", "name": name, "values": {"type": "map", "entries": entries}}
        self._write(
            "PATCH-DOC", {"events": [{"kind": "MessageSent", "msg_type": "bokeh_event", "msg_data": message}]}
        )

    def _write(self, kind, content):
        for frame in ({"msgid": str(next(self._ids)), "msgtype": kind}, {}, content):
            self._socket.write_message(json.dumps(frame))

    async def _frame(self):
        frame = await self._socket.read_message()
        if frame is None:
            raise ConnectionError("the server closed the connection")
        return frame

    async def _read(self):
        header, _, content = [json.loads(await self._frame()) for _ in range(3)]
        if header["msgtype"] == "ERROR":
            self.messages.append(f"protocol error: {content}")
        buffers = {}
        for _ in range(header.get("num_buffers", 0)):
            name = json.loads(await self._frame())["id"]
            buffers[name] = await self._frame()
        return content, buffers

    async def _listen(self):
        try:
            while True:
                content, buffers = await self._read()
                for event in content.get("events", []):
                    if event.get("attr") in ("status", "scene", "truth", "chart", "download", "kept"):
                        self._take(event["attr"], _plain(event["new"], buffers))
                    elif event.get("attr") in ("votes", "scores"):
                        setattr(self, event["attr"], json.loads(event["new"]))
                self._changed.set()
        except ConnectionError:
            self.dropped = True
            self._changed.set()

    def _take(self, name, value):
        if name == "status" and value["message"] != self.status.get("message") and value["message"][0]:
            self.messages.append(value["message"][0])
        setattr(self, name, unpack(value) if isinstance(value, bytes) else value)
        if name == "download":
            self.downloads.append(self.download)
        if name == "scene":
            self.scenes.append((time.monotonic(), self.scene["notice"], self.parameters))


def stored(path):
    """The content that is packed into a snapshot or a figure."""
    return unpack(
        base64.b64decode(re.search(r'id="content"[^>]*>([^<]*)<', path.read_text(encoding="utf-8"))[1])
    )
