"""Holds a table's time stamps against its intervals: they show gaps, or that it is misread."""

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from drivers.files.chunking import MAX_GAP_S
from drivers.files.table import roles
from drivers.files.table.cells import DAY_S
from drivers.files.table.structure import Column
from drivers.stream import FloatArray

_SCALES = (1.0, 1e-3, 1e-6, 1e-9, 60.0, 3600.0, DAY_S)
# Counters of 16 bits, the hands of a clock, and the end of summer time.
_WRAPS_S = (60.0, 64.0, 65.536, 3600.0, DAY_S)
_FEWEST, _ROWS = 6, 20
_LEAST_GAP_S, _CATCH_UP_ROWS, _SET_BACK_S = 0.2, 120, 60.0
_EXACT_S = 0.011
_MOST_OVER, _MOST_UNDER = 1.1, 1.25


class Agreement(NamedTuple):
    column: Column
    s_per_stamp: float
    gaps_s: FloatArray
    """Before each interval; NaN where there is none."""
    jitter_s: float
    spanned_s: float
    """By the stamps, without those gaps."""
    summed_s: float

    @property
    def is_overfull(self) -> bool:
        return self.summed_s > _MOST_OVER * self.spanned_s + self._slack_s

    @property
    def is_underfull(self) -> bool:
        return self.spanned_s > _MOST_UNDER * self.summed_s + self._slack_s

    @property
    def surplus_s(self) -> float:
        return self.summed_s - self.spanned_s - self._slack_s

    @property
    def unplaced_s(self) -> float:
        """Time in which beats must be missing, though the stamps cannot tell where."""
        lost_s = self.spanned_s - self.summed_s
        return lost_s if lost_s > 0.01 * self.summed_s + self._slack_s else 0.0

    @property
    def is_only_a_sum(self) -> bool:
        """Many apps add up the intervals, and such a column can show nothing."""
        return self.jitter_s < 0.02 and bool(np.isnan(self.gaps_s).all())

    @property
    def _slack_s(self) -> float:
        return 2 * self.jitter_s + 3


def known_scale(column: Column) -> float | None:
    """The seconds in one of its unit, where its form, its heading or its size tells."""
    if column.is_clock:
        return 1.0
    if hz := roles.ticks_hz(column.name):
        return 1 / hz
    if stated := roles.SECONDS_PER_UNIT.get(roles.named_unit(column.name) or ""):
        return stated
    if column.counts_days:
        return DAY_S
    first = float(column.values[0])
    return next((scale for scale in _SCALES[:3] if 1e9 < first * scale < 4e9), None)


def paces(stamps: FloatArray, rr_s: FloatArray) -> list[float]:
    """Stamp units a second: row by row, for many gaps; and over more rows, for coarse stamps."""
    summed_s = np.cumsum(rr_s)
    lags = (lag for lag in (1, _ROWS, len(stamps) - 1) if 0 < lag < len(stamps))
    return [
        float(np.percentile((stamps[k:] - stamps[:-k]) / (summed_s[k:] - summed_s[:-k]), share))
        for k in lags
        for share in (10, 25, 50)
    ]


def scale_of(column: Column, stamps: FloatArray, rr_s: FloatArray) -> float | None:
    """None for stamps that tell nothing: too few, all the same, or of no unit that fits."""
    if len(stamps) < _FEWEST or not np.ptp(stamps):
        return None
    found = paces(stamps, rr_s)
    known = known_scale(column)
    scales = (1.0,) if column.is_clock else (*filter(None, [known]), *_SCALES)
    fitting = next((s for s in scales if any(0.7 < s * pace < 1.4 for pace in found)), known)
    if fitting:
        return fitting
    # Stamps that count samples keep step exactly, at a pace of their own.
    for own_s in rr_s[1:], rr_s[:-1]:
        low, middle, high = np.percentile(np.diff(stamps) / own_s, (25, 50, 75))
        if 0 <= high - low < 0.01 * middle:
            return float(1 / middle)
    is_headed = roles.named_role(column) == "time"
    return next((s for s in _SCALES[:2] if is_headed and 0.3 < s * found[-1] < 3.5), None)


def unwrapped(stamps_s: FloatArray) -> FloatArray:
    steps_s = np.diff(stamps_s, prepend=stamps_s[0])
    added_s = np.zeros(len(steps_s))
    for wrap_s in _WRAPS_S:
        added_s[(steps_s + wrap_s >= 0) & (steps_s + wrap_s < 5)] = wrap_s
    return stamps_s + np.cumsum(added_s)


def restarts(stamps_s: FloatArray) -> list[int]:
    """The rows at which another recording begins. A clock that is set right goes back less."""
    steps_s = np.diff(stamps_s)
    is_anew = (steps_s < -10) & (stamps_s[1:] < stamps_s[0] + 5)
    return [int(row) + 1 for row in np.flatnonzero(is_anew | (steps_s < -_SET_BACK_S))]


def agreement(column: Column, scale: float, stamps_s: FloatArray, rr_s: FloatArray) -> Agreement:
    steps_s = np.diff(stamps_s)
    # A stamp is that of the interval's last beat, or of its first.
    excess_s = min(
        (steps_s - rr_s[1:], steps_s - rr_s[:-1]), key=lambda each: np.abs(each).clip(0, 0.1).mean()
    )
    # Only jitter can make a stamp early, whereas a late one may follow a gap.
    earliest_s, early_s = np.percentile(excess_s, (1, 25), method="higher").tolist()
    is_exact = np.mean(np.abs(excess_s) < _EXACT_S) > 0.1 and earliest_s > -_EXACT_S
    jitter_s = max(-earliest_s, 0.0 if is_exact else min(2 * (early_s - earliest_s), 1.0))
    if np.mean(steps_s == 0) > 0.9:
        jitter_s = max(jitter_s, float(np.min(steps_s[steps_s > 0], initial=MAX_GAP_S)))
    late_s = np.percentile(excess_s, 99, method="lower") if np.median(excess_s) < -0.1 else 0.0
    jitter_s = max(jitter_s, min(float(late_s), _SET_BACK_S))
    gaps_s = _gaps_s(np.r_[0, np.cumsum(excess_s)], jitter_s)
    spanned_s = float(stamps_s[-1] - stamps_s[0] - np.nansum(gaps_s))
    gaps_s[gaps_s > MAX_GAP_S] = 0.0
    return Agreement(column, scale, gaps_s, jitter_s, spanned_s, float(rr_s[1:].sum()))


def _gaps_s(lags_s: FloatArray, jitter_s: float) -> FloatArray:
    """Where the stamps get ahead of the sum and stay there. Late ones catch up again."""
    padded = np.r_[lags_s, np.full(_CATCH_UP_ROWS - 1, np.inf)]
    floors_s = sliding_window_view(padded, _CATCH_UP_ROWS).min(1)
    least_s = max(_LEAST_GAP_S, 1.5 * jitter_s)
    gaps_s, since = np.full(len(lags_s), np.nan), 0
    for row in (np.flatnonzero(np.diff(floors_s) > least_s) + 1).tolist():
        before_s = max(lags_s[max(since, row - _ROWS) : row].min(), floors_s[row - 1] - jitter_s)
        gaps_s[row] = floors_s[row] - before_s
        since = row
    return gaps_s
