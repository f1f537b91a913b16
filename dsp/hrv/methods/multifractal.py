"""The multifractal spectrum by wavelet-transform modulus maxima (Muzy and others, 1993)."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from dsp.hrv.series import NO_VARIATION, FloatArray, NotMeasurableError, as_values

MIN_VALUES = 30_000
"""Leaves about twenty maxima at the largest scale."""

_SCALES = 2 * 1.15 ** np.arange(42)
_FITTED = _SCALES >= 16
_MOMENTS = np.linspace(-5, 5, 41)
_EDGE_SCALES = 5
_ROUNDING = 1e-9


class MultifractalSpectrum(NamedTuple):
    """A point for each moment q."""

    q: FloatArray
    tau: FloatArray
    h: FloatArray
    """Hölder exponents: H for fractional Brownian motion."""
    dimension: FloatArray
    """D(h)."""

    @property
    def area(self) -> float:
        return abs(float(np.trapezoid(self.dimension, self.h)))

    @property
    def width(self) -> float:
        return float(np.ptp(self.h))

    @property
    def peak_h(self) -> float:
        return float(self.h[np.abs(self.q).argmin()])


def multifractal_spectrum(series: ArrayLike, *, integrate: bool = False) -> MultifractalSpectrum:
    """D(h) for q from −5 to 5 (Muzy and others, 1993). Neither has a unit.

    The wavelet is the third Gaussian derivative, at scales of 16 to 616 values. Following a maxima
    line cannot give an exponent under 0, and pushes up those near it; studies of the heartbeat
    accept that. With `integrate` the series is summed first and the exponents are lowered by one,
    which measures them down to −1, and gives 0 for 1/f noise.

    Raises `NotMeasurableError` for too few values, and `ValueError` for values that are not finite.

    >>> walk = np.random.default_rng(1).normal(size=100_000).cumsum()
    >>> round(float(np.median(multifractal_spectrum(walk).h)), 1)
    0.5
    """
    x = as_values(series, at_least=MIN_VALUES)
    profile = np.cumsum(x - x.mean()) if integrate else x - x.mean()
    log_sums, mean_logs = [], []
    for fitted, heights in zip(_FITTED, _line_heights(profile), strict=True):
        if fitted:
            logs = np.log(heights)
            centre = logs.mean()
            weights = np.exp(_MOMENTS[:, None] * (logs - centre))
            total = weights.sum(axis=1)
            log_sums.append(np.log(total) + _MOMENTS * centre)
            mean_logs.append((weights * logs).sum(axis=1) / total)
    log_scales = np.log(_SCALES[_FITTED])
    tau = np.polyfit(log_scales, log_sums, 1)[0] - integrate * _MOMENTS
    # The weighted means are the derivative of the log sums by q, so this is dτ/dq exactly.
    h = np.polyfit(log_scales, mean_logs, 1)[0] - integrate
    return MultifractalSpectrum(_MOMENTS.copy(), tau, h, _MOMENTS * h - tau)


def _line_heights(profile: FloatArray) -> Iterator[FloatArray]:
    """At each scale, for each maximum clear of the ends, the largest modulus along its line."""
    from scipy import fft

    n, size = len(profile), fft.next_fast_len(len(profile), real=True)
    transformed, angle = fft.rfft(profile, size), 2 * np.pi * fft.rfftfreq(size)
    least = _ROUNDING * max(float(np.abs(profile).max()), 1.0)
    finer: dict[int, tuple[FloatArray, FloatArray]] = {}
    for scale in _SCALES:
        u = scale * angle[: np.searchsorted(angle, 10 / scale)]
        w = fft.irfft(transformed[: len(u)] * (1j * u**3 * np.exp(-u * u / 2)), size)[:n]
        rising = w[1:] > w[:-1]
        turns = np.flatnonzero(rising[1:] != rising[:-1]) + 1
        inside = []
        for sign in 1, -1:
            at = turns[(sign * w[turns] > least) & (rising[turns - 1] == (sign > 0))]
            heights = sign * w[at]
            if not len(at):
                raise NotMeasurableError(NO_VARIATION)
            if sign in finer:
                finer_at, finer_heights = finer[sign]
                nearest = np.searchsorted((finer_at[1:] + finer_at[:-1]) / 2, at)
                heights = np.maximum(heights, finer_heights[nearest])
            finer[sign] = at.astype(np.float64), heights
            inside.append(heights[np.minimum(at, n - at) > _EDGE_SCALES * scale])
        if not any(map(len, inside)):
            raise NotMeasurableError(NO_VARIATION)
        yield np.concatenate(inside)
