"""Exact template matching for approximate and sample entropy, in linear memory."""

import numpy as np
from numpy.typing import NDArray

from kernels.compiled import kernel

Floats = NDArray[np.float64]
Counts = NDArray[np.int64]


@kernel
def _match_one(
    last: Floats, following: Floats, at: tuple[float, float], r: float, short: Counts, long: Counts
) -> tuple[int, int]:
    """Compare one template with a band of others. Without branches, so that it vectorises."""
    short_total = long_total = 0
    for j in range(len(last)):
        near = abs(last[j] - at[0]) <= r
        stays_near = near & (abs(following[j] - at[1]) <= r)
        short[j] += near
        long[j] += stays_near
        short_total += near
        long_total += stays_near
    return short_total, long_total


@kernel
def count_matches(x: Floats, order: Counts, m: int, r: float) -> tuple[Counts, Counts]:
    """How many other templates lie within `r` of each, at lengths `m` and `m` + 1.

    `order` sorts the templates of length `m` by their first value, so the candidates of each are
    a band that follows it. The counts come in that order. The series' last template has no longer
    form, and no matches there.
    """
    n = len(order)
    values = np.empty((m + 1, n))
    for k in range(m + 1):
        for i in range(n):
            values[k, i] = x[order[i] + k] if order[i] + k < len(x) else np.nan
    short, long = np.zeros(n, np.int64), np.zeros(n, np.int64)
    masked = np.empty(n)
    end = 0
    for i in range(n):
        while end < n and values[0, end] - values[0, i] <= r:
            end += 1
        last = values[m - 1, i + 1 : end]
        for k in range(1, m - 1):
            inner = values[k, i + 1 : end]
            for j in range(len(last)):
                masked[j] = last[j] if abs(inner[j] - values[k, i]) <= r else np.nan
            last = masked[: len(last)]
        at = values[m - 1, i], values[m, i]
        found = _match_one(
            last, values[m, i + 1 : end], at, r, short[i + 1 : end], long[i + 1 : end]
        )
        short[i] += found[0]
        long[i] += found[1]
    return short, long
