"""Queue a page's exports, so that every requested file arrives."""

from collections import deque
from collections.abc import Callable

from fracviz.dashboard.worker import Task, Worker

_MAX_EXPORTS = 5


class ExportQueue:
    """Runs one page's exports in order, and holds finished files until the connection is free.

    A `Worker` drops its task when it gets a new one, and a `ChunkSender` does the same with a file. So the
    queue passes on one item at a time. All methods run under `state_lock` from `outbox.py`.
    """

    def __init__(self, worker: Worker) -> None:
        self.files: deque[bytes] = deque()
        self._worker = worker
        # The first export in this queue is the running one.
        self._exports: deque[tuple[object, Callable[[Task], None]]] = deque()

    @property
    def waiting(self) -> int:
        """The number of exports that wait for the running export."""
        return max(len(self._exports) - 1, 0)

    def add(self, request: object, work: Callable[[Task], None]) -> None:
        """Start the export or queue it. A request that is already in the queue is ignored."""
        if any(request == other for other, _ in self._exports):
            return
        _check_capacity(len(self._exports) + len(self.files))
        self._exports.append((request, work))
        if len(self._exports) == 1:
            self._start()

    def add_finished(self, file: bytes) -> None:
        """Queue a file that is already complete. It does not wait for the running exports."""
        _check_capacity(len(self.files))
        self.files.append(file)

    def finish(self) -> None:
        """Remove the export that has just succeeded or failed, and start the next one."""
        if self._exports:
            self._exports.popleft()
            self._start()

    def clear(self) -> None:
        """Drop all exports and files. Call this when the page is closed."""
        self._exports.clear()
        self.files.clear()

    def _start(self) -> None:
        if self._exports:
            self._worker.submit(self._exports[0][1], "Exporting")


def _check_capacity(count: int) -> None:
    if count >= _MAX_EXPORTS:
        raise ValueError(
            f"Your last request was not started, because {_MAX_EXPORTS} files were on their way. "
            "Ask for it again when they have arrived."
        )
