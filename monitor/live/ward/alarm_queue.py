"""A bed's alarms on their way to the broker, which keep until it has acknowledged them."""

import itertools
import math
import time
from collections import deque
from typing import Any

from monitor.common.alarm_catalogue import RANKS, alarm_named
from monitor.common.events import AlarmEvent
from monitor.live.ward.payloads import ALARM_SET, PAST_ALARMS, fields_of

Fields = dict[str, Any]
MOST_WAITING = 2000
_PAST_EVENTS = 20
_PAST_TOLD_S = 600.0


class AlarmQueue:
    def __init__(self, bed: str, run: str) -> None:
        self.waiting: list[Fields] = []
        """Oldest first."""
        self.set_is_due = True
        self._bed = bed
        self._run = run
        self._serial = itertools.count(1)
        self._t = 0.0
        self._active: dict[str, Fields] = {}
        self._past: deque[Fields] = deque(maxlen=_PAST_EVENTS)
        self._past_until_at = -math.inf

    def add(self, event: AlarmEvent) -> None:
        fields = fields_of(event, self._run) | {"id": f"{self._run}-{next(self._serial)}"}
        if len(self.waiting) == MOST_WAITING:
            # A night of noise must not push out the one run of tachycardia.
            self.waiting.remove(min(self.waiting, key=lambda old: RANKS[old["priority"]]))
        self.waiting.append(fields)
        raised = self._active.pop(event.name, None)
        if event.active:
            self._active[event.name] = fields
        elif raised and event.priority != "low" and not alarm_named(event.name).technical:
            self._past += raised, fields
            self._past_until_at = time.monotonic() + _PAST_TOLD_S
        self._t, self.set_is_due = max(self._t, event.t), True

    def delivered(self, alarms: list[Fields]) -> None:
        self.waiting = [alarm for alarm in self.waiting if alarm not in alarms]

    def connected(self) -> None:
        """A broker that restarted has forgotten the set, and its stations come back in turn."""
        self.set_is_due = True
        self._past_until_at = time.monotonic() + _PAST_TOLD_S

    def repeat_set(self) -> None:
        """For a station that had no room for the bed, or got a rival's set from the broker."""
        self.set_is_due |= bool(self._active)

    def end(self, t: float) -> None:
        """The stream is over, so that nothing is known to go on."""
        self._active, self._t, self.set_is_due = {}, max(self._t, t), True

    def active_set(self) -> Fields:
        return self._listing(ALARM_SET, list(self._active.values()))

    def past(self) -> Fields | None:
        told = self._past and time.monotonic() < self._past_until_at
        return self._listing(PAST_ALARMS, list(self._past)) if told else None

    def _listing(self, kind: str, alarms: list[Fields]) -> Fields:
        return {"type": kind, "bed": self._bed, "t": self._t, "run": self._run, "alarms": alarms}
