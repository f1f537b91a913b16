"""Measures of how the latest intervals vary, and the odds of atrial fibrillation that they give.

Intervals are natural logarithms, so that a difference is a ratio and serves every heart rate.
Quantiles are used throughout, since a few ectopic or missed beats must not look like fibrillation.
"""

import math

import numpy as np
from numpy.typing import NDArray

from kernels.compiled import kernel

Floats = NDArray[np.float64]

SHORT, LONG = 10, 32
_LAGS = 4
_PER_SPAN = 12 + _LAGS
FEATURES = 2 * _PER_SPAN + 1
HIDDEN = 24
# Keeps the logarithm of a change finite, and hides the differences between sampling rates.
_LEAST_CHANGE = 0.01
_ALIKE = 0.035


@kernel
def _sort(values: Floats) -> None:
    for i in range(1, len(values)):
        value = values[i]
        while i > 0 and values[i - 1] > value:
            values[i] = values[i - 1]
            i -= 1
        values[i] = value


@kernel
def _size(change: float) -> float:
    return math.log(change + _LEAST_CHANGE) + 3.0


@kernel
def _describe(x: Floats, scratch: Floats, out: Floats) -> float:
    """Fill `out` with the features of one span, and return its median."""
    n = len(x)
    # Ectopy in a pattern repeats after two, three or four beats.
    for lag in range(_LAGS, 0, -1):
        for i in range(n - lag):
            scratch[i] = abs(x[i + lag] - x[i])
        _sort(scratch[: n - lag])
        out[lag - 1] = _size(scratch[(n - lag) // 2])
    out[_LAGS] = _size(scratch[(n - 1) // 4])
    out[_LAGS + 1] = _size(scratch[3 * (n - 1) // 4])
    # Breathing bends the series smoothly.
    for i in range(n - 2):
        scratch[i] = abs(x[i] - 2 * x[i + 1] + x[i + 2])
    _sort(scratch[: n - 2])
    out[_LAGS + 2] = _size(scratch[(n - 2) // 4])
    out[_LAGS + 3] = _size(scratch[(n - 2) // 2])
    # In any rhythm but fibrillation, like intervals tend to have like successors.
    alike = alike_twice = 0
    for i in range(n - 1):
        for k in range(i):
            near = abs(x[i] - x[k]) < _ALIKE
            alike += near
            alike_twice += near & (abs(x[i + 1] - x[k + 1]) < _ALIKE)
    out[_LAGS + 4] = math.log((alike + 1) / (n * n / 8))
    out[_LAGS + 5] = math.log((alike_twice + 1) / (alike + 4)) + 1
    for i in range(n):
        scratch[i] = x[i]
    _sort(scratch[:n])
    median, tail = scratch[n // 2], n // 10
    out[_LAGS + 6] = _size(median - scratch[tail])
    out[_LAGS + 7] = _size(scratch[n - 1 - tail] - median)
    # A sinus rhythm with ectopy has a tight cluster of intervals, and empty room around it.
    tightest, widest_gap = math.inf, 0.0
    for i in range(n - n // 3):
        tightest = min(tightest, scratch[i + n // 3] - scratch[i])
    for i in range(tail, n - 1 - tail):
        widest_gap = max(widest_gap, scratch[i + 1] - scratch[i])
    out[_LAGS + 8] = _size(tightest)
    out[_LAGS + 9] = _size(widest_gap)
    # A premature beat is followed by a pause; in fibrillation a short interval foretells nothing.
    rebound = rises = 0.0
    for i in range(1, n - 1):
        rebound += max(median - x[i], 0.0) * min(max(x[i + 1] - median, -0.3), 0.3)
        rises += (x[i + 1] > x[i] + _LEAST_CHANGE) - (x[i + 1] < x[i] - _LEAST_CHANGE)
    spread = _LEAST_CHANGE + scratch[n - 1 - tail] - scratch[tail]
    out[_LAGS + 10] = math.tanh(20 * rebound / (n * spread * spread))
    out[_LAGS + 11] = 4 * rises / n
    return float(median)


@kernel
def features(log_rr: Floats, first: int) -> Floats:
    """A row for each interval from `first` on, which must be at least `SHORT - 1`."""
    rows = np.empty((len(log_rr) - first, FEATURES))
    scratch = np.empty(LONG)
    for i in range(len(rows)):
        end, row = first + i + 1, rows[i]
        _describe(log_rr[end - SHORT : end], scratch, row[:_PER_SPAN])
        row[-1] = 3 * _describe(log_rr[max(end - LONG, 0) : end], scratch, row[_PER_SPAN:-1])
    return rows


@kernel
def log_odds(rows: Floats, weights: Floats) -> Floats:
    """A perceptron. Each row of `weights` is a hidden unit: inputs, bias, and weight in the sum.

    The last row has the sum's own bias in its last place.
    """
    odds = np.empty(len(rows))
    for i in range(len(rows)):
        odds[i] = weights[HIDDEN, -1]
        for unit in range(HIDDEN):
            total = weights[unit, FEATURES]
            for k in range(FEATURES):
                total += weights[unit, k] * rows[i, k]
            odds[i] += weights[unit, -1] * max(total, 0.0)
    return odds
