"""A line that comes to life. An amplifier that settles can ring like a fast heart."""

import math
from collections import deque
from collections.abc import Sequence

from dsp.beat import Beat
from dsp.beats.quality import LeadSecond

WAKING_S, PLAIN_BEATS = 10, 4
JOLT_S, _STUNNED_SHARE = 4, 0.05
_CONVINCING_BEATS, _USUAL_RINGING_MS, _SLOWEST_RINGING_MS = 8, 300.0, 600.0


def is_silent(seconds: Sequence[LeadSecond]) -> bool:
    """The last of the latest `JOLT_S` seconds is flat, or as good as flat after a jolt."""
    last = seconds[-1]
    return last.quality == "flat" or (
        not any(second.beats for second in reversed(seconds))
        and last.size_mv < _STUNNED_SHARE * max(second.size_mv for second in seconds)
    )


class Waking:
    """Of one lead, from a silent second until plain beats are seen or the ringing is over."""

    def __init__(self) -> None:
        self._seconds: deque[LeadSecond] = deque(maxlen=JOLT_S)
        self._until_t = self._believed_t = -math.inf
        self._plain = self._believed = 0

    def see_second(self, end_t: float, second: LeadSecond) -> None:
        self._seconds.append(second)
        if is_silent(self._seconds):
            self._until_t, self._plain = end_t + WAKING_S, 0
            if end_t - self._believed_t > WAKING_S:
                self._believed = 0

    def judged(self, beat: Beat, *, sure: bool) -> Beat:
        """Soon after a heart was seen, silence may be its pause, so what follows is trusted."""
        is_believed = beat.trusted
        if beat.t <= self._until_t:
            is_plain = _is_plain(beat, sure=sure)
            self._plain = self._plain + 1 if is_plain else 0
            if self._plain == PLAIN_BEATS:
                self._until_t = -math.inf
            is_believed &= is_plain
            is_trusted = is_believed or (beat.trusted and self._believed >= _CONVINCING_BEATS)
            beat = beat._replace(is_nn=False, trusted=is_trusted)
        if is_believed:
            self._believed, self._believed_t = self._believed + 1, beat.t
        return beat


def _is_plain(beat: Beat, *, sure: bool) -> bool:
    if beat.rr_ms is None:
        return sure
    if sure:
        return beat.rr_ms > _USUAL_RINGING_MS
    return beat.trusted and beat.rr_ms > _SLOWEST_RINGING_MS
