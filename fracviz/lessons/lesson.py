"""A lesson is a TOML file of steps. Each step sets the scene, and may ask for a prediction."""

import functools
import tomllib
from dataclasses import asdict, dataclass, replace
from importlib import resources
from typing import Any

from fracviz.forms import attempts
from fracviz.forms.documents import check_header, check_keys, decode
from fracviz.forms.editing import changed
from fracviz.forms.scenario_file import read_record
from fracviz.lessons import toml_errors
from fracviz.problems.attempt import Attempt
from fracviz.runtime.checks import quoted, whole_number
from fracviz.runtime.notices import InputWarning, warn
from fracviz.scenario import Scenario
from fracviz.views.additions import NO_ADDITIONS, Additions
from fracviz.views.latex import Piece, typeset
from fracviz.views.setting import DISPLAY_KEYS, VIEW_KEYS, DisplayOptions, Setting

FORMAT = "fracviz-lesson"
VERSION = 4
MAX_STEPS = 30
MAX_TEXT = 600
_FIRST_WITH_LATEX = 4

_STEP_KEYS = (
    "text",
    "question",
    "choices",
    "answer",
    "scenario",
    "pinned",
    *attempts.KEYS,
    *VIEW_KEYS,
    *DISPLAY_KEYS,
)
# The version that introduced each later key.
_SINCE = {
    **dict.fromkeys(("cards", "lead", "cut", "surface", "full", "point", "zoom", "turn"), 2),
    **dict.fromkeys((*attempts.KEYS, "start"), 3),
}


@dataclass(frozen=True)
class Step:
    """One step of a lesson: what is shown, what is said, and perhaps a question."""

    text: str
    setting: Setting
    look: DisplayOptions
    question: str = ""
    choices: tuple[str, ...] = ()
    answer: int | None = None  # Counted from 1. The next step reveals it.


@dataclass(frozen=True)
class Lesson:
    """A title and its steps."""

    title: str
    steps: tuple[Step, ...]
    has_latex: bool = False  # Whether `$…$` is typeset. Before version 4, a $ was an ordinary character.

    def content(self) -> dict[str, Any]:
        """Return what `views/web/room/lesson.js` shows."""
        steps = [
            {
                "text": self.pieces(step.text),
                "question": self.pieces(step.question),
                "choices": [self.pieces(choice) for choice in step.choices],
                "answer": step.answer,
                "look": asdict(step.look),
            }
            for step in self.steps
        ]
        return {"title": self.title, "steps": steps}

    def pieces(self, text: str) -> list[Piece]:
        """Return one of the lesson's texts in the form that the browser typesets."""
        return [*typeset(text)] if self.has_latex or not text else [text]


@functools.cache
def built_in_sources() -> dict[str, str]:
    """Return the text of each built-in lesson's file, by name and in teaching order."""
    files = sorted(
        (file for file in resources.files(__package__).iterdir() if file.name.endswith(".toml")), key=str
    )
    return {file.name.removesuffix(".toml").partition("-")[2]: decode(file.read_bytes()) for file in files}


@functools.cache
def built_in() -> dict[str, Lesson]:
    """Return the lessons that come with fracviz, by name and in teaching order."""
    return {name: loads(source.encode(), name) for name, source in built_in_sources().items()}


