"""The top of the window: every bed's alarms, with their sound and its controls."""

import math
from collections.abc import Callable, Mapping

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QHBoxLayout, QPushButton, QSizePolicy, QWidget

from monitor.display.alarms.annunciator import Annunciator
from monitor.display.alarms.banner import WHOLE_WINDOW, Banner, short_name
from monitor.display.alarms.speaker import Speaker
from monitor.display.state.alarm_log import AlarmLog, Entry
from monitor.display.state.bed import BedState
from monitor.display.state.phase import Phase
from monitor.display.widgets import theme
from monitor.display.widgets.keys import bind, key_button
from monitor.display.widgets.text import (
    PlainLabel,
    clock_text,
    set_plain_tooltip,
    without_mnemonics,
)
from monitor.settings.display import DisplaySettings


class AlarmBar(QWidget):
    bed_wanted = Signal(str)

    def __init__(self, states: Mapping[str, BedState], settings: DisplaySettings) -> None:
        """Beds may come into `states`, and leave it."""
        super().__init__()
        self.own = AlarmLog()
        """The alarms that concern the whole window."""
        self._states = states
        self._name_beds = len(states) != 1
        self._front: str | None = None
        self._wall_s = 0.0
        self._speaker = Speaker(settings.alarm_volume_pct / 100)
        self._annunciator = Annunciator(self._speaker)
        self.banner = Banner(name_beds=self._name_beds)
        self.no_sound = PlainLabel(role="outlined")
        self.no_sound.hide()
        self.acknowledge = _button(
            "Silence this bed's alarms, and clear those that have ended (A)", self._acknowledge
        )
        self.pause = _button(
            "Two minutes without sound; a more urgent alarm ends the pause (P)", self._toggle_pause
        )
        row = QHBoxLayout(self)
        row.addWidget(self.banner, 1)
        for control in (self.no_sound, self.acknowledge, self.pause):
            row.addWidget(control)

        self.banner.bed_clicked.connect(self.bed_wanted)
        bind(self, ["A"], self.acknowledge.click, repeats=False)
        bind(self, ["P"], self.pause.click, repeats=False)

    def advance(self, wall_s: float, front_bed: str | None) -> None:
        """Call once a frame, after the states have advanced."""
        self._wall_s, self._front = wall_s, front_bed
        self.own.remind(wall_s)
        standing = self._standing()
        self._speaker.advance(wall_s)
        self._annunciator.advance(wall_s, standing)
        self.banner.show_alarms(standing, self._calm_text(), wall_s)

        target = self._to_acknowledge(standing)
        self.acknowledge.setEnabled(target is not None)
        self.acknowledge.setText(self._acknowledge_text(target))
        left_s = math.ceil(self._annunciator.pause_left_s(wall_s))
        self.pause.setText(f"SOUND PAUSED {clock_text(left_s)}" if left_s else "Pause sound")
        theme.set_role(self.pause, "paused" if left_s else "")
        fault = self._speaker.fault or ""
        if fault != self.no_sound.accessibleDescription():
            self.no_sound.setAccessibleDescription(fault)
            self.no_sound.show_text(fault and "⚠ NO SOUND")
            set_plain_tooltip(self.no_sound, fault)

    def show_lit(self) -> None:
        """For a still picture, which must not catch the dark half of a flash."""
        self.banner.show_alarms(self._standing(), self._calm_text(), 0.0)

    def fall_silent(self) -> None:
        self._speaker.close()

    def _standing(self) -> dict[Entry, str]:
        """Every bed's alarms, the most urgent first."""
        pairs = [(a, bed) for bed, state in self._states.items() for a in state.alarms.standing]
        pairs += [(alarm, WHOLE_WINDOW) for alarm in self.own.standing]
        return dict(sorted(pairs, key=lambda pair: pair[0].urgency, reverse=True))

    def _to_acknowledge(self, standing: Mapping[Entry, str]) -> str | None:
        """The bed in front if it calls, or else the most urgent that does."""
        calling = [bed for alarm, bed in standing.items() if alarm.acknowledged_s is None]
        return self._front if self._front in calling else next(iter(calling), None)

    def _acknowledge_text(self, bed: str | None) -> str:
        if bed is None or bed == WHOLE_WINDOW or not self._name_beds:
            return "Acknowledge"
        verb = "Acknowledge" if bed == self._front else "Go to"
        return f"{verb} {without_mnemonics(short_name(bed))}"

    def _calm_text(self) -> str:
        watched = sum(state.phase is Phase.RUNNING for state in self._states.values())
        if not watched:
            return "Not monitoring"
        words = "No alarms"
        if any(state.alarms_off for state in self._states.values()):
            words += ", but some are switched off"
        if watched < len(self._states):
            words += f"; {watched} of {len(self._states)} beds are being monitored"
        return words

    def _acknowledge(self) -> None:
        """Only for the bed in front: nobody should silence an alarm without seeing its patient."""
        bed = self._to_acknowledge(self._standing())
        if bed == WHOLE_WINDOW:
            self.own.acknowledge(self._wall_s)
        elif bed is not None and bed == self._front:
            self._states[bed].alarms.acknowledge(self._wall_s)
        elif bed is not None:
            self.bed_wanted.emit(bed)

    def _toggle_pause(self) -> None:
        self._annunciator.toggle_pause(self._wall_s, self._standing())


def _button(hint: str, action: Callable[[], None]) -> QPushButton:
    button = key_button("", hint, action)
    button.setSizePolicy(QSizePolicy.Policy.Fixed, QSizePolicy.Policy.Preferred)
    return button
