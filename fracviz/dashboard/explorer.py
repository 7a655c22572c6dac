"""The explorer, which owns the state of a page or a notebook and solves it in the background.

The explorer holds one frozen `Setting`, and its other parameters are read from that setting. Every change
first builds and checks a new `Setting`, and only then assigns it.
"""

import time
from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import partial
from os import PathLike
from typing import Any
from weakref import WeakKeyDictionary

from fracviz.dashboard import links
from fracviz.dashboard.additions import extended, read_lessons
from fracviz.dashboard.chart_streams import ChartStreams
from fracviz.dashboard.drawing import draw
from fracviz.dashboard.edits import Editor
from fracviz.dashboard.game import Game
from fracviz.dashboard.limits import Limits, check_ranges
from fracviz.dashboard.links import Bookmark
from fracviz.dashboard.outbox import Outbox, state_lock
from fracviz.dashboard.prefetch import prefetcher
from fracviz.dashboard.recovery import Draft, lost_formulas, without_fault
from fracviz.dashboard.state import VIEW_PARAMETERS, State
from fracviz.dashboard.uploads import UploadStore
from fracviz.dashboard.worker import Worker
from fracviz.forms.editing import changed
from fracviz.forms.spelling import FIELDS, check_field
from fracviz.formula.tokens import FormulaError
from fracviz.problems.attempt import Attempt
from fracviz.problems.strokes import Stroke
from fracviz.runtime.checks import UnusableFormula, choice, whole_number
from fracviz.scenario import Scenario, check_scenario
from fracviz.solver.solution import Solution
from fracviz.views.additions import Function
from fracviz.views.charts.catalogue import chart_titles
from fracviz.views.setting import DisplayOptions, Setting

_POLL_SECONDS = 0.005
_OTHER_BOUND = {"lower": "upper", "upper": "lower"}


