"""Explain the mistakes that people often make in TOML, and say how to mend them."""

import re
import tomllib

_QUOTES = "Put that text in single quotes, as in text = '…', or in '''…''' if it has an apostrophe"
# For each mistake: a pattern of the parser's message, a pattern of the line, and the cure.
_CURES = (
    ("Unescaped|Invalid hex|Escaped char", "", f"In double quotes, a backslash is special. {_QUOTES}"),
    ("", "^```", "Remove the lines with ``` around the lesson"),
    ("Invalid|Expected", "^[^'\"]*\u00a0", "That line has a non-breaking space. Type its spaces again"),
    ("", "=\\s*[“”‘’„]", "Use straight quotes, ' or \", and not the curly ones of a word processor"),
    ("Invalid value", r"[=,\[]\s*-?\.\d", "Write a zero before the decimal point, as in 0.5"),
    ("", r"=\s*-?\d+,\d", "Write decimals with a point, as in 0.5"),
    ("", r"\{[^}'\"]*$|=\s*\{[^}]*$", "Write a table in braces on one line, as in scenario = { s = 0.5 }"),
    ("Invalid value", r"=\s*(True|False)\b", "Write true and false in lower case"),
    (
        "",
        r"[=\[,]\s*'[^']+'[^\s,\]}#]",
        "An apostrophe ends a text in single quotes. Put that text in '''…'''",
    ),
    (
        'Illegal character|Found invalid|Expected "\'"',
        "",
        "Close the quotes, or use '''…''' for several lines",
    ),
    ("Invalid value", r"=\s*[^\W\d]", "Put a text in quotes, as in problem = 'rotating'"),
    ("Cannot overwrite|Cannot declare", "", "Begin each step with [[steps]], and give each key only once"),
)
_MARK = "\ue000"  # A character for private use, which no lesson contains.
_ESCAPES = {"\b": "b", "\t": "t", "\n": "n", "\f": "f", "\r": "r"}


def explained(error: tomllib.TOMLDecodeError, source: str) -> str:
    """Return the parser's message, with the step and the cure if they can be found."""
    lines, found = source.split("\n"), re.search(r"at line (\d+)", str(error))
    lines = lines[: int(found[1])] if found else lines
    step = sum(line.lstrip().startswith("[[steps]]") for line in lines)
    reason = f"{f'in step {step}, ' if step else ''}it is not valid TOML: {error}"
    for message, line, cure in _CURES:
        if re.search(message, str(error)) and re.search(line, lines[-1][:2000]):
            return f"{reason}. {cure}"
    return reason


def lost_backslashes(source: str) -> dict[int, str]:
    r"""Find LaTeX commands such as \tau, whose first letter TOML has turned into a control character.

    The result has a message for each such step, by the step's number.
    """
    # The mark tells an escape from a real tab or line break.
    marked = tomllib.loads(re.sub(r"\\[btnfr](?=[a-zA-Z])", lambda escape: escape[0] + _MARK, source))
    messages = {}
    for number, step in enumerate(marked["steps"], 1):
        for text in (step["text"], step.get("question", ""), *step.get("choices", ())):
            controls = "\b\t\f\r\n" if "$" in text else "\b\t\f\r"
            if found := re.search(f"([{controls}]){_MARK}([a-zA-Z]+)", text):
                command = f"\\{_ESCAPES[found[1]]}{found[2]}"
                messages[number] = f"the backslash of {command} is lost in double quotes. {_QUOTES}"
    return messages
