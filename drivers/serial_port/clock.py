"""Times a recorder's samples by counting them."""

import math
from collections import deque

import numpy as np

from drivers.serial_port.decoder import Run
from drivers.stream import EcgChunk, EcgLayout
from drivers.timeline import Timeline

# Adapters and the host delay bytes by this much, so a shorter silence proves no loss.
_JITTER_S = 0.25
_LARGEST_LEAP_S = 10.0
_RATE_WINDOW_S = 4.0
_RATE_WINDOWS = 15
_RATE_TOLERANCE = 0.01


class SampleClock:
    """For one connection. Samples lie on multiples of the period across connections too."""

    def __init__(self, timeline: Timeline, fs_hz: float, modulus: int) -> None:
        self.rate = RateMeter(fs_hz)
        self._timeline = timeline
        self._fs_hz = fs_hz
        self._modulus = modulus
        self._next: int | None = None
        self._layout: EcgLayout | None = None

    def place(self, runs: list[Run], arrived_at: float) -> None:
        """`runs` came together, the last of them at `arrived_at`."""
        timeline, fs_hz = self._timeline, self._fs_hz
        # A wide counter that starts afresh would otherwise pass for a loss of hours.
        most_lost = (timeline.silence_s(arrived_at) + _LARGEST_LEAP_S) * fs_hz
        losses = [run.lost if run.lost <= most_lost else None for run in runs]
        accounted = sum(filter(None, losses)) + sum(len(run.samples_mv) for run in runs)
        expected = timeline.expected_t(arrived_at) * fs_hz - accounted
        if self._next is None:
            self._next = max(round(expected), 0)
        unexplained = expected - self._next
        for run, lost in zip(runs, losses, strict=True):
            first = self._next + (1 if lost is None else lost)
            if (run.resynced or timeline.interrupted) and unexplained > _JITTER_S * fs_hz:
                # The counter knows the loss but for whole turns, which the host's clock tells.
                turn = 1 if lost is None else self._modulus
                first += turn * round(unexplained / turn)
                unexplained = 0
                self.rate.restart()
            if timeline.interrupted:
                first = max(first, math.ceil(timeline.t * fs_hz - 1e-3))
                self.rate.restart()
            if first > self._next or timeline.interrupted:
                reason = timeline.silence_reason if timeline.interrupted else "lost frames"
                timeline.skip_to(first / fs_hz, reason)
            elif self._layout is not None and run.layout is not self._layout:
                timeline.skip_to(timeline.t, "change of format")
            self._next, self._layout = first + len(run.samples_mv), run.layout
            t = np.arange(first, self._next) / fs_hz
            t[0] = max(t[0], timeline.t)
            timeline.add(EcgChunk(t, run.samples_mv, run.layout), self._next / fs_hz, arrived_at)
        timeline.silence_reason = "no data"
        self.rate.add(timeline.t, arrived_at)


class RateMeter:
    """Compares the stream's time with the host's, at the promptest arrival of each window."""

    def __init__(self, fs_hz: float) -> None:
        self.wrong_hz: float | None = None
        """The measured rate, while it is clearly not the stated one."""
        self._fs_hz = fs_hz
        self._windows: deque[tuple[float, float]] = deque(maxlen=_RATE_WINDOWS)
        self._promptest: tuple[float, float] | None = None
        self._window_ends_at = 0.0

    def restart(self) -> None:
        self._windows.clear()
        self._promptest = None

    def add(self, t: float, arrived_at: float) -> None:
        if self._promptest and arrived_at >= self._window_ends_at:
            self._windows.append(self._promptest)
            self._promptest = None
            self._judge()
        arrival = (arrived_at - t, arrived_at)
        if self._promptest is None:
            self._window_ends_at = arrived_at + _RATE_WINDOW_S
        self._promptest = min(arrival, self._promptest or arrival)

    def _judge(self) -> None:
        """Go by the median slope, since an unnoticed loss is a step and not a rate."""
        delay_s, at = np.array(self._windows).T
        if len(at) < 3:
            return
        drift = float(np.median(np.diff(delay_s) / np.maximum(np.diff(at), 1e-3)))
        span_s = at[-1] - at[0]
        total_s = abs(delay_s[-1] - delay_s[0])
        if abs(drift) > _RATE_TOLERANCE and total_s > _RATE_TOLERANCE * span_s + _JITTER_S / 2:
            if self.wrong_hz is None:
                self.wrong_hz = self._fs_hz * (1 - drift)
        elif abs(drift) < _RATE_TOLERANCE / 2:
            self.wrong_hz = None
