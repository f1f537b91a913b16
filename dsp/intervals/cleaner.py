"""Beats from intervals alone, with missed, extra and ectopic ones corrected as they come."""

import functools
import itertools
import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dsp.aligned import aligned_zeros, shipped_weights
from dsp.beat import Beat, Revision
from dsp.beat_rows import BeatRows, as_beats, joined, rows_at
from kernels.intervals import judge
from kernels.network import HINDSIGHT_STEPS

_SHORTEST_POSSIBLE_MS = 1e-3
# Adding or dropping a beat changes the heart rate and cannot be taken back.
_SURE_OF_FAULT = 0.7
_WORTH_TELLING = 0.02
_FORGET_S = 60.0
Floats = NDArray[np.float64]
# Rows of a beat's time, its chance of being NN, and whether it is early. A time of NaN is no beat.
_NO_VERDICTS = np.full((3, HINDSIGHT_STEPS), np.nan)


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
        self._pending_t = self._pending_ms = np.zeros(0)
        self._merged_ms = 0.0
        self._in_run = False
        self._settled_t = -math.inf
        self._revisable = _NO_VERDICTS
        self._revisions: list[Floats] = []
        """As `_revisable`, under a row of the times from which they hold."""

    @property
    def settled_t(self) -> float:
        """No beat at or before this time is still to come."""
        return self._settled_t

    def feed(self, t: Floats, rr_ms: Floats) -> list[Beat]:
        """Take consecutive intervals, each with the time of its last beat."""
        return as_beats(self.feed_rows(t, rr_ms))

    def flush(self) -> list[Beat]:
        """Decide what is pending, at a gap or the end. The next `feed` starts a new run."""
        return as_beats(self.flush_rows())

    def take_revisions(self) -> list[Revision]:
        """Second verdicts made since the last call."""
        if not self._revisions:
            return []
        return [
            Revision(known_t, t, "Q" if is_early else "N", chance, chance <= 0.5)
            for known_t, t, chance, is_early in self._take_revisions().T.tolist()
        ]

    def revise(self, rows: BeatRows) -> None:
        """Apply them in place, to rows that hold every beat given since the last call."""
        _, t, chance, is_early = self._take_revisions()
        at = rows["t"].searchsorted(t)
        rows["label"][at] = np.where(is_early, "Q", "N")
        is_open = ~np.isnan(rows["nn_chance"][at])
        at, chance = at[is_open], chance[is_open]
        rows["is_nn"][at], rows["corrected"][at] = chance > 0.5, chance <= 0.5
        rows["nn_chance"][at] = chance

    def feed_rows(self, t: Floats, rr_ms: Floats) -> BeatRows:
        if len(t) != len(rr_ms):
            raise ValueError("Each interval needs one time.")
        latest_t = self._pending_t[-1] if len(self._pending_t) else self._settled_t
        is_sound = (rr_ms > _SHORTEST_POSSIBLE_MS) & (rr_ms < math.inf) & (t < math.inf)
        reached_t = np.maximum.accumulate(np.append(latest_t, np.where(is_sound, t, -math.inf)))
        faults = (~(is_sound & (t > reached_t[:-1]))).nonzero()[0].tolist()
        parts = []
        for fault, stop in itertools.pairwise([-1, *faults, len(t)]):
            parts += [self.flush_rows()] if fault >= 0 else []
            parts += self._take(t[fault + 1 : stop], rr_ms[fault + 1 : stop])
        return joined([*parts, self._decide(len(self._pending_t) - judge.LOOKAHEAD)])

    def flush_rows(self) -> BeatRows:
        rows = self._decide(len(self._pending_t))
        if self._in_run:
            _, in_hindsight = self._judge(np.zeros(HINDSIGHT_STEPS), HINDSIGHT_STEPS)
            self._revise(_NO_VERDICTS, in_hindsight, np.full(HINDSIGHT_STEPS, self._settled_t))
        self._in_run = False
        return rows

    def _take(self, t: Floats, rr_ms: Floats) -> list[BeatRows]:
        """Return the first beat of a run, if these begin one."""
        firsts = []
        if len(t) and not self._in_run:
            self._in_run = True
            start_t, seen_t = float(t[0] - rr_ms[0] / 1000), t[0]
            if start_t - self._settled_t > _FORGET_S:
                self._state[:] = np.zeros(1, judge.STATE)
            if start_t <= self._settled_t + 1e-6:
                # The run starts at a beat already given, so this beat must carry the break.
                start_t, t, rr_ms = float(t[0]), t[1:], rr_ms[1:]
            self._settled_t = start_t
            firsts.append(rows_at(np.array([start_t])))
            firsts[0]["seen_t"] = seen_t
        self._pending_t = np.concatenate([self._pending_t, t])
        self._pending_ms = np.concatenate([self._pending_ms, rr_ms])
        return firsts

    def _judge(self, rr_ms: Floats, count: int) -> Floats:
        """The chance of each verdict: on these intervals, and in hindsight on earlier ones."""
        chances = np.empty((2, count, judge.VERDICTS))
        judge.judge(self._state, trained_weights(), rr_ms, chances[0], chances[1])
        return chances.round(3, chances)

    def _decide(self, count: int) -> BeatRows:
        if count <= 0:
            return rows_at(np.zeros(0))
        chances, in_hindsight = self._judge(self._pending_ms, count)
        t, rr_ms = self._pending_t[:count], self._pending_ms[:count]
        rows = rows_at(t, rr_ms)
        chance, is_early = chances[:, judge.NORMAL], _is_early(chances)
        rows["is_nn"], rows["corrected"], rows["nn_chance"] = chance > 0.5, chance <= 0.5, chance
        rows["label"][is_early] = "Q"
        faults = self._mend(rows, chances)
        self._revise(np.array([t, rows["nn_chance"], is_early]), in_hindsight, rows["t"])
        self._settled_t = float(rows["t"][-1])
        self._pending_t, self._pending_ms = self._pending_t[count:], self._pending_ms[count:]
        if not faults:
            return rows
        parts: list[BeatRows] = []
        start = 0
        for row, added in faults.items():
            parts += rows[start:row], added
            start = row + (len(added) == 0)
        return joined([*parts, rows[start:]])

    def _mend(self, rows: BeatRows, chances: Floats) -> dict[int, BeatRows]:
        """Settle the faulty rows. By row, return a beat to put before it, or none to drop it."""
        is_extra, is_missed = (chances[:, [judge.EXTRA, judge.MISSED]] > _SURE_OF_FAULT).T
        is_possible = (rows["rr_ms"] >= judge.SHORTEST_MS) & (rows["rr_ms"] <= judge.LONGEST_MS)
        is_suspect = is_extra | is_missed | ~is_possible
        is_suspect[1:] |= is_extra[:-1]
        is_suspect[0] |= self._merged_ms > 0
        faults = {}
        for i in is_suspect.nonzero()[0].tolist():
            rr_ms, *ahead_ms = self._pending_ms[i : i + 1 + judge.LOOKAHEAD].tolist()
            before_t, label = rows["t"][i - 1] if i else self._settled_t, "N"
            if self._merged_ms:
                rr_ms, self._merged_ms = self._merged_ms + rr_ms, 0.0
            elif is_extra[i] and _is_split(rr_ms, ahead_ms):
                self._merged_ms, faults[i] = rr_ms, rows[:0]
            elif not is_possible[i]:
                label = "Q" if rr_ms < judge.SHORTEST_MS else "N"
            elif is_missed[i] and _is_alone(rr_ms, ahead_ms):
                rr_ms /= 2
                added = faults[i] = rows_at((before_t + rows["t"][i : i + 1]) / 2, rr_ms)
                added["seen_t"], added["label"], added["corrected"] = rows["t"][i], "Q", True
            else:
                continue
            rows[["label", "rr_ms", "is_nn", "corrected", "nn_chance"]][i] = (
                label,
                rr_ms,
                False,
                True,
                np.nan,
            )
        return faults

    def _take_revisions(self) -> Floats:
        revisions, self._revisions = self._revisions, []
        return np.concatenate([np.zeros((4, 0)), *revisions], axis=1)

    def _revise(self, newest: Floats, chances: Floats, known_t: Floats) -> None:
        verdicts = np.concatenate([self._revisable, newest], axis=1)
        (t, before, was_early), self._revisable = np.split(verdicts, [len(chances)], axis=1)
        chance, is_early = chances[:, judge.NORMAL], _is_early(chances)
        is_turned = (is_early != was_early) | ((chance > 0.5) != (before > 0.5))
        is_told = (np.abs(chance - before) > _WORTH_TELLING) | (is_turned & ~np.isnan(before))
        if is_told.any():
            self._revisions.append(np.array([known_t, t, chance, is_early], float)[:, is_told])


def _is_split(rr_ms: float, ahead_ms: list[float]) -> bool:
    """Two early beats and their pause are a couplet, not a false beat."""
    return bool(ahead_ms) and ahead_ms[-1] < 1.3 * (rr_ms + ahead_ms[0])


def _is_alone(rr_ms: float, ahead_ms: list[float]) -> bool:
    """A rate that stays halved may be heart block, which must never be filled in."""
    return min(ahead_ms, default=0.0) < 0.75 * rr_ms


def _is_early(chances: Floats) -> NDArray[np.bool_]:
    # Timing alone cannot tell a ventricular beat from a supraventricular one.
    return chances[:, judge.EARLY] > 0.5
