"""A page's state as the query of a link. The browser adds its own part, the `Look`."""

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
from fracviz.runtime.checks import choice, whole_number
from fracviz.scenario import Scenario
from fracviz.views.cards import ACTIVITIES
from fracviz.views.setting import LOOK_KEYS, NUMBER_LISTS, VIEW_KEYS, Look, Setting


@dataclass(frozen=True)
class Bookmark:
    """A step of a lesson, counted from 0."""

    name: str
    lesson: Lesson
    step: int

    @property
    def scene(self) -> Step:
        """The step itself."""
        return self.lesson.steps[self.step]

    def content(self) -> dict[str, Any]:
        """What the browser shows, with the built-in lesson that follows this one."""
        following = dict(pairwise(built_in())).get(self.name)
        return {
            "name": self.name,
            "step": self.step,
            "content": self.lesson.content(),
            "following": following and {"name": following, "title": built_in()[following].title},
        }


@dataclass
class Opened:
    """What a link asks for, and a complaint about each part of it that was ignored."""

    setting: Setting
    look: Look = field(default_factory=Look)
    bookmark: Bookmark | None = None
    complaints: list[str] = field(default_factory=list)

    @contextmanager
    def tolerating(self) -> Iterator[None]:
        """Turn a bad value into a complaint."""
        try:
            yield
        except ValueError as error:
            self.complaints.append(str(error))


def write(setting: Setting, bookmark: Bookmark | None) -> str:
    """The query. It leaves out what is at its default."""
    query = {"lesson": bookmark.name, "step": str(bookmark.step + 1)} if bookmark else {}
    if bookmark:  # Marks the link as complete, so that it does not depend on the lesson's own settings.
        query["problem"] = setting.scenario.problem
    query |= _texts(setting.scenario)
    if setting.pinned:
        query |= {
            PINNED + name: text
            for name, text in ({"problem": setting.pinned.problem} | _texts(setting.pinned)).items()
        }
    plain = Setting(setting.scenario)
    for key in VIEW_KEYS:
        if (value := getattr(setting, key)) != getattr(plain, key):
            query[key] = spelling.write(value)
    if not setting.view.has("particles"):
        query.pop("start", None)
    if setting.view.has("game"):
        query |= attempts.write(setting.attempt)
        query |= {PINNED + key: text for key, text in attempts.write(setting.pinned_attempt).items()}
    return urlencode(query, safe=",", quote_via=quote)  # A + for a space could be taken for a sum.


def read(query: Mapping[str, str], limits: Limits, shelf: uploads.Shelf) -> Opened:
    """Everything in the query that can be used."""
    opened = Opened(Setting(limits.lowered(Scenario())))
    with opened.tolerating():
        if "lesson" in query:
            lesson = find_lesson(query["lesson"], shelf)
            opened.bookmark = Bookmark(query["lesson"], lesson, 0)
            step = whole_number(
                "step", spelling.read_number("step", query.get("step", "1")), 1, len(lesson.steps)
            )
            opened.bookmark = Bookmark(query["lesson"], lesson, step - 1)

    other = (*VIEW_KEYS, *LOOK_KEYS, *attempts.KEYS, "lesson", "step")
    own = {key: text for key, text in query.items() if key not in other and not key.startswith(PINNED)}
    pinned = {key.removeprefix(PINNED): text for key, text in query.items() if key.startswith(PINNED)}
    attempted = {
        "attempt": query,
        "pinned_attempt": {key: pinned.pop(key) for key in attempts.KEYS if key in pinned},
    }
    if opened.bookmark and "problem" not in own:
        with opened.tolerating():
            scene = opened.bookmark.scene
            for run in scene.setting.runs:
                limits.check(run)
            opened.setting, opened.look = scene.setting, scene.look

    def salvaged(base: Scenario, texts: Mapping[str, str]) -> Scenario:
        values = {}
        for name, text in texts.items():
            with opened.tolerating():
                value = read_value(name, text, shelf)
                check_ranges({name: value})
                values[name] = value
        if texts.get("domain", "").startswith(uploads.PREFIX) and "domain" not in values:
            values.pop("level", None)  # It was that of the missing mesh.
        return _salvage(base, values, limits, opened.complaints.append)

    scenario = salvaged(opened.setting.scenario, own)
    opened.setting = replace(opened.setting, scenario=scenario)
    if pinned:
        opened.setting = replace(opened.setting, pinned=salvaged(limits.lowered(Scenario()), pinned))
    if query.keys() & {"fields", "chart", "cards"}:  # They replace the cards of a lesson's step.
        opened.setting = replace(opened.setting, cards=(), lead="")
    elif not opened.bookmark and query.keys() & {*attempts.KEYS, "start"}:
        view = ACTIVITIES["game" if query.keys() & set(attempts.KEYS) else "particles"]
        opened.setting = replace(opened.setting, cards=view.cards, lead=view.lead)
    for name, texts in attempted.items():
        for key in (key for key in attempts.KEYS if key in texts):
            with opened.tolerating():
                attempt: Any = attempts.read({key: texts[key]}, getattr(opened.setting, name))
                opened.setting = replace(opened.setting, **{name: attempt})
    for key in (key for key in (*VIEW_KEYS, *LOOK_KEYS) if key in query):
        with opened.tolerating():
            value = {key: _view_value(key, query[key])}
            if key in VIEW_KEYS:
                opened.setting = replace(opened.setting, **value)
            else:
                opened.look = replace(opened.look, **value)
    return opened


def _view_value(key: str, text: str) -> Any:
    if key in NUMBER_LISTS:
        return [spelling.read_number(key, part) for part in text.split(",")]
    return spelling.read_number(key, text) if key in ("t", "angle", "mesh") else text


def read_value(name: str, text: str, shelf: uploads.Shelf) -> Any:
    """A field's value, where a domain may also be one of this page's uploads."""
    if name == "domain" and text.startswith(uploads.PREFIX):
        return shelf.find(text, Mesh)
    return spelling.read(name, text)


def write_value(value: Any) -> str:
    """The inverse of `read_value`."""
    return uploads.mesh_token(value) if isinstance(value, Mesh) else spelling.write(value)


def find_lesson(name: str, shelf: uploads.Shelf) -> Lesson:
    """A built-in lesson, or one of this page's uploads."""
    if name.startswith(uploads.PREFIX):
        return shelf.find(name, Lesson)
    return built_in()[choice("lesson", name, tuple(built_in()))]


def _texts(scenario: Scenario) -> dict[str, str]:
    return {name: write_value(value) for name, value in differences(scenario).items()}


def _salvage(
    base: Scenario, values: dict[str, Any], limits: Limits, complain: Callable[[str], None]
) -> Scenario:
    """`base` with all of the values if they fit together, and else with as many as do."""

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
    # A value may become valid only after another, as lower=0.7 does after upper=0.9.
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
        complain(reason)
    return base
