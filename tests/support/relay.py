"""A slow or failing network between a visitor and a server, all on loopback."""

import socket
import threading
import time
from contextlib import suppress

_IDLE_SECONDS = 300


class Relay:
    """All connections share `rate` bytes a second in each direction, as on one phone.

    While `silent`, it swallows everything and closes nothing.
    """

    def __init__(self, rate=float("inf")):
        self.rate, self.silent = rate, False
        self._listener = socket.create_server(("127.0.0.1", 0))
        self.port = self._listener.getsockname()[1]
        self.flags = ("--allow-websocket-origin", f"127.0.0.1:{self.port}")
        self._sockets, self._wires = [], (threading.Lock(), threading.Lock())

    def to(self, server):
        """Begin, and return the page's address through the relay."""
        threading.Thread(target=self._accept, args=(server.port,), daemon=True).start()
        return server.url.replace(f":{server.port}", f":{self.port}")

    def cut(self):
        """Drop the open connections."""
        while self._sockets:
            with self._sockets.pop() as end, suppress(OSError):
                end.shutdown(socket.SHUT_RDWR)

    def _accept(self, port):
        self._listener.settimeout(_IDLE_SECONDS)
        with suppress(OSError):
            while True:
                ends = self._listener.accept()[0], socket.create_connection(("127.0.0.1", port))
                self._sockets += ends
                for pair, wire in zip((ends, ends[::-1]), self._wires, strict=True):
                    threading.Thread(target=self._pump, args=(*pair, wire), daemon=True).start()

    def _pump(self, source, sink, wire):
        with suppress(OSError):
            source.settimeout(_IDLE_SECONDS)
            while data := source.recv(16384):
                with wire:
                    time.sleep(len(data) / self.rate)
                if not self.silent:
                    sink.sendall(data)
            if not self.silent:
                sink.shutdown(socket.SHUT_WR)

    def __enter__(self):
        return self

    def __exit__(self, *details):
        with self._listener, suppress(OSError):
            self._listener.shutdown(socket.SHUT_RDWR)
        self.cut()
