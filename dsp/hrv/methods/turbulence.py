"""Heart-rate turbulence after ventricular ectopic beats (Bauer and others, 2008)."""

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike

from dsp.hrv.series import BoolArray, FloatArray, NotMeasurableError, require_milliseconds
from kernels.hrv.anchors import TIE_MS

MIN_EVENTS = 5
_BEFORE, _AFTER = 5, 15
_LINE = np.arange(-2, 3) / 10
"""The least-squares slope of five values, as weights."""


class Turbulence(NamedTuple):
    onset_pct: float
    slope_ms: float
    """Per interval."""
    n_events: int
    tachogram_ms: FloatArray
    """The mean of five intervals before, the coupling interval, the pause and fifteen after."""


def turbulence(rr_ms: ArrayLike, labels: ArrayLike) -> Turbulence:
    """Onset in percent and slope in ms a beat, after lone V beats (Bauer and others, 2008).

    `rr_ms` holds every interval, with NaN for any that is unknown. `labels` has the class of the
    beat that ends each: N for sinus and V for ventricular. Raises `NotMeasurableError` for too few
    that are followed by a pause, and `ValueError` for seconds, or a wrong number of labels.

    >>> rr_ms = [800] * 10 + [500, 1100, 760, 760] + [800] * 20
    >>> round(turbulence(rr_ms * 5, list("N" * 10 + "V" + "N" * 23) * 5).onset_pct)
    -5
    """
    x, label = np.asarray(rr_ms, np.float64), np.asarray(labels, np.str_)
    if x.ndim != 1 or x.shape != label.shape:
        raise ValueError("Each interval needs one label.")
    require_milliseconds(x)
    at = np.flatnonzero(label == "V")
    if not len(at):
        raise NotMeasurableError("no beats labelled V")
    at = at[(at > _BEFORE) & (at + 1 + _AFTER < len(x))]
    around = at[:, None] + np.arange(-_BEFORE - 1, _AFTER + 2)
    events = x[around[(label[around] != "N").sum(axis=1) == 1, 1:]]
    events = events[_is_sound(events)]
    if len(events) < MIN_EVENTS:
        raise NotMeasurableError(f"too few lone V beats ({len(events)} of {MIN_EVENTS})")
    before = events[:, _BEFORE - 2 : _BEFORE].sum(axis=1)
    after = events[:, -_AFTER : 2 - _AFTER].sum(axis=1)
    mean_ms = events.mean(axis=0)
    slope_ms = float((sliding_window_view(mean_ms[-_AFTER:], len(_LINE)) @ _LINE).max())
    return Turbulence(100 * float(np.mean(after / before - 1)), slope_ms, len(events), mean_ms)


def _is_sound(events: FloatArray) -> BoolArray:
    reference = events[:, :_BEFORE].mean(axis=1)
    sound = events[:, _BEFORE] <= 0.8 * reference + TIE_MS
    sound &= events[:, _BEFORE + 1] >= 1.2 * reference - TIE_MS
    for sinus in events[:, :_BEFORE], events[:, -_AFTER:]:
        sound &= ((sinus >= 300) & (sinus <= 2000)).all(axis=1)
        sound &= np.abs(sinus - reference[:, None]).max(axis=1) <= 0.2 * reference + TIE_MS
        sound &= np.abs(np.diff(sinus)).max(axis=1) <= 200 + TIE_MS
    return np.asarray(sound)
