"""Write a page's state as the query of a link, and read it back.

The browser adds the `DisplayOptions` to the link itself.
"""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import Any
from urllib.parse import quote, urlencode

from fracviz.dashboard import uploads
from fracviz.dashboard.limits import Limits, check_ranges
from fracviz.dashboard.query import PINNED
from fracviz.forms import attempts, spelling
from fracviz.forms.editing import differences
from fracviz.lessons.lesson import Lesson, Step, built_in
from fracviz.mesh.mesh import Mesh
from fracviz.problems.catalogue import PythonData
from fracviz.runtime.checks import choice, whole_number
from fracviz.scenario import FORMULAS, Scenario, python_fields
from fracviz.views.cards import ACTIVITIES
from fracviz.views.setting import DISPLAY_KEYS, NUMBER_LISTS, VIEW_KEYS, DisplayOptions, Setting

_DEFAULT = Setting(Scenario())
_Texts = dict[str, str | None]  # None stands for a value that has no text.
_CARD_KEYS = ("fields", "chart", "cards", "lead")


@dataclass(frozen=True)
class Bookmark:
    """A position in a lesson. The steps are counted from 0."""

    name: str
    lesson: Lesson
    step: int

    @property
    def scene(self) -> Step:
        """The lesson step that this bookmark points to."""
        return self.lesson.steps[self.step]

    def content(self) -> dict[str, Any]:
        """Return the data for the lesson bar, including the next built-in lesson."""
        following = dict(pairwise(built_in())).get(self.name)
        return {
            "name": self.name,
            "step": self.step,
            "content": self.lesson.content(),
            "following": following and {"name": following, "title": built_in()[following].title},
        }


@dataclass
class Opened:
    """The state that a link describes, and an error message for each part that was ignored."""

    setting: Setting
    look: DisplayOptions = field(default_factory=DisplayOptions)
    bookmark: Bookmark | None = None
    complaints: list[str] = field(default_factory=list)

    @contextmanager
    def collect_errors(self) -> Iterator[None]:
        """Catch a `ValueError`, and add its message to `complaints`."""
        try:
            yield
        except ValueError as error:
            self.complaints.append(str(error))


def write(setting: Setting, bookmark: Bookmark | None, home: Setting = _DEFAULT) -> str:
    """Return the query. It leaves out the values of `home`, which is what an empty link opens."""
    texts = {key: text for key, text in _query(setting, bookmark, home).items() if text is not None}
    # Write a space as %20, because a + could be read as a sum.
    return urlencode(texts, safe=",", quote_via=quote)


def unlinkable(setting: Setting, bookmark: Bookmark | None, home: Setting = _DEFAULT) -> list[str]:
    """Return the keys that the link would need but cannot hold, because they are functions or arrays."""
    if not any(map(python_fields, setting.runs)):
        return []
    return [key for key, text in _query(setting, bookmark, home).items() if text is None]


def _query(setting: Setting, bookmark: Bookmark | None, home: Setting) -> _Texts:
    query: _Texts = {"lesson": bookmark.name, "step": str(bookmark.step + 1)} if bookmark else {}
    run, start = setting.scenario, home.scenario
    # A link that names its problem is complete. It depends neither on `home` nor on a lesson's settings.
    if (
        bookmark
        or (run.problem, setting.preset) != (start.problem, home.preset)
        or (home.pinned and not setting.pinned)
    ):
        query |= _complete(run, setting.preset, setting)
    else:
        query |= _texts(run, None if start == _DEFAULT.scenario else start)
    if setting.pinned:
        pinned = _complete(setting.pinned, setting.pinned_preset, setting)
        has_home_problem = (setting.pinned.problem, setting.pinned_preset) == (start.problem, home.preset)
        if has_home_problem and None in pinned.values():
            # If the link names no problem for the pinned run, that run takes its Python data from `home`.
            pinned = {"s": spelling.write(setting.pinned.s)} | _texts(setting.pinned, start)
        query |= {PINNED + name: text for name, text in pinned.items()}
    # `read` drops the cards of `home` from a link that has a lesson, or any key for cards.
    has_own_view = bookmark or any(getattr(setting, key) != getattr(home, key) for key in _CARD_KEYS)
    plain = replace(home, cards=(), lead="") if has_own_view else home
    for key in VIEW_KEYS:
        if (value := getattr(setting, key)) != getattr(_DEFAULT if bookmark else plain, key):
            query[key] = spelling.write(value)
    if has_own_view and home.cards and not bookmark and not query.keys() & {"fields", "chart", "cards"}:
        query["fields"] = setting.fields
    if not setting.view.has("particles"):
        query.pop("start", None)
    if setting.view.has("game"):
        query |= attempts.write(setting.attempt)
        query |= {PINNED + key: text for key, text in attempts.write(setting.pinned_attempt).items()}
    return query


