"""Figures, snapshots and handouts inside someone's notes."""

import base64
import json
from dataclasses import replace
from urllib.parse import quote

import pytest
from playwright.sync_api import Error, expect

from fracviz import Scenario, solve
from fracviz.cli.main import main
from fracviz.export.formats import export
from fracviz.views.wording import figure
from tests.support.screen import PHONE
from tests.support.server import eventually, static_host

RUN = Scenario("II", 0.35, level=3)
FLAGS = "--problem II --s 0.35 --level 3"
CANVAS_POLICY = "script-src 'self' 'unsafe-eval' 'unsafe-inline'"
NOTES = """<!DOCTYPE html><link rel="icon" href="data:,"><meta name="viewport" content="width=device-width">
<body style="margin: 20px 0 5000px"><iframe src="{}" width={} height={} style="border: 0" {}></iframe>"""
FILES = {
    "live": "--live --figure --controls mu --cards control,cut",
    "all": "--live --figure --controls s,bounds --surface state "
    "--cards state,control,particles,cost,results,equations",
    "stored": "--figure --slider mu=0.089,0.1 --cards control,cut",
    "snapshot": "--slider mu=0.089,0.1 --chart cost",
    "zoomed": "--figure --cards state,control --surface state --zoom 0.5,0,2",
}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("notes")
    for name, flags in FILES.items():
        assert main(["export", str(folder / f"{name}.html"), *f"{FLAGS} {flags}".split()]) == 0
    return folder


@pytest.fixture
def notes(folder, visit):
    """Opens notes with one frame above a long text, and returns the screen and the frame."""
    with static_host(folder) as free, static_host(folder, CANVAS_POLICY) as strict:

        def open_notes(source, size=(700, 400), sandbox=True, policy=False, **options):
            (folder / "notes.html").write_text(
                NOTES.format(source, *size, "sandbox=allow-scripts" if sandbox else "")
            )
            screen = visit(f"{strict if policy else free}/notes.html", wait=False, **options)
            frame = screen("iframe").element_handle().content_frame()
            frame.wait_for_function("window.fracviz?.stage.settled && !document.body.matches('.busy')")
            if policy:  # The browser reports the worker that the policy has refused.
                assert screen.page.workers == []
                screen.errors[:] = [error for error in screen.errors if "worker" not in error]
            return screen, frame

        yield open_notes


def shows_cost(frame, run):
    expect(frame.locator("#cost, #facts dd").first).to_contain_text(figure(solve(run).cost))


def scrolls(screen, action):
    """Whether the action scrolls the notes. They return to the top afterwards."""
    action()
    try:
        screen.page.wait_for_function("scrollY > 0", timeout=5000)
    except Error:
        return False
    screen.page.evaluate(
        """async () => {
          for (let still = 0; still < 10; still = scrollY ? 0 : still + 1) {
            scrollTo(0, 0);
            await new Promise(requestAnimationFrame);
          }
        }"""
    )
    return True


def middle(frame, selector):
    box = frame.locator(selector).first.bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def wheel(screen, place):
    screen.page.mouse.move(*place)
    screen.page.mouse.wheel(0, 3000)


@pytest.mark.parametrize("place", ["sandbox", "policy", "data URL", "base64 data URL under the policy"])
@pytest.mark.parametrize("name", ["live", "stored", "snapshot"])
def test_it_works_in_restricted_frames_and_its_cost_is_that_of_the_command(
    notes, folder, capsys, name, place
):
    content = (folder / f"{name}.html").read_bytes()
    source = f"data:text/html,{quote(content)}" if place == "data URL" else f"{name}.html"
    if "base64" in place:
        source = f"data:text/html;base64,{base64.b64encode(content).decode()}"
    screen, frame = notes(source, sandbox=place != "policy", policy="policy" in place)
    for mu in (0.1, 0.089):
        capsys.readouterr()
        main(f"solve {FLAGS} --mu {mu} --json".split())
        expect(frame.locator("#cost, #facts dd").first).to_contain_text(
            figure(json.loads(capsys.readouterr().out)["cost"])
        )
        frame.get_by_role("slider", name="Control cost μ").press("ArrowLeft")
    assert all(url.startswith(("blob:", "data:")) or url.endswith(".html") for url in screen.requests)


@pytest.mark.parametrize(
    ("size", "cards", "least"),
    [
        ((320, 320), ["control"], 160),
        ((358, 580), ["control", "cut"], 200),
        ((700, 400), ["control", "cut"], 240),
        ((1280, 720), ["control", "cut"], 450),
    ],
)
def test_it_has_only_its_own_parts_and_fits_its_frame(folder, visit, size, cards, least):
    screen = visit(
        (folder / "live.html").as_uri(), {"viewport": {"width": size[0], "height": size[1]}}, offline=True
    )
    screen.settle()
    screen.page.mouse.click(*screen.middle(".sheet"))  # On the page, this would add a card.
    screen.page.mouse.move(1, 1)
    assert (screen.cards, screen.picture_sizes()[0] > least, screen.illegible()) == (cards, True, [])
    assert screen("input:visible").evaluate_all("(all) => all.map((each) => each.ariaLabel)")[-2:] == [
        "Time",
        "Control cost μ",
    ]
    caption = "Problem II. Disc, s = 0.35, a = −0.5, b = 0.5, level = 3, steps = 6, T = 1. Cost J = "
    expect(screen("#caption")).to_have_text(caption + figure(solve(RUN).cost))
    box = screen("#caption").bounding_box()
    assert box["y"] + box["height"] <= size[1]
    assert screen.page.evaluate(
        "[document.documentElement.scrollWidth, document.documentElement.scrollHeight]"
    ) == [*size]
    if "cut" not in cards:
        screen.button("Along a cut").click()
        assert (screen.cards, screen.illegible()) == (["cut"], [])


