"""Measures of how the latest intervals vary, and the odds of atrial fibrillation that they give.

Intervals are natural logarithms, so that a difference is a ratio and serves every heart rate.
Quantiles are used throughout, since a few ectopic or missed beats must not look like fibrillation.
"""

import math

import numpy as np
from numpy.typing import NDArray

from kernels.compiled import inlined, kernel, lean_kernel, vector_kernel
from kernels.lanes import Lanes, highest, load, magnitude, store, total

Floats = NDArray[np.float64]

SHORT, LONG = 10, 32
_LAGS = 4
_PER_SPAN = 12 + _LAGS
FEATURES = 2 * _PER_SPAN + 1
HIDDEN = 24
# Keeps the logarithm of a change finite, and hides the differences between sampling rates.
_LEAST_CHANGE = 0.01
_ALIKE = 0.035
_PLACES = np.arange(float(LONG))


@inlined
def _ranks(values: Lanes, count: int, scratch: Floats) -> Lanes:
    """How many of the first `count` are smaller. Comparing all pairs costs less than branching."""
    store(scratch, 2 * LONG, values)
    ranks = LONG * (count - 1 < load(_PLACES, 0, LONG))
    for i in range(2 * LONG, 2 * LONG + count):
        ranks += scratch[np.uint64(i)] < values
    return ranks


@inlined
def _size_at(changes: Lanes, ranks: Lanes, place: int) -> float:
    return _size(highest(changes * (ranks < place + 1)))


@inlined
def _size(change: float) -> float:
    return math.log(change + _LEAST_CHANGE) + 3.0


@lean_kernel
def _describe(x: Floats, scratch: Floats, out: Floats) -> float:
    """Fill `out` with the features of one span, and return its median."""
    n = len(x)
    for i in range(LONG + _LAGS):
        scratch[i] = x[i] if i < n else 0.0
    these, successors = load(scratch, 0, LONG), load(scratch, 1, LONG)
    # Ectopy in a pattern repeats after two, three or four beats.
    for lag in range(1, _LAGS + 1):
        changes = magnitude(load(scratch, lag, LONG) - these)
        ranks = _ranks(changes, n - lag, scratch)
        out[lag - 1] = _size_at(changes, ranks, (n - lag) // 2)
        if lag == 1:
            out[_LAGS] = _size_at(changes, ranks, (n - 1) // 4)
            out[_LAGS + 1] = _size_at(changes, ranks, 3 * (n - 1) // 4)
    # Breathing bends the series smoothly.
    bends = magnitude(these - 2 * successors + load(scratch, 2, LONG))
    ranks = _ranks(bends, n - 2, scratch)
    out[_LAGS + 2] = _size_at(bends, ranks, (n - 2) // 4)
    out[_LAGS + 3] = _size_at(bends, ranks, (n - 2) // 2)
    # In any rhythm but fibrillation, like intervals tend to have like successors.
    near = twice = 0 * (these < 0)
    for i in range(1, n - 1):
        earlier = (load(_PLACES, 0, LONG) < i) * (magnitude(these - x[i]) < _ALIKE)
        near += earlier
        twice += earlier * (magnitude(successors - x[i + 1]) < _ALIKE)
    alike, alike_twice = total(near), total(twice)
    out[_LAGS + 4] = math.log((alike + 1) / (n * n / 8))
    out[_LAGS + 5] = math.log((alike_twice + 1) / (alike + 4)) + 1
    store(scratch, LONG, _ranks(these, n, scratch))
    store(scratch, 0, min(these, -math.inf))
    for i in range(n):
        scratch[int(scratch[LONG + i])] = x[i]
    # Now in order, but that equal values share the first of their places.
    for i in range(1, n):
        scratch[i] = max(scratch[i], scratch[i - 1])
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
    scratch = np.empty(3 * LONG)
    for i in range(len(rows)):
        end, row = first + i + 1, rows[i]
        _describe(log_rr[end - SHORT : end], scratch, row[:_PER_SPAN])
        row[-1] = 3 * _describe(log_rr[max(end - LONG, 0) : end], scratch, row[_PER_SPAN:-1])
    return rows


@vector_kernel
def log_odds(rows: Floats, weights: Floats) -> Floats:
    """A perceptron. Each row of `weights` is a hidden unit: inputs, bias, and weight in the sum.

    The last row has the sum's own bias in its last place.
    """
    odds = np.empty(len(rows))
    for i in range(len(rows)):
        odds[i] = weights[HIDDEN, -1]
        for unit in range(HIDDEN):
            drive = weights[unit, FEATURES]
            for k in range(FEATURES):
                drive += weights[unit, k] * rows[i, k]
            odds[i] += weights[unit, -1] * max(drive, 0.0)
    return odds
