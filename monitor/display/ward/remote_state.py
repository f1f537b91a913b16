"""A bed as a central station knows it: it can fall silent, go offline or be out of reach. No Qt."""

import dataclasses
import math
from typing import Self

from monitor.bed.windows import WINDOW_SPANS_S
from monitor.common.events import AlarmEvent, IndicesEvent, StatusEvent, Update
from monitor.display.state.bed import UNWATCHED, BedState
from monitor.display.state.phase import Phase
from monitor.live.ward.payloads import GONE
from monitor.settings.display import DisplaySettings


class RemoteState(BedState):
    def __init__(self, bed: str, settings: DisplaySettings, wall_s: float) -> None:
        super().__init__(bed, settings)
        self._expected_s: float | None = wall_s
        """Since when its signal could have come; None without a broker."""
        self._heard_s = -math.inf
        self._seen_running = False
        """A bed that was found ended or offline raises nothing until it has run."""
        self._withheld: dict[str, AlarmEvent] = {}

    @property
    def is_removable(self) -> bool:
        """It sends nothing, and whatever it had to say has been acknowledged."""
        idle = self.phase in (Phase.ENDED, Phase.OFFLINE, Phase.SILENT)
        return idle and not self.alarms.is_calling

    @property
    def must_be_seen(self) -> bool:
        """A medium or high alarm waits to be acknowledged."""
        return any(a.acknowledged_s is None and a.priority != "low" for a in self.alarms.standing)

    def restarted(self, wall_s: float) -> Self:
        """The state of the bed's next stream, which may be another patient's."""
        state = type(self)(self.status.bed, self._settings, wall_s)
        state._seen_running = True
        state.alarms.inherit(self.alarms, self.now_t, self.beats)
        return state

    def indices(self, window: str) -> IndicesEvent | None:
        """At the desk, even an ended stream's final values could be taken for current ones."""
        return super().indices(window) if self.phase is Phase.RUNNING else None

    def set_reachable(self, reachable: bool, wall_s: float) -> None:
        if not reachable:
            self._expected_s = None
        elif self._expected_s is None:
            self._expected_s = wall_s

    def apply(self, update: Update, wall_s: float) -> None:
        statuses = (event for event in update.events if isinstance(event, StatusEvent))
        self._seen_running |= self.has_data or any(status.state not in GONE for status in statuses)
        super().apply(self._without_old_alarms(update), wall_s)

    def rewind_to_last_moment(self) -> None:
        """A station's last moment is the present."""

    def _without_old_alarms(self, update: Update) -> Update:
        """The broker keeps the alarms of a bed that died for ever; they count if it comes back."""
        if not self._seen_running:
            self._withheld |= {e.name: e for e in update.events if isinstance(e, AlarmEvent)}
            return dataclasses.replace(
                update, events=[e for e in update.events if not isinstance(e, AlarmEvent)]
            )
        withheld, self._withheld = self._withheld, {}
        return dataclasses.replace(update, events=[*withheld.values(), *update.events])

    def _phase(self, wall_s: float) -> Phase:
        if self._expected_s is None:
            return Phase.UNREACHABLE
        if self._phase_at_end:
            return Phase.ENDED
        offline = self.status.state == "offline"
        awaited = self._heard_s < self._expected_s
        if awaited and wall_s - self._expected_s <= self._settings.silence_s:
            # After an outage of the broker, every bed needs a moment to find it again.
            just_back = self.phase in (Phase.UNREACHABLE, Phase.WAITING) and self.has_data
            if just_back or not offline:
                return Phase.WAITING
        if offline:
            return Phase.OFFLINE
        return super()._phase(wall_s) if self.has_data or self.in_standby else Phase.SILENT

    def _watch_for_silence(self, wall_s: float) -> None:
        if self.phase in (Phase.OFFLINE, Phase.UNREACHABLE, Phase.SILENT):
            self._forget_numbers()
        if self.phase is Phase.OFFLINE and self._seen_running:
            self._raise("offline", self.status.detail or UNWATCHED)
        else:
            self.alarms.end("offline", self.now_t)
        if self.phase in (Phase.OFFLINE, Phase.UNREACHABLE):
            self.alarms.end("no_data", self.now_t)
            self._untroubled_s = wall_s
        else:
            super()._watch_for_silence(wall_s)

    def _forget_numbers(self) -> None:
        """Or they would pass for new when the signal returns before the next report."""
        self._vitals = None
        self._indices = {name: e for name, e in self._indices.items() if name not in WINDOW_SPANS_S}

    def _tell_of_end(self, event: StatusEvent) -> None:
        """Nobody at the desk asked for it."""
        if self._seen_running:
            self._raise("stopped" if event.problem else "ended", event.detail or UNWATCHED)
