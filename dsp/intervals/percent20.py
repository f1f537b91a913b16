"""The fixed filter that many studies use in place of adaptive cleaning."""

import numpy as np
from numpy.typing import ArrayLike

from dsp.hrv.series import BoolArray, as_joined, as_values
from kernels.hrv.anchors import TIE_MS

_SHORTEST_MS, _LONGEST_MS = 200.0, 2000.0


def percent20(rr_ms: ArrayLike, joined: ArrayLike | None = None) -> BoolArray:
    """Which intervals lie in 200–2000 ms and within 20% of the raw interval before them.

    Where `joined` is false there is no interval before, and only the range applies.

    >>> percent20([800, 810, 600, 1000, 820, 810]).tolist()
    [True, True, False, False, True, True]
    """
    x = as_values(rr_ms, at_least=0)
    kept = (x >= _SHORTEST_MS - TIE_MS) & (x <= _LONGEST_MS + TIE_MS)
    kept[1:] &= (np.abs(np.diff(x)) <= 0.2 * x[:-1] + TIE_MS) | ~as_joined(joined, x)[1:]
    return kept
