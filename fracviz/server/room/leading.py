"""What the presenter's page writes to the room, and what it reads from there."""

import json
from typing import Any

from fracviz.dashboard import links, uploads
from fracviz.dashboard.links import Bookmark
from fracviz.mesh.mesh import Mesh
from fracviz.problems.attempt import STRETCHES
from fracviz.server.room import attendance, polls, scores
from fracviz.server.room.polls import Question
from fracviz.server.room.scoring import problem_key
from fracviz.server.room.store import Database
from fracviz.views.cards import ACTIVITIES
from fracviz.views.setting import Setting


def questions(bookmark: Bookmark | None) -> tuple[Question | None, Question | None]:
    """Return the questions of the current step and of the step before it."""
    if not bookmark:
        return None, None
    return Question.of(bookmark.lesson, bookmark.step), Question.of(bookmark.lesson, bookmark.step - 1)


def lead(database: Database, tab: str, setting: Setting, bookmark: Bookmark | None, look: str | None) -> None:
    """Open the voting on the step's question, and store what the students' page needs."""
    question, previous = questions(bookmark)
    if question:
        polls.ask(database, question)
    if previous:  # The text of a step gives the answer to the question before it.
        polls.mark(database, previous)
    showing: dict[str, Any] = {
        "tab": tab,
        "problem": problem_key(setting.scenario),
        "is_game": setting.view.has("game"),
        "query": _query_for_students(setting, bookmark, look or ""),
    }
    if bookmark:
        lesson = bookmark.lesson
        showing["title"] = f"{lesson.title}, step\u00a0{bookmark.step + 1}\u00a0of\u00a0{len(lesson.steps)}"
        for key, index, own in (
            ("question", bookmark.step, question),
            ("previous", bookmark.step - 1, previous),
        ):
            if index >= 0 and (step := lesson.steps[index]).question:
                showing[key] = {
                    "id": own and own.id,
                    "text": lesson.pieces(step.question),
                    "choices": [*map(lesson.pieces, step.choices)],
                    "answer": step.answer,
                }
    attendance.set_showing(database, showing)


def _query_for_students(setting: Setting, bookmark: Bookmark | None, look: str) -> str | None:
    """Return the query that opens the presenter's view, or None if no link can carry that view."""
    if any(isinstance(run.domain, Mesh) for run in setting.runs):
        return None
    if bookmark and bookmark.name.startswith(uploads.PREFIX):
        bookmark = None
    if not setting.view.has("game"):
        return "&".join(filter(None, (links.write(setting, bookmark), look)))
    # In the game, the students get only the problem. They get neither the presenter's attempt nor the lesson,
    # whose later steps may show good controls. So their own attempt also stays when the presenter moves on.
    game = ACTIVITIES["game"]
    query = links.write(Setting(setting.scenario, cards=game.cards, lead=game.lead), None)
    return f"{query}&t={setting.scenario.T / STRETCHES / 2:g}"  # At t = 0, every state would be zero.


def overview(
    database: Database, tab: str, setting: Setting, bookmark: Bookmark | None
) -> tuple[str | None, dict[str, str]]:
    """Return the tab that leads the room, and the values of the presenter's `votes` and `scores`."""
    leader, (question, previous) = attendance.showing(database).get("tab"), questions(bookmark)
    votes = {
        "place": bookmark and [bookmark.name, bookmark.step],
        "is_elsewhere": leader not in (tab, None),
        "students": attendance.student_count(database),
        "question": polls.for_projector(database, question),
        "previous": polls.for_projector(database, previous),
    }
    problems = scores.for_projector(database, problem_key(setting.scenario))
    return leader, {"votes": json.dumps(votes), "scores": json.dumps(problems)}
