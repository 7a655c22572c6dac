"""The page or a snapshot in a browser, used as a person would use it."""

import re
from contextlib import contextmanager, suppress
from itertools import zip_longest
from pathlib import Path
from urllib.parse import urlsplit

from playwright.sync_api import Error, expect

from fracviz import solve
from fracviz.dashboard.limits import Limits
from fracviz.runtime.context import set_to
from fracviz.study.truth.refining import value_limit
from fracviz.views.active_set import without_fixed_cells
from fracviz.views.truth import key, truths
from fracviz.views.wording import facts

DESKTOP = {"viewport": {"width": 1280, "height": 720}}
PHONE = {"viewport": {"width": 390, "height": 844}, "has_touch": True, "is_mobile": True}
SIDEWAYS = PHONE | {"viewport": {"width": 844, "height": 390}}

_ILLEGIBLE = """illegible({
  leastSize: document.documentElement.matches(".presenting") ? 16 : 0,
  scrolls: Math.min(innerWidth, innerHeight) < 480,
})"""
_FACTS = """(wanted) => {
  const cells = [...document.querySelectorAll("#facts dd")].map(({ textContent }) => textContent);
  return cells.length === wanted.length && cells.every((text, i) => text === (wanted[i] ?? text));
}"""
_SHORT_SIDES = """(plots) => plots.map((plot) => {
  // As on the stage's own plots, the tick labels count.
  if (plot.matches(".bk-CartesianFrame")) return Math.min(plot.clientWidth, plot.clientHeight) + 40;
  if (!plot.matches(".sheet")) return Math.min(plot.clientWidth, plot.clientHeight);
  const [{ width, height }] = plot.children;
  const { data } = plot.children[0].getContext("2d").getImageData(0, 0, width, height);
  const [columns, rows] = [new Set(), new Set()];
  for (let at = 0; at < width * height; at++) {
    if (data[4 * at + 3]) columns.add(at % width), rows.add(Math.floor(at / width));
  }
  const side = (lines) => Math.max(...lines) - Math.min(...lines) + 1;
  return (Math.min(side(columns), side(rows)) * plot.clientWidth) / width;
})"""

expect.set_options(timeout=60_000)


