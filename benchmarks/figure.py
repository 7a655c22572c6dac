"""Time live figures in Chromium, alone and in one document: `python -m benchmarks.figure`."""

import statistics
import tempfile
import time
from pathlib import Path

import psutil

from benchmarks.common import Table
from benchmarks.handout import first_picture
from benchmarks.tab import new_tab
from fracviz import Scenario
from fracviz.export.formats import export
from tests.support.server import static_host

RUN = Scenario("II", 0.35)
FIGURES = 10
_SECONDS = 4
_FRAME = """<p style="height: 200px">Text</p>
<iframe src="mu.html" sandbox="allow-scripts" width=700 height=400></iframe>"""
_SMALL_FRAME = '<iframe src="mu.html" sandbox="allow-scripts" width=320 height=320></iframe>'
# Each figure counts the pictures that it draws, and reports the count when the notes ask for it.
_COUNTER = """<script type="module">
  let count = 0;
  fracviz.stage.onDraw = () => count++;
  onmessage = () => (parent.postMessage(count, "*"), (count = 0));
</script></body>"""
_COUNTS = """new Promise((done) => {
  const counts = [];
  onmessage = ({ data }) => counts.push(data) === frames.length && done(counts);
  for (let i = 0; i < frames.length; i++) frames[i].postMessage("", "*");
})"""


def processor_seconds() -> float:
    """Return the processor time that the browser has used so far."""
    return sum(sum(child.cpu_times()[:2]) for child in psutil.Process().children(recursive=True))


def in_notes(folder: Path, frames: str) -> tuple[list[float], float]:
    """Return the pictures per second of each playing figure, and the cores that the browser uses."""
    (folder / "notes.html").write_text("<!DOCTYPE html>" + frames)
    with static_host(folder) as address, new_tab() as tab:
        tab.go(f"{address}/notes.html")
        time.sleep(_SECONDS)
        tab.evaluate(_COUNTS)
        before, start = processor_seconds(), time.monotonic()
        time.sleep(_SECONDS)
        counts, taken = tab.evaluate(_COUNTS), time.monotonic() - start
        return [each / taken for each in counts], (processor_seconds() - before) / taken


def main() -> None:
    """Run the benchmark and print the results."""
    table = Table()
    with tempfile.TemporaryDirectory() as directory:
        folder = Path(directory)
        paths = export(RUN, folder / "course.html", live=True)
        for name in ("mu", "s"):
            paths += export(
                RUN,
                folder / f"{name}.html",
                live=True,
                figure=True,
                controls=[name],
                cards=["control", "cut"],
            )
        rounds = [[first_picture(path.as_uri(), slow=False) for path in paths] for _ in range(7)]
        handout, *starts = map(statistics.median, zip(*rounds, strict=True))
        table.add("the handout's first picture", f"{handout:.2f} s")
        for path, start in zip(paths[1:], starts, strict=True):
            megabytes = path.stat().st_size / 1e6
            table.add(f"a figure with a slider for {path.stem}", f"{megabytes:.2f} MB", "2 MB", megabytes < 2)
            table.add(
                "  its first picture", f"{start:.2f} s: {start / handout:.2f}×", "0.5×", start <= handout / 2
            )

        paths[1].write_text(paths[1].read_text("utf-8").replace("</body>", _COUNTER), "utf-8")
        ([alone], lone_load), (rates, load) = in_notes(folder, _FRAME), in_notes(folder, _FRAME * FIGURES)
        measured = f"{max(rates):.0f} against {alone:.0f} pictures per second: {max(rates) / alone:.2f}×"
        table.add(f"one of {FIGURES} figures, against one alone", measured, "0.9×", max(rates) >= 0.9 * alone)
        table.add(
            "  figures that draw", str(sum(rate > 0 for rate in rates)), "1", sum(map(bool, rates)) == 1
        )
        table.add("  processor time", f"{load:.2f} against {lone_load:.2f} cores: {load / lone_load:.2f}×")
        rates = [rate for rate in in_notes(folder, _SMALL_FRAME * FIGURES)[0] if rate]
        table.add(
            f"{len(rates)} small figures on screen at once",
            f"{min(rates):.0f} pictures per second: {min(rates) / alone:.2f}×",
        )
    table.show()


if __name__ == "__main__":
    main()
