"""A Panel slider for each field that has one in the table of parameters. The two bounds share a slider."""

import functools
from collections.abc import Callable, Iterable
from typing import Any

import panel as pn

from fracviz.dashboard.component import scalable
from fracviz.dashboard.outbox import state_lock
from fracviz.parameters import PARAMETERS, Slider
from fracviz.scenario import Scenario
from fracviz.views.layout import templates


class Sliders:
    """A set of sliders. It calls `on_move` with the new values of the fields that the user has moved."""

    def __init__(self, names: Iterable[str], on_move: Callable[[dict[str, float]], None]) -> None:
        self._on_move = on_move
        self._showing = False
        # The key of each slider is the tuple of fields that it changes.
        self._sliders: dict[tuple[str, ...], tuple[Slider, Any]] = {}
        for name in names:
            if (slider := PARAMETERS[name].slider) and name != "upper":
                fields = ("lower", "upper") if name == "lower" else (name,)
                # Panel unlocks read-only parameters while it writes them. Widgets share those parameters
                # until they have their own copies, and Bokeh 3.10 builds several pages at once. So make the
                # copies under a lock.
                with state_lock:
                    widget = _widget(name, slider)
                    widget.param.objects(instance=True)
                widget.param.watch(functools.partial(self._moved, fields), "value")
                self._sliders[fields] = slider, widget

    @property
    def widgets(self) -> list[Any]:
        """The widgets. Each widget's tag names its place in `web/settings.html`."""
        return [widget for _, widget in self._sliders.values()]

    @property
    def positions(self) -> list[Any]:
        """The positions of the handles, in the order of `widgets`."""
        return [widget.value for widget in self.widgets]

    def show(self, scenario: Scenario) -> None:
        """Move the sliders to the values of this scenario, without calling `on_move`."""
        self._showing = True
        try:
            for fields, (slider, widget) in self._sliders.items():
                # If the value is a formula or None, the handle goes to the end of the track.
                values = [
                    (getattr(scenario, name), end)
                    for name, end in zip(fields, slider.positions, strict=False)
                ]
                places = [
                    slider.position(value) if isinstance(value, int | float) else end for value, end in values
                ]
                position = tuple(places) if len(places) > 1 else places[0]
                # Do not write to a slider that is already correct, because that would interrupt a drag.
                if self._values(fields, widget.value) != self._values(fields, position):
                    widget.value = position
        finally:
            self._showing = False

    def _moved(self, fields: tuple[str, ...], event: Any) -> None:
        if not self._showing:
            # Report only the handle that moved. The other may represent a formula or a value beyond the
            # slider's range.
            before, after = self._values(fields, event.old), self._values(fields, event.new)
            self._on_move({name: value for name, value in after.items() if value != before[name]})

    def _values(self, fields: tuple[str, ...], position: Any) -> dict[str, float]:
        slider, _ = self._sliders[fields]
        return dict(zip(fields, map(slider.value, position if len(fields) > 1 else [position]), strict=True))


def _widget(name: str, slider: Slider) -> Any:
    kinds = {"bound": pn.widgets.RangeSlider, "integer": pn.widgets.IntSlider}
    start, end = slider.positions
    widget: Any = kinds.get(PARAMETERS[name].kind, pn.widgets.FloatSlider)(
        start=start,
        end=end,
        step=slider.step,
        tags=[f"{'bounds' if name == 'lower' else name}_slider"],
        margin=0,
        sizing_mode="stretch_width",
        stylesheets=[_style()],
        show_value=False,
        tooltips=False,  # The tooltip of a logarithmic slider would show the logarithm.
    )
    # Panel would delay each change by 50 ms. That is not needed, since the worker merges changes itself.
    widget._priority_changes = ["value"]
    return widget


@functools.cache
def _style() -> str:
    return scalable(templates().get_template("dashboard/web/sliders.css").render())
