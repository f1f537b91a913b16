"""The times of ECG samples, from stamps that may be exact, rounded, late or shared by a packet."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from drivers.files.chunking import MAX_GAP_S
from drivers.stream import FloatArray, Gap

_ROUGH_LAG_ROWS = 2000
_EXACT_JITTER = 0.02
_NO_SAMPLES = "no samples in the file"


@dataclass(frozen=True)
class Cadence:
    """What the first stamps of a column tell, in their own unit."""

    period: float
    jitter: float
    """How far from its place by count a stamp is apt to lie."""

    @property
    def is_exact(self) -> bool:
        return self.jitter <= _EXACT_JITTER * self.period

    def scaled(self, factor: float) -> "Cadence":
        return Cadence(self.period * factor, self.jitter * factor)


def measure(stamps: FloatArray) -> Cadence | None:
    """None if the stamps do not advance."""
    lag = min(_ROUGH_LAG_ROWS, max(1, len(stamps) // 4))
    rough = float(np.median(stamps[lag:] - stamps[:-lag])) / lag if len(stamps) > 1 else 0.0
    rows = _packet_starts(np.diff(stamps, prepend=-np.inf), rough)
    if rough <= 0 or len(rows) < 2:
        return None
    if len(rows) > 3 and rows[1] < rows[2] - rows[1]:
        rows = rows[1:]  # The file began within a packet.
    periods = np.diff(stamps[rows]) / np.diff(rows)
    excess = np.diff(stamps[rows]) - np.diff(rows) * np.median(periods)
    jitter = float(np.percentile(np.abs(excess), 90, method="lower"))
    breaks = np.flatnonzero(np.abs(excess) > _tolerance(Cadence(float(np.median(periods)), jitter)))
    run = max(np.split(rows, breaks + 1), key=len)
    if len(run) < 2:
        return None
    period = float(np.polyfit(run - run[0], stamps[run] - stamps[run[0]], 1)[0])
    if (packet := float(np.median(np.diff(rows)))) > 1:
        jitter = max(jitter, packet * period / 8)
    return Cadence(period, jitter) if period > 0 else None


def _packet_starts(steps: FloatArray, period: float) -> np.ndarray:
    return np.flatnonzero(np.abs(steps) > 0.25 * period)


def _tolerance(cadence: Cadence) -> float:
    return max(0.75 * cadence.period, 4 * cadence.jitter)


class SampleClock:
    """Exact stamps become the times. Others only show gaps, between which samples are counted."""

    def __init__(self, cadence: Cadence, fs_hz: float) -> None:
        self._cadence = cadence
        self._fs_hz = fs_hz
        self._last_stamp: float | None = None
        self._packet = (0, 0.0)
        """The row and stamp at which the latest packet began."""
        self._run = (0, 0.0, 0.0)
        """The row, stamp and stream time at which the samples since the last gap began."""
        self._rows = 0
        self._next_t = 0.0

    def runs(self, stamps: FloatArray) -> Iterator[tuple[slice, FloatArray] | Gap]:
        """The gaps in the next block of rows, and between them the rows and their times."""
        if self._last_stamp is None:
            self._last_stamp = float(stamps[0]) - self._cadence.period
            self._packet = (-1, self._last_stamp)
            self._run = (0, float(stamps[0]), 0.0)
        leaps = self._leaps(stamps)
        for start, stop in itertools.pairwise(sorted({0, *leaps, len(stamps)})):
            if start in leaps and (gap := self._restart(start, float(stamps[start]), leaps[start])):
                yield gap
            row, stamp, run_t = self._run
            if self._cadence.is_exact:
                t = run_t + (stamps[start:stop] - stamp)
            else:
                t = run_t + (np.arange(start, stop) + self._rows - row) / self._fs_hz
            self._next_t = float(t[-1]) + 1 / self._fs_hz
            yield slice(start, stop), t
        self._rows += len(stamps)
        self._last_stamp = float(stamps[-1])

    def _leaps(self, stamps: FloatArray) -> dict[int, float]:
        """By row, how far the stamp is ahead of the count, where that is more than jitter."""
        steps = np.diff(stamps, prepend=self._last_stamp or 0.0)
        exact, period = self._cadence.is_exact, self._cadence.period
        rows = np.arange(len(stamps)) if exact else _packet_starts(steps, period)
        if not len(rows):
            return {}
        row, stamp = self._packet
        counts = np.diff(rows + self._rows, prepend=row)
        excess = np.diff(stamps[rows], prepend=stamp) - counts * period
        self._packet = (int(rows[-1]) + self._rows, float(stamps[rows[-1]]))
        # A stamp that is merely early follows one that was late; only a step back is a break.
        leaps = (excess > _tolerance(self._cadence)) | (steps[rows] <= (0 if exact else -1))
        if self._rows == 0 and not exact:
            leaps[:2] = False  # The file may begin within a packet.
        return dict(zip(rows[leaps].tolist(), excess[leaps].tolist(), strict=True))

    def _restart(self, start: int, stamp: float, excess_s: float) -> Gap | None:
        _, run_stamp, run_t = self._run
        lag_s = run_t + stamp - run_stamp - self._next_t
        if excess_s > 0 and lag_s <= _tolerance(self._cadence):
            return None  # The stamps had run behind the count, and have caught up.
        lost_s = min(excess_s, lag_s) if 0 < excess_s <= MAX_GAP_S else 0.0
        self._run = (self._rows + start, stamp, self._next_t + lost_s)
        return Gap(self._next_t, self._next_t + lost_s, _NO_SAMPLES)
