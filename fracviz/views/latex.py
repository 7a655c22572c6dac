"""Typeset the `$…$` in a lesson or in the glossary.

latex2mathml does not escape text, passes links and styles through, and accepts unknown commands. So its
output is never used as markup. It is copied into lists that hold only known elements and attributes, and
`views/web/base/mathml.js` builds the elements from those lists.
"""

import functools
import re
import unicodedata
from contextlib import suppress
from typing import Any
from xml.etree.ElementTree import Element

from latex2mathml.converter import convert_to_element

# Either plain text, or an element as [tag, attributes, *children].
Piece = str | list[Any]

_MATHEMATICS = re.compile(
    r"""\\(?P<escaped>[$%&\#])
    | (?P<dollars>\$\$?) (?P<between>(?:\\text\{[^{}]*\} | \\. | [^$\\])++) (?P=dollars)
    | \\\( (?P<inline>.+?) \\\)
    | \\\[ (?P<displayed>.+?) \\\]
    | (?P<stray>\$ | \\[a-zA-Z]+ | \\[(\[])""",
    re.VERBOSE,
)
# Common LaTeX that the converter gets wrong, and an equivalent that it gets right.
_REWRITTEN = {
    r"\\[bB]igg?[lrm]?(?![a-zA-Z])": " ",
    r"\\(begin|end)\{aligned\}": r"\\\1{split}",
    r"\\(begin|end)\{gathered\}": r"\\\1{matrix}",
    r"\\not *=": r"\\neq ",
    r"\\not *\\in(?![a-zA-Z])": r"\\notin ",
    r"\\mathrm(?:\{(\w)\}| (\w))": r"\\mathrm{\1\2{}}",  # Otherwise a single letter stays italic.
}
# A few nested macros could expand without limit, and \not needs a glyph that many fonts lack.
_UNSUPPORTED = re.compile(r"\\(?:def|newcommand|newenvironment|DeclareMathOperator|not)(?![a-zA-Z])")
_CHARACTER_CODE = re.compile(r"&#x(?!0?D[89A-F])([0-9A-F]{4,5});")  # Surrogates are not characters.
# Each allowed element, and the number of children if that is fixed.
_ELEMENTS = {
    **dict.fromkeys(("mrow", "mi", "mn", "mo", "mtext", "mspace", "msqrt", "mstyle", "mphantom")),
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
        if found["stray"] in ("$", r"\(", r"\["):
            raise ValueError(
                f"the formula that begins with “{text[found.start() :][:20]}” is never closed. "
                r"Put each formula between two $ signs, and write \$ for a dollar sign"
            )
        if found["stray"]:
            raise ValueError(f"{found[0]} is outside a formula. LaTeX works only between two $ signs")
        latex = found["between"] or found["inline"] or found["displayed"]
        is_displayed = found["dollars"] == "$$" or bool(found["displayed"])
        pieces += [text[end : found.start()], found["escaped"] or _formula(latex, is_displayed)]
        end = found.end()
    return tuple(piece for piece in (*pieces, text[end:]) if piece)


def _formula(latex: str, is_displayed: bool) -> Piece:
    try:
        _check_source(source := _rewritten(latex))
        try:
            converted = convert_to_element(source)
        except Exception:  # The converter's errors have no common base class, and most have no message.
            raise ValueError("a part of it is missing. Check each ^, _, \\left and \\begin") from None
        return ["math", {"display": "block"} if is_displayed else {}, *map(_copied, converted)]
    except ValueError as reason:
        raise ValueError(f"the formula ${latex}$ cannot be typeset, because {reason}") from None


def _rewritten(latex: str) -> str:
    for pattern, replacement in _REWRITTEN.items():
        latex = re.sub(pattern, replacement, latex)
    # A formula inside \text{} becomes a formula between two texts.
    inner = re.compile(r"(?<!\\)\$(.+?)\$")
    latex = re.sub(r"\\text\{[^{}]*\}", lambda text: inner.sub(r"}\1\\text{", text[0]), latex)
    return latex.replace(r"\text{}", "")


def _check_source(latex: str) -> None:
    """Refuse what the converter would misread in silence."""
    if found := _UNSUPPORTED.search(latex):
        raise ValueError(f"{found[0]} is not supported. Write the formula without it")
    bare = re.sub(r"\\.", "", latex)
    if "%" in bare:
        raise ValueError(r"% starts a comment. Write \% for a percent sign")
    if bare.count("{") != bare.count("}"):
        raise ValueError("its braces do not match. Close every brace that you open")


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
    if element.tag == "mi" and text == "&":
        raise ValueError("& works only inside aligned, cases, array or a matrix")
    text = "".join(_in_font(letter, element.get("mathvariant", "")) for letter in text)
    attributes = {
        name: value
        for name, value in element.attrib.items()
        if name in _ATTRIBUTES and re.fullmatch(_ATTRIBUTES[name], value)
    }
    if element.tag == "mi" and re.fullmatch("[Γ-Ω]", text):  # LaTeX sets capital Greek letters upright.
        attributes["mathvariant"] = "normal"
    children = [_copied(child) for child in element]
    if element.tag in ("mrow", "mtd"):
        _space_as_latex_does(children)
    return [element.tag, attributes, *([text] if text else children)]


def _in_font(letter: str, font: str) -> str:
    """Return the Unicode letter in a font such as "bold", because Chromium ignores `mathvariant`."""
    name = re.sub("LATIN |GREEK |LETTER ", "", unicodedata.name(letter, ""))
    for prefix in ("MATHEMATICAL ", "") if font else ():
        with suppress(KeyError):
            return unicodedata.lookup(f"{prefix}{font.upper().replace('BOLD-', 'BOLD ')} {name}")
    return letter


def _space_as_latex_does(row: list[list[Any]]) -> None:
    """Put spaces around a name such as sin, but none around / and | or the minus sign in (−Δ)."""
    follows_operator = True
    for element in row:
        tag, attributes, *content = element
        if tag == "mi" and content and len(content[0]) > 1:
            element[:2] = "mo", {"lspace": "0.17em", "rspace": "0.17em"}
        if tag == "mo" and (content in (["/"], ["|"], ["."]) or (content == ["−"] and follows_operator)):
            attributes.update(lspace="0", rspace="0")
        follows_operator = tag == "mo" and content not in ([")"], ["]"], ["}"], ["|"], ["‖"])
