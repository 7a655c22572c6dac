"""Write all votes and all scores in the room's file as CSV."""

import csv
import io
import json
import re
from collections.abc import Iterable, Sequence
from datetime import datetime
from string import ascii_uppercase

from fracviz.server.room import polls
from fracviz.server.room.store import Database

# In some countries a spreadsheet splits a line at each semicolon, so a formula could also start there.
_FORMULA_AFTER_SEMICOLON = re.compile(r';(?=[\s"]*[=+\-@])')
_PLAIN_INTEGER = re.compile(r"0|[1-9][0-9]{0,8}")  # A spreadsheet shows such a number as it was typed.
_LOOKS_LIKE_A_VALUE = re.compile(
    r"true|false|(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\W*\d.*", re.I
)


def votes(database: Database) -> bytes:
    """Return one line for each choice in each round that has votes."""
    rounds = database.execute(
        "SELECT rounds.id, asked_at, lesson, step, text, number, choices, answer FROM rounds"
        " JOIN questions ON question = questions.id WHERE rounds.id IN (SELECT round FROM votes) ORDER BY 1"
    ).fetchall()
    lines = []
    for row in rounds:
        choices = json.loads(row["choices"])
        asked = _time(row["asked_at"]), _text(row["lesson"]), row["step"], _text(row["text"]), row["number"]
        for index, count in enumerate(polls.counts(database, row["id"], len(choices))):
            is_right = _yes(index + 1 == row["answer"]) if row["answer"] else ""
            lines.append([*asked, ascii_uppercase[index], _text(choices[index]), is_right, count])
    return _file("time lesson step question round letter choice is_right votes", lines)


def scores(database: Database, page_link: str) -> bytes:
    """Return one line for each attempt, with a link that shows it beside the optimum."""
    query = "SELECT *, player IN (SELECT player FROM hidden) AS is_hidden FROM attempts ORDER BY id"
    lines = (
        [
            _time(row["handed_in_at"]),
            _text(row["name"]),
            row["score"],
            row["cost"],
            *(_yes(row[key]) for key in ("improvements", "revealed", "is_hidden")),
            _text(row["title"]),
            f"{page_link}?{row['query']}",
        ]
        for row in database.execute(query)
    )
    return _file("time name score cost used_improve used_reveal name_hidden problem link", lines)


def _file(columns: str, lines: Iterable[Sequence[object]]) -> bytes:
    csv.writer(text := io.StringIO()).writerows([columns.split(), *lines])
    return text.getvalue().encode("utf-8-sig")  # Without the byte order mark, Excel misreads accents.


def _text(text: str) -> str:
    """Add an apostrophe wherever a spreadsheet could take a user's text for a formula, a number or a date."""
    text = _FORMULA_AFTER_SEMICOLON.sub(";'", text)
    is_word = text[:1].isalpha() and not _LOOKS_LIKE_A_VALUE.fullmatch(text)
    return text if is_word or _PLAIN_INTEGER.fullmatch(text) else f"'{text}"


def _time(seconds: float) -> str:
    return datetime.fromtimestamp(seconds).isoformat(" ", "seconds")


def _yes(value: object) -> str:
    return "yes" if value else "no"
