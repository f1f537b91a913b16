"""A bed whose patient is off the monitor."""

import math

from drivers.chunks import Signal, span
from drivers.stream import Gap
from dsp.beats.quality import Second
from monitor.bed.beats import BeatFinder
from monitor.bed.pacing import Pacing

REASON = "standby"
NOT_WATCHED = "not watched"
"""The reason of a gap in which the monitor itself stood still. Its middle has no events."""
_GAP_S = 1.0
_BACK_S, _AWAY_S = 15, 5
# Time enough to take the electrodes off.
_LEAVING_S = 120
_VENTRICULAR_CHANCE, _VENTRICULAR_S = 0.9, 6


class Standby:
    """Turns the signal into gaps, and watches it only for a heart that nobody announced."""

    def __init__(self, start_t: float, *, paced: bool) -> None:
        self.is_over = False
        """Set it, and the next signal closes the gap."""
        self.saw_heart = False
        pacing = Pacing()
        pacing.set(start_t, paced=paced)
        self._finder = BeatFinder(pacing)
        self._gap_t = self._heart_t = start_t
        self._wakes_from_t = start_t + _LEAVING_S
        self._heart_s = self._ventricular_s = 0

    def gap_for(self, chunk: Signal) -> Gap | None:
        """About one a second."""
        self._finder.feed(chunk)
        for second in self._finder.seconds:
            self._watch(second)
        end_t = round(span(chunk)[1], 6)
        if end_t - self._gap_t < _GAP_S and not self.is_over:
            return None
        reason = NOT_WATCHED if isinstance(chunk, Gap) and chunk.reason == NOT_WATCHED else REASON
        gap, self._gap_t = Gap(self._gap_t, max(end_t, self._gap_t), reason), end_t
        return gap

    def _watch(self, second: Second) -> None:
        is_ventricular = any(
            lead.tachycardia + lead.fibrillation > _VENTRICULAR_CHANCE for lead in second.leads
        )
        self._ventricular_s = self._ventricular_s + 1 if is_ventricular else 0
        if second.quality != "good" and not is_ventricular:
            return
        unseen_s, self._heart_t = second.end_t - self._heart_t, second.end_t
        if unseen_s > _AWAY_S:
            self._heart_s, self._wakes_from_t = 0, -math.inf
        self._heart_s += 1
        is_back = self._heart_s >= _BACK_S and second.end_t >= self._wakes_from_t
        if is_back or self._ventricular_s >= _VENTRICULAR_S:
            self.is_over = self.saw_heart = True
