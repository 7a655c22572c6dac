"""Describe what a page shows: the runs, the cards and the display options."""

from dataclasses import InitVar, dataclass, field, fields, replace
from typing import Any

from fracviz.problems.attempt import Attempt
from fracviz.problems.catalogue import PROBLEMS
from fracviz.runtime.checks import choice, number, quoted
from fracviz.scenario import Scenario
from fracviz.views.additions import NO_ADDITIONS, Additions
from fracviz.views.cards import CARDS, MAX_CARDS, View, card_table, names
from fracviz.views.charts.catalogue import CHARTS, chart_titles
from fracviz.views.fields import FIELDS, MEMBERS, field_sets
from fracviz.views.play import Play

CUTS = ("control", "state", "adjoint")
MAX_ZOOM = 4096
_PLACE = (-1e9, 1e9)
# These are the names and ranges of the numbers in each tuple of `Setting` and `DisplayOptions`.
NUMBER_LISTS: dict[str, dict[str, tuple[float, float]]] = {
    "start": {"x": _PLACE, "y": _PLACE},
    "point": {"x": _PLACE, "y": _PLACE},
    "zoom": {"x": _PLACE, "y": _PLACE, "factor": (1, MAX_ZOOM)},
    "turn": {"direction": (-360, 360), "height": (0, 90)},
}


@dataclass(frozen=True)
class Setting:
    """The choices that need a computation when they change, such as the runs and the cards."""

    scenario: Scenario
    pinned: Scenario | None = None  # This run is compared with the current one.
    fields: str = "optimum"
    chart: str = "convergence"
    cards: tuple[str, ...] = ()  # If cards are given, they replace `fields`, the cut and `chart`.
    lead: str = ""
    attempt: Attempt = field(default_factory=Attempt)
    pinned_attempt: Attempt = field(default_factory=Attempt)
    # If this point is given, the particles start there and not from u₀.
    start: tuple[float, ...] | None = None
    # If a run comes from a problem that the user added, these hold the name of that problem.
    preset: str = ""
    pinned_preset: str = ""
    additions: Additions = field(default=NO_ADDITIONS, compare=False, repr=False)

    def __post_init__(self) -> None:
        additions = self.additions
        object.__setattr__(self, "fields", choice("fields", self.fields, tuple(field_sets(additions))))
        object.__setattr__(self, "chart", choice("chart", self.chart, tuple(chart_titles(additions))))
        object.__setattr__(self, "cards", names("cards", self.cards, tuple(card_table(additions)), MAX_CARDS))
        for key, run in (("preset", self.scenario), ("pinned_preset", self.pinned)):
            added = additions.problems.get(getattr(self, key))
            if not (added and run and _has_the_same_data(run, added.content)):
                object.__setattr__(self, key, "")
        if self.lead != "":
            object.__setattr__(self, "lead", choice("lead", self.lead, self.view.cards))
        if self.start is not None:
            object.__setattr__(self, "start", _numbers("start", self.start))

    @property
    def runs(self) -> list[Scenario]:
        """The pinned run, if any, and then the current one."""
        return [self.scenario] if self.pinned is None else [self.pinned, self.scenario]

    @property
    def plays(self) -> list[Play]:
        """The attempt and the particles' starting point for each of `runs`."""
        return [Play(attempt, self.start) for attempt in (self.pinned_attempt, self.attempt)][
            -len(self.runs) :
        ]

    @property
    def view(self) -> View:
        """The cards to show."""
        view = View(self.cards) if self.cards else View.of(self.fields, self.chart, self.additions)
        return replace(view, lead=self.lead, additions=self.additions)

    @property
    def titles(self) -> list[str]:
        """For each of `runs`, the title of the user's problem that it comes from, or an empty text."""
        presets = [self.pinned_preset, self.preset][-len(self.runs) :]
        return [name and self.additions.problems[name].title for name in presets]

    @property
    def card_titles(self) -> dict[str, str]:
        """The title that the page gives each card in this setting."""
        titles = {name: title for name, (_, title) in card_table(self.additions).items()}
        titles |= {card["name"]: card["title"] for card in self.view.content()["cards"]}
        return titles | ({"cut": "In space and time"} if self.scenario.dim == 1 else {})

    def without_additions(self) -> "Setting":
        """Return the setting without the user's cards, for a file that cannot call Python."""
        cards = tuple(name for name in self.cards if name in CARDS)
        fields = self.fields if self.fields in MEMBERS else Setting.fields
        chart = self.chart if self.chart in CHARTS else Setting.chart
        plain = replace(self, fields=fields, chart=chart, cards=cards, lead="", additions=NO_ADDITIONS)
        return replace(plain, lead=self.lead) if self.lead in plain.view.cards else plain

    def with_pinned(self, run: Scenario | None) -> "Setting":
        """Return the setting with this run pinned. The pinned run keeps a copy of the current attempt."""
        attempt = self.attempt if run else Attempt()
        return replace(self, pinned=run, pinned_attempt=attempt, pinned_preset=self.preset)

    def with_fields(self, name: str) -> "Setting":
        """Return the setting with the view's fields replaced by the named field set."""
        sets = field_sets(self.additions)
        name = choice("fields", name, tuple(sets))
        view = self.view.with_fields(sets[name])
        cards = view.cards[:MAX_CARDS] if self.cards else ()
        return replace(
            self, fields=name, cards=cards, lead=view.lead if view.lead in view.cards[:MAX_CARDS] else ""
        )

    def with_chart(self, name: str, replaced: str | None = None) -> "Setting":
        """Return the setting with the chart `name` in place of `replaced`, or of the view's first chart."""
        replaced = replaced or next(iter(self.view.named("chart")), None)
        cards = tuple(name if card == replaced else card for card in self.cards)
        return replace(self, chart=name, cards=cards, lead=name if self.lead == replaced else self.lead)


