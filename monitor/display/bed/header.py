"""The top of a bed's view: who, from where, and what is wrong with the link."""

import math

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QHBoxLayout, QSizePolicy, QWidget

from monitor.display.state.bed import BedState
from monitor.display.state.identity import Identity
from monitor.display.state.phase import Phase
from monitor.display.widgets import theme
from monitor.display.widgets.keys import bind, plain_button
from monitor.display.widgets.layouts import hbox, vbox
from monitor.display.widgets.text import ElidedLabel, PlainLabel, clock_text

_ORIGINS = {"live": "● LIVE", "simulated": "SIMULATED", "replay": "▶ REPLAY"}
_BLIND = (
    "Intervals only. There is no alarm for asystole, ventricular fibrillation, "
    "ventricular tachycardia, pauses or ectopic beats."
)


class Header(QWidget):
    def __init__(self, identity: Identity, state: BedState) -> None:
        super().__init__()
        self._identity = identity
        self._state = state
        self.bed = ElidedLabel(role="title")
        self.bed.show_text(identity.bed)
        self.pages = QHBoxLayout()
        """For the buttons that choose what the view shows."""
        self.patient = ElidedLabel(role="title")
        self.show_patient(identity.patient_code)
        self.patient.setStyleSheet(f"QLabel {{ color: {theme.CYAN}; }}")
        self.origin = PlainLabel(
            _origin_text(identity), "live" if identity.origin == "live" else "artificial"
        )
        self.phase = PlainLabel()
        self.detail = ElidedLabel(role="muted")
        self.battery = PlainLabel()
        self.elapsed = PlainLabel(role="heading")
        self.elapsed.setToolTip("Time since the start of the stream")
        self.banner = PlainLabel(role="warning", wraps=True)
        self.blind = PlainLabel(_BLIND, "caution", wraps=True)
        self.blind.hide()
        self.switched_off = PlainLabel(role="outlined", wraps=True)
        self.dismiss = plain_button("Dismiss")
        bind(self, ["Esc"], self.dismiss.click)
        self.dismiss.clicked.connect(lambda: state.dismiss_problem())

        top = hbox(spacing_em=1.0)
        for label in (self.origin, self.bed, self.patient, self.phase):
            top.addWidget(label, 0, Qt.AlignmentFlag.AlignVCenter)
        # It takes only what the bed's name and the patient's code leave.
        self.detail.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        top.addWidget(self.detail, 1000)
        top.addStretch(1)
        top.addWidget(self.battery)
        top.addWidget(self.elapsed)
        top.addLayout(self.pages)
        below = hbox((self.banner, 1), self.dismiss)
        vbox(top, below, self.blind, self.switched_off, on=self)

    def show_patient(self, code: object) -> None:
        self.patient.show_text(f"Patient {code}" if code else None)

    def refresh(self) -> None:
        state, status = self._state, self._state.status
        running = state.phase is Phase.RUNNING
        self.origin.setVisible(running or self._identity.origin != "live")
        self.phase.show_text(None if running else phase_text(state).upper())
        theme.set_role(self.phase, "warning" if state.phase.is_trouble else "notice")

        self.blind.setVisible(state.intervals_alone)
        off = ", ".join(state.alarms_off)
        self.switched_off.show_text(off and f"⚠ ALARMS OFF: {off}")

        battery_pct = status.battery_pct if running else None
        low = state.alarms.is_active("low_battery")
        name = "⚠ Battery low" if low else "Battery"
        self.battery.show_text(None if battery_pct is None else f"{name} {battery_pct} %")
        theme.set_role(self.battery, "caution" if low else "muted")

        duration_s = self._identity.duration_s
        of_whole = f" / {clock_text(round(duration_s))}" if duration_s else ""
        self.elapsed.setText(clock_text(round(state.now_t)) + of_whole)

        # A device's sentence says what to do, so it gets a line of its own and is never cut.
        advice = status.detail if self._identity.origin == "live" or status.problem else None
        banner = state.problem or (None if state.phase is Phase.ENDED else advice)
        urgent = bool(state.problem or status.problem) or state.phase is Phase.RECONNECTING
        self.banner.show_text(banner and "⚠ " * urgent + banner)
        theme.set_role(self.banner, "warning" if urgent else "heading")
        self.dismiss.setVisible(state.problem is not None)
        asides = (status.device, status.detail, state.notice)
        self.detail.show_text(" · ".join(text for text in asides if text and text != banner))


def phase_text(state: BedState) -> str:
    connecting = state.phase is Phase.WAITING and state.status.state != "connected"
    return "Connecting" if connecting else state.phase.value


def _origin_text(identity: Identity) -> str:
    name = _ORIGINS[identity.origin]
    return name if identity.speed in (1, math.inf) else f"{name} ×{identity.speed:g}"
