"""What to show: the runs and the cards, and how the viewer is looking at them."""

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
# The names and ranges of the numbers in each list of a `Setting` or a `DisplayOptions`.
NUMBER_LISTS: dict[str, dict[str, tuple[float, float]]] = {
    "start": {"x": _PLACE, "y": _PLACE},
    "point": {"x": _PLACE, "y": _PLACE},
    "zoom": {"x": _PLACE, "y": _PLACE, "factor": (1, MAX_ZOOM)},
    "turn": {"direction": (-360, 360), "height": (0, 90)},
}


@dataclass(frozen=True)
class Setting:
    """Everything that needs computing before it can be shown."""

    scenario: Scenario
    pinned: Scenario | None = None  # A run to compare with.
    fields: str = "optimum"
    chart: str = "convergence"
    cards: tuple[str, ...] = ()  # In place of `fields`, the cut and `chart`.
    lead: str = ""
    attempt: Attempt = field(default_factory=Attempt)
    pinned_attempt: Attempt = field(default_factory=Attempt)
    start: tuple[float, ...] | None = None  # Of the particles, in place of u₀.
    # The names of the user's problems that the runs come from, if they do.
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
        """For each of `runs`."""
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

    def without_additions(self) -> "Setting":
        """Return the setting without the user's cards, for a file that cannot call Python."""
        cards = tuple(name for name in self.cards if name in CARDS)
        fields = self.fields if self.fields in MEMBERS else Setting.fields
        chart = self.chart if self.chart in CHARTS else Setting.chart
        plain = replace(self, fields=fields, chart=chart, cards=cards, lead="", additions=NO_ADDITIONS)
        return replace(plain, lead=self.lead) if self.lead in plain.view.cards else plain

    def with_pinned(self, run: Scenario | None) -> "Setting":
        """Beside this run, which keeps the attempt as it is now."""
        attempt = self.attempt if run else Attempt()
        return replace(self, pinned=run, pinned_attempt=attempt, pinned_preset=self.preset)

    def with_fields(self, name: str) -> "Setting":
        """With a set of fields in place of the view's own."""
        sets = field_sets(self.additions)
        name = choice("fields", name, tuple(sets))
        view = self.view.with_fields(sets[name])
        cards = view.cards[:MAX_CARDS] if self.cards else ()
        return replace(
            self, fields=name, cards=cards, lead=view.lead if view.lead in view.cards[:MAX_CARDS] else ""
        )

    def with_chart(self, name: str, replaced: str | None = None) -> "Setting":
        """With a chart in place of one of the view's own, by default its first."""
        replaced = replaced or next(iter(self.view.named("chart")), None)
        cards = tuple(name if card == replaced else card for card in self.cards)
        return replace(self, chart=name, cards=cards, lead=name if self.lead == replaced else self.lead)


@dataclass(frozen=True)
class DisplayOptions:
    """What the browser changes by itself."""

    t: float | None = None  # Pause at this time; None plays.
    angle: float = 0.0  # Of the cut, in degrees.
    mesh: bool = False
    cut: str = "control"  # What the cut shows.
    surface: tuple[str, ...] = ()  # The fields that show in 3-D.
    full: str = ""  # The card that fills the stage.
    point: tuple[float, ...] | None = None  # The place that is plotted over time.
    zoom: tuple[float, ...] | None = None  # The middle of the maps, and their magnification.
    turn: tuple[float, ...] | None = None  # From where surfaces are seen, in degrees.
    additions: InitVar[Additions] = NO_ADDITIONS  # The user's cards, which `surface` and `full` may name.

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
        """Return the options without those that name the user's cards."""
        surface = tuple(name for name in self.surface if name in FIELDS)
        return replace(self, surface=surface, full=self.full if self.full in CARDS else "")


VIEW_KEYS = ("fields", "chart", "cards", "lead", "start")  # Each is checked against those before it.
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
