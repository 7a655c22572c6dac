"""What the game's buttons make of a page's setting."""

from dataclasses import replace
from typing import Any

from fracviz.dashboard.links import Bookmark
from fracviz.problems.attempt import IMPROVE, Attempt, BrushMove
from fracviz.problems.strokes import Stroke
from fracviz.runtime.checks import choice
from fracviz.views.cards import ACTIVITIES, MAX_CARDS, View
from fracviz.views.setting import Setting

_UNDO_DEPTH = 200


class Game:
    """Remembers earlier attempts, those in a lesson's steps, and the cards from before an activity."""

    def __init__(self) -> None:
        self._earlier: list[tuple[Attempt, Attempt]] = []  # Before and after each change.
        self._left_behind = View(())
        self._in_steps: dict[tuple[str, int], Attempt] = {}

    def leave(self, bookmark: Bookmark, setting: Setting) -> None:
        """Keep what was played in a lesson's step."""
        self._in_steps[bookmark.name, bookmark.step] = setting.attempt

    def resumed(self, bookmark: Bookmark) -> Setting:
        """The step's setting, with the attempt as it was left there."""
        setting = bookmark.scene.setting
        return replace(setting, attempt=self._in_steps.get((bookmark.name, bookmark.step), setting.attempt))

    def switched(self, setting: Setting, activity: str) -> Setting:
        """With the cards of "game" or "particles" or, if they are on show, with those from before."""
        activity = choice("activity", activity, tuple(ACTIVITIES))
        if not setting.view.activity:
            self._left_behind = View(setting.cards, setting.lead)
        view = self._left_behind if setting.view.activity == activity else ACTIVITIES[activity]
        lead = view.lead if view.lead in (view.cards or View.of(setting.fields, setting.chart).cards) else ""
        return replace(setting, cards=view.cards, lead=lead)

    def moved(self, setting: Setting, move: str, **details: Any) -> Setting:
        """After a press of one of the game's buttons, a stroke or a formula."""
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
            case _:  # A formula starts anew, and clearing is the empty one.
                attempt = Attempt(details.get("text", ""))
        if attempt != setting.attempt:
            self._earlier = [*self._earlier, (setting.attempt, attempt)][-_UNDO_DEPTH:]
        return replace(setting, attempt=attempt)

    def _undone(self, attempt: Attempt) -> Attempt:
        """Changes that a link, a lesson or a failure has since replaced no longer count."""
        while self._earlier:
            before, after = self._earlier.pop()
            if after == attempt:
                return before
        return attempt.before if attempt.moves else Attempt()


def _toggled(setting: Setting, name: str) -> Setting:
    """The card comes before the states. The optimal control takes the target's place, and gives it back."""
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
