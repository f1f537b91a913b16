"""Puts a strap's intervals on the timeline.

Its packets carry neither a counter nor a time, so a loss shows only in when they arrive.
"""

import statistics
from collections import deque

import numpy as np

from drivers.bluetooth.heart_rate import Measurement
from drivers.stream import IntervalChunk
from drivers.timeline import Timeline

_USUAL_PERIOD_S = 1.0
# Keeps the jitter of a busy host from looking like loss, where packets come in quick succession.
_SHORTEST_PERIOD_S = 0.4
_JITTER_S = 0.25
# Beyond the wait for the next packet, intervals may fall this far behind the host's clock.
_SLACK_S = 1.5
_LOST = "lost packets"


class IntervalTrack:
    """For one unbroken use of the intervals; the first of them follows a gap."""

    def __init__(self, timeline: Timeline) -> None:
        self._timeline = timeline
        self._previous: Measurement | None = None
        self._previous_at = 0.0
        self._spacings_s: deque[float] = deque([_USUAL_PERIOD_S] * 3, maxlen=9)
        self._delays_s: deque[float] = deque(maxlen=60)
        # The packets since a late one, until it is clear whether others were lost before it.
        self._held: list[tuple[Measurement, float]] = []
        self._on_time_at = 0.0

    def feed(self, packet: Measurement | None, arrived_at: float) -> None:
        """None stands for a packet that could not be read."""
        if packet is None or packet.contact is False or 0 in packet.rr_ms:
            self._release(lost=True)
            no_contact = packet is not None and packet.contact is False
            self._timeline.interrupt("no skin contact" if no_contact else _LOST)
            self._previous = None
            return
        if self._previous is None:
            self._place([(packet, arrived_at)])
        elif self._is_repeat(packet, arrived_at):
            return
        else:
            self._judge(packet, arrived_at)
        self._previous, self._previous_at = packet, arrived_at

    @property
    def _period_s(self) -> float:
        return max(statistics.median(self._spacings_s), _SHORTEST_PERIOD_S)

    def _is_repeat(self, packet: Measurement, arrived_at: float) -> bool:
        """A steady heart repeats its intervals too, but not at once after a punctual packet."""
        punctual = not self._held and self._spacings_s[-1] > self._period_s / 2
        at_once = arrived_at - self._previous_at < self._period_s / 5
        return packet == self._previous and punctual and at_once

    def _judge(self, packet: Measurement, arrived_at: float) -> None:
        spacing_s, period_s = arrived_at - self._previous_at, self._period_s
        self._spacings_s.append(spacing_s)
        if not self._held:
            # Some straps send a packet at each beat, and so are late by just a long interval.
            own_beat = len(packet.rr_ms) == 1 and packet.rr_ms[0] / 1000 > spacing_s - _JITTER_S
            if spacing_s < 1.5 * period_s or own_beat:
                self._place([(packet, arrived_at)])
            else:
                self._held, self._on_time_at = [(packet, arrived_at)], self._previous_at
            return
        self._held.append((packet, arrived_at))
        missing = (arrived_at - self._on_time_at) / period_s - len(self._held)
        if missing < 0.5:
            self._release(lost=False)
        elif spacing_s > 1.5 * period_s:  # Late again: the doubt passes on to this packet.
            self._held.pop()
            self._release(lost=True)
            self._held, self._on_time_at = [(packet, arrived_at)], self._previous_at
        elif spacing_s > period_s / 2:
            self._release(lost=True)

    def _release(self, *, lost: bool) -> None:
        held, self._held = self._held, []
        if held and lost:
            self._timeline.interrupt(_LOST)
        if held:
            self._place(held)

    def _place(self, packets: list[tuple[Measurement, float]]) -> None:
        rr_ms = np.array([rr_ms for packet, _ in packets for rr_ms in packet.rr_ms])
        if not len(rr_ms):
            return
        timeline, arrived_at = self._timeline, packets[-1][1]
        elapsed_s = np.cumsum(rr_ms) / 1000
        delay_s = arrived_at - timeline.t - elapsed_s[-1]
        # A strap that loses the heartbeat sends punctual packets, and leaves intervals out.
        skipped = not self._delays_s or delay_s - min(self._delays_s) > self._period_s + _SLACK_S
        if skipped or timeline.interrupted:
            reason = timeline.silence_reason if timeline.interrupted else "no intervals"
            timeline.skip_to(timeline.expected_t(arrived_at) - float(elapsed_s[-1]), reason)
            self._delays_s.clear()
        t = timeline.t + elapsed_s
        self._delays_s.append(arrived_at - t[-1])
        timeline.add(IntervalChunk(t, rr_ms), float(t[-1]), arrived_at)
        timeline.silence_reason = "no intervals"
