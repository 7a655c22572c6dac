"""Who is in the room, and what the presenter is showing. Each function runs in the store."""

import json
import time
from typing import Any

from fracviz.server.room.rules import MAX_STUDENTS, Refusal, lecture_start
from fracviz.server.room.store import Database

HEARTBEAT_SECONDS = 30
_ABSENCE_SECONDS = 180  # After this time without a heartbeat, the room has no presenter.


def set_showing(database: Database, showing: dict[str, Any]) -> None:
    """Store what the presenter is showing. `leading.py` builds this description."""
    database.execute("UPDATE room SET showing = ?, led_at = ?", [json.dumps(showing), time.time()])


def heartbeat(database: Database) -> None:
    """Record that the presenter's page is still open."""
    database.execute("UPDATE room SET led_at = ?", [time.time()])


def release(database: Database, tab: str) -> None:
    """Record that a presenter's tab has closed. If it was leading, another tab may take over."""
    if (current := showing(database)).get("tab") == tab:
        set_showing(database, current | {"tab": None})


def showing(database: Database) -> dict[str, Any]:
    """Return what the presenter is showing. Without a presenter, the result is empty."""
    text, led_at = database.execute("SELECT showing, led_at FROM room").fetchone()
    return json.loads(text) if text and time.time() - led_at < _ABSENCE_SECONDS else {}


def admit(database: Database, student: str) -> None:
    """Count a student as present, unless the room is full."""
    query = "SELECT 1 FROM students WHERE id = ? AND joined_at > ?"
    if database.execute(query, [student, lecture_start()]).fetchone():
        return
    if student_count(database) >= MAX_STUDENTS:
        raise Refusal(f"The room is full, because it takes at most {MAX_STUDENTS} students.", 403)
    database.execute("REPLACE INTO students VALUES (?, ?)", [student, time.time()])


def student_count(database: Database) -> int:
    """Return the number of students who have joined this lecture."""
    query = "SELECT count(*) FROM students WHERE joined_at > ?"
    return int(database.execute(query, [lecture_start()]).fetchone()[0])


def clear(database: Database) -> None:
    """Delete all votes, attempts and students. The presenter's secret stays."""
    for table in ("students", "questions", "rounds", "votes", "attempts", "hidden"):
        database.execute(f"DELETE FROM {table}")
