"""Gives each beat its rhythm: sinus, atrial fibrillation or paced. See docs/reference/rhythm.md."""

import itertools
import math

import numpy as np
from numpy.typing import NDArray

from dsp.beat import Beat
from dsp.beat_rows import BeatRows, as_rows
from dsp.rhythm.fibrillation import Fibrillation

# After so long without a beat, what was known of the rhythm no longer holds.
_FORGET_S = 60.0
# Of the last beats, so many paced ones begin a paced rhythm, and so few end it.
_PACED_OF, _PACED_FROM, _PACED_UNTIL = 12, 8, 2


class RhythmTracker:
    """Causal, with no delay of its own. The result does not depend on how the beats are cut."""

    def __init__(self) -> None:
        self._last_t = -math.inf
        self._forget()

    def feed(self, beats: list[Beat]) -> list[Beat]:
        """The same beats with `rhythm` set, and with `is_nn` cleared outside sinus rhythm."""
        if not beats:
            return beats
        rows = as_rows(beats)
        rows["rhythm"] = "sinus"
        self.mark(rows)
        return [
            beat if rhythm == "sinus" else beat._replace(rhythm=rhythm, is_nn=False)
            for beat, rhythm in zip(beats, rows["rhythm"].tolist(), strict=True)
        ]

    def mark(self, rows: BeatRows) -> None:
        """The same, in place."""
        t = rows["t"]
        if not len(t):
            return
        starts = [0] * bool(t[0] - self._last_t > _FORGET_S)
        starts += ((t[1:] - t[:-1] > _FORGET_S).nonzero()[0] + 1).tolist()
        self._last_t = float(t[-1])
        for number, (start, stop) in enumerate(itertools.pairwise([0, *starts, len(t)])):
            if number:
                self._forget()
            if stop > start:
                self._mark(rows[start:stop])

    def _forget(self) -> None:
        self._fibrillation = Fibrillation()
        self._recently_paced = np.zeros(_PACED_OF, np.bool_)
        self._paced = False

    def _mark(self, rows: BeatRows) -> None:
        verdicts = {"paced": self._follow_pacing(rows), "af": self._fibrillation.feed(rows)}
        for rhythm, holds in verdicts.items():
            if holds is not None and holds.any():
                rows["rhythm"][holds] = rhythm
                rows["is_nn"][holds], rows["nn_chance"][holds] = False, np.nan

    def _follow_pacing(self, rows: BeatRows) -> NDArray[np.bool_] | None:
        """None if no beat is in a paced rhythm."""
        # The cleaner's Q, which is `corrected`, is a beat set aside.
        counts = rows["trusted"] & ~rows["corrected"]
        is_q = np.concatenate([self._recently_paced, rows["label"][counts] == "Q"])
        self._recently_paced = is_q[-_PACED_OF:]
        if not (self._paced or is_q.any()):
            return None
        so_far = np.cumsum(is_q)
        paced = so_far[_PACED_OF:] - so_far[:-_PACED_OF]
        turns = np.append(True, (paced >= _PACED_FROM) | (paced <= _PACED_UNTIL))
        states = np.append(self._paced, paced >= _PACED_FROM)[turns][np.cumsum(turns) - 1]
        self._paced = bool(states[-1])
        return np.asarray(states[np.cumsum(counts)])
