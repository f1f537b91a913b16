"""The values of a stretch: its indices, rate, waves and SpO₂."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from dsp.hrv.beat_table import Span
from dsp.hrv.long_catalogue import ALL_INDICES
from dsp.hrv.series import NotMeasurableError
from monitor.protocols.desaturation import Saturation
from monitor.report.fhir.codes import usual_lead_name
from monitor.report.parts.rhythm import Rhythm
from monitor.stored.analysis.result import Part
from monitor.stored.analysis.waves import ST, Quantity, WaveCourse


class Measure(NamedTuple):
    key: str
    label: str
    unit: str
    value: float | str | None
    """A text is the reason why it is withheld. None where the components say it all."""
    span: Span | None = None
    phase: str | None = None
    method: str | None = None
    components: tuple["Measure", ...] = ()
    is_entered: bool = False


def indices(part: Part, keys: Iterable[str], preset: str) -> Iterator[Measure]:
    method = f"hrvmon's preset {preset}"
    for key in keys:
        index, value = ALL_INDICES[key], part.report.values[key]
        given = part.report.missing[key] if value is None else value
        yield Measure(key, index.label, index.unit, given, part.span, method=method)


def heart_rate(rhythm: Rhythm, span: Span) -> Measure:
    """Unlike the index `mean_hr_bpm`, it has a value in fibrillation."""
    rhythm = rhythm.within(span)
    value = rhythm.mean_bpm or "no usable beats"
    method = "Mean over the beats of every kind on a clear signal"
    seen = _measured(min(100 * rhythm.analysed_s / max(span.end_t - span.start_t, 1), 100))
    return Measure("hr_bpm", "Heart rate", "bpm", value, span, None, method, (seen,))


def waves(course: WaveCourse, span: Span, qtc_formula: str | None) -> Iterator[Measure]:
    leads = [key for key in course.values if key.startswith(ST)]
    names = [usual_lead_name(key.removeprefix(ST)) for key in leads]
    public_keys = {
        key: ST + (name if name and names.count(name) == 1 else f"lead-{number}")
        for number, (key, name) in enumerate(zip(leads, names, strict=True), 1)
    }
    for own_key, found in course.summary(span).items():
        key = public_keys.get(own_key, own_key)
        label, unit = Quantity.of(key)
        if found["median"] is None:
            yield Measure(key, label, unit, found["reason"], span)
            continue
        components = (
            Measure("lowest", "Lowest", unit, found["lowest"]),
            Measure("highest", "Highest", unit, found["highest"]),
            _measured(found["measured_pct"]),
        )
        method = "Median, from the ECG"
        if key == "qtc_ms" and qtc_formula:
            method += f", corrected by {qtc_formula}"
        yield Measure(key, label, unit, found["median"], span, None, method, components)


def saturation(spo2: Saturation, span: Span) -> Measure:
    inside = (spo2.t > span.start_t) & (spo2.t <= span.end_t)
    spo2 = Saturation(spo2.t[inside], spo2.pct[inside])
    try:
        lowest_pct = spo2.lowest_pct(span)
    except NotMeasurableError as error:
        return Measure("spo2_pct", "SpO₂", "%", str(error), span)
    unknown_share = spo2.unknown_s(span) / max(int(span.end_t - span.start_t), 1)
    components = Measure("lowest", "Lowest", "%", lowest_pct), _measured(100 - 100 * unknown_share)
    median_pct = float(np.nanmedian(spo2.pct))
    return Measure("spo2_pct", "SpO₂", "%", median_pct, span, None, "Median", components)


def _measured(share_pct: float) -> Measure:
    return Measure("measured_pct", "Share of the time with a value", "%", round(share_pct, 1))
