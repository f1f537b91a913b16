"""The indices of a record, or of a stretch of one."""

import math
import statistics
from collections.abc import Callable, Iterable, Sequence

from dsp.hrv.beat_table import BeatTable, Span
from dsp.hrv.catalogue import INDICES, LINEAR_KEYS
from dsp.hrv.long_measures import History, LongMeasures
from dsp.hrv.measures import Measures
from dsp.hrv.parameters import IndexParameters
from dsp.hrv.report import Report, make_report
from dsp.hrv.treatment import Treatment

_BANDS = "lf_ms2", "hf_ms2"
_OF_BANDS: dict[str, Callable[[float, float], float]] = {
    "lf_hf": lambda lf, hf: lf / hf,
    "lf_nu": lambda lf, hf: 100 * lf / (lf + hf),
    "hf_nu": lambda lf, hf: 100 * hf / (lf + hf),
}


def report_record(
    beats: BeatTable,
    parameters: IndexParameters,
    keys: Iterable[str] = INDICES,
    *,
    curves: bool = False,
) -> Report:
    """The indices named by `keys`, withheld by the same rules as in a live window."""
    measures = _measures(History(beats), beats.span, parameters, Treatment(), any_rhythm=False)
    return make_report(measures, keys, span_s=None, curves=curves)


def report_stretch(
    history: History,
    span: Span,
    parameters: IndexParameters,
    keys: Sequence[str],
    treatment: Treatment,
    *,
    any_rhythm: bool = False,
    curves: bool = False,
) -> Report:
    """The same for the beats within `span`, after a treatment.

    With `any_rhythm`, beats that were lost to a rhythm other than sinus withhold nothing.
    """

    def report(of: Span, wanted: Iterable[str]) -> Report:
        held = history._replace(beats=history.beats.within(of))
        measures = _measures(held, of, parameters, treatment, any_rhythm=any_rhythm)
        return make_report(measures, wanted, span_s=None, curves=curves and of is span)

    whole = report(span, keys)
    length_s = treatment.average_over_s
    linear = [key for key in keys if key in LINEAR_KEYS and key not in whole.missing]
    if not length_s or not linear:
        return whole
    count = math.floor((span.end_t - span.start_t) / length_s + 1e-6)
    starts_t = (span.start_t + i * length_s for i in range(count))
    wanted = dict.fromkeys([*linear, *(_BANDS if _OF_BANDS.keys() & linear else ())])
    segments = [report(Span(t, t + length_s), wanted) for t in starts_t]
    for key in linear:
        given = [segment for segment in segments if key not in segment.missing]
        whole.values[key] = _average(key, given) if 2 * len(given) > count else None
        if whole.values[key] is None:
            whole.missing[key] = f"only {len(given)} of {count} segments have a value"
    return whole


def _average(key: str, segments: Sequence[Report]) -> float:
    """A ratio of bands is that of the averaged spectrum: a mean of ratios follows the least HF."""

    def mean(of: str) -> float:
        return statistics.fmean(x for each in segments if (x := each.values[of]) is not None)

    return _OF_BANDS[key](*map(mean, _BANDS)) if key in _OF_BANDS else mean(key)


def _measures(
    history: History,
    span: Span,
    parameters: IndexParameters,
    treatment: Treatment,
    *,
    any_rhythm: bool,
) -> Measures:
    series = treatment.series(history.beats)
    coverage = history.beats.coverage(span)._replace(any_rhythm=any_rhythm)
    long = LongMeasures(series, parameters, history, treatment.emd_slower_than_s)
    measures = Measures(series, coverage, parameters, long)
    if history.breathing is not None:
        seen = history.breathing
        measures.breaths_per_min = [each for t, each in seen if span.start_t < t <= span.end_t]
    measures.doubt(lambda: [treatment.series(other) for other in history.beats.other_choices()])
    return measures
