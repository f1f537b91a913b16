"""The breathing rate, from how each breath changes the beats' size, level and timing."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from dsp.hrv.series import FloatArray

SPAN_S, _LEAST_SPAN_S = 60.0, 36.0
_FS_HZ, _SEGMENT, _HOP, _PADDED = 4, 112, 32, 512
_HZ = np.fft.rfftfreq(_PADDED, 1 / _FS_HZ)
_LOG_HZ = np.log(np.maximum(_HZ, _HZ[1]))
_FITTED_FROM_HZ, _FLATTENING = 0.05, 0.5
_TAPER = np.hanning(_SEGMENT + 2)[1:-1]
_SLOWEST_HZ, _FASTEST_HZ = 0.09, 0.9
# Intervals also swing with blood pressure at 0.1 Hz, so alone they prove no slow breathing.
_SLOWEST_ALONE_HZ = 0.16
_TREND, _NEAR = 17, 6
_PASSED = (1 - np.sinc(_HZ * _TREND / _FS_HZ)) ** 2 + 1e-9
_LONGEST_HOLE_S, _MOST_IN_HOLES = 3.0, 0.25
_SHARPNESS, _RIVAL = 3, 0.8
_LEAST_CONTRAST, _LEAST_CONTRAST_ALONE = 2.1, 3.0
_LEAST_SHARE_ALONE, _SURE_SHARE = 0.5 / (2 * _NEAR + 1), 0.65 / (2 * _NEAR + 1)


class Series(NamedTuple):
    t: FloatArray
    values: FloatArray
    """A row for each source, and a column for each time."""


def breaths_per_min(end_t: float, of_shape: Series | None, intervals: Series) -> float | None:
    """None where the sources show no clear rate, or disagree."""
    every: Sequence[Series] = (intervals, of_shape) if of_shape else (intervals,)
    spectra = [each for series in every if (each := _spectra(end_t, series)) is not None]
    if not spectra:
        return None
    shares, contrasts = map(np.concatenate, zip(*spectra, strict=True))
    around = _moving_mean(shares, 2 * _NEAR + 1)
    weights = around.max(1) ** _SHARPNESS
    if not weights.any():
        return None
    weights /= weights.sum()
    share = weights @ around
    peak = int(share.argmax())
    # Breaths are no sine wave, so a peak at twice the rate is no rival.
    places = np.arange(len(_HZ))
    is_rival = (np.abs(places - peak) > 2 * _NEAR) & (np.abs(places - 2 * peak) > _NEAR)
    near = slice(peak - _NEAR, peak + _NEAR + 1)
    fused = weights @ contrasts[:, near]
    hz = float(np.average(_HZ[near], weights=np.sqrt(fused * (weights @ shares[:, near]))))
    if len(shares) == 1:
        is_clear = hz >= _SLOWEST_ALONE_HZ and fused.mean() >= _LEAST_CONTRAST_ALONE
        is_clear &= share[peak] >= _LEAST_SHARE_ALONE
    else:
        is_clear = fused.mean() >= _LEAST_CONTRAST
    sure = around.argmax(1)[around.max(1) >= _SURE_SHARE]
    agreeing, against = (np.abs(sure - peak) <= _NEAR).sum(), is_rival[sure].sum()
    is_disputed = share[is_rival].max() >= _RIVAL * share[peak] or against >= max(agreeing, 1)
    return 60 * hz if is_clear and not is_disputed else None


def _spectra(end_t: float, series: Series) -> tuple[FloatArray, FloatArray] | None:
    """Each source's, as shares of its power, and as multiples of its floor of noise."""
    recent = slice(*series.t.searchsorted((end_t - SPAN_S, end_t), "right"))
    t, values = series.t[recent], series.values[:, recent]
    if len(t) < 20 or t[-1] - t[0] < _LEAST_SPAN_S or end_t - t[-1] > 2 * _LONGEST_HOLE_S:
        return None
    steps_s = np.diff(t)
    values = values[np.isfinite(values).all(1) & (np.ptp(values, axis=1) > 0)]
    if steps_s[steps_s > _LONGEST_HOLE_S].sum() > _MOST_IN_HOLES * SPAN_S or not len(values):
        return None
    rows = np.interp(np.arange(t[0], t[-1], 1 / _FS_HZ), t, np.arange(len(t)))
    first = np.minimum(rows.astype(np.intp), len(t) - 2)
    even = values[:, first] + (rows - first) * np.diff(values)[:, first]
    even -= _moving_mean(even, _TREND)
    limits = 3 * np.abs(even).mean(1, keepdims=True)
    even = even.clip(-limits, limits)
    starts = np.arange(even.shape[1] - _SEGMENT, -1, -_HOP)
    segments = even[:, starts[:, None] + np.arange(_SEGMENT)] * _TAPER
    power = np.square(np.abs(np.fft.rfft(segments, _PADDED)))
    # The beats sample the breathing, so they cannot show over half their own rate.
    step_s = np.sort(steps_s)[len(t) // 2]
    is_possible = (_HZ >= _SLOWEST_HZ) & (min(_FASTEST_HZ, 0.5 / step_s) >= _HZ)
    passed = power.mean(1) + 1e-30
    level = passed / (_PASSED * np.sinc(_HZ * step_s) ** 4 + 1e-9)
    # Drift and blood pressure grow toward slow rates, and would pass for slow breathing there.
    fitted = (_HZ >= _FITTED_FROM_HZ) & (_HZ[is_possible][-1] >= _HZ)
    logs = _LOG_HZ[fitted] - _LOG_HZ[fitted].mean()
    slopes = np.minimum(np.log(level[:, fitted]) @ logs / (logs @ logs), 0)[:, None]
    drift = np.exp(slopes * _LOG_HZ)
    level, passed = level / drift, is_possible * passed / drift**_FLATTENING
    floors = np.sort(level[:, is_possible])[:, [is_possible.sum() // 2]]
    return passed / passed.sum(1, keepdims=True), level / floors


def _moving_mean(rows: FloatArray, size: int) -> FloatArray:
    """Over an odd `size`, with the ends mirrored."""
    half = size // 2
    sums = np.concatenate([rows[:, half::-1], rows, rows[:, : -half - 1 : -1]], 1).cumsum(1)
    return np.asarray((sums[:, size:] - sums[:, :-size]) / size)
