"""One run of one monitor, turned back into the updates that it gave at the bed."""

import dataclasses
import math
from collections import deque

from drivers.chunks import Signal, span
from drivers.mqtt.limits import LEAP_S
from drivers.mqtt.splicer import LOST
from drivers.mqtt.topics import MalformedError
from drivers.mqtt.waveform import Packet
from drivers.origin import Origin
from drivers.stream import Gap, Status
from monitor.common.events import (
    BASELINE,
    BeatEvent,
    Event,
    PhaseEvent,
    RevisionEvent,
    StatusEvent,
    Update,
)
from monitor.live.ward import parsing
from monitor.live.ward.payloads import ALARM_SET, GONE
from monitor.live.ward.remote_alarms import RemoteAlarms

SILENT_S = 8.0
# Five minutes at 300 bpm.
_BEATS_KEPT = 1500
# Events follow their samples, but one message of those may have been lost.
AHEAD_S = 5.0
_IN_ORDER = "beat", "vitals", "oximetry", "waves", "indices", "motion"


class RemoteBed:
    def __init__(self, name: str, run: str | None, now_at: float, origin: Origin = "live") -> None:
        self.name = name
        """As shown, which for the second monitor that claims a bed is not as in its topics."""
        self.run = run
        self.origin = origin
        self.beats: deque[BeatEvent] = deque(maxlen=_BEATS_KEPT)
        self.phase_t = 0.0
        """When the bed's windows last began afresh."""
        self.status = Status("connecting")
        self._alarms = RemoteAlarms(name)
        self._setup: parsing.Setup | None = None
        self._told: Status | None = None
        self._since_at = now_at
        self._heard_at: float | None = None
        self._sequence = -1
        self._now_t = 0.0
        self._sample_t = -math.inf
        self._latest_t: dict[tuple[str, str | None], float] = {}

    def is_alive(self, now_at: float) -> bool:
        heard = self._heard_at is not None and now_at - self._heard_at < SILENT_S
        return heard and self.status.state not in GONE

    @property
    def is_gone(self) -> bool:
        """It has ended, died or fallen silent."""
        return self._told is not None and self._told.state in GONE

    @property
    def last_heard_at(self) -> float:
        return self._heard_at or self._since_at

    def see_packet(self, packet: Packet, now_at: float) -> list[Update]:
        if packet.sequence <= self._sequence:
            return []
        signal = [chunk for chunk in packet.chunks if isinstance(chunk, Signal)]
        first = next((chunk for chunk in signal if not isinstance(chunk, Gap)), None)
        if first and (first.t[0] <= self._sample_t or first.t[0] < self._now_t - LEAP_S):
            raise MalformedError("time goes back")
        lost = self._sequence >= 0 and packet.sequence > self._sequence + 1
        self._sequence, self.origin = packet.sequence, packet.origin
        updates = self._hear(now_at)
        for chunk in signal:
            start_t, end_t = span(chunk)
            if isinstance(chunk, Gap):
                chunk = Gap(self._now_t, max(end_t, self._now_t), chunk.reason)
            else:
                if self._now_t and (lost or start_t > self._now_t + LEAP_S):
                    gap = Gap(self._now_t, max(start_t, self._now_t), LOST)
                    updates.append(Update(self.name, gap, []))
                self._sample_t = float(chunk.t[-1])
            self._now_t, lost = max(self._now_t, end_t), False
            updates.append(Update(self.name, chunk, []))
        if signal:
            updates[-1].qrs_t.extend(t for t in packet.qrs_t if t <= self._now_t)
        return updates

    def see(self, payload: parsing.Payload, now_at: float, *, retained: bool) -> list[Update]:
        if isinstance(payload, parsing.Status):
            return self._see_status(payload, now_at, retained)
        events = self._events_of(payload, retained)
        updates = [] if retained else self._hear(now_at)
        return [*updates, Update(self.name, None, events)] if events else updates

    def watch_for_silence(self, now_at: float, listening_since_at: float) -> list[Update]:
        """A will can come late or never, as when the broker restarts meanwhile."""
        since_at = max(self.last_heard_at, listening_since_at)
        if now_at - since_at < SILENT_S or self.status.state in GONE:
            return []
        return self._tell(Status("offline", "Nothing is heard from this bed.", problem=True))

    def notice(self, problem: str) -> Update:
        state = (self._told or self.status).state
        event = StatusEvent(self.name, self._now_t, state, problem, problem=True)
        return Update(self.name, None, [event])

    def _see_status(self, status: parsing.Status, now_at: float, retained: bool) -> list[Update]:
        if self.status.state == "ended":
            return []
        self.origin = status.origin
        self._heard_at = self._heard_at if retained else now_at
        self.status = Status(status.state, status.detail, status.battery_pct, None, status.problem)
        if status.state == "offline":
            detail = "The monitor at the bed has stopped, or has lost the network."
            self.status = dataclasses.replace(self.status, detail=detail, problem=True)
        # What the broker kept is no sign of life.
        was_silent = self._told and self._told.state == "offline"
        stays_silent = retained and was_silent and status.state != "ended"
        return [] if stays_silent else self._tell(self.status)

    def _hear(self, now_at: float) -> list[Update]:
        self._heard_at = now_at
        return self._tell(self.status)

    def _tell(self, status: Status) -> list[Update]:
        if status == self._told:
            return []
        self._told = status
        event = StatusEvent.of(self.name, self._now_t, status)
        return [Update(self.name, status, [event])]

    def _events_of(self, payload: parsing.Payload, retained: bool) -> list[Event]:
        if isinstance(payload, parsing.AlarmSet):
            if payload.type == ALARM_SET:
                return self._alarms.reconcile(payload, retained=retained)
            return self._alarms.catch_up(payload)
        if isinstance(payload, parsing.Alarm):
            return self._alarms.see(payload)
        if isinstance(payload, parsing.Setup):
            # It is repeated, and may be kept by the broker, as a station must know it at once.
            if self._setup and (payload == self._setup or payload.t < self._setup.t):
                return []
            self._setup = payload
            return [payload.event(self.name)]
        if not isinstance(payload, parsing.Plain) or retained or not self._is_in_order(payload):
            return []
        event = payload.event(self.name)
        if isinstance(event, BeatEvent):
            self.beats.append(event)
        elif isinstance(event, RevisionEvent):
            event.apply_to(self.beats)
        elif isinstance(event, PhaseEvent):
            self.phase_t = event.t
        return [event]

    def _is_in_order(self, payload: parsing.Plain) -> bool:
        """One time far ahead would otherwise shut out all that follow it."""
        if payload.t > self._now_t + AHEAD_S:
            if self._now_t and self.run:
                raise MalformedError("it is ahead of the waveform")
            return False
        window = payload.window if isinstance(payload, parsing.Indices) else None
        if payload.type in _IN_ORDER and window != BASELINE:
            latest_t = self._latest_t.get((payload.type, window), -math.inf)
            if payload.t < latest_t:
                raise MalformedError("time goes back")
            self._latest_t[payload.type, window] = payload.t
            return payload.t > latest_t
        return True
