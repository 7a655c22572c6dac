"""A failed write prints one line, leaves no partial files, and keeps the existing file unchanged."""

import json
import os
import signal
import subprocess
import sys
import tempfile
from pathlib import Path

import h5py
import pytest

from fracviz.cli.main import main
from fracviz.export import figures, formats
from fracviz.solver import solving

pytestmark = pytest.mark.skipif(os.name == "nt", reason="these limits and signals are those of POSIX")

# A scenario file is smaller than the size limit below, so writing it would not fail.
SUFFIXES = [suffix for suffix in formats.SUFFIXES if suffix != ".json"]

FULL_DISK = """
import contextlib, io, json, resource, sys
from fracviz.cli.main import main
from fracviz.export import figures
figures.GIF_FRAMES = 2
resource.setrlimit(resource.RLIMIT_FSIZE, (512, 512))
for suffix in sys.argv[1:]:
    with contextlib.redirect_stderr(io.StringIO()) as errors:
        status = main(["export", "a" + suffix, "--level", "2", "--force"])
    print(json.dumps([status, errors.getvalue().splitlines()[-1], "Traceback" in errors.getvalue()]))
"""

SIGNALLED = """
import os, sys
from fracviz.cli.main import main
from fracviz.export import arrays
arrays._write_xml = lambda *arguments: [os.kill(os.getpid(), int(sys.argv[1])) for _ in range(2)]
sys.exit(main(["export", sys.argv[2], "--level", "1", "--force"]))
"""


def python(code, *arguments, cwd):
    # Under a limit on file sizes, Python 3.13.0 would write truncated bytecode.
    command = [sys.executable, "-B", "-c", code, *map(str, arguments)]
    return subprocess.run(command, cwd=cwd, capture_output=True, text=True, timeout=300)


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_a_full_disk_in_every_format(tmp_path):
    for suffix in [*SUFFIXES, ".h5"]:
        (tmp_path / f"a{suffix}").write_text("mine")
    before, done = contents(tmp_path), python(FULL_DISK, *SUFFIXES, cwd=tmp_path)
    assert (done.returncode, "Traceback" in done.stderr) == (0, False), done.stderr
    advice = "File too large. The disk or `ulimit -f` limits the size of a file."
    assert [*map(json.loads, done.stdout.splitlines())] == [
        [2, f"fracviz: cannot write a{suffix}: {advice}", False] for suffix in SUFFIXES
    ]
    assert contents(tmp_path) == before


@pytest.mark.slow
@pytest.mark.parametrize(("name", "file"), [("SIGHUP", "a.pvd"), ("SIGTERM", "a.xdmf")])
def test_a_closed_terminal_or_a_kill_in_the_middle_of_writing(tmp_path, name, file):
    (tmp_path / file).write_text("mine")
    done = python(SIGNALLED, number := getattr(signal, name).value, file, cwd=tmp_path)
    assert contents(tmp_path) == {file: b"mine"}
    assert (done.returncode, done.stderr.splitlines()[-1]) == (128 + number, "fracviz: interrupted")


class InterruptsItsFinaliser:
    """Python drops an exception that is raised in a finaliser."""

    def __del__(self):
        signal.raise_signal(signal.SIGINT)


@pytest.mark.parametrize(
    ("file", "owner", "function"), [("a.xdmf", h5py.Group, "__setitem__"), ("a.png", figures, "save")]
)
def test_ctrl_c_inside_a_finaliser_is_not_lost(tmp_path, monkeypatch, capsys, file, owner, function):
    original = getattr(owner, function)

    def interrupted(*arguments):
        InterruptsItsFinaliser()
        return original(*arguments)

    monkeypatch.setattr(owner, function, interrupted)
    before = signal.signal(signal.SIGINT, signal.default_int_handler)  # A background job ignores SIGINT.
    (tmp_path / file).write_text("mine")
    status = main(["export", str(tmp_path / file), "--level", "1", "--force"])
    assert signal.signal(signal.SIGINT, before) is signal.default_int_handler
    assert (status, contents(tmp_path)) == (130, {file: b"mine"})
    assert capsys.readouterr().err.endswith("fracviz: interrupted\n")


@pytest.mark.usefixtures("cold")
@pytest.mark.parametrize("command", ["export {}/a.csv", "reproduce {} --finer -2"])
def test_a_read_only_folder_is_reported_before_any_solve(capsys, count_calls, monkeypatch, command):
    from fracviz.export import reproduce  # noqa: F401  (another user may not be able to import it)

    monkeypatch.setattr("fracviz.cli.arguments.version", lambda name: "0")
    solves, user = count_calls(solving, "_solve"), os.geteuid()
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "studies").mkdir()
        os.chmod(folder, 0o555)
        os.seteuid(user or 65534)  # File permissions do not apply to root.
        try:
            status = main(command.format(folder).split())
        finally:
            os.seteuid(user)
    assert (status, solves) == (2, [])
    assert capsys.readouterr().err.endswith(": Permission denied. Choose another folder.\n")
