"""The non-Gaussianity index λ (Kiyono and others, 2007)."""

import math

import numpy as np
from numpy.typing import ArrayLike

from dsp.hrv.methods.density import FS_HZ, SPLINE_HOLE_S
from dsp.hrv.series import NO_VARIATION, RESOLUTION_MS, FloatArray, NotMeasurableError, as_intervals
from kernels.hrv.resample import resample

_Q = 0.25
_MIN_SCALES = 11
_MIN_LAG = 4
_BIN_SD = 0.25

INCREMENTS_SD = _BIN_SD * np.arange(-32.0, 33.0)
"""The middles of the bins of `increment_density`."""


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
    return mixture_lambda(increments(nn_ms, scale_s))


def increments(nn_ms: ArrayLike, scale_s: float | None = None) -> FloatArray:
    """The changes of the integrated series over one scale, at 4 Hz, in units of their SD.

    Each has a cubic of its own taken out, fitted over the two scales around its middle. Fits on a
    fixed grid would make λ depend on where the series begins.
    """
    from scipy import fft

    x = as_intervals(nn_ms, at_least=4)
    if x.min() <= 0:
        raise ValueError("Intervals must be above 0 ms.")
    lag = round(FS_HZ * (100 * float(x.mean()) / 1000 if scale_s is None else scale_s))
    if lag < _MIN_LAG:
        raise ValueError("The scale of λ must be at least a second.")
    samples, _ = resample(np.cumsum(x) / 1000, x, FS_HZ, SPLINE_HOLE_S)
    if len(samples) < _MIN_SCALES * lag:
        raise NotMeasurableError("too few beats for the scale")
    weights, size = _increment_weights(lag), fft.next_fast_len(len(samples), real=True)
    product = fft.rfft(np.cumsum(samples - samples.mean()), size) * fft.rfft(weights[::-1], size)
    changes = fft.irfft(product, size)[len(weights) - 1 : len(samples)]
    if changes.std() < RESOLUTION_MS:
        raise NotMeasurableError(NO_VARIATION)
    return np.asarray(changes / changes.std())


def increment_density(increments_sd: FloatArray) -> FloatArray:
    """The probability density at `INCREMENTS_SD`."""
    edges_sd = np.append(INCREMENTS_SD - _BIN_SD / 2, INCREMENTS_SD[-1] + _BIN_SD / 2)
    counts, _ = np.histogram(increments_sd, edges_sd)
    return np.asarray(counts / (len(increments_sd) * _BIN_SD))


def _increment_weights(lag: int) -> FloatArray:
    """Fitting a cubic to a window and taking a difference of what is left are one weighted sum."""
    # The window's parity lets both ends of the change lie equally far from its middle.
    length = 2 * lag + 1 - lag % 2
    ends = np.zeros(length)
    ends[[lag // 2, lag // 2 + lag]] = -1, 1
    cubics = np.linalg.qr(np.vander(np.linspace(-1, 1, length), 4)).Q
    return np.asarray(ends - cubics @ (ends @ cubics))
