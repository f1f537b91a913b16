"""What has happened in a test: its phases and its entries, live or read from a recording."""

import dataclasses
from dataclasses import dataclass
from typing import Any, Self, TypeVar

from drivers.recording.reader import Recording
from drivers.stream import StoredStream
from dsp.hrv.beat_table import Span
from monitor.common.events import BASELINE, EntryEvent, EntryValue, PhaseEvent

DONE = "done"
"""The phase that follows a test's last."""

_Stored = TypeVar("_Stored", PhaseEvent, EntryEvent)


@dataclass(frozen=True, slots=True)
class Journal:
    """It never changes, so any thread may read it."""

    phases: tuple[PhaseEvent, ...] = ()
    entries: tuple[EntryEvent, ...] = ()

    @classmethod
    def of(cls, stored: StoredStream) -> Self:
        """The test in a recording. Any other stream has an empty journal."""
        if not isinstance(stored, Recording):
            return cls()
        phases = (_event(PhaseEvent, fields) for fields in stored.events(PhaseEvent.type))
        entries = (_event(EntryEvent, fields) for fields in stored.events(EntryEvent.type))
        return cls(tuple(phase for phase in phases if phase.protocol != BASELINE), tuple(entries))

    def with_event(self, event: PhaseEvent | EntryEvent) -> Self:
        if isinstance(event, PhaseEvent):
            return dataclasses.replace(self, phases=(*self.phases, event))
        return dataclasses.replace(self, entries=(*self.entries, event))

    @property
    def phase(self) -> PhaseEvent | None:
        """The latest; None before the test begins."""
        return self.phases[-1] if self.phases else None

    @property
    def values(self) -> dict[str, EntryValue]:
        """The latest entry of each field, without those that were taken back."""
        latest = {entry.field: entry.value for entry in self.entries}
        return {key: value for key, value in latest.items() if value is not None}

    def number(self, key: str) -> float | None:
        value = self.values.get(key)
        return None if value is None or isinstance(value, str) else float(value)

    @property
    def distance_m(self) -> float | None:
        """As entered, or else from the laps and what was walked after the last."""
        if (entered_m := self.number("distance_m")) is not None:
            return entered_m
        laps, course_m, extra_m = map(self.number, ("laps", "course_m", "extra_m"))
        if not laps:
            return extra_m
        return None if course_m is None else laps * course_m + (extra_m or 0.0)

    def span(self, name: str, now_t: float) -> Span | None:
        """Of a phase that has begun; one that has not ended reaches to `now_t`."""
        for i, phase in enumerate(self.phases):
            if phase.name == name:
                end_t = self.phases[i + 1].t if i + 1 < len(self.phases) else now_t
                return Span(phase.t, max(end_t, phase.t))
        return None

    def has_ended(self, name: str) -> bool:
        return any(phase.name == name for phase in self.phases[:-1])

    def rests(self, now_t: float) -> list[Span]:
        """The patient's halts within the walk."""
        walk = self.span("walk", now_t)
        if walk is None:
            return []
        rests, since_t = [], None
        for entry in self.entries:
            if entry.field != "resting" or not walk.start_t <= entry.t < walk.end_t:
                continue
            if entry.value and since_t is None:
                since_t = entry.t
            elif not entry.value and since_t is not None:
                rests.append(Span(since_t, entry.t))
                since_t = None
        return rests if since_t is None else [*rests, Span(since_t, walk.end_t)]


def _event(kind: type[_Stored], stored: dict[str, Any]) -> _Stored:
    """A later release may have stored more fields."""
    names = {field.name for field in dataclasses.fields(kind)}
    return kind(**{name: value for name, value in stored.items() if name in names})
