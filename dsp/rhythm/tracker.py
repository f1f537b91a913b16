"""Gives each beat its rhythm: sinus, atrial fibrillation or paced. See docs/rhythm.md."""

import math
from collections import deque

from dsp.beat import Beat, Rhythm
from dsp.rhythm.fibrillation import Fibrillation

# After so long without a beat, what was known of the rhythm no longer holds.
_FORGET_S = 60.0
# Of the last beats, so many paced ones begin a paced rhythm, and so few end it.
_PACED_OF, _PACED_FROM, _PACED_UNTIL = 12, 8, 2


class RhythmTracker:
    """Causal, with no delay of its own. The result does not depend on how the beats are cut."""

    def __init__(self) -> None:
        self._fibrillation = Fibrillation()
        self._recently_paced: deque[bool] = deque(maxlen=_PACED_OF)
        self._paced = False
        self._last_t = -math.inf

    def feed(self, beats: list[Beat]) -> list[Beat]:
        """The same beats with `rhythm` set, and with `is_nn` cleared outside sinus rhythm."""
        if not beats:
            return beats
        tracked: list[Beat] = []
        start = 0
        for i, beat in enumerate(beats):
            if beat.t - self._last_t > _FORGET_S:
                tracked += self._track(beats[start:i])
                start = i
                self._fibrillation = Fibrillation()
                self._recently_paced.clear()
                self._paced = False
            self._last_t = beat.t
        return tracked + self._track(beats[start:])

    def _track(self, beats: list[Beat]) -> list[Beat]:
        tracked = []
        for beat, fibrillating in zip(beats, self._fibrillation.feed(beats), strict=True):
            # The cleaner's Q, which is `corrected`, is a beat set aside.
            if beat.trusted and not beat.corrected:
                self._recently_paced.append(beat.label == "Q")
                if self._paced or beat.label == "Q":
                    count = sum(self._recently_paced)
                    self._paced = count > _PACED_UNTIL if self._paced else count >= _PACED_FROM
            rhythm: Rhythm = "af" if fibrillating else "paced" if self._paced else "sinus"
            tracked.append(beat if rhythm == "sinus" else beat._replace(rhythm=rhythm, is_nn=False))
        return tracked
