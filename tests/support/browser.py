"""Get a Chromium: one on PATH, else the system's package, else Playwright's own. Never none."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

from playwright.sync_api import sync_playwright

_SHELL = "chromium-headless-shell"  # It has no windows or toolbars, and opens a page with a third less work.
_NAMES = ("chromium", "chromium-browser", "google-chrome", "google-chrome-stable", "microsoft-edge")
_INSTALLERS = {
    "apt-get": [["update"], ["install", "-y", "chromium"]],
    "dnf": [["install", "-y", "chromium"]],
    "pacman": [["-S", "--noconfirm", "chromium"]],
    "apk": [["add", "chromium"]],
}
_INSTALL_SECONDS = 500
FLAGS = [f"--disable-{part}" for part in ("background-networking", "component-update", "sync", "quic", "gpu")]


def _on_path():
    for path in filter(None, map(shutil.which, _NAMES)):
        # Ubuntu's package may be only a stub that points to a snap.
        if subprocess.run([path, "--version"], capture_output=True, timeout=60).returncode == 0:
            return path
    return None


def _from_system():
    as_root = [] if hasattr(os, "geteuid") and os.geteuid() == 0 else ["sudo", "-n"]
    manager = next(filter(shutil.which, _INSTALLERS), None)
    if manager and (not as_root or shutil.which("sudo")):
        for arguments in _INSTALLERS[manager]:
            quiet = os.environ | {"DEBIAN_FRONTEND": "noninteractive"}
            subprocess.run([*as_root, manager, *arguments], env=quiet, timeout=_INSTALL_SECONDS)
    return _on_path()


def executable(playwright):
    path, own = _on_path(), Path(playwright.chromium.executable_path)
    if path is None and not own.exists():
        path = _from_system()
        download = [sys.executable, "-m", "playwright", "install", "chromium"]
        if path is None and subprocess.run(download, timeout=_INSTALL_SECONDS).returncode:
            raise RuntimeError(
                "The browser tests need Chromium, and none could be installed. Put one on PATH."
            )
    return path or own


def launch(playwright, prefer_shell=False):
    path = (prefer_shell and shutil.which(_SHELL)) or executable(playwright)
    return playwright.chromium.launch(executable_path=path, args=FLAGS)


if __name__ == "__main__":  # tests/run.py installs it once, before several processes could try together.
    with sync_playwright() as started:
        print(shutil.which(_SHELL) or executable(started))