@pytest.mark.parametrize("name", ["live", "all", "snapshot"])
def test_the_notes_scroll_with_the_pointer_over_every_card(notes, name):
    screen, frame = notes(f"{name}.html", (1250, 690))
    cards = frame.evaluate("fracviz.stage.listed.map(({ name }) => name)")
    for card in cards:
        if not frame.locator(f"[data-card={card}]").count():
            frame.evaluate("(name) => fracviz.stage.toggleFull(name)", card)
        if card == "equations":  # Its own text scrolls first.
            frame.locator(".equations .text").evaluate("(text) => text.scrollTo(0, text.scrollHeight)")
        assert scrolls(screen, lambda card=card: wheel(screen, middle(frame, f"[data-card={card}]"))), card
    assert frame.evaluate("fracviz.stage.own.zoom") is None


def test_ctrl_zooms_and_no_click_captures_the_keys_that_scroll(notes):
    screen, frame = notes("live.html")
    keyboard = screen.page.keyboard
    for clicked in (".sheet", "#sliders input", "#scrub", "#forward", "select", "#angle"):
        screen.page.mouse.click(*middle(frame, clicked))
        if clicked == "select":
            keyboard.press("Escape")
        state = (
            "[fracviz.stage.clock.time, ...[...document.querySelectorAll('input')].map(({ value }) => value)]"
        )
        before = frame.evaluate(state)
        assert scrolls(screen, lambda: keyboard.press("PageDown")), clicked
        assert frame.evaluate(state) == before
    keyboard.press("ArrowRight")  # The slider has kept the focus.
    assert frame.evaluate(state) != before

    screen.page.mouse.move(*middle(frame, ".sheet"))
    keyboard.down("Control")
    screen.page.mouse.wheel(0, -250)
    frame.wait_for_function("fracviz.stage.own.zoom?.[2] === 2")
    assert screen.page.evaluate("scrollY") == 0


def test_on_a_phone_a_swipe_scrolls_even_over_a_surface_or_a_zoomed_map(notes):
    screen, frame = notes("zoomed.html", (380, 600), device=PHONE)
    for card in ("state", "control"):
        x, y = middle(frame, f"[data-card={card}] .sheet")
        assert scrolls(
            screen, lambda x=x, y=y: screen.touch([(x, y)], *([(x, y - up)] for up in (20, 50, 90)))
        ), card
    screen.touch([(x - 10, y), (x + 10, y)], [(x - 25, y), (x + 25, y)], [(x - 40, y), (x + 40, y)])
    frame.wait_for_function("fracviz.stage.own.zoom[2] > 6")


def test_a_swipe_from_a_slider_scrolls_but_a_tap_or_a_drag_moves_it(notes):
    screen, frame = notes("live.html#t=0.1", (380, 600), device=PHONE)
    slider = frame.get_by_role("slider", name="Control cost μ")
    for selector in ("#scrub", "#sliders input"):
        x, y = middle(frame, selector)
        assert scrolls(
            screen, lambda x=x, y=y: screen.touch([(x, y)], *([(x, y - up)] for up in (20, 50, 90)))
        )
    assert (frame.evaluate("fracviz.stage.clock.time"), slider.get_attribute("aria-valuetext")) == (
        0.1,
        "0.1",
    )
    assert slider.input_value() == "60"
    screen.touch([(x, y)])
    expect(slider).to_have_attribute("aria-valuetext", "0.032")
    screen.touch([(x, y)], *([(x + right, y)] for right in (20, 60, 300)))
    expect(slider).to_have_attribute("aria-valuetext", "10")


@pytest.mark.parametrize(
    ("cards", "more"),
    [
        ("target,state", "--controls bounds"),
        ("state,control,adjoint", ""),
        ("control,active", ""),
        ("state,control", "--compare s=1"),
    ],
)
def test_the_printed_frame_has_room_for_all_cards(folder, visit, capsys, cards, more):
    assert (
        main(f"export {folder / 'a.html'} --force --live --figure --level 1 --cards {cards} {more}".split())
        == 0
    )
    printed = capsys.readouterr().out.splitlines()[-1]
    (folder / "printed.html").write_text(
        f'<!DOCTYPE html><meta charset="utf-8"><body style="max-width: 700px; margin: 16px">{printed}',
        encoding="utf-8",
    )
    for width in (390, 1280):
        screen = visit(
            (folder / "printed.html").as_uri(), {"viewport": {"width": width, "height": 800}}, wait=False
        )
        expect(screen.page.frame_locator("iframe").locator(".card")).to_have_count(
            len(cards.split(",")), timeout=20_000
        )


