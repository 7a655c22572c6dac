"""The room's file, and the rules for votes, names and attempts."""

import asyncio
import csv
import io
import re
import sqlite3
import stat
import time
from contextlib import closing
from pathlib import Path
from types import SimpleNamespace

import pytest

from fracviz import Scenario, simulate, solve
from fracviz.dashboard.limits import Limits
from fracviz.server.room import attendance, polls, rules, scores, scoring, tables
from fracviz.server.room.polls import Question
from fracviz.server.room.rules import Refusal
from fracviz.server.room.scoring import Scored
from fracviz.server.room.store import Store

QUESTION = Question("A lesson", 1, "Which one?", ("First", "Second", "Third"), 2)
SHOWING = {
    "problem": "p",
    "query": "",
    "is_game": True,
    "question": {"id": QUESTION.id, "text": ["Which one?"], "choices": [["First"]] * 3, "answer": 2},
}


@pytest.fixture
def path(tmp_path):
    return tmp_path / "new folder" / "room.sqlite"


@pytest.fixture
def database(path):
    with closing(Store(path)._connect()) as opened:
        attendance.set_showing(opened, SHOWING)
        polls.ask(opened, QUESTION)
        yield opened


def vote(database, **choices):
    for student, choice in choices.items():
        polls.vote(database, student, polls.for_students(database)["question"]["round"], choice)


def hand_in(database, player, name, score, problem="p", revealed=False, improvements=0):
    scored = Scored(problem, f"Problem {problem}", f"attempt={score}", score, 1 - score / 100, improvements)
    return scores.add(database, f"voter {player}", player, name, revealed, scored)


def ranking(database, *keys):
    return [tuple(map(row.get, keys)) for row in scores.for_projector(database, "p")[0]["attempts"]]


def lines(content):
    return list(csv.DictReader(io.StringIO(content.decode("utf-8-sig"))))


def later(monkeypatch, hours):
    now = time.time() + 3600 * hours
    monkeypatch.setattr(time, "time", lambda: now)


def test_the_counts_and_the_answer_stay_secret_until_their_turn(database):
    vote(database, ada=1, bo=2)
    vote(database, ada=3)
    assert polls.for_projector(database, QUESTION) == {"state": "open", "number": 1, "total": 2, "rounds": []}
    polls.reveal(database, QUESTION)
    assert polls.for_projector(database, QUESTION)["rounds"] == [{"number": 1, "counts": [0, 1, 1]}]
    ballot = polls.for_student(database, "ada")["question"]
    assert (ballot["mine"], ballot["answer"]) == (3, None)
    with pytest.raises(Refusal, match="had already ended"):
        vote(database, ada=2)
    polls.mark(database, QUESTION)
    assert polls.for_student(database, "ada")["question"]["answer"] == 2


def test_a_second_round_starts_empty_and_is_shown_beside_the_first(database):
    first = polls.for_students(database)["question"]["round"]
    vote(database, ada=1, bo=1)
    polls.ask_again(database, QUESTION)  # This does nothing while the round is open.
    for step in (polls.reveal, polls.ask_again, polls.ask_again):
        step(database, QUESTION)
    assert polls.for_student(database, "ada")["question"]["mine"] is None
    with pytest.raises(Refusal, match="had already ended"):
        polls.vote(database, "ada", first, 2)
    vote(database, ada=2)
    polls.mark(database, QUESTION)
    assert [each["counts"] for each in polls.for_projector(database, QUESTION)["rounds"]] == [
        [2, 0, 0],
        [0, 1, 0],
    ]
    polls.ask_again(database, QUESTION)  # After the answer, this is a new poll.
    assert polls.for_projector(database, QUESTION) == {"state": "open", "number": 1, "total": 0, "rounds": []}


def test_rounds_without_votes_are_not_marked(database):
    polls.mark(database, QUESTION)
    vote(database, ada=1)
    for step in (polls.reveal, polls.ask_again, polls.mark):
        step(database, QUESTION)
    shown = polls.for_projector(database, QUESTION)
    assert (shown["state"], shown["rounds"]) == ("marked", [{"number": 1, "counts": [1, 0, 0]}])


@pytest.mark.parametrize("choice", [0, 4, -1])
def test_a_vote_needs_one_of_the_choices(database, choice):
    with pytest.raises(Refusal, match=f"no choice number {choice}"):
        vote(database, ada=choice)


def test_the_next_lecture_starts_empty_and_the_tables_keep_everything(database, monkeypatch):
    vote(database, ada=2)
    hand_in(database, "ada", "Ada", 50)
    later(monkeypatch, 0.1)
    assert not polls.for_students(database)["led"]
    later(monkeypatch, rules.LECTURE_HOURS)
    polls.ask(database, QUESTION)
    assert polls.for_projector(database, QUESTION)["total"] == attendance.student_count(database) == 0
    assert scores.for_projector(database, "p") == []
    found = [
        (line["letter"], line["choice"], line["is_right"], line["votes"])
        for line in lines(tables.votes(database))
    ]
    assert found == [("A", "First", "no", "0"), ("B", "Second", "yes", "1"), ("C", "Third", "no", "0")]
    assert [line["link"] for line in lines(tables.scores(database, "page"))] == ["page?attempt=50"]


