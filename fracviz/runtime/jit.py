"""How kernels are compiled.

Kernels are serial and release the GIL; `runtime.threads` spreads them over the cores. Numba's own
`parallel=True` can abort the process when two threads enter it.

Numba's cache notices edits to a kernel's own file only, so a kernel calls no kernel of another file.
"""

from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core.caching import FunctionCache
from numba.extending import register_jitable

_Function = TypeVar("_Function", bound=Callable[..., Any])

# Reassociation lets sums vectorise. Infinities stay legal, because bounds may be infinite.
_OPTIONS: dict[str, Any] = {
    "nogil": True,
    "no_cfunc_wrapper": True,
    "error_model": "numpy",
    "fastmath": {"contract", "reassoc", "nsz"},
}


class _ForgivingCache(FunctionCache):
    """Numba's disk cache, but a damaged file or a full disk only costs the time to compile."""

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            return super().load_overload(sig, target_context)
        except Exception:  # Damage surfaces as almost any exception.
            self._forget()
            return None

    def save_overload(self, sig: Any, data: Any) -> None:
        try:
            super().save_overload(sig, data)
        except Exception:
            self._forget()  # Numba writes the index first, so it may now name a file of older code.

    def _forget(self) -> None:
        with suppress(OSError):
            Path(self._cache_file._index_path).unlink()


def kernel(function: _Function) -> _Function:
    """Compile `function` on first use, and keep the machine code on disk where that is possible."""
    compiled = numba.njit(**_OPTIONS)(function)
    with suppress(RuntimeError):  # Numba found no writable directory.
        compiled._cache = _ForgivingCache(function)
    return cast(_Function, compiled)


def part(function: _Function) -> _Function:
    """Let kernels call `function`. It compiles faster than a kernel, as it gets no entry for Python."""
    return register_jitable(**_OPTIONS)(function)


def inlined(function: _Function) -> _Function:
    """A `part` that is compiled into its callers, so that their loops vectorise."""
    return register_jitable(forceinline=True, **_OPTIONS)(function)


def is_loaded(function: Callable[..., Any]) -> bool:
    """Whether a call of this kernel starts at once, without compiling or reading from disk."""
    return bool(getattr(function, "signatures", True))
