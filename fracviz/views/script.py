"""Join JavaScript modules into one plain script.

This avoids a build step and extra files. The same script runs in a page, in a worker and in a component.
"""

import functools
import posixpath
import re
from importlib import resources

_RELATIVE_IMPORT = re.compile(r'(?<= from ")(\.[^"]+)(?=";$)', re.MULTILINE)
_IMPORT = re.compile(r'^import (\{[^}]*\}) from ("[^"]+");$', re.MULTILINE)
_EXPORT = re.compile(r"^export ((?:const|class|(?:async )?function\*?) (\w+))", re.MULTILINE)

# These match comments on lines of their own, and indentation. Together they are a third of the source.
_COMMENT = re.compile(r"^ *(?://[^\n]*|/\*(?:(?!\*/).)*\*/)\n", re.MULTILINE | re.DOTALL)
_INDENTATION = re.compile(r"^\s+", re.MULTILINE)


@functools.cache
def joined(*entries: str) -> str:
    """Return one script with these modules and all their imports. It stores the exports in `modules`.

    Modules must import and export plain names, and no two modules may import each other.
    """
    done: dict[str, str] = {}

    def add(path: str) -> None:
        if path in done:
            return
        source, imported = module_source(path)
        for other in imported:
            add(other)
        body = _EXPORT.sub(r"\1", _IMPORT.sub(r"const \1 = modules[\2];", source))
        body = _INDENTATION.sub("", _COMMENT.sub("", body))
        exported = ", ".join(name for _, name in _EXPORT.findall(source))
        done[path] = f'modules["fracviz/{path}"] = (() => {{\n{body}return {{ {exported} }};\n}})();\n'

    for entry in entries:
        add(entry)
    return '"use strict";\nconst modules = {};\n' + "".join(done.values())


def module_source(path: str) -> tuple[str, list[str]]:
    """Return a module's source and the paths that it imports. Each import is rewritten as "fracviz/path"."""
    parts = _RELATIVE_IMPORT.split((resources.files("fracviz") / path).read_text(encoding="utf-8"))
    imported = [posixpath.normpath(f"{posixpath.dirname(path)}/{name}") for name in parts[1::2]]
    parts[1::2] = [f"fracviz/{name}" for name in imported]
    return "".join(parts), imported
