"""A station's account of one bed's alarms, from events, the retained set and past alarms."""

from monitor.common.events import AlarmEvent, Event
from monitor.live.ward.parsing import Alarm, AlarmSet

_IDS_KEPT = 4096
_MOST_ACTIVE = 100


class RemoteAlarms:
    """The events that it returns bring the window up to date."""

    def __init__(self, bed: str) -> None:
        self._bed = bed
        self._active: dict[str, Alarm] = {}
        self._seen: dict[str, None] = {}
        self._latest_t = 0.0
        self._known_from_t: float | None = None
        """Alarms that were over by then are from before the station's time."""

    def is_active(self, name: str) -> bool:
        return name in self._active

    def see(self, alarm: Alarm) -> list[Event]:
        if alarm.id in self._seen:
            return []
        self._note(alarm)
        if alarm.active:
            return self._raise(alarm)
        return [alarm.event(self._bed)] if self._active.pop(alarm.name, None) else []

    def reconcile(self, active: AlarmSet, *, retained: bool) -> list[Event]:
        if self._known_from_t is None:
            self._known_from_t = active.t
        # A broker that restarts may bring back a set that it saved long ago.
        if retained and active.t < self._latest_t:
            return []
        self._latest_t = active.t
        alarms = {alarm.name: alarm for alarm in active.alarms if alarm.active}
        events = [self._clear(name, active.t) for name in list(self._active) if name not in alarms]
        for alarm in alarms.values():
            self._note(alarm)
            events += self._raise(alarm)
        return events

    def catch_up(self, past: AlarmSet) -> list[Event]:
        """Alarms that came and went while the station was away still have to be seen."""
        events: list[Event] = []
        for raised, cleared in zip(past.alarms[::2], past.alarms[1::2], strict=False):
            missed = self._known_from_t is not None and cleared.t > self._known_from_t
            if missed and raised.id not in self._seen and raised.name not in self._active:
                self._note(raised)
                self._note(cleared)
                events += [*self._raise(raised), self._clear(raised.name, cleared.t)]
        return events

    def _raise(self, alarm: Alarm) -> list[Event]:
        standing = self._active.get(alarm.name)
        if standing and standing.id == alarm.id:
            return []
        events = [self._clear(alarm.name, alarm.t)] if standing else []
        if len(self._active) >= _MOST_ACTIVE:
            events.append(self._clear(next(iter(self._active)), alarm.t))
        self._active[alarm.name] = alarm
        return [*events, alarm.event(self._bed)]

    def _clear(self, name: str, t: float) -> Event:
        alarm = self._active.pop(name)
        return AlarmEvent(self._bed, max(t, alarm.t), name, False, alarm.priority)

    def _note(self, alarm: Alarm) -> None:
        self._latest_t = max(self._latest_t, alarm.t)
        if alarm.id is not None:
            self._seen[alarm.id] = None
            if len(self._seen) > _IDS_KEPT:
                del self._seen[next(iter(self._seen))]
