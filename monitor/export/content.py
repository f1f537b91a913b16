"""What there is to export: the chunks, beats and indices of a recording or of any other file."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

from drivers.recording.reader import Recording
from drivers.stream import Chunk, EcgChunk, Gap, IntervalChunk, StoredStream
from monitor.bed.beats import BeatFinder
from monitor.bed.leads import keep_lead
from monitor.bed.pipeline import Pipeline
from monitor.events import IndicesEvent, as_dict
from monitor.export.progress import with_progress
from monitor.settings.model import Settings


class ExportedBeat(NamedTuple):
    t: float
    label: str
    rr_ms: float | None


@dataclass(frozen=True)
class Content:
    """A recording gives what was seen at the bedside. Other files go through the live path now."""

    stored: StoredStream
    settings: Settings
    lead: str | None = None

    @property
    def patient_code(self) -> str | None:
        return self.stored.meta.get("patient_code") if isinstance(self.stored, Recording) else None

    def chunks(self, activity: str) -> Iterator[Chunk]:
        chunks = with_progress(self.stored.blocks(), self.stored.duration_s, activity)
        return (chunk if self.lead is None else keep_lead(chunk, self.lead) for chunk in chunks)

    def beats(self) -> Iterator[ExportedBeat]:
        if isinstance(self.stored, Recording):
            for event in self.stored.events("beat"):
                yield ExportedBeat(event["t"], event["label"], event["rr_ms"])
            return
        finder = BeatFinder()
        is_first = True
        for chunk in self.chunks("Finding beats"):
            if isinstance(chunk, IntervalChunk) and chunk.labels is not None:
                # An annotator's labels are worth more than ours. A chunk lacks the first beat's.
                if is_first:
                    yield ExportedBeat(float(chunk.t[0] - chunk.rr_ms[0] / 1000), "Q", None)
                is_first = False
                yield from map(
                    ExportedBeat, chunk.t.tolist(), chunk.labels.tolist(), chunk.rr_ms.tolist()
                )
            else:
                yield from (ExportedBeat(b.t, b.label, b.rr_ms) for b in finder.feed(chunk))
        yield from (ExportedBeat(b.t, b.label, b.rr_ms) for b in finder.finish())

    def intervals(self) -> Iterator[float | None]:
        """In ms, with None at each break. With no ECG they are as measured, uncorrected."""
        if any(isinstance(chunk, EcgChunk) for chunk in self.stored.blocks()):
            yield from (beat.rr_ms for beat in self.beats())
            return
        for chunk in self.chunks("Reading"):
            if isinstance(chunk, IntervalChunk):
                yield from chunk.rr_ms.tolist()
            elif isinstance(chunk, Gap):
                yield None

    def indices(self) -> Iterator[dict[str, Any]]:
        """Indices events in their JSON form."""
        if isinstance(self.stored, Recording):
            yield from self.stored.events(IndicesEvent.type)
            return
        every_s = max(1, math.ceil(self.settings.recording.indices_every_s))
        pipeline = Pipeline(self.stored.name, self.settings, float(every_s), curves=False)
        for chunk in self.chunks("Computing indices"):
            yield from (
                as_dict(e) for e in pipeline.feed(chunk).events if isinstance(e, IndicesEvent)
            )
        yield from (as_dict(e) for e in pipeline.finish().events if isinstance(e, IndicesEvent))
