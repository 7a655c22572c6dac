"""A real server on loopback, in a process of its own."""

import os
import re
import socket
import subprocess
import sys
import tempfile
import threading
import time
from contextlib import contextmanager
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import psutil

ROOT = Path(__file__).parents[2]
FRACVIZ = (sys.executable, "-m", "fracviz", "serve")
WATCHED = (sys.executable, "-P", str(Path(__file__).with_name("watched_server.py")))
PANEL = (sys.executable, "-m", "panel", "serve", "app.py", "--address", "127.0.0.1")


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def eventually(condition, seconds=40):
    """The condition's first true value."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, f"still not so after {seconds} s"
        time.sleep(0.05)
    return value


@contextmanager
def static_host(folder, policy=None):
    """Serve a folder's files, with a content security policy if one is given, and yield the address."""

    class Handler(SimpleHTTPRequestHandler):
        def end_headers(self):
            if policy:
                self.send_header("Content-Security-Policy", policy)
            super().end_headers()

    with ThreadingHTTPServer(("127.0.0.1", 0), partial(Handler, directory=folder)) as files:
        threading.Thread(target=files.serve_forever, daemon=True).start()
        try:
            yield f"http://127.0.0.1:{files.server_port}"
        finally:
            files.shutdown()


class Server:
    def __init__(self, *flags, command=FRACVIZ, port=None, cwd=ROOT, env=None, path="/app", ulimit=""):
        self.port = port or free_port()
        self.url = f"http://127.0.0.1:{self.port}{path}"
        self._log = tempfile.NamedTemporaryFile("w+", encoding="utf-8")  # noqa: SIM115
        self._folder = tempfile.TemporaryDirectory()
        origin = ("--allow-websocket-origin", f"127.0.0.1:{self.port}") if command == PANEL else ()
        if ulimit:
            command = ("sh", "-c", f'ulimit {ulimit} && exec "$@"', "sh", *command)
        self.process = psutil.Popen(
            [*command, "--port", str(self.port), *origin, *flags],
            cwd=cwd,
            env=os.environ | {"FRACVIZ_ROOM_FILE": f"{self._folder.name}/room.sqlite"} | (env or {}),
            stdout=self._log,
            stderr=subprocess.STDOUT,
        )
        deadline = time.monotonic() + 60
        while not self._listening():
            if self.process.poll() is not None or time.monotonic() > deadline:
                output = self.output
                self.stop()
                raise RuntimeError(f"the server did not start:\n{output}")
            time.sleep(0.02)

    def _listening(self):
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", self.port)) == 0

    @property
    def output(self):
        return Path(self._log.name).read_text(encoding="utf-8", errors="replace")

    def prints(self, pattern, seconds=40):
        try:
            return eventually(lambda: re.search(pattern, self.output), seconds)
        except AssertionError:
            raise AssertionError(f"no {pattern!r} in:\n{self.output}") from None

    def stop(self):
        if self.process.poll() is None:
            for process in [self.process, *self.process.children(recursive=True)]:
                process.kill()
            self.process.wait(30)
        self._log.close()
        self._folder.cleanup()

    def __enter__(self):
        return self

    def __exit__(self, *details):
        self.stop()
