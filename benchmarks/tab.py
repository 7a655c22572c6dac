"""Control a headless Chromium tab with as little overhead as possible.

Playwright makes the browser send it a copy of every websocket frame, which takes longer than drawing the
scene in that frame. We therefore control timed pages through the DevTools pipe, with all events turned off.
"""

import functools
import json
import os
import subprocess
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import count
from typing import Any

from playwright.sync_api import sync_playwright

from tests.support.browser import FLAGS, executable

_KEYS: dict[str, dict[str, object]] = {
    "ArrowLeft": {"windowsVirtualKeyCode": 37},
    "Enter": {"windowsVirtualKeyCode": 13, "text": "\r"},
}
_SWITCHES = "headless no-sandbox no-first-run disable-extensions disable-default-apps remote-debugging-pipe"


class Tab:
    """A tab shows one page of 1280 × 720 pixels."""

    def __init__(self, commands: int, answers: int) -> None:
        self._commands, self._answers, self._buffer, self._ids = commands, answers, b"", count()
        self._session: dict[str, str] = {}
        target = self.send("Target.createTarget", url="about:blank")
        self._session = self.send("Target.attachToTarget", **target, flatten=True)
        size = {"width": 1280, "height": 720, "deviceScaleFactor": 1, "mobile": False}
        self.send("Emulation.setDeviceMetricsOverride", **size)
        self.send("Emulation.setFocusEmulationEnabled", enabled=True)

    def send(self, method: str, **parameters: Any) -> Any:
        """Send one command of the DevTools protocol, and return its result."""
        command = {"id": next(self._ids), "method": method, "params": parameters, **self._session}
        os.write(self._commands, json.dumps(command).encode() + b"\0")
        while True:
            while b"\0" not in self._buffer:
                if not (piece := os.read(self._answers, 2**20)):
                    raise RuntimeError("Chromium has ended")
                self._buffer += piece
            text, _, self._buffer = self._buffer.partition(b"\0")
            if (answer := json.loads(text)).get("id") == command["id"]:
                if "error" in answer:
                    raise RuntimeError(f"{method}: {answer['error']}")
                return answer["result"]

    def evaluate(self, expression: str) -> Any:
        """Return the value of a JavaScript expression. If the value is a promise, wait for it."""
        answer = self.send("Runtime.evaluate", expression=expression, awaitPromise=True, returnByValue=True)
        if "exceptionDetails" in answer:
            raise RuntimeError(answer["result"].get("description"))
        return answer["result"].get("value")

    def until(self, condition: str, seconds: float = 180) -> None:
        """Wait for an expression to be true."""
        deadline = time.monotonic() + seconds
        while not self.evaluate(f"Boolean({condition})"):
            if time.monotonic() > deadline:
                raise TimeoutError(condition)
            time.sleep(0.025)

    def go(self, url: str) -> None:
        """Begin to load a page."""
        self.send("Page.navigate", url=url)

    def press(self, key: str) -> None:
        """Press a key on the element that has the focus."""
        for kind in ("keyDown", "keyUp"):
            self.send("Input.dispatchKeyEvent", type=kind, key=key, code=key, **_KEYS[key])

    def mouse(self, event: str, x: float, y: float) -> None:
        """Send an event of the left mouse button. `event` is "Pressed", "Moved" or "Released"."""
        self.send("Input.dispatchMouseEvent", type=f"mouse{event}", x=x, y=y, button="left", clickCount=1)


@contextmanager
def new_tab() -> Iterator[Tab]:
    """Start a new browser with an empty cache, and yield its tab."""
    (read_commands, commands), (answers, write_answers) = os.pipe(), os.pipe()
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as profile:
        flags = [*FLAGS, *(f"--{flag}" for flag in _SWITCHES.split()), f"--user-data-dir={profile}"]
        # Chromium expects the two pipes as file descriptors 3 and 4.
        shell = f'exec "$@" 3</dev/fd/{read_commands} 4>/dev/fd/{write_answers}'
        browser = subprocess.Popen(
            ["sh", "-c", shell, "sh", _chromium(), *flags],
            pass_fds=(read_commands, write_answers),
            stderr=subprocess.DEVNULL,
        )
        os.close(read_commands)
        os.close(write_answers)
        try:
            tab = Tab(commands, answers)
            time.sleep(2)  # Wait until the browser's start-up no longer uses the cores.
            yield tab
        finally:
            browser.terminate()
            browser.wait()
            os.close(commands)
            os.close(answers)


@functools.cache
def _chromium() -> str:
    with sync_playwright() as playwright:
        return str(executable(playwright))
