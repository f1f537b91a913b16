"""What one bed has yet to send, in bounded memory and with the most urgent first."""

import dataclasses
import secrets
import time
from collections import deque
from collections.abc import Callable

from drivers.mqtt.batcher import Batcher
from drivers.mqtt.connection import Message
from drivers.mqtt.source import RemoteSource
from drivers.mqtt.topics import SAMPLES, WAVEFORM, topic_of
from drivers.origin import origin_of
from drivers.stream import Source, Status
from monitor.common.events import SENT_ONCE, AlarmEvent, Event, SetupEvent, StatusEvent, Update
from monitor.live.ward.alarm_queue import AlarmQueue, Fields
from monitor.live.ward.payloads import GATEWAY, encode, fields_of, public

BATCH_S = 0.25
HEARTBEAT_S = 4.0
# A station would show older data as if it were live.
_FRESH_S = 5.0
# paho has at most 20 messages of QoS 1 under way, and would let others overtake the rest.
_AT_ONCE = 16


class Outgoing:
    """`add` updates, `tick` often, and send what `next_messages` gives."""

    def __init__(self, bed: str, source: Source, *, gateway: bool) -> None:
        self.bed = bed
        self.run = secrets.token_hex(8)
        self.status_topic = topic_of(bed, GATEWAY if gateway else "status")
        self.status_is_due = True
        self.t = 0.0
        self.end: StatusEvent | None = None
        self.alarms = AlarmQueue(bed, self.run)
        self._source = source
        self._gateway = gateway
        relayed = isinstance(source, RemoteSource) and source.remote_bed == bed
        self._batcher = Batcher(self.run, relayed=relayed)
        self._status = StatusEvent(bed, 0.0, "connecting")
        self._setup: SetupEvent | None = None
        self._measured_fs_hz: float | None = None
        self._held: list[Event] = []
        """They follow the samples that they came of."""
        self._queue: deque[tuple[float, Message]] = deque()
        self._past_is_due = False
        self._batched_at = self._heartbeat_at = time.monotonic()

    @property
    def backlog(self) -> int:
        return len(self._queue)

    @property
    def has_news(self) -> bool:
        # Each alarm makes the set due, and so does the end.
        return bool(self._queue or self.status_is_due or self.alarms.set_is_due)

    def add(self, update: Update) -> None:
        if self.end:
            return
        if update.chunk is not None:
            self._batcher.add(update.chunk, update.qrs_t)
        if isinstance(update.chunk, Status):
            self._measured_fs_hz = update.chunk.measured_fs_hz
        for event in filter(None, map(public, update.events)):
            self.t = max(self.t, event.t)
            if isinstance(event, AlarmEvent):
                self.alarms.add(event)
            elif not isinstance(event, StatusEvent):
                self._held.append(event)
                self._setup = event if isinstance(event, SetupEvent) else self._setup
            elif event.state == "ended":
                self._end_with(event)
            elif isinstance(update.chunk, Status) or event.state != self._status.state:
                known_pct = self._status.battery_pct
                battery_pct = known_pct if event.battery_pct is None else event.battery_pct
                self._status = dataclasses.replace(event, battery_pct=battery_pct)
                self.status_is_due = True

    def finish(self, *, problem: bool = False) -> None:
        """End the stream, unless an update has."""
        self.add(Update(self.bed, None, [StatusEvent(self.bed, self.t, "ended", problem=problem)]))

    def tick(self, *, keep_stale: bool) -> None:
        now_at = time.monotonic()
        if now_at - self._heartbeat_at >= HEARTBEAT_S and not self.end:
            self._heartbeat_at, self.status_is_due, self._past_is_due = now_at, True, True
            self.alarms.repeat_set()
            self._repeat_setup()
            # For those who take the samples from now on.
            known, measured_hz = self._status, self._measured_fs_hz
            self._batcher.add(
                Status(known.state, None, known.battery_pct, None, known.problem, measured_hz)
            )
        if now_at - self._batched_at >= BATCH_S:
            self.flush()
        while not keep_stale and self._queue and now_at - self._queue[0][0] > _FRESH_S:
            self._queue.popleft()

    def flush(self, *, last: bool = False) -> None:
        now_at = self._batched_at = time.monotonic()
        topic = topic_of(self.bed, SAMPLES if self._gateway else WAVEFORM)
        for payload in self._batcher.take(origin_of(self._source), last=last):
            self._queue.append((now_at, Message(topic, payload)))
        for event in self._held:
            qos = int(event.type in SENT_ONCE)
            message = self._message(fields_of(event, self.run), qos, retain=event.type == "setup")
            self._queue.append((now_at, message))
        self._held = []

    def connected(self) -> None:
        self.status_is_due = True
        self.alarms.connected()
        self._repeat_setup()

    def next_messages(self) -> tuple[list[Message], Callable[[], None]]:
        """Some messages, and what to call once the broker has them."""
        alarms = self.alarms.waiting[:_AT_ONCE]
        messages = [self.status_message()] if self.status_is_due else []
        messages += (self._message(alarm, 1) for alarm in alarms)
        # The set must not run ahead of the alarms, or a station would lose their true times.
        if len(alarms) == len(self.alarms.waiting):
            if self.alarms.set_is_due and not self._gateway:
                messages.append(self._message(self.alarms.active_set(), 1, retain=True))
            if self._past_is_due and (past := self.alarms.past()):
                messages.append(self._message(past, 0))
            self.alarms.set_is_due = self._past_is_due = False
        self.status_is_due = False
        while self._queue and len(messages) < _AT_ONCE:
            messages.append(self._queue.popleft()[1])
        return messages, lambda: self.alarms.delivered(alarms)

    def status_message(self, status: StatusEvent | None = None) -> Message:
        status = status or dataclasses.replace(self._status, t=self.t)
        fields = fields_of(status, self.run) | {"origin": origin_of(self._source)}
        return Message(self.status_topic, encode(fields), 1, True)

    def will(self) -> Message:
        return self.status_message(StatusEvent(self.bed, self.t, "offline"))

    def _repeat_setup(self) -> None:
        if self._setup and self._setup not in self._held:
            self._held.append(self._setup)

    def _end_with(self, status: StatusEvent) -> None:
        self.flush(last=True)
        self.alarms.end(status.t)
        self.end = status

    def _message(self, fields: Fields, qos: int, *, retain: bool = False) -> Message:
        return Message(topic_of(self.bed, fields["type"]), encode(fields), qos, retain)
