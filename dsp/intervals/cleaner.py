"""Beats from intervals alone, with missed, extra and ectopic ones corrected as they come."""

import functools
import math
from collections import deque
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dsp.aligned import aligned_zeros, shipped_weights
from dsp.beat import Beat, Label, Revision
from kernels.intervals import judge
from kernels.network import HINDSIGHT_STEPS

_SHORTEST_POSSIBLE_MS = 1e-3
# Adding or dropping a beat changes the heart rate and cannot be taken back.
_SURE_OF_FAULT = 0.7
_WORTH_TELLING = 0.02
_FORGET_S = 60.0


@functools.cache
def trained_weights() -> NDArray[Any]:
    """`python -m training.train` makes them."""
    return shipped_weights("dsp.intervals", "network.npy")


class IntervalCleaner:
    """Gives beats two behind its input, and revises them some twenty later.

    No interval is made up for the indices: those around an ectopic or a missed beat are set aside.
    The result does not depend on how the input is cut.
    """

    def __init__(self) -> None:
        self._state = aligned_zeros(judge.STATE)
        self._pending_t: list[float] = []
        self._pending_ms: list[float] = []
        self._merged_ms = 0.0
        self._in_run = False
        self._settled_t = -math.inf
        self._revisable: deque[Beat | None] = deque([None] * HINDSIGHT_STEPS)
        self._revisions: list[Revision] = []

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
                if start_t - self._settled_t > _FORGET_S:
                    self._state[:] = np.zeros(1, judge.STATE)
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
        if not self._in_run:
            return []
        beats = self._decide(len(self._pending_t))
        for chances in self._judge([0.0] * HINDSIGHT_STEPS, HINDSIGHT_STEPS)[1]:
            self._revise(None, chances)
        self._in_run = False
        return beats

    def take_revisions(self) -> list[Revision]:
        """Second verdicts made since the last call."""
        revisions, self._revisions = self._revisions, []
        return revisions

    def _first_beat(self, t: float, seen_t: float) -> Beat:
        self._settled_t = t
        return Beat(t, seen_t, "N", None, False)

    def _judge(self, rr_ms: list[float], count: int) -> list[list[list[float]]]:
        """The chance of each verdict: on these intervals, and in hindsight on earlier ones."""
        chances = np.empty((2, count, judge.VERDICTS))
        judge.judge(self._state, trained_weights(), np.array(rr_ms), chances[0], chances[1])
        rounded: list[list[list[float]]] = chances.round(3).tolist()
        return rounded

    def _decide(self, count: int) -> list[Beat]:
        if count <= 0:
            return []
        beats = []
        firsts, seconds = self._judge(self._pending_ms, count)
        for i, (chances, in_hindsight) in enumerate(zip(firsts, seconds, strict=True)):
            t, revisable = self._pending_t[i], None
            rr_ms, *ahead_ms = self._pending_ms[i : i + 1 + judge.LOOKAHEAD]
            if self._merged_ms:
                beats.append(Beat(t, t, "N", self._merged_ms + rr_ms, False, True))
                self._merged_ms = 0.0
            elif chances[judge.EXTRA] > _SURE_OF_FAULT and _is_split(rr_ms, ahead_ms):
                self._merged_ms = rr_ms
            elif not judge.SHORTEST_MS <= rr_ms <= judge.LONGEST_MS:
                beats.append(
                    Beat(t, t, "Q" if rr_ms < judge.SHORTEST_MS else "N", rr_ms, False, True)
                )
            elif chances[judge.MISSED] > _SURE_OF_FAULT and _is_alone(rr_ms, ahead_ms):
                halfway_t = (self._settled_t + t) / 2
                beats.append(Beat(halfway_t, t, "Q", rr_ms / 2, False, True))
                beats.append(Beat(t, t, "N", rr_ms / 2, False, True))
            else:
                p = chances[judge.NORMAL]
                revisable = Beat(t, t, _label(chances), rr_ms, p > 0.5, p <= 0.5).with_chance(p)
                beats.append(revisable)
            self._settled_t = t
            self._revise(revisable, in_hindsight)
        del self._pending_t[:count], self._pending_ms[:count]
        return beats

    def _revise(self, newest: Beat | None, chances: list[float]) -> None:
        self._revisable.append(newest)
        beat, p = self._revisable.popleft(), chances[judge.NORMAL]
        if beat is None or beat.nn_chance is None:
            return
        label = _label(chances)
        if abs(p - beat.nn_chance) > _WORTH_TELLING or (label, p > 0.5) != (beat.label, beat.is_nn):
            self._revisions.append(Revision(self._settled_t, beat.t, label, p, p <= 0.5))


def _is_split(rr_ms: float, ahead_ms: list[float]) -> bool:
    """Two early beats and their pause are a couplet, not a false beat."""
    return bool(ahead_ms) and ahead_ms[-1] < 1.3 * (rr_ms + ahead_ms[0])


def _is_alone(rr_ms: float, ahead_ms: list[float]) -> bool:
    """A rate that stays halved may be heart block, which must never be filled in."""
    return min(ahead_ms, default=0.0) < 0.75 * rr_ms


def _label(chances: list[float]) -> Label:
    # Timing alone cannot tell a ventricular beat from a supraventricular one.
    return "Q" if chances[judge.EARLY] > 0.5 else "N"
