"""The rounds of voting on a lesson's questions. Each function with a database runs in the store.

A round is "open" while students can vote, "shown" after the presenter has revealed the bars, and "marked"
after the right answer has been given. Only the newest round of a question can be open.
"""

import hashlib
import json
import sqlite3
import time
from dataclasses import astuple, dataclass
from typing import Any

from fracviz.lessons.lesson import Lesson
from fracviz.server.room import attendance
from fracviz.server.room.rules import Refusal, lecture_start
from fracviz.server.room.store import Database


@dataclass(frozen=True)
class Question:
    """A question with choices. The step, the choices and the answer are counted from 1."""

    lesson: str
    step: int
    text: str
    choices: tuple[str, ...]
    answer: int | None

    @classmethod
    def of(cls, lesson: Lesson, index: int) -> "Question | None":
        """Return the question of the step with this index, or None if there is nothing to vote on."""
        if index < 0 or not (step := lesson.steps[index]).choices:
            return None
        return cls(lesson.title, index + 1, step.question, step.choices, step.answer)

    @property
    def id(self) -> str:
        """A hash of the content, so that a lesson file which is opened again finds its votes."""
        return hashlib.sha256(json.dumps(astuple(self)).encode()).hexdigest()[:20]


def ask(database: Database, question: Question) -> None:
    """Open the first round, unless this lecture already has a round for the question."""
    if latest := _latest(database, question.id):
        # This keeps a round that was opened in a rehearsal from expiring while the class votes.
        query = "UPDATE rounds SET asked_at = ? WHERE id = ? AND state = 'open'"
        database.execute(query, [time.time(), latest["id"]])
        return
    row = question.id, question.lesson, question.step, question.text, json.dumps(question.choices)
    database.execute("REPLACE INTO questions VALUES (?, ?, ?, ?, ?, ?)", [*row, question.answer])
    _open(database, question.id, 1)


def reveal(database: Database, question: Question) -> None:
    """End the voting, so that the bars are shown."""
    if latest := _latest(database, question.id):
        database.execute("UPDATE rounds SET state = 'shown' WHERE id = ? AND state = 'open'", [latest["id"]])


def ask_again(database: Database, question: Question) -> None:
    """Open the next round. If the answer has already been given, start again from round 1."""
    latest = _latest(database, question.id)
    if latest and latest["state"] != "open":
        _open(database, question.id, latest["number"] + 1 if latest["state"] == "shown" else 1)


def mark(database: Database, question: Question) -> None:
    """End the voting and give the answer. A question on which nobody voted stays open."""
    query = (
        "SELECT max(id) FROM rounds WHERE question = ? AND asked_at > ? AND id IN (SELECT round FROM votes)"
    )
    if last := database.execute(query, [question.id, lecture_start()]).fetchone()[0]:
        database.execute("DELETE FROM rounds WHERE question = ? AND id > ?", [question.id, last])
        database.execute("UPDATE rounds SET state = 'marked' WHERE id = ? AND state != 'marked'", [last])


def vote(database: Database, student: str, round_id: int, choice: int) -> None:
    """Store a student's vote. It replaces any earlier vote of that student in the round."""
    attendance.admit(database, student)
    query = "SELECT state, choices FROM rounds JOIN questions ON question = questions.id WHERE rounds.id = ?"
    found = database.execute(query, [round_id]).fetchone()
    if not found or found["state"] != "open":
        raise Refusal("The voting had already ended, so your last choice was not counted.", 409)
    if not 1 <= choice <= len(json.loads(found["choices"])):
        raise Refusal(f"This question has no choice number {choice}.")
    database.execute("REPLACE INTO votes VALUES (?, ?, ?)", [round_id, student, choice])


def for_projector(database: Database, question: Question | None) -> dict[str, Any] | None:
    """Return the number of votes. After the voting, also return the counts of the last two rounds."""
    if not question or not (latest := _latest(database, question.id)):
        return None
    query = "SELECT id, number FROM rounds WHERE question = ? ORDER BY id DESC LIMIT ?"
    rounds = [
        {"number": row["number"], "counts": counts(database, row["id"], len(question.choices))}
        for row in database.execute(query, [question.id, min(latest["number"], 2)]).fetchall()[::-1]
    ]
    return {
        "state": latest["state"],
        "number": latest["number"],
        "total": sum(rounds[-1]["counts"]),
        "rounds": [] if latest["state"] == "open" else rounds,
    }


def for_students(database: Database) -> dict[str, Any]:
    """Return what `web/join.js` shows. It contains an answer only after that answer has been given."""
    showing = attendance.showing(database)

    def ballot(key: str) -> dict[str, Any] | None:
        if not (asked := showing.get(key)):
            return None
        words = {"text": asked["text"], "choices": asked["choices"]}
        if not (latest := _latest(database, asked["id"])):
            return words
        answer = asked["answer"] if latest["state"] == "marked" else None
        return words | {
            "round": latest["id"],
            "number": latest["number"],
            "state": latest["state"],
            "answer": answer,
        }

    previous = ballot("previous")
    page = {
        "led": bool(showing),
        "title": showing.get("title", ""),
        "is_game": showing.get("is_game", False),
        "has_view": showing.get("query", "") is not None,
        "question": ballot("question"),
        "previous": previous if previous and previous.get("state") == "marked" else None,
    }
    return page | {"version": hashlib.sha256(json.dumps(page).encode()).hexdigest()[:12]}


def for_student(database: Database, student: str) -> dict[str, Any]:
    """Admit a student, and return the students' page together with that student's own votes."""
    attendance.admit(database, student)
    page = for_students(database)
    for ballot in filter(None, (page["question"], page["previous"])):
        query = "SELECT choice FROM votes WHERE round = ? AND student = ?"
        found = database.execute(query, [ballot.get("round"), student]).fetchone()
        ballot["mine"] = found and found["choice"]
    return page


def counts(database: Database, round_id: int, choice_count: int) -> list[int]:
    """Return the number of votes for each choice."""
    query = "SELECT choice, count(*) FROM votes WHERE round = ? GROUP BY choice"
    found = dict(database.execute(query, [round_id]).fetchall())
    return [found.get(choice, 0) for choice in range(1, choice_count + 1)]


def _latest(database: Database, question: str) -> sqlite3.Row | None:
    query = "SELECT * FROM rounds WHERE question = ? AND asked_at > ? ORDER BY id DESC"
    return database.execute(query, [question, lecture_start()]).fetchone()


def _open(database: Database, question: str, number: int) -> None:
    database.execute("INSERT INTO rounds VALUES (NULL, ?, ?, 'open', ?)", [question, number, time.time()])