def loads(content: bytes, name: str, additions: Additions = NO_ADDITIONS) -> Lesson:
    """Read a lesson from a file's content. A bad file raises a `ValueError` that names the step.

    A mistake that does not prevent the lesson from being shown gives an `InputWarning`.
    """
    place = ""
    try:
        source = decode(content)
        document = tomllib.loads(source)
        check_header(document, FORMAT, VERSION, ["title", "steps"])
        title, tables = _text("title", document.get("title")), document.get("steps")
        version = document["version"]
        if not isinstance(tables, list) or not 0 < len(tables) <= MAX_STEPS:
            raise ValueError(f"it must have 1 to {MAX_STEPS} steps, each headed [[steps]]")
        steps: list[Step] = []
        for table in tables:
            place = f"in step {len(steps) + 1}, "
            steps.append(
                _step(table, steps[-1].setting if steps else Setting(Scenario()), version, additions)
            )
        has_latex, lost = version >= _FIRST_WITH_LATEX, toml_errors.lost_backslashes(source)
        for number, step in enumerate(steps, 1):
            place = f"in step {number}, "
            for remark in _check_step(step, has_latex, lost.get(number)):
                warn(InputWarning(f"{name}: {place}{remark}."))
        if has_latex and title.count("$") > 1:
            warn(
                InputWarning(f"{name}: LaTeX is not typeset in the title. Write letters such as μ directly.")
            )
        return Lesson(title, tuple(steps), has_latex)
    except tomllib.TOMLDecodeError as error:
        reason = toml_errors.explained(error, source)
    except RecursionError:
        reason = "it is nested too deeply"
    except ValueError as error:
        reason = place + str(error)
    raise ValueError(f"cannot open {name} as a lesson: {reason}")


def _check_step(step: Step, has_latex: bool, lost_backslash: str | None) -> list[str]:
    """Raise a `ValueError` if the step's LaTeX is wrong. Return remarks on the lesser mistakes."""
    remarks = []
    if lost_backslash and has_latex:
        raise ValueError(lost_backslash)
    if lost_backslash:  # Files of the older versions must still open.
        remarks.append(f"{lost_backslash}. To have $…$ typeset, also set version = {_FIRST_WITH_LATEX}")
    if has_latex:
        for text in (step.text, step.question, *step.choices):
            typeset(text)
    end = max(run.T for run in step.setting.runs)
    if step.look.t is not None and step.look.t > end:
        remarks.append(
            f"t = {step.look.t:g} is later than the final time T = {end:g}, so the step pauses at T. "
            "Lower t, or raise T in the scenario"
        )
    return remarks


def _step(table: Any, previous: Setting, version: int, additions: Additions) -> Step:
    if not isinstance(table, dict):
        raise ValueError("a table headed [[steps]] is expected")
    check_keys(table, _STEP_KEYS)
    for key in table:
        if _SINCE.get(key, 1) > version:
            raise ValueError(f"the key {quoted(key)} needs version = {_SINCE[key]} at the top of the file")
    scenario, preset = _run(table.get("scenario", {}), previous.scenario, previous.preset, additions)
    view = {key: table[key] for key in VIEW_KEYS if key in table}
    setting = Setting(
        scenario, attempt=attempts.read(table, Attempt()), preset=preset, additions=additions, **view
    )
    if "pinned" in table:
        pinned, pinned_preset = _run(table["pinned"], scenario, preset, additions)
        setting = replace(setting.with_pinned(pinned), pinned_preset=pinned_preset)
    look = DisplayOptions(**{key: table[key] for key in DISPLAY_KEYS if key in table}, additions=additions)

    choices = table.get("choices", [])
    if not isinstance(choices, list) or len(choices) > 5:
        raise ValueError(f"choices must be a list of up to 5 texts, not {quoted(choices)}")
    if (choices and "question" not in table) or ("answer" in table and not choices):
        raise ValueError(
            "an answer needs choices, and choices need a question. "
            "For example, write choices = ['Yes', 'No'] and then answer = 1"
        )
    return Step(
        _text("text", table.get("text")),
        setting,
        look,
        _text("question", table["question"]) if "question" in table else "",
        tuple(_text("each choice", choice) for choice in choices),
        whole_number("answer", table["answer"], 1, len(choices)) if "answer" in table else None,
    )


def _run(record: Any, base: Scenario, preset: str, additions: Additions) -> tuple[Scenario, str]:
    """Return `base` with the changes in a table, and the name of the user's problem that it comes from."""
    values = dict(read_record(record))
    base, preset = additions.starting_point(values, base, preset)
    return changed(base, values), preset


def _text(name: str, value: Any) -> str:
    if value is None:
        raise ValueError(f"{name} is missing. Add a line such as {name} = '…'")
    if not isinstance(value, str) or not 0 < len(value.strip()) <= MAX_TEXT:
        raise ValueError(f"{name} must be a text of 1 to {MAX_TEXT} characters, not {quoted(value)}")
    return " ".join(value.split())
