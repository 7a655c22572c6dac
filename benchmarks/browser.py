"""What a lecturer waits for, timed in headless Chromium on the same cores as the server."""

import statistics
import time

from playwright.sync_api import sync_playwright

from tests.support.browser import launch
from tests.support.server import PANEL, Server

WATCH_FOR_PICTURE = """() => {
  const before = fracviz.stage.scene;
  window.response = new Promise((resolve) => {
    addEventListener("keydown", (key) => {
      const look = () => (fracviz.stage.scene === before ? requestAnimationFrame(look) : setTimeout(done));
      const done = () => resolve((performance.now() - key.timeStamp) / 1000);
      look();
    }, { once: true, capture: true });
  });
}"""
_COUNT_FRAMES = """async () => {
  const { stage } = fracviz;
  const [draw, start] = [stage.draw, performance.now()];
  let frames = 0;
  stage.draw = () => { frames++; draw.call(stage); };
  await new Promise((resolve) => setTimeout(resolve, 5000));
  return (1000 * frames) / (performance.now() - start);
}"""
_WATCH_FOR_CHART = """() => {
  const { stage } = fracviz;
  const [scene, chart] = [stage.scene, stage.board.cards.get("convergence").shown];
  window.response = new Promise((resolve) => {
    addEventListener("keydown", (key) => {
      const times = [];
      const complete = ({ note } = {}) => note?.includes("levels 4–5 against the true optimum");
      const look = () => {
        const { shown } = stage.board.cards.get("convergence");
        const reached = times.length ? shown !== chart && complete(shown) : stage.scene !== scene;
        if (reached) times.push((performance.now() - key.timeStamp) / 1000);
        if (times.length === 2) resolve(times);
        else setTimeout(look, 5);
      };
      look();
    }, { once: true, capture: true });
  });
}"""
IDLE = "window.fracviz?.stage.settled && !document.body.classList.contains('busy')"


def measure() -> tuple[float, float, float]:
    """Median seconds from `panel serve app.py` to a picture, and from a move of s to one; frames a second."""
    with sync_playwright() as playwright:
        browser, starts = launch(playwright), []
        for _ in range(4):
            page, begun = browser.new_page(viewport={"width": 1280, "height": 720}), time.perf_counter()
            with Server(command=PANEL) as server:
                page.goto(server.url)
                page.wait_for_function(
                    "window.fracviz?.stage.board.cards.get('state')?.views[0].raster", timeout=120_000
                )
                starts.append(time.perf_counter() - begun)
                page.close()
        with Server(command=PANEL) as server:
            page, responses = browser.new_page(viewport={"width": 1280, "height": 720}), []
            page.goto(server.url)
            page.wait_for_function(IDLE)
            page.get_by_role("slider", name="Order s").focus()
            # While it plays, and at uneven times, so that some moves interrupt the last one's study.
            for move in range(15):
                page.evaluate(WATCH_FOR_PICTURE)
                page.keyboard.press("ArrowLeft")
                responses.append(page.evaluate("response"))
                time.sleep(0.2 * (move % 5))
            page.goto(server.url + "?level=5")
            page.wait_for_function(IDLE)
            return statistics.median(starts[1:]), statistics.median(responses), page.evaluate(_COUNT_FRAMES)


def true_chart() -> tuple[list[float], list[float]]:
    """Seconds from each new s to the rotating target's picture, and to its whole chart, while it plays."""
    with sync_playwright() as playwright, Server(command=PANEL) as server:
        page, times = launch(playwright).new_page(viewport={"width": 1280, "height": 720}), []
        for start in (0.95, 0.75, 0.5, 0.25, 0.1):
            page.goto(f"{server.url}?problem=rotating&s={start}")
            page.get_by_role("slider", name="Order s").focus()
            for _ in range(3):
                page.wait_for_function(IDLE, timeout=120_000)
                page.evaluate(_WATCH_FOR_CHART)
                page.keyboard.press("ArrowLeft")
                times.append(page.evaluate("response"))
    return [picture for picture, _ in times], [chart for _, chart in times]


def surfaces() -> dict[str, float]:
    """Frames a second at level 4, by what is on show. WebGL runs in software, and every frame is new."""
    views = {
        "the state, filling the stage": "cards=state&surface=state",
        "the control, filling the stage, while it turns": "cards=control&surface=control",
        "all three on the first screen": "surface=state,control,adjoint",
    }
    rates = {}
    with sync_playwright() as playwright, Server(command=PANEL) as server:
        page = launch(playwright).new_page(viewport={"width": 1280, "height": 720})
        for name, query in views.items():
            page.goto(f"{server.url}?problem=rotating&{query}")
            page.wait_for_function(IDLE, timeout=120_000)
            page.wait_for_selector(".surface")
            if "turns" in name:
                page.evaluate(
                    "fracviz.stage.onDraw = () => { fracviz.stage.own.turn = [Date.now() / 50 % 360, 30] }"
                )
            rates[name] = page.evaluate(_COUNT_FRAMES)
    return rates


def playing() -> tuple[float, float, float]:
    """Median seconds from Improve to its picture, and from a new s to the last particle; frames a second."""
    with sync_playwright() as playwright, Server(command=PANEL) as server:
        page, medians = launch(playwright).new_page(viewport={"width": 1280, "height": 720}), []
        for query, control, key, until in [
            ("attempt=x", "[data-move=improve]", "Enter", "true"),
            ("start=0,0", "[role=slider][aria-label='Order s']", "ArrowLeft", "fracviz.stage.walks.finished"),
        ]:
            page.goto(f"{server.url}?problem=rotating&{query}")
            times = []
            for _ in range(9):
                page.wait_for_function(IDLE)
                page.focus(control)
                page.evaluate(WATCH_FOR_PICTURE.replace("=== before", f"=== before || !{until}"))
                page.keyboard.press(key)
                times.append(page.evaluate("response"))
            medians.append(statistics.median(times))
        return medians[0], medians[1], page.evaluate(_COUNT_FRAMES)
