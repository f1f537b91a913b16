"""Gathers the results of the test that a stream holds, or else those of its whole length."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from drivers.recording.reader import Recording
from drivers.stream import StoredStream
from dsp.hrv.beat_table import Span
from monitor.bed.oxygen import recorded_oximetry
from monitor.bed.phases.journal import Journal
from monitor.common.errors import InputError
from monitor.common.words import length_text
from monitor.protocols.desaturation import Saturation
from monitor.protocols.stored import stored_result
from monitor.protocols.walk import WalkResult
from monitor.report.fhir import measures, walk
from monitor.report.fhir.measures import Measure
from monitor.report.parts.rhythm import Rhythm
from monitor.settings.model import Settings
from monitor.stored.analysis.plan import Options, make_plan
from monitor.stored.analysis.result import Watch, analyze_reading, read_stored
from monitor.stored.analysis.waves import StoredWaves, WaveCourse


class Results(NamedTuple):
    measures: list[Measure]
    remark: str | None = None
    """What a reader of any one of them must be told."""
    is_complete: bool = True


def read_results(
    stored: StoredStream, settings: Settings, lead: str | None, watch: Watch | None
) -> Results:
    """With the edits made in review."""
    if lead is not None and Journal.of(stored).phase:
        raise InputError("The results of a test come from all its leads; leave out --lead.")
    limits = settings.alarms.limits_for(stored.name, exercise=False)
    waves = StoredWaves(stored, limits, lead)
    reading = read_stored(stored, "auto", lead, watch, waves=waves)
    signals = _Signals(
        # The kind of signal does not bear on the mean rate.
        Rhythm(reading.beats, "intervals", limits),
        reading.waves,
        _qtc_formula(stored if waves.is_recorded else None, bazett=limits.qtc_bazett),
        Saturation.of((t, each.spo2_pct) for t, each in recorded_oximetry(stored)),
    )
    test = stored_result(stored.name, stored, settings, reading.beats)
    if isinstance(test, WalkResult):
        return _of_walk(test, signals)
    span: Span | None
    if test:
        result, shortfall = test.analysis, test.course.shortfall
        span = result.main.span or test.course.span("record")
    else:
        plan = make_plan(settings, Options(lead=lead))
        result, shortfall = analyze_reading(None, reading, stored.start_time, plan), None
        # An oximeter may go on after the last beat.
        span = Span(0.0, max(reading.beats.span.end_t, stored.duration_s or 0.0))
    found = [
        *(signals.vitals(span) if span else ()),
        *signals.of_waves(span),
        *measures.indices(result.main, result.shown_keys, result.plan.preset),
    ]
    phase = "supine" if test else None
    found = [each._replace(span=each.span or span, phase=phase) for each in found]
    return Results(found, shortfall, shortfall is None)


@dataclass(frozen=True, slots=True)
class _Signals:
    rhythm: Rhythm
    waves: WaveCourse | None
    qtc_formula: str | None
    spo2: Saturation | None

    def vitals(self, span: Span) -> Iterator[Measure]:
        yield measures.heart_rate(self.rhythm, span)
        if self.spo2:
            yield measures.saturation(self.spo2, span)

    def of_waves(self, span: Span | None) -> Iterator[Measure]:
        if self.waves and span:
            yield from measures.waves(self.waves, span, self.qtc_formula)


def _of_walk(test: WalkResult, signals: _Signals) -> Results:
    found, plan = [*walk.figures(test), *walk.readings(test.course)], test.analysis.plan
    for phase, part in test.analysis.parts.items():
        own = *signals.of_waves(part.span), *measures.indices(part, plan.part_keys, plan.preset)
        found += (each._replace(phase=phase) for each in own)
    shortfall = test.course.shortfall
    remarks = [shortfall] if shortfall else []
    if test.stopped_early:
        remarks.append(f"The walk was stopped early, after {length_text(test.walked_s)}.")
    return Results(found, " ".join(remarks) or None, shortfall is None)


def _qtc_formula(recorded: StoredStream | None, *, bazett: bool) -> str | None:
    """Recorded values have the bed's formula, whatever today's setting is."""
    if not isinstance(recorded, Recording):
        return "Bazett's formula" if bazett else "Fridericia's formula"
    used = {
        "Bazett's" if event["qtc_ms"] == event["qtc_bazett_ms"] else "Fridericia's"
        for event in recorded.events("waves")
        if event.get("qtc_bazett_ms") != event.get("qtc_fridericia_ms")
    }
    return f"{' and at other times '.join(sorted(used))} formula" if used else None
