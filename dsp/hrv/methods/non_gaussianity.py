"""The non-Gaussianity index λ (Kiyono and others, 2007)."""

import math

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike

from dsp.hrv.methods.density import FS_HZ, SPLINE_HOLE_S
from dsp.hrv.series import NO_VARIATION, RESOLUTION_MS, FloatArray, NotMeasurableError, as_intervals
from kernels.hrv.resample import resample

_Q = 0.25
_MIN_WINDOWS = 10
_MIN_LAG = 4


def mixture_lambda(values: FloatArray) -> float:
    """The λ of the log-normal mixture with the same moment of order 0.25; 0 for thinner tails."""
    moment = float(np.mean(np.abs(values / values.std()) ** _Q))
    gaussian = 2 ** (_Q / 2) * math.gamma((_Q + 1) / 2) / math.sqrt(math.pi)
    return math.sqrt(max(2 / (_Q * (_Q - 2)) * math.log(moment / gaussian), 0.0))


def non_gaussianity(nn_ms: ArrayLike, scale_s: float | None = None) -> float:
    """λ of the changes in heart rate over `scale_s` seconds; by default over 100 mean intervals.

    It has no unit, and is 0 for Gaussian changes (Kiyono and others, 2007). Raises
    `NotMeasurableError` for too few intervals or no variation, and `ValueError` for values that are
    not finite or look like seconds.

    >>> non_gaussianity(np.random.default_rng(1).normal(800, 30, 20_000), 25) < 0.15
    True
    """
    x = as_intervals(nn_ms, at_least=4)
    if x.min() <= 0:
        raise ValueError("Intervals must be above 0 ms.")
    lag = round(FS_HZ * (100 * float(x.mean()) / 1000 if scale_s is None else scale_s))
    if lag < _MIN_LAG:
        raise ValueError("The scale of λ must be at least a second.")
    samples, _ = resample(np.cumsum(x) / 1000, x, FS_HZ, SPLINE_HOLE_S)
    if len(samples) < (_MIN_WINDOWS + 1) * lag:
        raise NotMeasurableError("too few beats for the scale")
    windows = sliding_window_view(np.cumsum(samples - samples.mean()), 2 * lag)[::lag]
    cubics = np.linalg.qr(np.vander(np.linspace(-1, 1, 2 * lag), 4)).Q
    # Both ends of a change lie in one window, or the joins between the fits would count as jumps.
    fits = np.einsum("wk,kc->wc", windows, cubics)
    trend = np.einsum("wc,kc->wk", fits, cubics[lag:] - cubics[:lag])
    changes = (windows[:, lag:] - windows[:, :lag] - trend).ravel()
    if changes.std() < RESOLUTION_MS:
        raise NotMeasurableError(NO_VARIATION)
    return mixture_lambda(changes)
