"""Turn parsed flags into scenarios, levels, lessons and executors."""

import re
from argparse import Namespace
from collections.abc import Iterator, Mapping
from concurrent.futures import Executor
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from fracviz.cli.arguments import SCENARIO_FLAGS
from fracviz.forms import spelling
from fracviz.forms.editing import changed
from fracviz.forms.scenario_file import load_scenario
from fracviz.lessons import lesson
from fracviz.mesh.domains import DOMAINS
from fracviz.mesh.reading import read_mesh
from fracviz.runtime.checks import quoted
from fracviz.scenario import Scenario

_CONNECT_SECONDS = 10


def scenario(flags: Namespace) -> Scenario:
    """The scenario file, if any, amended by the flags."""
    base = load_scenario(flags.scenario) if flags.scenario else Scenario()
    texts = {name: text for name in SCENARIO_FLAGS if (text := getattr(flags, name, None)) is not None}
    return amended(base, texts)


def amended(base: Scenario, texts: Mapping[str, str]) -> Scenario:
    """A scenario with fields given as text. Here, and only here, a domain may name a file."""
    values: dict[str, Any] = {name: spelling.read(name, text) for name, text in texts.items()}
    domain = texts.get("domain", "disc")
    if domain.strip().lower() not in DOMAINS and Path(domain).suffix:
        values["domain"] = read_mesh(domain)
    return changed(base, values)


def assignments(flag: str, items: list[str]) -> dict[str, str]:
    """NAME=VALUE items."""
    for item in items:
        if "=" not in item:
            raise ValueError(f"{flag} takes NAME=VALUE, not {quoted(item)}")
    return {name.strip(): value for name, _, value in (item.partition("=") for item in items)}


def levels(items: list[str]) -> list[int]:
    """Levels, singly or as inclusive ranges such as 2-6."""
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
    """A built-in lesson, or one from a file."""
    if name in lesson.built_in():
        return lesson.built_in()[name]
    if not Path(name).is_file():
        raise ValueError(
            f"lesson must be a file or one of {', '.join(lesson.built_in())}, not {quoted(name)}"
        )
    return lesson.loads(Path(name).read_bytes(), Path(name).name)


@contextmanager
def executor(address: str | None) -> Iterator[Executor | None]:
    """The executor of the Dask cluster at `address`; None without one."""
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
