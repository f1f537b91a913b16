"""Puts a Polar strap's ECG frames on the timeline, by the device's own stamps."""

import math
from collections import deque

import numpy as np

from drivers.bluetooth.pmd import Frame
from drivers.stream import EcgChunk, EcgLayout
from drivers.timeline import Timeline

_STEP_MV = 0.001
# Polar specifies the rate to 5 % over the whole range of temperatures.
_RATE_TOLERANCE = 0.06
_STAMP_TOLERANCE_SAMPLES = 1.5
# A stamp further ahead of the host's clock than this means that the device's clock was set.
_LARGEST_LEAP_S = 10.0
_HOST_JITTER_S = 3.0
# Lets the two clocks drift apart for days without that counting as lag.
_CLOCK_DRIFT = 200e-6


class EcgTrack:
    def __init__(self, timeline: Timeline, fs_hz: float) -> None:
        self.layout = EcgLayout(fs_hz, ("ECG",), step_mv=(_STEP_MV,))
        self.lag_s = 0.0
        """How much later than at best the latest frame arrived."""
        self._timeline = timeline
        self._period_s = 1 / fs_hz
        self._period_measured = False
        self._stamps_ns: deque[int] = deque(maxlen=32)
        self._count = 0
        self._arrived_at = 0.0
        self._origin_ns, self._origin_t = 0, 0.0
        self._least_delay_s = math.inf

    def feed(self, frame: Frame, arrived_at: float) -> None:
        if frame.stamp_ns in self._stamps_ns:
            return
        timeline, count = self._timeline, len(frame.samples)
        span_s = (frame.stamp_ns - self._stamps_ns[-1]) / 1e9 if self._stamps_ns else -math.inf
        continues = self._continues(span_s, count)
        if continues:
            self._period_s, self._period_measured = span_s / count, True
        elif count < self._count and self._period_measured:
            # Cut short, it has lost the sample that its stamp belongs to.
            self._period_measured = False
            return
        if continues and not timeline.interrupted:
            t = self._stream_t(frame) - self._period_s * np.arange(count - 1, -1, -1)
        else:
            self._resume(frame, span_s, arrived_at, continues=continues)
            t = timeline.t + self._period_s * np.arange(count)

        last_t = float(t[-1])
        chunk = EcgChunk(t, (frame.samples * _STEP_MV)[:, np.newaxis], self.layout)
        timeline.add(chunk, last_t + self._period_s, arrived_at)
        self._watch_lag(arrived_at, last_t)
        self._stamps_ns.append(frame.stamp_ns)
        self._count, self._arrived_at = count, arrived_at

    def _stream_t(self, frame: Frame) -> float:
        return self._origin_t + (frame.stamp_ns - self._origin_ns) / 1e9

    def _continues(self, span_s: float, count: int) -> bool:
        if self._period_measured:
            tolerance = _STAMP_TOLERANCE_SAMPLES if count == self._count else 0.5
            return abs(span_s / self._period_s - count) <= min(tolerance, _RATE_TOLERANCE * count)
        # Of two frames that differ in length, one may have been cut.
        fits = abs(span_s * self.layout.fs_hz - count) <= _RATE_TOLERANCE * count
        return fits and count == self._count

    def _resume(self, frame: Frame, span_s: float, arrived_at: float, *, continues: bool) -> None:
        """Mark the gap before the frame: by the stamps if the host's clock bears them out."""
        timeline = self._timeline
        length_s = (len(frame.samples) - 1) * self._period_s
        ahead_s = span_s - (arrived_at - self._arrived_at)
        stamps_hold = continues or (span_s > 0 and -_HOST_JITTER_S < ahead_s < _LARGEST_LEAP_S)
        if stamps_hold:
            first_t, reason = self._stream_t(frame) - length_s, "lost packets"
        else:
            first_t = timeline.expected_t(arrived_at) - length_s - self._period_s
            reason = "the strap's clock jumped"
            self._stamps_ns.clear()
        timeline.skip_to(first_t, timeline.silence_reason if timeline.interrupted else reason)
        shift_s = timeline.t + length_s - self._stream_t(frame)
        self._least_delay_s = self._least_delay_s - shift_s if stamps_hold else math.inf
        self._origin_ns, self._origin_t = frame.stamp_ns, timeline.t + length_s
        self._period_measured = continues

    def _watch_lag(self, arrived_at: float, last_t: float) -> None:
        delay_s = arrived_at - last_t
        allowance_s = _CLOCK_DRIFT * (arrived_at - self._arrived_at)
        self._least_delay_s = min(delay_s, self._least_delay_s + allowance_s)
        self.lag_s = delay_s - self._least_delay_s
