"""Keep BLAS on one thread during a solve, and restore the user's setting afterwards.

The threads of BLAS keep their cores busy while they wait. Small matrix products therefore become many times
slower as soon as anything else, such as a compiled kernel or the browser, needs a core.
"""

import threading
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from typing import Any

import scipy.linalg  # noqa: F401  (loads SciPy's BLAS, so that the controller finds it)
from threadpoolctl import OpenBLASController, ThreadpoolController


class _Limit:
    """Limits some BLAS libraries to one thread while there are serial requests and no threaded request."""

    def __init__(self, libraries: list[Any]) -> None:
        self._libraries = libraries
        self._requests = {"serial": 0, "threaded": 0}
        self._original: list[int] | None = None

    def count(self, kind: str, change: int) -> None:
        if not self._libraries:
            return
        self._requests[kind] += change
        serial = self._requests["serial"] > 0 and self._requests["threaded"] == 0
        if serial and self._original is None:
            self._original = [library.get_num_threads() for library in self._libraries]
            self._set([1] * len(self._libraries))
        elif not serial and self._original is not None:
            self._set(self._original)
            self._original = None

    def _set(self, counts: list[int]) -> None:
        with _control_of_openblas():
            for library, count in zip(self._libraries, counts, strict=True):
                library.set_num_threads(count)


@contextmanager
def _control_of_openblas() -> Iterator[None]:
    """Let the calling thread set the limits during the block.

    Otherwise threadpoolctl ignores every thread except the first one that set a limit.
    """
    OpenBLASController.clear_controlling_thread(force=True)
    try:
        yield
    finally:
        OpenBLASController.clear_controlling_thread()


class BlasThreads:
    """Manages the thread limits of all loaded BLAS libraries.

    The usual OpenBLAS has one setting for the whole process. It is restored when no thread is solving.
    MKL and OpenMP builds have a setting for each thread. It is restored when that thread's solve ends.
    """

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._thread = threading.local()
        self._shared: _Limit | None = None
        self._per_thread: list[Any] = []

    def serial(self) -> AbstractContextManager[None]:
        """Return a context in which BLAS uses only the calling thread."""
        return self._request("serial")

    def threaded(self) -> AbstractContextManager[None]:
        """Return a context in which BLAS uses its threads again, for a large call that cannot be split."""
        return self._request("threaded")

    def limit_helper(self) -> None:
        """Limit the calling thread permanently. This is for our own helper threads only."""
        with self._lock:
            self._limits()[1].count("serial", +1)

    @contextmanager
    def _request(self, kind: str) -> Iterator[None]:
        self._count(kind, +1)
        try:
            yield
        finally:
            self._count(kind, -1)

    def _count(self, kind: str, change: int) -> None:
        with self._lock:
            for limit in self._limits():
                limit.count(kind, change)

    def _limits(self) -> tuple[_Limit, _Limit]:
        """Return the limit of the process and the limit of the calling thread."""
        if self._shared is None:
            libraries = ThreadpoolController().select(user_api="blas").lib_controllers
            self._per_thread = [library for library in libraries if _is_per_thread(library)]
            self._shared = _Limit([library for library in libraries if library not in self._per_thread])
        if not hasattr(self._thread, "limit"):
            self._thread.limit = _Limit(self._per_thread)
        return self._shared, self._thread.limit


def _is_per_thread(library: Any) -> bool:
    with _control_of_openblas():
        return bool(library.info(debugging_info=True)["thread_limit_scope"] == "current_thread")


blas = BlasThreads()
