"""The terminal's QR code has dark modules on a light background, in any colour theme."""

import io
import re
import sys

import numpy as np
import pytest
import segno

from fracviz.dashboard.host import Host
from fracviz.dashboard.limits import Limits
from fracviz.server import serving

LINK = "http://192.168.1.7:5006/app"
DARK = np.array([*segno.make(LINK).matrix_iter(border=4)], bool)


def printed(monkeypatch, terminal):
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setenv("WT_SESSION", "1")
    monkeypatch.delenv("NO_COLOR", raising=False)
    monkeypatch.setattr(sys, "stdout", out := io.StringIO())
    monkeypatch.setattr(out, "isatty", lambda: terminal)
    serving._announce(LINK, Host(Limits(), LINK), serving.Options(Limits(), classroom=True))
    return out.getvalue().splitlines()[2 : 2 + (len(DARK) + 1) // 2]


def dark_pixels(lines, light_background):
    """Draw the lines as a terminal would. Colour 16 is black, and colour 231 is white."""
    rows = []
    for line in lines:
        coloured = re.fullmatch(r"\x1b\[38;5;16;48;5;231m(.*)\x1b\[0m", line)
        text, ink_is_dark = (coloured[1], True) if coloured else (line, light_background)
        rows += [[(sign in inked) == ink_is_dark for sign in text] for inked in ("▀█", "▄█")]
    return np.array(rows)[: len(DARK)]


@pytest.mark.parametrize("light_background", [False, True])
def test_a_terminal_shows_the_right_code(monkeypatch, light_background):
    np.testing.assert_array_equal(dark_pixels(printed(monkeypatch, True), light_background), DARK)


def test_a_pipe_gets_no_colours_but_a_code_for_each_background(monkeypatch):
    lines = printed(monkeypatch, False)
    np.testing.assert_array_equal(dark_pixels(lines, False)[:, : len(DARK)], DARK)
    np.testing.assert_array_equal(dark_pixels(lines, True)[:, len(DARK) :], DARK)
