"""The package away from the checkout. It uses this environment's libraries, so no network is needed."""

import asyncio
import json
import os
import shutil
import subprocess
import sys

import pytest

from tests.support.client import Visitor
from tests.support.server import ROOT, Server

pytestmark = pytest.mark.slow


def run(*command, **options):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, timeout=180, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def installed(tmp_path, route):
    """The folder into which it went, whole."""
    source, site, pip = tmp_path / "source", tmp_path / "site", (sys.executable, "-m", "pip")
    shutil.copytree(ROOT / "fracviz", source / "fracviz", ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "README.md"):
        shutil.copy(ROOT / name, source)
    offline = ("--no-deps", "--no-build-isolation", "--no-index")
    if route == "wheel":
        run(*pip, "wheel", *offline, "--wheel-dir", tmp_path, source)
        (package,) = tmp_path.glob("*.whl")
    else:
        identity = (
            "-c",
            "user.name=test",
            "-c",
            "user.email=test@example.invalid",
            "-c",
            "commit.gpgsign=false",
        )
        for arguments in (["init"], ["add", "."], ["commit", "-m", "Copy"]):
            run("git", *identity, *arguments, cwd=source)
        package = f"git+{source.as_uri()}"
    run(*pip, "install", *offline, "--target", site, package)

    def files(root):
        paths = (path for path in root.rglob("*.*") if "__pycache__" not in path.parts)
        return {path.relative_to(root): path.read_bytes() for path in paths}

    assert files(site / "fracviz") == files(source / "fracviz")
    return site


def test_from_git_it_has_the_same_files_and_its_command(tmp_path):
    site = installed(tmp_path, "git")
    away = {"cwd": tmp_path, "env": os.environ | {"PYTHONPATH": str(site)}}
    assert "export" in run(sys.executable, site / "bin" / "fracviz", "--help", **away)


def test_from_a_wheel_it_solves_exports_and_serves(tmp_path):
    site = installed(tmp_path, "wheel")
    command, env = (sys.executable, site / "bin" / "fracviz"), {"PYTHONPATH": str(site)}
    away = {"cwd": tmp_path, "env": os.environ | env}
    assert run(sys.executable, "-c", "import fracviz; print(fracviz.__file__)", **away).startswith(str(site))

    async def visit(url):
        page, labels = await Visitor.open(url), set()
        await page.until(lambda: labels.add((page.status.get("drawing") or {}).get("label")) or page.scene)
        return page.facts, labels

    with Server(command=(*map(str, command), "serve"), cwd=tmp_path, env=env) as server:
        facts, labels = asyncio.run(visit(server.url))
    assert any("compil" in (label or "") for label in labels)
    assert facts["Cost J"] == f"{json.loads(run(*command, 'solve', '--json', **away))['cost']:.4g}"
    run(*command, "export", "out.html", **away)
    assert 3e5 < (tmp_path / "out.html").stat().st_size < 2e6
