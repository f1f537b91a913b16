"""Memory for the networks. A vector that straddles two cache lines takes twice as long to load."""

from importlib import resources
from typing import Any

import numpy as np
from numpy.typing import NDArray

_CACHE_LINE = 64


def aligned_zeros(dtype: np.dtype[Any]) -> NDArray[Any]:
    """An array of one record."""
    room = np.zeros(dtype.itemsize + _CACHE_LINE, np.uint8)
    return room[-room.ctypes.data % _CACHE_LINE :][: dtype.itemsize].view(dtype)


def shipped_weights(package: str, name: str) -> NDArray[Any]:
    with resources.files(package).joinpath(name).open("rb") as file:
        weights = np.load(file)
    aligned = aligned_zeros(weights.dtype)
    aligned[:] = weights
    return aligned
