"""The worker's script. Workers know no import maps, and from a file or a sandbox they load no modules."""

import functools
import re

from fracviz.views.layout import module_source

_IMPORT = re.compile(r'^import (\{[^}]*\}) from ("[^"]+");$', re.MULTILINE)
_EXPORT = re.compile(r"^export ((?:const|class|(?:async )?function\*?) (\w+))", re.MULTILINE)


@functools.cache
def joined(entry: str) -> str:
    """A module and all that it imports as one plain script. Names are imported and exported as they are."""
    done: dict[str, str] = {}

    def add(path: str) -> None:
        source, imported = module_source(path)
        for other in imported:
            if other not in done:
                add(other)
        body = _EXPORT.sub(r"\1", _IMPORT.sub(r"const \1 = modules[\2];", source))
        exported = ", ".join(name for _, name in _EXPORT.findall(source))
        done[path] = f'modules["fracviz/{path}"] = (() => {{\n{body}return {{ {exported} }};\n}})();\n'

    add(entry)
    return '"use strict";\nconst modules = {};\n' + "".join(done.values())
