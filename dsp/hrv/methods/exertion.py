"""Two indices in the forms that hold during exercise."""

import functools
import math
from collections.abc import Sequence

import numpy as np

from dsp.hrv.methods import breathing
from dsp.hrv.methods.detrending import detrend_smoothness_priors
from dsp.hrv.methods.dfa import fit_exponent
from dsp.hrv.parameters import IndexParameters
from dsp.hrv.series import NnSeries, NotMeasurableError
from kernels.hrv.dfa import box_fluctuations

THRESHOLDS = 0.75, 0.5
"""Of α1, near the two ventilatory thresholds of a ramp test (Rogers and others, 2021)."""
_SPAN_S, _FEWEST, _BOXES, _SMOOTHING = 120.0, 64, np.arange(4, 17, dtype=np.int64), 500.0
_ABOVE_BREATHING_HZ, _MOST_ESTIMATES, _STEP_S = 0.1, 12, 20.0


def exercise_alpha1(series: NnSeries) -> float:
    """Of the last two minutes."""
    nn_ms = series.nn_ms[series.t.searchsorted(series.t[-1] - _SPAN_S, "right") :]
    if len(nn_ms) < _FEWEST:
        raise NotMeasurableError(f"too few beats in two minutes ({len(nn_ms)} of {_FEWEST})")
    return _alpha1(nn_ms.tobytes())


@functools.lru_cache(maxsize=2)
def _alpha1(nn_ms: bytes) -> float:
    """A bed's two windows ask for the same minutes."""
    detrended = detrend_smoothness_priors(np.frombuffer(nn_ms), _SMOOTHING)
    return fit_exponent(box_fluctuations(detrended, _BOXES), int(_BOXES[0]), len(detrended)).alpha


def hf_to_breathing_hz(
    series: NnSeries, parameters: IndexParameters, per_min: Sequence[float] | None
) -> float:
    """Where HF ends, above the fastest breathing. Without rates, the intervals must show them."""
    rates = sorted(_estimates(series) if per_min is None else per_min)
    if not rates:
        raise NotMeasurableError("no breathing rate")
    if rates[len(rates) // 2] / 60 < parameters.hf_from_hz:
        raise NotMeasurableError("breathing is too slow for HF")
    top_hz = rates[-1 - len(rates) // 10] / 60 + _ABOVE_BREATHING_HZ
    if top_hz > parameters.hf_to_hz and len(series.t):
        # The beats cannot show over half their own rate.
        top_hz = min(top_hz, 500 * len(series.t) / float(series.nn_ms.sum()))
    return round(top_hz, 2) if top_hz > parameters.hf_to_hz else parameters.hf_to_hz


def _estimates(series: NnSeries) -> list[float]:
    """At round times, so that a window that has slid a little asks for the same minutes again."""
    t, nn_ms, _ = series
    first_t, last_t = float(t[0]) + breathing.SPAN_S, float(t[-1])
    step_s = _STEP_S * max(math.ceil((last_t - first_t) / _STEP_S / _MOST_ESTIMATES), 1)
    found = []
    for steps in range(math.ceil(first_t / step_s), math.floor(last_t / step_s) + 1):
        end_t = steps * step_s
        minute = slice(*t.searchsorted((end_t - breathing.SPAN_S, end_t), "right"))
        found.append(_estimate(end_t, t[minute].tobytes(), nn_ms[minute].tobytes()))
    return [per_min for per_min in found if per_min]


@functools.lru_cache(maxsize=256)
def _estimate(end_t: float, t: bytes, nn_ms: bytes) -> float | None:
    intervals = breathing.Series(np.frombuffer(t), np.frombuffer(nn_ms)[None])
    return breathing.breaths_per_min(end_t, None, intervals)
