"""Typeset the `$…$` in a lesson's text.

latex2mathml does not escape text, passes links and styles through, and accepts unknown commands. So its
output is never used as markup. It is copied into lists that hold only known elements and attributes, and
`views/web/room/mathml.js` builds the elements from those lists.
"""

import functools
import re
from typing import Any
from xml.etree.ElementTree import Element

from latex2mathml.converter import convert_to_element

from fracviz.runtime.checks import quoted

# Either plain text, or an element as [tag, attributes, *children].
Piece = str | list[Any]

_MATHEMATICS = re.compile(r"\\\$|(\$\$?)((?:\\.|[^$\\])+)\1|\$")
_DEFINITION = re.compile(r"\\(?:def|newcommand|newenvironment|DeclareMathOperator)(?![a-zA-Z])")
_CHARACTER_CODE = re.compile(r"&#x([0-9A-F]{4,5});")
# Each allowed element, and the number of children if that is fixed.
_ELEMENTS = {
    **dict.fromkeys(("math", "mrow", "mi", "mn", "mo", "mtext", "mspace", "msqrt", "mstyle", "mphantom")),
    **dict.fromkeys(("mpadded", "mtable", "mtr", "mtd")),
    **dict.fromkeys(("mfrac", "mroot", "msub", "msup", "mover", "munder"), 2),
    **dict.fromkeys(("msubsup", "munderover"), 3),
}
# Each allowed attribute, and the pattern of its values. Lengths are small, so nothing can cover the page.
_ATTRIBUTES = {
    **dict.fromkeys(("accent", "accentunder", "displaystyle", "fence", "stretchy"), "true|false"),
    **dict.fromkeys(("largeop", "movablelimits", "separator", "symmetric"), "true|false"),
    **dict.fromkeys(("width", "lspace", "rspace", "minsize", "maxsize"), r"-?[0-3](\.\d+)?em|0"),
    **dict.fromkeys(("form", "mathvariant", "columnalign"), "[a-z -]+"),
    **dict.fromkeys(("linethickness", "scriptlevel"), "0"),
}


@functools.lru_cache(maxsize=1000)
def typeset(text: str) -> tuple[Piece, ...]:
    r"""Split a text into plain text and MathML. Raise a `ValueError` if a formula cannot be typeset.

    >>> typeset(r"It costs \$2 if $s$ is small.")
    ('It costs ', '$', '2 if ', ['math', {}, ['mrow', {}, ['mi', {}, 's']]], ' is small.')
    """
    pieces: list[Piece] = []
    end = 0
    for found in _MATHEMATICS.finditer(text):
        if found[0] == "$":
            raise ValueError(
                f"the $ at {quoted(text[found.start() :])} is never closed. "
                r"Close the formula with a second $, or write \$ for a dollar sign"
            )
        pieces += [text[end : found.start()], _formula(found[2]) if found[2] else "$"]
        end = found.end()
    return tuple(piece for piece in (*pieces, text[end:]) if piece)


def _formula(latex: str) -> Piece:
    try:
        _check_source(latex)
        try:
            converted = convert_to_element(latex)
        except Exception:  # The converter's errors have no common base class, and most have no message.
            raise ValueError("a part of it is missing. Check each ^, _, \\left and \\begin") from None
        return _copied(converted)
    except ValueError as reason:
        raise ValueError(f"the formula ${latex}$ cannot be typeset, because {reason}") from None


def _check_source(latex: str) -> None:
    """Refuse what the converter would misread in silence."""
    if found := _DEFINITION.search(latex):  # A few nested definitions could expand without limit.
        raise ValueError(f"{found[0]} is not supported. Write the formula out")
    bare = re.sub(r"\\.", "", latex)
    if "%" in bare:
        raise ValueError(r"% starts a comment. Write \% for a percent sign")
    if bare.count("{") != bare.count("}"):
        raise ValueError("its braces do not match. Give every { a }")


def _copied(element: Element) -> list[Any]:
    if element.tag not in _ELEMENTS or {"href", "style", "class"} & element.attrib.keys():
        raise ValueError("links, styles and boxes are not supported. Leave them out")
    if _ELEMENTS[element.tag] not in (None, len(element)):
        raise ValueError("a command lacks an argument. Put each argument in braces")
    text = element.text or ""
    if element.tag == "mtext":
        text = re.sub(r"\\([%$&#_{}])", r"\1", text)
    if command := re.search(r"\\[a-zA-Z]+", text):
        raise ValueError(f"the command {command[0]} is not known in this place. Check its spelling")
    text = _CHARACTER_CODE.sub(lambda code: chr(int(code[1], 16)), text)
    attributes = {
        name: value
        for name, value in element.attrib.items()
        if name in _ATTRIBUTES and re.fullmatch(_ATTRIBUTES[name], value)
    }
    children = [_copied(child) for child in element]
    if element.tag == "mrow":
        _space_as_latex_does(children)
    return [element.tag, attributes, *([text] if text else children)]


def _space_as_latex_does(row: list[list[Any]]) -> None:
    """Remove the spaces that browsers would put around a slash, and around the minus sign in (−Δ)."""
    follows_operator = True
    for tag, attributes, *content in row:
        if tag == "mo" and (content == ["/"] or (content == ["−"] and follows_operator)):
            attributes.update(lspace="0", rspace="0")
        follows_operator = tag == "mo" and content not in ([")"], ["]"], ["}"], ["|"], ["‖"])
