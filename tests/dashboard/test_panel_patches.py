import asyncio
from types import SimpleNamespace

import pytest
from bokeh.document import Document
from panel.io import document as panel_io
from tornado.ioloop import IOLoop
from tornado.websocket import WebSocketClosedError

from fracviz.dashboard.panel_patches import ignore_closed_sockets, watch_write_queue


class SlowConnection:
    """Its writes end only once `drained` is set."""

    def __init__(self):
        self._socket, self.written, self.drained = self, [], asyncio.Event()
        self.protocol = SimpleNamespace(create=lambda kind, events: events)

    def write(self, msg):
        self.written += msg
        return [self.drained.wait()]


async def a_few_ticks():
    for _ in range(20):
        await asyncio.sleep(0)


@pytest.mark.skipif(not hasattr(panel_io, "_WRITE_MSGS"), reason="only Panel 1.9 has this queue")
def test_a_message_queued_as_a_write_ends_is_sent(monkeypatch):
    async def write_twice():
        document, connection = Document(), SlowConnection()
        panel_io.schedule_write_events(document, [connection], ["progress"])
        await a_few_ticks()
        connection.drained.set()
        panel_io.schedule_write_events(document, [connection], ["picture"])
        watch_write_queue(document, IOLoop.current())
        async with asyncio.timeout(30):
            while len(connection.written) < 2:
                await asyncio.sleep(0.01)
        return connection.written

    monkeypatch.setitem(panel_io.extra_socket_handlers, SlowConnection, SlowConnection.write)
    monkeypatch.setattr(Document, "session_context", "a session")
    assert asyncio.run(write_twice()) == ["progress", "picture"]


def test_a_write_to_a_closed_page_is_the_only_lost_error_kept_out_of_the_log(caplog):
    async def lose_errors():
        for error in (WebSocketClosedError(), KeyError()):
            asyncio.get_running_loop().create_future().set_exception(error)

    ignore_closed_sockets()
    asyncio.run(lose_errors())
    logged = {record.exc_info[0] for record in caplog.records if record.exc_info}
    assert logged & {KeyError, WebSocketClosedError} == {KeyError}
