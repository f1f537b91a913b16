"""The analysis of one file."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from drivers.address import parse_address
from drivers.sources import open_stored
from drivers.stream import Chunk, StoredStream
from dsp.hrv.beat_table import Span
from dsp.hrv.long_catalogue import ALL_INDICES, LONG_INDICES
from dsp.hrv.long_measures import History
from dsp.hrv.record import report_stretch
from dsp.hrv.report import Report
from monitor.bed.leads import keep_lead
from monitor.bed.pacing import Pacing
from monitor.common.errors import InputError
from monitor.common.times import clock_text, start_of
from monitor.common.words import NO_VALUE
from monitor.settings.presets import Cleaning
from monitor.stored.analysis.plan import Plan
from monitor.stored.analysis.published import PublishedRow, published_rows
from monitor.stored.analysis.reading import Listener, Reading, read_beats
from monitor.stored.analysis.stretches import Stretch, choose_stretches
from monitor.stored.analysis.waves import StoredWaves, WaveCourse
from monitor.stored.edits.apply import editor_of, stored_edits

Watch = Callable[[Iterator[Chunk], float | None, str], Iterator[Chunk]]

# Under this, no long-term index but turbulence can have a value.
_SHORT_RECORD_S = 600.0


@dataclass(frozen=True, slots=True)
class Part:
    """The indices of one stretch."""

    stretch: Stretch
    n_nn: int
    report: Report

    @property
    def span(self) -> Span | None:
        span = self.stretch.span
        return None if isinstance(span, str) else span

    def text(self, key: str) -> str:
        value = self.report.values[key]
        return NO_VALUE if value is None else ALL_INDICES[key].format(value)

    def as_dict(self, start: datetime | None) -> dict[str, Any]:
        rule, span = self.stretch
        selection: dict[str, Any] = dict.fromkeys(("from_s", "to_s", "from", "to", "reason"))
        if isinstance(span, str):
            selection["reason"] = span
        else:
            for name, t in zip(("from", "to"), span, strict=True):
                selection |= {f"{name}_s": round(t, 6), name: clock_text(start, t)}
        return {
            "selection": {"rule": rule} | selection,
            "n_nn": self.n_nn,
            "indices": self.report.values,
            "missing": self.report.missing,
            "curves": {
                name: [value if math.isfinite(value) else None for value in curve.tolist()]
                for name, curve in self.report.series.items()
            },
        }


@dataclass(frozen=True, slots=True)
class Result:
    source: str | None
    detail: str | None
    plan: Plan
    start: datetime | None
    duration_s: float
    n_intervals: int
    main: Part
    parts: dict[str, Part]
    waves: WaveCourse | None = None

    @property
    def main_is_a_part(self) -> bool:
        return self.plan.method.select == "walk"

    @property
    def shown_keys(self) -> Sequence[str]:
        """Unless they were asked for by name, a short record is spared its many blank rows."""
        keys, missing = self.plan.keys, self.main.report.missing
        if len(keys) < len(ALL_INDICES) or self.duration_s >= _SHORT_RECORD_S:
            return keys
        return [key for key in keys if key not in LONG_INDICES or key not in missing]

    @property
    def wave_summary(self) -> dict[str, dict[str, Any]] | None:
        """Of the main stretch."""
        return self.waves.summary(self.main.span) if self.waves and self.main.span else None

    @property
    def published(self) -> list[PublishedRow]:
        """Only for a result that was made the study's way."""
        plan = self.plan
        # A walk is timed by whoever holds the watch; the other rules are part of the method.
        if not plan.as_published or (plan.bounds and plan.method.select != "walk"):
            return []
        parts = {name: part.report for name, part in self.parts.items()}
        return published_rows(plan.preset, self.main.report, parts)

    def as_dict(self) -> dict[str, Any]:
        return {
            "source": self.source,
            "detail": self.detail,
            "settings": self.plan.settings(),
            "start_time": clock_text(self.start, 0),
            "n_intervals": self.n_intervals,
            **self.main.as_dict(self.start),
            "parts": {name: part.as_dict(self.start) for name, part in self.parts.items()},
            "waves": self.wave_summary,
            "published": [row.as_dict() for row in self.published],
        }


