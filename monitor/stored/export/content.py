"""What there is to export: the chunks, beats and indices of a recording or of any other file."""

import functools
import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import datetime
from typing import Any, NamedTuple

import numpy as np

from drivers.recording.reader import Recording
from drivers.stream import Chunk, EcgChunk, Gap, IntervalChunk, StoredStream
from dsp.beat import Beat
from dsp.beat_rows import as_beats, as_rows
from dsp.hrv.clock import clock_at
from monitor.bed.beats import BeatFinder, Settling
from monitor.bed.leads import keep_lead
from monitor.bed.long_window import Timing
from monitor.bed.pacing import Pacing
from monitor.bed.pipeline import Pipeline
from monitor.common.events import IndicesEvent, as_dict
from monitor.common.progress import with_progress
from monitor.common.times import zoned
from monitor.settings.model import Settings
from monitor.stored.edits.apply import edited_rows, stored_edits
from monitor.stored.edits.changes import BeatEdit, Edit, Note
from monitor.stored.edits.rows import recorded_beats
from monitor.stored.export.reports import reports_of
from monitor.stored.review.entries import Entry, edit_entries, event_entries, setup_entries


class ExportedBeat(NamedTuple):
    t: float
    label: str
    rr_ms: float | None


@dataclass(frozen=True)
class Content:
    """A recording gives what was seen at the bedside. Other files go through the live path now.

    Both are given with the edits made in review.
    """

    stored: StoredStream
    settings: Settings
    lead: str | None = None

    @property
    def patient_code(self) -> str | None:
        return self.stored.meta.get("patient_code") if isinstance(self.stored, Recording) else None

    @property
    def warning(self) -> str | None:
        return self.stored.warning if isinstance(self.stored, Recording) else None

    def time_at(self, t: float) -> datetime | None:
        start = self.stored.start_time
        return start and clock_at(start, t)

    @functools.cached_property
    def edits(self) -> list[Edit]:
        return stored_edits(self.stored)

    @property
    def corrections(self) -> list[Edit]:
        """The edits that change beats."""
        return [edit for edit in self.edits if not isinstance(edit, Note)]

    def chunks(self, activity: str) -> Iterator[Chunk]:
        chunks = with_progress(self.stored.blocks(), self.stored.duration_s, activity)
        return (chunk if self.lead is None else keep_lead(chunk, self.lead) for chunk in chunks)

    def beats(self) -> Iterator[ExportedBeat]:
        if isinstance(self.stored, Recording):
            beats = recorded_beats(self.stored)
        elif self._is_annotated():
            # An annotator's labels are worth more than ours.
            beats = self._measured_beats()
        else:
            beats = self._found_beats()
        return (ExportedBeat(beat.t, beat.label, beat.rr_ms) for beat in self._edited(beats))

    def intervals(self) -> Iterator[float | None]:
        """In ms, with None at each break. With no ECG they are as measured, not cleaned."""
        if any(isinstance(chunk, EcgChunk) for chunk in self.stored.blocks()):
            return (beat.rr_ms for beat in self.beats())
        return (beat.rr_ms for beat in self._edited(self._measured_beats()))

    def indices(self) -> Iterator[dict[str, Any]]:
        """Indices events in their JSON form."""
        if isinstance(self.stored, Recording) and not self.corrections:
            return self.stored.events(IndicesEvent.type)
        return map(as_dict, self._computed_indices())

    def remarks(self) -> list[Entry]:
        """A recording's alarms, markers and changes, and the user's notes and marked stretches."""
        marks = [edit for edit in self.edits if not isinstance(edit, BeatEdit)]
        entries = list(edit_entries(marks, np.empty(0), 0.0))
        if isinstance(self.stored, Recording):
            events = (e for kind in ("alarm", "marker") for e in self.stored.events(kind))
            entries += event_entries(events, self.stored.duration_s)
            entries += setup_entries(self.stored.events("setup"))
        return entries

    def _edited(self, beats: Iterable[Beat]) -> Iterable[Beat]:
        edits = self.corrections
        return as_beats(edited_rows(as_rows(list(beats)), edits)) if edits else beats

    def _is_annotated(self) -> bool:
        signal = (c for c in self.stored.blocks() if isinstance(c, EcgChunk | IntervalChunk))
        first = next(signal, None)
        return isinstance(first, IntervalChunk) and first.labels is not None

    def _found_beats(self) -> Iterator[Beat]:
        finder = BeatFinder(Pacing.recorded_in(self.stored))
        settling = Settling(finder)
        for chunk in self.chunks("Finding beats"):
            yield from settling.see(finder.feed(chunk))
        yield from settling.see(finder.finish())
        yield from settling.held

    def _measured_beats(self) -> Iterator[Beat]:
        """Those of a stream of intervals. A chunk lacks the label of the beat that begins it."""
        in_run = False
        for chunk in self.chunks("Reading"):
            if isinstance(chunk, Gap):
                in_run = False
            elif isinstance(chunk, IntervalChunk) and len(chunk.t):
                if not in_run:
                    t = float(chunk.t[0] - chunk.rr_ms[0] / 1000)
                    yield Beat(t, t, "Q", None, False)
                in_run = True
                labels = np.full(len(chunk.t), "N") if chunk.labels is None else chunk.labels
                rows = zip(chunk.t.tolist(), labels.tolist(), chunk.rr_ms.tolist(), strict=True)
                yield from (Beat(t, t, label, rr_ms, False) for t, label, rr_ms in rows)

    def _computed_indices(self) -> Iterator[IndicesEvent]:
        every_s = float(max(1, math.ceil(self.settings.recording.indices_every_s)))
        bed, timing = self.stored.name, Timing(start_time=zoned(self.stored.start_time))
        if self.corrections:
            beats = self._edited(self._found_beats())
            yield from reports_of(beats, bed, self.settings.indices.parameters(), every_s, timing)
            return
        pipeline = Pipeline(bed, self.settings, every_s, curves=False, timing=timing)
        for chunk in self.chunks("Computing indices"):
            yield from (e for e in pipeline.feed(chunk).events if isinstance(e, IndicesEvent))
        yield from (e for e in pipeline.finish().events if isinstance(e, IndicesEvent))
