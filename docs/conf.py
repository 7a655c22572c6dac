"""The settings with which Sphinx builds the manual as a site."""

from typing import Any

project = html_title = "fracviz"
extensions = ["myst_nb", "sphinx.ext.autodoc", "sphinx.ext.napoleon", "sphinx.ext.viewcode"]
exclude_patterns = ["**/.ipynb_checkpoints", ".ipynb_checkpoints"]
html_theme = "furo"
html_show_copyright = False
html_sourcelink_suffix = ""
highlight_language = "text"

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


def setup(app: Any) -> None:
    app.connect("source-read", _link_to_front_page)
