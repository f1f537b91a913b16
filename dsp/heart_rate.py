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
_SURE_AFTER_DOUBT, _ANOTHER_RATE = 3, 1.5
_MOST_DOUBTS, _SCATTERED_INTERVALS = 3, 9


class HeartRate:
    """The mean of the last 12 trusted intervals, of any label, without the two extremes."""

    def __init__(self) -> None:
        self._t: deque[float] = deque(maxlen=_INTERVALS)
        self._rr_ms: deque[float] = deque(maxlen=_INTERVALS)
        self._doubts_t: deque[float] = deque(maxlen=_MOST_DOUBTS)
        self._unbroken = 0
        self._is_borne_out = False

    def add(self, beat: Beat) -> None:
        if beat.rr_ms is None or not beat.trusted:
            self._unbroken = 0
            if beat.rr_ms:
                self._doubts_t.append(beat.t)
            return
        goes_on = self._is_borne_out and beat.t - self._t[-1] <= _STALE_S
        self._t.append(beat.t)
        self._rr_ms.append(beat.rr_ms)
        self._unbroken = self._unbroken + 1 if beat.rr_ms < _SLOWEST_MS else 0
        self._is_borne_out = goes_on or self._begins(beat.t)
        if self._unbroken == _SURE_AFTER_DOUBT and len(self._doubts_t) == _MOST_DOUBTS:
            self._drop_another_rate()

    def _drop_another_rate(self) -> None:
        """What came before a run of doubtful beats, at quite another rate, was often artefact."""
        rr_ms, older = list(self._rr_ms), len(self._t) - _SURE_AFTER_DOUBT
        if older < 1 or self._t[older - 1] > self._doubts_t[0]:
            return
        before_ms, since_ms = sum(rr_ms[:older]) / older, rr_ms[older:]
        if min(since_ms) > _ANOTHER_RATE * before_ms or _ANOTHER_RATE * max(since_ms) < before_ms:
            for _ in range(older):
                self._t.popleft()
                self._rr_ms.popleft()

    def _begins(self, t: float) -> bool:
        """Noise alone gives a few likely beats among doubtful ones, so doubts ask more proof."""
        doubts, trusted = (
            len(times) - bisect_right(times, t - _OLDEST_S) for times in (self._doubts_t, self._t)
        )
        if not doubts:
            return trusted >= _FEWEST_INTERVALS
        return self._unbroken >= _FEWEST_INTERVALS + doubts or trusted >= _SCATTERED_INTERVALS

    def is_organised(self, t: float) -> bool:
        """Several beats in a row have just been seen beyond doubt."""
        return self._unbroken >= _ORGANISED_INTERVALS and self._t[-1] >= t - _STALE_S

    def bpm(self, t: float) -> float | None:
        """None if the last trusted beat is over 4 s before `t`, or there are too few."""
        rr_ms = list(self._rr_ms)[bisect_right(self._t, t - _OLDEST_S) :]
        if not self._is_borne_out or len(rr_ms) < _FEWEST_INTERVALS or self._t[-1] < t - _STALE_S:
            return None
        if min(rr_ms[-_FEWEST_INTERVALS:]) > _SLOW_MS:
            rr_ms = rr_ms[-_SLOW_INTERVALS:]
        elif len(rr_ms) > _SLOW_INTERVALS:
            rr_ms = sorted(rr_ms)[1:-1]
        return 60_000 * len(rr_ms) / sum(rr_ms)
