"""Which of several files that came together is the one to read."""

import re
from collections.abc import Mapping
from pathlib import PurePath, PureWindowsPath

from fracviz.mesh.formats.foreign import Foreign
from fracviz.mesh.formats.kinds import KINDS, Kind, identify
from fracviz.mesh.formats.refusal import Refusal
from fracviz.mesh.formats.source import bare, plain, unpacked

_UNPACKED = 20_000_000  # This runs in the caller's process, which has no limit on its memory.
_START = 50_000
_REFERENCES = {
    "Abaqus": rb"(?im)^(?:[ \t]*\*\w.{0,200}?,)?[ \t]*input *= *\"?([^,\"\n]{1,999})",
    "Nastran": rb"(?im)^[ \t]*include[ \t]+(?:['\"]([^'\"]{1,999})|(\S+))",
    "VTK XML": rb"\b(?:Source|file) *= *[\"']([^\"']{1,999})",
    "XDMF": rb"href *= *[\"']([^\"']{1,999})|>([^<>]{1,999}):[^<>:]{1,999}<"
    rb"|Binary[\"'][^<>]{0,200}+>([^<>]{1,999})<",
}


def main_file(contents: Mapping[str, bytes]) -> str:
    """The name of the file that the others go with. Two unrelated meshes raise a `ValueError`.

    >>> main_file({"a.h5": b"", "a.xdmf": b"<Xdmf/>"})
    'a.xdmf'
    """
    if len(contents) == 1:
        return next(iter(contents))
    kinds: dict[str, Kind | Foreign] = {}
    named: set[str] = set()
    for name, data in contents.items():
        try:
            content = plain(unpacked(data, _UNPACKED))
        except Refusal:
            content = b""  # Reading it will name the cause.
        kind = kinds[name] = identify(name, content[:_START])
        named |= _references(kind, content) - {bare(name)}
        if kind == KINDS["Triangle .node"]:
            named.add(PurePath(bare(name)).stem + ".ele")
    unnamed = [name for name in contents if bare(name) not in named] or list(contents)
    meshes = [name for name in unnamed if not (isinstance(kind := kinds[name], Foreign) and kind.accessory)]
    if len(meshes) > 1:
        *others, last = sorted(meshes)
        raise ValueError(f"{', '.join(others)} and {last} do not refer to each other; open one at a time")
    return (meshes or unnamed)[0]


def _references(kind: Kind | Foreign, content: bytes) -> set[str]:
    if isinstance(kind, Foreign) or kind.name not in _REFERENCES:
        return set()
    paths = (match[match.lastindex or 0] for match in re.finditer(_REFERENCES[kind.name], content))
    unbroken = ("".join(map(str.strip, path.decode(errors="replace").split("\n"))) for path in paths)
    return {bare(PureWindowsPath(path).name) for path in unbroken}
