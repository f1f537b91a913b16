"""The computations that the indices of long records share, each done only if asked for."""

from collections.abc import Mapping, Sequence
from datetime import datetime
from functools import cached_property
from typing import NamedTuple

import numpy as np

from dsp.hrv.beat_table import BeatTable, Span
from dsp.hrv.methods.detrending import detrend_emd
from dsp.hrv.methods.multifractal import MultifractalSpectrum, multifractal_spectrum
from dsp.hrv.methods.multiscale import entropy_at_scales, require_variation, time_irreversibility
from dsp.hrv.methods.non_gaussianity import (
    INCREMENTS_SD,
    increment_density,
    increments,
    mixture_lambda,
    non_gaussianity,
)
from dsp.hrv.methods.task_force import SegmentSpread, segment_spread
from dsp.hrv.methods.turbulence import Turbulence, turbulence
from dsp.hrv.parameters import IndexParameters
from dsp.hrv.selection import resting
from dsp.hrv.series import FloatArray, NnSeries, NotMeasurableError

Breathing = Sequence[tuple[float, float]]
"""Times, and the breaths of the minute before each."""


class History(NamedTuple):
    """What some indices need beyond the NN intervals."""

    beats: BeatTable
    """The beats that the intervals come from."""
    start_time: datetime | None = None
    rests: Mapping[str, NnSeries | str] | None = None
    """The resting hours by `day` and `night`, or why there are none; by default they are sought."""
    breathing: Breathing | None = None
    """By default it is estimated from the intervals."""


def series_of(beats: BeatTable, spans: Mapping[str, Span | str]) -> dict[str, NnSeries | str]:
    return {
        name: span if isinstance(span, str) else beats.within(span).series()
        for name, span in spans.items()
    }


class LongMeasures:
    """A member raises `NotMeasurableError` where it has no value."""

    def __init__(
        self,
        series: NnSeries,
        parameters: IndexParameters,
        history: History,
        emd_slower_than_s: float | None = None,
    ) -> None:
        self._series = series
        self._parameters = parameters
        self._history = history
        self._emd_slower_than_s = emd_slower_than_s
        self.curves: dict[str, FloatArray] = {}
        """By name, the curves as far as they have been computed."""

    @cached_property
    def _entropy_series(self) -> FloatArray:
        nn_ms = self._series.nn_ms
        require_variation(nn_ms)
        return detrend_emd(nn_ms, self._emd_slower_than_s) if self._emd_slower_than_s else nn_ms

    def mse(self, scales: int) -> FloatArray:
        x, known = self._entropy_series, self.curves.get("mse", np.empty(0))
        r_ms = self._parameters.entropy_r_sd * float(x.std(ddof=1))
        more = range(len(known) + 1, scales + 1)
        added = entropy_at_scales(x, more, self._parameters.entropy_m, r_ms)
        self.curves["mse"] = np.concatenate((known, added))
        return self.curves["mse"]

    def mti(self, scales: int) -> FloatArray:
        if len(self.curves.get("mti", ())) < scales:
            require_variation(self._series.nn_ms)
            self.curves["mti"] = time_irreversibility(self._series.nn_ms, scales)
        return self.curves["mti"]

    @cached_property
    def mfs(self) -> MultifractalSpectrum:
        spectrum = multifractal_spectrum(self._series.nn_ms)
        self.curves |= {"mfs_h": spectrum.h, "mfs_d": spectrum.dimension}
        return spectrum

    @cached_property
    def lambda_100(self) -> float:
        found = increments(self._series.nn_ms)
        density = increment_density(found)
        self.curves |= {"increments_sd": INCREMENTS_SD.copy(), "increments_density": density}
        return mixture_lambda(found)

    @cached_property
    def segments(self) -> SegmentSpread:
        return segment_spread(self._series)

    @cached_property
    def turbulence(self) -> Turbulence:
        beats = self._history.beats
        sound = beats.trusted & ~beats.is_af & ~beats.is_paced
        found = turbulence(np.where(sound, beats.rr_ms, np.nan), beats.label)
        self.curves["hrt"] = found.tachogram_ms
        return found

    @cached_property
    def _rests(self) -> Mapping[str, NnSeries | str]:
        beats, start_time, given, _ = self._history
        least_pct = self._parameters.strict_pct
        return given or series_of(beats, resting(beats, start_time, least_pct))

    def resting_lambda(self, period: str) -> float:
        rest = self._rests[period]
        if isinstance(rest, str):
            raise NotMeasurableError(rest)
        return non_gaussianity(rest.nn_ms)
