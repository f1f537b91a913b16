"""Two ways to take the slow trend out of NN intervals. Both leave the mean as it was."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from dsp.hrv.methods.density import FS_HZ, SPLINE_HOLE_S
from dsp.hrv.series import FloatArray, as_intervals
from kernels.hrv.trend import without_trend

_SIFTINGS = 10
_MIRRORED = 2
_MAX_MODES = 40
_MEANS_PER_PERIOD = range(12, 36)
"""One decomposition for each. A single one mixes its slow modes differently at any change."""


def detrend_smoothness_priors(nn_ms: ArrayLike, smoothing: float = 500.0) -> FloatArray:
    """Remove the trend of Tarvainen and others (2002), found on the series resampled at 4 Hz.

    `smoothing` is their λ: 500 halves waves of 0.028 Hz, and a larger one removes less. The result
    is in ms, with the same mean. Raises `NotMeasurableError` for under four intervals, and
    `ValueError` for values that are not finite or look like seconds.

    >>> round(float(detrend_smoothness_priors(np.linspace(700, 900, 300)).std()))
    0
    """
    x = as_intervals(nn_ms, at_least=4)
    return without_trend(x, FS_HZ, SPLINE_HOLE_S, float(smoothing) ** 2)


def detrend_emd(nn_ms: ArrayLike, slower_than_s: float = 7200.0) -> FloatArray:
    """Remove what is slower than `slower_than_s` in the empirical modes (Huang and others, 1998).

    The trend is the mean of 24 decompositions, of the series averaged in blocks of as many sizes.
    The result is in ms, with the same mean. Raises `NotMeasurableError` for under four intervals,
    and `ValueError` for values that are not finite or look like seconds.

    >>> wave_ms = 20 * np.sin(np.arange(2000))
    >>> round(float(detrend_emd(np.linspace(700, 900, 2000) + wave_ms, 60).std()))
    14
    """
    x = as_intervals(nn_ms, at_least=4)
    periods = float(x.sum()) / 1000 / slower_than_s
    sums, places = np.cumsum(np.append(0.0, x)), np.arange(len(x) + 1)
    counts = {min(round(each * max(periods, 2)), len(x)) for each in _MEANS_PER_PERIOD}
    trend = np.zeros(len(x))
    for count in sorted(counts):
        edges = np.linspace(0, len(x), count + 1)
        means = np.diff(np.interp(edges, places, sums)) * (count / len(x))
        slow = _slow_part(means, count / periods)
        trend += np.interp(places[1:] - 0.5, (edges[1:] + edges[:-1]) / 2, slow) / len(counts)
    return np.asarray(x - trend + trend.mean())


def _slow_part(x: FloatArray, limit: float) -> FloatArray:
    """The residue, and of each half wave of each mode a share that grows with its period.

    The share is a half at a period of `limit` values. A mode drifts in period, so to keep or drop
    it whole would turn on one crossing of zero.
    """
    rest, slow = x, np.zeros(len(x))
    for _ in range(_MAX_MODES):
        mode = _fastest_mode(rest)
        if mode is None:
            break
        crossings = np.flatnonzero(np.diff(np.signbit(mode))) + 1
        lengths = np.diff(crossings, prepend=0, append=len(mode))
        periods = 2.0 * lengths
        periods[[0, -1]] *= 2  # on average the ends cut a half wave in two
        slow += mode * np.repeat(1 / (1 + (limit / periods) ** 4), lengths)
        rest = rest - mode
    return slow + rest


def _fastest_mode(x: FloatArray) -> FloatArray | None:
    """None if the series has too few turns to hold a mode."""
    mode = None
    for _ in range(_SIFTINGS):
        moves = np.flatnonzero(np.diff(x))
        rising = x[moves + 1] > x[moves]
        turns = np.flatnonzero(rising[1:] != rising[:-1])
        if len(turns) < 3:
            break
        # A level run turns at its middle.
        at = (moves[turns] + 1 + moves[turns + 1]) // 2
        upper, lower = _envelope(x, at[rising[turns]], 1), _envelope(x, at[~rising[turns]], -1)
        x = mode = x - (upper + lower) / 2
    return mode


def _envelope(x: FloatArray, at: NDArray[np.intp], side: int) -> FloatArray:
    """A spline through the turns and their mirror images, and through an end that lies outside."""
    from scipy.interpolate import CubicSpline

    last = len(x) - 1
    head, tail = at[:_MIRRORED][::-1], at[-_MIRRORED:][::-1]
    start = np.array([0] if side * x[0] > side * x[at[0]] else [], np.intp)
    end = np.array([last] if side * x[last] > side * x[at[-1]] else [], np.intp)
    places = np.concatenate((-head, start, at, end, 2 * last - tail))
    values = x[np.concatenate((head, start, at, end, tail))]
    return np.asarray(CubicSpline(places, values)(np.arange(len(x))))
