"""Check that docs/solver.md agrees with the code.

The page refers to code as "`name` in [text](path)". A code block quotes the last such reference before it.
"""

import ast
import re

import pytest

from tests.support.server import ROOT

PAGE = (ROOT / "docs" / "solver.md").read_text(encoding="utf-8")
REFERENCES = list(re.finditer(r"`([\w.]+)`\s+in\s+\[[^]]+\]\((\S+\.py)\)", PAGE))
QUOTES = [
    ([reference for reference in REFERENCES if reference.end() < block.start()][-1], block[1])
    for block in re.finditer(r"```python\n(.*?)```", PAGE, re.DOTALL)
]


def source_lines(name, path):
    """Return the lines of a function, class or method, without their indentation."""
    text = (ROOT / "docs" / path).read_text(encoding="utf-8")
    node = ast.parse(text)
    for part in name.split("."):
        node = next((child for child in node.body if getattr(child, "name", None) == part), None)
        assert node is not None, f"{path} does not define {name}"
    return [line.strip() for line in ast.get_source_segment(text, node).splitlines()]


def test_every_link_to_code_names_a_definition_in_that_file():
    assert len(REFERENCES) == PAGE.count(".py)")
    for reference in REFERENCES:
        assert source_lines(*reference.groups())


def test_every_code_block_is_checked():
    assert 0 < len(QUOTES) == PAGE.count("```") / 2


@pytest.mark.parametrize(("reference", "quote"), QUOTES, ids=[reference[1] for reference, _ in QUOTES])
def test_the_quoted_lines_are_in_the_named_definition_in_this_order(reference, quote):
    remaining = source_lines(*reference.groups())
    for line in map(str.strip, quote.splitlines()):
        if line != "...":
            assert line in remaining, f"update docs/solver.md: {reference[1]} no longer has this line"
            remaining = remaining[remaining.index(line) + 1 :]


def test_the_other_names_on_the_page_occur_in_the_linked_files():
    code = "".join((ROOT / "docs" / reference[2]).read_text(encoding="utf-8") for reference in REFERENCES)
    assert set(re.findall(r"`(\w+)`", PAGE)) <= set(re.findall(r"\w+", code))
    for path in re.findall(r"`([\w/]+\.py)`", PAGE):
        assert list((ROOT / "fracviz").rglob(path)), path
