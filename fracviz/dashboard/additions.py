"""Check the charts, fields, problems and lessons that a user adds, and give them their names."""

import re
from collections.abc import Collection, Iterable, Mapping
from os import PathLike
from pathlib import Path
from typing import Any

from fracviz.dashboard.limits import Limits
from fracviz.lessons import lesson
from fracviz.lessons.checks import check_steps
from fracviz.problems.catalogue import PROBLEMS
from fracviz.scenario import Scenario, check_scenario
from fracviz.views.additions import Added, Additions, Function
from fracviz.views.cards import CARDS
from fracviz.views.fields import MEMBERS


def link_name(title: str) -> str:
    """Return the name by which a link refers to an addition.

    >>> link_name("Squared state (u²)")
    'squared-state-u²'
    """
    if not isinstance(title, str) or not (words := re.findall(r"[^\W_]+", title.lower())):
        raise ValueError(f"a title must be a text with a letter or a digit, not {title!r}")
    return "-".join(words)


def extended(
    additions: Additions,
    charts: Mapping[str, Function],
    fields: Mapping[str, Function],
    problems: Mapping[str, Scenario],
    limits: Limits,
) -> Additions:
    """Return `additions` with the new items. A new item replaces an earlier one with the same title."""
    for kind, given in {"charts": charts, "fields": fields, "problems": problems}.items():
        if not isinstance(given, Mapping):
            raise TypeError(f"{kind} must be a dictionary by title, not {type(given).__name__}")
    for title, function in (*charts.items(), *fields.items()):
        if not callable(function):
            raise TypeError(f"“{title}” must be a function of a solution, not {type(function).__name__}")
    for title, scenario in problems.items():
        limits.check_size(check_scenario(scenario, f"the problem “{title}”"))
    all_charts = {**additions.charts, **_by_name(charts.items(), [*CARDS, *additions.fields])}
    all_fields = {**additions.fields, **_by_name(fields.items(), [*CARDS, *MEMBERS, *all_charts])}
    all_problems = {**additions.problems, **_by_name(problems.items(), [name.lower() for name in PROBLEMS])}
    return Additions(all_charts, all_fields, all_problems)


def read_lessons(
    paths: Iterable[str | PathLike[str]], additions: Additions, limits: Limits
) -> dict[str, lesson.Lesson]:
    """Return the lessons in these files by name. Their steps may show the user's cards."""
    files = [Path(path) for path in ([paths] if isinstance(paths, str | PathLike) else paths)]
    lessons = [lesson.loads(file.read_bytes(), file.name, additions) for file in files]
    for file, each in zip(files, lessons, strict=True):
        check_steps(each, file.name, limits.check)
    named = _by_name([(each.title, each) for each in lessons], lesson.built_in())
    return {name: added.content for name, added in named.items()}


def _by_name(titled: Iterable[tuple[str, Any]], taken: Collection[str]) -> dict[str, Added[Any]]:
    named: dict[str, Added[Any]] = {}
    for title, content in titled:
        name = link_name(title)
        if name in taken or name in named:
            raise ValueError(
                f"“{title}” would be called {name!r} in links, but that name is taken. Choose another title."
            )
        named[name] = Added(title, content)
    return named
