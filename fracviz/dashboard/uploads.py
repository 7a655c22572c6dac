"""Store the meshes and lessons that one page uploads.

No other page can use them, and a link cannot name a file on the server.
"""

import base64
import binascii
import hashlib
import json
import re
from dataclasses import dataclass
from pathlib import Path, PureWindowsPath
from typing import Any

from fracviz.dashboard.limits import Limits
from fracviz.forms import scenario_file
from fracviz.forms.documents import decode
from fracviz.lessons import lesson
from fracviz.lessons.checks import check_steps
from fracviz.lessons.lesson import Lesson
from fracviz.mesh.formats.companions import main_file
from fracviz.mesh.mesh import Mesh
from fracviz.mesh.reading import MeshFile, load
from fracviz.runtime.files import scratch_directory
from fracviz.runtime.notices import InputWarning, warn
from fracviz.runtime.progress import Progress
from fracviz.scenario import Scenario
from fracviz.views.additions import NO_ADDITIONS, Additions

PREFIX = "upload-"
_MAX_UPLOADS = 4
_MAX_FILES = 8


@dataclass(frozen=True)
class Upload:
    """An uploaded scenario, mesh or lesson, with a text from which it can be restored."""

    content: Scenario | Mesh | Lesson
    text: str = ""
    # A mesh file gives the mesh with duplicate points merged and, if it has any, the mesh with them kept.
    # Each mesh comes with a report of the repairs.
    readings: tuple[tuple[Mesh, str], ...] = ()

    @property
    def token(self) -> str:
        """The name by which a link refers to this upload."""
        if isinstance(self.content, Mesh):
            return mesh_token(self.content)
        return PREFIX + hashlib.sha256(self.text.encode()).hexdigest()[:12]


def mesh_token(mesh: Mesh) -> str:
    """Return the name by which a link refers to a mesh."""
    return PREFIX + mesh.digest[:12]


class UploadStore:
    """Stores the most recent uploads. The browser keeps their texts, to restore them after a reload.

    It also stores the meshes and lessons from the Python script, so that links can name them.
    """

    def __init__(self) -> None:
        self.lessons: dict[str, Lesson] = {}
        self._meshes: dict[str, Mesh] = {}
        self._uploads: dict[str, Upload] = {}

    def remember(self, domain: object) -> None:
        """Store a domain from the Python script if it is a mesh."""
        if isinstance(domain, Mesh):
            self._meshes[mesh_token(domain)] = domain

    def add(self, upload: Upload) -> None:
        """Store a mesh or a lesson, and drop the oldest upload if there are too many."""
        self._uploads.pop(upload.token, None)
        self._uploads = dict([*self._uploads.items(), (upload.token, upload)][-_MAX_UPLOADS:])

    def find(self, token: str, kind: type) -> Any:
        """Return the mesh or lesson that a link names, or raise a `ValueError`."""
        contents: dict[str, Any] = {name: upload.content for name, upload in self._uploads.items()}
        contents |= {mesh_token(mesh): mesh for each in self._uploads.values() for mesh, _ in each.readings}
        content = contents.get(token, self._meshes.get(token))
        if not isinstance(content, kind):
            raise ValueError(
                f"it uses an uploaded {kind.__name__.lower()}, which a link cannot carry; open the file too"
            )
        return content

    def readings(self, domain: object) -> tuple[tuple[Mesh, str], ...]:
        """Return `Upload.readings` of the newest file that contains this domain."""
        found = (upload.readings for upload in reversed(self._uploads.values()))
        return next((readings for readings in found if domain in dict(readings)), ())

    def tidying(self, domain: object) -> dict[str, str | None]:
        """Return the repairs made to this domain's file, and whether its duplicate points were merged."""
        readings = self.readings(domain)
        choice = None if len(readings) < 2 else "welded" if domain == readings[0][0] else "kept"
        return {
            "changes": next((report for mesh, report in readings if mesh == domain), ""),
            "doubled": choice,
        }

    @property
    def texts(self) -> list[str]:
        """The texts of all uploads, which the browser stores."""
        return [upload.text for upload in self._uploads.values()]


def of_mesh(mesh: Mesh) -> Upload:
    """Return an upload for a mesh, with a scenario file as its text."""
    return Upload(mesh, scenario_file.dumps(Scenario(domain=mesh)))


def restored(text: str, additions: Additions = NO_ADDITIONS) -> Upload:
    """Rebuild an upload from the text that the browser stored."""
    if text.startswith("{"):
        return Upload(_kept_mesh(text), text)
    if text.startswith('[["'):
        return _of_readings([(_kept_mesh(file), str(report)) for file, report in json.loads(text)[:2]])
    return Upload(lesson.loads(text.encode(), "the kept lesson", additions), text)


def _kept_mesh(text: str) -> Mesh:
    domain = scenario_file.loads(text.encode(), "the kept mesh").domain
    if not isinstance(domain, Mesh):
        raise ValueError("the browser's copy of the upload holds no mesh; open the file again")
    return domain


def read(
    files: dict[str, str], limits: Limits, progress: Progress, additions: Additions = NO_ADDITIONS
) -> Upload:
    """Read a scenario, a lesson, or a mesh with the files that it refers to.

    `files` maps each file name to its content in Base64.
    """
    megabytes = sum(map(len, files.values())) * 3 / 4e6
    if megabytes > limits.max_upload_mb or not 0 < len(files) <= _MAX_FILES:
        raise ValueError(f"an upload may have {limits.max_upload_mb} MB in 1 to {_MAX_FILES} files")
    try:
        # Remove any directories from the names. A Windows path accepts both kinds of slash.
        contents = {PureWindowsPath(name).name: base64.b64decode(data) for name, data in files.items()}
    except binascii.Error:
        raise ValueError("the upload arrived damaged; send it again") from None
    name = main_file(contents)
    suffix = _document_suffix(name, contents[name])
    if suffix == ".json":
        return Upload(scenario_file.loads(contents[name], name))
    if suffix == ".toml":
        own = lesson.loads(contents[name], name, additions)
        check_steps(own, name, limits.check, progress)
        return Upload(own, decode(contents[name]))
    with scratch_directory() as directory:
        for file, content in contents.items():
            try:
                Path(directory, file).write_bytes(content)
            except (OSError, ValueError):
                raise ValueError(f"{file[:60]!r} is not a usable file name; rename the file") from None
        return _of_file(load(Path(directory, name), True, 3 * limits.max_unknowns, progress))


def _document_suffix(name: str, content: bytes) -> str:
    """Recognise a lesson or a scenario by its content, because editors often add “.txt” to a name."""
    text = content.replace(b"\0", b"")  # Without zero bytes, ASCII in UTF-16 or UTF-32 reads as ASCII.
    if re.search(rb"""["']fracviz-lesson["']|(?m:^\[\[steps\]\])""", text):
        return ".toml"
    if b'"fracviz-scenario"' in text:
        return ".json"
    return Path(name).suffix.lower()


def _of_file(file: MeshFile) -> Upload:
    welded = file.tidied()
    if welded.needs_warning:
        warn(InputWarning(f"{file.name}: {welded.report}"))
    kept = file.with_slits() if welded.welded else None
    if kept:
        warn(InputWarning("To keep them, tick “Keep the doubled points” under “Domain and method”."))
    return _of_readings([(each.mesh, each.report) for each in (welded, kept) if each])


def _of_readings(readings: list[tuple[Mesh, str]]) -> Upload:
    texts = [[scenario_file.dumps(Scenario(domain=mesh)), report] for mesh, report in readings]
    return Upload(readings[0][0], json.dumps(texts), tuple(readings))
