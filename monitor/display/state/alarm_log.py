"""One bed's alarms and markers as the window knows them: what stands now, and what has been."""

import math
from collections import Counter, deque
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from typing import Self, get_args

from dsp.arrhythmia.patterns import Name
from monitor.common.alarm_catalogue import ALARMS, RANKS, SCREEN_ALARMS, Priority, alarm_named
from monitor.common.events import AlarmEvent, BeatEvent, MarkerEvent, PatternEvent
from monitor.display.state.strip import AFTER_S, Strip, cut_strip
from monitor.display.state.trace import Trace

ENTRIES_KEPT = 500
STRIP_BYTES_KEPT = 24_000_000
REMIND_AFTER_S = 120.0
# The beats of a strip's last seconds wait for their labels.
_LABEL_DELAY_S = 3.0
_PLACES = {name: place for place, name in enumerate(ALARMS)}


@dataclass(eq=False, slots=True)
class Entry:
    name: str
    label: str
    priority: Priority | None
    """None for a marker."""
    t: float
    detail: str | None = None
    lead: str | None = None
    end_t: float | None = None
    acknowledged_s: float | None = None
    """By the wall clock."""
    strip: Strip | None = None
    heard_at: datetime = field(default_factory=datetime.now)
    """The time of day at `t`."""

    @classmethod
    def of_screen(cls, name: str, t: float, detail: str | None) -> Self:
        alarm = SCREEN_ALARMS[name]
        return cls(name, alarm.label, alarm.priority, t, detail)

    @property
    def rank(self) -> int:
        return RANKS[self.priority] if self.priority else 0

    @property
    def urgency(self) -> tuple[int, bool, bool, int]:
        """Of two alarms, the greater comes first."""
        place = _PLACES.get(self.name, len(_PLACES))
        return self.rank, self.acknowledged_s is None, self.end_t is None, -place


