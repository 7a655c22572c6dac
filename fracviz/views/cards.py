"""The cards, which show fields, profiles, charts, texts, the score or the particles.

A view is a short list of cards.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from fracviz.runtime.checks import choice, quoted
from fracviz.views.additions import NO_ADDITIONS, Additions
from fracviz.views.charts.catalogue import CHARTS
from fracviz.views.fields import ATTEMPT_FIELDS, FIELDS, field_sets

MAX_CARDS = 6

# This maps each card's name to its kind and its title.
CARDS: dict[str, tuple[str, str]] = {
    **{name: ("field", title) for name, title in FIELDS.items()},
    "cut": ("cut", "Along a cut"),
    "point": ("point", "At a point"),
    "results": ("results", "Results"),
    "equations": ("equations", "Equations"),
    "score": ("score", "Score"),
    "particles": ("particles", "Particles"),
    "survival": ("survival", "Share still inside"),
    **{name: ("chart", title) for name, (title, _) in CHARTS.items()},
}
ACTIVITY_CARDS = {"game": (*ATTEMPT_FIELDS, "score"), "particles": ("particles", "density", "survival")}
TITLES_IN_GAME = {"state": "Optimal ū", "control": "Optimal z̄", "adjoint": "Optimal p̄"}


def card_table(additions: Additions) -> dict[str, tuple[str, str]]:
    """Return `CARDS` together with the user's fields and charts."""
    kinds = {"field": additions.fields, "chart": additions.charts}
    return CARDS | {name: (kind, added.title) for kind, own in kinds.items() for name, added in own.items()}


@dataclass(frozen=True)
class View:
    """A list of cards in reading order."""

    cards: tuple[str, ...]
    # This card is drawn larger than others of its kind. By default, the first card has priority.
    lead: str = ""
    usual: bool = False  # This is true for the arrangement of the first screen.
    additions: Additions = field(default=NO_ADDITIONS, compare=False, repr=False)

    @classmethod
    def of(
        cls, fields: str = "optimum", chart: str = "convergence", additions: Additions = NO_ADDITIONS
    ) -> "View":
        """Return the arrangement of the first screen: a set of fields, the cut and a chart."""
        return cls((*field_sets(additions)[fields], "cut", chart), usual=True, additions=additions)

    @property
    def field_set(self) -> str:
        """The name of the field set that matches the view's fields, or an empty text."""
        own = tuple(self.named("field"))
        return next((name for name, members in field_sets(self.additions).items() if members == own), "")

    @property
    def activity(self) -> str:
        """The first activity that has a card in this view, or an empty text."""
        return next((activity for activity in ACTIVITY_CARDS if self.has(activity)), "")

    @property
    def shows_truth(self) -> bool:
        """Whether the view shows the true optimum. The game and the particles hide the true cost J."""
        return not self.activity or "cut" in self.cards or "control" in self.cards

    def has(self, activity: str) -> bool:
        """Return whether the view has a card of an activity, which is "game" or "particles"."""
        return any(name in self.cards for name in ACTIVITY_CARDS[activity])

    def named(self, kind: str) -> list[str]:
        """Return the names of the view's cards of one kind."""
        table = card_table(self.additions)
        return [name for name in self.cards if table[name][0] == kind]

    def with_fields(self, fields: Sequence[str]) -> "View":
        """Return the view with its fields replaced. The new fields go where the first old field was."""
        own = self.named("field")
        place = self.cards.index(own[0]) if own else 0
        others = [name for name in self.cards if name not in own]
        cards = (*others[:place], *fields, *others[place:])
        return replace(self, cards=cards, lead=self.lead if self.lead in cards else "")

    def content(self) -> dict[str, Any]:
        """Return the data for `web/stage/stage.js`. On a small screen, the last ranks are hidden first."""
        # The state is the most important card if the target is shown. Otherwise the control is.
        main_card = "state" if "target" in self.cards else "control"
        first_card = self.lead or (main_card if self.usual and main_card in self.cards else self.cards[0])
        # A chart other than the default one was chosen by the user, so it comes early in the ranking.
        asked = [name for name in self.named("chart") if self.usual and name != "convergence"]
        ranked = list(dict.fromkeys([first_card, *asked, *self.named("score"), *self.cards]))
        table = card_table(self.additions)
        titles = {name: title for name, (_, title) in table.items()} | (
            TITLES_IN_GAME if self.has("game") else {}
        )
        cards = [
            {"name": name, "kind": table[name][0], "title": titles[name], "rank": ranked.index(name)}
            for name in self.cards
        ]
        return {"cards": cards, "lead": self.lead, "usual": self.usual}


# These are the views that the buttons for the game and the particles open.
ACTIVITIES = {
    "game": View(("attempt", "target", "attempt-state", "state", "score"), "attempt"),
    "particles": View(ACTIVITY_CARDS["particles"]),
}


def names(key: str, value: Any, allowed: Sequence[str], most: int) -> tuple[str, ...]:
    """Check a list of names, or a comma-separated text, and return the names without duplicates."""
    if isinstance(value, str):
        value = value.replace(",", " ").split()
    if not isinstance(value, list | tuple):
        raise ValueError(f"{key} must be a list of names, not {quoted(value)}")
    for name, (_, title) in CARDS.items():
        if title in value and title.lower().replace(" ", "-") not in allowed and name in allowed:
            raise ValueError(f"{key} needs the name {name!r} in place of the title “{title}”")
    spelled = [name.strip().replace(" ", "-") if isinstance(name, str) else name for name in value]
    chosen = tuple(dict.fromkeys(choice(f"each of {key}", name, allowed) for name in spelled))
    if len(chosen) > most:
        raise ValueError(f"{key} may name up to {most}, not {len(chosen)}")
    return chosen
