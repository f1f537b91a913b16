"""The central station's window: the beds of a broker, as they come and go."""

import time
from datetime import datetime

from monitor.common.events import Update
from monitor.common.words import count_text
from monitor.display.alarms.banner import short_name
from monitor.display.state.alarm_log import Entry
from monitor.display.state.identity import Identity
from monitor.display.ward.beds_window import BedsWindow
from monitor.display.ward.link_notice import LinkNotice, Words
from monitor.display.ward.remote_state import RemoteState
from monitor.display.widgets import keys, theme
from monitor.display.widgets.text import ElidedLabel, PlainLabel, without_mnemonics
from monitor.live.ward.roster import Departure, Restart
from monitor.live.ward.station import Station
from monitor.settings.model import Settings

# The beds that were there before the station come within this time, in no order.
_ROLL_CALL_S = 2.0


class CentralWindow(BedsWindow):
    bed_hints = "A acknowledge · P pause · H history · Space freeze · L lead · + − gain · F11"

    def __init__(self, station: Station, settings: Settings) -> None:
        super().__init__(station, settings, ())
        self._station = station
        self._beds: dict[str, RemoteState] = {}
        """Those that were removed too, as they return when they send again."""
        self._departed: set[str] = set()
        """They have made room for others, and stay only until their alarms are acknowledged."""
        self._refused: tuple[str, ...] = ()
        self._opened_s = time.monotonic()
        self._first_bed_s: float | None = None
        self._ever_connected = False
        self._lost_at: datetime | None = None
        self.setWindowTitle("Central station – hrvmon")
        self.notice = LinkNotice()
        self.stack.addWidget(self.notice)
        self.link = ElidedLabel(role="muted")
        self.dropped = PlainLabel(role="caution")
        self.dropped.setToolTip("Malformed or oversized")
        hint = "Take off this screen until it sends again"
        self.remove = keys.key_button("", hint, self._remove_idle)
        # Or every tile would move when it appears.
        policy = self.remove.sizePolicy()
        policy.setRetainSizeWhenHidden(True)
        self.remove.setSizePolicy(policy)
        for control in (self.remove, self.dropped, self.link):
            self.toolbar.addWidget(control)
        self.show_beds()

    def identity(self, bed: str) -> Identity:
        return self._identities[bed]

    def take_update(self, update: Update, wall_s: float) -> None:
        bed, known = update.bed, self._beds.get(update.bed)
        if isinstance(update.chunk, Departure):
            self._see_off(bed, wall_s)
            return
        identity = Identity(bed, self._station.origin(bed))
        anew = isinstance(update.chunk, Restart) or bed in self._departed
        self._departed.discard(bed)
        if known is None:
            state = RemoteState(bed, self.settings.display, wall_s)
        else:
            state = known.restarted(wall_s) if anew else known
        changed = state is not known or identity != self._identities[bed]
        self._beds[bed], self._identities[bed], was_t = state, identity, state.now_t
        state.apply(update, wall_s)
        if bed not in self.states:
            if state is not known or state.now_t > was_t or state.alarms.is_calling:
                self._admit(bed, wall_s)
        elif changed:
            self.states[bed] = state
            self.renew_bed(bed)

    def before_frame(self, wall_s: float) -> None:
        connected = self._station.link.connected
        for state in self._beds.values():
            state.set_reachable(connected, wall_s)
        self._ever_connected |= connected
        overdue = self._ever_connected or wall_s - self._opened_s > self.settings.display.silence_s
        alarms, t = self.alarm_bar.own, wall_s - self._opened_s
        if connected:
            self._lost_at = None
            alarms.end("broker_lost", t)
        elif overdue and self._lost_at is None:
            self._lost_at = datetime.now()
            self.show_grid()
            alarms.begin(Entry.of_screen("broker_lost", t, "no bed is being watched"), None)
        self._sound_refused(t)
        self._forget_departed()

    def refresh_controls(self) -> None:
        super().refresh_controls()
        link = self._station.link
        self._station.watch(self.front_bed)
        words = self._words()
        self.notice.show_words(words or Words())
        self.stack.setCurrentWidget(self.view or (self.notice if words else self.grid))
        state = "Connected to" if link.connected else "Not connected to"
        text = _no_room(link.refused) if link.refused else f"{state} {link.address}"
        if self.link.text() != text:
            self.link.show_text(text)
            theme.set_role(self.link, "caution" if link.refused else "muted")
        dropped = f"{count_text(link.dropped, 'message')} dropped"
        self.dropped.show_text(dropped if link.dropped else None)
        idle = self._idle_beds()
        self.remove.setVisible(bool(idle))
        if idle:
            named = short_name(idle[0]) if len(idle) == 1 else f"{len(idle)} beds that send nothing"
            self.remove.setText(f"Remove {without_mnemonics(named)}")

    def _words(self) -> Words | None:
        """Why there are no beds to show."""
        link = self._station.link
        if self._lost_at:
            since = f"No bed has been watched from here since {self._lost_at:%H:%M:%S}."
            cause = link.detail or f"{link.address} does not answer."
            again = "The station keeps trying. Until it succeeds, watch the patients at their beds."
            if failures := self._station.failures:
                cause, again = str(failures[-1]), "Close this window, and start the station again."
            return Words("NO CONNECTION TO THE WARD", f"{since}\n\n{cause}\n{again}", urgent=True)
        if self.states:
            return None
        if not link.connected:
            return Words(f"Connecting to {link.address}", link.detail or "")
        how = f"A bed appears here as soon as its monitor joins the ward at {link.address}."
        return Words("Waiting for beds", how)

    def _admit(self, bed: str, wall_s: float) -> None:
        self.states[bed] = self._beds[bed]
        self.grid.add_beds([bed])
        self._first_bed_s = self._first_bed_s or wall_s
        if wall_s - self._first_bed_s < _ROLL_CALL_S:
            self.grid.sort_beds()

    def _sound_refused(self, t: float) -> None:
        """Each bed that is refused anew sounds again."""
        refused, alarms = self._station.link.refused, self.alarm_bar.own
        if not refused or not set(refused) <= set(self._refused):
            alarms.end("bed_refused", t)
        if refused:
            alarms.begin(Entry.of_screen("bed_refused", t, _no_room(refused)), None)
        self._refused = refused

    def _see_off(self, bed: str, wall_s: float) -> None:
        if bed in self._beds:
            # It may have died within this frame, and have yet to raise its alarm.
            self._beds[bed].advance(wall_s)
            self._departed.add(bed)
            self._forget_departed()

    def _forget_departed(self) -> None:
        for bed in list(self._departed):
            if bed in self.states:
                if self._beds[bed].must_be_seen:
                    continue
                self.remove_bed(bed)
            self._departed.remove(bed)
            del self._beds[bed], self._identities[bed]

    def _idle_beds(self) -> list[str]:
        """The open bed, or in the grid all, as far as they may be removed."""
        beds = [self.front_bed] if self.front_bed else self.states
        return [bed for bed in beds if self._beds[bed].is_removable]

    def _remove_idle(self) -> None:
        for bed in self._idle_beds():
            self.remove_bed(bed)


def _no_room(beds: tuple[str, ...]) -> str:
    return f"No room for {', '.join(beds)}; raise mqtt.max_beds in the settings."
