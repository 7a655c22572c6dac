"""How kernels are compiled.

Kernels are serial and release the GIL; `runtime.threads` spreads them over the cores. Numba's own
`parallel=True` can abort the process when two threads enter it.

Numba's cache notices edits to a kernel's own file only, so a kernel calls no kernel of another file.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.extending import register_jitable

_Function = TypeVar("_Function", bound=Callable[..., Any])

# Reassociation lets sums vectorise. Infinities stay legal, because bounds may be infinite.
_OPTIONS: dict[str, Any] = {
    "nogil": True,
    "no_cfunc_wrapper": True,
    "error_model": "numpy",
    "fastmath": {"contract", "reassoc", "nsz"},
}


def kernel(function: _Function) -> _Function:
    """Compile `function` on first use, and keep the machine code on disk where that is possible."""
    try:
        compiled = numba.njit(cache=True, **_OPTIONS)(function)
    except RuntimeError:  # Numba found no writable directory.
        compiled = numba.njit(**_OPTIONS)(function)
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
