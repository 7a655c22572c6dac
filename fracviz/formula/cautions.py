"""Warn about formulas that are valid but may not mean what the user intended."""

import re

from fracviz.formula.parser import parse


def caution(text: str, dim: int) -> str:
    """Return the warning for a formula on a domain of dimension `dim`, or "" if there is none.

    >>> caution("1 - |x|^2", dim=2)
    '|x| is the modulus of the first coordinate; the distance from the origin is r.'
    """
    symbols = {node.symbol for node in parse(text).walk()}
    sentences = []
    modulus_of_x = re.search(r"(\||vert)\s*[xX]\s*(\\right|\\r?vert|\|)", text)
    if dim == 2 and modulus_of_x and "x" in symbols and not symbols & {"y", "r"}:
        sentences.append("|x| is the modulus of the first coordinate; the distance from the origin is r.")
    if set(re.findall(r"[xX]\s*\[\s*(?::\s*,\s*)?(\d)", text)) == {"1"} and "y" in symbols:
        sentences.append("x[1] is y, because indices in square brackets start at 0.")
    if re.search(r"[A-Za-zθ)]\s*[<>≤≥]=?\s*-?[\d.]+\s*\^\s*[A-Za-zθ]\w*\s*[<>≤≥]", text):
        sentences.append("Here ^ is a power. For an exclusive or, add brackets, as in (x>0)^(y>0).")
    if found := re.search(r"(sin|cos|tan)\s*(pi|π|[\d.]+)\s*[*·×]", text):
        name, factor = found.groups()
        sentences.append(f"Here {name} applies only to {factor}. For a product, write {name}({factor}*…).")
    if dim == 1 and "y" in symbols:
        sentences.append("On the interval y is 0.")
    return " ".join(sentences)
