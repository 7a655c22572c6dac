"""Simulate mouse and keyboard input on the served page, and time the responses in headless Chromium.

The browser shares the cores with the server. This module uses only features that all releases have, so that
it can also time the first release.
"""

import shutil
import statistics
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from benchmarks.tab import Tab, new_tab
from tests.support.server import PANEL, ROOT, Server

IDLE = "window.fracviz?.stage.scene && !document.body.classList.contains('busy')"
DRAG_SECONDS = 3

_HANDLE = """(function within(root) {
  const inner = [...root.querySelectorAll("*")].map(({ shadowRoot }) => shadowRoot && within(shadowRoot));
  return root.querySelector(':is([role=slider], [type=range])[aria-label="NAME"]') ?? inner.find(Boolean);
})(document)"""
_WATCH_FOR_PICTURE = """{
  const before = fracviz.stage.scene;
  window.response = new Promise((resolve) => {
    addEventListener("keydown", (key) => {
      const shows = () => fracviz.stage.scene !== before && ALSO;
      const look = () => (shows() ? setTimeout(done) : requestAnimationFrame(look));
      const done = () => resolve((performance.now() - key.timeStamp) / 1000);
      look();
    }, { once: true, capture: true });
  });
  null;
}"""
_COUNT_FRAMES = """(async () => {
  const { stage } = fracviz;
  const [draw, start] = [stage.draw, performance.now()];
  let frames = 0;
  stage.draw = () => { frames++; draw.call(stage); };
  await new Promise((resolve) => setTimeout(resolve, 5000));
  return (1000 * frames) / (performance.now() - start);
})()"""
# A scene does not count if it is replaced within the same frame, because the user never sees it.
_COUNT_PICTURES = """{
  let last = fracviz.stage.scene;
  window.pictures = 0;
  (function look() {
    window.pictures += fracviz.stage.scene !== last;
    last = fracviz.stage.scene;
    requestAnimationFrame(look);
  })();
}"""


@contextmanager
def served(tree: Path = ROOT, **environment: str) -> Iterator[str]:
    """Run `panel serve app.py` in a copy of the project without a disk cache, and yield its URL."""
    with Server(command=PANEL, cwd=tree, env={"FRACVIZ_CACHE_MB": "0", **environment}) as server:
        yield server.url


@contextmanager
def opened(url: str) -> Iterator[Tab]:
    """Open a page, and yield its tab when the page has finished computing."""
    with new_tab() as tab:
        tab.go(url)
        tab.until(IDLE)
        yield tab


def handle(name: str) -> str:
    """Return a JavaScript expression that finds the handle of a slider."""
    return _HANDLE.replace("NAME", name)


def drag(tab: Tab, slider: str) -> float:
    """Drag a slider's handle to the left end of its track, and return the pictures shown per second."""
    box, track = (
        tab.evaluate(f"{handle(slider)}{part}.getBoundingClientRect().toJSON()")
        for part in ("", ".closest('.noUi-base')")
    )
    x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    tab.mouse("Pressed", x, y)
    tab.evaluate(_COUNT_PICTURES)
    start = time.monotonic()
    while (passed := time.monotonic() - start) < DRAG_SECONDS:
        tab.mouse("Moved", x + (track["x"] - x) * passed / DRAG_SECONDS, y)
        time.sleep(max(0.0, start + passed + 1 / 60 - time.monotonic()))
    pictures = tab.evaluate("pictures") / (time.monotonic() - start)
    tab.mouse("Released", track["x"], y)
    return pictures


def response(tab: Tab, control: str, key: str = "ArrowLeft", also: str = "true") -> float:
    """Press a key on a control, and return the seconds until a new picture is shown and `also` is true."""
    tab.evaluate(f"{control}.focus()")
    tab.evaluate(_WATCH_FOR_PICTURE.replace("ALSO", also))
    tab.press(key)
    return tab.evaluate("response")


def moves(tab: Tab, slider: str, count: int = 15) -> float:
    """Return the median response time to key presses. The pauses vary, so that some interrupt a study."""
    responses = []
    for move in range(count):
        responses.append(response(tab, handle(slider)))
        time.sleep(0.2 * (move % 5))
    return statistics.median(responses)


def frame_rate(tab: Tab) -> float:
    """Return the frames per second, measured over five seconds."""
    return tab.evaluate(_COUNT_FRAMES)


def first_picture(tab: Tab, url: str) -> None:
    """Open a page, and return when a frame shows its first picture."""
    tab.go(url)
    tab.until("window.fracviz?.stage.scene")
    tab.evaluate("new Promise((done) => requestAnimationFrame(() => setTimeout(done)))")


def starts(tree: Path) -> tuple[float, float]:
    """Time four starts of the server, from the command to the first picture.

    Return the seconds for the first start, when nothing is compiled, and the median of the other three.
    """
    times = []
    with tempfile.TemporaryDirectory() as folder:
        fresh = Path(folder)
        shutil.copytree(tree / "fracviz", fresh / "fracviz", ignore=shutil.ignore_patterns("__pycache__"))
        shutil.copy(tree / "app.py", fresh)
        for _ in range(4):
            with new_tab() as tab:
                begun = time.perf_counter()
                with served(fresh, NUMBA_CACHE_DIR="", PYTHONDONTWRITEBYTECODE="") as url:
                    first_picture(tab, url)
                    times.append(time.perf_counter() - begun)
                    tab.until(IDLE)
    return times[0], statistics.median(times[1:])