def test_it_rests_off_screen_and_follows_the_colour_scheme(notes):
    screen, frame = notes("live.html", sandbox=False, plays=True, color_scheme="dark")

    def moves():
        before = frame.evaluate("fracviz.stage.clock.time")
        screen.page.wait_for_timeout(300)
        return frame.evaluate("fracviz.stage.clock.time") != before

    eventually(moves)
    screen.page.evaluate("scrollTo(0, 2000)")
    eventually(lambda: not any(moves() for _ in range(4)))
    screen.page.evaluate("scrollTo(0, 0)")
    eventually(moves)
    expect(frame.locator(".card").first).to_have_css("background-color", "rgb(27, 35, 46)")
    screen.page.emulate_media(color_scheme="light")
    expect(frame.locator(".card").first).to_have_css("background-color", "rgb(255, 255, 255)")


def test_the_bounds_stop_at_each_other_and_a_click_restarts_the_particles(folder, visit):
    screen = visit((folder / "all.html").as_uri() + "#full=particles")
    screen.slider("Order s").press("End")
    screen.slider("Lower bound a").press("End")
    expect(screen.slider("Lower bound a")).to_have_attribute("aria-valuetext", "0.5")
    screen.page.mouse.click(*screen.middle(".particles .sheet", right=0.2))
    screen.page.wait_for_function("fracviz.stage.scene.runs[0].walk.start?.[0] > 0.3")
    assert screen.page.evaluate("fracviz.stage.scene.runs[0].facts[0][1]") == figure(
        solve(replace(RUN, s=1, lower=0.5)).cost
    )


def test_a_solve_that_fails_keeps_the_picture_and_its_slider(tmp_path, visit):
    run = Scenario("II", lower=0.1, upper="0.2 + r^2", level=2)
    screen = visit(export(run, tmp_path / "a.html", live=True, figure=True, controls=["lower"])[0].as_uri())
    screen.slider("Lower bound a").press("End")
    screen.says("“Lower bound a” must not exceed “Upper bound b”")
    expect(screen.slider("Lower bound a")).to_have_attribute("aria-valuetext", "0.1")
    shows_cost(screen.page, run)


@pytest.mark.parametrize("name", ["live", "stored", "snapshot"])
def test_the_address_sets_the_sliders_and_the_display(folder, visit, name):
    url = (folder / f"{name}.html").as_uri()
    screen = visit(f"{url}#problem=ii&s=0.350&mu=0.089&t=0.4&mesh=1")
    shows_cost(screen.page, replace(RUN, mu=0.089))
    assert (screen.time, screen.page.evaluate("fracviz.stage.own.mesh")) == (0.4, True)
    expect(screen("#message")).to_be_hidden()
    screen.page.goto(f"{url}#mu=0.099&s=0.9&t=soon")
    shows_cost(screen.page, RUN)
    for words in ("no μ = 0.099, so it shows 0.1", "has s=0.35 and cannot", "t must be a number"):
        screen.says(words)


def test_the_address_chooses_the_step_of_a_lesson(tmp_path, visit):
    assert main(["export", str(tmp_path / "a.html"), "--lesson", "projection"]) == 0
    screen = visit((tmp_path / "a.html").as_uri() + "#lesson=projection&step=2")
    expect(screen("#lesson h2")).to_contain_text("2 of")
    expect(screen.button("Back")).to_be_enabled()


def test_a_handout_works_under_the_policy_and_lets_the_notes_scroll(notes, folder, handout):
    (folder / "course.html").write_bytes(handout.read_bytes())
    screen, frame = notes("course.html#problem=II&s=0.5&level=3", (1250, 690), policy=True)
    frame.get_by_role("slider", name="Order s").press("ArrowLeft")
    shows_cost(frame, Scenario("II", 0.45, level=3))
    expect(frame.locator(".chart .legend")).to_contain_text("theory: 0.95")
    assert scrolls(screen, lambda: screen.page.keyboard.press("PageDown"))
    assert scrolls(screen, lambda: wheel(screen, middle(frame, ".sheet")))


@pytest.mark.parametrize(("address", "first"), [("", [True, False]), ("#mu=1", [False])])
def test_a_stored_first_picture_gives_way_to_the_solved_one(folder, visit, address, first):
    screen = visit("about:blank", wait=False)
    screen.page.add_init_script(
        """window.scenes = [];
        window.Worker = class extends Worker {
          constructor(url) {
            super(url);
            this.addEventListener("message", ({ data }) => data.scene && scenes.push(data.scene.runs[0]));
          }
        };"""
    )
    screen.page.goto((folder / "live.html").as_uri() + address)
    screen.page.wait_for_function("window.fracviz?.stage.scene && !document.body.matches('.busy')")
    # Only a scene from Python lists its parameters.
    assert screen.page.evaluate("scenes.map((run) => run.parameters.length > 0)") == first
    assert len(set(screen.page.evaluate("scenes.map((run) => run.facts[0][1])"))) == 1