class Screen:
    def __init__(self, context, url, wait=True):
        self.page = context.new_page()
        self.errors, self.requests, self.sockets, self.frames = [], [], [], []
        self.page.on("console", lambda entry: entry.type == "error" and self.errors.append(entry.text))
        self.page.on("pageerror", lambda error: self.errors.append(str(error)))
        self.page.on("request", lambda request: self.requests.append(request.url))
        self.page.on("websocket", self._watch)
        self.page.set_default_timeout(60_000)
        self.page.add_init_script(path=Path(__file__).with_name("legibility.js"))
        self.page.goto(url)
        if wait:
            self.page.wait_for_function("window.fracviz?.stage.board.cards.size")

    def _watch(self, socket):
        self.sockets.append(socket.url)
        for direction in ("framesent", "framereceived"):
            socket.on(direction, lambda frame: self.frames.append(len(frame)))

    def __call__(self, selector):
        return self.page.locator(selector)

    @property
    def hosts(self):
        return {
            urlsplit(url).hostname for url in self.requests + self.sockets if url.startswith(("http", "ws"))
        }

    @property
    def time(self):
        return self.page.evaluate("fracviz.stage.clock.time")

    def button(self, name):
        return self.page.get_by_role("button", name=name, exact=True).locator("visible=true")

    def slider(self, name):
        return self.page.get_by_role("slider", name=name, exact=True)

    def box(self, name):
        return self.page.get_by_role("textbox", name=name, exact=True)

    def type(self, name, text):
        self.box(name).fill(text)
        self.box(name).press("Enter")

    def choose(self, name, label):
        self.page.get_by_role("combobox", name=name, exact=True).select_option(label=label)

    def pause_at(self, share):
        self("#scrub").fill(str(share))

    def settle(self):
        """Wait for the end of all work, the chart included."""
        self.page.wait_for_function("!document.body.classList.contains('busy') && fracviz.stage.settled")

    def shows(self, *runs):
        """Wait until the numbers on the page are those that Python finds for these scenarios."""
        columns = [facts(without_fixed_cells(solve(run))) for run in runs]
        cells = [column[row][1] for row in range(3) for column in columns]
        heading, count = ["pinned", "now"] * (len(runs) - 1), len(runs)

        def wait_for(true_costs):
            wanted = [*heading, *cells[:count], *true_costs, *cells[count:]]
            with suppress(Error):  # The assertion below says what differs.
                self.page.wait_for_function(_FACTS, arg=wanted, polling=25)
            found = self("#facts dd").all_text_contents()
            assert found == [want or text for want, text in zip_longest(wanted, found)]

        has_truth = any(run.on_ball for run in runs)
        wait_for([None] * count * has_truth)
        if not has_truth or self("body.active").count():  # The game and the particles hide the true J.
            return
        # For paint or a tiny μ the search takes many seconds, so there the page may still show "…".
        is_slow = any(run.strokes or run.mu < 0.001 for run in runs)
        if not (is_slow and "…" in self("#facts dd").all_text_contents()):
            wait_for([self._true_cost(run) for run in runs])

    def _true_cost(self, run):
        if not run.on_ball:
            return "–"
        if (
            self("#solver-data").count() and not run.data.exact
        ):  # A handout cannot search for the true optimum.
            return "unknown"
        with set_to(value_limit, Limits().max_values):
            return truths([run])[key(run)]["cost"]

    def says(self, words):
        expect(self("#message")).to_contain_text(words)

    def next_frame(self):
        self.page.evaluate("new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))")

    def resize(self, width, height):
        self.page.set_viewport_size({"width": width, "height": height})
        self.next_frame()
        self.next_frame()
        self.settle()

    def open_lesson(self, lesson):
        self.button("Lessons").click()
        self.button(lesson.title).click()

    def log_in(self, passphrase):
        self("#passphrase").fill(passphrase)
        with self.page.expect_navigation():
            self.button("Enter").click()

    def card(self, name):
        return self(f"[data-card={name}]")

    @property
    def cards(self):
        """The names of those on show."""
        return self(".card").evaluate_all("(cards) => cards.map(({ dataset }) => dataset.card)")

    def picture_sizes(self, cards=".card[data-leads]"):
        """The short side of each plot, and of what each map or surface has drawn."""
        self.next_frame()
        return self(cards).locator(".plot, table, .bk-CartesianFrame").evaluate_all(_SHORT_SIDES)

    def illegible(self):
        """What is wrong with any word on the page."""
        self.next_frame()
        found = self.page.evaluate(_ILLEGIBLE)
        assert found["count"] > 10, "the words were not seen"
        assert found["painted"] or not self(".frame:visible").count(), "the ticks were not seen"
        return found["faults"]

    def pixels(self, panel=1):
        """What one of the maps has drawn, after the next frame."""
        self.next_frame()
        return self(".picture").nth(panel).locator("canvas").first.evaluate("(canvas) => canvas.toDataURL()")

    def value_under_pointer(self, panel, place=(0.62, 0.41)):
        """The value and the place that hovering gives, by default a little off the centre of a map."""
        canvas = self(".picture").nth(panel).locator(".sheet").first
        box = canvas.bounding_box()
        if place:
            canvas.hover(position={"x": box["width"] * place[0], "y": box["height"] * place[1]})
        text = self("#tooltip").inner_text()
        return text, [
            float(number.replace("−", "-")) for number in re.findall(r"−?\d[\d.]*(?:e[−+]\d+)?", text)
        ]

    def stroke(self, start, stop):
        """Paint between two places, given as shares of the target's map. A phone does it by touch."""
        sheet = self(".painting")
        sheet.scroll_into_view_if_needed()
        box = sheet.bounding_box()
        ends = [(box["x"] + box["width"] * a, box["y"] + box["height"] * b) for a, b in (start, stop)]
        if self.page.evaluate("navigator.maxTouchPoints"):
            self.touch(ends[:1], ends[1:])
        else:
            self.drag(*ends)

    def drag(self, start, stop):
        self.page.mouse.move(*start)
        self.page.mouse.down()
        self.page.mouse.move(*stop, steps=5)
        self.page.mouse.up()

    def touch(self, starts, *moves):
        """Put fingers down, move them, and lift them."""
        device = self.page.context.new_cdp_session(self.page)
        for kind, places in [
            ("touchStart", starts),
            *(("touchMove", move) for move in moves),
            ("touchEnd", []),
        ]:
            points = [{"x": x, "y": y, "id": finger} for finger, (x, y) in enumerate(places)]
            device.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})

    def middle(self, selector, right=0.0, down=0.0):
        """A place beside an element's middle, by shares of its shorter side."""
        box = self(selector).first.bounding_box()
        side = min(box["width"], box["height"])
        return box["x"] + box["width"] / 2 + right * side, box["y"] + box["height"] / 2 + down * side

    def download(self, button):
        with self.page.expect_download() as started:
            self.button(button).click()
        return started.value

    def export(self, kind="Snapshot that plays offline (HTML)", whole_lesson=False):
        self.button("Share…").click()
        self.choose("Format", kind)
        if self("#whole-lesson").is_visible():
            self("#whole-lesson").set_checked(whole_lesson)
        return self.download("Download")

    @contextmanager
    def view_dialog(self):
        self.button("View…").click()
        yield
        self.button("Done").click()

    def show_fields(self, title):
        with self.view_dialog():
            self.choose("Fields to show", title)

    def tick(self, label, checked=True):
        with self.view_dialog():
            self.page.get_by_label(label, exact=True).set_checked(checked)

    def reset(self, choice="Reset the values"):
        self.button("Reset…").click()
        self.button(choice).click()

    def compare_with_ordinary_heat(self):
        self.button("Compare").click()
        self.button("Compare with s = 1").click()

    def pick(self, button, *paths):
        with self.page.expect_file_chooser() as chooser:
            self.button(button).click()
        chooser.value.set_files(paths)

    def overflow(self):
        """How far the page reaches beyond the window, to the right and down."""
        return self.page.evaluate(
            "[document.documentElement.scrollWidth - document.documentElement.clientWidth,"
            " Math.max(document.documentElement.scrollHeight - innerHeight,"
            " settings.scrollHeight - settings.clientHeight)]"
        )