def analyze_source(source: str, plan: Plan, watch: Watch | None = None) -> Result:
    """Read a file or a simulation to its end, through `watch` if that is given.

    Raises
    ------
    SourceError, InputError
        If it cannot be read, never ends, or lacks the lead or the times of the plan.
    """
    stream = open_finite(source)
    waves = StoredWaves(stream, plan.wave_limits, plan.lead) if plan.wave_limits else None
    reading = read_stored(
        stream, plan.method.clean, plan.lead, watch, waves=waves, needs_rhythm=plan.needs_rhythm
    )
    return analyze_reading(source, reading, stream.start_time, plan)


def open_finite(source: str) -> StoredStream:
    stream = open_stored(source)
    if stream.duration_s is None and parse_address(source).scheme == "sim":
        raise InputError(f"{source} never ends; give it a length in seconds, as in ?duration=300.")
    return stream


def read_stored(
    stream: StoredStream,
    clean: Cleaning,
    lead: str | None,
    watch: Watch | None = None,
    listener: Listener | None = None,
    waves: StoredWaves | None = None,
    *,
    needs_rhythm: bool = True,
) -> Reading:
    """With the edits made in review."""
    chunks = watch(stream.blocks(), stream.duration_s, stream.name) if watch else stream.blocks()
    if lead is not None:
        chunks = (keep_lead(chunk, lead) for chunk in chunks)
    edit, pacing = editor_of(stream), Pacing.recorded_in(stream)
    reading = read_beats(chunks, clean, edit, listener, pacing, waves, needs_rhythm=needs_rhythm)
    return reading.with_waves(waves.course(stored_edits(stream))) if waves else reading


def analyze_reading(
    source: str | None, reading: Reading, own_start: datetime | None, plan: Plan
) -> Result:
    start = start_of(own_start, plan.start, plan.zone)
    main, parts = choose_stretches(reading.beats, start, plan)
    return analyze_stretches(source, reading, start, plan, main, parts)


def analyze_stretches(
    source: str | None,
    reading: Reading,
    start: datetime | None,
    plan: Plan,
    main: Stretch,
    parts: dict[str, Stretch],
) -> Result:
    beats, treatment = reading.beats, plan.treatment
    rests = None
    if plan.method.select == "day_night":
        rests = {
            name: span if isinstance(span, str) else treatment.series(beats.within(span))
            for name, (_, span) in parts.items()
        }
    history = History(beats, start, rests, reading.breathing)

    def analyse(stretch: Stretch, keys: Sequence[str]) -> Part:
        span = stretch.span
        if not isinstance(span, Span):
            return Part(stretch, 0, Report(dict.fromkeys(keys), dict.fromkeys(keys, span)))
        parameters, any_rhythm = plan.method.indices.parameters(), plan.method.clean != "auto"
        report = report_stretch(history, span, parameters, keys, treatment, any_rhythm=any_rhythm)
        return Part(stretch, int(beats.within(span).is_nn.sum()), report)

    return Result(
        source,
        reading.detail,
        plan,
        start,
        beats.span.end_t - beats.span.start_t,
        reading.n_intervals,
        analyse(main, plan.keys),
        {name: analyse(stretch, plan.part_keys) for name, stretch in parts.items()},
        reading.waves,
    )


def reasons(parts: Mapping[str, Part]) -> Iterator[str]:
    """A line for each reason why a part lacks indices."""
    for name, part in parts.items():
        if not part.span:
            yield f"{name or 'All'}: {part.stretch.span}"
        else:
            labels: dict[str, list[str]] = {}
            for key, reason in part.report.missing.items():
                labels.setdefault(reason, []).append(ALL_INDICES[key].label)
            for reason, names in labels.items():
                yield f"{', '.join(names)}{f' ({name})' * bool(name)}: {reason}"
