"""The fracviz dashboard. Run it with `panel serve app.py`.

Copy this file and change it. docs/dashboard.md explains each argument.
"""

from typing import Any

from fracviz import Scenario, Solution
from fracviz.dashboard import Dashboard, Explorer


def peak(solution: Solution) -> Any:
    """A chart is a function that returns a HoloViews object."""
    import holoviews as hv  # It takes a second to import, and the first picture should not wait for that.

    return hv.Curve((solution.times, solution.state.max(axis=1)), "time t", "largest value of ū")


def squared_control(solution: Solution) -> Any:
    """A field is a function that returns an array with the shape of the state or of the control."""
    return solution.control**2


two_hot_spots = Scenario(
    problem="custom", target="exp(-12 ((x - 0.5)^2 + y^2)) + exp(-12 ((x + 0.5)^2 + y^2))", lower=0, upper=3
)

Dashboard(
    Explorer(problem="I", s=0.75, mu=0.1),  # The page opens with these values.
    charts={"Peak temperature": peak},
    fields={"Squared control": squared_control},
    problems={"Two hot spots": two_hot_spots},
    lessons=[],  # The paths of your own lesson files.
).servable()
