"""The indices of the last hours of a live stream, computed in batch."""

import dataclasses
from datetime import datetime

from dsp.beat import Rhythm
from dsp.hrv.beat_table import BeatTable, Span
from dsp.hrv.curves import Curves
from dsp.hrv.long_measures import History, LongMeasures, series_of
from dsp.hrv.measures import Measures
from dsp.hrv.parameters import IndexParameters
from dsp.hrv.report import Report, make_report
from dsp.hrv.selection import DAY_S, resting

SPAN_S = 4 * 3600.0
MEMORY_S = DAY_S
"""The resting hours of day and night are sought this far back."""

KEYS = (
    "mse_slope_1_5",
    "mse_area_1_5",
    "mse_area_6_20",
    "mti_area_1_5",
    "mti_area_6_20",
    "lambda_100",
    "lambda_25s",
    "lambda_day",
    "lambda_night",
    "lambda_ratio",
    "dfa_alpha2",
    "dc_ms",
    "hrt_onset_pct",
    "hrt_slope_ms",
    "usable_pct",
    "corrected_pct",
    "af_burden_pct",
    "paced_pct",
)

# A report stands for minutes, so a moment without beats must not blank it.
_SILENCE_S = 60.0


def report_long(
    beats: BeatTable, t: float, parameters: IndexParameters, start_time: datetime | None
) -> Report:
    """The `long` window at `t`, from the beats up to then."""
    day = beats.within(Span(t - MEMORY_S, t))
    span = Span(max(t - SPAN_S, beats.span.start_t), t)
    held = beats.within(Span(t - SPAN_S, t))
    silent_s = t - beats.span.end_t
    coverage = held.coverage(span)._replace(
        silent_s=silent_s if silent_s > _SILENCE_S else 0.0, present=_present_rhythm(held)
    )
    series = held.series()
    rests = series_of(day, resting(day, start_time, parameters.strict_pct))
    long = LongMeasures(series, parameters, History(held, start_time, rests))
    measures = Measures(series, coverage, parameters, long)
    measures.doubt(lambda: [other.series() for other in held.other_choices()])
    report = make_report(measures, KEYS, SPAN_S, curves=False)
    curves = Curves(mse=report.series.get("mse"), mti=report.series.get("mti"))
    return dataclasses.replace(report, curves=curves)


def _present_rhythm(beats: BeatTable) -> Rhythm:
    return "af" if beats.is_af[-1:].any() else "paced" if beats.is_paced[-1:].any() else "sinus"
