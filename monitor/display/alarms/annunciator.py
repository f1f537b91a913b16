"""When a burst of which priority sounds, and the pause of the sound. No Qt."""

import math
from collections.abc import Mapping
from typing import Protocol

from monitor.common.alarm_catalogue import RANKS, Priority
from monitor.display.alarms.tones import REPEAT_S, burst_s
from monitor.display.state.alarm_log import Entry

PAUSE_S = 120.0


class Sounder(Protocol):
    def play(self, priority: Priority, /) -> None: ...

    def stop(self) -> None: ...


class Annunciator:
    """One for all beds: only the highest priority sounds. Times are of the wall clock."""

    def __init__(self, sounder: Sounder) -> None:
        self._sounder = sounder
        self._calling: Mapping[Entry, str] = {}
        self._sounding: Priority | None = None
        self._burst_at_s = -math.inf
        self._paused_until_s = -math.inf
        self._paused_rank = 0
        self._paused_causes: set[tuple[str, str]] = set()

    def pause_left_s(self, wall_s: float) -> float:
        return max(0.0, self._paused_until_s - wall_s)

    def toggle_pause(self, wall_s: float, standing: Mapping[Entry, str]) -> None:
        """`standing` has every alarm on the screen, with its bed."""
        self._paused_until_s = -math.inf if self.pause_left_s(wall_s) else wall_s + PAUSE_S
        # A pause with no alarm is made before touching the electrodes.
        self._paused_rank = max((alarm.rank for alarm in standing), default=RANKS["medium"])
        self._paused_causes = {(bed, alarm.name) for alarm, bed in standing.items()}

    def advance(self, wall_s: float, standing: Mapping[Entry, str]) -> None:
        calling = {alarm: bed for alarm, bed in standing.items() if alarm.acknowledged_s is None}
        new = [alarm for alarm in calling if alarm not in self._calling]
        self._calling = calling
        if any(self._breaks_through(alarm, calling[alarm]) for alarm in new):
            self._paused_until_s = -math.inf
        top = max(calling, key=lambda alarm: alarm.rank, default=None)
        priority = None if top is None or self.pause_left_s(wall_s) else top.priority
        before, self._sounding = self._sounding, priority
        since_s = wall_s - self._burst_at_s
        if priority is None:
            if before:
                self._sounder.stop()
        elif (
            priority != before
            or since_s >= REPEAT_S[priority]
            or (since_s > burst_s(priority) and any(alarm.priority == priority for alarm in new))
        ):
            self._burst_at_s = wall_s
            self._sounder.play(priority)

    def _breaks_through(self, alarm: Entry, bed: str) -> bool:
        another_high = alarm.priority == "high" and (bed, alarm.name) not in self._paused_causes
        return another_high or alarm.rank > self._paused_rank
