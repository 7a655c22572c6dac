"""A presenter and the students' phones in one room."""

import csv
import re
from contextlib import ExitStack
from pathlib import Path

import pytest
from playwright.sync_api import expect

from tests.support.room import presenter_link
from tests.support.screen import PHONE
from tests.support.server import WATCHED, Server

pytestmark = pytest.mark.slow

CLASSROOM = ("--classroom", "--address", "127.0.0.1")


def table(screen, name):
    with screen.page.expect_download() as started:
        screen.page.get_by_role("link", name=f"Download the {name} (CSV)").click()
    return list(csv.DictReader(Path(started.value.path()).read_text(encoding="utf-8-sig").splitlines()))


def vote(phone, letter):
    phone("#choices button").nth("ABCDE".index(letter)).tap()
    expect(phone("#receipt")).to_contain_text(f"Your vote for {letter} is counted.")


def hand_in(phone, name):
    """Return the score that the server computed, which must be the one on the phone's own card."""
    phone.button("Hand in…").tap()
    phone.box("Your name").fill(name)
    phone.button("Send to the class").tap()
    expect(phone("#hand-in-result")).to_contain_text("is handed in")
    score = re.search(r"scores (\S+) of 100", phone("#hand-in-result").inner_text())[1]
    expect(phone(".gauge output")).to_have_text(score)
    return float(score)


def forgive_lost_connections(*screens):
    for screen in screens:
        screen.errors[:] = [
            error for error in screen.errors if not re.search("net::ERR|(?i:websocket)", error)
        ]


