"""Baseline removal for the trace on screen. Beats and indices never see its output."""

import math
from collections import deque
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

FloatArray = NDArray[np.float64]

_BLOCK_S = 0.25
# No wave of an ECG stays on one side of the baseline for a second.
_ADRIFT_BLOCKS = 4
_ADRIFT_MV = 0.3
_ADRIFT_SHARE_OF_HEIGHT = 0.25


class BaselineFilter:
    """A causal first-order high-pass for one lead, which recovers quickly from a jump.

    At 0.05 Hz, the corner of a diagnostic electrocardiograph, the ST segment keeps its shape, but
    a plain filter would need 20 s to bring a 75 mV offset into view. This one starts on the first
    sample, with a time constant of half its age until that reaches the corner's. It is young
    again whenever the trace has stayed clear of zero for a second.

    The output does not depend on how the input is cut. After a gap, use a new filter.
    """

    def __init__(self, fs_hz: float, corner_hz: float = 0.05, *, calibrated: bool = True) -> None:
        self._block = max(1, round(_BLOCK_S * fs_hz))
        self._full_time_constant = fs_hz / (2 * math.pi * corner_hz)
        self._adrift_mv = _ADRIFT_MV if calibrated else 0.0
        self._missing = 0
        self._restart(0.0)
        self._started = False

    def apply(self, samples_mv: FloatArray) -> FloatArray:
        """Return the next samples less their baseline; NaN where they are not finite."""
        filtered = np.full(len(samples_mv), np.nan)
        if not len(samples_mv):
            return filtered
        finite = np.isfinite(samples_mv)
        edges = np.flatnonzero(finite[1:] != finite[:-1]) + 1
        for start, stop in pairwise([0, *edges.tolist(), len(samples_mv)]):
            if not finite[start]:
                self._missing += stop - start
                continue
            # An electrode that comes back has a new offset.
            if not self._started or self._missing >= self._block:
                self._restart(float(samples_mv[start]))
            self._missing = 0
            while start < stop:
                end = min(stop, start + self._block - self._filled)
                filtered[start:end] = self._filter_within_block(samples_mv[start:end])
                start = end
        return filtered

    def _restart(self, baseline_mv: float) -> None:
        self._started = True
        self._baseline_mv = baseline_mv
        self._age_blocks = 0
        self._ranges: deque[tuple[float, float]] = deque(maxlen=_ADRIFT_BLOCKS)
        self._begin_block()

    def _begin_block(self) -> None:
        self._age_blocks += 1
        self._filled = 0
        self._low, self._high = math.inf, -math.inf
        self._time_constant = min(self._age_blocks * self._block / 2, self._full_time_constant)

    def _filter_within_block(self, samples_mv: FloatArray) -> FloatArray:
        # The recursion in closed form, which is well conditioned over one block.
        growth = np.exp(np.arange(1, len(samples_mv) + 1) / self._time_constant)
        offset = samples_mv - self._baseline_mv
        drift = -math.expm1(-1 / self._time_constant) * np.cumsum(offset * growth) / growth
        filtered: FloatArray = offset - drift
        self._baseline_mv += float(drift[-1])
        self._low = min(self._low, float(filtered.min()))
        self._high = max(self._high, float(filtered.max()))
        self._filled += len(samples_mv)
        if self._filled == self._block:
            self._ranges.append((self._low, self._high))
            if self._is_adrift():
                self._age_blocks = 0
            self._begin_block()
        return filtered

    def _is_adrift(self) -> bool:
        low = min(low for low, _ in self._ranges)
        high = max(high for _, high in self._ranges)
        margin = max(self._adrift_mv, _ADRIFT_SHARE_OF_HEIGHT * (high - low))
        return len(self._ranges) == _ADRIFT_BLOCKS and (low > margin or high < -margin)