def read(
    query: Mapping[str, str], limits: Limits, store: uploads.UploadStore, home: Setting | None = None
) -> Opened:
    """Read all valid parts of a query, and ignore the others. An empty query gives `home`."""
    usual = limits.lowered(Scenario())
    opened = Opened(home or Setting(usual))
    additions = opened.setting.additions
    with opened.collect_errors():
        if "lesson" in query:
            lesson = find_lesson(query["lesson"], store)
            opened.bookmark = Bookmark(query["lesson"], lesson, 0)
            step = whole_number(
                "step", spelling.read_number("step", query.get("step", "1")), 1, len(lesson.steps)
            )
            opened.bookmark = Bookmark(query["lesson"], lesson, step - 1)

    other = (*VIEW_KEYS, *DISPLAY_KEYS, *attempts.KEYS, "lesson", "step")
    own = {key: text for key, text in query.items() if key not in other and not key.startswith(PINNED)}
    pinned = {key.removeprefix(PINNED): text for key, text in query.items() if key.startswith(PINNED)}
    attempted = {
        "attempt": query,
        "pinned_attempt": {key: pinned.pop(key) for key in attempts.KEYS if key in pinned},
    }
    if opened.bookmark and "problem" not in own:
        with opened.collect_errors():
            scene = opened.bookmark.scene
            for run in scene.setting.runs:
                limits.check(run)
            opened.setting, opened.look = replace(scene.setting, additions=additions), scene.look
    elif opened.bookmark:
        opened.setting = Setting(usual, additions=additions)

    def read_scenario(base: Scenario, preset: str, texts: dict[str, str]) -> tuple[Scenario, str]:
        base, preset = additions.starting_point(texts, usual if "problem" in texts else base, preset)
        values = {}
        for name, text in texts.items():
            with opened.collect_errors():
                value = read_value(name, text, store)
                check_ranges({name: value})
                values[name] = value
        if texts.get("domain", "").startswith(uploads.PREFIX) and "domain" not in values:
            values.pop("level", None)  # The level belonged to the missing mesh.
        return _apply_valid_values(base, values, limits, opened.complaints.append), preset

    if "problem" in own:
        opened.setting = opened.setting.with_pinned(None)
    scenario, preset = read_scenario(opened.setting.scenario, opened.setting.preset, own)
    opened.setting = replace(opened.setting, scenario=scenario, preset=preset)
    if pinned:
        scenario, preset = read_scenario(
            home.scenario if home else usual, home.preset if home else "", pinned
        )
        opened.setting = replace(opened.setting, pinned=scenario, pinned_preset=preset)
    if query.keys() & {"fields", "chart", "cards"}:  # These keys replace the cards of a lesson step.
        opened.setting = replace(opened.setting, cards=(), lead="")
    elif not opened.bookmark and query.keys() & {*attempts.KEYS, "start"}:
        view = ACTIVITIES["game" if query.keys() & set(attempts.KEYS) else "particles"]
        opened.setting = replace(opened.setting, cards=view.cards, lead=view.lead)
    for name, texts in attempted.items():
        for key in (key for key in attempts.KEYS if key in texts):
            with opened.collect_errors():
                attempt: Any = attempts.read({key: texts[key]}, getattr(opened.setting, name))
                opened.setting = replace(opened.setting, **{name: attempt})
    for key in (key for key in (*VIEW_KEYS, *DISPLAY_KEYS) if key in query):
        with opened.collect_errors():
            value = {key: _view_value(key, query[key])}
            if key in VIEW_KEYS:
                opened.setting = replace(opened.setting, **value)
            else:
                opened.look = replace(opened.look, **value, additions=additions)
    return opened


def _view_value(key: str, text: str) -> Any:
    if key in NUMBER_LISTS:
        return [spelling.read_number(key, part) for part in text.split(",")]
    return spelling.read_number(key, text) if key in ("t", "angle", "mesh") else text


def read_value(name: str, text: str, store: uploads.UploadStore) -> Any:
    """Parse the value of a field. A domain may also name one of this page's uploads."""
    if name == "domain" and text.startswith(uploads.PREFIX):
        return store.find(text, Mesh)
    return spelling.read(name, text)


def write_value(value: Any, name: str = "") -> str:
    """Return the text that `read_value` turns back into this value."""
    if value is None and name in FORMULAS:
        return ""
    if isinstance(value, PythonData):  # This text is for a box. It cannot be read back.
        return value.kind
    return uploads.mesh_token(value) if isinstance(value, Mesh) else spelling.write(value)


def find_lesson(name: str, store: uploads.UploadStore) -> Lesson:
    """Return a built-in lesson, one that the script added, or one of this page's uploads."""
    if name.startswith(uploads.PREFIX):
        return store.find(name, Lesson)
    known = built_in() | store.lessons
    return known[choice("lesson", name, tuple(known))]


def _complete(run: Scenario, preset: str, setting: Setting) -> _Texts:
    if preset:
        return {"problem": preset} | _texts(run, setting.additions.problems[preset].content)
    return {"problem": run.problem} | _texts(run, None)


def _texts(scenario: Scenario, base: Scenario | None) -> _Texts:
    values = differences(scenario, base)
    if isinstance(values.get("domain"), Mesh):  # Otherwise the link would open the mesh at level 0.
        values["level"] = scenario.level
    return {
        name: None if isinstance(value, PythonData) else write_value(value, name)
        for name, value in values.items()
    }


def _apply_valid_values(
    base: Scenario, values: dict[str, Any], limits: Limits, report_error: Callable[[str], None]
) -> Scenario:
    """Return `base` with as many of the values as are valid together, and report the refused values."""

    def attempt(start: Scenario, changes: dict[str, Any]) -> Scenario | str:
        try:
            scenario = replace(start, **changes)
            scenario = scenario if "level" in changes or "steps" in changes else limits.lowered(scenario)
            limits.check(scenario)
        except ValueError as error:
            return str(error)
        return scenario

    if isinstance(values.get("domain"), Mesh):
        values = {"level": 0} | values
    if isinstance(whole := attempt(base, values), Scenario):
        return whole
    # One value may become valid only after another is set. For example, lower=0.7 may need upper=0.9 first.
    while True:
        refused = {}
        for name, value in values.items():
            if isinstance(result := attempt(base, {name: value}), Scenario):
                base = result
            else:
                refused[name] = result
        if len(refused) == len(values):
            break
        values = {name: values[name] for name in refused}
    for reason in refused.values():
        report_error(reason)
    return base
