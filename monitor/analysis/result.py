"""The analysis of one file."""

import functools
import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from drivers.address import parse_address
from drivers.sources import open_stored
from drivers.stream import Chunk
from dsp.hrv.beat_table import Span
from dsp.hrv.long_measures import History
from dsp.hrv.record import report_stretch
from dsp.hrv.report import Report
from monitor.analysis.plan import Plan
from monitor.analysis.published import Comparison, compare
from monitor.analysis.reading import Reading, read_beats
from monitor.analysis.stretches import Stretch, choose_stretches
from monitor.analysis.times import clock_text, start_of
from monitor.bed.leads import keep_lead
from monitor.errors import InputError
from monitor.review.edits import edited_beats

Watch = Callable[[Iterator[Chunk], float | None, str], Iterator[Chunk]]


@dataclass(frozen=True, slots=True)
class Part:
    """The indices of one stretch."""

    stretch: Stretch
    n_nn: int
    report: Report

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

    @property
    def published(self) -> list[Comparison]:
        """Only for a result that was made the study's way."""
        plan = self.plan
        # A walk is timed by whoever holds the watch; the other rules are part of the method.
        if not plan.as_published or (plan.bounds and plan.method.select != "walk"):
            return []
        parts = {name: part.report for name, part in self.parts.items()}
        return compare(plan.preset, self.main.report, parts)

    def as_dict(self) -> dict[str, Any]:
        return {
            "source": self.source,
            "detail": self.detail,
            "settings": self.plan.settings(),
            "start_time": clock_text(self.start, 0),
            "n_intervals": self.n_intervals,
            **self.main.as_dict(self.start),
            "parts": {name: part.as_dict(self.start) for name, part in self.parts.items()},
            "published": [comparison.as_dict() for comparison in self.published],
        }


def analyze_source(source: str, plan: Plan, watch: Watch | None = None) -> Result:
    """Read a file or a simulation to its end, through `watch` if that is given.

    Raises
    ------
    SourceError, InputError
        If it cannot be read, never ends, or lacks the lead or the times of the plan.
    """
    stream = open_stored(source)
    if stream.duration_s is None and parse_address(source).scheme == "sim":
        raise InputError(f"{source} never ends; give it a length in seconds, as in ?duration=300.")
    chunks = watch(stream.blocks(), stream.duration_s, stream.name) if watch else stream.blocks()
    if (lead := plan.lead) is not None:
        chunks = (keep_lead(chunk, lead) for chunk in chunks)
    reading = read_beats(chunks, plan.method.clean, functools.partial(edited_beats, stream))
    return analyze_reading(source, reading, stream.start_time, plan)


def analyze_reading(
    source: str | None,
    reading: Reading,
    own_start: datetime | None,
    plan: Plan,
    *,
    curves: bool = False,
) -> Result:
    start = start_of(own_start, plan.start, plan.zone)
    main, parts = choose_stretches(reading.beats, start, plan)
    return analyze_stretches(source, reading, start, plan, main, parts, curves=curves)


def analyze_stretches(
    source: str | None,
    reading: Reading,
    start: datetime | None,
    plan: Plan,
    main: Stretch,
    parts: dict[str, Stretch],
    *,
    curves: bool = False,
) -> Result:
    """With `curves`, each report has what is plotted beside its numbers."""
    beats, treatment = reading.beats, plan.treatment
    rests = None
    if plan.method.select == "day_night":
        rests = {
            name: span if isinstance(span, str) else treatment.series(beats.within(span))
            for name, (_, span) in parts.items()
        }
    history = History(beats, start, rests)

    def analyse(stretch: Stretch, keys: Sequence[str]) -> Part:
        span = stretch.span
        if not isinstance(span, Span):
            return Part(stretch, 0, Report(dict.fromkeys(keys), dict.fromkeys(keys, span)))
        parameters, any_rhythm = plan.method.indices.parameters(), plan.method.clean != "auto"
        report = report_stretch(
            history, span, parameters, keys, treatment, any_rhythm=any_rhythm, curves=curves
        )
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
    )