@dataclass(frozen=True)
class DisplayOptions:
    """The choices that the browser applies by itself, without a new computation."""

    t: float | None = None  # The animation pauses at this time. With None, it plays.
    angle: float = 0.0  # This is the angle of the cut, in degrees.
    mesh: bool = False
    cut: str = "control"  # The cut shows this field.
    surface: tuple[str, ...] = ()  # These fields are shown in 3-D.
    full: str = ""  # This card fills the whole stage.
    point: tuple[float, ...] | None = None  # The fields at this point are plotted over time.
    zoom: tuple[float, ...] | None = None  # This is the centre (x, y) of the maps and their magnification.
    # This is the direction and the elevation of the 3-D camera, in degrees.
    turn: tuple[float, ...] | None = None
    # `surface` and `full` may also name these cards from the user.
    additions: InitVar[Additions] = NO_ADDITIONS

    def __post_init__(self, additions: Additions) -> None:
        if self.t is not None:
            object.__setattr__(self, "t", number("t", self.t, 0, 100))
        object.__setattr__(self, "angle", number("angle", self.angle, 0, 180))
        if self.mesh not in (False, True):
            raise ValueError("mesh must be true or false (1 or 0 in a link)")
        object.__setattr__(self, "mesh", bool(self.mesh))
        object.__setattr__(self, "cut", choice("cut", self.cut, CUTS))
        known = (*FIELDS, *additions.fields)
        object.__setattr__(self, "surface", names("surface", self.surface, known, len(known)))
        if self.full != "":
            object.__setattr__(self, "full", choice("full", self.full, tuple(card_table(additions))))
        for key in NUMBER_LISTS:
            if getattr(self, key, None) is not None:
                object.__setattr__(self, key, _numbers(key, getattr(self, key)))

    def without_additions(self) -> "DisplayOptions":
        """Return the options without any reference to the user's cards."""
        surface = tuple(name for name in self.surface if name in FIELDS)
        return replace(self, surface=surface, full=self.full if self.full in CARDS else "")


# The order matters, because each key is checked against the keys before it.
VIEW_KEYS = ("fields", "chart", "cards", "lead", "start")
DISPLAY_KEYS = tuple(each.name for each in fields(DisplayOptions))


def _has_the_same_data(run: Scenario, other: Scenario) -> bool:
    names = ("problem", *PROBLEMS[run.problem].own_fields)
    return all(getattr(run, name) == getattr(other, name) for name in names)


def _numbers(key: str, values: Any) -> tuple[float, ...]:
    parts = NUMBER_LISTS[key]
    if not isinstance(values, list | tuple) or len(values) != len(parts):
        raise ValueError(f"{key} must be {len(parts)} numbers ({', '.join(parts)}), not {quoted(values)}")
    return tuple(
        number(f"the {name} of {key}", value, *parts[name]) for name, value in zip(parts, values, strict=True)
    )
