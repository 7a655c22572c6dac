"""The sliders, boxes and menus for the fields of a scenario."""

from collections.abc import Sequence
from typing import Any

from panel.viewable import Children

from fracviz.dashboard.component import Component
from fracviz.dashboard.explorer import Explorer
from fracviz.dashboard.limits import check_ranges
from fracviz.dashboard.outbox import state_lock
from fracviz.dashboard.sliders import Sliders
from fracviz.dashboard.status import box_texts, formula_readings
from fracviz.formula.tokens import MAX_LENGTH
from fracviz.parameters import PARAMETERS
from fracviz.problems.strokes import Stroke
from fracviz.runtime.checks import choice
from fracviz.views import jupyter


class Controls(Component):
    """Sliders, text boxes and menus that show and change an explorer's values.

    Parameters
    ----------
    explorer : Explorer
        The explorer whose values the controls show and change.
    names : list of str, optional
        The fields of `Scenario` to show, in this order. "lower", "upper" and "bounds" each show both bounds.
        By default, the controls are the whole sidebar of the dashboard.
    **params
        Panel's layout parameters, such as `width`. The default width is 280 pixels.

    Attributes
    ----------
    explorer : Explorer
        The explorer that was passed in.

    Raises
    ------
    TypeError
        If `explorer` is not an `Explorer`.
    ValueError
        If a name is unknown.

    Examples
    --------
    >>> controls = Controls(Explorer(level=2), ["s", "mu"])
    >>> controls.width
    280
    """

    sliders = Children()

    _template = "dashboard/web/controls.html"

    def __init__(self, explorer: Explorer, names: Sequence[str] | None = None, **params: Any) -> None:
        if isinstance(names, str):
            names = [names]
        chosen = [choice("each name", name, (*PARAMETERS, "bounds")) for name in names or ()]
        if "sizing_mode" not in params:
            params.setdefault("width", 280)
        with state_lock:  # A result must not arrive before the component is complete.
            super().__init__(explorer, **params)
            self._names = list(
                dict.fromkeys("lower" if name in ("upper", "bounds") else name for name in chosen)
            )
            self._sliders = Sliders(self._names or PARAMETERS, self._slide)
            self._sliders.show(explorer.scenario)
            self.sliders = self._sliders.widgets
            self._edits_answered = 0
        # While a notebook draws a slider, it can report an old value as a move. So moves are ignored until
        # the user touches a slider.
        self._accepts_moves = not jupyter.is_kernel()

    def _variables(self) -> dict[str, Any]:
        added = {name: problem.title for name, problem in self.explorer.setting.additions.problems.items()}
        # A box accepts more text than a formula may have, so that a long formula is refused and not cut
        # short.
        own = {"names": self._names, "added_problems": added, "box_length": 10 * MAX_LENGTH}
        return super()._variables() | own

    def _describe(self) -> dict[str, Any]:
        explorer = self.explorer
        levels = explorer.limits.levels(explorer.scenario)
        return super()._describe() | {
            "boxes": {
                "texts": box_texts(explorer),
                "refused": list(explorer.drafts),
                "answered": self._edits_answered,
            },
            "formulas": formula_readings(explorer),
            "sliders": self._sliders.positions,
            "levels": {"start": levels[0], "end": max(levels[-1], levels[0] + 1)},
        }

    def _show_values(self) -> None:
        self._sliders.show(self.explorer.scenario)

    def _follow(self, changed: set[str]) -> None:
        if "setting" in changed:
            self._show_values()
        super()._follow(changed)

    def _slide(self, values: dict[str, float]) -> None:
        with self._report_errors():
            if not self._accepts_moves:
                self._show_values()
                self._outbox.post({"stale": True})
                return
            check_ranges(values)
            self.explorer.change(values)

    def _do_touch(self) -> None:
        """Accept slider moves from now on, because the user has touched a slider."""
        self._accepts_moves = True

    def _do_edit(self, name: str, text: str) -> None:
        self._edits_answered += 1
        self.explorer.enter(name, text)

    def _do_paint(self, stroke: dict[str, Any] | None = None) -> None:
        self.explorer.paint(Stroke(**stroke) if stroke else None)

    def _do_undo(self) -> None:
        self.explorer.undo_paint()
