"""The computations that indices share, each done at most once and only if asked for."""

import dataclasses
import math
from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from dsp.hrv.coverage import Coverage
from dsp.hrv.long_measures import LongMeasures
from dsp.hrv.methods.capacity import Direction, capacity
from dsp.hrv.methods.dfa import DfaFit, fit_exponent, fluctuations
from dsp.hrv.methods.entropy import Matches, match_templates
from dsp.hrv.methods.exertion import hf_to_breathing_hz
from dsp.hrv.methods.spectrum import Spectrum, spectrum
from dsp.hrv.methods.time_domain import Spread, Successive, spread, successive
from dsp.hrv.parameters import IndexParameters
from dsp.hrv.series import FloatArray, NnSeries, NotMeasurableError


class Margin(NamedTuple):
    """How far a measure may be off: the larger of a share of itself and an absolute amount."""

    key: str
    function: Callable[["Measures"], float]
    share: float
    amount: float

    def measure(self, measures: "Measures") -> float:
        value = measures.known.get(self.key, math.nan)
        return self.function(measures) if math.isnan(value) else value

    def is_exceeded(self, measures: "Measures", alternatives: Sequence["Measures"]) -> bool:
        try:
            value = self.measure(measures)
        except NotMeasurableError:
            return False
        for alternative in alternatives:
            try:
                other = self.measure(alternative)
            except NotMeasurableError:
                return True
            if abs(value - other) > max(self.amount, self.share * abs(other)):
                return True
        return False


class Measures:
    """Of one series, in batch form. A member raises `NotMeasurableError` where it has no value."""

    def __init__(
        self,
        series: NnSeries,
        coverage: Coverage,
        parameters: IndexParameters,
        long: LongMeasures | None = None,
    ) -> None:
        self.series = series
        self.coverage = coverage
        self.parameters = parameters
        self.breaths_per_min: Sequence[float] | None = None
        """The rates that were seen meanwhile. With None they are estimated from the intervals."""
        self.known: Mapping[str, float] = {}
        """By key, the indices that have been worked out already. NaN is none."""
        self._long = long
        self.has_doubt = False
        self._make_alternatives: Callable[[], list[Measures]] = list
        self._exceeded: dict[str, bool] = {}

    def doubt(
        self,
        other_series: Callable[[], list[NnSeries]],
        survey: Callable[[NnSeries], Mapping[str, float]] = lambda _: {},
    ) -> None:
        """Tell how to make the series that other verdicts on the doubtful beats would give."""
        coverage, parameters = self.coverage, self.parameters

        def alternative(series: NnSeries) -> Measures:
            other = Measures(series, coverage, parameters)
            other.known = survey(series)
            return other

        self.has_doubt = parameters.withhold_doubtful
        self._make_alternatives = lambda: [*map(alternative, other_series())]

    def is_in_doubt(self, margin: Margin) -> bool:
        if margin.key not in self._exceeded:
            self._exceeded[margin.key] = margin.is_exceeded(self, self._alternatives)
        return self._exceeded[margin.key]

    @cached_property
    def _alternatives(self) -> list["Measures"]:
        return self._make_alternatives() if self.has_doubt else []

    @property
    def long(self) -> LongMeasures:
        if self._long is None:
            raise NotMeasurableError("needs the long window")
        return self._long

    @property
    def long_curves(self) -> dict[str, FloatArray]:
        return self._long.curves if self._long else {}

    @cached_property
    def spread(self) -> Spread:
        return spread(self.series.nn_ms)

    @cached_property
    def successive(self) -> Successive:
        return successive(self.series.nn_ms, self.series.joined)

    def median_nn_ms(self) -> float:
        ordered = np.sort(self.series.nn_ms)
        return float(ordered[len(ordered) // 2] + ordered[(len(ordered) - 1) // 2]) / 2

    @cached_property
    def fluctuation(self) -> FloatArray:
        """F(n) for every box size of either exponent, from the smallest on."""
        smallest, largest = self.parameters.dfa_all_beats
        return fluctuations(self.series.nn_ms, np.arange(smallest, largest + 1))

    def dfa(self, boxes: tuple[int, int]) -> DfaFit:
        first, last = boxes
        smallest = self.parameters.dfa_all_beats[0]
        fluctuation = self.fluctuation[first - smallest : last - smallest + 1]
        return fit_exponent(fluctuation, first, len(self.series.nn_ms))

    def capacity(self, direction: Direction) -> float:
        limit_pct = self.parameters.anchor_limit_pct
        return capacity(self.series.nn_ms, direction, self.series.joined, limit_pct=limit_pct)

    @cached_property
    def spectrum(self) -> Spectrum:
        return spectrum(self.series.nn_ms, self.series.t, self.parameters)

    @cached_property
    def matches(self) -> Matches:
        r_ms = self.parameters.entropy_r_sd * self.spread.sdnn_ms
        return match_templates(self.series.nn_ms, self.parameters.entropy_m, r_ms)

    @cached_property
    def breathing_spectrum(self) -> Spectrum:
        to_hz = hf_to_breathing_hz(self.series, self.parameters, self.breaths_per_min)
        if to_hz == self.parameters.hf_to_hz:
            return self.spectrum
        wider = dataclasses.replace(self.parameters, hf_to_hz=to_hz)
        return spectrum(self.series.nn_ms, self.series.t, wider)
