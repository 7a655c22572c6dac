"""The attempts that students have handed in. Each function runs in the store.

A student has one id for voting and another one as a player, so the file does not link votes to names.
"""

import hashlib
import time
from dataclasses import asdict
from typing import Any

from fracviz.server.room import attendance
from fracviz.server.room.rules import LECTURE_HOURS, MAX_ATTEMPTS, Refusal, lecture_start
from fracviz.server.room.scoring import Scored
from fracviz.server.room.store import Database


def check_allowed(database: Database, student: str, player: str) -> None:
    """Refuse an attempt if nobody leads the room, or if the player has handed in too many."""
    if not attendance.showing(database):
        raise Refusal("No presenter is collecting attempts at the moment.", 409)
    attendance.admit(database, student)
    query = "SELECT count(*) FROM attempts WHERE player = ? AND handed_in_at > ?"
    if database.execute(query, [player, lecture_start()]).fetchone()[0] >= MAX_ATTEMPTS:
        raise Refusal(
            f"You may hand in at most {MAX_ATTEMPTS} attempts in {LECTURE_HOURS} hours. "
            "Your best score still counts.",
            429,
        )


def add(
    database: Database, student: str, player: str, name: str, revealed: bool, scored: Scored
) -> dict[str, Any]:
    """Store an attempt, and return the answer for the student."""
    values = asdict(scored) | {"player": player, "name": name, "revealed": revealed}
    values |= {"start": lecture_start(), "now": time.time()}
    own = "player = :player AND problem = :problem AND handed_in_at > :start"
    # If the same attempt arrives again, the student did not get our answer or has corrected the name.
    again = f"UPDATE attempts SET name = :name, handed_in_at = :now WHERE {own} AND query = :query"
    if not database.execute(again, values).rowcount:
        check_allowed(database, student, player)
        database.execute(
            "INSERT INTO attempts SELECT NULL, :player, :name, :problem, :title, :query, :score, :cost,"
            f" :improvements, :revealed OR EXISTS (SELECT 1 FROM attempts WHERE {own} AND revealed), :now",
            values,
        )
    (best,) = database.execute(f"SELECT max(score) FROM attempts WHERE {own}", values).fetchone()
    sentences = [f"Your attempt is handed in. It scores {scored.score:g} of 100."]
    if best > scored.score:
        sentences.append(f"Your best score is still {best:g}.")
    if any(other != player and used == name for other, used in _names(database).items()):
        sentences.append(
            "Another student uses the same name. To change yours, type another one and send again."
        )
    showing = attendance.showing(database)
    if differs := bool(
        showing.get("is_game") and showing["query"] is not None and showing["problem"] != scored.problem
    ):
        sentences.append(
            "The presenter is showing another problem or other settings, so your score is in a separate list."
        )
    return {"message": " ".join(sentences), "differs": differs}


def for_projector(database: Database, current_problem: str) -> list[dict[str, Any]]:
    """Return each problem with each player's best attempt. The presenter's problem comes first."""
    rows = database.execute(
        "SELECT id, player, problem, title, score, improvements, revealed,"
        " player IN (SELECT player FROM hidden) AS is_hidden"
        " FROM attempts WHERE handed_in_at > ? ORDER BY score DESC, id",
        [lecture_start()],
    )
    problems: dict[str, dict[str, Any]] = {}
    for row in rows:
        problems.setdefault(row["problem"], {}).setdefault(row["player"], row)
    names = _names(database)
    return [
        {
            "key": hashlib.sha256(problem.encode()).hexdigest()[:12],
            "title": next(iter(best.values()))["title"],
            "is_current": problem == current_problem,
            "attempts": [
                {
                    "id": row["id"],
                    "name": None if row["is_hidden"] else names[row["player"]],
                    "score": row["score"],
                    "improved": bool(row["improvements"]),
                    "revealed": bool(row["revealed"]),
                }
                for row in best.values()
            ],
        }
        for problem, best in sorted(
            problems.items(), key=lambda item: (item[0] != current_problem, -len(item[1]))
        )
    ]


def _names(database: Database) -> dict[str, str]:
    """Return the name that each player of this lecture used last."""
    query = "SELECT player, name FROM attempts WHERE handed_in_at > ? ORDER BY handed_in_at, id"
    return dict(database.execute(query, [lecture_start()]).fetchall())


def query_of(database: Database, attempt: int) -> str:
    """Return the query that shows an attempt beside the optimum."""
    if not (row := database.execute("SELECT query FROM attempts WHERE id = ?", [attempt]).fetchone()):
        raise Refusal("This attempt has been deleted.")
    return str(row["query"])


def set_hidden(database: Database, attempt: int, is_hidden: bool) -> None:
    """Hide or show the name on an attempt. This also applies to the player's later attempts."""
    player = "SELECT player FROM attempts WHERE id = ?"
    change = f"REPLACE INTO hidden {player}" if is_hidden else f"DELETE FROM hidden WHERE player = ({player})"
    database.execute(change, [attempt])
