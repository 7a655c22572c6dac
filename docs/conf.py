"""The settings with which Sphinx builds the manual as a site."""

from typing import Any

from docutils import nodes
from latex2mathml.converter import convert

project = html_title = "fracviz"
extensions = ["myst_nb", "sphinx.ext.autodoc", "sphinx.ext.napoleon", "sphinx.ext.viewcode"]
exclude_patterns = ["**/.ipynb_checkpoints", ".ipynb_checkpoints"]
html_theme = "furo"
html_show_copyright = False
html_sourcelink_suffix = ""
highlight_language = "text"
html_math_renderer = "mathml"
smartquotes_action = "D"  # Leave quotation marks as they are, because they often enclose Python values.

myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 3
nb_execution_mode = "off"

default_role = "literal"
autodoc_typehints = "none"  # The docstrings give the types and the shapes.
napoleon_google_docstring = False
napoleon_use_ivar = True
napoleon_use_rtype = False


def _link_to_front_page(app: Any, name: str, source: list[str]) -> None:
    """In the site, the README is the page `index`."""
    source[0] = source[0].replace("](../README.md", "](index.md")


def _keep_line_breaks(app: Any, kind: str, name: str, item: Any, options: Any, lines: list[str]) -> None:
    """Show an indented block of a docstring, such as a system of equations, as it is written."""
    for index in reversed(range(2, len(lines))):
        if lines[index].startswith("    ") and not lines[index - 1] and not lines[index - 2].startswith(" "):
            lines[index:index] = ["::", ""]


def _write_mathml(translator: Any, node: Any) -> None:
    """Write a formula as MathML, because the usual MathJax needs a network."""
    display = "block" if isinstance(node, nodes.math_block) else "inline"
    translator.body.append(convert(node.astext(), display=display))
    raise nodes.SkipNode


def setup(app: Any) -> None:
    app.connect("source-read", _link_to_front_page)
    app.connect("autodoc-process-docstring", _keep_line_breaks, priority=400)
    app.add_html_math_renderer("mathml", (_write_mathml, None), (_write_mathml, None))
