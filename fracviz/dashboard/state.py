"""The parameters of an explorer. Every assignment to them goes through the explorer's checks."""

from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from typing import Any

import param
from param.parameterized import Parameters, batch_call_watchers

from fracviz.dashboard.outbox import state_lock
from fracviz.parameters import PARAMETERS, Parameter
from fracviz.scenario import Scenario


class _Checked:
    """A mixin for parameters that passes each assignment to `State._assign`.

    A watcher cannot do the checks, because Param does not undo an assignment when a watcher raises an error.
    """

    __slots__ = ()
    name: Any

    def __set__(self, state: "State | None", value: Any) -> None:
        with state_lock:
            if state is None or state._writing:
                super().__set__(state, value)  # type: ignore[misc]
            else:
                state.param.update({self.name: value})

    def _initialize_generator(self, value: Any, state: Any = None) -> None:
        """Keep a function as the value of a bound. Param's `Number` would call it to get a number."""

    def _validate(self, value: Any) -> None:
        """Skip Param's check, because `Scenario` checks the values and has clearer messages."""


def _checked(kind: type) -> Any:
    return type(kind.__name__, (_Checked, kind), {"__slots__": ()})


_Any, _Number, _Integer, _Selector, _String = map(
    _checked, (param.Parameter, param.Number, param.Integer, param.Selector, param.String)
)
VIEW_PARAMETERS = ("cards", "pinned")  # These can be assigned, but they are not fields of a scenario.
ASSIGNABLE = (*PARAMETERS, *VIEW_PARAMETERS)
_BY_LOWER_CASE = {name.lower(): name for name in ASSIGNABLE}


def _output(default: Any, doc: str) -> Any:
    return _Any(default=default, doc=doc, precedence=-1)


class _Namespace(Parameters):
    def update(self, arg: Any = (), /, **values: Any) -> Any:
        """Check all values together, and then assign them. A `with` block restores the old values."""
        state: Any = self.self
        values = dict(arg, **values)
        for name in values.keys() - ASSIGNABLE:
            if name in self:
                raise TypeError(f"{name} is read-only")
        with state_lock:
            before = {name: getattr(state, name, None) for name in values}
            state._assign(values)
        restore = ExitStack()
        restore.callback(state._assign, before)
        return restore


class _NamespaceOfInstance:
    """A descriptor that gives instances the checked `update`. The class keeps Param's own namespace."""

    def __get__(self, state: "State | None", cls: Any) -> Any:
        return cls._param__parameters if state is None else _Namespace(cls, self=state)


class State(param.Parameterized):
    """The base class of `Explorer`. The end of this module adds a parameter for each `Scenario` field."""

    cards = _output((), "The names of the cards, for every stage that has no cards of its own.")
    pinned = _output(None, "A `Scenario` to show beside the present one, or None.")

    scenario = _output(None, "The present values as a `Scenario`.")
    solution = _output(None, "The newest `Solution`. It belongs to earlier values while `busy` is true.")
    busy = _output(True, "Whether the solution for the present values is still being computed.")
    error = _output("", "Why the last change could not be solved, or an empty text.")

    # The components watch the following parameters.
    setting = _output(None, "The runs, the cards and the attempt. The parameters above are read from it.")
    bookmark = _output(None, "The open step of a lesson.")
    drafts = _output({}, "The formulas that were refused and wait in their boxes, by field.")
    look = _output(None, "The display options that the last link or lesson step asked for.")
    history_entries = _output(0, "Counts the changes that the browser's Back should undo.")
    problem_changes = _output(0, "Counts how often another problem was chosen.")
    progress = _output(None, "The label and the share of the work on the picture and the charts.")
    outdated = _output(True, "Whether the charts belong to earlier values.")
    scenes = _output({}, "The packed scene for each stage, by the stage's own cards.")
    packed_truth = _output(b"", "The true optimum, packed for the browser.")
    packed_charts = _output(b"", "The charts of all stages, packed for the browser.")
    figures = _output((), "The names of the Bokeh figures that these charts have needed.")

    _writing = False
    param: Any = _NamespaceOfInstance()

    def __setattr__(self, name: str, value: Any) -> None:
        if (known := _BY_LOWER_CASE.get(name.lower(), name)) != name:
            raise AttributeError(f"an explorer has no parameter {name!r}; did you mean {known!r}?")
        super().__setattr__(name, value)

    def _assign(self, values: Mapping[str, Any]) -> None:
        raise NotImplementedError

    @contextmanager
    def _transaction(self) -> Iterator[None]:
        """Call the watchers only at the end of the block, when all parameters are consistent again."""
        with state_lock, batch_call_watchers(self):
            yield

    def _write(self, **values: Any) -> None:
        with self._transaction():
            self._writing = True
            try:
                for name, value in values.items():
                    if getattr(self, name) is not value:
                        setattr(self, name, value)
            finally:
                self._writing = False


def _parameter(entry: Parameter, default: Any) -> Any:
    """Return a Param parameter for a field, with a type from which Panel makes a suitable widget."""
    common = {"default": default, "label": entry.label, "doc": entry.help or entry.label}
    if entry.choices:
        return _Selector(objects={title: name for name, title in entry.choices.items()}, **common)
    if entry.kind == "formula":
        return _String(allow_None=True, **common)
    if entry.kind in ("pair", "strokes"):
        return _Any(precedence=-1, **common)
    if slider := entry.slider:
        common |= {
            "softbounds": (slider.start, slider.end),
            "step": slider.start if slider.logarithmic else slider.step,
        }
    return (_Integer if entry.kind == "integer" else _Number)(bounds=entry.range, **common)


for _name, _entry in PARAMETERS.items():
    State.param.add_parameter(_name, _parameter(_entry, getattr(Scenario(), _name)))
