"""Where each measured number in a lesson's text must stand on the screen.

Each step has one entry for each number outside `$…$`, in the order of the text. An entry names a card and
the words around the number there. None marks a number that is no measurement.
"""

import re

SCORE = ("score", r"Score\s*{}of 100")


def slope(card, curve):
    return card, curve + r": {}(?!\d)"


CITATIONS = {
    ("diffusion", 2): [("state", "s = 0.2[^s]*up to {}10−1"), ("state", "s = 0.9[^s]*up to {}s")],
    ("diffusion", 4): [("point", "s = 0.2:{}")],
    ("jumps", 3): [("particles", "s = 0.25100% inside{}% "), ("particles", "s = 1100% inside{}% ")],
    ("beat", 1): [("score", "of {}Tracking")],
    ("beat", 2): [SCORE],
    ("beat", 3): [SCORE],
    ("gradient", 3): [SCORE],
    ("gradient", 4): [("score", "You used {} gradient steps")],
    ("adjoint", 2): [("point", "Control z̄:{}State")],
    ("adjoint", 4): [("point", r"State ū:{}\s*$"), ("point", "Target ud:{}Control"), ("point", "z̄:{}State")],
    ("projection", 2): [("control", "z̄ = a {}%z̄ = b {}%")],
    ("projection", 3): [("results", r"Cost J, their sum[\d.]*\+{}%"), ("results", r"Tracking[^%]*\+{}%")],
    ("bang-bang", 2): [("active", r"total:{}(?!\d)")],
    ("bang-bang", 3): [("results", "Tracking[^%]*−{}%")],
    ("rate", 2): [slope("convergence", "control"), slope("convergence", "theory")],
    ("rate", 3): [None, slope("convergence", "control")],
    ("rate", 6): [slope("split", "boundary cells")],
    ("rate", 8): [slope("split", "time steps")],
    ("rate", 9): [slope("split", "boundary cells"), ("split", r"\(slope {}\)")],
    ("grading", 1): [slope("norms", "state, Hˢ")],
    ("grading", 2): [slope("norms", "state, Hˢ")],
}


def misplaced(screen, name, number, text):
    """Return a line for each number of a step's text that is not where it belongs."""
    said = re.findall(r"\d+(?:\.\d+)?", re.sub(r"\$.*?\$", "", text))
    faults = []
    for figure, citation in zip(said, CITATIONS.get((name, number), []), strict=True):
        if citation:
            place, words = citation
            if not re.search(words.replace("{}", re.escape(figure)), shown := _text_at(screen, place)):
                faults.append(f"{figure} is not in {place}, which shows {shown!r}")
    return faults


def _text_at(screen, name):
    card = screen.card(name)
    return card.text_content() + " ".join(card.locator(".bk-label").all_inner_texts()) + " "