class Explorer(State):
    """The state of one dashboard, which is solved in the background after each change.

    Every field of `Scenario` is a parameter that you can assign, as in `explorer.mu = 0.01`. An invalid
    value raises a `ValueError` and changes nothing. `explorer.param.update` checks several values together,
    and solves only once.

    Parameters
    ----------
    scenario : Scenario, optional
        The scenario to start from. The default is `Scenario()`.
    limits : Limits, optional
        The limits on the size of a run. The default is `Limits().from_environment()`.
    **values
        Initial values for the fields of `Scenario`, and for `cards` and `pinned`. They override `scenario`.

    Attributes
    ----------
    cards : tuple of str
        The names of the cards. They apply to every stage that has no cards of its own.
    pinned : Scenario or None
        A second run to compare with the current one.
    scenario : Scenario
        The current values. It is read-only.
    solution : Solution or None
        The newest solution, or None before the first solve ends. It belongs to earlier values while `busy`
        is true. It is read-only.
    busy : bool
        Whether the solution for the current values is still being computed. It is read-only.
    error : str
        The reason why the last change could not be solved, or an empty text. It is read-only.

    Raises
    ------
    ValueError
        If a value is invalid, or if the run exceeds the limits.

    Examples
    --------
    >>> explorer = Explorer(problem="rotating", level=2)
    >>> explorer.mu = 0.01
    >>> explorer.wait().scenario.mu
    0.01
    """

    def __init__(
        self, scenario: Scenario | None = None, *, limits: Limits | None = None, **values: Any
    ) -> None:
        super().__init__()
        self.limits = limits or Limits().from_environment()
        self.uploads = UploadStore()
        self.editor, self.game = Editor(self.limits), Game()
        self._outbox = Outbox(self._receive)
        self.worker = Worker(self._outbox.post, "drawing", self.limits.max_seconds)
        self._views: WeakKeyDictionary[object, tuple[str, ...]] = WeakKeyDictionary()
        self._streams = ChartStreams()
        self._solved: Setting | None = None  # This is the last setting that was solved successfully.
        self._before_lesson: Setting | None = None
        self._started = self._stopped = self._was_opened = self._was_assigned = False
        self._retried_bound = ""
        # Reset needs the name of the added problem from which the current scenario was derived.
        self._last_preset = ""

        view: dict[str, Any] = {name: values.pop(name) for name in VIEW_PARAMETERS if name in values}
        for name in values:
            check_field(name)
        run = changed(Scenario() if scenario is None else check_scenario(scenario), values)
        if scenario is None and "level" not in values:
            run = self.limits.lowered(run)
        self.home = self._with_view(Setting(run), view)  # An empty link opens this setting.
        self.uploads.remember(run.domain)
        self.request(self.home)
        if self._outbox.document is None:
            self.start()
        else:  # Start later, because the script may still change the values or open the visitor's link.
            self._outbox.call_soon(self.start)
            self._outbox.document.on_session_destroyed(lambda context: self.stop())

    def __repr__(self) -> str:
        return f"Explorer({self.scenario!r})"

    __str__ = __repr__

    def wait(self) -> Solution:
        """Wait until the current values are solved. This works without an event loop.

        Returns
        -------
        Solution
            The solution for the current values.

        Raises
        ------
        ValueError
            If the last assignment could not be solved, for example because a formula is not finite.
            The explorer has then already undone the value that caused the error.

        Examples
        --------
        >>> Explorer(level=2).wait().converged
        True
        """
        while True:
            with state_lock:
                self.start()
                if not (self.busy or (self._streams.pipes and self.progress)):
                    self._streams.flush()
                    was_assigned, self._was_assigned = self._was_assigned, False
                    if self.error and (was_assigned or self.solution is None):
                        raise ValueError(self.error)
                    return self.solution
            time.sleep(_POLL_SECONDS)

    def chart(self, name: str) -> Any:
        """Return a HoloViews plot that is updated whenever the explorer changes.

        Parameters
        ----------
        name : str
            The name of a built-in chart, such as "convergence" or "cost", or of a chart from `add`.

        Returns
        -------
        holoviews.DynamicMap
            The plot, which you can show in a notebook or put into a Panel layout.

        Raises
        ------
        ValueError
            If there is no chart with this name.

        Examples
        --------
        >>> plot = Explorer(level=2).chart("cost")
        >>> type(plot).__name__
        'DynamicMap'
        """
        name = choice("chart", name, tuple(chart_titles(self.setting.additions)))
        with state_lock:
            is_new, plot = name not in self._streams.pipes, self._streams.open(name)
            if is_new:
                self._redraw()
        # A server must not wait for a slow convergence study. It does wait for a user's chart, because
        # HoloViews takes the kind of plot from the first frame.
        if self._outbox.document is None or name in self.setting.additions.charts:
            self.wait()
        return plot

    def add(
        self,
        *,
        charts: Mapping[str, Function] | None = None,
        fields: Mapping[str, Function] | None = None,
        problems: Mapping[str, Scenario] | None = None,
        lessons: Iterable[str | PathLike[str]] = (),
    ) -> None:
        """Add your own charts, fields, problems and lessons.

        The name of an addition is its title in lower case, with hyphens between the words. Use that name in
        `cards`, in `chart` and in links.

        Parameters
        ----------
        charts : dict, optional
            Maps each title to a function that takes a `Solution` and returns a HoloViews object.
        fields : dict, optional
            Maps each title to a function that takes a `Solution` and returns an array. The array has the
            shape of the state or of the control, or of one row of either.
        problems : dict, optional
            Maps each title to a `Scenario` for the problem menu.
        lessons : list of str or Path, optional
            The paths of lesson files for the lesson menu.

        Raises
        ------
        TypeError
            If an addition has the wrong type.
        ValueError
            If a name is already taken, a lesson file is invalid, or a problem exceeds the limits.

        Examples
        --------
        >>> explorer = Explorer(level=2)
        >>> explorer.add(fields={"Squared state": lambda solution: solution.state**2})
        >>> explorer.cards = ["state", "squared-state"]
        """
        additions = extended(self.setting.additions, charts or {}, fields or {}, problems or {}, self.limits)
        self.uploads.lessons |= read_lessons(lessons, additions, self.limits)
        for problem in additions.problems.values():
            self.uploads.remember(problem.content.domain)
        self.home = replace(self.home, additions=additions)
        self.request(self.setting)

    # The components call the following methods. If a method fails, it raises a `ValueError` and changes
    # nothing.

    def change(self, values: Mapping[str, Any]) -> None:
        """Change fields of the scenario, the cards or the pinned run."""
        fields = {name: value for name, value in values.items() if name not in VIEW_PARAMETERS}
        chooses_problem = "problem" in fields
        # A problem that is chosen during a lesson must not inherit the lesson's values.
        leaves_lesson = chooses_problem and self.bookmark
        setting = self.home if leaves_lesson else self.setting
        base, preset = setting.additions.starting_point(fields, setting.scenario, setting.preset)
        if chooses_problem and preset:
            self.editor.remember(setting.scenario)
        setting = replace(setting, scenario=self.editor.edited(base, fields), preset=preset)
        if values.keys() & {"problem", "domain"}:
            setting = replace(setting, attempt=Attempt(), start=None)
            setting = self.game.resumed(setting, None if leaves_lesson else self.bookmark)
        setting = self._with_view(setting, values)
        with self._transaction():
            if leaves_lesson:
                self.open(setting, DisplayOptions())
            else:
                self.request(setting, drops=FIELDS if chooses_problem else fields, in_history=chooses_problem)
            if chooses_problem:
                self._change_problem()

    def enter(self, name: str, text: str) -> None:
        """Set a field from typed text. A refused formula stays in its box, and is marked as not applied."""
        try:
            if name == "attempt":
                self.play("type", text=text)
                return
            values = {name: links.read_value(name, text, self.uploads)}
            check_ranges(values)
            # Try the other bound again. It may have been refused only because it crossed the old value of
            # this bound.
            draft = self.drafts.get(other := _OTHER_BOUND.get(name, ""))
            if draft and isinstance(draft.error, UnusableFormula):
                values[other] = draft.text
            self.change(values)
            self._retried_bound = other if other in values else ""
        except ValueError as error:
            if name == "attempt" or isinstance(error, FormulaError):
                self._write(drafts=self.drafts | {name: Draft(getattr(error, "text", text), error)})
            else:
                self._write(drafts={key: draft for key, draft in self.drafts.items() if key != name})
            raise

    def reset(self) -> None:
        """Restore the initial values of the current lesson step or problem."""
        if self.bookmark:
            setting = self.bookmark.scene.setting
            if setting.attempt == Attempt():  # The step has no attempt of its own, so the player's one stays.
                setting = replace(setting, attempt=self.setting.attempt)
            self.open(setting, self.bookmark.scene.look, self.bookmark)
            return
        preset = self.setting.additions.problems.get(self._last_preset)
        start = preset.content if preset else self.home.scenario
        if not self.setting.preset:  # Keep the formulas and the strokes that the visitor has changed.
            start = self.editor.reset(
                self.scenario, start if start.problem == self.scenario.problem else Scenario()
            )
        self.request(replace(self.setting, scenario=start), drops=self.drafts, in_history=True)

    def paint(self, stroke: Stroke | None) -> None:
        """Add a brush stroke to the target. If `stroke` is None, remove all strokes."""
        strokes = (*self.scenario.strokes, stroke) if stroke else ()
        self.request(replace(self.setting, scenario=self.editor.painted(self.scenario, strokes)))

    def undo_paint(self) -> None:
        """Undo the last stroke, or the last removal of all strokes."""
        self.request(replace(self.setting, scenario=self.editor.unpainted(self.scenario)))

    def play(self, move: str, **details: Any) -> None:
        """Make a move in the game."""
        self.request(self.game.moved(self.setting, move, **details), drops=["attempt"])

    def switch_activity(self, name: str) -> None:
        """Open or close the game or the particles."""
        self.request(self.game.switched(self.setting, name))

    def open_lesson(self, name: str | None, step: int = 0) -> None:
        """Open a lesson at a step, counted from 0. If `name` is None, restore the state before the lesson."""
        if name is None:
            if self.bookmark:
                self.open(self._before_lesson or self.home, DisplayOptions())
            return
        lesson = links.find_lesson(name, self.uploads)
        bookmark = Bookmark(name, lesson, whole_number("step", step, 0, len(lesson.steps) - 1))
        for run in bookmark.scene.setting.runs:
            self.limits.check(run)
        before = self._before_lesson if self.bookmark else self.setting
        self.open(self.game.resumed(bookmark.scene.setting, bookmark), bookmark.scene.look, bookmark)
        self._before_lesson = before

    def open(
        self,
        setting: Setting,
        look: DisplayOptions | None,
        bookmark: Bookmark | None = None,
        in_history: bool = True,
    ) -> None:
        """Open a setting that comes from a link, a file or a lesson."""
        with self._transaction():
            left_setting, left_bookmark = self.setting, self.bookmark
            for run in setting.runs:
                self.limits.check_size(run)
            self.game.allow_undo(setting, bookmark)
            self._write(
                bookmark=bookmark, look=replace(look, additions=self.home.additions) if look else self.look
            )
            self.request(setting, drops=self.drafts, in_history=in_history)
            self._change_problem()
            self._was_opened = True
            self.editor.forget()
            if not left_bookmark:
                self.editor.remember(left_setting.scenario)
                self._before_lesson = None

    def request(self, setting: Setting, drops: Iterable[str] = (), in_history: bool = False) -> None:
        """Make this setting the current one and start to solve it. `drops` names the drafts to discard."""
        for run in setting.runs:
            self.limits.check_size(run)
        drafts = {name: draft for name, draft in self.drafts.items() if name not in drops}
        self._was_assigned, self._retried_bound = False, ""
        self._commit(setting, drafts=drafts, error="", history_entries=self.history_entries + in_history)

    def set_view(self, stage: object, cards: tuple[str, ...] | None) -> None:
        """Set the cards that a stage shows. An empty tuple means `self.cards`. None removes the stage."""
        with state_lock:
            if cards is None:
                self._views.pop(stage, None)
            elif self._views.get(stage) != cards:
                self._views[stage] = cards
                self._redraw()

    def start(self) -> None:
        """Start to solve, unless the work is already running or finished. Then apply any new results."""
        with state_lock:
            if self._stopped or not self._started:
                self._started = True
                self._redraw()
            self._outbox.flush()

    def stop(self, document: object = None) -> None:
        """Cancel all work. If a document is given, cancel only if the explorer was created for it."""
        if document is None or document is self._outbox.document:
            self.worker.cancel()
            self._stopped = True

    # The following methods keep the parameters and the background work consistent.

    def _assign(self, values: Mapping[str, Any]) -> None:
        with self._transaction():
            self.change(values)
            self.uploads.remember(self.scenario.domain)
            self._was_assigned = True

    def _change_problem(self) -> None:
        self._last_preset = self.setting.preset
        self._write(problem_changes=self.problem_changes + 1)

    def _with_view(self, setting: Setting, values: Mapping[str, Any]) -> Setting:
        if "cards" in values:
            setting = replace(setting, cards=values["cards"] or (), lead="")
        if "pinned" in values:
            run = None if values["pinned"] is None else check_scenario(values["pinned"], "pinned")
            setting = replace(setting.with_pinned(run), pinned_preset="")
        return setting

    def _commit(self, setting: Setting, **others: Any) -> None:
        if setting.additions is not self.home.additions:
            setting = replace(setting, additions=self.home.additions)
        self._last_preset = setting.preset or self._last_preset
        self.game.keep(setting, self.bookmark)
        run = setting.scenario
        values = {name: getattr(run, name) for name in FIELDS}
        values |= {"scenario": run, "cards": setting.view.cards, "pinned": setting.pinned}
        with self._transaction():
            self._write(**{name: value for name, value in values.items() if getattr(self, name) != value})
            self._write(setting=setting, busy=self._solution_is_stale(), **others)
            self._redraw()

    def _solution_is_stale(self) -> bool:
        # The solution's own scenario can differ, if one of its functions changed before the solve.
        return self._solved is None or self._solved.scenario != self.scenario

    def _redraw(self) -> None:
        if self._started:
            self._stopped = False
            views, charts = tuple(dict.fromkeys(self._views.values())), tuple(self._streams.pipes)
            self._outbox.hold()
            self.worker.submit(
                partial(draw, self.setting, self.limits, views=views, charts=charts),
                outdated=True,
                finished={},
            )
            self._outbox.flush()

    def _receive(self, updates: dict[str, Any]) -> None:
        """Copy the worker's results into the parameters."""
        with self._transaction():
            names = ("solution", "scenes", "outdated", "packed_truth", "packed_charts")
            self._write(**{name: updates[name] for name in names if name in updates})
            self._write(progress=updates.get("drawing", self.progress))
            if new_figures := set(updates.get("figures", ())) - set(self.figures):
                self._write(figures=(*self.figures, *new_figures))
            if "solved" in updates:
                self._solved = updates["solved"]
                self._was_opened &= self._solved is not self.setting
                self._write(busy=self._solution_is_stale())
            setting, fault = updates.get("fault", (None, None))
            if setting is self.setting:
                self._recover(fault)
            elif reason := updates.get("drawing_failure"):
                self._recover(ValueError(reason))
            elif updates.get("drawing", True) is None and self._views:
                prefetcher.follow(self.scenario)
        self._streams.post(updates.get("finished", {}))

    def _recover(self, error: ValueError) -> None:
        """Undo as little as possible after a failed solve, so that the rest of the setting can be solved."""
        earlier = None if self._was_opened else self._solved
        recovered = (
            without_fault(self.setting, error, earlier, self._retried_bound) or self._solved or self.home
        )
        message = "; ".join(dict.fromkeys(filter(None, (self.error, str(error)))))
        if recovered == self.setting:
            self._write(busy=False, error=message)
        else:
            self._commit(
                recovered, error=message, drafts=self.drafts | lost_formulas(self.setting, recovered, error)
            )
