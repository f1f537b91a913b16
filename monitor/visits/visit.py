"""Reads the visits, and gives them their order and their names."""

import dataclasses
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime
from pathlib import Path

from drivers.files.common import UNKNOWN_DATE
from drivers.stream import SourceError, StoredStream
from dsp.hrv.beat_table import BeatTable
from monitor.bed.phases.journal import Journal
from monitor.common.errors import InputError, naming_source
from monitor.common.times import parse_start, start_of
from monitor.protocols.rest import RestResult
from monitor.protocols.stored import stored_result
from monitor.protocols.walk import WalkResult
from monitor.report.parts.origin import Origin
from monitor.report.parts.wording import shortened
from monitor.settings.model import Settings
from monitor.stored.analysis.plan import Options, Plan, make_plan
from monitor.stored.analysis.result import (
    Part,
    Result,
    Watch,
    analyze_reading,
    analyze_stretches,
    open_finite,
    read_stored,
)
from monitor.stored.edits.apply import stored_edits
from monitor.stored.edits.changes import Edit
from monitor.stored.review.clock import Clock

_PRESET_OF_TEST = {"walk": "walk", "rest": "supine"}
_LONGEST_NAME = 40


@dataclass(frozen=True, slots=True)
class Visit:
    name: str
    origin: Origin
    result: Result
    beats: BeatTable
    edits: list[Edit]
    test: WalkResult | RestResult | None
    """The guided test that its recording holds."""
    is_timed_by_test: bool
    outdone_m: tuple[float, ...] = ()
    """The distances of that day's other walks, which are left out."""

    @property
    def dated(self) -> datetime | None:
        start = self.result.start
        return start if start and start.date() != UNKNOWN_DATE else None

    @property
    def parts(self) -> dict[str, Part]:
        """Those that mean the same at every visit; the main stretch has no name."""
        result = self.result
        if result.main_is_a_part:
            return result.parts
        return {"": result.main} | (
            result.parts if result.plan.method.select == "day_night" else {}
        )


@dataclass(frozen=True, slots=True)
class Request:
    sources: Sequence[str]
    preset: str | None = None
    """By default that of the test which all the files hold, or else the standard one."""
    options: Options = dataclasses.field(default_factory=Options)
    """Its preset and its start are not used."""
    names: Sequence[str] = ()
    starts: Sequence[str] = ()
    """None, one for all, or one for each."""


def read_visits(request: Request, settings: Settings, watch: Watch | None = None) -> list[Visit]:
    """In order of date, unless the user has named them or a date is not known.

    Raises
    ------
    SourceError, InputError
        If any of them cannot be read, as a comparison that lacks a visit would mislead.
    """
    _check(request)
    streams = [open_finite(source) for source in request.sources]
    preset = request.preset or _default_preset(streams)
    plan = make_plan(settings, dataclasses.replace(request.options, preset=preset))
    starts = [parse_start(start) for start in request.starts]
    visits = []
    for i, (source, stored) in enumerate(zip(request.sources, streams, strict=True)):
        own_plan = dataclasses.replace(plan, start=starts[i % len(starts)] if starts else None)
        try:
            visits.append(_read(source, stored, own_plan, settings, watch))
        except (SourceError, InputError) as error:
            raise naming_source(error, source) from error
    if not request.names and all(visit.dated for visit in visits):
        visits.sort(key=lambda visit: visit.dated.timestamp() if visit.dated else 0.0)
        visits = _better_of_each_day(visits)
    names = [name.strip() for name in request.names] or _names(visits)
    return [dataclasses.replace(v, name=name) for v, name in zip(visits, names, strict=True)]


def _better_of_each_day(visits: list[Visit]) -> list[Visit]:
    """A first walk teaches the second. Walks of one day alone are compared with each other."""
    days: dict[date, list[tuple[float, Visit]]] = {}
    for visit in visits:
        distance_m = (
            visit.test.figures["distance_m"] if isinstance(visit.test, WalkResult) else None
        )
        if distance_m is None or visit.dated is None:
            return visits
        days.setdefault(visit.dated.date(), []).append((distance_m, visit))
    codes = {visit.origin.patient_code for visit in visits} - {None}
    if len(days) < 2 or len(codes) > 1:
        return visits
    ranked = (sorted(walks, key=lambda walk: -walk[0]) for walks in days.values())
    return [
        dataclasses.replace(best, outdone_m=tuple(distance_m for distance_m, _ in others))
        for (_, best), *others in ranked
    ]


def _check(request: Request) -> None:
    count, names = len(request.sources), [name.strip() for name in request.names]
    if count < 2:
        raise InputError("A comparison needs two files or more, one for each visit.")
    if names and len(names) != count:
        raise InputError(
            f"There are {count} files, so --names needs {count} names, not {len(names)}."
        )
    if not all(names) or len(set(names)) < len(names):
        raise InputError("Each visit needs a name of its own in --names.")
    if any(len(name) > _LONGEST_NAME for name in names):
        raise InputError(f"A name heads a column, so it can have {_LONGEST_NAME} letters at most.")
    if len(request.starts) not in (0, 1, count):
        raise InputError(f"Give --start once, or once for each of the {count} files.")


def _default_preset(streams: Sequence[StoredStream]) -> str:
    protocols = {phase.protocol if (phase := Journal.of(s).phase) else "" for s in streams}
    common = protocols.pop() if len(protocols) == 1 else ""
    return _PRESET_OF_TEST.get(common, Options().preset)


def _read(
    source: str, stored: StoredStream, plan: Plan, settings: Settings, watch: Watch | None
) -> Visit:
    reading = read_stored(stored, plan.method.clean, plan.lead, watch)
    is_read_as_a_test = plan.method.clean == "auto" and plan.lead is None
    test = stored_result(source, stored, settings, reading.beats if is_read_as_a_test else None)
    timed = test.analysis if test and not plan.bounds else None
    if timed and timed.plan.method.select != plan.method.select:
        timed = None
    if timed:
        start = start_of(stored.start_time, plan.start, plan.zone)
        stretches = {name: part.stretch for name, part in timed.parts.items()}
        reading = reading._replace(breathing=test.course.breathing if test else None)
        result = analyze_stretches(source, reading, start, plan, timed.main.stretch, stretches)
    else:
        result = analyze_reading(source, reading, stored.start_time, plan)
    origin = Origin.of(source, stored, Clock(result.start, reading.beats.span.end_t))
    return Visit("", origin, result, reading.beats, stored_edits(stored), test, timed is not None)


def _names(visits: Sequence[Visit]) -> list[str]:
    """The first kind of name that all have and that tells them apart."""
    dates = [visit.dated for visit in visits if visit.dated]
    paths = [Path(visit.result.source or "") for visit in visits]
    kinds = (
        [f"{date:%Y-%m-%d}" for date in dates],
        [f"{date:%Y-%m-%d %H:%M}" for date in dates],
        [shortened(Path(visit.origin.name).stem, _LONGEST_NAME) for visit in visits],
        [shortened(path.parent.name, _LONGEST_NAME) for path in paths if path.parent.name],
    )
    numbered = [f"Visit {i}" for i in range(1, len(visits) + 1)]
    return next((names for names in kinds if len(set(names)) == len(visits)), numbered)
