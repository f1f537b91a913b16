"""Puts one connection's samples on the timeline, by their count as their stamps correct it."""

from abc import ABC, abstractmethod

import numpy as np

from drivers.lsl.description import Ecg, Intervals
from drivers.lsl.losses import LossFinder, Run, Tolerance
from drivers.stream import EcgChunk, FloatArray, IntervalChunk
from drivers.timeline import Timeline

_LOST = "lost samples"
# A stamp that leaps this much further than the host's clock tells of a new clock, not of a loss.
_LARGEST_LEAP_S = 10.0
_LARGEST_STAMP_S = 1e11
_LARGEST_MV = 1e12
# Drift from the stamps is made up over this long, so that it never shows from beat to beat.
_STEERING_S = 30.0
_MOST_STRETCH = 0.02
# A strap sends its intervals about once a second, and many senders stamp them on arrival.
_INTERVAL_TOLERANCE = Tolerance(least_s=0.15, most_s=1.5, wait_s=2.0, memory_s=30.0)
_LONGEST_MS = 60_000.0
# No interval is as short as this in milliseconds, and hardly any as long in seconds.
_SECONDS_BELOW = 20.0


class Track(ABC):
    def __init__(self, timeline: Timeline, tolerance: Tolerance, columns: int) -> None:
        self._timeline = timeline
        self._finder = LossFinder(tolerance, columns)
        self._wait_s = tolerance.wait_s
        self._fed_at = 0.0
        self._is_new = True

    def feed(self, values: FloatArray, stamps_s: FloatArray, now_at: float) -> None:
        """Call it with no samples too, so that what is held comes out of a silence."""
        if len(values):
            self._fed_at = now_at
            self._add(values, stamps_s, now_at)
        self._release(now_at, now=now_at - self._fed_at > self._wait_s)

    def flush(self, now_at: float) -> None:
        self._release(now_at, now=True)

    def _release(self, now_at: float, *, now: bool) -> None:
        for run in self._finder.runs(now=now):
            self._place(run, now_at)
            self._is_new = False
            self._timeline.silence_reason = "no data"

    def _add_sound(
        self,
        values: FloatArray,
        lengths_s: FloatArray,
        stamps_s: FloatArray,
        is_sound: np.ndarray,
        now_at: float,
    ) -> None:
        """The others are losses, however short."""
        is_sound = is_sound & (np.abs(stamps_s) < _LARGEST_STAMP_S)
        for rows in np.split(np.arange(len(values)), np.flatnonzero(np.diff(is_sound)) + 1):
            if is_sound[rows[0]]:
                self._finder.add(values[rows], lengths_s[rows], stamps_s[rows])
            else:
                self.flush(now_at)
                self._timeline.interrupt("unreadable samples")

    def _skip(self, run: Run, end_t: float, length_s: float, now_at: float) -> bool:
        """Mark the gap, if any, between the data that ended at `end_t` and this run."""
        timeline = self._timeline
        if not (self._is_new or timeline.interrupted or run.lost_s is not None):
            return False
        t, host_t = end_t + (run.lost_s or 0.0), timeline.expected_t(now_at) - length_s
        if self._is_new or t > max(host_t, end_t) + _LARGEST_LEAP_S:
            t = host_t
        timeline.skip_to(t, timeline.silence_reason if timeline.interrupted else _LOST)
        return True

    @abstractmethod
    def _add(self, values: FloatArray, stamps_s: FloatArray, now_at: float) -> None: ...

    @abstractmethod
    def _place(self, run: Run, now_at: float) -> None: ...


class EcgTrack(Track):
    def __init__(self, timeline: Timeline, ecg: Ecg) -> None:
        self._period_s = 1 / ecg.layout.fs_hz
        least_s = max(0.6 * self._period_s, 0.002)
        tolerance = Tolerance(least_s, most_s=0.25, wait_s=1.0, memory_s=6.0)
        super().__init__(timeline, tolerance, len(ecg.columns))
        timeline.patience_s = 2.0
        self._ecg = ecg
        self._end_t = 0.0
        self._followed_lag_s: float | None = None

    def _add(self, values: FloatArray, stamps_s: FloatArray, now_at: float) -> None:
        leads = values[:, self._ecg.columns]
        samples_mv = np.where(np.abs(leads) < _LARGEST_MV, leads, np.nan) * self._ecg.gains_mv
        lengths_s = np.full(len(values), self._period_s)
        self._add_sound(samples_mv, lengths_s, stamps_s, np.ones(len(values), bool), now_at)

    def _place(self, run: Run, now_at: float) -> None:
        count = len(run.values)
        if self._skip(run, self._end_t, count * self._period_s, now_at):
            self._followed_lag_s = None
        period_s = self._period_s * (1 + self._stretch(count * self._period_s))
        t = self._timeline.t + period_s * np.arange(count + 1)
        self._end_t = float(t[-1])
        self._timeline.add(EcgChunk(t[:-1], run.values, self._ecg.layout), self._end_t, now_at)

    def _stretch(self, length_s: float) -> float:
        """The share by which samples lie further apart than the nominal rate says."""
        finder = self._finder
        if self._followed_lag_s is None or not finder.has_learnt:
            self._followed_lag_s = finder.lag_s
        drift_s = finder.lag_s - self._followed_lag_s
        doubt_s = min(finder.jitter_s, 0.05)
        sure_s = drift_s - min(max(drift_s, -doubt_s), doubt_s)
        stretch = min(max(sure_s / _STEERING_S, -_MOST_STRETCH), _MOST_STRETCH)
        self._followed_lag_s += stretch * length_s
        return stretch


class IntervalTrack(Track):
    def __init__(self, timeline: Timeline, intervals: Intervals) -> None:
        super().__init__(timeline, _INTERVAL_TOLERANCE, 1)
        timeline.patience_s = 5.0
        self._ms_per_unit = intervals.ms_per_unit
        self._end_t = 0.0

    def _add(self, values: FloatArray, stamps_s: FloatArray, now_at: float) -> None:
        sizes = np.where((values > 0) & (values <= _LONGEST_MS), values, 0.0)
        if self._ms_per_unit is None and sizes.any():
            self._ms_per_unit = 1000.0 if np.median(sizes[sizes > 0]) < _SECONDS_BELOW else 1.0
        rr_ms = sizes * (self._ms_per_unit or 1.0)
        is_sound = ((rr_ms >= 1) & (rr_ms <= _LONGEST_MS))[:, 0]
        self._add_sound(rr_ms, rr_ms[:, 0] / 1000, stamps_s, is_sound, now_at)

    def _place(self, run: Run, now_at: float) -> None:
        rr_ms = run.values[:, 0]
        elapsed_s = np.cumsum(rr_ms) / 1000
        self._skip(run, self._end_t, float(elapsed_s[-1]), now_at)
        t = self._timeline.t + elapsed_s
        self._end_t = float(t[-1])
        self._timeline.add(IntervalChunk(t, rr_ms), self._end_t, now_at)


def track_for(content: Ecg | Intervals, timeline: Timeline) -> Track:
    if isinstance(content, Ecg):
        return EcgTrack(timeline, content)
    return IntervalTrack(timeline, content)
