"""Time the views that the lessons use: the convergence chart, the surfaces, the game and the particles."""

import statistics

from benchmarks.interaction import IDLE, frame_rate, handle, opened, response, served

_WATCH_FOR_CHART = """{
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
  null;
}"""
_TURN = "fracviz.stage.onDraw = () => { fracviz.stage.own.turn = [Date.now() / 50 % 360, 30] }; null"


def true_chart() -> tuple[list[float], list[float]]:
    """Return the seconds from each change of s to the picture, and to the complete convergence chart.

    The page plays the rotating target, so the chart needs the true optimum.
    """
    times = []
    with served() as url:
        for start in (0.95, 0.75, 0.5, 0.25, 0.1):
            with opened(f"{url}?problem=rotating&s={start}") as tab:
                tab.evaluate(f"{handle('Order s')}.focus()")
                for _ in range(3):
                    tab.until(IDLE)
                    tab.evaluate(_WATCH_FOR_CHART)
                    tab.press("ArrowLeft")
                    times.append(tab.evaluate("response"))
    return [picture for picture, _ in times], [chart for _, chart in times]


def surfaces() -> dict[str, float]:
    """Return the frames per second of several views at level 4.

    WebGL runs in software, and every frame differs from the previous one.
    """
    views = {
        "the state alone": "cards=state&surface=state",
        "the control alone, while it turns": "cards=control&surface=control",
        "all three on the first screen": "surface=state,control,adjoint",
    }
    rates = {}
    with served() as url:
        for name, query in views.items():
            with opened(f"{url}?problem=rotating&{query}") as tab:
                tab.until("document.querySelector('.surface')")
                if "turns" in name:
                    tab.evaluate(_TURN)
                rates[name] = frame_rate(tab)
    return rates


def playing() -> tuple[float, float, float]:
    """Time the game and the particles.

    Return the median seconds from Improve to its picture, the median seconds from a change of s until all
    particles are computed, and the frames per second of the particles.
    """
    medians = []
    with served() as url:
        for query, control, key, also in [
            ("attempt=x", "document.querySelector('[data-move=improve]')", "Enter", "true"),
            ("start=0,0", handle("Order s"), "ArrowLeft", "fracviz.stage.walks.finished"),
        ]:
            with opened(f"{url}?problem=rotating&{query}") as tab:
                times = []
                for _ in range(9):
                    tab.until(f"{IDLE} && fracviz.stage.settled")
                    times.append(response(tab, control, key, also))
                medians.append(statistics.median(times))
                frames = frame_rate(tab)
    return medians[0], medians[1], frames
