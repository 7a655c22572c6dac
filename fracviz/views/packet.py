"""Pack nested data and arrays into one block of bytes, which `web/model/packet.js` reads without copying.

The block starts with the header's length as a little-endian uint32, followed by the header in JSON. Then each
distinct array appears once, aligned to eight bytes.
"""

import hashlib
import json
import struct
from typing import Any

import numpy as np


def pack(content: Any, doubles: bool = False) -> bytes:
    """Encode dicts, lists, finite numbers, texts and arrays. Arrays are flattened.

    Float arrays are converted to single precision. If `doubles` is true, they keep their own precision.
    """
    chunks: list[bytes] = []
    offsets: dict[bytes, int] = {}
    size = 0

    def describe(array: Any) -> dict[str, Any]:
        nonlocal size
        if not isinstance(array, np.ndarray):
            raise TypeError(f"cannot pack a {type(array).__name__}")
        floats = "f8" if doubles and array.itemsize == 8 else "f4"
        kind = floats if array.dtype.kind == "f" else "i1" if array.itemsize == 1 else "i4"
        data = array.astype("<" + kind).tobytes()
        digest = hashlib.sha1(data, usedforsecurity=False).digest()
        if digest not in offsets:
            offsets[digest] = size
            chunks.append(data + bytes(-len(data) % 8))
            size += len(chunks[-1])
        return {"$array": [kind, offsets[digest], array.size]}

    header = json.dumps(content, default=describe, allow_nan=False, separators=(",", ":")).encode()
    header += b" " * ((4 - len(header)) % 8)
    return b"".join([struct.pack("<I", len(header)), header, *chunks])
