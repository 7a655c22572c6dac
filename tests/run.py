"""Install into .venv, then run ruff, mypy and every test. Further arguments go to pytest."""

import hashlib
import os
import subprocess
import sys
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
    checks = [("ruff", "check"), ("ruff", "format", "--check"), ("mypy",), ("pytest", *sys.argv[1:])]
    failed = [" ".join(check) for check in checks if run(*check)]
    return f"Failed: {', '.join(failed)}" if failed else 0


if __name__ == "__main__":
    sys.exit(main())
