import asyncio
from types import SimpleNamespace

from bokeh.document import Document
from panel.io import document as panel_io
from tornado.websocket import WebSocketClosedError

from fracviz.dashboard.writes import repair_writes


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


def test_a_message_queued_as_a_write_ends_is_sent(monkeypatch):
    async def write_twice():
        document, connection = Document(), SlowConnection()
        panel_io.schedule_write_events(document, [connection], ["progress"])
        await a_few_ticks()
        connection.drained.set()
        panel_io.schedule_write_events(document, [connection], ["picture"])
        await a_few_ticks()
        return connection.written

    monkeypatch.setitem(panel_io.extra_socket_handlers, SlowConnection, SlowConnection.write)
    repair_writes()
    assert asyncio.run(write_twice()) == ["progress", "picture"]


def test_a_write_to_a_closed_page_is_the_only_lost_error_kept_out_of_the_log(caplog):
    async def lose_errors():
        for error in (WebSocketClosedError(), KeyError()):
            asyncio.get_running_loop().create_future().set_exception(error)

    repair_writes()
    asyncio.run(lose_errors())
    logged = {record.exc_info[0] for record in caplog.records if record.exc_info}
    assert logged & {KeyError, WebSocketClosedError} == {KeyError}
