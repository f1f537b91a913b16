"""The sheets on which a test's details and readings are entered."""

import functools
from collections.abc import Callable
from typing import TypeVar

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QFrame, QGridLayout, QHBoxLayout, QWidget

from monitor.bed.phases.fields import CONTRAINDICATIONS, FIELDS, OBSERVATIONS, PATIENT, STOP_REASONS
from monitor.bed.phases.journal import Journal
from monitor.common.events import EntryValue
from monitor.display.guided.inputs import ChoiceInput, Tick, TypedInput
from monitor.display.guided.words import BORG_ANCHORS, borg_text
from monitor.display.widgets.layouts import hbox, vbox
from monitor.display.widgets.text import ElidedLabel, PlainLabel, set_plain_tooltip

Input = TypedInput | ChoiceInput
_Kept = TypeVar("_Kept", bound=Input)
Enter = Callable[[str, EntryValue], None]


class Form(QFrame):
    """Enter moves on to the next field, and from the last gives the keys back to the window."""

    left = Signal()

    def __init__(self, enter: Enter) -> None:
        super().__init__()
        self.setProperty("role", "panel")
        self._enter = enter
        self.inputs: list[tuple[str, Input]] = []
        self.grid = QGridLayout()
        self.grid.setColumnStretch(1, 1)
        self.grid.setProperty("spacing_em", 0.6)
        self.main = vbox(self.grid, "stretch")
        self.columns = hbox((self.main, 1), on=self, spacing_em=1.5, margin_em=0.8)

    def __getitem__(self, key: str) -> Input:
        return next(control for name, control in self.inputs if name == key)

    def show_journal(self, journal: Journal) -> None:
        values = journal.values
        for key, control in self.inputs:
            control.show_value(values.get(key))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() not in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            super().keyPressEvent(event)
        elif self.inputs[-1][1].hasFocus():
            self.left.emit()
        else:
            self.focusNextChild()

    def add_row(self, label: str, *parts: QWidget | str, fill: bool = False) -> None:
        """With `fill`, the first part takes the spare room."""
        line, row = QHBoxLayout(), self.grid.rowCount()
        for i, part in enumerate(parts):
            widget = PlainLabel(part, "muted") if isinstance(part, str) else part
            line.addWidget(widget, int(fill and not i))
        line.addStretch(int(not fill))
        self.grid.addWidget(PlainLabel(label), row, 0)
        self.grid.addLayout(line, row, 1)

    def add_field(self, key: str) -> None:
        field = FIELDS[key]
        if field.kind == "number":
            self.add_row(field.label, self.typed(key), field.unit)
        elif field.kind == "yes_no":
            control = ChoiceInput(field, {True: "Yes", False: "No"})
            self.add_row(field.label, self.keep(key, control), fill=True)
        elif field.choices:
            control = ChoiceInput(field, {choice: choice.capitalize() for choice in field.choices})
            self.add_row(field.label, self.keep(key, control), fill=True)
        else:
            self.add_row(field.label, self.typed(key), fill=True)

    def typed(self, key: str) -> TypedInput:
        return self.keep(key, TypedInput(FIELDS[key]))

    def keep(self, key: str, control: _Kept) -> _Kept:
        control.entered.connect(functools.partial(self._enter, key))
        self.inputs.append((key, control))
        return control


class PatientForm(Form):
    def __init__(self, enter: Enter, *, walk: bool) -> None:
        super().__init__(enter)
        for field in PATIENT:
            self.add_field(field.key)
        if not walk:
            self.add_field("note")
            return
        self.add_row(FIELDS["course_m"].label, self.typed("course_m"), "m = one lap")
        self.main.insertWidget(1, PlainLabel("On a corridor, count a lap at each turn.", "small"))
        title = PlainLabel("Contraindications: tick any that applies", "muted")
        ticks = [self.keep(field.key, Tick(field)) for field in CONTRAINDICATIONS]
        self.columns.addLayout(vbox(title, *ticks, "stretch"), 1)


class ReadingsForm(Form):
    def __init__(self, enter: Enter, when: str) -> None:
        super().__init__(enter)
        breathlessness, fatigue, spo2, systolic, diastolic = OBSERVATIONS[when]
        self._anchors: dict[str, PlainLabel] = {}
        self._total: TypedInput | None = None
        if when == "after":
            laps, extra, self._total = map(self.typed, ("laps", "extra_m", "distance_m"))
            set_plain_tooltip(self._total, "A distance typed here counts in place of the laps.")
            self.add_row("Distance", laps, "laps and", extra, "m more make", self._total, "m")
        scale: dict[EntryValue, str] = {
            value: "½" if value % 1 else f"{value:g}" for value in BORG_ANCHORS
        }
        for field in (breathlessness, fatigue):
            control = ChoiceInput(field, scale)
            for value, anchor in BORG_ANCHORS.items():
                control.buttons[value].setToolTip(anchor)
            self.add_row(field.label.partition(" (")[0], self.keep(field.key, control), fill=True)
            self._anchors[field.key] = ElidedLabel(role="small")
            self.grid.addWidget(self._anchors[field.key], self.grid.rowCount(), 1)
        saturation, high, low = (self.typed(field.key) for field in (spo2, systolic, diastolic))
        pressure = PlainLabel("      Blood pressure")
        self.add_row(spo2.label, saturation, spo2.unit, pressure, high, "/", low, systolic.unit)
        self.add_field("note")

    def show_journal(self, journal: Journal) -> None:
        super().show_journal(journal)
        if self._total:
            total_m = journal.distance_m
            self._total.setPlaceholderText("" if total_m is None else f"{total_m:g}")
        for key, label in self._anchors.items():
            label.setText(borg_text(journal.number(key)))


class StopForm(Form):
    chosen = Signal()

    def __init__(self, enter: Enter) -> None:
        super().__init__(enter)
        field = FIELDS["stop_reason"]
        self.reasons = ChoiceInput(field, {reason: reason for reason in STOP_REASONS}, columns=2)
        self.main.insertWidget(0, PlainLabel("Why did the walk stop?", "heading"))
        self.main.insertWidget(1, self.keep(field.key, self.reasons), 20)
        self.add_row("In your words", self.typed(field.key), fill=True)
        for button in self.reasons.buttons.values():
            button.clicked.connect(self.chosen)
