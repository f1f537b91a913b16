"""The indices of the last few minutes, kept up beat by beat."""

import math
from collections import deque

from dsp.beat import Beat
from dsp.hrv.catalogue import INDICES
from dsp.hrv.coverage import Coverage
from dsp.hrv.parameters import IndexParameters
from dsp.hrv.report import Report, make_report
from dsp.hrv.running import RunningMeasures, RunningSums
from dsp.hrv.series import NnSeries

__all__ = ["Report", "SlidingWindow"]


class SlidingWindow:
    """The beats of (t − `span_s`, t]. An interval belongs where the beat that ends it does."""

    def __init__(self, span_s: float, parameters: IndexParameters) -> None:
        self._span_s = float(span_s)
        self._parameters = parameters
        self._sums = RunningSums(span_s, parameters)
        self._excluded_t: deque[float] = deque()
        self._corrected_t: deque[float] = deque()
        self._first_t = math.inf
        self._last_t = -math.inf
        self._last_was_nn = False

    def add(self, beat: Beat) -> None:
        """Take the next beat, at a cost that does not depend on the span."""
        t, rr_ms = float(beat.t), beat.rr_ms
        if self._first_t == math.inf:
            self._first_t = t - (rr_ms or 0.0) / 1000
        is_nn = False
        if rr_ms is not None:
            # A beat out of order would break the spline, and one NaN would stay in the sums.
            is_nn = bool(beat.is_nn and t > self._last_t and 0 < rr_ms < math.inf)
            if is_nn:
                self._sums.push(t, float(rr_ms), self._last_was_nn)
            else:
                self._note(self._excluded_t, t)
            if beat.corrected:
                self._note(self._corrected_t, t)
        self._last_t = max(t, self._last_t)
        self._last_was_nn = is_nn

    def report(self, t: float, *, curves: bool = False) -> Report:
        """The indices at `t`, once every beat up to `t` has been added. `t` never goes back."""
        start_t = t - self._span_s
        self._sums.drop_until(start_t)
        _forget(self._excluded_t, start_t)
        _forget(self._corrected_t, start_t)
        series = self._sums.series()
        measures = RunningMeasures(self._sums, series, self._coverage(series, t), self._parameters)
        return make_report(measures, INDICES, self._span_s, curves=curves)

    def _note(self, times: deque[float], t: float) -> None:
        times.append(t)
        _forget(times, t - self._span_s)

    def _coverage(self, series: NnSeries, t: float) -> Coverage:
        # With no beat so far, the silence has lasted since the stream began.
        if self._first_t == math.inf:
            return Coverage(0.0, 0.0, 0, 0, 0, silent_s=t)
        start_t = max(t - self._span_s, self._first_t)
        nn_s = float(series.nn_ms.sum()) / 1000
        if len(series.t):
            nn_s -= max(start_t - float(series.t[0] - series.nn_ms[0] / 1000), 0.0)
        counts = len(series.t), len(self._excluded_t), len(self._corrected_t)
        return Coverage(max(t - start_t, 0.0), nn_s, *counts, silent_s=t - self._last_t)


def _forget(times: deque[float], until_t: float) -> None:
    while times and times[0] <= until_t:
        times.popleft()
