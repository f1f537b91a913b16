"""Many beats as columns."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from dsp.beat import Beat
from dsp.beat_rows import BeatRows
from dsp.hrv.coverage import SILENCE_S, Coverage
from dsp.hrv.doubt import other_choices
from dsp.hrv.series import BoolArray, FloatArray, NnSeries, nn_series


class Span(NamedTuple):
    """The stream times (`start_t`, `end_t`]."""

    start_t: float
    end_t: float


class BeatTable(NamedTuple):
    """With the meanings of `Beat`."""

    t: FloatArray
    rr_ms: FloatArray
    """NaN for the first beat and after a gap."""
    is_nn: BoolArray
    corrected: BoolArray
    label: NDArray[np.str_]
    trusted: BoolArray
    is_af: BoolArray
    is_paced: BoolArray
    nn_chance: FloatArray
    """NaN where it is settled."""

    @classmethod
    def from_beats(cls, beats: Sequence[Beat]) -> Self:
        return cls(
            np.array([beat.t for beat in beats], np.float64),
            np.array([math.nan if b.rr_ms is None else b.rr_ms for b in beats], np.float64),
            np.array([beat.is_nn and beat.rr_ms is not None for beat in beats], np.bool_),
            np.array([beat.corrected for beat in beats], np.bool_),
            np.array([beat.label for beat in beats], "U1"),
            np.array([beat.trusted for beat in beats], np.bool_),
            np.array([beat.rhythm == "af" for beat in beats], np.bool_),
            np.array([beat.rhythm == "paced" for beat in beats], np.bool_),
            np.array([beat.nn_chance for beat in beats], np.float64),
        )

    @classmethod
    def from_rows(cls, rows: BeatRows) -> Self:
        def column(name: str) -> NDArray[Any]:
            return np.ascontiguousarray(rows[name])

        return cls(
            t=column("t"),
            rr_ms=column("rr_ms"),
            is_nn=rows["is_nn"] & ~np.isnan(rows["rr_ms"]),
            corrected=column("corrected"),
            label=column("label"),
            trusted=column("trusted"),
            is_af=rows["rhythm"] == "af",
            is_paced=rows["rhythm"] == "paced",
            nn_chance=column("nn_chance"),
        )

    @classmethod
    def concatenate(cls, parts: Sequence[Self]) -> Self:
        columns = zip(*parts, cls.from_beats([]), strict=True)
        return cls(*(np.concatenate(column) for column in columns))

    @property
    def has_interval(self) -> BoolArray:
        return ~np.isnan(self.rr_ms)

    @property
    def span(self) -> Span:
        """From the first beat to the last."""
        if not len(self.t):
            return Span(0.0, 0.0)
        return Span(float(self.t[0] - np.nan_to_num(self.rr_ms[0]) / 1000), float(self.t[-1]))

    def rows(self, chosen: slice | NDArray[np.intp] | BoolArray) -> "BeatTable":
        return BeatTable._make(column[chosen] for column in self)

    def within(self, span: Span) -> "BeatTable":
        return self.rows(slice(*np.searchsorted(self.t, span, "right")))

    def series(self) -> NnSeries:
        return nn_series(self.t, self.rr_ms, self.is_nn)

    def other_choices(self) -> list["BeatTable"]:
        """The same beats with the doubtful intervals left out, and with them taken."""
        return [self._replace(is_nn=is_nn) for is_nn in other_choices(self.is_nn, self.nn_chance)]

    def coverage(self, span: Span | None = None) -> Coverage:
        """Of a span that holds all these beats; by default their own."""
        start_t, end_t = span or self.span
        beating_s = np.minimum(np.nan_to_num(self.rr_ms) / 1000, SILENCE_S)
        return Coverage(
            observed_s=end_t - start_t,
            nn_s=float(self.rr_ms[self.is_nn].sum()) / 1000,
            n_nn=int(self.is_nn.sum()),
            n_excluded=int((self.has_interval & ~self.is_nn).sum()),
            n_corrected=int((self.has_interval & self.corrected).sum()),
            silent_s=0.0,
            beating_s=float(beating_s.sum()),
            af_s=float(beating_s[self.is_af].sum()),
            paced_s=float(beating_s[self.is_paced].sum()),
        )
