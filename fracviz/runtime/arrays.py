"""Type aliases for arrays, and a function that makes an array read-only."""

from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Indices = NDArray[np.int64]

_Array = TypeVar("_Array", bound=NDArray[Any])


def frozen(array: _Array) -> _Array:
    """Mark `array` read-only and return it."""
    array.setflags(write=False)
    return array
