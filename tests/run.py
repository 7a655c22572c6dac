"""Install into .venv, then run ruff, mypy and every test. Further arguments go to pytest."""

import hashlib
import os
import subprocess
import sys
import tempfile
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
HOME = ROOT / ".venv"
PYTHON = HOME / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


def run(*arguments):
    print("+", *arguments, flush=True)
    return subprocess.run([PYTHON, "-m", *arguments], cwd=ROOT).returncode


def main():
    if sys.version_info[:2] < (3, 11):  # noqa: UP036  (nothing has checked the interpreter yet)
        return "fracviz needs Python 3.11 or later."
    if not PYTHON.exists():
        venv.create(HOME, with_pip=True, symlinks=os.name != "nt")
    stamp, wanted = HOME / "installed", hashlib.sha256((ROOT / "pyproject.toml").read_bytes()).hexdigest()
    if not stamp.exists() or stamp.read_text() != wanted:
        if run("pip", "install", "--quiet", "--editable", ".[test]"):
            return "The installation failed."
        stamp.write_text(wanted)
    # mypy takes most of a minute from cold, and the tests leave a core free.
    with tempfile.TemporaryFile("w+", encoding="utf-8", errors="replace") as report:
        mypy = subprocess.Popen([PYTHON, "-m", "mypy"], cwd=ROOT, stdout=report, stderr=report)
        checks = [("ruff", "check"), ("ruff", "format", "--check"), ("pytest", *sys.argv[1:])]
        failed = [" ".join(check) for check in checks if run(*check)]
        failed += ["mypy"] if mypy.wait() else []
        report.seek(0)
        print("+ mypy", report.read(), sep="\n", end="")
    return f"Failed: {', '.join(failed)}" if failed else 0


if __name__ == "__main__":
    sys.exit(main())
