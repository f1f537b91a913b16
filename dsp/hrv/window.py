"""The indices of the last few minutes, kept up beat by beat."""

import contextlib
import math
from array import array
from bisect import bisect_left, bisect_right
from collections import deque
from collections.abc import Iterable

import numpy as np

from dsp.beat import Beat, Revision, Rhythm, apply_revisions
from dsp.hrv.catalogue import INDICES
from dsp.hrv.coverage import SILENCE_S, Coverage
from dsp.hrv.doubt import is_doubtful, other_choices
from dsp.hrv.long_measures import Breathing
from dsp.hrv.measures import Measures
from dsp.hrv.methods.exertion import hf_to_breathing_hz
from dsp.hrv.needs import too_short
from dsp.hrv.parameters import IndexParameters
from dsp.hrv.report import Report, make_report
from dsp.hrv.running import RunningSums
from dsp.hrv.series import NnSeries, NotMeasurableError, nn_series
from dsp.hrv.survey import Surveyor

_NUMBERS = 4


class _Tally:
    """Some of a window's intervals: how many, and how long in all."""

    def __init__(self, span_s: float) -> None:
        self._span_s = span_s
        self._items: deque[tuple[float, int]] = deque()
        # Whole nanoseconds, so that the sum never drifts.
        self._total_ns = 0

    def __len__(self) -> int:
        return len(self._items)

    @property
    def seconds(self) -> float:
        return self._total_ns / 1e9

    def add(self, t: float, rr_ms: float) -> None:
        length_ns = round(1e6 * min(rr_ms, 1000 * SILENCE_S)) if rr_ms > 0 else 0
        self._items.append((t, length_ns))
        self._total_ns += length_ns
        self.move_to(t)

    def move_to(self, t: float) -> None:
        while self._items and self._items[0][0] <= t - self._span_s:
            self._total_ns -= self._items.popleft()[1]