def test_a_whole_lecture_with_a_restart(visit, tmp_path):
    flags = (*CLASSROOM, "--passphrase", "jumps", "--room-file", str(tmp_path / "room.sqlite"))
    with ExitStack() as servers:
        server = servers.enter_context(Server(*flags, command=WATCHED))
        link, join = presenter_link(server), server.url.replace("/app", "/join")
        secret = link.partition("=")[2]
        presenter = visit(link + "&lesson=beat")
        key, count, bars = (
            presenter.page.keyboard.press,
            presenter("#vote-count"),
            presenter("#votes tbody td"),
        )
        key("p")
        ada, bo, cy = phones = [visit(join, PHONE, wait=False) for _ in range(3)]
        for phone, letter in zip(phones, "ABC", strict=True):
            phone.log_in("jumps")
            vote(phone, letter)
        vote(cy, "A")
        cy.page.reload()
        expect(cy("#choices [aria-pressed=true]")).to_have_text("A About 30")
        assert cy.sockets == []
        expect(count).to_have_text("3 votes")
        expect(bars).to_have_count(0)

        # A further visitor knows the passphrase, opens the next step, and tries to download the votes.
        visitor = visit(server.url + "?lesson=beat", wait=False)
        visitor.log_in("jumps")
        expect(visitor("#lesson h2")).to_contain_text("1\xa0of\xa04")
        visitor.page.keyboard.press("PageDown")
        expect(visitor("#lesson h2")).to_contain_text("2\xa0of\xa04")
        expect(visitor("#open-class, #show-votes")).to_have_count(0)
        for route in ("presenter?secret=guess", "room/votes.csv"):
            assert visitor.page.request.get(server.url.removesuffix("app") + route).status == 403
        visitor.page.goto("about:blank")
        vote(bo, "B")

        key("PageDown")
        expect(bars).to_have_text(["2 (67%)", "1 (33%)", "0 (0%)"])
        expect(presenter("#votes .right")).to_have_count(0)
        expect(ada("#choices button").first).to_be_disabled()
        key("PageUp")
        expect(ada("#round")).to_contain_text("Round 2")
        vote(ada, "B")

        server.stop()
        expect(bo("#trouble")).to_contain_text("not answering")
        bo("#choices button").nth(1).tap()
        expect(bo("#receipt")).to_have_text("Sending your vote…")
        with presenter.page.expect_navigation(timeout=120_000):
            server = servers.enter_context(Server(*flags, command=WATCHED, port=server.port))
        assert presenter_link(server) == link
        expect(count).to_have_text("Round 2: 2 votes")
        expect(ada("#choices [aria-pressed=true]")).to_have_text("B About 70")
        vote(cy, "C")
        expect(count).to_have_text("Round 2: 3 votes")
        key("PageDown")
        expect(bars).to_have_text(["2 (67%)", "0 (0%)", "1 (33%)", "2 (67%)", "0 (0%)", "1 (33%)"])
        presenter.settle()
        assert presenter.illegible() == []

        scores = {}
        for phone, name, button in [
            (ada, "=Ada()", "Hint"),
            (bo, "<i>Bo</i>", "Improve"),
            (cy, "Cy", "Reveal"),
        ]:
            phone.page.get_by_role("link", name="Play the game").tap()
            phone.stroke((0.6, 0.3), (0.7, 0.5 if phone is ada else 0.35))
            phone.button(button).tap()
            if phone is cy:  # Hiding the optimum again does not remove the mark.
                expect(cy.card("control")).to_be_visible()
                cy.button("Reveal").tap()
            scores[name] = hand_in(phone, name)
            phone.page.get_by_role("link", name="Back to the questions").tap()
        presenter.button("Scores (3)").click()
        expect(presenter("#ranking bdi")).to_have_text(ranked := sorted(scores, key=scores.get, reverse=True))
        expect(presenter("#ranking mark")).to_have_text(["Improve", "Reveal"])
        assert sum(map(int, filter(None, presenter("#histogram span").all_inner_texts()))) == 3
        presenter.button("Hide the name Cy").click()
        expect(presenter("#ranking bdi").nth(ranked.index("Cy"))).to_have_text("Name hidden")
        presenter("#ranking .attempt").nth(ranked.index("=Ada()")).click()
        expect(presenter("#shown-attempt b")).to_have_text("Attempt by =Ada()")
        expect(presenter(".gauge output")).to_have_text(f"{scores['=Ada()']:g}")
        assert {"attempt", "control"} <= set(presenter.cards)

        key("PageDown")  # This closes the attempt, and does not move on.
        expect(presenter(".gauge output")).to_have_text("0")
        expect(bars).to_have_count(6)
        key("PageDown")
        expect(presenter("#previous-votes .right")).to_contain_text("About 70: 33% → 67%")
        expect(ada("#previous")).to_contain_text("You were right")
        expect(cy("#previous")).to_contain_text("You voted for C. The answer is B")

        # The attempt is still there after the presenter has moved on, even in a new tab.
        tab = ada.page.context.new_page()
        tab.goto(join)
        tab.get_by_role("link", name="Play the game").tap()
        expect(tab.locator(".gauge output")).to_have_text(f"{scores['=Ada()']:g}")
        expect(tab.locator("#vote-link")).to_contain_text("A vote is open")
        ada.page.get_by_role("link", name="Play the game").tap()
        expect(ada.page).to_have_url(re.compile("moves="))
        # An old tab that is reloaded takes over the newer attempt, and does not destroy it.
        tab.get_by_role("button", name="Improve").tap()
        expect(tab).to_have_url(re.compile("~i1"))
        tab.close()
        ada.page.reload(wait_until="commit")
        expect(ada(".gauge")).to_contain_text("with Improve")

        presenter.button("Class").click()
        expect(presenter("#joined")).to_contain_text("3 students have joined.")
        assert [(line["round"], line["votes"]) for line in table(presenter, "votes")] == [
            *zip("111222", "210021", strict=True)
        ]
        assert [
            (
                line["name"],
                float(line["score"]),
                line["used_improve"],
                line["used_reveal"],
                line["name_hidden"],
            )
            for line in table(presenter, "scores")
        ] == [
            ("'=Ada()", scores["=Ada()"], "no", "no", "no"),
            ("'<i>Bo</i>", scores["<i>Bo</i>"], "yes", "no", "no"),
            ("Cy", scores["Cy"], "no", "yes", "yes"),
        ]
        key("PageDown")  # The clicker closes the dialog.
        snapshot = Path(presenter.export().path()).read_text(encoding="utf-8")
        shared = [
            presenter.page.content(),
            presenter("#link").input_value(),
            snapshot,
            *presenter.requests[1:],
        ]
        assert not any(secret in text for text in (*shared, presenter.page.url))
        assert b"127.0.0.1" not in (tmp_path / "room.sqlite").read_bytes()
        for screen in (presenter, *phones):
            screen.page.goto("about:blank")
        forgive_lost_connections(presenter, *phones)
        assert "Traceback" not in server.output, server.output


