"""Turn parsed flags into scenarios, levels, lessons and executors."""

import re
from argparse import Namespace
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import Executor
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from fracviz.cli.arguments import SCENARIO_FLAGS
from fracviz.forms import spelling
from fracviz.forms.editing import changed
from fracviz.forms.scenario_file import load_scenario
from fracviz.lessons import lesson
from fracviz.lessons.checks import check_steps
from fracviz.mesh.domains import DOMAINS
from fracviz.mesh.mesh import Mesh
from fracviz.mesh.reading import load
from fracviz.runtime.checks import quoted
from fracviz.scenario import Scenario
from fracviz.solver.capacity import check_fits
from fracviz.views import wording

_CONNECT_SECONDS = 10

Say = Callable[[str], None]


def _say_nothing(text: str) -> None:
    pass


def scenario(flags: Namespace, say: Say = _say_nothing) -> Scenario:
    """Return the scenario that the flags and the scenario file describe, and report how they were read."""
    base = load_scenario(flags.scenario) if flags.scenario else Scenario()
    texts = {name: text for name in SCENARIO_FLAGS if (text := getattr(flags, name, None)) is not None}
    result = amended(base, texts, flags.keep_doubled, say)
    if "domain" not in texts and isinstance(result.domain, Mesh):  # The mesh comes from the scenario file.
        _say_if_moved(result, say)
        if result.domain.has_slit:
            say("The mesh has doubled points. They form a slit, on which u = 0.")
    say_formulas(result, say)
    return result


def say_formulas(run: Scenario, say: Say, but_those_of: Scenario | None = None) -> None:
    """Say how each formula was understood."""
    known = wording.formulas(but_those_of) if but_those_of else []
    for label, text in wording.formulas(run):
        if (label, text) not in known:
            say(f"{label} is read as {text}")


def say_unresolved(runs: list[Scenario], say: Say) -> None:
    """Warn about data that the time steps or the mesh are too coarse to resolve."""
    for sentence in dict.fromkeys(sentence for run in runs for sentence in wording.unresolved(run)):
        say(sentence)


def amended(
    base: Scenario, texts: Mapping[str, str], keep_doubled: bool = False, say: Say = _say_nothing
) -> Scenario:
    """Return the scenario with some fields replaced by values given as text.

    This is the only place where a domain given as text may be the name of a file.
    """
    values: dict[str, Any] = {name: spelling.read(name, text) for name, text in texts.items()}
    if _names_a_file(domain := texts.get("domain", "disc")):
        file = load(domain)
        tidied = file.tidied(keep_doubled)
        values["domain"] = tidied.mesh
        if tidied.changes:
            advice = " To keep them, add --keep-doubled." if tidied.welded and file.with_slits() else ""
            say(f"{Path(domain).name}: {tidied.report}{advice}")
    result = changed(base, values)
    if "domain" in values:
        _say_if_moved(result, say)
    return result


def _say_if_moved(run: Scenario, say: Say) -> None:
    if run.moved and run.placement == "auto":
        say("The mesh is moved and scaled to fit the unit disc. To prevent this, add --placement as-given.")


def _names_a_file(domain: str) -> bool:
    return domain.strip().lower() not in DOMAINS and bool(Path(domain).suffix or Path(domain).is_file())


def assignments(flag: str, items: list[str]) -> dict[str, str]:
    """Parse items of the form NAME=VALUE into a dictionary."""
    for item in items:
        if "=" not in item:
            raise ValueError(f"{flag} takes NAME=VALUE, not {quoted(item)}")
    return {name.strip(): value for name, _, value in (item.partition("=") for item in items)}


def levels(items: list[str]) -> list[int]:
    """Parse levels that are given as single numbers or as inclusive ranges such as 2-6."""
    found: list[int] = []
    for item in ",".join(items).split(","):
        match = re.fullmatch(r"\s*(\d{1,3})\s*(?:(?:-|:|\.\.)\s*(\d{1,3}))?\s*", item)
        if not match or int(match[2] or match[1]) < int(match[1]):
            raise ValueError(
                f"levels must be whole numbers or a rising range such as 2-6, not {quoted(item)}"
            )
        found += range(int(match[1]), int(match[2] or match[1]) + 1)
    return found


def chosen_lesson(name: str) -> lesson.Lesson:
    """Return the built-in lesson with this name, or else read the lesson from this file."""
    if name in lesson.built_in():
        return lesson.built_in()[name]
    if not Path(name).is_file():
        raise ValueError(
            f"lesson must be a file or one of {', '.join(lesson.built_in())}, not {quoted(name)}"
        )
    own = lesson.loads(Path(name).read_bytes(), Path(name).name)
    check_steps(own, Path(name).name, check_fits)
    return own


@contextmanager
def executor(address: str | None) -> Iterator[Executor | None]:
    """Yield the executor of the Dask cluster at `address`, or None if there is no address."""
    if address is None:
        yield None
        return
    try:
        from distributed import Client
    except ImportError:
        raise ValueError('--scheduler needs Dask; install it with: pip install ".[dask]"') from None
    try:
        client = Client(address, timeout=_CONNECT_SECONDS)
    except OSError:
        raise OSError(f"no Dask scheduler answered at {address} within {_CONNECT_SECONDS} s") from None
    with client:
        yield client.get_executor(pure=False)
