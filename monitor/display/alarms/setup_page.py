"""The page on which a bed's alarms are set."""

import functools
import math
from collections.abc import Callable

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QGridLayout, QHBoxLayout, QSizePolicy, QVBoxLayout, QWidget

from monitor.bed.alarms.setup import LABELS, LIMITS, SWITCHES, Limit, switched_off
from monitor.bed.pipeline import Pipeline
from monitor.common.alarm_catalogue import ALARMS, alarm_named
from monitor.common.events import SetupEvent, Update
from monitor.display.state.bed import BedState
from monitor.display.state.phase import Phase
from monitor.display.widgets import theme
from monitor.display.widgets.alarm_looks import LOOKS
from monitor.display.widgets.keys import key_button
from monitor.display.widgets.text import CENTRE, ElidedLabel, PlainLabel, coloured_label
from monitor.settings.alarms import AlarmLimits

SetUp = Callable[[Callable[[Pipeline], Update]], None]
"""Makes a change to the bed."""

_COLUMNS, _CELLS = 2, 7
# Several steps in a row make one change.
_SETTLING_MS = 700
_AT_THE_BED = "A change holds at once, and until this monitor is closed."
_ELSEWHERE = "These can be changed only at the bed."


class SetupPage(QWidget):
    """It has no field to type in, so the window's keys always work."""

    def __init__(self, state: BedState, set_up: SetUp | None) -> None:
        super().__init__()
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self._state, self._set_up = state, set_up
        self._shown: tuple[SetupEvent | None, bool] | None = None
        self._values: dict[str, float | bool] = {}
        self._unsent: dict[str, float | bool] = {}
        self._timer = QTimer(self, singleShot=True, interval=_SETTLING_MS)
        self._timer.timeout.connect(self._send)
        self.switches = {
            name: key_button("", ALARMS[name].label, functools.partial(self._toggle, name))
            for name in SWITCHES
        }
        self.steppers = {name: _Stepper(limit, self._step) for name, limit in LIMITS.items()}
        hint = "Wide beats on time count as paced, and the indices are withheld"
        self.paced = key_button("Patient is paced", hint, lambda: self._toggle("paced"))
        self.paced.setCheckable(True)
        hint = "Forget the usual beats, as after moving electrodes. Do it in the usual rhythm"
        self.relearn = key_button(
            "Learn the rhythm afresh", hint, lambda: self._make(Pipeline.relearn)
        )
        hint = "No alarms and no recording while the patient is off the monitor"
        self.standby = key_button("Standby", hint, self._toggle_standby)
        self.note = ElidedLabel(role="muted")

        actions = QHBoxLayout()
        for button in self.paced, self.relearn, self.standby:
            actions.addWidget(button)
        actions.addWidget(self.note, 1)
        rows = QVBoxLayout(self)
        rows.addLayout(actions)
        rows.addLayout(self._grid())
        rows.addStretch(1)

    def refresh(self) -> None:
        setup = self._state.setup
        is_open = bool(setup and self._set_up) and self._state.phase is not Phase.ENDED
        if (setup, is_open) == self._shown:
            return
        self._shown = setup, is_open
        self.setEnabled(is_open)
        self._values = setup.limits | {"paced": setup.paced} | self._unsent if setup else {}
        in_standby = bool(setup and setup.standby)
        self.standby.setText("Resume monitoring" if in_standby else "Standby")
        self.relearn.setEnabled(not in_standby)
        note = _AT_THE_BED if self._set_up else _ELSEWHERE
        self.note.show_text(note if setup else "This bed has not told its limits.")
        self._show_values()

    def _grid(self) -> QGridLayout:
        grid, rows = QGridLayout(), -(-len(LABELS) // _COLUMNS)
        grid.setProperty("spacing_em", 0.3)
        for place, (name, label) in enumerate(LABELS.items()):
            row, column = place % rows, place // rows * _CELLS
            look = LOOKS[alarm_named(name).priority]
            grid.addWidget(coloured_label(look.sign, look.glow), row, column)
            grid.addWidget(PlainLabel(f"{label}  "), row, column + 1)
            switch = self.switches.get(name) or PlainLabel("Always on" * (name in ALARMS), "muted")
            grid.addWidget(switch, row, column + 2)
            if stepper := self.steppers.get(name):
                for i, part in enumerate((stepper.down, stepper.value, stepper.up), 3):
                    grid.addWidget(part, row, column + i)
            grid.setColumnStretch(column + _CELLS - 1, 1)
        return grid

    def _show_values(self) -> None:
        values, off = self._values, switched_off(self._values)
        self.paced.setChecked(bool(values.get("paced")))
        for name, switch in self.switches.items():
            switch.setText("On" if values.get(name) else "Off" if name in values else "?")
            theme.set_role(switch, "off" if name in off else "on" if values.get(name) else "")
        for stepper in self.steppers.values():
            stepper.show(values.get(stepper.limit.key))

    def _toggle(self, key: str) -> None:
        self._values[key] = self._unsent[key] = not self._values[key]
        self._show_values()
        self._send()

    def _step(self, limit: Limit, by: int) -> None:
        value = _stepped(limit, self._values[limit.key], by)
        self._values[limit.key] = self._unsent[limit.key] = value
        self._show_values()
        self._timer.start()

    def _send(self) -> None:
        changes, self._unsent = self._unsent, {}
        self._make(lambda bed: bed.set_limits(changes))

    def _toggle_standby(self) -> None:
        wanted = not (self._state.setup and self._state.setup.standby)
        self._make(lambda bed: bed.set_standby(wanted))

    def _make(self, change: Callable[[Pipeline], Update]) -> None:
        if self._set_up:
            self._set_up(change)


class _Stepper:
    def __init__(self, limit: Limit, step: Callable[[Limit, int], None]) -> None:
        self.limit = limit
        self.down = key_button("−", "Lower", lambda: step(limit, -1))
        self.up = key_button("+", "Higher", lambda: step(limit, 1))
        self.value = PlainLabel()
        self.value.setAlignment(CENTRE)

    def show(self, value: float | None) -> None:
        self.value.setText("?" if value is None else self.limit.text(value))
        for button, by in (self.down, -1), (self.up, 1):
            button.setEnabled(value is not None and _stepped(self.limit, value, by) != value)


def _stepped(limit: Limit, value: float, by: int) -> float:
    """The next whole step in that direction, if the settings allow it."""
    steps = round(value / limit.step, 6)
    stepped = round(limit.step * (math.floor(steps) + 1 if by > 0 else math.ceil(steps) - 1), 6)
    try:
        AlarmLimits.model_validate({limit.key: stepped})
    except ValueError:
        return value
    return stepped
