"""The rate and the indices since the baseline began, for longer than a bed's state keeps them."""

import math
from collections import defaultdict
from collections.abc import Iterable

import numpy as np

from drivers.stream import FloatArray
from monitor.display.bed.baseline.rows import SUBJECTS
from monitor.display.state.bed import BedState

_STEP_S = 5.0
_MOST_POINTS = 1000
# Points further apart than this many steps are not joined.
_HOLE_STEPS = 3


class Series:
    """In bounded memory: its step doubles whenever it is full."""

    def __init__(self) -> None:
        self._points: list[tuple[float, float]] = []
        self._step_s = _STEP_S

    def extend(self, points: Iterable[tuple[float, float]]) -> None:
        """Those that it already has are passed over."""
        for t, value in points:
            if not self._points or t - self._points[-1][0] >= self._step_s:
                self._points.append((t, value))
        while len(self._points) > _MOST_POINTS:
            del self._points[1::2]
            self._step_s *= 2

    def line(self, breaks_t: Iterable[float]) -> FloatArray:
        """Times over values, with NaN at each of `breaks_t` and in each hole."""
        t, values = np.array(self._points).reshape(-1, 2).T
        holes = np.flatnonzero(np.diff(t) > _HOLE_STEPS * self._step_s) + 1
        at = np.union1d(holes, np.searchsorted(t, list(breaks_t), "right")).astype(int)
        at = at[at < len(t)]
        return np.array([np.insert(t, at, t[at]), np.insert(values, at, math.nan)])


class Course:
    def __init__(self, start_t: float) -> None:
        self.start_t = start_t
        self.gathered_t = -math.inf
        self.rate = Series()
        """Of the sinus beats in each step."""
        self.indices = {subject: Series() for subject in SUBJECTS}

    def gather(self, state: BedState) -> None:
        """Call at least once in as many minutes as the state keeps."""
        self.gathered_t = state.now_t
        self.rate.extend(point for point in _rates_bpm(state) if point[0] >= self.start_t)
        for (key, window), series in self.indices.items():
            series.extend(point for point in state.trend(window, key) if point[0] > self.start_t)


def _rates_bpm(state: BedState) -> list[tuple[float, float]]:
    """The newest step is left out, as more beats may yet fall in it."""
    steps: defaultdict[float, list[float]] = defaultdict(list)
    for beat in state.beats:
        if beat.nn and beat.rr_ms:
            steps[(beat.t // _STEP_S + 0.5) * _STEP_S].append(beat.rr_ms)
    return [(t, 60000 * len(rr_ms) / sum(rr_ms)) for t, rr_ms in steps.items()][:-1]
