"""A view is a short list of cards: fields, profiles, charts, the results and the equations."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from fracviz.runtime.checks import choice, quoted
from fracviz.views.charts.catalogue import CHARTS
from fracviz.views.fields import FIELDS, MEMBERS

MAX_CARDS = 6

# Each card's kind and title, by name.
CARDS: dict[str, tuple[str, str]] = {
    **{name: ("field", title) for name, title in FIELDS.items()},
    "cut": ("cut", "Along a cut"),
    "point": ("point", "At a point"),
    "results": ("results", "Results"),
    "equations": ("equations", "Equations"),
    **{name: ("chart", title) for name, (title, _) in CHARTS.items()},
}


@dataclass(frozen=True)
class View:
    """Cards in reading order."""

    cards: tuple[str, ...]
    lead: str = ""  # It gets more room than its like. Without one, the first leads among equals.
    usual: bool = False  # Whether this is the arrangement of the first screen.

    @classmethod
    def of(cls, fields: str = "optimum", chart: str = "convergence") -> "View":
        """The arrangement of the first screen: a set of fields, the cut and a chart."""
        return cls((*MEMBERS[fields], "cut", chart), usual=True)

    @property
    def field_set(self) -> str:
        """The set that the view's fields make up, if they do."""
        return next((name for name, members in MEMBERS.items() if [*members] == self.named("field")), "")

    def named(self, kind: str) -> list[str]:
        """The cards of one kind."""
        return [name for name in self.cards if CARDS[name][0] == kind]

    def with_fields(self, fields: Sequence[str]) -> "View":
        """The view with other fields, where its first field stood."""
        own = self.named("field")
        place = self.cards.index(own[0]) if own else 0
        others = [name for name in self.cards if name not in own]
        cards = (*others[:place], *fields, *others[place:])
        return View(cards, self.lead if self.lead in cards else "", self.usual)

    def content(self) -> dict[str, Any]:
        """What `web/stage/stage.js` lays out. Where room is short, cards fold away from the last rank on."""
        # Beside its target the state is what matters, and otherwise the control.
        matters = "state" if "target" in self.cards else "control"
        leader = self.lead or (matters if self.usual and matters in self.cards else self.cards[0])
        # Any other chart than the first screen's was asked for by name.
        asked = [name for name in self.named("chart") if self.usual and name != "convergence"]
        ranked = list(dict.fromkeys([leader, *asked, *self.cards]))
        cards = [
            {"name": name, "kind": CARDS[name][0], "title": CARDS[name][1], "rank": ranked.index(name)}
            for name in self.cards
        ]
        return {"cards": cards, "lead": self.lead, "usual": self.usual}


def names(key: str, value: Any, allowed: Sequence[str], most: int) -> tuple[str, ...]:
    """A list of names, or a text with commas between them, with each name once."""
    if isinstance(value, str):
        value = value.replace(",", " ").split()
    if not isinstance(value, list | tuple):
        raise ValueError(f"{key} must be a list of names, not {quoted(value)}")
    chosen = tuple(dict.fromkeys(choice(f"each of {key}", name, allowed) for name in value))
    if len(chosen) > most:
        raise ValueError(f"{key} may name up to {most}, not {len(chosen)}")
    return chosen
