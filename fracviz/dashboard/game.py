"""Apply the player's moves in the game to a page's setting."""

import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from itertools import islice
from typing import Any

from fracviz.dashboard.links import Bookmark, write_value
from fracviz.forms import attempts
from fracviz.problems.attempt import IMPROVE, Attempt, BrushMove
from fracviz.problems.strokes import Stroke
from fracviz.runtime.checks import choice
from fracviz.views.cards import ACTIVITIES, MAX_CARDS, View
from fracviz.views.setting import Setting

_UNDO_DEPTH = 200
_MAX_RESTORED = 100


class Game:
    """Stores the undo history, the cards shown before an activity, and an attempt for each place.

    A place is a step of a lesson or, outside a lesson, a problem on one domain.
    """

    def __init__(self) -> None:
        # Each pair holds the attempt before and after one change.
        self._history: list[tuple[Attempt, Attempt]] = []
        self._saved_view = View(())
        self._attempts: dict[str, Attempt] = {}

    def keep(self, setting: Setting, bookmark: Bookmark | None) -> None:
        """Store the attempt of this place, unless it is the one that the place starts with."""
        place = _place(setting, bookmark)
        if setting.attempt == (bookmark.scene.setting.attempt if bookmark else Attempt()):
            self._attempts.pop(place, None)
        else:
            self._attempts[place] = setting.attempt

    def resumed(self, setting: Setting, bookmark: Bookmark | None) -> Setting:
        """Return the setting with the attempt that the player last made at this place, if there is one."""
        return replace(setting, attempt=self._attempts.get(_place(setting, bookmark), setting.attempt))

    def allow_undo(self, setting: Setting, bookmark: Bookmark | None) -> None:
        """Let Undo bring back the stored attempt of this place, which the setting is about to replace."""
        self._record(self.resumed(setting, bookmark).attempt, setting.attempt)

    @property
    def texts(self) -> dict[str, dict[str, str]]:
        """The stored attempts as texts. The browser keeps them, so that they survive a reload."""
        return {place: attempts.write(attempt) for place, attempt in self._attempts.items()}

    def restore(self, texts: Mapping[str, Mapping[str, str]]) -> None:
        """Store the attempts that the browser has kept. Skip any that cannot be read."""
        for place, own in islice(texts.items(), _MAX_RESTORED):
            with suppress(ValueError):
                self._attempts.setdefault(place, attempts.read(own, Attempt()))

    def switched(self, setting: Setting, activity: str) -> Setting:
        """Return the setting with the cards of an activity, which is "game" or "particles".

        If that activity is already open, restore the cards that were shown before it.
        """
        activity = choice("activity", activity, tuple(ACTIVITIES))
        if not setting.view.activity:
            self._saved_view = View(setting.cards, setting.lead)
        view = self._saved_view if setting.view.activity == activity else ACTIVITIES[activity]
        lead = view.lead if view.lead in (view.cards or View.of(setting.fields, setting.chart).cards) else ""
        return replace(setting, cards=view.cards, lead=lead)

    def moved(self, setting: Setting, move: str, **details: Any) -> Setting:
        """Return the setting after a move, which is a button press, a brush stroke or a typed formula."""
        attempt = setting.attempt
        match move:
            case "hint" | "reveal":
                return _toggled(setting, "hint" if move == "hint" else "control")
            case "undo":
                return replace(setting, attempt=self._undone(attempt))
            case "paint":
                attempt = attempt.then(BrushMove(details["stretch"], Stroke(**details["stroke"])))
            case "improve":
                attempt = attempt.then(IMPROVE)
            case _:  # A formula starts a new attempt. Clearing is the same as typing an empty formula.
                # The box is labelled “z =”, and people often type that too.
                attempt = Attempt(re.sub(r"^\s*z\s*=", "", details.get("text", "")).strip())
        self._record(setting.attempt, attempt)
        return replace(setting, attempt=attempt)

    def _record(self, before: Attempt, after: Attempt) -> None:
        if before != after:
            self._history = [*self._history, (before, after)][-_UNDO_DEPTH:]

    def _undone(self, attempt: Attempt) -> Attempt:
        """Return the previous attempt. Skip changes that a link, a lesson or a failure has since replaced."""
        while self._history:
            before, after = self._history.pop()
            if after == attempt:
                return before
        return attempt.before if attempt.moves else Attempt()


def _place(setting: Setting, bookmark: Bookmark | None) -> str:
    if bookmark:
        return f"lesson {bookmark.name} {bookmark.step}"
    return f"{setting.preset or setting.scenario.problem} {write_value(setting.scenario.region)}"


def _toggled(setting: Setting, name: str) -> Setting:
    """Return the setting with a card added or removed.

    A new card goes before the states. The optimal control replaces the target, and the target comes back when
    the optimal control is removed.
    """
    cards = list(setting.view.cards)
    if name in cards:
        cards[cards.index(name)] = "target" if name == "control" and "target" not in cards else ""
    elif name == "control" and "target" in cards:
        cards[cards.index("target")] = name
    else:
        if len(cards) == MAX_CARDS:
            cards.remove([card for card in cards if card not in ("attempt", "score", "control", "hint")][-1])
        before = [place + 1 for place, card in enumerate(cards) if card in ("attempt", "target", "control")]
        cards.insert(max(before, default=0), name)
    kept = tuple(filter(None, cards))
    return replace(setting, cards=kept, lead=setting.lead if setting.lead in kept else "")
