"""The public Holter days, and the portion of each that stands in for a study's recording."""

from datetime import datetime, timedelta
from pathlib import Path
from typing import NamedTuple

import numpy as np

from dsp.hrv import selection
from dsp.hrv.beat_table import BeatTable, Span
from dsp.hrv.clock import daily_spans
from monitor.settings.presets import Cleaning
from monitor.stored.analysis.plan import Plan
from monitor.stored.analysis.reading import Reading
from monitor.stored.analysis.result import Result, analyze_reading, open_finite, read_stored

HEALTHY = {"nsrdb": "*.atr", "nsr2db": "*.ecg"}
_MIDNIGHT = datetime(2000, 1, 2)
_NIGHT_S, _SUPINE_S, _AROUND_WALK_S = 6 * 3600.0, 1500.0, 360.0


class Day(NamedTuple):
    beats: BeatTable
    start: datetime

    def analyse(self, plan: Plan) -> Result:
        return analyze_reading(None, Reading(self.beats, len(self.beats.t), None), self.start, plan)

    @property
    def daytime(self) -> Span:
        """Its longest part within 09:00–18:00."""
        spans = daily_spans(self.start, (9, 18), self.beats.span)
        return max(spans, key=lambda span: span.end_t - span.start_t)


def read_day(path: Path, clean: Cleaning) -> Day:
    """Where the file has no start time, its slowest six hours are taken to begin at midnight."""
    stream = open_finite(str(path))
    beats = read_stored(stream, clean, None).beats
    night_t = _slowest(beats, beats.span, _NIGHT_S).start_t
    return Day(beats, stream.start_time or _MIDNIGHT - timedelta(seconds=round(night_t)))


def portion(day: Day, preset: str) -> Day:
    """For `supine` the slowest 25 daytime minutes, for `walk` the daytime's greatest exertion."""
    span = day.beats.span
    if preset == "supine":
        span = _slowest(day.beats, day.daytime, _SUPINE_S)
    elif preset == "walk":
        start_t, end_t = selection.walk(day.beats.within(day.daytime), 85.0)
        span = Span(start_t - _AROUND_WALK_S, end_t + _AROUND_WALK_S)
    return day._replace(beats=day.beats.within(span))


def _slowest(beats: BeatTable, within: Span, length_s: float) -> Span:
    t, nn_ms, _ = beats.series()
    starts_t = np.arange(within.start_t, within.end_t - length_s, 60.0)
    first, end = np.searchsorted(t, (starts_t, starts_t + length_s))
    sums_ms = np.cumsum(np.append(0.0, nn_ms))
    held_ms = sums_ms[end] - sums_ms[first]
    mean_ms = np.where(held_ms > 700 * length_s, held_ms / np.maximum(end - first, 1), 0)
    start_t = float(starts_t[mean_ms.argmax()])
    return Span(start_t, start_t + length_s)
