"""Decorators that compile numerical kernels with Numba.

Kernels are serial and release the GIL, and `runtime.threads` runs them on several cores. Numba's own
`parallel=True` is not used, because it can abort the process when two threads call such a kernel.

A kernel must not call a kernel in another file, because Numba's cache notices only edits to the kernel's own
file.
"""

from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core.caching import FunctionCache
from numba.extending import register_jitable

_Function = TypeVar("_Function", bound=Callable[..., Any])

# Reassociation lets the compiler vectorise sums. Infinite values stay allowed, because the bounds may be
# infinite.
_OPTIONS: dict[str, Any] = {
    "nogil": True,
    "no_cfunc_wrapper": True,
    "error_model": "numpy",
    "fastmath": {"contract", "reassoc", "nsz"},
}


class _FaultTolerantCache(FunctionCache):
    """A Numba disk cache that does not fail if a file is damaged or the disk is full."""

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            return super().load_overload(sig, target_context)
        except Exception:  # A damaged file can raise almost any exception.
            self._delete_index()
            return None

    def save_overload(self, sig: Any, data: Any) -> None:
        try:
            super().save_overload(sig, data)
        except Exception:
            # Numba writes the index first, so the index may now point to a file with older code.
            self._delete_index()

    def _delete_index(self) -> None:
        with suppress(OSError):
            Path(self._cache_file._index_path).unlink()


def kernel(function: _Function) -> _Function:
    """Compile `function` on first use, and keep the machine code on disk where that is possible."""
    compiled = numba.njit(**_OPTIONS)(function)
    with suppress(RuntimeError):  # Numba found no writable directory.
        compiled._cache = _FaultTolerantCache(function)
    return cast(_Function, compiled)


def part(function: _Function) -> _Function:
    """Let kernels call `function`. It compiles faster than a kernel, because it needs no Python wrapper."""
    return register_jitable(**_OPTIONS)(function)


def inlined(function: _Function) -> _Function:
    """Work like `part`, but inline the function into its callers, so that their loops can be vectorised."""
    return register_jitable(forceinline=True, **_OPTIONS)(function)


def is_loaded(function: Callable[..., Any]) -> bool:
    """Return whether a call of this kernel starts at once, without compiling or reading from disk."""
    return bool(getattr(function, "signatures", True))
