"""Serve the live handout to a class. It is built once, in a separate process, and is sent compressed.

When this module runs as a program, it writes the compressed handout to standard output.
"""

import asyncio
import gzip
import hashlib
import logging
import mmap
import os
import subprocess
import sys
import tempfile
from contextlib import suppress

import psutil
from tornado.iostream import StreamClosedError
from tornado.web import HTTPError, RequestHandler

from fracviz.export.handout.page import handout
from fracviz.export.request import ExportRequest
from fracviz.scenario import Scenario
from fracviz.views.charts.studies import ChartContext
from fracviz.views.setting import Setting

_log = logging.getLogger(__name__)

_CHUNK_BYTES = 2**17
_PAUSE_SECONDS = 0.0005  # A pause after each chunk lets the pages' threads use the interpreter.


class Handout:
    """This class builds the handout. Create it before the server forks, so that all processes share it."""

    def __init__(self) -> None:
        self._file = tempfile.TemporaryFile()  # noqa: SIM115  (it lasts as long as the server)
        # The child must import the same modules as this process. Without -P, it would look in the working
        # directory first.
        self._builder = subprocess.Popen(
            [sys.executable, "-P", "-m", __name__],
            stdin=subprocess.DEVNULL,
            stdout=self._file,
            stderr=subprocess.PIPE,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)},
        )
        with suppress(psutil.Error):
            psutil.Process(self._builder.pid).nice(getattr(psutil, "BELOW_NORMAL_PRIORITY_CLASS", 10))
        self._built: asyncio.Future[tuple[bytes, bytes, str]] | None = None
        self.turn = asyncio.Lock()

    async def forms(self) -> tuple[bytes, bytes, str]:
        """Wait for the build, and return the compressed file, the uncompressed file and a hash."""
        self._built = self._built or asyncio.get_running_loop().run_in_executor(None, self._read)
        return await asyncio.shield(self._built)

    def _read(self) -> tuple[bytes, bytes, str]:
        assert self._builder.stderr is not None
        # This read returns when the builder exits. Unlike `wait`, it also works in a forked process.
        errors = self._builder.stderr.read()
        try:
            with mmap.mmap(self._file.fileno(), 0, access=mmap.ACCESS_READ) as content:
                compressed = content[:]
            return compressed, gzip.decompress(compressed), hashlib.sha256(compressed).hexdigest()[:16]
        except (ValueError, OSError, EOFError):
            _log.error("the handout could not be built: %s", errors.decode(errors="replace"))
            raise HTTPError(503, reason="The handout could not be built; the server's log says why") from None


class HandoutHandler(RequestHandler):
    """This handler sends one chunk at a time across all downloads, so that the pages stay responsive."""

    def initialize(self, handout: Handout) -> None:
        self._handout = handout

    async def get(self, with_body: bool = True) -> None:
        compressed, plain, fingerprint = await self._handout.forms()
        accepts_gzip = "gzip" in self.request.headers.get("Accept-Encoding", "")
        content = compressed if accepts_gzip else plain
        self.set_header("Vary", "Accept-Encoding")
        self.set_header("Cache-Control", "no-cache")
        self.set_header("Etag", f'W/"{fingerprint}"')
        if self.check_etag_header():
            self.set_status(304)
            return
        self.set_header("Content-Disposition", 'inline; filename="fracviz.html"')
        self.set_header("Content-Length", len(content))
        if accepts_gzip:
            self.set_header("Content-Encoding", "gzip")
        if not with_body:
            return
        with suppress(StreamClosedError):
            for start in range(0, len(content), _CHUNK_BYTES):
                async with self._handout.turn:
                    self.write(content[start : start + _CHUNK_BYTES])
                    sent = self.flush()
                    await asyncio.sleep(_PAUSE_SECONDS)
                await sent

    async def head(self) -> None:
        await self.get(with_body=False)


if __name__ == "__main__":
    page = handout(ExportRequest(Setting(Scenario()), live=True), ChartContext(), in_classroom=True)
    sys.stdout.buffer.write(gzip.compress(page.encode(), 6, mtime=0))
