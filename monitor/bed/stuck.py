"""A source that repeats one interval, as some straps do once they have lost the heart."""

# The steadiest of the public Holter days, timed to 8 ms, has 33 equal intervals in 20 s.
_SUSPECT_BEATS, _SUSPECT_S = 12, 20.0
_STUCK_BEATS, _STUCK_S = 40, 45.0


class Repeats:
    def __init__(self) -> None:
        self._rr_ms = 0.0
        self._count = 0

    def add(self, rr_ms: float) -> None:
        self._count = self._count + 1 if abs(rr_ms - self._rr_ms) < 1e-3 else 1
        self._rr_ms = rr_ms

    @property
    def is_suspect(self) -> bool:
        """Before a window could show an RMSSD of 0."""
        return self._count >= _SUSPECT_BEATS and self._count * self._rr_ms >= 1000 * _SUSPECT_S

    @property
    def is_stuck(self) -> bool:
        return self._count >= _STUCK_BEATS and self._count * self._rr_ms >= 1000 * _STUCK_S
