"""Unpack and decode the content of a file, and find the files that it refers to."""

import codecs
import gzip
import io
import re
import unicodedata
import zlib
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path, PureWindowsPath
from xml.etree import ElementTree
from xml.parsers.expat import errors

from fracviz.mesh.formats.refusal import Refusal, truncated

MAX_BYTES = 200_000_000
GZIP_MARK = b"\x1f\x8b\x08"
_MAX_DEPTH = 16
_WIDE_TEXT = {
    "utf-32": rb"\xff\xfe\0\0|\0\0\xfe\xff",
    "utf-16": rb"\xff\xfe|\xfe\xff",
    "utf-16-le": rb"([\t-~]\0){12}",
    "utf-16-be": rb"(\0[\t-~]){12}",
}
_TRUNCATION_ERRORS = (errors.XML_ERROR_NO_ELEMENTS, errors.XML_ERROR_UNCLOSED_TOKEN)


@dataclass
class Source:
    """A file to read. If `confined` is true, it may refer only to files in its own directory."""

    path: Path
    confined: bool = False
    referrers: tuple[Path, ...] = ()
    _names: dict[Path, PureWindowsPath] = field(default_factory=dict)

    @cached_property
    def data(self) -> bytes:
        """The bytes of the file, after unpacking if it is compressed with gzip."""
        with self.path.open("rb") as file:
            data = unpacked(file.read(MAX_BYTES + 1), MAX_BYTES + 1)
        if len(data) > MAX_BYTES:
            raise Refusal(f"{self.path.name} has more than the limit of {MAX_BYTES / 1e6:g} MB when unpacked")
        return data

    @cached_property
    def content(self) -> bytes:
        """The bytes of the file, with the encoding and line ends of text normalised by `plain`."""
        return plain(self.data)

    @cached_property
    def text(self) -> str:
        """The content of a text file."""
        return self.content.decode(errors="replace")

    def xml(self) -> ElementTree.Element:
        """Parse the file as XML, and return the root element."""
        try:
            return ElementTree.fromstring(self.data)
        except (ElementTree.ParseError, ValueError, LookupError):
            return parsed(self.text)  # An editor may have changed the encoding but not its declaration.

    def beside(self, name: str) -> "Source":
        """Return a file that this file refers to.

        An upload has no folders, so the file is also looked up by its name alone.
        """
        wanted = PureWindowsPath(name.strip())
        folders = [] if self.confined else [path.parent for path in (self.path, *self.referrers[:1])]
        paths = [folder / wanted.as_posix() for folder in folders]
        path = next(filter(Path.is_file, paths), None) or self._find_by_name(wanted)
        chain = (*self.referrers, self.path)
        if path in chain or len(chain) > _MAX_DEPTH:
            raise Refusal(f"{path.name} includes itself, or files are nested too deeply")
        return Source(path, self.confined, chain, self._names)

    def _find_by_name(self, wanted: PureWindowsPath) -> Path:
        # Compare the name with a listing of the directory, so that no spelling can reach a file outside it.
        files = [
            file
            for file in self.path.parent.iterdir()
            if bare(file.name) == bare(wanted.name)
            and file.is_file()
            and not (self.confined and file.is_symlink())
        ]
        if files:
            path = min(files, key=lambda file: (file.name != wanted.name, file.name))
            # One file must not be used for two references that have the same name but different folders.
            if self._names.setdefault(path, wanted) == wanted:
                return path
        raise Refusal(f"it refers to another file, {wanted.as_posix()[-100:]}, that did not come with it")


def bare(name: str) -> str:
    """Normalise a file name: use lower case, remove .gz, and compose the accents that macOS decomposes."""
    return unicodedata.normalize("NFC", name).lower().removesuffix(".gz")


def unpacked(data: bytes, limit: int) -> bytes:
    """Unpack gzip data, up to `limit` bytes. Return other data unchanged."""
    if not data.startswith(GZIP_MARK):
        return data
    try:
        return gzip.GzipFile(fileobj=io.BytesIO(data)).read(limit)
    except EOFError:
        raise truncated("its gzip stream has no end mark") from None
    except (OSError, zlib.error) as error:
        raise Refusal(f"its gzip stream is damaged ({error})") from None


def plain(data: bytes) -> bytes:
    """Convert text to UTF-8 with Unix line ends and no byte-order mark. Return binary data unchanged."""
    encoding = next((name for name, start in _WIDE_TEXT.items() if re.match(start, data)), None)
    if encoding:
        data = data.decode(encoding, errors="replace").encode()
    data = data.removeprefix(codecs.BOM_UTF8)
    if b"\0" in data:
        return data
    try:
        text = data.decode()
    except UnicodeDecodeError:
        text = data.decode("cp1252", errors="replace")
    text = text.replace("\r\n", "\n").replace("\r", "\n").replace("\xa0", " ")
    return text.lstrip("\n\ufeff").rstrip("\x1a \t\n").encode() + b"\n"


def parsed(text: str) -> ElementTree.Element:
    """Parse XML text, and return the root element."""
    try:
        return ElementTree.fromstring(text.strip())
    except ElementTree.ParseError as error:
        if errors.messages[error.code] in _TRUNCATION_ERRORS:
            raise truncated("its XML has no closing tag") from None
        raise Refusal(f"its XML is not well formed ({error})") from None