def test_a_full_room_refuses_only_newcomers(database):
    database.execute("BEGIN")
    vote(database, **dict.fromkeys(map(str, range(rules.MAX_STUDENTS)), 1))
    with pytest.raises(Refusal, match="at most 500 students"):
        vote(database, late=1)
    vote(database, **{"7": 2})
    assert polls.for_projector(database, QUESTION)["total"] == 500


def test_the_projector_ranks_each_players_best_attempt_by_problem(database):
    hand_in(database, "ada", "Ada", 60)
    assert "Your best score is still 60." in hand_in(database, "ada", "Ada", 40)["message"]
    assert "uses the same name" in hand_in(database, "bo", "Ada", 90, improvements=2)["message"]
    hand_in(database, "cy", "Cy", 10, revealed=True)
    hand_in(database, "cy", "Cy", 70)  # This player has seen the optimum, whatever the browser says now.
    assert hand_in(database, "di", "Di", 99, problem="easier")["differs"]
    assert ranking(database, "name", "score", "improved", "revealed") == [
        ("Ada", 90, True, False),
        ("Cy", 70, False, True),
        ("Ada", 60, False, False),
    ]
    assert [problem["is_current"] for problem in scores.for_projector(database, "easier")] == [True, False]


def test_sending_an_attempt_again_only_corrects_the_name(database):
    hand_in(database, "ada", "Aad", 60)
    hand_in(database, "ada", "Ada", 60)
    assert [line["name"] for line in lines(tables.scores(database, ""))] == ["Ada"]
    hand_in(database, "ada", "Ada L.", 30)
    assert ranking(database, "name", "score") == [("Ada L.", 60)]


def test_a_hidden_name_stays_hidden_when_the_player_changes_it(database):
    hand_in(database, "bo", "Rude", 60)
    hand_in(database, "ada", "Ada", 50)
    ((number,), _) = ranking(database, "id")
    scores.set_hidden(database, number, True)
    hand_in(database, "bo", "Ruder", 70)
    assert ranking(database, "name") == [(None,), ("Ada",)]
    scores.set_hidden(database, number, False)
    assert ranking(database, "name") == [("Ruder",), ("Ada",)]


def test_the_number_of_attempts_is_limited(database):
    for score in range(rules.MAX_ATTEMPTS):
        hand_in(database, "ada", "Ada", score)
    with pytest.raises(Refusal, match="at most 20 attempts"):
        hand_in(database, "ada", "Another name", 99)


@pytest.mark.parametrize(
    "name", ["Ada", "José Ñú", "李雷", "می\u200cخواهم", "👩\u200d🔬", "<b>x</b>", "x" * 24]
)
def test_names_in_any_script_are_accepted(name):
    assert rules.checked_name(f"  {name}\n") == name


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("x" * 25, "at most 24 characters, and yours has 25"),
        (" \t", "type a name"),
        ("\u200d", "type a name"),
        ("a\u202eb", "invisible"),
        ("a\0", "control"),
        ("a\ud800", "control"),
        ("q" + "\u0301" * 9, "at most 4 accents"),
    ],
)
def test_bad_names_are_refused(name, words):
    with pytest.raises(Refusal, match=words):
        rules.checked_name(name)


@pytest.mark.parametrize(
    ("name", "cell"),
    [
        *(
            (name, f"'{name}")
            for name in ("=1+1", "+A1", "-2", "@SUM(A1)", "＝1", "007", "1/2", "TRUE", "May 4")
        ),
        *((name, name) for name in ('Ada, "the first"', "Zoë", "Maya", "100")),
        ("a;=1+1", "a;'=1+1"),
    ],
)
def test_a_name_stays_text_in_a_spreadsheet(database, name, cell):
    hand_in(database, "ada", name, 50)
    assert lines(tables.scores(database, ""))[0]["name"] == cell


def test_each_student_gets_a_number_of_requests_per_minute():
    now = [0]
    counter = rules.RequestCounter(lambda: now[0])
    for _ in range(rules.MAX_REQUESTS_PER_MINUTE):
        counter.count("ada")
    with pytest.raises(Refusal, match="at most 120 requests in a minute"):
        counter.count("ada")
    counter.count("bo")
    now[0] = 60
    counter.count("ada")


def test_clearing_leaves_no_name_in_the_file(database, path):
    hand_in(database, "ada", "Lovelace", 50)
    assert b"Lovelace" in path.read_bytes()
    attendance.clear(database)
    assert b"Lovelace" not in path.read_bytes()
    assert [(file, stat.S_IMODE(file.stat().st_mode)) for file in path.parent.iterdir()] == [(path, 0o600)]


