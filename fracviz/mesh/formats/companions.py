"""Find the main file among several files that were uploaded together."""

import re
from collections.abc import Mapping
from pathlib import PurePath, PureWindowsPath

from fracviz.mesh.formats.foreign import UnsupportedFormat
from fracviz.mesh.formats.kinds import KINDS, Kind, identify
from fracviz.mesh.formats.refusal import Refusal
from fracviz.mesh.formats.source import bare, plain, unpacked

_MAX_UNPACKED_BYTES = 20_000_000  # This limit is low because the caller's process has no memory limit.
_HEAD_BYTES = 50_000
_REFERENCES = {
    "Abaqus": rb"(?im)^(?:[ \t]*\*\w.{0,200}?,)?[ \t]*input *= *\"?([^,\"\n]{1,999})",
    "Nastran": rb"(?im)^[ \t]*include[ \t]+(?:['\"]([^'\"]{1,999})|(\S+))",
    "VTK XML": rb"\b(?:Source|file) *= *[\"']([^\"']{1,999})",
    "XDMF": rb"href *= *[\"']([^\"']{1,999})|>([^<>]{1,999}):[^<>:]{1,999}<"
    rb"|Binary[\"'][^<>]{0,200}+>([^<>]{1,999})<",
}


def main_file(contents: Mapping[str, bytes]) -> str:
    """Return the name of the main file. Raise a `ValueError` if the files contain unrelated meshes.

    >>> main_file({"a.h5": b"", "a.xdmf": b"<Xdmf/>"})
    'a.xdmf'
    """
    if len(contents) == 1:
        return next(iter(contents))
    kinds: dict[str, Kind | UnsupportedFormat] = {}
    referenced: set[str] = set()
    for name, data in contents.items():
        try:
            content = plain(unpacked(data, _MAX_UNPACKED_BYTES))
        except Refusal:
            content = b""  # The reader will report the error later.
        kind = kinds[name] = identify(name, content[:_HEAD_BYTES])
        referenced |= _references(kind, content) - {bare(name)}
        if kind == KINDS["Triangle .node"]:
            referenced.add(PurePath(bare(name)).stem + ".ele")
    unreferenced = [name for name in contents if bare(name) not in referenced] or list(contents)
    meshes = [
        name
        for name in unreferenced
        if not (isinstance(kind := kinds[name], UnsupportedFormat) and kind.accessory)
    ]
    if len(meshes) > 1:
        *others, last = sorted(meshes)
        raise ValueError(f"{', '.join(others)} and {last} do not refer to each other; open one at a time")
    return (meshes or unreferenced)[0]


def _references(kind: Kind | UnsupportedFormat, content: bytes) -> set[str]:
    if isinstance(kind, UnsupportedFormat) or kind.name not in _REFERENCES:
        return set()
    paths = (match[match.lastindex or 0] for match in re.finditer(_REFERENCES[kind.name], content))
    unbroken = ("".join(map(str.strip, path.decode(errors="replace").split("\n"))) for path in paths)
    return {bare(PureWindowsPath(path).name) for path in unbroken}
