"""The indices of a whole record."""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple, Self

import numpy as np

from dsp.beat import Beat
from dsp.hrv.catalogue import INDICES
from dsp.hrv.coverage import Coverage
from dsp.hrv.measures import Measures
from dsp.hrv.parameters import IndexParameters
from dsp.hrv.report import Report, make_report
from dsp.hrv.series import BoolArray, FloatArray, NnSeries


class BeatTable(NamedTuple):
    """Beats as columns, with the meanings of `Beat`."""

    t: FloatArray
    rr_ms: FloatArray
    """NaN for the first beat and after a gap."""
    is_nn: BoolArray
    corrected: BoolArray

    @classmethod
    def from_beats(cls, beats: Sequence[Beat]) -> Self:
        return cls(
            np.array([beat.t for beat in beats], np.float64),
            np.array([math.nan if b.rr_ms is None else b.rr_ms for b in beats], np.float64),
            np.array([beat.is_nn and beat.rr_ms is not None for beat in beats], np.bool_),
            np.array([beat.corrected for beat in beats], np.bool_),
        )

    @classmethod
    def concatenate(cls, parts: Sequence[Self]) -> Self:
        columns = zip(*parts, cls.from_beats([]), strict=True)
        return cls(*(np.concatenate(column) for column in columns))

    @property
    def has_interval(self) -> BoolArray:
        return ~np.isnan(self.rr_ms)

    def series(self) -> NnSeries:
        rows = np.flatnonzero(self.is_nn)
        return NnSeries(self.t[rows], self.rr_ms[rows], np.diff(rows, prepend=-2) == 1)

    def coverage(self) -> Coverage:
        """From the first beat to the last."""
        if not len(self.t):
            return Coverage(0.0, 0.0, 0, 0, 0, 0.0)
        start_t = self.t[0] - np.nan_to_num(self.rr_ms[0]) / 1000
        return Coverage(
            observed_s=float(self.t[-1] - start_t),
            nn_s=float(self.rr_ms[self.is_nn].sum()) / 1000,
            n_nn=int(self.is_nn.sum()),
            n_excluded=int((self.has_interval & ~self.is_nn).sum()),
            n_corrected=int((self.has_interval & self.corrected).sum()),
            silent_s=0.0,
        )


def report_record(
    beats: BeatTable,
    parameters: IndexParameters,
    keys: Iterable[str] = INDICES,
    *,
    curves: bool = False,
) -> Report:
    """The indices named by `keys`, withheld by the same rules as in a live window."""
    measures = Measures(beats.series(), beats.coverage(), parameters)
    return make_report(measures, keys, span_s=None, curves=curves)
