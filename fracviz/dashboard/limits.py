"""What a page may ask for. Widgets and links pass the same check."""

from fracviz.capacity import check_fits
from fracviz.runtime.checks import number, whole_number
from fracviz.scenario import Scenario

S_RANGE = (0.05, 0.95)
MU_RANGE = (1e-4, 10.0)
MAX_LEVEL = 6
MAX_STEPS = 256


def check(scenario: Scenario) -> None:
    """Raise a `ValueError` if the page does not offer this run."""
    number("s", scenario.s, *S_RANGE)
    number("mu", scenario.mu, *MU_RANGE)
    whole_number("level", scenario.level, 1, MAX_LEVEL)
    whole_number("steps", scenario.step_count, 1, MAX_STEPS)
    check_fits(scenario)
