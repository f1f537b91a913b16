"""The ECG around beats, on a grid that does not depend on the sampling rate."""

import numpy as np
from numpy.typing import NDArray

FloatArray = NDArray[np.float64]

_SEARCH_S = np.arange(-80, 81) / 1000
_QRS_S = np.arange(-60, 61, 2) / 1000
_LEAST_CORRELATION = 0.85


def waves_at(
    t: FloatArray, samples_mv: FloatArray, beat_t: FloatArray, offsets_s: FloatArray
) -> FloatArray:
    """Beat × lead × offset, from unbroken samples; NaN beyond their ends.

    `offsets_s` are evenly spaced, and each value is the mean over about one step.
    """
    step_s = offsets_s[1] - offsets_s[0]
    count = int(step_s * (len(t) - 1) / (t[-1] - t[0])) if len(t) > 1 else 1
    if 1 < count < len(t):
        box = np.full(count, 1 / count)
        t = (t[count - 1 :] + t[: 1 - count]) / 2
        samples_mv = np.column_stack([np.convolve(mv, box, "valid") for mv in samples_mv.T])
    at = beat_t[:, None] + offsets_s
    return np.stack([np.interp(at, t, mv, np.nan, np.nan) for mv in samples_mv.T], axis=1)


def qrs_near(t: FloatArray, mv: FloatArray, about_t: float, others_t: FloatArray) -> float:
    """The time of the complex within 80 ms, in one lead.

    One that looks like the beats at `others_t` is timed at the same point as they are, so that its
    intervals are true. Any other is timed at its greatest deflection.
    """
    at = about_t + _SEARCH_S
    others = np.interp(others_t[:, None] + _QRS_S, t, mv, np.nan, np.nan)
    others = others[np.isfinite(others).all(axis=1)]
    known = np.isfinite(mv)
    if not known.any():
        return about_t
    t, mv = t[known], mv[known]
    if len(others):
        usual = _unit(np.median(others - others.mean(axis=1, keepdims=True), axis=0))
        correlation = _unit(np.interp(at[:, None] + _QRS_S, t, mv)) @ usual
        if correlation.max() >= _LEAST_CORRELATION:
            return float(at[correlation.argmax()])
    baseline_mv = np.median(np.interp(about_t + 4 * _SEARCH_S, t, mv))
    deflection_mv = abs(np.interp(at, t, mv) - baseline_mv)
    return float(at[deflection_mv.argmax()]) if np.ptp(deflection_mv) else about_t


def _unit(waves: FloatArray) -> FloatArray:
    centred = waves - waves.mean(axis=-1, keepdims=True)
    return np.asarray(centred / (np.linalg.norm(centred, axis=-1, keepdims=True) + 1e-12))
