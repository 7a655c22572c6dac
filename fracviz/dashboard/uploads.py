"""One page's uploaded meshes and lessons. No other page can reach them, and no link can name a file."""

import base64
import binascii
import hashlib
import tempfile
from dataclasses import dataclass
from pathlib import Path, PureWindowsPath
from typing import Any

from fracviz.dashboard.limits import Limits
from fracviz.forms import scenario_file
from fracviz.forms.documents import decode
from fracviz.lessons import lesson
from fracviz.lessons.lesson import Lesson
from fracviz.mesh.mesh import Mesh
from fracviz.mesh.reading import read_mesh
from fracviz.runtime.progress import Progress
from fracviz.scenario import Scenario

PREFIX = "upload-"
_KEPT = 4
_MAX_FILES = 8
_COMPANIONS = (".h5", ".hdf5", ".hdf", ".bin")


@dataclass(frozen=True)
class Upload:
    """A scenario, a mesh or a lesson, with text from which it can be had again."""

    content: Scenario | Mesh | Lesson
    text: str = ""

    @property
    def token(self) -> str:
        """Its name in a link."""
        if isinstance(self.content, Mesh):
            return mesh_token(self.content)
        return PREFIX + hashlib.sha256(self.text.encode()).hexdigest()[:12]


def mesh_token(mesh: Mesh) -> str:
    """A mesh's name in a link."""
    return PREFIX + mesh.digest[:12]


class Shelf:
    """The last few uploads. The browser keeps their texts too, to restore them after a reload."""

    def __init__(self) -> None:
        self._uploads: dict[str, Upload] = {}

    def add(self, upload: Upload) -> None:
        """Keep a mesh or a lesson."""
        self._uploads.pop(upload.token, None)
        self._uploads = dict([*self._uploads.items(), (upload.token, upload)][-_KEPT:])

    def find(self, token: str, kind: type) -> Any:
        """The mesh or lesson that a link names."""
        content = self._uploads[token].content if token in self._uploads else None
        if not isinstance(content, kind):
            raise ValueError(
                f"it uses an uploaded {kind.__name__.lower()}, which a link cannot carry; open the file too"
            )
        return content

    @property
    def texts(self) -> list[str]:
        """What the browser keeps."""
        return [upload.text for upload in self._uploads.values()]


def of_mesh(mesh: Mesh) -> Upload:
    """A mesh, to be kept as a scenario file."""
    return Upload(mesh, scenario_file.dumps(Scenario(domain=mesh)))


def restored(text: str) -> Upload:
    """An upload from its text."""
    if text.startswith("{"):
        domain = scenario_file.loads(text.encode(), "the kept mesh").domain
        return Upload(domain if isinstance(domain, Mesh) else Scenario(), text)
    return Upload(lesson.loads(text.encode(), "the kept lesson"), text)


def read(files: dict[str, str], limits: Limits, progress: Progress) -> Upload:
    """What was sent, by name and in base64: a scenario, a lesson, or a mesh with the files it names."""
    megabytes = sum(map(len, files.values())) * 3 / 4e6
    if megabytes > limits.max_upload_mb or not 0 < len(files) <= _MAX_FILES:
        raise ValueError(f"an upload may have {limits.max_upload_mb} MB in 1 to {_MAX_FILES} files")
    try:
        # Only the last part of a name counts, whichever slashes it has.
        contents = {PureWindowsPath(name).name: base64.b64decode(data) for name, data in files.items()}
    except binascii.Error:
        raise ValueError("the upload arrived damaged; send it again") from None
    # The main file is not a companion, and in Abaqus it is the one that includes the others.
    name = min(
        contents, key=lambda n: (n.lower().endswith(_COMPANIONS), b"*include" not in contents[n].lower())
    )
    if name.lower().endswith(".json"):
        return Upload(scenario_file.loads(contents[name], name))
    if name.lower().endswith(".toml"):
        return Upload(lesson.loads(contents[name], name), decode(contents[name]))
    with tempfile.TemporaryDirectory() as directory:
        for file, content in contents.items():
            try:
                Path(directory, file).write_bytes(content)
            except (OSError, ValueError):
                raise ValueError(f"{file[:60]!r} is not a usable file name; rename the file") from None
        return of_mesh(
            read_mesh(
                Path(directory, name), confined=True, max_cells=3 * limits.max_unknowns, progress=progress
            )
        )
