import json
import os
from pathlib import Path
from urllib.request import HTTPCookieProcessor, build_opener

import numpy as np
import pytest

from fracviz.solver import cache
from tests.support.server import PANEL, WATCHED, Server

DATA = Path(__file__).parent / "data"


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Keep tests that share costly work in one process: those of one file, and all that use the handout."""
    for item in items:
        if uses_handout := "classroom" in item.fixturenames:
            item.add_marker(pytest.mark.slow)
        item.add_marker(pytest.mark.xdist_group("handout" if uses_handout else item.path.stem))
    # The longest groups start first, so that all processes finish at about the same time.
    items.sort(key=lambda item: ("classroom" not in item.fixturenames, "browser" not in item.fixturenames))


@pytest.fixture(scope="session", autouse=True)
def private_disk_cache(tmp_path_factory):
    """A new one for each run. The processes of one run share it."""
    run = tmp_path_factory.getbasetemp()
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv(
            "FRACVIZ_CACHE_DIR", str((run.parent if "PYTEST_XDIST_WORKER" in os.environ else run) / "cache")
        )
        patch.delenv("FRACVIZ_CACHE_MB", raising=False)
        yield


@pytest.fixture(scope="session")
def reference():
    return json.loads((DATA / "values.json").read_text())


@pytest.fixture(scope="session")
def true_values():
    return json.loads((DATA / "truth.json").read_text())


@pytest.fixture(scope="session")
def stiffness_cases():
    return json.loads((DATA / "stiffness.json").read_text())["cases"]


@pytest.fixture
def rng():
    return np.random.default_rng(2026)


@pytest.fixture
def cold():
    """An empty memory cache, and none of this test's values left in it."""
    cache.clear()
    yield
    cache.clear()


@pytest.fixture
def count_calls(monkeypatch):
    def watch(owner, name):
        calls, original = [], getattr(owner, name)
        monkeypatch.setattr(
            owner, name, lambda *args, **named: calls.append(args) or original(*args, **named)
        )
        return calls

    return watch


@pytest.fixture(scope="session")
def classroom(private_disk_cache, tmp_path_factory):
    """The one server that builds a handout. A folder named fracviz in its working folder must not matter."""
    folder = tmp_path_factory.mktemp("course")
    (folder / "fracviz").mkdir()
    (folder / "fracviz" / "__init__.py").write_text("raise ImportError('this is not the package')")
    flags = "--classroom --address 127.0.0.1 --prefix heat --passphrase jumps --num-procs 2"
    with Server(*flags.split(), command=WATCHED, cwd=folder, env={"HANDOUT": "1"}, path="/heat/app") as room:
        room.prints("solves by itself")
        room.builders = [
            child for child in room.process.children(True) if "handout_route" in child.cmdline()[-1]
        ]
        yield room


@pytest.fixture(scope="session")
def handout(classroom, tmp_path_factory):
    """The path of the usual live handout, as a student downloads it."""
    path, browser = tmp_path_factory.mktemp("handout") / "course.html", build_opener(HTTPCookieProcessor)
    with browser.open(classroom.url.replace("/app", "/login?next=handout"), b"password=jumps", 400) as answer:
        path.write_bytes(answer.read())
    return path


@pytest.fixture(scope="session")
def server(private_disk_cache):
    """`panel serve app.py`. No test may leave a traceback in its log."""
    with Server(command=PANEL) as running:
        yield running
        assert "Traceback" not in running.output, running.output
