"""Times a recorder's samples by counting them."""

import math

import numpy as np

from drivers.serial_port.decoder import Run
from drivers.serial_port.rate import RateMeter
from drivers.stream import EcgChunk, EcgLayout
from drivers.timeline import Timeline

# Adapters and the host delay bytes by this much, so a shorter silence proves no loss.
_JITTER_S = 0.25
_LARGEST_LEAP_S = 10.0
_TICK_S = 0.015


class SampleClock:
    """For one connection. Samples lie on multiples of the period across connections too."""

    def __init__(self, timeline: Timeline, fs_hz: float, modulus: int, rate: RateMeter) -> None:
        self._rate = rate
        self._timeline = timeline
        self._fs_hz = fs_hz
        self._modulus = modulus
        self._next: int | None = None
        self._layout: EcgLayout | None = None

    def place(self, runs: list[Run], arrived_at: float) -> None:
        """`runs` came together, the last of them at `arrived_at`."""
        timeline, fs_hz = self._timeline, self._fs_hz
        silence_s = timeline.silence_s(arrived_at)
        batch_s = sum(len(run.samples_mv) for run in runs) / fs_hz
        if timeline.owed_s and silence_s > _TICK_S and batch_s < 2 * silence_s:
            # The system's buffer has given all that it kept while this program stood still.
            timeline.interrupt("lost frames")
        # A wide counter that starts afresh would otherwise pass for a loss of hours.
        most_lost = (silence_s + timeline.owed_s + _LARGEST_LEAP_S) * fs_hz
        losses = [run.lost if run.lost <= most_lost else None for run in runs]
        accounted = sum(filter(None, losses)) + sum(len(run.samples_mv) for run in runs)
        expected = timeline.expected_t(arrived_at) * fs_hz - accounted
        if self._next is None:
            self._next = max(round(expected), 0)
        unexplained = expected - self._next
        for run, lost in zip(runs, losses, strict=True):
            first = self._next + (1 if lost is None else lost)
            broken = timeline.interrupted
            if (run.resynced or timeline.interrupted) and unexplained > _JITTER_S * fs_hz:
                # The counter knows the loss but for whole turns, which the host's clock tells.
                turn = 1 if lost is None else self._modulus
                first += turn * round(unexplained / turn)
                unexplained, broken = 0, True
            if broken:
                self._rate.restart(silence_s)
            if timeline.interrupted:
                first = max(first, math.ceil(timeline.t * fs_hz - 1e-3))
            if first > self._next or timeline.interrupted:
                reason = timeline.silence_reason if timeline.interrupted else "lost frames"
                timeline.skip_to(first / fs_hz, reason)
            elif self._layout is not None and run.layout is not self._layout:
                timeline.skip_to(timeline.t, "change of format")
            self._next, self._layout = first + len(run.samples_mv), run.layout
            t = np.arange(first, self._next) / fs_hz
            t[0] = max(t[0], timeline.t)
            timeline.add(EcgChunk(t, run.samples_mv, run.layout), self._next / fs_hz, arrived_at)
            for chunk in run.news:
                timeline.emit(chunk)
        timeline.silence_reason = "no data"
        self._rate.add(timeline.t, arrived_at)
