"""Integers of any width, as devices pack them."""

import numpy as np
from numpy.typing import NDArray

from drivers.device_options import ByteOrder

ByteArray = NDArray[np.uint8]
IntArray = NDArray[np.int64]

_WEIGHTS = {
    (width, order): 256 ** np.arange(width, dtype=np.int64)[:: -1 if order == "big" else 1]
    for width in range(1, 5)
    for order in ("big", "little")
}


def unpack(fields: ByteArray, order: ByteOrder, *, signed: bool) -> IntArray:
    """The last axis of `fields` holds the one to four bytes of each integer."""
    width = fields.shape[-1]
    values: IntArray = fields.dot(_WEIGHTS[width, order])
    if signed:
        sign_bit = 1 << (8 * width - 1)
        values ^= sign_bit
        values -= sign_bit
    return values
