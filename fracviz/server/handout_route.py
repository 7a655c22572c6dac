"""The room's live handout: built once in a process of its own, and sent compressed.

Run as a program, this writes it to standard output.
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

_PIECE_BYTES = 2**17
_PAUSE_SECONDS = 0.0005  # After each piece. The pages' own work needs the interpreter too.


class Handout:
    """Make it before the server forks, so that all its processes share the one build."""

    def __init__(self) -> None:
        self._file = tempfile.TemporaryFile()  # noqa: SIM115  (it lasts as long as the server)
        # The child must import what this process did. Without -P, it would look in the working folder first.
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
        """The file compressed and plain, and a fingerprint. It waits for the build."""
        self._built = self._built or asyncio.get_running_loop().run_in_executor(None, self._read)
        return await asyncio.shield(self._built)

    def _read(self) -> tuple[bytes, bytes, str]:
        assert self._builder.stderr is not None
        complaints = self._builder.stderr.read()  # It ends with the builder, in a forked process too.
        try:
            with mmap.mmap(self._file.fileno(), 0, access=mmap.ACCESS_READ) as content:
                squeezed = content[:]
            return squeezed, gzip.decompress(squeezed), hashlib.sha256(squeezed).hexdigest()[:16]
        except (ValueError, OSError, EOFError):
            _log.error("the handout could not be built: %s", complaints.decode(errors="replace"))
            raise HTTPError(503, reason="The handout could not be built; the server's log says why") from None


class HandoutHandler(RequestHandler):
    """All downloads take turns, piece by piece, so that a full room leaves the pages their pace."""

    def initialize(self, handout: Handout) -> None:
        self._handout = handout

    async def get(self, with_body: bool = True) -> None:
        squeezed, plain, fingerprint = await self._handout.forms()
        takes_gzip = "gzip" in self.request.headers.get("Accept-Encoding", "")
        content = squeezed if takes_gzip else plain
        self.set_header("Vary", "Accept-Encoding")
        self.set_header("Cache-Control", "no-cache")
        self.set_header("Etag", f'W/"{fingerprint}"')
        if self.check_etag_header():
            self.set_status(304)
            return
        self.set_header("Content-Disposition", 'inline; filename="fracviz.html"')
        self.set_header("Content-Length", len(content))
        if takes_gzip:
            self.set_header("Content-Encoding", "gzip")
        with suppress(StreamClosedError):
            for start in range(0, len(content) * with_body, _PIECE_BYTES):
                async with self._handout.turn:
                    self.write(content[start : start + _PIECE_BYTES])
                    sent = self.flush()
                    await asyncio.sleep(_PAUSE_SECONDS)
                await sent

    async def head(self) -> None:
        await self.get(with_body=False)


if __name__ == "__main__":
    page = handout(ExportRequest(Setting(Scenario()), live=True), ChartContext())
    sys.stdout.buffer.write(gzip.compress(page.encode(), 6, mtime=0))
