"""Gathers what the report of a stay needs. The ECG passes by and is not kept."""

import dataclasses
import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from drivers.chunks import span
from drivers.recording.reader import Recording
from drivers.stream import Chunk, EcgChunk, Gap, StoredStream
from dsp.beat import Beat
from dsp.hrv.beat_table import BeatTable
from monitor.bed.beats import BeatFinder
from monitor.common.events import as_dict
from monitor.report.parts.events import note_entries, recorded_entries
from monitor.report.parts.origin import Origin
from monitor.report.parts.rhythm import Rhythm, signal_of
from monitor.settings.model import Settings
from monitor.stored.analysis.plan import Plan
from monitor.stored.analysis.result import Result, Watch, analyze_reading, read_stored
from monitor.stored.analysis.waves import StoredWaves
from monitor.stored.edits.apply import stored_edits
from monitor.stored.edits.changes import Edit
from monitor.stored.review.alarms import FileAlarms
from monitor.stored.review.clock import Clock
from monitor.stored.review.entries import Entry, event_entries


@dataclass(frozen=True, slots=True)
class Stay:
    origin: Origin
    stored: StoredStream
    rhythm: Rhythm
    """Of all beats as they were labelled, whatever the plan's stretch and cleaning."""
    beats: BeatTable
    """Cleaned as the plan says."""
    result: Result
    entries: list[Entry]
    edits: list[Edit]


def read_stay(
    source: str, stored: StoredStream, plan: Plan, settings: Settings, watch: Watch | None = None
) -> Stay:
    """Its `result` is the one that `analyze_source` gives."""
    signal = signal_of(stored, math.inf)
    waves = StoredWaves(stored, settings.alarms.limits_for(stored.name, exercise=False), plan.lead)
    replay = _Replay(stored.name, settings, watch, waves)
    raises_alarms = not isinstance(stored, Recording) and signal != "annotations"
    listener = replay.hear if raises_alarms else None
    reading = labelled = read_stored(stored, "auto", plan.lead, replay.watch, listener, waves)
    if plan.method.clean != "auto":
        reading = read_stored(stored, plan.method.clean, plan.lead, watch)
    reading = reading._replace(waves=None, breathing=None).with_waves(
        labelled.waves if plan.wave_limits else None
    )
    result = analyze_reading(source, reading, stored.start_time, plan)
    end_t = max(replay.end_t, labelled.beats.span.end_t)
    edits = stored_edits(stored)
    if isinstance(stored, Recording):
        entries = recorded_entries(stored, end_t)
    else:
        entries = event_entries(replay.events, end_t)
    origin = Origin.of(source, stored, Clock(result.start, end_t))
    limits = settings.alarms.limits_for(origin.bed or stored.name, exercise=False)
    has_alarms = raises_alarms or isinstance(stored, Recording)
    rhythm = Rhythm(labelled.beats, signal, limits, entries if has_alarms else None, edits)
    return Stay(origin, stored, rhythm, reading.beats, result, entries + note_entries(edits), edits)


class _Replay:
    """Notes a stream's gaps, its end, and the alarms that it would raise at a bed."""

    def __init__(
        self, bed: str, settings: Settings, watch: Watch | None, waves: StoredWaves
    ) -> None:
        self._waves = waves
        self.events: list[dict[str, Any]] = []
        self.end_t = 0.0
        self._bed, self._settings, self._watch = bed, settings, watch
        self._alarms: FileAlarms | None = None

    def watch(
        self, chunks: Iterator[Chunk], duration_s: float | None, name: str
    ) -> Iterator[Chunk]:
        for chunk in self._watch(chunks, duration_s, name) if self._watch else chunks:
            if isinstance(chunk, Gap):
                self.events.append({"type": "gap", **dataclasses.asdict(chunk)})
                self.end_t = chunk.end_t
            elif isinstance(chunk, EcgChunk) and len(chunk.t):
                self.end_t = span(chunk)[1]
            yield chunk

    def hear(self, finder: BeatFinder, beats: list[Beat]) -> None:
        self._alarms = self._alarms or FileAlarms(
            self._bed, self._settings, finder, self._waves.causes
        )
        self.events += map(as_dict, self._alarms.see(beats))
