"""The slopes that one day's fit hands to the next as its starting point."""

import zlib
from base64 import b64decode, b64encode
from collections.abc import Mapping
from typing import Any

import numpy as np

from caudal.arrays import Floats


def pack(slopes: Floats) -> dict[str, Any]:
    """Compressed and in half precision, since every daily fit stores about 18,000 of them."""
    packed = zlib.compress(slopes.astype("<f2").tobytes())
    return {"shape": list(slopes.shape), "slopes": b64encode(packed).decode()}


def unpack(memory: Mapping[str, Any] | None) -> Floats | None:
    """The inverse of `pack`, or None if nothing was stored."""
    if not memory:
        return None
    halves = np.frombuffer(zlib.decompress(b64decode(memory["slopes"])), "<f2")
    return halves.astype(float).reshape(memory["shape"])
