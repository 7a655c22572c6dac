"""What to show: the runs and the choice of fields and chart, and how the viewer is looking at them."""

from dataclasses import dataclass

from fracviz.runtime.checks import choice, number
from fracviz.scenario import Scenario
from fracviz.views.charts.catalogue import CHARTS
from fracviz.views.fields import FIELD_SETS


@dataclass(frozen=True)
class Setting:
    """Everything that needs computing before it can be shown."""

    scenario: Scenario
    pinned: Scenario | None = None  # A run to compare with.
    fields: str = "optimum"
    chart: str = "convergence"

    def __post_init__(self) -> None:
        object.__setattr__(self, "fields", choice("fields", self.fields, tuple(FIELD_SETS)))
        object.__setattr__(self, "chart", choice("chart", self.chart, tuple(CHARTS)))

    @property
    def runs(self) -> list[Scenario]:
        """The pinned run, if any, and then the current one."""
        return [self.scenario] if self.pinned is None else [self.pinned, self.scenario]


@dataclass(frozen=True)
class Look:
    """What the browser changes by itself."""

    t: float | None = None  # Pause at this time; None plays.
    angle: float = 0.0  # Of the cut, in degrees.
    mesh: bool = False

    def __post_init__(self) -> None:
        if self.t is not None:
            object.__setattr__(self, "t", number("t", self.t, 0, 100))
        object.__setattr__(self, "angle", number("angle", self.angle, 0, 180))
        if self.mesh not in (False, True):
            raise ValueError("mesh must be true or false (1 or 0 in a link)")
        object.__setattr__(self, "mesh", bool(self.mesh))
