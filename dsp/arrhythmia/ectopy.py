"""Follows the ectopic beats of the lead in use, second by second."""

from collections import deque
from collections.abc import Sequence

from dsp.arrhythmia.patterns import Pattern, Patterns
from dsp.beat import Beat

_STALE_S = 4
# These may yet become a longer run, so they count only once they have ended.
_BEGINNINGS = "couplet", "nsvt", "vt", "slow_run"


class Ectopy:
    def __init__(self) -> None:
        self.ended: list[Pattern] = []
        """In the latest second."""
        self._patterns = Patterns(0.0, 0.0)
        self._ventricular_t: deque[float] = deque()
        self._beat_t = 0.0

    @property
    def ventricular_per_min(self) -> int:
        return len(self._ventricular_t)

    def see(
        self, end_t: int, beats: Sequence[Beat], vt_bpm: float, svt_bpm: float
    ) -> list[Pattern]:
        """The patterns that are present in a second. `beats` are its own."""
        patterns, self.ended = self._patterns, []
        patterns.vt_bpm, patterns.svt_bpm = vt_bpm, svt_bpm
        for beat in beats:
            self._beat_t, in_af = beat.t, beat.rhythm == "af"
            self.ended += patterns.add(
                beat.t, beat.label, beat.rr_ms, trusted=beat.trusted, in_af=in_af
            )
            if beat.label == "V" and beat.trusted:
                self._ventricular_t.append(beat.t)
        while self._ventricular_t and self._ventricular_t[0] <= end_t - 60:
            self._ventricular_t.popleft()
        if end_t - self._beat_t > _STALE_S:
            self.ended += patterns.finish()
        return self.ended + [each for each in patterns.ongoing if each.name not in _BEGINNINGS]