class SlidingWindow:
    """The beats of (t − `span_s`, t]. An interval belongs where the beat that ends it does."""

    def __init__(self, span_s: float, parameters: IndexParameters, start_t: float = 0.0) -> None:
        """`start_t` is when the window begins to be given beats."""
        self._span_s = float(span_s)
        self._start_t = start_t
        self._parameters = parameters
        entropy_needs = INDICES["sampen"].needs
        with_entropy = not (entropy_needs and too_short(entropy_needs, span_s))
        self._surveyor = Surveyor(parameters, with_entropy=with_entropy)
        self._beats: list[Beat] = []
        self._numbers = array("d")
        """Of the first of those beats, so that doubt need not walk through them each second."""
        self._rhythm: Rhythm = "sinus"
        self._first_t = math.inf
        self._doubtful_t = -math.inf
        self._count_afresh()

    def add(self, beat: Beat) -> None:
        """Take the next beat, at a cost that does not depend on the span."""
        if self._first_t == math.inf:
            self._first_t = float(beat.t) - (beat.rr_ms or 0.0) / 1000
        beats = self._beats
        beats.append(beat)
        if beats[len(beats) // 4].t < beat.t - self._span_s:
            del self._numbers[: _NUMBERS * (len(beats) // 4)]
            del beats[: len(beats) // 4]
        self._count(beat)

    def revise(self, revisions: Iterable[Revision]) -> None:
        """Apply second verdicts to beats that were added, as if they had been the first."""
        changes = apply_revisions(self._beats, revisions)
        for _, beat in changes:
            row = bisect_left(self._beats, beat.t, key=lambda each: each.t)
            del self._numbers[_NUMBERS * row :]
            if is_doubtful(beat.nn_chance):
                self._doubtful_t = max(self._doubtful_t, beat.t)
        if any((old.is_nn, old.corrected) != (new.is_nn, new.corrected) for old, new in changes):
            self._count_afresh()

    def _count_afresh(self) -> None:
        span_s = self._span_s
        self._sums = RunningSums(span_s, self._parameters)
        self._excluded = _Tally(span_s)
        self._corrected = _Tally(span_s)
        self._by_rhythm = {"af": _Tally(span_s), "paced": _Tally(span_s)}
        self._last_t = -math.inf
        self._last_was_nn = False
        for beat in self._beats:
            self._count(beat)

    def _count(self, beat: Beat) -> None:
        t, rr_ms = float(beat.t), beat.rr_ms
        is_nn = False
        if is_doubtful(beat.nn_chance):
            self._doubtful_t = max(self._doubtful_t, t)
        if rr_ms is not None:
            # A beat out of order would break the spline, and one NaN would stay in the sums.
            is_nn = bool(beat.is_nn and t > self._last_t and 0 < rr_ms < math.inf)
            if is_nn:
                self._sums.push(t, float(rr_ms), self._last_was_nn)
            else:
                self._excluded.add(t, rr_ms)
            if beat.corrected:
                self._corrected.add(t, rr_ms)
            if beat.rhythm != "sinus":
                self._by_rhythm[beat.rhythm].add(t, rr_ms)
        self._rhythm = beat.rhythm
        self._last_t = max(t, self._last_t)
        self._last_was_nn = is_nn

    def report(
        self, t: float, *, curves: bool = False, breathing: Breathing | None = None
    ) -> Report:
        """The indices at `t`, once every beat up to `t` has been added. `t` never goes back.

        `breathing` has times and breaths a minute; by default the intervals must show them.
        """
        start_t = t - self._span_s
        self._sums.drop_until(start_t)
        for tally in self._excluded, self._corrected, *self._by_rhythm.values():
            tally.move_to(t)
        series = self._sums.series()
        measures = Measures(series, self._coverage(series, t), self._parameters)
        breathing_to_hz = 0.0
        if breathing is not None:
            from_t = max(start_t, self._start_t)
            rates = measures.breaths_per_min = [each for at, each in breathing if from_t < at <= t]
            with contextlib.suppress(NotMeasurableError):
                breathing_to_hz = hf_to_breathing_hz(series, self._parameters, rates)
        if self._rhythm == "sinus":
            sums = self._sums.sums, self._sums.fluctuation()
            measures.known = self._surveyor.of_window(series, *sums, breathing_to_hz)
        if self._doubtful_t > start_t:
            measures.doubt(lambda: self._other_series(start_t), self._surveyor.of_other)
        return make_report(measures, INDICES, self._span_s, curves=curves)

    def _other_series(self, start_t: float) -> list[NnSeries]:
        for beat in self._beats[len(self._numbers) // _NUMBERS :]:
            chance = math.nan if beat.nn_chance is None else beat.nn_chance
            self._numbers.extend(
                (beat.t, math.nan if beat.rr_ms is None else beat.rr_ms, chance, beat.is_nn)
            )
        first = bisect_right(self._beats, start_t, key=lambda beat: beat.t)
        t, rr_ms, nn_chance, is_nn = np.array(self._numbers).reshape(-1, _NUMBERS)[first:].T
        usable = np.isfinite(rr_ms)
        usable[1:] &= t[1:] > t[:-1]
        choices = other_choices(is_nn != 0, nn_chance)
        return [nn_series(t, rr_ms, choice & usable) for choice in choices]

    def _coverage(self, series: NnSeries, t: float) -> Coverage:
        # With no beat so far, the silence has lasted since the start.
        if self._first_t == math.inf:
            return Coverage(0.0, 0.0, 0, 0, 0, silent_s=t - self._start_t)
        start_t = max(t - self._span_s, self._first_t)
        nn_s = float(series.nn_ms.sum()) / 1000
        beating_s = nn_s + self._excluded.seconds
        if len(series.t):
            nn_s -= max(start_t - float(series.t[0] - series.nn_ms[0] / 1000), 0.0)
        return Coverage(
            observed_s=max(t - start_t, 0.0),
            nn_s=nn_s,
            n_nn=len(series.t),
            n_excluded=len(self._excluded),
            n_corrected=len(self._corrected),
            silent_s=t - self._last_t,
            beating_s=beating_s,
            af_s=self._by_rhythm["af"].seconds,
            paced_s=self._by_rhythm["paced"].seconds,
            present=self._rhythm,
        )