def test_a_lecturers_own_lesson_survives_a_reload_and_its_last_question_is_marked(visit, tmp_path):
    (lesson := tmp_path / "own.toml").write_text(
        "format = 'fracviz-lesson'\nversion = 4\ntitle = '<b>Own</b>'\n[[steps]]\ntext = 'Look.'\n"
        "question = 'Is $x^2$ <i>convex</i>?'\nchoices = ['Yes', '<u>No</u>']\nanswer = 1\n"
        "scenario = { level = 1 }\ncards = ['state']\n"
    )
    with Server(*CLASSROOM, command=WATCHED) as server:
        phone = visit(server.url.replace("/app", "/join"), PHONE, wait=False)
        expect(phone("#waiting")).to_contain_text("No presenter")
        presenter = visit(presenter_link(server) + "&level=1")
        presenter("#picker").set_input_files(lesson)
        expect(phone("#question")).to_contain_text("<i>convex</i>")
        expect(phone("#question math")).to_have_count(1)
        phone.page.context.set_offline(True)
        phone("#choices button").last.tap()
        phone.page.context.set_offline(False)
        expect(presenter("#vote-count")).to_have_text("1 vote")

        presenter.button("Share…").click()
        expect(presenter("#share")).to_contain_text("A link cannot carry your lesson", use_inner_text=True)
        presenter.page.reload()
        expect(presenter("#vote-count")).to_have_text("1 vote")
        presenter.page.keyboard.press("PageDown")
        expect(presenter("#votes th").last).to_contain_text("<u>No</u>")
        presenter.page.keyboard.press("PageDown")
        expect(presenter("#votes .right")).to_contain_text("Yes")
        expect(phone("#receipt")).to_have_text("✗ You voted for B. The answer is A: Yes")

        presenter.button("Class").click()
        presenter("#class summary").click()
        presenter.page.once("dialog", lambda question: question.accept())
        presenter("#clear-room").click()
        expect(phone("#receipt")).to_contain_text("Choose one answer")
        presenter.says("All votes and scores have been deleted.")
        presenter.button("Class").click()
        assert table(presenter, "votes") == []
        phone.page.get_by_role("link", name="Open the presenter's view").tap()
        expect(phone.card("state")).to_be_visible()
        expect(phone("#message")).to_be_hidden()
        expect(phone("#vote-link")).to_be_in_viewport()
        for screen in (presenter, phone):
            screen.page.goto("about:blank")
        forgive_lost_connections(phone)


def test_the_rooms_handout_hands_in_to_the_room(classroom, handout, visit):
    presenter = visit(presenter_link(classroom) + "&lesson=beat")
    phone = visit(classroom.url.replace("/app", "/join"), PHONE, wait=False)
    phone.log_in("jumps")
    expect(phone("#question")).to_contain_text("What will we score")
    phone.page.get_by_role("link", name="Open the handout").tap()
    phone.stroke((0.6, 0.3), (0.7, 0.5))
    score = hand_in(phone, "Ada")
    expect(phone("#presenter-settings")).to_be_hidden()
    presenter.button("Scores (1)").click()
    expect(presenter("#ranking b")).to_have_text(f"{score:.1f}")


def test_a_table_of_results_fits_beneath_the_votes_on_the_previous_question(visit):
    with Server(*CLASSROOM, command=WATCHED) as server:
        presenter = visit(presenter_link(server) + "&lesson=bang-bang&step=2")
        presenter.page.keyboard.press("p")
        vote(phone := visit(server.url.replace("/app", "/join"), PHONE, wait=False), "C")
        presenter.button("Next").click()
        expect(presenter("#previous-votes")).to_be_visible()
        expect(presenter.card("results")).to_be_visible()
        presenter.settle()
        assert presenter.illegible() == []
        for screen in (presenter, phone):
            screen.page.goto("about:blank")