class AlarmLog:
    """Its memory is bounded: old entries lose their ECG first, and are then dropped."""

    def __init__(self, rest_s: float = 0.0) -> None:
        """For `rest_s` after it was acknowledged, a lesser alarm of the patient returns quietly."""
        self.patterns: Counter[str] = Counter()
        self.entries: deque[Entry] = deque(maxlen=ENTRIES_KEPT)
        self.revision = 0
        self._standing: dict[str, Entry] = {}
        self._filling: dict[Entry, Trace | None] = {}
        self._cut_short: list[Entry] = []
        self._rest_s = rest_s
        self._wall_s = -math.inf
        self._acknowledged_s: dict[str, float] = {}
        self._resting: set[Entry] = set()

    @property
    def standing(self) -> list[Entry]:
        """The active alarms, and the high ones that ended unacknowledged. The most urgent first."""
        return sorted(self._standing.values(), key=lambda entry: entry.urgency, reverse=True)

    @property
    def is_calling(self) -> bool:
        """Whether an alarm waits to be acknowledged."""
        return any(alarm.acknowledged_s is None for alarm in self._standing.values())

    def is_active(self, name: str) -> bool:
        return name in self._standing and self._standing[name].end_t is None

    def add(self, event: AlarmEvent | MarkerEvent, trace: Trace | None, lead: str | None) -> None:
        if isinstance(event, MarkerEvent):
            self._begin(Entry("marker", event.text, None, event.t, lead=lead), trace)
        elif not event.active:
            self.end(event.name, event.t)
        else:
            label = alarm_named(event.name).label
            self.begin(Entry(event.name, label, event.priority, event.t, event.detail, lead), trace)

    def count(self, pattern: PatternEvent) -> None:
        # A sender on the network could make up names without end.
        if pattern.name in get_args(Name):
            self.patterns[pattern.name] += 1
            self.revision += 1

    def begin(self, alarm: Entry, trace: Trace | None) -> None:
        if not self.is_active(alarm.name):
            since_s = self._acknowledged_s.get(alarm.name)
            if since_s is not None and self._wall_s - since_s < self._rest_s:
                alarm.acknowledged_s = since_s
                self._resting.add(alarm)
            self._standing[alarm.name] = alarm
            self._begin(alarm, trace)

    def end(self, name: str, t: float) -> None:
        if not self.is_active(name):
            return
        alarm = self._standing[name]
        alarm.end_t = max(t, alarm.t)
        self._resting.discard(alarm)
        if alarm.priority != "high" or alarm.acknowledged_s is not None:
            del self._standing[name]
        self.revision += 1

    def end_all(self, t: float) -> None:
        """The stream is over, so that nothing is known to go on."""
        self._cut_short = [alarm for alarm in self._standing.values() if alarm.end_t is None]
        for alarm in self._cut_short:
            self.end(alarm.name, t)

    def undo_end_all(self) -> None:
        for alarm in self._cut_short:
            alarm.end_t, self._standing[alarm.name] = None, alarm
        self.revision += 1

    def inherit(self, former: "AlarmLog", t: float, beats: Sequence[BeatEvent]) -> None:
        """Keep what nobody has acknowledged of the high alarms of a stream that ended at `t`."""
        former.end_all(t)
        for alarm in former.standing:
            if alarm.priority == "high":
                alarm.strip = former.strip_of(alarm, beats)
                self._standing[alarm.name] = alarm
                self.entries.append(alarm)
        self.revision += 1

    def acknowledge(self, wall_s: float) -> None:
        for alarm in self.standing:
            if alarm.acknowledged_s is None and _may_rest(alarm):
                self._acknowledged_s[alarm.name] = wall_s
            if alarm not in self._resting:
                alarm.acknowledged_s = wall_s
            if alarm.end_t is not None:
                del self._standing[alarm.name]
        self.revision += 1

    def remind(self, wall_s: float) -> None:
        """A high alarm whose cause goes on does not stay quiet for ever, nor one that rested."""
        self._wall_s = wall_s
        for alarm in self._standing.values():
            since_s = alarm.acknowledged_s
            quiet_s = REMIND_AFTER_S if alarm.priority == "high" else math.inf
            quiet_s = self._rest_s if alarm in self._resting else quiet_s
            if since_s is not None and wall_s - since_s >= quiet_s:
                self._resting.discard(alarm)
                alarm.acknowledged_s = None
                self.revision += 1

    def strip_of(self, entry: Entry, beats: Sequence[BeatEvent]) -> Strip | None:
        """As much as there is yet; None if it has made room for newer ones."""
        if entry in self._filling:
            return cut_strip(entry.t, self._filling[entry], beats)
        return entry.strip

    def fill_from(self, trace: Trace) -> None:
        """For the alarms that were heard of before any ECG."""
        self._filling = {entry: held or trace for entry, held in self._filling.items()}

    def keep_strips(self, now_t: float, beats: Sequence[BeatEvent]) -> None:
        """Copy the strips that are complete, before the trace forgets them."""
        for entry in list(self._filling):
            age_s = now_t - entry.t
            if age_s > _LABEL_DELAY_S:
                # A station may hear of an alarm long after it began.
                entry.heard_at = min(entry.heard_at, datetime.now() - timedelta(seconds=age_s))
            if age_s >= AFTER_S + _LABEL_DELAY_S:
                entry.strip = cut_strip(entry.t, self._filling.pop(entry), beats)
                self._make_room()
                self.revision += 1

    def _begin(self, entry: Entry, trace: Trace | None) -> None:
        if len(self.entries) == ENTRIES_KEPT:
            # Noise that comes and goes all night must not push out the one run of tachycardia.
            dropped = min(list(self.entries)[: ENTRIES_KEPT // 2], key=_worth)
            self.entries.remove(dropped)
            self._filling.pop(dropped, None)
        self.entries.append(entry)
        self._filling[entry] = trace
        self.revision += 1

    def _make_room(self) -> None:
        excess = sum(e.strip.size_bytes for e in self.entries if e.strip) - STRIP_BYTES_KEPT
        for entry in sorted(self.entries, key=_worth):
            if excess > 0 and entry.strip:
                excess -= entry.strip.size_bytes
                entry.strip = None


def _may_rest(alarm: Entry) -> bool:
    """A monitor that has gone blind again must say so again."""
    known = ALARMS.get(alarm.name)
    return known is not None and alarm.priority != "high" and not known.technical


def _worth(entry: Entry) -> tuple[bool, float]:
    return entry.priority in ("high", None), entry.t
