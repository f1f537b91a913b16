"""Phase-rectified signal averaging."""

import numpy as np
from numpy.typing import NDArray

from kernels.compiled import kernel

TIE_MS = 1e-6
"""Differences closer than this are equal: 0.85 s - 0.8 s must not count as over 50 ms."""


@kernel
def anchor_direction(before_ms: float, nn_ms: float, limit: float) -> int:
    """1 for an anchor of deceleration, -1 for one of acceleration, 0 for neither."""
    change = abs(nn_ms - before_ms)
    if change <= TIE_MS or change > limit * before_ms + TIE_MS:
        return 0
    return 1 if nn_ms > before_ms else -1


@kernel
def sum_around_anchors(
    nn_ms: NDArray[np.float64], joined: NDArray[np.bool_], direction: int, limit: float, reach: int
) -> tuple[NDArray[np.float64], NDArray[np.int64]]:
    """Sums and counts of the intervals from `reach` before each anchor to `reach` - 1 after it.

    An anchor needs two adjacent intervals before it and one after. Further out, it contributes
    as far as its run of adjacent intervals goes.
    """
    sums, counts = np.zeros(2 * reach), np.zeros(2 * reach, np.int64)
    for i in range(2, len(nn_ms) - 1):
        whole = joined[i - 1] and joined[i] and joined[i + 1]
        if not whole or anchor_direction(nn_ms[i - 1], nn_ms[i], limit) != direction:
            continue
        for k in range(min(reach, len(nn_ms) - i)):
            if not joined[i + k]:
                break
            sums[reach + k] += nn_ms[i + k]
            counts[reach + k] += 1
        for k in range(1, min(reach, i) + 1):
            if not joined[i - k + 1]:
                break
            sums[reach - k] += nn_ms[i - k]
            counts[reach - k] += 1
    return sums, counts
