"""The heart rate that a bedside monitor shows."""

from bisect import bisect_right
from collections import deque

from dsp.beat import Beat

_INTERVALS = 12
_FEWEST_INTERVALS = 3
# At slow rates twelve intervals would hide a change for too long.
_SLOW_MS, _SLOW_INTERVALS = 1200.0, 4
_OLDEST_S = 15.0
_STALE_S = 4.0
_ORGANISED_INTERVALS, _SLOWEST_MS = 3, 3900.0


class HeartRate:
    """The mean of the last 12 trusted intervals, of any label, without the two extremes."""

    def __init__(self) -> None:
        self._t: deque[float] = deque(maxlen=_INTERVALS)
        self._rr_ms: deque[float] = deque(maxlen=_INTERVALS)
        self._unbroken = 0

    def add(self, beat: Beat) -> None:
        if beat.rr_ms is None or not beat.trusted:
            self._unbroken = 0
            return
        self._t.append(beat.t)
        self._rr_ms.append(beat.rr_ms)
        self._unbroken = self._unbroken + 1 if beat.rr_ms < _SLOWEST_MS else 0

    def is_organised(self, t: float) -> bool:
        """Several beats in a row have just been seen beyond doubt."""
        return self._unbroken >= _ORGANISED_INTERVALS and self._t[-1] >= t - _STALE_S

    def bpm(self, t: float) -> float | None:
        """None if the last trusted beat is over 4 s before `t`, or there are too few."""
        rr_ms = list(self._rr_ms)[bisect_right(self._t, t - _OLDEST_S) :]
        if len(rr_ms) < _FEWEST_INTERVALS or self._t[-1] < t - _STALE_S:
            return None
        if min(rr_ms[-_FEWEST_INTERVALS:]) > _SLOW_MS:
            rr_ms = rr_ms[-_SLOW_INTERVALS:]
        elif len(rr_ms) > _SLOW_INTERVALS:
            rr_ms = sorted(rr_ms)[1:-1]
        return 60_000 * len(rr_ms) / sum(rr_ms)
