"""A view is a short list of cards: fields, profiles, charts, texts, the score and the particles."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from fracviz.runtime.checks import choice, quoted
from fracviz.views.additions import NO_ADDITIONS, Additions
from fracviz.views.charts.catalogue import CHARTS
from fracviz.views.fields import ATTEMPT_FIELDS, FIELDS, field_sets

MAX_CARDS = 6

# Each card's kind and title, by name.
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
TITLES_IN_GAME = {"state": "Optimal state", "control": "Optimal control", "adjoint": "Optimal adjoint"}


def card_table(additions: Additions) -> dict[str, tuple[str, str]]:
    """Return `CARDS` together with the user's fields and charts."""
    kinds = {"field": additions.fields, "chart": additions.charts}
    return CARDS | {name: (kind, added.title) for kind, own in kinds.items() for name, added in own.items()}


@dataclass(frozen=True)
class View:
    """Cards in reading order."""

    cards: tuple[str, ...]
    lead: str = ""  # It gets more room than its like. Without one, the first leads among equals.
    usual: bool = False  # Whether this is the arrangement of the first screen.
    additions: Additions = field(default=NO_ADDITIONS, compare=False, repr=False)

    @classmethod
    def of(
        cls, fields: str = "optimum", chart: str = "convergence", additions: Additions = NO_ADDITIONS
    ) -> "View":
        """The arrangement of the first screen: a set of fields, the cut and a chart."""
        return cls((*field_sets(additions)[fields], "cut", chart), usual=True, additions=additions)

    @property
    def field_set(self) -> str:
        """The set that the view's fields make up, if they do."""
        own = tuple(self.named("field"))
        return next((name for name, members in field_sets(self.additions).items() if members == own), "")

    @property
    def activity(self) -> str:
        """The first activity that has a card here, if any."""
        return next((activity for activity in ACTIVITY_CARDS if self.has(activity)), "")

    @property
    def shows_truth(self) -> bool:
        """Whether the true optimum appears. The game and the particles hide the true J."""
        return not self.activity or "cut" in self.cards or "control" in self.cards

    def has(self, activity: str) -> bool:
        """Whether a card of "game" or of "particles" is among these."""
        return any(name in self.cards for name in ACTIVITY_CARDS[activity])

    def named(self, kind: str) -> list[str]:
        """The cards of one kind."""
        table = card_table(self.additions)
        return [name for name in self.cards if table[name][0] == kind]

    def with_fields(self, fields: Sequence[str]) -> "View":
        """The view with other fields, where its first field stood."""
        own = self.named("field")
        place = self.cards.index(own[0]) if own else 0
        others = [name for name in self.cards if name not in own]
        cards = (*others[:place], *fields, *others[place:])
        return replace(self, cards=cards, lead=self.lead if self.lead in cards else "")

    def content(self) -> dict[str, Any]:
        """What `web/stage/stage.js` lays out. Where room is short, cards fold away from the last rank on."""
        # Beside its target the state is what matters, and otherwise the control.
        matters = "state" if "target" in self.cards else "control"
        leader = self.lead or (matters if self.usual and matters in self.cards else self.cards[0])
        # Any other chart than the first screen's was asked for by name.
        asked = [name for name in self.named("chart") if self.usual and name != "convergence"]
        ranked = list(dict.fromkeys([leader, *asked, *self.named("score"), *self.cards]))
        table = card_table(self.additions)
        titles = {name: title for name, (_, title) in table.items()} | (
            TITLES_IN_GAME if self.has("game") else {}
        )
        cards = [
            {"name": name, "kind": table[name][0], "title": titles[name], "rank": ranked.index(name)}
            for name in self.cards
        ]
        return {"cards": cards, "lead": self.lead, "usual": self.usual}


# The views that the buttons of these names open.
ACTIVITIES = {
    "game": View(("attempt", "target", "attempt-state", "state", "score"), "attempt"),
    "particles": View(ACTIVITY_CARDS["particles"]),
}


def names(key: str, value: Any, allowed: Sequence[str], most: int) -> tuple[str, ...]:
    """A list of names, or a text with commas between them, with each name once."""
    if isinstance(value, str):
        value = value.replace(",", " ").split()
    if not isinstance(value, list | tuple):
        raise ValueError(f"{key} must be a list of names, not {quoted(value)}")
    spelled = [name.strip().replace(" ", "-") if isinstance(name, str) else name for name in value]
    chosen = tuple(dict.fromkeys(choice(f"each of {key}", name, allowed) for name in spelled))
    if len(chosen) > most:
        raise ValueError(f"{key} may name up to {most}, not {len(chosen)}")
    return chosen
