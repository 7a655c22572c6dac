"""A file's content, unpacked and decoded, and the files that it may refer to."""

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
_EARLY_ENDS = (errors.XML_ERROR_NO_ELEMENTS, errors.XML_ERROR_UNCLOSED_TOKEN)


@dataclass
class Source:
    """A file. With `confined`, it may refer only to files in its own directory."""

    path: Path
    confined: bool = False
    referrers: tuple[Path, ...] = ()
    _names: dict[Path, PureWindowsPath] = field(default_factory=dict)

    @cached_property
    def data(self) -> bytes:
        """Its bytes, unpacked if they are gzipped."""
        with self.path.open("rb") as file:
            data = unpacked(file.read(MAX_BYTES + 1), MAX_BYTES + 1)
        if len(data) > MAX_BYTES:
            raise Refusal(f"{self.path.name} has more than the limit of {MAX_BYTES / 1e6:g} MB when unpacked")
        return data

    @cached_property
    def content(self) -> bytes:
        """As `plain` gives it."""
        return plain(self.data)

    @cached_property
    def text(self) -> str:
        """The content of a text file."""
        return self.content.decode(errors="replace")

    def xml(self) -> ElementTree.Element:
        """The root of an XML file."""
        try:
            return ElementTree.fromstring(self.data)
        except (ElementTree.ParseError, ValueError, LookupError):
            return parsed(self.text)  # Editors change the encoding and leave its declaration.

    def beside(self, name: str) -> "Source":
        """A file that this one names. An upload has no folders, so the bare name is tried too."""
        wanted = PureWindowsPath(name.strip())
        folders = [] if self.confined else [path.parent for path in (self.path, *self.referrers[:1])]
        paths = [folder / wanted.as_posix() for folder in folders]
        path = next(filter(Path.is_file, paths), None) or self._namesake(wanted)
        chain = (*self.referrers, self.path)
        if path in chain or len(chain) > _MAX_DEPTH:
            raise Refusal(f"{path.name} includes itself, or files are nested too deeply")
        return Source(path, self.confined, chain, self._names)

    def _namesake(self, wanted: PureWindowsPath) -> Path:
        # The directory is listed, so that no name, however it is spelled, can lead out of it.
        files = [
            file
            for file in self.path.parent.iterdir()
            if bare(file.name) == bare(wanted.name)
            and file.is_file()
            and not (self.confined and file.is_symlink())
        ]
        if files:
            path = min(files, key=lambda file: (file.name != wanted.name, file.name))
            # Files of one name in two folders are two files.
            if self._names.setdefault(path, wanted) == wanted:
                return path
        raise Refusal(f"it refers to another file, {wanted.as_posix()[-100:]}, that did not come with it")


def bare(name: str) -> str:
    """A file's name in lower case, without .gz, and with macOS's two-part accents as one character."""
    return unicodedata.normalize("NFC", name).lower().removesuffix(".gz")


def unpacked(data: bytes, limit: int) -> bytes:
    """Up to `limit` bytes of what gzip packed; anything else as it is."""
    if not data.startswith(GZIP_MARK):
        return data
    try:
        return gzip.GzipFile(fileobj=io.BytesIO(data)).read(limit)
    except EOFError:
        raise truncated("its gzip stream has no end mark") from None
    except (OSError, zlib.error) as error:
        raise Refusal(f"its gzip stream is damaged ({error})") from None


def plain(data: bytes) -> bytes:
    """Text as UTF-8 with no byte-order mark and Unix line ends; anything binary as it is."""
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
    """The root of XML text."""
    try:
        return ElementTree.fromstring(text.strip())
    except ElementTree.ParseError as error:
        if errors.messages[error.code] in _EARLY_ENDS:
            raise truncated("its XML has no closing tag") from None
        raise Refusal(f"its XML is not well formed ({error})") from None
