"""Code that scenario files and lesson files share: decoding the text, and checking its format and version."""

import codecs
from collections.abc import Collection, Mapping
from typing import Any

from fracviz.runtime.checks import quoted


def decode(content: bytes) -> str:
    """Decode UTF-8, UTF-16 or UTF-32 text, with or without a byte-order mark."""
    if content.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        encoding = "utf-32"
    elif content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encoding = "utf-16"
    elif b"\0" in content[:2]:  # The first character is ASCII, so a zero byte means UTF-16.
        encoding = "utf-16-be" if content[0] == 0 else "utf-16-le"
    else:
        encoding = "utf-8"
    try:
        text = content.decode(encoding)
    except UnicodeDecodeError as error:
        line = content[: error.start].count(b"\n") + 1
        raise ValueError(f"line {line} is not {encoding.upper()} text; save the file as UTF-8") from None
    return text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n")


def check_header(document: Any, kind: str, version: int, keys: Collection[str]) -> None:
    """Raise a `ValueError` unless the document has the format `kind`, a readable version and known keys."""
    if not isinstance(document, dict) or document.get("format") != kind:
        raise ValueError(f'its "format" must be "{kind}"')
    found = document.get("version")
    if isinstance(found, bool) or not isinstance(found, int | float) or found < 1 or found % 1:
        raise ValueError(f'its "version" must be a whole number such as {version}, not {quoted(found)}')
    if found > version:
        raise ValueError(
            f"it has version {found}, and this fracviz reads up to version {version}; update fracviz"
        )
    check_keys(document, ["format", "version", *keys])


def check_keys(table: Mapping[str, Any], keys: Collection[str]) -> None:
    """Raise a `ValueError` if the table has a key that is not in `keys`."""
    for key in table:
        if key not in keys:
            raise ValueError(f"the key {quoted(key)} is not known; the keys are {', '.join(keys)}")
