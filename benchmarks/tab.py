"""A headless Chromium tab that nothing watches.

Playwright has the browser copy every websocket frame to it, which takes longer than drawing the scene in
that frame. So timed pages are driven through the DevTools pipe, with no reports switched on.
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
_ALONE = "headless no-sandbox no-first-run disable-extensions disable-default-apps remote-debugging-pipe"


class Tab:
    """One page of 1280 × 720."""

    def __init__(self, orders: int, answers: int) -> None:
        self._orders, self._answers, self._unread, self._serials = orders, answers, b"", count()
        self._session: dict[str, str] = {}
        target = self.send("Target.createTarget", url="about:blank")
        self._session = self.send("Target.attachToTarget", **target, flatten=True)
        size = {"width": 1280, "height": 720, "deviceScaleFactor": 1, "mobile": False}
        self.send("Emulation.setDeviceMetricsOverride", **size)
        self.send("Emulation.setFocusEmulationEnabled", enabled=True)

    def send(self, method: str, **parameters: Any) -> Any:
        """The answer to one order of the DevTools protocol."""
        order = {"id": next(self._serials), "method": method, "params": parameters, **self._session}
        os.write(self._orders, json.dumps(order).encode() + b"\0")
        while True:
            while b"\0" not in self._unread:
                if not (piece := os.read(self._answers, 2**20)):
                    raise RuntimeError("Chromium has ended")
                self._unread += piece
            text, _, self._unread = self._unread.partition(b"\0")
            if (answer := json.loads(text)).get("id") == order["id"]:
                if "error" in answer:
                    raise RuntimeError(f"{method}: {answer['error']}")
                return answer["result"]

    def evaluate(self, expression: str) -> Any:
        """Its value, or that of its promise."""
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
        """A key, on whatever has the focus."""
        for kind in ("keyDown", "keyUp"):
            self.send("Input.dispatchKeyEvent", type=kind, key=key, code=key, **_KEYS[key])

    def mouse(self, event: str, x: float, y: float) -> None:
        """The event is "Pressed", "Moved" or "Released", with the left button."""
        self.send("Input.dispatchMouseEvent", type=f"mouse{event}", x=x, y=y, button="left", clickCount=1)


@contextmanager
def new_tab() -> Iterator[Tab]:
    """In a browser of its own, with nothing cached."""
    (read_orders, orders), (answers, write_answers) = os.pipe(), os.pipe()
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as profile:
        flags = [*FLAGS, *(f"--{flag}" for flag in _ALONE.split()), f"--user-data-dir={profile}"]
        # Chromium wants the two pipes as files 3 and 4.
        shell = f'exec "$@" 3</dev/fd/{read_orders} 4>/dev/fd/{write_answers}'
        browser = subprocess.Popen(
            ["sh", "-c", shell, "sh", _chromium(), *flags],
            pass_fds=(read_orders, write_answers),
            stderr=subprocess.DEVNULL,
        )
        os.close(read_orders)
        os.close(write_answers)
        try:
            tab = Tab(orders, answers)
            time.sleep(2)  # The browser's own start is still taking the cores.
            yield tab
        finally:
            browser.terminate()
            browser.wait()
            os.close(orders)
            os.close(answers)


@functools.cache
def _chromium() -> str:
    with sync_playwright() as playwright:
        return str(executable(playwright))
