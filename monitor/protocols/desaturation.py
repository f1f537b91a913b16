"""SpO₂ through a walk test."""

from collections.abc import Iterable
from typing import NamedTuple, Self

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from dsp.hrv.beat_table import Span
from dsp.hrv.series import FloatArray, NotMeasurableError

LOW_PCT = 90
# Blood takes up to half a minute from the lungs to a finger.
AFTER_WALK_S = 30
_REST_S, _END_S, _HELD_S = 60, 10, 3


class Saturation(NamedTuple):
    """An item a second. Each method raises `NotMeasurableError` where it has no value."""

    t: FloatArray
    pct: FloatArray
    """NaN where no reading was believed."""

    @classmethod
    def of(cls, readings: Iterable[tuple[float, float | None]]) -> Self | None:
        rows = np.array(list(readings), np.float64)
        return cls(*rows.T) if len(rows) else None

    def at_rest_pct(self, rest: Span) -> float:
        return float(np.median(self._known(max(rest.start_t, rest.end_t - _REST_S), rest.end_t)))

    def at_end_pct(self, walk: Span) -> float:
        return float(self._known(max(walk.start_t, walk.end_t - _END_S), walk.end_t)[-1])

    def lowest_pct(self, walk: Span) -> float:
        """One reading apart from its neighbours is not a saturation."""
        known = self._known(walk.start_t, walk.end_t + AFTER_WALK_S)
        return float(np.median(sliding_window_view(known, min(_HELD_S, len(known))), 1).min())

    def low_s(self, walk: Span) -> float:
        return float((self._known(*walk) < LOW_PCT).sum())

    def unknown_s(self, walk: Span) -> int:
        inside = (self.t > walk.start_t) & (self.t <= walk.end_t)
        return max(int(walk.end_t - walk.start_t) - int(np.isfinite(self.pct[inside]).sum()), 0)

    def _known(self, start_t: float, end_t: float) -> FloatArray:
        known = self.pct[(self.t > start_t) & (self.t <= end_t) & np.isfinite(self.pct)]
        if not len(known):
            raise NotMeasurableError("the oximeter gave no good reading then")
        return known
