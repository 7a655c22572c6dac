"""A lecturer's hands on the served page, timed in headless Chromium on the same cores as the server.

It uses only what every release's page has, so that it can time the first as well.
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
# A scene that another replaces within one frame is never seen, and does not count.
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
    """The address of `panel serve app.py` in a copy of the project, with no disk cache."""
    with Server(command=PANEL, cwd=tree, env={"FRACVIZ_CACHE_MB": "0", **environment}) as server:
        yield server.url


@contextmanager
def opened(url: str) -> Iterator[Tab]:
    """A page that plays, with all its work done."""
    with new_tab() as tab:
        tab.go(url)
        tab.until(IDLE)
        yield tab


def handle(name: str) -> str:
    """An expression for a slider's handle."""
    return _HANDLE.replace("NAME", name)


def drag(tab: Tab, slider: str) -> float:
    """Pictures a second, while the mouse takes a handle from where it is to the left end of its track."""
    grip, track = (
        tab.evaluate(f"{handle(slider)}{part}.getBoundingClientRect().toJSON()")
        for part in ("", ".closest('.noUi-base')")
    )
    x, y = grip["x"] + grip["width"] / 2, grip["y"] + grip["height"] / 2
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
    """Seconds from a key on a control to the frame with its picture, in which `also` holds."""
    tab.evaluate(f"{control}.focus()")
    tab.evaluate(_WATCH_FOR_PICTURE.replace("ALSO", also))
    tab.press(key)
    return tab.evaluate("response")


def moves(tab: Tab, slider: str, count: int = 15) -> float:
    """The median response to some keys. They come at uneven times, so that some interrupt a study."""
    responses = []
    for move in range(count):
        responses.append(response(tab, handle(slider)))
        time.sleep(0.2 * (move % 5))
    return statistics.median(responses)


def frame_rate(tab: Tab) -> float:
    """Frames a second, over five."""
    return tab.evaluate(_COUNT_FRAMES)


def first_picture(tab: Tab, url: str) -> None:
    """Open a page, and return when a frame shows its first picture."""
    tab.go(url)
    tab.until("window.fracviz?.stage.scene")
    tab.evaluate("new Promise((done) => requestAnimationFrame(() => setTimeout(done)))")


def starts(tree: Path) -> tuple[float, float]:
    """Seconds from the command to a picture: with nothing compiled, and the median of three after that."""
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
