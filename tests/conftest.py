import json
from pathlib import Path

import numpy as np
import pytest

from fracviz.cli.main import main
from fracviz.solver import cache
from tests.support.server import PANEL, Server

DATA = Path(__file__).parent / "data"


@pytest.fixture(scope="session", autouse=True)
def private_disk_cache(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("FRACVIZ_CACHE_DIR", str(tmp_path_factory.mktemp("cache")))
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
def handout(private_disk_cache, tmp_path_factory):
    """The path of the usual live handout."""
    path = tmp_path_factory.mktemp("handout") / "course.html"
    assert main(["export", str(path), "--live"]) == 0
    return path


@pytest.fixture(scope="session")
def server(private_disk_cache):
    """`panel serve app.py`. No test may leave a traceback in its log."""
    with Server(command=PANEL) as running:
        yield running
        assert "Traceback" not in running.output, running.output
