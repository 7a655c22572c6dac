"""Time the live handout in Chromium, and its download by a class: `python -m benchmarks.handout`."""

import asyncio
import statistics
import tempfile
import threading
import time
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager, nullcontext, suppress
from pathlib import Path
from typing import Any

import numpy as np
import psutil

from benchmarks.classroom import Student, arrive
from benchmarks.common import Table, seconds
from benchmarks.interaction import IDLE, moves, opened
from benchmarks.tab import new_tab
from fracviz import Scenario, solve
from fracviz.export.formats import export
from tests.support.server import Server

CLIENTS = 300
_PERIOD = 0.008  # A slowed browser runs for a quarter of each period of this many seconds.
_FIRST_PICTURE = """(function look() {
  if (!window.fracviz?.stage.board.cards.get("control")?.views[0].raster) requestAnimationFrame(look);
  else setTimeout(() => (window.firstPicture = performance.now() / 1000));
})()"""


@contextmanager
def slowed() -> Iterator[None]:
    """Suspend the renderer processes for 75% of the time. Chromium's throttle does not slow workers."""
    pages = [
        each for each in psutil.Process().children(True) if "--type=renderer" in " ".join(each.cmdline())
    ]
    done = threading.Event()

    def throttle() -> None:
        while not done.is_set():
            for action, share in (("suspend", 0.75), ("resume", 0.25)):
                for page in pages:
                    with suppress(psutil.Error):
                        getattr(page, action)()
                time.sleep(share * _PERIOD)

    (thread := threading.Thread(target=throttle)).start()
    try:
        yield
    finally:
        done.set()
        thread.join()


def first_picture(url: str, slow: bool) -> float:
    """Return the seconds from the start of loading to the first picture."""
    with new_tab() as tab:
        tab.send("Page.enable")
        tab.send("Page.addScriptToEvaluateOnNewDocument", source=_FIRST_PICTURE)
        tab.go(url)
        tab.until(f"window.firstPicture && {IDLE}")
        if slow:
            with slowed():
                tab.evaluate("firstPicture = 0")
                tab.send("Page.reload")  # A reload keeps the same renderer process.
                time.sleep(0.5)
                tab.until("window.firstPicture")
        return tab.evaluate("firstPicture")


def in_browser(path: Path, table: Table) -> None:
    """Time the handout at level 4. Each slider move goes to a value that has not been solved before."""
    for slow, name in ((False, ""), (True, ", slowed fourfold")):
        start, limit = (
            statistics.median(first_picture(path.as_uri(), slow) for _ in range(3)),
            1 if slow else 2,
        )
        table.add(f"first picture{name}", f"{start:.2f} s", f"{limit} s", start <= limit)
        for problem in ("I", "rotating"):
            for slider, symbol, goal in (("Control cost μ", "μ", 80), ("Order s", "s", 150)):
                with opened(f"{path.as_uri()}#problem={problem}") as tab, slowed() if slow else nullcontext():
                    taken, limit = 1000 * moves(tab, slider, 13), 1000 if slow else goal
                table.add(
                    f"a new {symbol}, {problem}{name}", f"{taken:.0f} ms", f"{limit} ms", taken <= limit
                )


def fetch_all(port: int, count: int) -> tuple[float, list[int]]:
    """Start `count` downloads at once. Return the total time in seconds, and the size of each download."""

    async def one() -> int:
        reader, writer = await asyncio.open_connection("127.0.0.1", port, limit=2**20)
        writer.write(
            b"GET /handout HTTP/1.1\r\nHost: localhost\r\nAccept-Encoding: gzip\r\nConnection: close\r\n\r\n"
        )
        size = 0
        while piece := await reader.read(2**20):
            size += len(piece)
        writer.close()
        return size

    async def every() -> list[int]:
        return await asyncio.gather(*(one() for _ in range(count)))

    start = time.monotonic()
    sizes = asyncio.run(every())
    return time.monotonic() - start, sizes


async def in_a_room(server: Any, table: Table) -> None:
    """Time the lecturer's slider moves, two per second, while another process downloads the handout."""
    loop = asyncio.get_running_loop()
    with ProcessPoolExecutor(1) as pool:
        wait, (size,) = await loop.run_in_executor(pool, fetch_all, server.port, 1)
        table.add("/handout after the server's start", f"{wait:.0f} s, {size / 1e6:.1f} MB compressed")
        (visitor,) = await arrive(server.url + "?problem=rotating", 1, 0)
        await visitor.until(lambda: visitor.idle)
        lecturer = Student(visitor, 0)
        unloaded, loaded = await lecturer.work(40, pause=0.5), []
        fetching = loop.run_in_executor(pool, fetch_all, server.port, CLIENTS)
        while not fetching.done():
            loaded += await lecturer.work(4, pause=0.5)
        taken, sizes = await fetching
    complete = sizes.count(size)
    table.add(
        f"{CLIENTS} clients fetch it",
        f"{complete} complete, in {taken:.0f} s",
        "60 s",
        taken <= 60 and complete == CLIENTS,
    )
    for name, share in (("median", 50), ("95th percentile", 95)):
        before, during = (1000 * np.percentile(times, share) for times in (unloaded, loaded))
        measured = f"{during:.0f} ms against {before:.0f} ms alone: {during / before:.1f}×"
        table.add(f"  the lecturer's page, {name}", measured, "2×", bool(during <= 2 * before))


def main() -> None:
    """Run the benchmark and print the results."""
    table = Table()
    with tempfile.TemporaryDirectory() as directory:
        path = Path(directory, "course.html")
        solve(Scenario(level=1))  # Load the compiled kernels before the timing starts.
        taken = seconds(lambda: export(Scenario(), path, live=True))
        size = path.stat().st_size / 1e6
        table.add("the file", f"{size:.1f} MB, made in {taken:.0f} s", "10 MB", size < 10)
        in_browser(path, table)
    with Server("--classroom", "--address", "127.0.0.1") as server:
        asyncio.run(asyncio.wait_for(in_a_room(server, table), timeout=600))
    table.show()


if __name__ == "__main__":
    main()
