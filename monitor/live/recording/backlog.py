"""What a bed has produced and the disk has not yet taken."""

from collections import deque

from drivers.chunks import joined, span
from drivers.recording.writer import Batch, EventLine
from drivers.stream import Gap
from monitor.common.events import GapEvent, as_json

HELD_S = 300.0
_REASON = "not recorded"
# Any other event is rare and may matter, as an alarm does, so it outlives its signal.
_ROUTINE_EVENTS = frozenset({"beat", "revision", "vitals", "indices", "motion", "gap"})


class Backlog:
    """Holds the latest `HELD_S` of a stream. What is older becomes one gap."""

    def __init__(self, bed: str) -> None:
        self._bed = bed
        self._batches: deque[Batch] = deque()
        self.held_s = 0.0
        self._dropped: Gap | None = None
        self._rescued: list[EventLine] = []
        self._dropped_before_s = 0.0

    def __bool__(self) -> bool:
        return bool(self._batches)

    @property
    def dropped_s(self) -> float:
        """Stream time given up so far."""
        return self._dropped_before_s + (
            self._dropped.end_t - self._dropped.t if self._dropped else 0
        )

    def append(self, batch: Batch) -> None:
        self._batches.append(Batch(joined(batch.signal), batch.events))
        self.held_s += batch.length_s

    def trim(self) -> None:
        while self.held_s > HELD_S and len(self._batches) > 1:
            batch = self._take()
            self._rescued += [event for event in batch.events if event.type not in _ROUTINE_EVENTS]
            if batch.signal:
                t = self._dropped.t if self._dropped else span(batch.signal[0])[0]
                self._dropped = Gap(t, span(batch.signal[-1])[1], _REASON)

    def oldest(self) -> Batch:
        """The next batch to write. It stays until `written` is called."""
        gap = self.hole(self._dropped.t, self._dropped.end_t) if self._dropped else Batch()
        return Batch([], self._rescued) + gap + self._batches[0]

    def written(self) -> None:
        self._take()
        self._dropped_before_s, self._dropped, self._rescued = self.dropped_s, None, []

    def hole(self, t: float, end_t: float) -> Batch:
        """The record of a stretch that the bed saw and the recording lacks."""
        event = GapEvent(self._bed, round(t, 6), round(end_t, 6), _REASON)
        return Batch([Gap(t, end_t, _REASON)], [EventLine(event.type, event.t, as_json(event))])

    def _take(self) -> Batch:
        batch = self._batches.popleft()
        self.held_s = self.held_s - batch.length_s if self._batches else 0.0
        return batch
