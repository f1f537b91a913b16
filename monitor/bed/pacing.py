"""What follows for the beats when a patient is marked as paced at the bed."""

import statistics
from bisect import bisect_right
from collections import deque
from typing import Self

from drivers.recording.reader import Recording
from drivers.stream import StoredStream
from dsp.beat import Beat

_INTERVALS = 5
_ON_TIME, _FASTEST_MS = 0.9, 600.0


class Pacing:
    """A pacemaker's spikes are often filtered away, and then its beats look ventricular."""

    def __init__(self) -> None:
        self._changes_t: list[float] = []
        self._rr_ms: deque[float] = deque(maxlen=_INTERVALS)

    @classmethod
    def recorded_in(cls, stored: StoredStream) -> Self | None:
        """None for a file that no bed made."""
        if not isinstance(stored, Recording):
            return None
        pacing = cls()
        for event in stored.events("setup"):
            pacing.set(event["t"], paced=event["paced"])
        return pacing

    def set(self, t: float, *, paced: bool) -> None:
        """It holds from `t` on, whatever was set for later."""
        del self._changes_t[bisect_right(self._changes_t, t) :]
        if paced != len(self._changes_t) % 2:
            self._changes_t.append(t)

    def holds_at(self, t: float) -> bool:
        return bool(bisect_right(self._changes_t, t) % 2)

    def marked(self, beats: list[Beat]) -> list[Beat]:
        if not self._changes_t:
            return beats
        return [self._marked(beat) if self.holds_at(beat.t) else beat for beat in beats]

    def _marked(self, beat: Beat) -> Beat:
        self._rr_ms.append(rr_ms := beat.rr_ms or _FASTEST_MS)
        on_time = rr_ms >= max(_ON_TIME * statistics.median(self._rr_ms), _FASTEST_MS)
        return beat._replace(
            label="Q" if beat.label == "V" and on_time else beat.label,
            rhythm="af" if beat.rhythm == "af" else "paced",
            is_nn=False,
        )
