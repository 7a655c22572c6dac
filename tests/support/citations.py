"""Where each number in a lesson's text must stand on the screen.

Each step has one entry for each of its numbers, in the order of the text. An entry names a place and the
words around the number there. The place is a card, the clock, or the box of a setting.
"""

import re

S, MU, UPPER = ((label, "^{}$") for label in ("Order s", "Control cost μ", "Upper bound b"))
TIME = ("clock", "^t = {}0* ")
SCORE = ("score", r"Score\s*{}of 100")

CITATIONS = {
    ("diffusion", 1): [S],
    ("diffusion", 2): [
        TIME,
        ("state", "s = 0.2[^s]*up to {}10−1"),
        ("state", "s = 0.9[^s]*up to {}s"),
        ("state", "s = {}−"),
    ],
    ("diffusion", 3): [S],
    ("diffusion", 4): [S, ("point", "s = 0.2:{}"), ("point", "s = {}:")],
    ("jumps", 1): [S],
    ("jumps", 2): [S],
    ("jumps", 3): [TIME, ("particles", "s = 0.25100% inside{}% "), ("particles", "s = 1100% inside{}% ")],
    ("jumps", 4): [S, None],  # The text also speaks of s = 1, which this step does not show.
    ("beat", 1): [SCORE, ("score", "of {}Tracking")],
    ("beat", 2): [SCORE],
    ("beat", 3): [SCORE],
    ("gradient", 3): [SCORE],
    ("gradient", 4): [("score", r"0\.\d{5}{} gradient steps")],
    ("adjoint", 1): [None],  # The time 0.5 is a place on the plot's axis.
    ("adjoint", 2): [TIME, ("point", "Target ud:{}Control"), ("point", r"Control z̄:{}\s*$")],
    ("adjoint", 4): [("point", r"Adjoint p̄:{}\s*$"), ("point", "Control z̄:{}Adjoint")],
    ("projection", 1): [UPPER],
    ("projection", 2): [("control", "z̄ = a {}%z̄ = b {}%")],
    ("projection", 3): [("results", r"Cost J, their sum[\d.]*\+{}%")],
    ("bang-bang", 1): [MU, UPPER],
    ("bang-bang", 2): [("active", r"in all:{}(?!\d)")],
    ("bang-bang", 3): [("results", "Tracking[^%]*−{}%")],
    ("rate", 1): [S],
    ("rate", 2): [("split", r"boundary cells: {}(?!\d)")],
    ("rate", 3): [("split", r"boundary cells: {}(?!\d)"), ("slopes", r"min\{{}, s")],
    ("grading", 1): [("norms", "control: {} "), ("norms", "state, Hˢ: {} ")],
    ("grading", 2): [("norms", r"state, Hˢ: {}(?!\d)")],
    ("grading", 3): [("grading", r"Hˢ, uniform: {}(?!\d)"), ("grading", r"Hˢ, graded: {}(?!\d)"), S],
}


def misplaced(screen, name, number, text):
    """Return a line for each number of a step's text that is not where it belongs."""
    said = re.findall(r"(?<![\d.^])−?\d+(?:\.\d+)?", re.sub(r"\^\(.*?\)", "", text))
    faults = []
    for figure, citation in zip(said, CITATIONS.get((name, number), []), strict=True):
        if citation:
            place, words = citation
            if not re.search(words.replace("{}", re.escape(figure)), shown := _text_at(screen, place)):
                faults.append(f"{figure} is not in {place}, which shows {shown!r}")
    return faults


def _text_at(screen, place):
    if place in screen.cards:
        return (
            screen.card(place).text_content()
            + " ".join(screen.card(place).locator(".bk-label").all_inner_texts())
            + " "
        )
    return screen("#time").text_content() if place == "clock" else screen.box(place).input_value()