def test_a_failed_request_does_not_affect_the_others_in_its_transaction(path):
    def fail(database):
        attendance.admit(database, "undone")
        raise Refusal("no")

    async def run():
        store = Store(path)
        busy = store.run(lambda database: time.sleep(0.1))
        requests = [store.run(attendance.admit, "ada"), store.run(fail), store.run(attendance.admit, "bo")]
        return await asyncio.gather(busy, *requests, return_exceptions=True)

    assert [str(outcome) for outcome in asyncio.run(run())] == ["None", "None", "no", "None"]
    with closing(sqlite3.connect(path)) as other:
        assert other.execute("SELECT id FROM students").fetchall() == [("ada",), ("bo",)]


def test_a_vote_that_cannot_be_written_is_refused_and_the_store_recovers(path):
    async def run():
        store = Store(path)
        await store.run(lambda database: database.execute("PRAGMA max_page_count = 1").fetchone())
        with pytest.raises(Refusal, match=r"room's file \(database or disk is full\), so nothing was saved"):
            await store.run(attendance.admit, "x" * 10**5)
        await store.run(attendance.admit, "ada")
        return await store.run(attendance.student_count)

    assert asyncio.run(run()) == 1


def test_a_file_of_version_1_opens_whole(tmp_path):
    with closing(sqlite3.connect(path := tmp_path / "room.sqlite")) as old:
        old.executescript((Path(__file__).parents[1] / "data" / "room-1.sql").read_text(encoding="utf-8"))
    store = Store(path)
    with closing(store._connect()) as database:
        assert [line["votes"] for line in lines(tables.votes(database))] == ["1", "1", "0"]
        (line,) = lines(tables.scores(database, ""))
    assert (store.secret, line["name"], line["score"], line["name_hidden"]) == (
        "an-example",
        "Zoë",
        "70.7",
        "yes",
    )


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ("PRAGMA user_version = 2", "format version 2, so it needs a newer fracviz"),
        ("PRAGMA application_id = 0", "database of another program"),
        ("DROP TABLE votes", "damaged"),
        ("DELETE FROM room", "damaged"),
        (lambda content: b"name,score\n" * 20, "not a database"),
        (lambda content: content[: len(content) // 2], "malformed"),
    ],
)
def test_a_file_that_cannot_be_used_is_refused_and_left_alone(path, change, words):
    Store(path)
    if callable(change):
        path.write_bytes(change(path.read_bytes()))
    else:
        with closing(sqlite3.connect(path, isolation_level=None)) as other:
            other.execute(change)
    before = path.read_bytes()
    with pytest.raises(ValueError, match=f"room.sqlite as the room's file .*{words}.*--room-file"):
        Store(path)
    assert path.read_bytes() == before


def test_the_server_scores_an_attempt_as_the_public_functions_do():
    run = Scenario("rotating", level=2)
    found = asyncio.run(scoring.score("problem=rotating&level=2&attempt=x*cos(pi*t)&t=0.5", Limits()))
    cost, nothing, best = simulate(run, "x*cos(pi*t)").cost, simulate(run, 0).cost, solve(run).cost
    assert found.cost == pytest.approx(cost)
    assert found.score == pytest.approx(100 * (nothing - cost) / (nothing - best) - 0.05, abs=0.051)
    assert (found.problem, found.improvements) == ("problem=rotating&level=2", 0)


@pytest.mark.parametrize(
    ("query", "words"),
    [
        ("problem=rotating", "still empty"),
        ("lesson=beat&step=3", "the lesson's own control"),
        ("attempt=x%2B", "cannot read this attempt: z"),
        ("attempt=x&level=9", "level may be at most 6"),
        ("attempt=x&score=100", "cannot read this attempt.*score"),
        ("attempt=1/x&level=1", "has no score. z is not finite"),
        ("moves=" + "i~" * 20_000, "at most 30,000 characters, and yours has 40,006"),
    ],
    ids=lambda value: value[:20],
)
def test_an_attempt_that_cannot_be_scored_is_refused(query, words):
    with pytest.raises(Refusal, match=words):
        asyncio.run(scoring.score(query, Limits()))


def test_an_unconverged_optimum_gives_no_score(monkeypatch):
    monkeypatch.setattr(scoring.solver, "solve", lambda *arguments: SimpleNamespace(converged=False))
    with pytest.raises(Refusal, match="did not converge"):
        asyncio.run(scoring.score("attempt=x&level=1", Limits()))


def test_the_manual_states_each_limit():
    manual = (Path(__file__).parents[2] / "docs" / "votes.md").read_text(encoding="utf-8")
    stated = re.findall(r"\| ([\d,]+) \|$", manual, re.MULTILINE)
    assert stated == [f"{value:,}" for name, value in vars(rules).items() if name.startswith("MAX_")]
