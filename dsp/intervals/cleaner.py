"""Beats from intervals alone, with missed, extra and ectopic ones corrected as they come."""

import math

import numpy as np
from numpy.typing import NDArray

from dsp.beat import Beat
from kernels.intervals import judge

_SHORTEST_POSSIBLE_MS = 1e-3


class IntervalCleaner:
    """A causal form of Lipponen and Tarvainen's correction (2019), two beats behind its input.

    No interval is made up for the indices: those around an ectopic or a missed beat are set aside.
    The result does not depend on how the input is cut.
    """

    def __init__(self) -> None:
        self._state = np.zeros(judge.N_STATE)
        self._history = np.full((2, judge.HISTORY), judge.PRIOR_CHANGE)
        self._pending_t: list[float] = []
        self._pending_ms: list[float] = []
        self._merged_ms = 0.0
        self._in_run = False
        self._settled_t = -math.inf

    @property
    def settled_t(self) -> float:
        """No beat at or before this time is still to come."""
        return self._settled_t

    def feed(self, t: NDArray[np.float64], rr_ms: NDArray[np.float64]) -> list[Beat]:
        """Take consecutive intervals, each with the time of its last beat."""
        beats = []
        for at, interval_ms in zip(t.tolist(), rr_ms.tolist(), strict=True):
            latest_t = self._pending_t[-1] if self._pending_t else self._settled_t
            if not (_SHORTEST_POSSIBLE_MS < interval_ms < math.inf and latest_t < at < math.inf):
                beats += self.flush()
                continue
            if not self._in_run:
                self._in_run = True
                start_t = at - interval_ms / 1000
                if start_t <= self._settled_t + 1e-6:
                    # The run starts at a beat already given, so this beat must carry the break.
                    beats.append(self._first_beat(at, at))
                    continue
                beats.append(self._first_beat(start_t, at))
            self._pending_t.append(at)
            self._pending_ms.append(interval_ms)
        return beats + self._decide(len(self._pending_t) - judge.LOOKAHEAD)

    def flush(self) -> list[Beat]:
        """Decide what is pending, at a gap or the end. The next `feed` starts a new run."""
        beats = self._decide(len(self._pending_t))
        # The history stays: the wearer's variability is the best guess for the next run too.
        self._state[:] = 0
        self._in_run = False
        return beats

    def _first_beat(self, t: float, seen_t: float) -> Beat:
        self._settled_t = t
        return Beat(t, seen_t, "N", None, False)

    def _decide(self, count: int) -> list[Beat]:
        if count <= 0:
            return []
        verdicts = judge.judge(np.array(self._pending_ms), count, self._state, self._history)
        beats = []
        for verdict, t, rr_ms in zip(
            verdicts.tolist(), self._pending_t, self._pending_ms, strict=False
        ):
            if verdict == judge.NORMAL:
                beats.append(Beat(t, t, "N", rr_ms, True))
            elif verdict == judge.EXTRA:
                self._merged_ms = rr_ms
            elif verdict == judge.MERGED:
                beats.append(Beat(t, t, "N", self._merged_ms + rr_ms, False, True))
            elif verdict == judge.MISSED:
                halfway_t = (self._settled_t + t) / 2
                beats.append(Beat(halfway_t, t, "Q", rr_ms / 2, False, True))
                beats.append(Beat(t, t, "N", rr_ms / 2, False, True))
            else:
                # Timing alone cannot tell a ventricular beat from a supraventricular one.
                beats.append(Beat(t, t, "Q" if verdict == judge.EARLY else "N", rr_ms, False, True))
            self._settled_t = t
        del self._pending_t[:count], self._pending_ms[:count]
        return beats
